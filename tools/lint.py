#!/usr/bin/env python3
"""Runs clang-format, clang-tidy, shellcheck, flake8 and mypy on the given files and folders, or on everything.

Most of clang-tidy's time goes on walking system headers, so the sources of a target are checked as
one batch, which walks them once. A header is checked through the given sources that include it.
"""
import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CLANG_FORMAT = "clang-format-19"
CLANG_TIDY = "clang-tidy-19"
# Clang takes the deprecations inside libstdc++ 12 for ours. The compiler reports the real ones.
CLANG_FLAGS = ["-Wno-unknown-warning-option", "-Wno-deprecated-declarations"]
FINDING_START = re.compile(r"^(?=\S+:\d+:\d+: (?:error|warning): )", re.M)

Flags = tuple[str, ...]


def files_under(paths: list[Path]) -> list[Path]:
    listing = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--",
                                       *(path.resolve() for path in paths)], cwd=ROOT, text=True)
    return sorted({ROOT / name for name in listing.split("\0") if (ROOT / name).is_file()})


def is_script(file: Path, suffix: str, interpreter: bytes) -> bool:
    first_line = b"" if file.suffix not in ("", ".pbs", ".slurm") else file.read_bytes().partition(b"\n")[0]
    return file.suffix == suffix or (first_line.startswith(b"#!") and interpreter in first_line)


def compilations(build: Path) -> Iterator[tuple[Path, str, Flags]]:
    """Each source file with its target and flags, whether or not the build itself is batched."""
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        end = words.index("-o")
        target = words[end + 1].partition(".dir/")[0]
        flags = tuple(word for word in words[1:end] if word != "-Werror")
        file = Path(entry["file"])
        members = re.findall(r'#include "(.*)"', file.read_text()) if file.parent.name == "Unity" else [file]
        for member in members:
            yield Path(member).resolve(), target, flags


def batches(sources: list[Path], build: Path) -> list[tuple[list[Path], Flags]]:
    known = {file: (target, flags) for file, target, flags in compilations(build)}
    groups: dict[tuple[str, Flags], list[Path]] = {}
    for source in sources:
        if source.suffix == ".cpp" and source in known:
            groups.setdefault(known[source], []).append(source)
        else:
            # A file that this configuration does not build borrows the flags of its nearest neighbour.
            nearest = max((file for file in known if file.suffix == source.suffix),
                          key=lambda file: (file == source, len(os.path.commonpath([file, source]))), default=source)
            groups[str(source), known.get(nearest, ("", ()))[1]] = [source]
    return sorted(((files, flags) for (_, flags), files in groups.items()), key=lambda batch: -len(batch[0]))


def tidy_batch(files: list[Path], flags: Flags, header_filter: str) -> list[str]:
    with tempfile.NamedTemporaryFile("w", suffix=files[0].suffix) as unit:
        unit.writelines(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in files)
        unit.flush()
        result = subprocess.run(
            [CLANG_TIDY, "--quiet", f"--config-file={ROOT / '.clang-tidy'}", f"--header-filter={header_filter}",
             unit.name, "--", *flags, *CLANG_FLAGS], capture_output=True, text=True)
    if "[clang-diagnostic-error]" in result.stdout and len(files) > 1:
        # Two files may have private names in common, and be fine apart.
        half = len(files) // 2
        return tidy_batch(files[:half], flags, header_filter) + tidy_batch(files[half:], flags, header_filter)
    findings = [finding for finding in FINDING_START.split(result.stdout) if finding.strip()]
    return findings or ([f"{files[0]}: clang-tidy failed\n{result.stderr}"] if result.returncode else [])


def tidy(files: list[Path], build: Path, jobs: int) -> bool:
    header_filter = "^(" + "|".join(re.escape(str(file)) for file in files) + ")$"
    work = batches([file for file in files if file.suffix in (".c", ".cpp")], build)
    with ThreadPoolExecutor(jobs) as pool:
        results = pool.map(lambda batch: tidy_batch(batch[0], batch[1], header_filter), work)
        findings = {finding.partition("\n")[0]: finding for result in results for finding in result}
    print("".join(sorted(findings.values())).replace(f"{ROOT}/", ""), end="")
    return not findings


def passes(command: list[str], files: list[Path]) -> bool:
    return subprocess.run([*command, *(file.relative_to(ROOT) for file in files)], cwd=ROOT).returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--build", type=Path, default=ROOT / "build/release", help="a configured build folder")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1)
    options = parser.parse_intermixed_args()
    files = files_under(options.paths)
    if not files:
        parser.error("no files match")
    native = [file for file in files if file.suffix in (".c", ".h", ".cpp", ".hpp")]
    shell = [file for file in files if is_script(file, ".sh", b"sh")]
    python = [file for file in files if is_script(file, ".py", b"python")]
    typed = [file for file in python if ROOT / "tests" not in file.parents]
    if native and not (options.build / "compile_commands.json").exists():
        parser.error(f"{options.build} is not configured: run `cmake --preset release`")

    checks: list[tuple[list[str], list[Path]]] = [
        ([CLANG_FORMAT, "--dry-run", "--Werror"], native),
        (["shellcheck", "--external-sources"], shell),
        (["flake8"], python),
        (["mypy", "--strict", f"--cache-dir={options.build.resolve() / 'mypy'}", "--scripts-are-modules"], typed),
        ([CLANG_TIDY], native)]
    failed = False
    for command, chosen in checks:
        if chosen:
            start = time.monotonic()
            clean = tidy(chosen, options.build, options.jobs) if command == [CLANG_TIDY] else passes(command, chosen)
            seconds = time.monotonic() - start
            print(f"{command[0]}: {'ok' if clean else 'FAILED'} ({len(chosen)} files, {seconds:.0f} s)", flush=True)
            failed |= not clean
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
