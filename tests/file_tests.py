#!/usr/bin/env python3
"""Runs .chor files, and `chor` blocks in Markdown, and holds each to its header comments.

  // ranks: 2 8         run it on each of these rank counts; with none, it is only checked
  // args: --n=5        its params
  // options: --x       options of `lqc sim` and `lqc-run`, which `engines` must then name
  // env: NAME=VALUE    its environment
  // engines: sim mpi   any of sim, eval and mpi (default: sim eval); or check, if it need only be accepted
  // out: TEXT          a line of standard output: all of them, in order
  // order: any         ... in any order
  // error: CODE WORD   rejected with exactly these diagnostics, in order; each first line has its WORDs
  // fails: WORD        stops with status 1, and the error line has each WORD
  // stderr: TEXT       a line of standard error: all of them. Write one empty, and --update fills them in
  // project: A         `out` is what `lqc project --at A` prints. --update fills that in too
  // dump: network ...  the same for `lqc dump`, with these words

A program runs in a scratch copy of the files beside it that are not tests. LQC_BIN is the folder
of the tools (default: build/release/bin). Every form is verified after every pass.

With --ranks, only the programs that declare an open set such as `1..` run. One whose result depends
on the rank count cannot meet its header, and must do what `lqc eval` does on that many ranks.
"""
import argparse
import functools
import os
import shlex
import shutil
import sys
import tempfile
import textwrap
import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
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


def chosen_engines(case, options):
    engines = set(engines_of(case))
    if options.ranks or options.mpirun:
        runs = "check" not in engines and not case.lines("error") and (case.has_open_set or not options.ranks)
        engines = {"mpi" if options.mpirun else "sim"} if runs else set()
    return [engine for engine in ENGINES if engine in engines and engine in (options.engine or ENGINES)]


def runs_on(engine, case, rank_counts):
    lqc, job = launch.BIN / "lqc", [case.file_name, *case.arguments("args")]
    if case.lines("project"):
        yield Run(engine, [lqc, "project", *job, "--at", *case.lines("project")], {})
    elif case.lines("dump"):
        yield Run(engine, [lqc, "dump", *case.arguments("dump"), *job], {})
    elif engine == "check":
        yield Run(engine, [lqc, "check", *job], {})
    modes = [NATIVE] if case.lines("error") else [NATIVE, INTERPRETED]
    for ranks in rank_counts:
        if engine == "eval":
            yield Run(engine, [lqc, "eval", "-n", ranks, *job], {})
            continue
        for seed, (options, env) in enumerate(modes, start=1):
            tool = ([lqc, "sim", "-n", ranks, f"--seed={seed}"] if engine == "sim"
                    else [*launch.mpirun(ranks), launch.BIN / "lqc-run"])
            yield Run(engine, [*tool, *options, *case.arguments("options"), *job], env)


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
    for key, text, is_kept in (("out", outcome.stdout, case.prints_a_form),
                               ("stderr", outcome.stderr, case.lines("stderr"))):
        if is_kept:
            case = case.rewrite(key, verdict.lines_of(text))
    return case


def test(case, options):
    """Returns "passed", "failed" or "skipped", and the reason for a failure."""
    if why := case.header_fault():
        return "failed", why
    rank_counts = [options.ranks] if options.ranks else case.words("ranks")
    if options.one_count:
        rank_counts = rank_counts[:2][-1:]
    runs = [run for engine in chosen_engines(case, options) for run in runs_on(engine, case, rank_counts)]
    if options.one_run and runs:
        runs = [runs[zlib.crc32(case.origin.name.encode()) % len(runs)]]
    env = {"LQC_VERIFY": "1"} | dict(word.split("=", 1) for word in case.arguments("env"))
    oracle = None
    for run in runs:
        run.env = run.env | env
        if options.update and run is runs[0] and case.line is None:
            # Twice, because moving the lines out of the header changes the positions that they quote.
            for _ in range(2):
                case = updated(case, execute(case, run, options.timeout))
        outcome = execute(case, run, options.timeout)
        why = verdict.fault(case, outcome, run.engine)
        if why and options.ranks:
            [evaluation] = runs_on("eval", case, rank_counts)
            oracle = oracle or execute(case, replace(evaluation, env=env), options.timeout)
            why = verdict.disagreement(case, outcome, oracle)
        if why:
            words = [f"{name}={value}" for name, value in run.env.items()] + list(map(str, run.command))
            return "failed", f"$ {shlex.join(words)}\n{why}"
    return "passed" if runs else "skipped", None


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path, help=".chor files, Markdown pages, or folders of them")
    parser.add_argument("--engine", action="append", choices=ENGINES, help="run on this engine only (repeatable)")
    parser.add_argument("--ranks", type=int, help="simulate on this many ranks, in place of the header's counts")
    parser.add_argument("--one-count", action="store_true", help="of the header's rank counts, use only the second")
    parser.add_argument("--one-run", action="store_true", help="of a test's runs, make only one, which its name picks")
    parser.add_argument("--mpirun", action="store_true", help="run under mpirun, in place of the header's engines")
    parser.add_argument("--skip", action="append", default=[], metavar="NAME",
                        help="leave out a file or folder (repeatable)")
    parser.add_argument("--update", action="store_true", help="rewrite expected standard error, projections and dumps")
    parser.add_argument("--jobs", type=int, default=1, help="how many tests to run at once")
    parser.add_argument("--timeout", type=float, default=60, help="seconds allowed for each run")
    options = parser.parse_intermixed_args()
    if options.update and options.ranks:
        parser.error("--update and --ranks exclude each other")
    for path in [*options.paths, launch.BIN / "lqc"]:
        if not path.exists():
            parser.error(f"{path} does not exist")

    cases = [case for path in options.paths for case in cases_in(path.resolve())
             if not {case.origin.name, case.origin.parent.name} & set(options.skip)]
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
