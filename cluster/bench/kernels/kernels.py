"""Times array kernels on one core, beside C++ and NumPy, in the cache and out of it.

Each side is a process of its own, times its own loop after a lap that warms it up, and must print the same check.
"""
import argparse
import math
import os
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass
class Kernel:
    name: str
    aim: float
    sizes: list[tuple[int, int]]  # n and rounds: in the cache, and out of it
    has_numpy: bool = False


KERNELS = [
    Kernel("triad", 1.1, [(8000, 40_000), (20_000_000, 8)], True),
    Kernel("dot", 1.1, [(8000, 80_000), (20_000_000, 12)], True),
    Kernel("five_slices", 1.1, [(150, 12_000), (5000, 6)], True),
    Kernel("five_loops", 1.1, [(150, 12_000), (5000, 6)]),
    Kernel("box_slices", 1.1, [(34, 2000), (290, 3)], True),
    Kernel("box_loops", 1.1, [(34, 2000), (290, 3)]),
    Kernel("transpose", 1.1, [(150, 10_000), (5000, 3)], True),
    Kernel("fft", 1.15, [(4096, 4000), (1 << 22, 1)]),
    Kernel("bodies", 1.15, [(1000, 2500), (4_000_000, 1)]),
    Kernel("exact_sum", 3, [(40_000_000, 6)]),
]


def run(command: list[str]) -> dict[str, float]:
    """What it prints, and the peak memory of its process."""
    job = subprocess.run(["time", "--format=peak = %M", *command], capture_output=True, text=True,
                         env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})
    if job.returncode != 0:
        raise RuntimeError(f"{command} failed: {job.stderr}")
    pairs = (line.split(" = ") for line in (job.stdout + job.stderr).splitlines())
    return {name: float(value) for name, value in pairs}


def compare(kernel: Kernel, n: int, rounds: int, build: Path, pairs: int) -> str:
    plain = [kernel.name, str(n), str(rounds)]
    program = [str(HERE / "kernels.chor"), f"--kernel={kernel.name}", f"--n={n}", f"--rounds={rounds}"]
    sides = {"twin": [f"{build}/bench/kernel_twins", *plain], "ours": [f"{build}/bin/lqc", "sim", *program]}
    samples = [{side: run(sides[side]) for side in sorted(sides, reverse=pair % 2 == 0)} for pair in range(pairs)]
    extras = {"numpy": run([sys.executable, str(HERE / "with_numpy.py"), *plain]),
              "interpreted": run([f"{build}/bin/lqc", "sim", "--jit=off", *program])} if kernel.has_numpy else {}
    for result in [sample["ours"] for sample in samples] + list(extras.values()):
        if not math.isclose(result["check"], samples[0]["twin"]["check"], rel_tol=1e-9):
            raise RuntimeError(f"{kernel.name} gave {result['check']}, and its twin {samples[0]['twin']['check']}")

    ratios = [sample["ours"]["seconds"] / sample["twin"]["seconds"] for sample in samples]
    twin = statistics.median(sample["twin"]["seconds"] for sample in samples)
    others = [f"{result['seconds'] / twin:.1f}" for result in extras.values()] or ["", ""]
    peaks = [f"{samples[0][side]['peak'] / 1024:.0f}" for side in ("ours", "twin")]
    return " | ".join([f"| {kernel.name}", str(n), f"{statistics.median(ratios):.2f}",
                       f"{min(ratios):.2f}-{max(ratios):.2f}", str(kernel.aim), *others, " / ".join(peaks)]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(kernel.name for kernel in KERNELS)} (default: all)")
    parser.add_argument("--build", type=Path, default=HERE.parents[2] / "build/release")
    parser.add_argument("--pairs", type=int, default=5, help="runs of lqc and of C++, in turns (default: 5)")
    parser.add_argument("--quick", action="store_true", help="one pair at tiny sizes: verifies, and measures nothing")
    options = parser.parse_args()
    if unknown := set(options.names) - {kernel.name for kernel in KERNELS}:
        parser.error(f"unknown kernels: {' '.join(sorted(unknown))}")
    print("| kernel | n | ratio | range | aim | NumPy | interpreted | MiB, lqc / C++ |")
    print("| --- | --- | --- | --- | --- | --- | --- | --- |")
    for kernel in KERNELS:
        for n, rounds in [(16, 2)] if options.quick else kernel.sizes:
            if kernel.name in options.names or not options.names:
                print(compare(kernel, n, rounds, options.build, 1 if options.quick else options.pairs), flush=True)


if __name__ == "__main__":
    main()
