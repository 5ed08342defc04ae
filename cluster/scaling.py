#!/usr/bin/env python3
"""Runs a job at several rank counts, and writes a CSV and a plot of its speed-up and efficiency.

  scaling.py --ranks 1,2,4,8 job.chor --n=4000                    strong: the same problem
  scaling.py --ranks 1,4,16 --weak n=1000 --dimensions 2 job.chor weak: n is 1000, 2000 and 4000
  scaling.py --ranks 32,64,128 --sbatch="--time=20" job.chor      a Slurm job for each count

A run's time is the last line `seconds = 1.25` that it prints. If any run prints none, all are timed
from launch to exit. Each count's figure is the median of its runs.
"""
from __future__ import annotations

import argparse
import contextlib
import csv
import getpass
import math
import os
import re
import shlex
import shutil
import signal
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

OWN_TIME = re.compile(r"^seconds = (\d+\.?\d*(?:e[-+]?\d+)?)$", re.M)
LONGEST_POLL_SECONDS = 20


@dataclass
class Point:
    """The runs at one rank count. They leave their output in `folder`."""
    ranks: int
    size: int | None
    command: list[str]
    folder: Path
    repeats: int

    def logs(self, suffix: str) -> list[Path]:
        return [self.folder / f"{self.ranks}-ranks-{run + 1}.{suffix}" for run in range(self.repeats)]

    def script(self) -> str:
        """It does its own timing, so that time in a queue does not count."""
        lines = ["#!/bin/bash", "export SLURM_KILL_BAD_EXIT=1", "TIMEFORMAT=%R"]
        for files in zip(self.logs("out"), self.logs("err"), self.logs("time")):
            out, err, elapsed = (shlex.quote(str(file)) for file in files)
            lines += [f"elapsed=$({{ time {shlex.join(self.command)} </dev/null >{out} 2>{err}; }} 2>&1) || exit",
                      f'echo "${{elapsed/,/.}}" >{elapsed}']
        return "\n".join(lines) + "\n"

    def clear(self) -> None:
        for file in self.logs("out") + self.logs("err") + self.logs("time"):
            file.unlink(missing_ok=True)

    def failure(self) -> str | None:
        for elapsed, err in zip(self.logs("time"), self.logs("err")):
            if not elapsed.exists():
                return f"see {err}\n{err.read_text(errors='replace')[:2000]}" if err.exists() else "it did not run"
        return None

    def whole_times(self) -> list[float]:
        return [float(file.read_text()) for file in self.logs("time")]

    def own_times(self) -> list[float] | None:
        found = [OWN_TIME.findall(file.read_text(errors="replace")) for file in self.logs("out")]
        return [float(times[-1]) for times in found] if all(times and float(times[-1]) for times in found) else None


@dataclass
class Row:
    ranks: int
    size: int | None
    seconds: float
    fastest: float
    slowest: float
    speedup: float
    efficiency: float


def run_here(points: list[Point]) -> None:
    for point in points:
        print(shlex.join(point.command), file=sys.stderr)
        # A group of its own, so that an interruption reaches the launcher exactly once.
        with subprocess.Popen(["bash", "-c", point.script()], start_new_session=True) as shell:
            try:
                shell.wait()
            except KeyboardInterrupt:
                os.killpg(shell.pid, signal.SIGTERM)
                raise


def still_queued(jobs: dict[str, str]) -> dict[str, str]:
    """Each job with its state. It tells of changes, because Slurm may hold a job that can never start."""
    queue = subprocess.run(["squeue", "--noheader", "--all", "--format=%i %T %R", f"--user={getpass.getuser()}"],
                           stdout=subprocess.PIPE, text=True, check=False)
    # A busy controller may fail to answer.
    if queue.returncode:
        return jobs
    states = {job: state for job, _, state in (line.partition(" ") for line in queue.stdout.splitlines())
              if job in jobs}
    for job, state in states.items():
        if state != jobs[job]:
            print(f"job {job}: {state}", file=sys.stderr)
    return states


def run_through_slurm(points: list[Point], options: list[str]) -> None:
    jobs: dict[str, str] = {}
    try:
        for point in points:
            log = str(point.folder).replace("%", "%%") + f"/{point.ranks}-ranks.slurm"
            submission = subprocess.run(
                ["sbatch", "--parsable", "--job-name=lqc-scaling", "--exclusive", f"--output={log}", *options,
                 f"--ntasks={point.ranks}"], input=point.script(), stdout=subprocess.PIPE, text=True, check=False)
            if submission.returncode == 0:
                job = submission.stdout.strip().partition(";")[0]
                jobs[job] = ""
                print(f"job {job}: {shlex.join(point.command)}", file=sys.stderr)
        start = time.monotonic()
        while jobs := still_queued(jobs):
            time.sleep(min(0.3 + (time.monotonic() - start) / 10, LONGEST_POLL_SECONDS))
    finally:
        if jobs:
            subprocess.run(["scancel", *jobs], check=False)


def tabulate(points: list[Point], dimensions: int) -> tuple[list[Row], str]:
    """The rows, relative to the first, and what was timed."""
    own = [times for point in points if (times := point.own_times())]
    is_own = len(own) == len(points)
    samples = own if is_own else [point.whole_times() for point in points]
    base, rows = points[0], []
    for point, times in zip(points, samples):
        # Sizes are rounded, so the work need not be in exact proportion to the ranks.
        work = (point.size / base.size) ** dimensions if point.size and base.size else 1
        speedup = work * statistics.median(samples[0]) / statistics.median(times)
        rows.append(Row(point.ranks, point.size, statistics.median(times), min(times), max(times), speedup,
                        speedup * base.ranks / point.ranks))
    return rows, "the job's own timer" if is_own else "launch to exit"


def write_csv(rows: list[Row], timed: str, path: Path) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*vars(rows[0]), "timed"])
        for row in rows:
            writer.writerow([*(f"{cell:.6g}" if isinstance(cell, float) else cell for cell in vars(row).values()),
                             timed])


def plot(rows: list[Row], title: str, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FormatStrFormatter, NullLocator, PercentFormatter

    figure = Figure(figsize=(9, 4), constrained_layout=True)
    figure.suptitle(title)
    left, right = figure.subplots(1, 2)
    ranks = [row.ranks for row in rows]
    for axes, values, ideal in ((left, [row.speedup for row in rows], [count / ranks[0] for count in ranks]),
                                (right, [row.efficiency for row in rows], [1.0] * len(rows))):
        spread = [[value * (1 - row.seconds / row.slowest) for value, row in zip(values, rows)],
                  [value * (row.seconds / row.fastest - 1) for value, row in zip(values, rows)]]
        axes.plot(ranks, ideal, "--", color="grey", label="ideal")
        axes.errorbar(ranks, values, yerr=spread, marker="o", capsize=3, label="median and range")
        axes.set_xscale("log", base=2)
        axes.set_xticks(ranks)
        axes.xaxis.set_major_formatter(FormatStrFormatter("%d"))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlabel("ranks")
        axes.grid(alpha=0.3)
    left.set_yscale("log", base=2)
    left.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    left.set_ylabel(f"{'scaled ' if rows[0].size else ''}speed-up over {ranks[0]} rank{'s' * (ranks[0] > 1)}")
    left.legend(frameon=False)
    right.set_ylim(bottom=0, top=right.get_ylim()[1] * 1.05)
    right.yaxis.set_major_formatter(PercentFormatter(1))
    right.set_ylabel("efficiency")
    figure.savefig(path, dpi=110)


def count(text: str) -> int:
    if not re.fullmatch(r"\d+(_\d+)*", text) or int(text) < 1:
        raise argparse.ArgumentTypeError(f"`{text}` is not a whole number above 0")
    return int(text)


def counts(text: str) -> list[int]:
    return sorted({count(part) for part in text.split(",")})


def sized_param(text: str) -> tuple[str, int]:
    name, equals, size = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"`{text}` is not PARAM=SIZE")
    return name, count(size)


def find_lqc_run() -> str:
    built = Path(__file__).resolve().parents[1] / "build/release/bin/lqc-run"
    return shutil.which("lqc-run") or shutil.which(str(built)) or "lqc-run"


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
                                     allow_abbrev=False)
    parser.add_argument("--ranks", type=counts, required=True, metavar="N,N,...", help="the fewest is the baseline")
    parser.add_argument("--weak", type=sized_param, metavar="PARAM=SIZE",
                        help="an int param that grows with the ranks, and its value at the fewest")
    parser.add_argument("--dimensions", type=count, metavar="D", help="the work is SIZE to this power (default: 1)")
    parser.add_argument("--repeats", type=count, default=3, metavar="N", help="runs at each count (default: 3)")
    parser.add_argument("--sbatch", type=shlex.split, metavar="OPTIONS",
                        help='submit to Slurm with these options, and wait. --sbatch="" gives none')
    parser.add_argument("--launcher", type=shlex.split, default="mpirun", metavar="COMMAND",
                        help="it is given -n (default: mpirun)")
    parser.add_argument("--lqc-run", type=shlex.split, default=[find_lqc_run()], metavar="COMMAND",
                        help="lqc-run and its options (default: from the PATH, or the build)")
    parser.add_argument("--output", type=Path, default=Path("scaling"), metavar="FOLDER", help="(default: scaling)")
    parser.add_argument("job", help="a .chor file")
    parser.add_argument("params", nargs=argparse.REMAINDER, help="the job's params")
    options = parser.parse_args()
    if options.dimensions and not options.weak:
        parser.error("--dimensions needs --weak")
    if not Path(options.job).is_file():
        parser.error(f"there is no file {options.job}")
    for command in (options.lqc_run, options.launcher if options.sbatch is None else ["sbatch"]):
        if not command or not shutil.which(command[0]):
            parser.error(f"cannot find the command `{shlex.join(command)}`")
    options.dimensions = options.dimensions or 1
    return options


def plan(options: argparse.Namespace) -> list[Point]:
    points = []
    for ranks in options.ranks:
        command = [*options.launcher, "-n", str(ranks), *options.lqc_run, options.job, *options.params]
        size = None
        if options.weak:
            size = round(options.weak[1] * math.pow(ranks / options.ranks[0], 1 / options.dimensions))
            command.append(f"--{options.weak[0]}={size}")
        points.append(Point(ranks, size, command, options.output.resolve() / "logs", options.repeats))
    return points


def report(points: list[Point], options: argparse.Namespace) -> None:
    rows, timed = tabulate(points, options.dimensions)
    write_csv(rows, timed, options.output / "scaling.csv")
    print(f"{'ranks':>7} {'seconds':>10} {'speed-up':>9} {'efficiency':>11}")
    for row in rows:
        print(f"{row.ranks:7} {row.seconds:10.3f} {row.speedup:9.2f} {row.efficiency:11.0%}")
    kind = "Weak" if options.weak else "Strong"
    try:
        plot(rows, f"{kind} scaling of {Path(options.job).name} ({timed})", options.output / "scaling.png")
    except ImportError:
        print("There is no plot, because matplotlib is not installed.", file=sys.stderr)
    print(f"Timed by {timed}. The results are in {options.output}")


def main() -> int:
    options = parse_options()
    points = plan(options)
    points[0].folder.mkdir(parents=True, exist_ok=True)
    for name in ("scaling.csv", "scaling.png"):
        (options.output / name).unlink(missing_ok=True)
    for point in points:
        point.clear()
    for stop in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, signal.default_int_handler)
    # What has finished is still reported.
    with contextlib.suppress(KeyboardInterrupt):
        if options.sbatch is None:
            run_here(points)
        else:
            run_through_slurm(points, options.sbatch)

    for point in points:
        if failure := point.failure():
            print(f"No result for {point.ranks} ranks: {failure}", file=sys.stderr)
    finished = [point for point in points if not point.failure()]
    if finished:
        report(finished, options)
    return 0 if finished == points else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as error:
        sys.exit(f"scaling.py: error: {error}")
