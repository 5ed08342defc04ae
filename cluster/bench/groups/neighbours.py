"""`halo`, `exchange` and `redistribute` against non-blocking MPI with buffers that are made once."""
from workload import Group, Workload, chor, twin


def loop(name: str, kind: str, n: int, rounds: int) -> Workload:
    return Workload(name, chor("cluster/bench/programs/neighbours.chor"), twin("neighbours"), 1.1,
                    {"kind": kind, "n": n, "rounds": rounds}, {"n": min(n, 9), "rounds": 20},
                    lambda p: {"result": p["rounds"]}, metric="loop")


# Each loop takes the twin about a second, since ours includes compiling.
GROUPS = [Group("neighbours", [
    loop("halo_small", "halo_2d", n=32, rounds=600_000),
    loop("halo_2d", "halo_2d", n=2000, rounds=60_000),
    loop("halo_3d", "halo_3d", n=128, rounds=16_000),
    loop("exchange_small", "letters", n=2, rounds=400_000),
    loop("exchange_large", "letters", n=20_000, rounds=10_000),
    loop("redistribute_small", "transposes", n=32, rounds=40_000),
    loop("redistribute_large", "transposes", n=256, rounds=70),
])]
