"""The natural way to write something, against the way to write it for speed. Both are forms of one program."""
from workload import Group, Workload, simulated

# The size that is timed, and that of a quick run.
SIZES = {
    "chor_copy": (1000, 2),
    "row_replace": (30_000_000, 100),
    "growing": (40, 1),
    "grouping": (15_000_000, 2000),
    "slice_arg": (2000, 1),
    "small_array": (400_000, 3),
    "pipeline": (400, 1),
    "early_stop": (2_000_000, 100),
    "int_pow": (200_000_000, 3),
}


def pair(name: str, full: int, quick: int) -> Workload:
    path = f"cluster/bench/cliffs/{name}.chor"
    return Workload(name, simulated(path, form=0), simulated(path, form=1), 1.3, {"n": full}, {"n": quick},
                    metric="processor", ranks=None)


GROUPS = [Group("cliffs", [pair(name, *sizes) for name, sizes in SIZES.items()])]
