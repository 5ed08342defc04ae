"""Both sides of the benchmarks of the Python package: `lqc` or `mpi4py`, and then `call` or `pool`."""
import argparse
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from mpi4py import MPI
from mpi4py.futures import MPICommExecutor

WORLD = MPI.COMM_WORLD
TEXT = """location Root = 0; locations World = 0..; locations Workers = 1..;
extern type Object;
extern pure fn number_task(x: float) -> float;
extern pure fn object_task(x: Object) -> Object;
chor add_number(x: float@each World) -> float@World { reduce(x, sum, World) }
chor add_array(xs: [float]@each World) -> float@World { reduce(each World.sum(xs), sum, World) }
chor number_pool(xs: [float]@Root) -> [float]@Root { farm(xs, Workers, number_task) }
chor object_pool(xs: [Object]@Root) -> [Object]@Root { farm(xs, Workers, object_task) }
"""
# mpi4py.futures runs with each number of chunks for a worker, and each longest sleep of an idle rank. Its best time
# counts, and so does lqc's best of as many runs.
TUNINGS = [(chunks, backoff) for chunks in (4, 32, 256) for backoff in (0.001, 0.0)]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("side", choices=["lqc", "mpi4py"])
parser.add_argument("work", choices=["call", "pool"])
parser.add_argument("--value", choices=["number", "array", "object"], default="number")
parser.add_argument("--count", type=int, default=1000, help="of calls or tasks")
parser.add_argument("--steps", type=int, default=1, help="of each task's loop")
options = parser.parse_args()
STEPS = range(options.steps)


def number_task(x: float) -> float:
    for _ in STEPS:
        x = 0.5 * x + 1.0
    return x


def object_task(task: dict[str, float]) -> dict[str, float]:
    return {"x": number_task(task["x"])}


def load() -> Callable[..., Any]:
    import lqc
    runtime = lqc.Runtime(WORLD)
    runtime.define("number_task", number_task)
    runtime.define("object_task", object_task)
    return runtime.compile(TEXT).call


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def calls() -> tuple[float, float]:
    value: Any = np.ones(4) if options.value == "array" else 1.0
    each = range(options.count)
    if options.side == "lqc":
        call, name = load(), f"add_{options.value}"
        WORLD.Barrier()
        return timed(lambda: sum(call(name, value) for _ in each))
    mine, total = np.atleast_1d(value), np.empty(np.size(value))

    def add() -> float:
        WORLD.Allreduce(mine, total)
        return float(total[0]) * total.size

    WORLD.Barrier()
    return timed(lambda: sum(add() for _ in each))


def pool() -> tuple[float, float]:
    are_objects = options.value == "object"
    tasks: list[Any] = [{"x": float(n)} if are_objects else float(n) for n in range(options.count)]
    task: Any = object_task if are_objects else number_task
    runs = []
    if options.side == "lqc":
        call = load()
        runs = [timed(lambda: call(f"{options.value}_pool", tasks)) for _ in TUNINGS]
    else:
        for chunks, backoff in TUNINGS:
            size = max(1, options.count // (chunks * (WORLD.size - 1)))
            with MPICommExecutor(WORLD, root=0, backoff=backoff) as executor:
                if executor is not None:
                    executor.submit(abs, 0).result()
                    mapped = executor.map
                    runs.append(timed(lambda: list(mapped(task, tasks, chunksize=size))))
    if WORLD.rank != 0:
        return 0, 0
    seconds, results = min(runs, key=lambda run: run[0])
    return seconds, sum(result["x"] if are_objects else result for result in results)


elapsed, checksum = calls() if options.work == "call" else pool()
if WORLD.rank == 0:
    print(f"seconds = {elapsed}\ntotal = {checksum}")
