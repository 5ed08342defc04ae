"""Turns measurements into tables, JSON and a plot."""
import json
import os
import platform
import re
import statistics
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from interval import Estimate, geometric_mean_of, median_of
from workload import Group, Metric, Params, Workload

Sample = dict[Metric, float]
UNITS = {"job": "s", "processor": "s", "loop": "s", "memory": "MB"}


@dataclass
class Result:
    workload: Workload
    params: Params
    ours: list[Sample] = field(default_factory=list)
    twin: list[Sample] = field(default_factory=list)
    numpy: list[Sample] = field(default_factory=list)

    def median(self, samples: list[Sample]) -> float:
        return statistics.median(sample[self.workload.metric] for sample in samples)

    def amount(self, samples: list[Sample]) -> str:
        if self.workload.metric == "loop" and "rounds" in self.params:
            return f"{self.median(samples) / self.params['rounds'] * 1e6:.2f} µs a round"
        return f"{self.median(samples):.2f} {UNITS[self.workload.metric]}"

    def estimate(self) -> Estimate:
        metric = self.workload.metric
        return median_of([ours[metric] / twin[metric] for ours, twin in zip(self.ours, self.twin)])

    def numpy_ratio(self) -> str:
        return f"{self.median(self.numpy) / self.median(self.twin):.2f}" if self.numpy else ""

    def limit(self) -> float:
        return self.workload.target + self.workload.allowance / self.median(self.twin)

    def is_met(self) -> bool:
        return self.estimate().ratio <= self.limit()


@dataclass
class Table:
    group: Group
    results: list[Result] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    seconds: float = 0


def machine(build: Path) -> dict[str, str]:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    version = subprocess.check_output([build / "bin/lqc", "--version"], text=True)
    return {"processor": f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}",
            "version": "; ".join(version.splitlines())}


def figures(estimate: Estimate, limit: float) -> list[str]:
    """A ratio that misses its aim is in bold."""
    ratio = f"{estimate.ratio:.2f}"
    return [ratio if estimate.ratio <= limit else f"**{ratio}**", estimate.interval, estimate.verdict, f"{limit:.2f}"]


def markdown(table: Table) -> list[str]:
    rows = [["workload", "ratio", "interval", "lqc is", "aim", "twin's figure", "mpi4py"]]
    rows += [[f"`{r.workload.name}`", *figures(r.estimate(), r.limit()), r.amount(r.twin), r.numpy_ratio()]
             for r in table.results]
    if table.group.mean_target is not None:
        mean = geometric_mean_of([r.estimate() for r in table.results])
        rows.append([f"geometric mean of {len(table.results)}", *figures(mean, table.group.mean_target), "", ""])
    if not any(r.numpy for r in table.results):
        rows = [row[:-1] for row in rows]
    rows.insert(1, ["---"] * len(rows[0]))
    return [f"| {' | '.join(row)} |".replace("|  |", "| |") for row in rows]


def section(table: Table) -> list[str]:
    lines = [*markdown(table), "", f"This group took {table.seconds:.0f} s."] if table.results else []
    if table.left_out:
        lines.append(f"Left out, since --references or the build lacks these: {', '.join(table.left_out)}")
    if table.wrong:
        lines.append(f"Wrong or failed: {' '.join(table.wrong)}")
    return ["", f"## {table.group.name}", "", *lines] if lines else []


def plot(results: list[Result], path: Path) -> None:
    figure = Figure(figsize=(7, 1.3 + 0.27 * len(results)))
    axes = figure.subplots()
    names, estimates = [r.workload.name for r in results], [r.estimate() for r in results]
    spread = [[e.ratio - e.low for e in estimates], [e.high - e.ratio for e in estimates]]
    axes.barh(names, [e.ratio for e in estimates], xerr=spread, error_kw={"linewidth": 0.8},
              color=["#4c8cbf" if r.is_met() else "#e08a3c" for r in results])
    axes.scatter([r.limit() for r in results], names, marker="d", color="black", s=14, zorder=3, label="aim")
    axes.axvline(1, color="grey", linewidth=0.8)
    axes.set_xlabel("lqc / its twin: median and interval (lower is better)")
    axes.set_ylim(len(results) - 0.4, -0.6)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    figure.tight_layout()
    figure.savefig(path, dpi=110)


def record(group: Group, r: Result) -> dict[str, object]:
    estimate = r.estimate()
    return {"name": r.workload.name, "group": group.name, "params": r.params, "metric": r.workload.metric,
            "ratio": estimate.ratio, "interval": [estimate.low, estimate.high], "target": r.limit(),
            "lqc": r.ours, "twin": r.twin, "mpi4py": r.numpy}


def write(tables: list[Table], quick: bool, build: Path, folder: Path) -> str:
    """Writes results.md, results.json and results.png, and returns the text of the first."""
    setting = machine(build)
    lines = [*setting.values(), *(line for table in tables for line in section(table))]
    if quick:
        lines += ["", "A quick run: the sizes are too small for these figures to mean anything."]
    records = [record(table.group, r) for table in tables for r in table.results]
    wrong = [name for table in tables for name in table.wrong]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.md").write_text("\n".join(lines) + "\n")
    (folder / "results.json").write_text(
        json.dumps({**setting, "quick": quick, "wrong": wrong, "workloads": records}, indent=1) + "\n")
    plot([r for table in tables for r in table.results], folder / "results.png")
    return "\n".join([*lines, "", f"The tables, JSON and plot are in {folder}"])
