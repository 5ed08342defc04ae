#!/usr/bin/env python3
"""Runs .chor files, and `chor` blocks in Markdown, and holds each to its header comments.

  // ranks: 2 8         run it on each of these rank counts; with none, it is only checked
  // args: --n=5        its params
  // env: NAME=VALUE    its environment
  // engines: sim mpi   any of sim, eval and mpi (default: sim eval); or check, if it need only be accepted
  // out: TEXT          a line of standard output: all of them, in order
  // order: any         ... in any order
  // error: CODE WORD   rejected with exactly these diagnostics, in order; each first line has its WORDs
  // fails: WORD        stops with status 1, and the error line has each WORD
  // stderr: TEXT       a line of standard error: all of them. Write one empty, and --update fills them in
  // project: A         `out` is what `lqc project --at A` prints. --update fills that in too

A program runs in a scratch copy of the files beside it that are not tests. LQC_BIN is the folder
of the tools (default: build/release/bin).
"""
import argparse
import functools
import os
import shlex
import shutil
import sys
import tempfile
import textwrap
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness import launch, verdict
from harness.case import ENGINES, Case, cases_in

ACCEPTANCE = launch.ROOT / "tests/cases/acceptance"
# Two runs that differ in everything that must not change a result.
NATIVE = (["--sync=barrier"], {"LQC_JIT_THRESHOLD": "0"})
INTERPRETED = (["--sync=relaxed", "--jit=off"], {"LQC_SYNCHRONOUS_SENDS": "1"})


@dataclass
class Run:
    engine: str
    command: list
    env: dict


def engines_of(case):
    if not case.lines("ranks"):
        return ["check"]
    return case.words("engines") or ["sim", "eval", *(["mpi"] if ACCEPTANCE in case.origin.parents else [])]


def runs_on(engine, case):
    lqc, job = launch.BIN / "lqc", [case.file_name, *case.arguments("args")]
    if case.lines("project"):
        yield Run(engine, [lqc, "project", *job, "--at", *case.lines("project")], {})
    elif engine == "check":
        yield Run(engine, [lqc, "check", *job], {})
    modes = [NATIVE] if case.lines("error") else [NATIVE, INTERPRETED]
    for ranks in case.words("ranks"):
        if engine == "eval":
            yield Run(engine, [lqc, "eval", "-n", ranks, *job], {})
            continue
        for seed, (options, env) in enumerate(modes, start=1):
            tool = ([lqc, "sim", "-n", ranks, f"--seed={seed}"] if engine == "sim"
                    else [*launch.mpirun(ranks), launch.BIN / "lqc-run"])
            yield Run(engine, [*tool, *options, *job], env)


@functools.cache
def fixtures_in(folder):
    return [file for file in folder.rglob("*")
            if file.is_file() and not (file.suffix == ".chor" and Case(file, file.read_bytes()).header)]


def execute(case, run, seconds):
    with tempfile.TemporaryDirectory(prefix="lqc-test-") as scratch:
        for fixture in fixtures_in(case.origin.parent) if case.line is None else []:
            copy = Path(scratch, fixture.relative_to(case.origin.parent))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(fixture, copy)
        Path(scratch, case.file_name).write_bytes(case.source)
        return launch.run(run.command, scratch, run.env, seconds)


def updated(case, outcome):
    for key, text, kept_by in (("out", outcome.stdout, "project"), ("stderr", outcome.stderr, "stderr")):
        if case.lines(kept_by):
            case = case.rewrite(key, verdict.lines_of(text))
    return case


def test(case, options):
    """Returns "passed", "failed" or "skipped", and the reason for a failure."""
    if why := case.header_fault():
        return "failed", why
    engines = [engine for engine in engines_of(case) if engine in (options.engine or ENGINES)]
    runs = [run for engine in sorted(engines, key=ENGINES.index) for run in runs_on(engine, case)]
    for run in runs:
        run.env = run.env | dict(word.split("=", 1) for word in case.arguments("env"))
        if options.update and run is runs[0] and case.line is None:
            # Twice, because moving the lines out of the header changes the positions that they quote.
            for _ in range(2):
                case = updated(case, execute(case, run, options.timeout))
        if why := verdict.fault(case, execute(case, run, options.timeout), run.engine):
            words = [f"{name}={value}" for name, value in run.env.items()] + list(map(str, run.command))
            return "failed", f"$ {shlex.join(words)}\n{why}"
    return "passed" if runs else "skipped", None


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path, help=".chor files, Markdown pages, or folders of them")
    parser.add_argument("--engine", action="append", choices=ENGINES, help="run on this engine only (repeatable)")
    parser.add_argument("--update", action="store_true", help="rewrite expected standard error and projections")
    parser.add_argument("--jobs", type=int, default=1, help="how many tests to run at once")
    parser.add_argument("--timeout", type=float, default=60, help="seconds allowed for each run")
    options = parser.parse_intermixed_args()
    for path in [*options.paths, launch.BIN / "lqc"]:
        if not path.exists():
            parser.error(f"{path} does not exist")

    cases = [case for path in options.paths for case in cases_in(path.resolve())]
    counts = dict.fromkeys(["passed", "failed", "skipped"], 0)
    with ThreadPoolExecutor(options.jobs) as pool:
        for case, (result, why) in zip(cases, pool.map(lambda case: test(case, options), cases)):
            counts[result] += 1
            if why:
                print(f"FAIL {os.path.relpath(case.origin)}:{case.line or 1}\n{textwrap.indent(why, '  ')}", flush=True)
    print(", ".join(f"{count} {result}" for result, count in counts.items()))
    return 1 if counts["failed"] or not counts["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
