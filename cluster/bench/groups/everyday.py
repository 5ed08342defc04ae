"""Short programs from other fields, written as a Python programmer would, against plain C++ on one core."""
from workload import WITH_HUGE_PAGES, Group, Side, Workload, simulated, twin

# The size that is timed, and that of a quick run.
SIZES = {
    "merge_sort": (2_000_000, 500),
    "quicksort": (1_500_000, 500),
    "sort_records": (600_000, 500),
    "intervals": (2_000_000, 500),
    "bfs": (80_000, 100),
    "dijkstra": (50_000, 50),
    "kruskal": (800_000, 200),
    "floyd": (1000, 12),
    "islands": (5000, 30),
    "word_count": (400_000, 100),
    "anagrams": (600_000, 2000),
    "cipher": (200_000, 20),
    "log_lines": (1_200_000, 200),
    "edit_distance": (350, 3),
    "kmers": (10_000_000, 2000),
    "collatz": (700_000, 200),
    "window": (15_000_000, 3000),
    "life": (800, 1),
    "subsequence": (300, 1),
    "orbits": (25_000, 2),
    "collisions": (250, 1),
    "knapsack": (3000, 1),
    "factorial": (11_000, 60),
    "search_tree": (120, 1),
    "derivative": (500, 1),
    "trie": (200, 1),
    "permutations": (40, 1),
}


def plain_twin(name: str) -> Side:
    return Side(lambda at, params: [*WITH_HUGE_PAGES, *twin(name, "everyday_twins").command(at, params)])


GROUPS = [Group("everyday", mean_target=1.25, workloads=[
    Workload(name, simulated(f"cluster/bench/everyday/programs/{name}.chor"), plain_twin(name), 2,
             {"n": full}, {"n": quick}, metric="processor", ranks=None)
    for name, (full, quick) in SIZES.items()])]
