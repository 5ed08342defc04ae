#!/usr/bin/env python3
"""Runs the fuzz targets. By default each makes a fixed number of runs from its seeds, as CI does."""
import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Callable

import seeds

BUILD = seeds.ROOT / "build/fuzz"
# The tools run the front end on a stack of this size.
STACK = ["prlimit", f"--stack={128 << 20}"]
# Recording who made each allocation is slow. The command that repeats a failure does record it.
SANITIZERS = {"ASAN_OPTIONS": "malloc_context_size=2", "UBSAN_OPTIONS": "print_stacktrace=1"}


@dataclass
class Target:
    runs: int
    longest: int
    inputs: Callable
    words: Callable = list


TARGETS = {
    "checker": Target(5_000, 2500, lambda: seeds.programs(2000), seeds.program_words),
    "parser": Target(10_000, 2000, lambda: seeds.programs(1000), seeds.program_words),
    "csv": Target(10_000, 400, seeds.tables, seeds.table_words),
    "lexer": Target(20_000, 400, lambda: seeds.programs(400), seeds.program_words),
    "wire": Target(30_000, 300, seeds.messages),
    "json": Target(10_000, 300, seeds.documents),
    "npy": Target(30_000, 400, seeds.arrays, seeds.array_words),
}


def write_seeds(name, folder):
    """Gives a file that lists them. libFuzzer would take a folder in the file system's order, which differs from
    machine to machine, and so would every input that it goes on to try."""
    folder.mkdir(parents=True, exist_ok=True)
    files = {folder / str(number): seed for number, seed in enumerate(TARGETS[name].inputs()) if seed}
    for file, seed in files.items():
        file.write_bytes(seed)
    listing = folder / "list"
    listing.write_text(",".join(map(str, files)))
    return listing


def prepare(name, corpus):
    """Gives the options that name the seeds and the dictionary."""
    corpus.mkdir(parents=True, exist_ok=True)
    dictionary = corpus.with_suffix(".dict")
    words = [b"\0", *TARGETS[name].words()]
    dictionary.write_text("".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in words))
    return [f"-seed_inputs=@{write_seeds(name, corpus.with_suffix('.seeds'))}", f"-dict={dictionary}"]


def fuzz(name, seconds):
    target = TARGETS[name]
    if seconds:
        corpus, options = BUILD / "corpus" / name, [f"-max_total_time={seconds}"]
    else:
        corpus, options = BUILD / "short" / name, ["-seed=1", f"-runs={target.runs}"]
        shutil.rmtree(corpus, ignore_errors=True)
    program = [*STACK, str(BUILD / "bin" / f"fuzz_{name}")]
    result = subprocess.run(
        [*program, *options, *prepare(name, corpus), f"-max_len={target.longest}", "-timeout=60",
         "-rss_limit_mb=2048", "-reload=0", "-entropic=0", f"-artifact_prefix={BUILD}/{name}-", corpus],
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace",
        env=SANITIZERS | dict(os.environ))
    done = re.search(r"^#(\d+)\s+DONE\s+cov: (\d+)", result.stdout, re.M)
    if result.returncode == 0 and done:
        print(f"{name}: ok ({done[1]} runs, {done[2]} edges)", flush=True)
        return True
    report = [line for line in result.stdout.splitlines() if not re.match(r"#\d+\t|\tNEW_FUNC|INFO", line)]
    report += ["Repeat it with: " + shlex.join([*program, path])
               for path in re.findall(r"Test unit written to (.*)", result.stdout)]
    print("\n".join([f"{name}: FAILED", *report]), flush=True)
    return False


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"any of {', '.join(TARGETS)}; by default all")
    parser.add_argument("--seconds", type=int, help="run each for this long, at random, and keep its corpus")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {min(unknown)}")
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda name: fuzz(name, options.seconds), options.targets or TARGETS))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
