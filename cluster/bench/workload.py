"""What a benchmark is: two commands that do the same work, and what they must print.

Each file of groups/ has a list `GROUPS`. To add a benchmark, add a `Workload` to one of them, or add such a file.
"""
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

ROOT = Path(__file__).resolve().parents[2]
# lqc has huge pages for large arrays, and for small objects once there are many. This makes malloc ask for them too.
WITH_HUGE_PAGES = ["env", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"]

Params = Mapping[str, Any]
# Time from launch to exit, processor time, the `seconds` that it prints, or the peak of its largest rank.
Metric = Literal["job", "processor", "loop", "memory"]


@dataclass(frozen=True)
class Folders:
    build: Path
    references: Path | None


@dataclass(frozen=True)
class Side:
    """One of the programs that are compared. It prints its results as `name = value` lines."""
    command: Callable[[Folders, Params], list[str]]
    reference: str = ""  # the binary that it needs in the folder of references
    built: str = ""  # what it needs in the build folder, if a build may be without that
    proof: str = ""  # for a program that checks itself: a pattern that it must print, in place of those lines


@dataclass(frozen=True)
class Workload:
    name: str
    ours: Side
    twin: Side
    target: float  # the most that ours may be, as a multiple of the twin's
    params: Params  # both sides get them as --name=value, but for those that start with `_`
    quick: Params  # what --quick changes
    # Known values, given the params. Whatever else the twin prints, the others must print too.
    expect: Callable[[Params], Mapping[str, float]] = lambda _: {}
    tolerance: float = 1e-10
    metric: Metric = "job"
    allowance: float = 0  # added to the target, in the metric's unit
    ranks: int | None = 2  # None runs each side as one process, with no launcher
    repeats: int = 1  # multiplies the number of pairs
    numpy: Side | None = None  # the same work with mpi4py and NumPy
    prepare: Callable[[Params, Path], None] = lambda _params, _folder: None
    files_are_right: Callable[[Path], bool] = lambda _: True


@dataclass(frozen=True)
class Group:
    """The rows of one table."""
    name: str
    workloads: Sequence[Workload] = field(default_factory=list)
    mean_target: float | None = None  # for the geometric mean of its ratios


def flags(params: Params) -> list[str]:
    return [f"--{name}={value}" for name, value in params.items() if not name.startswith("_")]


# In all of these, a path is from the root of the project, and `own` are params of that side alone.

def chor(path: str, *options: str, **own: Any) -> Side:
    """A program under lqc-run."""
    return Side(lambda at, params: [f"{at.build}/bin/lqc-run", *options, str(ROOT / path), *flags({**params, **own})])


def simulated(path: str, *options: str, **own: Any) -> Side:
    """A program under `lqc sim`, for a workload with no launcher."""
    return Side(lambda at, params: [f"{at.build}/bin/lqc", "sim", *options, str(ROOT / path),
                                    *flags({**params, **own})])


def twin(name: str, binary: str = "twins", **own: Any) -> Side:
    """The C++ program that goes by `name` in one of the build's executables."""
    return Side(lambda at, params: [f"{at.build}/bench/{binary}", name, *flags({**params, **own})])


def script(path: str, *arguments: str, **own: Any) -> Side:
    return Side(lambda _, params: [sys.executable, str(ROOT / path), *arguments, *flags({**params, **own})])


def with_numpy(name: str) -> Side:
    return script("cluster/bench/twins/numpy_twins.py", name)
