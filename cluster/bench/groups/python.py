"""The Python package: a call against mpi4py's `Allreduce`, and a pool against `mpi4py.futures`."""
from workload import Group, Side, Workload, script

PATH = "cluster/bench/programs/python_host.py"


def with_package(work: str) -> Side:
    plain = script(PATH, "lqc", work)
    return Side(lambda at, params: ["env", f"PYTHONPATH={at.build}/python", *plain.command(at, params)],
                built="python/lqc")


def call(name: str, value: str) -> Workload:
    """The aim is 5 microseconds for each, whatever the twin takes."""
    count = 100_000
    return Workload(name, with_package("call"), script(PATH, "mpi4py", "call"), 0, {"value": value, "count": count},
                    {"count": 10}, metric="loop", allowance=5e-6 * count)


def pool(name: str, value: str, count: int, steps: int, workers: int) -> Workload:
    return Workload(name, with_package("pool"), script(PATH, "mpi4py", "pool"), 1,
                    {"value": value, "count": count, "steps": steps}, {"count": 10}, metric="loop", ranks=1 + workers)


GROUPS = [Group("python", [
    call("python_call", "array"),
    pool("python_pool", "number", count=200_000, steps=30, workers=1),
    pool("python_objects", "object", count=50_000, steps=30, workers=1),
    pool("python_two_workers", "number", count=15_000, steps=1000, workers=2),
])]
