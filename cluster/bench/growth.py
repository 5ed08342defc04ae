"""Counts the calls and bytes of each operation, and of start-up, as the number of ranks grows.

Operations are counted on the simulator, and start-up under MPI. The exit status is 1 if a count
grows faster than the class that docs/growth.md gives it.
"""
import argparse
import json
import math
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ROOT / "cluster/bench/counting"
LOOPBACK = dict(line.split("=", 1) for line in (ROOT / "tools/loopback.env").read_text().split())
SIMULATED_RANKS = [8, 64, 512, 4096]
LAUNCHED_RANKS = [2, 8, 64]

COLUMNS = ("calls, busiest rank", "bytes, busiest rank", "calls, typical rank", "bytes, typical rank")
CLASSES: dict[str, Callable[[int], float]] = {"1": lambda n: 1, "log n": math.log2, "n": lambda n: n}
# Terms of lower order show in a small job: 2 log n - 2 grows 5.5 times while log n grows 4 times.
# One more factor of log n is twice as much as this by 512 ranks.
LOWER_TERMS = 1.5


@dataclass(frozen=True)
class Operation:
    title: str
    chor: str
    classes: tuple[str, str, str, str]  # One for each of COLUMNS.
    spread: float = 1  # A further factor, for a count that varies within a bound.


FLAT = ("1", "1", "1", "1")
AT_THE_ROOT = ("1", "n", "1", "1")
EVERYWHERE = ("1", "n", "1", "n")
LOGARITHMIC = ("log n", "log n", "log n", "log n")
OPERATIONS = [
    Operation("Send", "send", FLAT),
    Operation("Multicast", "multicast", FLAT),
    Operation("Multicast, point to point", "multicast_point_to_point", ("n", "n", "1", "1")),
    Operation("`select`", "selection", FLAT),
    Operation("The barrier of a `chor` call", "call", FLAT),
    Operation("Picking a location", "pick_location", FLAT),
    Operation("Picking the first half of the ranks", "pick_range", FLAT),
    # A set of many intervals is a long value, which takes a second broadcast.
    Operation("Picking every other rank", "pick_scattered", EVERYWHERE, spread=2),
    Operation("The first barrier of a picked set, with its communicator", "communicator", FLAT),
    Operation("`scatter`", "scatter_from_one", AT_THE_ROOT),
    Operation("`gather` to one", "gather_to_one", AT_THE_ROOT),
    Operation("`gather` to all", "gather_to_all", EVERYWHERE),
    Operation("`reduce` to one", "reduce_to_one", FLAT),
    Operation("`reduce` to all", "reduce_to_all", FLAT),
    Operation("`reduce` with a function", "reduce_with_function", ("log n", "log n", "1", "1")),
    Operation("`scan`", "scan_built_in", FLAT),
    Operation("`scan` with a function", "scan_with_function", LOGARITHMIC),
    Operation("`shift`", "shift_by_one", FLAT),
    Operation("`rotate`", "rotate_by_one", FLAT),
    Operation("`alltoall`", "all_to_all", EVERYWHERE),
    Operation("`teams` of four", "split", LOGARITHMIC),
    Operation("`teams`, with one team of all", "split_into_one", ("log n", "log n", "log n", "1")),
    Operation("`teams` of every other rank", "split_by_stride", ("log n", "log n", "log n", "1")),
    Operation("`exchange` with two others", "exchange_with_two", FLAT),
    # On 8 ranks, some of the eight neighbours are one rank.
    Operation("`halo` in two dimensions", "halo_on_a_torus", FLAT, spread=8 / 5),
    # The schedule decides how the tasks are batched.
    Operation("`farm`, eight tasks for each worker", "farm_out", ("n", "n", "1", "1"), spread=1.5),
    Operation("`steer`, eight tasks for each worker", "steer_chains", ("n", "n", "1", "1"), spread=1.5),
    Operation("`teams` of four, then a `farm` of eight tasks for each", "farm_out_to_teams",
              ("n", "n", "log n", "log n"), spread=1.5),
]
START_UP = Operation("Start-up and exit", "main", FLAT)

# The calls and the bytes of each rank.
Ranks = list[tuple[int, int]]


@dataclass
class Row:
    operation: Operation
    counts: dict[int, tuple[int, ...]]  # By rank count, a figure for each of COLUMNS.

    def record(self) -> dict[str, object]:
        columns = zip(COLUMNS, self.operation.classes, zip(*self.counts.values()))
        return {"operation": self.operation.title, "ranks": list(self.counts),
                "columns": [{"title": title, "class": name, "counts": counts} for title, name, counts in columns]}

    def faults(self) -> Iterator[str]:
        fewest = min(self.counts)
        if not all(calls for calls, *_ in self.counts.values()):
            yield f"{self.operation.title}: no call was counted"
        for column, name in enumerate(self.operation.classes):
            first, grow = self.counts[fewest][column], CLASSES[name]
            slack = self.operation.spread * (1 if name == "1" else LOWER_TERMS)
            for ranks, figures in self.counts.items():
                if figures[column] > first * grow(ranks) / grow(fewest) * slack:
                    yield (f"{self.operation.title}: {COLUMNS[column]}: {first:,} on {fewest} ranks and "
                           f"{figures[column]:,} on {ranks:,} is faster growth than O({name})")


def figures_of(ranks: Ranks) -> tuple[int, ...]:
    calls, sizes = zip(*ranks)
    return max(calls), max(sizes), statistics.median_low(calls), statistics.median_low(sizes)


def counted_by(command: Sequence[object], ranks: int) -> dict[str, Ranks]:
    """Runs a counter. It prints a name, calls and bytes for each rank."""
    output = subprocess.check_output([str(word) for word in command], env=os.environ | LOOPBACK,
                                     stdin=subprocess.DEVNULL, text=True)
    counted: dict[str, Ranks] = {}
    for name, calls, size, *_ in map(str.split, output.splitlines()):
        counted.setdefault(name, []).append((int(calls), int(size)))
    if {len(each) for each in counted.values()} != {ranks}:
        raise RuntimeError(f"{command[0]} did not count each of {ranks} ranks")
    return counted


def count_operations(build: Path, rank_counts: list[int]) -> list[Row]:
    rows = {operation.chor: Row(operation, {}) for operation in OPERATIONS}
    for ranks in rank_counts:
        counted = counted_by([build / "bench/count_simulated", PROGRAMS / "operations.chor", ranks, *rows], ranks)
        for chor, row in rows.items():
            row.counts[ranks] = figures_of(counted[chor])
    return list(rows.values())


def count_start_up(build: Path, rank_counts: list[int]) -> Row:
    # AddressSanitizer refuses to start behind a preloaded library unless it is told not to look.
    job = ["env", f"LD_PRELOAD={build}/bench/count_mpi.so",
           f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0",
           build / "bin/lqc-run", PROGRAMS / "start_up.chor", "--size=2"]
    mpirun = [os.environ.get("LQC_MPIEXEC", "mpirun"), "--oversubscribe", "--timeout", 120]
    return Row(START_UP, {ranks: figures_of(counted_by([*mpirun, "-n", ranks, *job], ranks)["counted"])
                          for ranks in rank_counts})


def table(rows: list[Row]) -> str:
    def cell(row: Row, column: int) -> str:
        figures = [f"{each[column]:,}" for each in row.counts.values()]
        name = row.operation.classes[column]
        shown = figures[0] if len(set(figures)) == 1 else " / ".join(figures)
        return shown if name == "1" else f"**{name}**: {shown}"

    ranks = " / ".join(f"{count:,}" for count in rows[0].counts)
    lines = [[f"on {ranks} ranks", *COLUMNS], ["---"] * (1 + len(COLUMNS)),
             *([row.operation.title, *(cell(row, column) for column in range(len(COLUMNS)))] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def write(tables: list[list[Row]], faults: list[str], folder: Path) -> str:
    """Writes growth.md and growth.json, and returns the text of the first."""
    text = "\n".join([*map(table, tables), *(f"FAILED: {fault}\n" for fault in faults)])
    records = [row.record() for rows in tables for row in rows]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "growth.md").write_text(text)
    (folder / "growth.json").write_text(json.dumps({"operations": records, "faults": faults}, indent=1) + "\n")
    return text


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="leave out the largest rank counts")
    parser.add_argument("--build", type=lambda path: Path(path).resolve(), default=ROOT / "build/release")
    parser.add_argument("--output", type=Path, default=ROOT / "build/bench", help="the folder for the results")
    options = parser.parse_args(arguments)
    end = -1 if options.quick else None
    tables = [count_operations(options.build, SIMULATED_RANKS[:end]),
              [count_start_up(options.build, LAUNCHED_RANKS[:end])]]
    faults = [fault for rows in tables for row in rows for fault in row.faults()]
    print(write(tables, faults, options.output), end="")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
