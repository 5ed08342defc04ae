"""A phase includes only the phases that its lqc_phase USES, and LLVM and MPI stay in their folders."""
import os
import posixpath
import re
import unittest
from collections import Counter
from pathlib import Path

from harness.launch import ROOT

INCLUDE = re.compile(r'^\s*#\s*include\s*[<"]([^>"]+)[>"]', re.M)
MOST_FILES = 34
CONFINED = {
    r"llvm(-c)?/": ("lib/jit/",),
    r"mpi(-ext)?\.h|boost/mpi[/.]": ("lib/mpi/", "lib/api/", "lib/include/", "lib/python/", "tools/"),
    r"lqc/": ("lib/api/", "lib/include/", "lib/python/", "tools/"),
    r"pybind11/|Python\.h": ("lib/python/",),
}


def read_uses():
    """Maps each folder of lib/ to those it names in USES. CMake writes `folder phase used...` lines."""
    table = Path(os.environ.get("LQC_BUILD", ROOT / "build/release"), "phases.txt")
    rows = [line.split() for line in table.read_text().splitlines()]
    home = {phase: folder for folder, phase, *_ in rows}
    uses = {}
    for folder, _, *used in rows:
        uses.setdefault(folder, set()).update(home[phase] for phase in used)
    return uses


def reachable(folder, uses):
    return {folder}.union(*(reachable(used, uses) for used in uses.get(folder, set()) - {folder}))


def folder_of(path, uses):
    """The innermost folder with a target that holds `path`, which is relative to lib/."""
    return max((folder for folder in uses if path.startswith(f"{folder}/")), key=len, default=None)


def violations(path, text, uses):
    top, _, below = path.partition("/")
    folder = folder_of(below, uses)
    for header in INCLUDE.findall(text):
        if header.startswith("../"):
            header = posixpath.normpath(f"{posixpath.dirname(path)}/{header}").removeprefix("lib/")
        for pattern, homes in CONFINED.items():
            if re.match(pattern, header) and not path.startswith(homes):
                yield f"{path} includes {header}, which only {', '.join(homes)} may"
        if top == "lib" and folder_of(header, uses) not in {None, *reachable(folder, uses)}:
            yield f"{path} includes {header}, but lib/{folder} does not list that phase in USES"


class Layers(unittest.TestCase):
    maxDiff = None

    def test_includes_follow_the_links(self):
        uses = read_uses()
        sources = [file for top in ("lib", "tools") for file in (ROOT / top).rglob("*")
                   if file.suffix in (".cpp", ".hpp", ".c", ".h", ".def")]
        self.assertTrue(sources)
        self.assertEqual([], [violation for file in sources for violation in violations(
            file.relative_to(ROOT).as_posix(), file.read_text(encoding="utf-8"), uses)])

    def test_the_runtime_needs_no_compiler(self):
        self.assertFalse(reachable("runtime", read_uses()) & {"syntax", "check", "project", "optimise"})

    def test_the_optimiser_knows_only_network_programs_and_layouts(self):
        self.assertEqual({"optimise", "network", "local/values", "core", "support"},
                         reachable("optimise", read_uses()) - {"os"})

    def test_the_reference_semantics_knows_no_projection(self):
        self.assertFalse(reachable("reference", read_uses()) & {"project", "network", "optimise", "runtime"})

    def test_values_know_no_bytecode_and_bytecode_no_interpreter(self):
        uses = read_uses()
        self.assertNotIn("local/bytecode", reachable("local/values", uses))
        self.assertNotIn("local/machine", reachable("local/bytecode", uses))

    def test_observers_need_no_library(self):
        self.assertFalse(reachable("observe", read_uses()) & {"library", "library/formats"})

    def test_every_folder_can_be_read_at_a_glance(self):
        counts = Counter(file.parent for file in (ROOT / "lib").rglob("*") if file.is_file())
        self.assertEqual({}, {folder: count for folder, count in counts.items() if count > MOST_FILES})

    def test_each_rule_can_be_broken(self):
        uses = {"a": set(), "b": {"a"}, "c": {"b"}, "c/d": {"a"}}
        for path, header, count in [("lib/c/x.cpp", "a/x.hpp", 0), ("lib/a/x.cpp", "b/x.hpp", 1),
                                    ("lib/a/x.cpp", "../b/x.hpp", 1), ("lib/a/x.cpp", "llvm/IR/Module.h", 1),
                                    ("lib/jit/x.cpp", "llvm/IR/Module.h", 0), ("lib/a/x.hpp", "mpi.h", 1),
                                    ("lib/a/x.hpp", "boost/mpi.hpp", 1), ("tools/lqc/x.cpp", "mpi.h", 0),
                                    ("lib/c/d/x.cpp", "a/x.hpp", 0), ("lib/c/d/x.cpp", "c/x.hpp", 1)]:
            with self.subTest(path=path, header=header):
                self.assertEqual(count, len(list(violations(path, f'#include "{header}"', uses))))


if __name__ == "__main__":
    unittest.main()
