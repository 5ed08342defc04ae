"""The apps against their twins, from launch to exit."""
from pathlib import Path
from typing import Any

import numpy as np

from workload import Group, Params, Workload, chor, twin, with_numpy

QUEENS = {8: 92, 16: 14772512}
EP = {"S": {"sx": -3247.834652034740, "sy": -6958.407078382297},
      "A": {"sx": -4295.875165629892, "sy": -15807.32573678431}}
ZETA = {"S": 8.5971775078648, "A": 17.130235054029, "B": 22.712745482631}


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


def stencil_norm(p: Params) -> dict[str, float]:
    return {"norm": 2 * p["passes"]}


def transposed_corner(p: Params) -> dict[str, float]:
    return {"corner": (p["n"] * (p["n"] - 1) + (p["passes"] - 1) / 2) * p["passes"], "wrong": 0}


def pipeline_corner(p: Params) -> dict[str, float]:
    return {"corner": p["passes"] * (p["m"] + p["n"] - 2)}


def app(name: str, params: Params, quick: Params, stem: str = "", **rest: Any) -> Workload:
    return Workload(name, chor(f"apps/{stem or name}.chor"), twin(stem or name), 1.15, params, quick, **rest)


GROUPS = [Group("apps", mean_target=1.05, workloads=[
    app("queens", {"n": 16}, {"n": 8}, expect=lambda p: {"solutions": QUEENS[p["n"]]}),
    app("npb_ep", {"class": "A"}, {"class": "S"}, expect=lambda p: EP[p["class"]], tolerance=1e-8),
    app("kmeans", {"input": "points.csv", "k": 32, "_rows": 100_000}, {"k": 4, "_rows": 300}, prepare=write_points),
    app("prk_stencil", {"n": 2000, "passes": 500}, {"n": 51, "passes": 3}, expect=stencil_norm,
        numpy=with_numpy("prk_stencil")),
    app("prk_transpose", {"n": 2000, "passes": 150}, {"n": 51, "passes": 3}, expect=transposed_corner,
        numpy=with_numpy("prk_transpose")),
    app("prk_pipeline", {"m": 2000, "n": 2000, "passes": 1000}, {"m": 40, "n": 51, "passes": 3},
        expect=pipeline_corner),
    app("npb_cg", {"class": "A", "iterations": 75}, {"class": "S", "iterations": 15},
        expect=lambda p: {"zeta": ZETA[p["class"]]}),
    app("samplesort", {"input": "keys.npy", "output": "sorted.npy", "_count": 30_000_000}, {"_count": 10_001},
        expect=lambda p: {"count": p["_count"]}, prepare=write_keys, files_are_right=is_sorted_copy),
    app("uts", {"tree": "T1", "depth": 10, "chunk": 500}, {"depth": 4},
        expect=lambda p: {"nodes": 4_130_071} if p["depth"] == 10 else {}),
    app("uts_deep", {"tree": "T3", "depth": 10, "chunk": 500}, {"tree": "T1", "depth": 3}, stem="uts",
        expect=lambda p: {"nodes": 4_112_897} if p["tree"] == "T3" else {}),
])]
