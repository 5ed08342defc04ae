"""The extension's stub matches it. The rest of the package has hints, which tools/lint.py checks against that stub."""
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

from harness import launch

# pybind11 gives every class a metaclass, and an `__init__` even if it has no constructor.
ALLOWED = r"""lqc\._native\.(Memory|Program|Runtime)
lqc\._native\.(Memory|Program)\.__init__
"""


class Stubs(unittest.TestCase):
    def test_stubtest(self):
        with tempfile.TemporaryDirectory() as folder:
            # With the stub alone, mypy need not read NumPy's.
            stubs = Path(folder, "stubs/lqc")
            stubs.mkdir(parents=True)
            (stubs / "__init__.pyi").touch()
            shutil.copy(launch.ROOT / "lib/python/lqc/_native.pyi", stubs)
            Path(folder, "allowed").write_text(ALLOWED)
            outcome = launch.run([sys.executable, "-B", "-m", "mypy.stubtest", "--allowlist=allowed", "lqc._native"],
                                 cwd=folder, env={"MYPYPATH": str(stubs.parent)})
        self.assertEqual(0, outcome.status, outcome)
        self.assertIn("Success: no issues found in 1 module", outcome.stdout)


if __name__ == "__main__":
    unittest.main()
