"""The table of benchmarks. To add one, write its .chor program and its twin, and add a row."""
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

Params = Mapping[str, Any]
Metric = Literal["job", "loop", "memory"]
MIB = 1 << 17  # in 8-byte numbers


@dataclass(frozen=True)
class Workload:
    name: str
    group: str
    program: str  # from the root of the project. Its twin has the same stem
    target: float  # the most that ours may be, as a multiple of the twin's
    params: Params
    quick: Params  # what --quick changes
    # Known values, given the params. Whatever else the twin prints, the others must print too.
    expect: Callable[[Params], Mapping[str, float]] = lambda _: {}
    tolerance: float = 1e-10
    metric: Metric = "job"  # time from launch to exit, the `seconds` that it prints, or its largest rank's peak
    allowance: float = 0  # added to the target, in the metric's unit
    ranks: int = 2
    repeats: int = 1  # multiplies the number of pairs
    options: tuple[str, ...] = ()  # of lqc-run
    twin: str = "twins"
    twin_params: Params = field(default_factory=dict)
    numpy: bool = False  # whether numpy_twins.py has it
    prepare: Callable[[Params, Path], None] = lambda _params, _folder: None
    files_are_right: Callable[[Path], bool] = lambda _: True


def write_points(params: Params, folder: Path) -> None:
    points = np.random.default_rng(1).normal(size=(params["_rows"], 8))
    np.savetxt(folder / params["input"], points, fmt="%.4f", delimiter=",", header="a,b,c,d,e,f,g,h", comments="")


def write_keys(params: Params, folder: Path) -> None:
    keys = np.random.default_rng(1).normal(size=params["_count"])
    np.save(folder / params["input"], keys)
    np.save(folder / "expected.npy", np.sort(keys))


def is_sorted_copy(folder: Path) -> bool:
    right = np.array_equal(np.load(folder / "sorted.npy"), np.load(folder / "expected.npy"))
    (folder / "sorted.npy").unlink()
    return right


def app(name: str, params: Params, quick: Params, **rest: Any) -> Workload:
    return Workload(name, "apps", f"apps/{name}.chor", 1.15, params, quick, **rest)


def loop(name: str, group: str, target: float, rounds: int, length: int = 1, kind: str = "",
         metric: Metric = "loop", **rest: Any) -> Workload:
    # On a virtual machine the time of a message changes within seconds, so there are more pairs, and short ones.
    rest.setdefault("repeats", 3)
    return Workload(name, group, "cluster/bench/programs/messages.chor", target,
                    {"kind": kind or name, "rounds": rounds, "length": length},
                    {"rounds": 20, "length": min(length, MIB)}, lambda p: {"result": p["rounds"]},
                    metric=metric, **rest)


def farm(name: str, target: float, tasks: int, steps: int, long: int = 0, everyone: bool = False) -> Workload:
    return Workload(name, "farms", "cluster/bench/programs/farm.chor", target,
                    {"tasks": tasks, "steps": steps, "long": long, "everyone": str(everyone).lower()},
                    {"tasks": 100, "steps": 100}, metric="loop")


QUEENS = {8: 92, 16: 14772512}
EP = {"S": {"sx": -3247.834652034740, "sy": -6958.407078382297},
      "A": {"sx": -4295.875165629892, "sy": -15807.32573678431}}
ZETA = {"S": 8.5971775078648, "A": 17.130235054029}

# A param that starts with `_` is for `prepare` alone.
WORKLOADS = [
    app("queens", {"n": 16}, {"n": 8}, expect=lambda p: {"solutions": QUEENS[p["n"]]}),
    app("npb_ep", {"class": "A"}, {"class": "S"}, expect=lambda p: EP[p["class"]], tolerance=1e-8),
    app("kmeans", {"input": "points.csv", "k": 32, "_rows": 100_000}, {"k": 4, "_rows": 300}, prepare=write_points),
    app("prk_stencil", {"n": 2000, "passes": 500}, {"n": 51, "passes": 3},
        expect=lambda p: {"norm": 2 * p["passes"]}, numpy=True),
    app("prk_transpose", {"n": 2000, "passes": 150}, {"n": 51, "passes": 3}, numpy=True,
        expect=lambda p: {"corner": (p["n"] * (p["n"] - 1) + (p["passes"] - 1) / 2) * p["passes"], "wrong": 0}),
    app("prk_pipeline", {"m": 2000, "n": 2000, "passes": 1000}, {"m": 40, "n": 51, "passes": 3},
        expect=lambda p: {"corner": p["passes"] * (p["m"] + p["n"] - 2)}),
    app("npb_cg", {"class": "A", "iterations": 75}, {"class": "S", "iterations": 15},
        expect=lambda p: {"zeta": ZETA[p["class"]]}),
    app("samplesort", {"input": "keys.npy", "output": "sorted.npy", "_count": 30_000_000}, {"_count": 10_001},
        expect=lambda p: {"count": p["_count"]}, prepare=write_keys, files_are_right=is_sorted_copy),
    app("uts", {"tree": "T1", "depth": 10, "chunk": 500}, {"depth": 4},
        expect=lambda p: {"nodes": 4_130_071} if p["depth"] == 10 else {}),
    Workload("uts_deep", "apps", "apps/uts.chor", 1.15, {"tree": "T3", "depth": 10, "chunk": 500},
             {"tree": "T1", "depth": 3}, lambda p: {"nodes": 4_112_897} if p["tree"] == "T3" else {}),

    loop("pingpong", "small", 1.10, 300_000, numpy=True),
    loop("allreduce", "small", 1.10, 400_000, numpy=True),
    loop("multicast", "small", 1.10, 1_500_000, numpy=True),
    loop("array_pingpong", "large", 1.05, 500, MIB, numpy=True),
    loop("array_multicast", "large", 1.05, 2000, MIB, numpy=True),
    loop("scatter_gather", "large", 1.05, 600, MIB, numpy=True),
    loop("structs", "structured", 0.8, 1000, 10_000, twin="boost_twins"),
    loop("structs_untuned", "structured", 0.8, 400, 10_000, kind="structs", twin="boost_twins",
         twin_params={"kind": "structs_untuned"}),
    loop("records", "structured", 0.8, 200, 10_000, twin="boost_twins"),
    loop("strings", "structured", 0.8, 300, 10_000, twin="boost_twins"),
    loop("calls_relaxed", "control", 1.15, 300_000, kind="calls", options=("--sync=relaxed",),
         twin_params={"kind": "pingpong"}),
    loop("calls_barrier", "control", 1.15, 150_000, kind="calls"),
    loop("pick", "control", 1.15, 250_000),

    farm("farm_coarse", 1.0, tasks=1500, steps=500_000),
    farm("farm_fine", 0.4, tasks=3_000_000, steps=50),
    farm("farm_everyone", 0.6, tasks=2500, steps=500_000, everyone=True),
    farm("farm_skewed", 0.6, tasks=100_000, steps=5000, long=8, everyone=True),

    Workload("startup", "overheads", "cluster/bench/programs/empty.chor", 1.25, {}, {},
             expect=lambda _: {"ranks": 8}, ranks=8),
    loop("memory", "overheads", 1.1, 1, 1024 * MIB, kind="array_multicast", metric="memory", allowance=80, repeats=1),
]
