"""Batching hides no finding from tools/lint.py."""
import json
import shutil
import tempfile
import unittest
from pathlib import Path

from harness import launch

SOURCES = {
    "shared.hpp": "#pragma once\nint FaultInHeader();\n",
    "first.cpp": '#include "shared.hpp"\nint fine() { return 0; }\n',
    "second.cpp": "int* fault_in_batch() { return 0; }\n",
    "clash_a.cpp": "static int same() { return 1; }\nint one() { return same(); }\n",
    "clash_b.cpp": "static int same() { return 2; }\nint FaultAfterClash() { return same(); }\n",
    "unbuilt.cpp": "int FaultInUnbuiltFile();\n",
}
TARGETS = {"first.cpp": "a", "second.cpp": "a", "clash_a.cpp": "b", "clash_b.cpp": "b"}


@unittest.skipUnless(shutil.which("clang-tidy-19") and shutil.which("clang-format-19"), "the linters are not installed")
class Lint(unittest.TestCase):
    def test_seeded_faults_are_reported(self):
        with tempfile.TemporaryDirectory() as scratch:
            root = Path(scratch).resolve()
            (root / "tools").mkdir()
            for name in ("tools/lint.py", ".clang-tidy", ".clang-format"):
                shutil.copy(launch.ROOT / name, root / name)
            for name, text in SOURCES.items():
                (root / name).write_text(text)
            (root / "compile_commands.json").write_text(json.dumps([
                {"file": f"{root}/{name}", "command": f"c++ -std=c++20 -o {target}.dir/{name}.o -c {root}/{name}"}
                for name, target in TARGETS.items()]))
            launch.run(["git", "init", root])
            outcome = launch.run([root / "tools/lint.py", "--build=.", *SOURCES], root)
        self.assertEqual(1, outcome.status)
        self.assertEqual(["clash_b.cpp:2:5:", "second.cpp:1:32:", "shared.hpp:2:5:", "unbuilt.cpp:1:5:"],
                         [line.split()[0] for line in outcome.stdout.splitlines() if ": error: " in line])


if __name__ == "__main__":
    unittest.main()
