#!/usr/bin/env python3
"""A compiler launcher for the project that fetches lqc: reuse_object.py FETCHED BUILD COMPILER ARGUMENT...

Where the build folder BUILD has compiled the same text by the same command, but for the folders, its object is copied.
So a unit is skipped only if it is known to compile. Whatever differs is compiled, unoptimised.
"""
import json
import os
import shlex
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# They name what the compiler writes.
OUTPUT_OPTIONS = ("-o", "-MT", "-MF")


def without_outputs(command):
    return [word for before, word in zip(["", *command], command)
            if before not in OUTPUT_OPTIONS and word not in (*OUTPUT_OPTIONS, "-MD")]


def generated_inputs(command, folder):
    """The source if it is generated, and the headers in the generated folders that the command names."""
    named = [Path(command[-1]), *(path for word in command if word.startswith(f"-I{folder}/")
                                  for path in Path(word[2:]).iterdir() if path.suffix in (".h", ".hpp", ".inc"))]
    return [path for path in named if folder in path.parents]


def reusable_object(command, fetched, build):
    def as_in_build(text):
        return str(text).replace(f"{fetched}/lqc-src", str(ROOT)).replace(f"{fetched}/lqc-build", str(build))

    wanted = [as_in_build(word) for word in without_outputs(command)]
    for entry in json.loads((build / "compile_commands.json").read_text()):
        known = shlex.split(entry["command"]) if entry["file"] == wanted[-1] else []
        if without_outputs(known) == wanted and all(
                as_in_build(path.read_text()) == Path(as_in_build(path)).read_text()
                for path in generated_inputs(command, fetched / "lqc-build")):
            made = Path(entry["directory"], known[known.index("-o") + 1])
            return made if made.exists() else None
    return None


def main():
    fetched, build, *command = sys.argv[1:]
    if made := reusable_object(command, Path(fetched), Path(build)):
        shutil.copyfile(made, command[command.index("-o") + 1])
    else:
        os.execvp(command[0], [*command, "-O0"])


if __name__ == "__main__":
    main()
