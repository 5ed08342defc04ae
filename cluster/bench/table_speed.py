"""Measures reading a numeric table, beside numpy.loadtxt and pandas.read_csv, and at a tenth of its size.

Each reader is a process of its own, times its own reading, and must get the sum of all the numbers right.
"""
import argparse
import io
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
COLUMNS = 8
# A title, the format of a number, and the delimiter.
DIALECTS = [("commas, `%.6f`", "%.6f", ","), ("spaces, `%.18e`", "%.18e", " ")]
PYTHON_READER = """
import sys, time, {module}
path, delimiter = sys.argv[1:]
start = time.perf_counter()
table = {call}
print("seconds =", time.perf_counter() - start)
print("sum =", table.sum().sum())
"""
RIVALS = {"numpy": "numpy.loadtxt(path, delimiter=delimiter, skiprows=1)",
          "pandas": "pandas.read_csv(path, sep=delimiter)"}


def write_table(path: Path, megabytes: float, number_format: str, delimiter: str) -> float:
    """Repeats a block of random rows. Gives the sum of the numbers."""
    block = io.StringIO()
    np.savetxt(block, np.random.default_rng(1).normal(1, 10, (5000, COLUMNS)), number_format, delimiter)
    rows = block.getvalue()
    repeats = max(1, round(megabytes * 1e6 / len(rows)))
    path.write_text(delimiter.join(f"c{i}" for i in range(COLUMNS)) + "\n" + rows * repeats)
    return repeats * math.fsum(map(float, rows.replace(delimiter, " ").split()))


def measure(command: list[str], total: float) -> tuple[float, float]:
    """The seconds that it prints, and the peak megabytes of its whole process."""
    job = subprocess.run(["time", "--format=peak = %M", *command], capture_output=True, text=True, check=True)
    values = dict(line.split(" = ") for line in (job.stdout + job.stderr).splitlines() if " = " in line)
    if not math.isclose(float(values["sum"]), total, rel_tol=1e-9):
        raise RuntimeError(f"the sum is {values['sum']}, not {total}, from {command[0]}")
    return float(values["seconds"]), int(values["peak"]) * 1024 / 1e6


def compare(lqc: Path, folder: Path, dialect: tuple[str, str, str], megabytes: float, runs: int) -> str:
    title, number_format, delimiter = dialect
    large, small = folder / "large.csv", folder / "small.csv"
    total = write_table(large, megabytes, number_format, delimiter)
    ours = [str(lqc), "sim", str(ROOT / "cluster/bench/programs/read_table.chor")]
    readers = {"lqc": ([*ours, f"--input={large}"], total),
               "tenth": ([*ours, f"--input={small}"], write_table(small, megabytes / 10, number_format, delimiter))}
    for module, call in RIVALS.items():
        script = PYTHON_READER.format(module=module, call=call)
        readers[module] = ([sys.executable, "-c", script, str(large), delimiter], total)
    samples = [{name: measure(*reader) for name, reader in readers.items()} for _ in range(runs)]
    seconds = {name: statistics.median(sample[name][0] for sample in samples) for name in readers}
    memory = max(sample["lqc"][1] for sample in samples) * 1e6 / large.stat().st_size
    ratios = " | ".join(f"{seconds['lqc'] / seconds[name]:.2f}" for name in (*RIVALS, "tenth"))
    return f"| {title} | {seconds['lqc']:.2f} | {ratios} | {memory:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lqc", type=Path, default=ROOT / "build/release/bin/lqc")
    parser.add_argument("--megabytes", type=float, default=100, help="the size of the table (default: 100)")
    parser.add_argument("--runs", type=int, default=5, help="of each reader, in turns (default: 5)")
    options = parser.parse_args()
    print("| table | seconds | ratio to NumPy | ratio to pandas | ratio to a tenth of the rows | memory / file size |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory(prefix="lqc-bench-") as folder:
        for dialect in DIALECTS:
            print(compare(options.lqc, Path(folder), dialect, options.megabytes, options.runs))


if __name__ == "__main__":
    main()
