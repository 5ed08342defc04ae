"""Times each workload against its twin, and verifies every result.

The two run in pairs, and take turns to go first. A workload's figure is the median of the ratios of its pairs.
The exit status says whether every result was right, not whether every target was met.
"""
import argparse
import math
import os
import re
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import report
from groups import all_groups
from report import Result, Sample, Table
from workload import ROOT, Folders, Group, Params, Side, Workload

LOOPBACK = dict(line.split("=", 1) for line in (ROOT / "tools/loopback.env").read_text().split())
SECONDS_ALLOWED = 600
LEAST_SECONDS_IN_LOOPS = 1


class WrongResult(Exception):
    pass


def launcher(ranks: int | None) -> list[str]:
    if ranks is None:
        return ["timeout", str(SECONDS_ALLOWED)]
    return [os.environ.get("LQC_MPIEXEC", "mpirun"), "--oversubscribe", "--timeout", str(SECONDS_ALLOWED),
            "-n", str(ranks)]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def launch(command: list[str], folder: Path) -> tuple[Sample, str]:
    """Runs one job. Returns its cost, and what it printed."""
    # A direct child would start with this process's peak memory as its own. One of GNU time does not.
    peak = folder / "peak-kib"
    start, used = time.perf_counter(), processor_seconds()
    job = subprocess.run(["time", "--format=%M", f"--output={peak}", *command], cwd=folder, env=os.environ | LOOPBACK,
                         stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
    sample: Sample = {"job": time.perf_counter() - start, "processor": processor_seconds() - used}
    if job.returncode:
        raise WrongResult(f"status {job.returncode} from {shlex.join(command)}")
    sample["memory"] = int(peak.read_text()) * 1024 / 1e6
    return sample, job.stdout


@contextmanager
def cores_kept_awake(workload: Workload) -> Iterator[None]:
    """A virtual core that sleeps between two launches may wake up on another part of the processor, where a message
    takes three times as long. So each gets a process that runs only when nothing else wants to. With more cores than
    ranks that would take from a rank's hardware thread, so it is not done."""
    cores = os.sched_getaffinity(0) if workload.metric == "loop" and os.cpu_count() == workload.ranks else set()
    spin = f"import os\nwhile os.getppid() == {os.getpid()}: sum(range(100_000))"
    spinners = {core: subprocess.Popen([sys.executable, "-c", spin]) for core in cores}
    try:
        for core, spinner in spinners.items():
            os.sched_setaffinity(spinner.pid, {core})
            os.sched_setscheduler(spinner.pid, os.SCHED_IDLE, os.sched_param(0))
        yield
    finally:
        for spinner in spinners.values():
            spinner.kill()
            spinner.wait()


@dataclass
class Trial:
    """One workload's runs. Each must print the known values, and whatever else the first printed."""
    workload: Workload
    params: Params
    folders: Folders
    scratch: Path
    expected: dict[str, float] | None = None

    def run(self, side: Side) -> Sample:
        program = side.command(self.folders, self.params)
        sample, output = launch([*launcher(self.workload.ranks), *program], self.scratch)
        if fault := self.fault_in_proof(side, output) if side.proof else self.fault_in_values(sample, output):
            raise WrongResult(f"{fault}, from {shlex.join(program)}")
        return sample

    def fault_in_proof(self, side: Side, output: str) -> str:
        # Nothing that this side prints stands in for a known value.
        self.expected = dict(self.workload.expect(self.params))
        return "" if re.search(side.proof, output) else f"no `{side.proof}` in the output"

    def fault_in_values(self, sample: Sample, output: str) -> str:
        """It also moves the `seconds` that were printed to `sample`."""
        values = dict(line.split(" = ", 1) for line in output.splitlines() if " = " in line)
        if "seconds" in values or self.workload.metric == "loop":
            sample["loop"] = float(values.pop("seconds", "nan"))
            if not 0 < sample["loop"] < sample["job"]:
                return f"a loop of {sample['loop']} s in a job of {sample['job']} s"
        if self.expected is None:
            self.expected = {name: float(value) for name, value in values.items()}
            self.expected.update(self.workload.expect(self.params))
        for name, value in self.expected.items():
            if not math.isclose(float(values.get(name, "nan")), value, rel_tol=self.workload.tolerance):
                return f"{name} = {values.get(name)}, not {value}"
        return "" if self.expected and self.workload.files_are_right(self.scratch) else "wrong or missing output"


def needs_another_pair(result: Result, options: argparse.Namespace) -> bool:
    if options.quick:
        return not result.twin
    if len(result.twin) < options.pairs * result.workload.repeats:
        return True
    # The cap is for a loop that is far too short, which no number of pairs would mend.
    return (result.workload.metric == "loop" and len(result.twin) < 5 * options.pairs
            and sum(sample["loop"] for sample in result.twin) < LEAST_SECONDS_IN_LOOPS)


def measure(workload: Workload, options: argparse.Namespace) -> Result:
    params = {**workload.params, **(workload.quick if options.quick else {})}
    result = Result(workload, params)
    with tempfile.TemporaryDirectory(prefix="lqc-bench-") as scratch, cores_kept_awake(workload):
        workload.prepare(params, Path(scratch))
        trial = Trial(workload, params, Folders(options.build, options.references), Path(scratch))
        turns = [(result.twin, workload.twin), (result.ours, workload.ours)]
        while needs_another_pair(result, options):
            for samples, side in turns:
                samples.append(trial.run(side))
            turns.reverse()
        if workload.numpy and not options.no_numpy:
            result.numpy.append(trial.run(workload.numpy))
    return result


def missing_file(workload: Workload, options: argparse.Namespace) -> str:
    binary = workload.twin.reference
    if binary and not (options.references and (options.references / binary).is_file()):
        return binary
    return "" if (options.build / workload.ours.built).exists() else workload.ours.built


def measure_group(group: Group, options: argparse.Namespace) -> Table:
    table, start = Table(group), time.perf_counter()
    for workload in group.workloads:
        if options.names and not {workload.name, group.name} & set(options.names):
            continue
        if missing := missing_file(workload, options):
            table.left_out.append(f"{workload.name} ({missing})")
            continue
        try:
            table.results.append(measure(workload, options))
            estimate = table.results[-1].estimate()
            print(f"{workload.name}: {estimate.ratio:.2f} ({estimate.interval})", file=sys.stderr)
        except WrongResult as error:
            table.wrong.append(workload.name)
            print(f"{workload.name}: FAILED: {error}", file=sys.stderr)
    table.seconds = time.perf_counter() - start
    return table


def read_options(groups: list[Group]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="\n".join(f"{group.name}: {' '.join(w.name for w in group.workloads)}" for group in groups))
    parser.add_argument("names", nargs="*", help="workloads or groups, listed below (default: all)")
    parser.add_argument("--pairs", type=int, default=5,
                        help="runs of each side; with fewer than 5, no side is said to be ahead (default: 5)")
    parser.add_argument("--references", type=lambda path: Path(path).resolve(), metavar="FOLDER",
                        help="binaries of the public reference codes; a row whose binary is not there is left out")
    parser.add_argument("--quick", action="store_true", help="one pair at tiny sizes: verifies, and measures nothing")
    parser.add_argument("--no-numpy", action="store_true", help="skip the runs of mpi4py with NumPy")
    parser.add_argument("--build", type=lambda path: Path(path).resolve(), default=ROOT / "build/release")
    parser.add_argument("--output", type=Path, default=ROOT / "build/bench", help="the folder for the results")
    options = parser.parse_intermixed_args()
    known = {group.name for group in groups} | {workload.name for group in groups for workload in group.workloads}
    if unknown := set(options.names) - known:
        parser.error(f"unknown workloads: {' '.join(sorted(unknown))}")
    if options.pairs < 1:
        parser.error("--pairs must be at least 1")
    if options.references and not options.references.is_dir():
        parser.error(f"--references: {options.references} is not a folder")
    return options


def main() -> int:
    groups = all_groups()
    options = read_options(groups)
    tables = [measure_group(group, options) for group in groups]
    print(report.write(tables, options.quick, options.build, options.output))
    return 1 if any(table.wrong for table in tables) else 0


if __name__ == "__main__":
    sys.exit(main())
