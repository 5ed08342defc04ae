"""Overlap and fusion on one machine, against twins that do them by hand. slow_link.py runs them between two nodes."""
from workload import Group, Workload, chor, twin


def loop(name: str, kind: str, rounds: int, rows: int, by_hand: int = 1, target: float = 1.1) -> Workload:
    return Workload(name, chor("cluster/bench/programs/overlap.chor"), twin("overlap", by_hand=by_hand), target,
                    {"kind": kind, "rounds": rounds, "rows": rows}, {"rounds": 5, "rows": 8}, tolerance=1e-6,
                    metric="loop")


GROUPS = [Group("overlap", [
    loop("adjacent_reductions", "reductions", 400_000, 3, by_hand=0, target=0.75),
    loop("overlapped_cg", "cg", 300, 1000),
])]
