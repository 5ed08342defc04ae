"""Measures what has no C++ twin in the pools: busy workers, the journal's cost, idle ranks, and programs."""
import argparse
import os
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from bench import LOOPBACK
from workload import ROOT

PROGRAM = ROOT / "cluster/bench/programs/pools.chor"


class Pools:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.tools: Path = options.bin.resolve()
        self.runs: int = options.runs
        self.scale: float = 0.01 if options.quick else 1
        self.folder = folder
        self.journal = folder / "journal"

    def timed(self, *command: object) -> dict[str, float]:
        """What it prints as `name = number`, with its `wall` and `processor` seconds."""
        def used() -> float:
            return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

        start, before = time.monotonic(), used()
        printed = subprocess.run([str(word) for word in command], cwd=self.folder, check=True, text=True,
                                 env=os.environ | LOOPBACK, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE).stdout
        pairs = (line.split(" = ") for line in printed.splitlines())
        return {name: float(value) for name, value in pairs} | {"wall": time.monotonic() - start,
                                                                "processor": used() - before}

    def launch(self, ranks: int, *words: object) -> dict[str, float]:
        return self.timed(os.environ.get("LQC_MPIEXEC", "mpirun"), "--oversubscribe", "-n", ranks,
                          self.tools / "lqc-run", *words)

    def job(self, ranks: int, journalled: bool = False, **params: object) -> dict[str, float]:
        return self.launch(ranks, *([f"--journal={self.journal}"] if journalled else []), PROGRAM,
                           *(f"--{name}={str(value).lower()}" for name, value in params.items()))

    def report(self, label: str, measure: Callable[[], float]) -> None:
        values = [measure() for _ in range(self.runs)]
        print(f"{label}: {statistics.median(values):.3f} ({min(values):.3f} to {max(values):.3f})", flush=True)

    def count(self, full: int) -> int:
        return max(int(full * self.scale), 8)

    def steer(self) -> None:
        for ranks, everyone, spin in [(2, False, True), (9, False, False), (8, True, False)]:
            self.report(f"busy share, {ranks} ranks, manager works: {everyone}, tasks compute: {spin}",
                        lambda: self.job(ranks, kind="steer", tasks=self.count(100 * ranks), length=0.01,
                                         everyone=everyone, spin=spin)["busy"])

    def teams(self) -> None:
        for ranks, everyone in [(9, False), (8, True)]:
            self.report(f"busy share of 4 teams of two, on uneven 10 ms tasks, manager in one: {everyone}",
                        lambda: self.job(ranks, kind="teams", tasks=self.count(400), length=0.01,
                                         everyone=everyone, spin=False)["busy"])

    def turnaround(self) -> None:
        tasks = self.count(100_000)
        self.report("microseconds for each empty task of a steer, with one worker",
                    lambda: 1e6 * self.job(2, kind="steer", tasks=tasks, length=0)["seconds"] / tasks)

    def journal_cost(self) -> None:
        def ratio(everyone: bool) -> float:
            self.journal.unlink(missing_ok=True)
            plain, recorded = (self.job(2, journalled, kind="farm", tasks=self.count(1000), everyone=everyone)
                               for journalled in (False, True))
            return recorded["seconds"] / plain["seconds"]

        for everyone in (False, True):
            self.report(f"1 ms tasks, with a journal over without, manager works: {everyone}", lambda: ratio(everyone))

    def resume(self) -> None:
        def seconds() -> float:
            return self.job(2, True, kind="farm", tasks=self.count(1_000_000), length=0, everyone=True)["wall"]

        self.journal.unlink(missing_ok=True)
        seconds()
        self.report(f"seconds to resume {self.count(1_000_000)} records, launch to exit", seconds)

    def starved(self) -> None:
        length = 0.1 * self.scale
        self.report("one long task among 120 on 4 ranks, over the best possible", lambda: self.job(
            4, kind="starved", length=length, everyone=True, spin=False)["seconds"] / (40 * length))

    def wait(self) -> None:
        self.report(f"processor seconds of a rank that waits {4 * self.scale} s", lambda: self.job(
            2, kind="wait", length=4 * self.scale)["processor"] - self.job(2, kind="wait", length=0)["processor"])

    def output(self) -> None:
        size = self.count(160_000_000)
        self.report(f"MiB that a rank's peak grows by, for {size} bytes of output",
                    lambda: self.job(2, kind="output", tasks=size)["mebibytes"])

    def sweep(self) -> None:
        def ratio() -> float:
            ours = self.launch(2, ROOT / "apps/sweep.chor", "--input=rows.csv", "--program=true")
            theirs = self.timed("parallel", "--will-cite", "--jobs=2", "--joblog=parallel.log", "true", ":::", *rows)
            assert (ours["rows"], ours["failed"]) == (len(rows), 0)
            assert len((self.folder / "parallel.log").read_text().splitlines()) == len(rows) + 1
            return ours["wall"] / theirs["wall"]

        rows = [str(n) for n in range(self.count(2000))]
        (self.folder / "rows.csv").write_text("\n".join(["n", *rows, ""]))
        self.report(f"{len(rows)} runs of `true`, sweep over GNU parallel", ratio)


def main() -> None:
    names = ["steer", "teams", "turnaround", "journal_cost", "resume", "starved", "wait", "output", "sweep"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument("--bin", type=Path, default=ROOT / "build/release/bin", help="the folder of lqc-run")
    parser.add_argument("--runs", type=int, default=5, help="each figure is the median of so many")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to see that it works")
    options = parser.parse_args()
    if unknown := set(options.names) - set(names):
        parser.error(f"there is no benchmark {unknown.pop()}")
    with tempfile.TemporaryDirectory(prefix="lqc-pools-") as folder:
        for name in options.names or names:
            getattr(Pools(options, Path(folder)), name)()


if __name__ == "__main__":
    main()
