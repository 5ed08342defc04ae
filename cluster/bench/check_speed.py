"""Measures `lqc check` on generated programs, at one size and at ten times that size."""
import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HEADER = "location Root, Other;\nlocations Pool = 2..;\n"
RUNS = 5


def pick(i: int) -> str:
    return f"let loc W{i} = Root.(Pool[{i} % size(Pool)]) ~> Pool;\n"


def picks_in_a_row(count: int) -> str:
    return "chor main() {\n" + "".join(pick(i) + f"W{i}.rank(self) ~> Root;\n" for i in range(count)) + "}\n"


def picks_at_once(count: int) -> str:
    """All of them pass a value round a ring, in both branches of a choice that none of them knows."""
    ring = "".join(f"W{i}.1 ~> W{(i + 1) % count};\n" for i in range(count))
    return "chor main() {\n" + "".join(map(pick, range(count))) + f"if Other.true {{\n{ring}}} else {{\n{ring}}}\n}}\n"


def lines(count: int) -> str:
    return "".join(f"fn f{i}(x: int) -> int {{ {i} * x + 1 }}\n"
                   f"chor c{i}(x: int@Root) {{\n"
                   f"  let y = Root.f{i}(x) ~> Other;\n"
                   "  if Other.(y > 3) ~> _ { y from Other ~> Pool; }\n"
                   "}\n" for i in range(count // 5))


SHAPES: list[tuple[str, Callable[[int], str], int]] = [
    ("picks in a row", picks_in_a_row, 200),
    ("picked locations in use at once", picks_at_once, 30),
    ("lines", lines, 10_000),
]


def measure(lqc: Path, source: str) -> tuple[float, float]:
    """The median seconds, and the peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        job, peak = Path(folder, "job.chor"), Path(folder, "peak-kib")
        job.write_text(HEADER + source)
        seconds = []
        for _ in range(RUNS):
            start = time.perf_counter()
            subprocess.run(["time", "--format=%M", f"--output={peak}", lqc, "check", job], check=True)
            seconds.append(time.perf_counter() - start)
        return statistics.median(seconds), int(peak.read_text()) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lqc", type=Path, default=ROOT / "build/release/bin/lqc")
    lqc = parser.parse_args().lqc
    print("| program | seconds | MB | time at 10 times the size | memory at 10 times the size |")
    print("| --- | --- | --- | --- | --- |")
    for name, generate, size in SHAPES:
        seconds, memory = measure(lqc, generate(size))
        more_seconds, more_memory = measure(lqc, generate(10 * size))
        print(f"| {size:,} {name} | {seconds:.3f} | {memory:.0f} | {more_seconds / seconds:.1f} times "
              f"| {more_memory / memory:.1f} times |")


if __name__ == "__main__":
    main()
