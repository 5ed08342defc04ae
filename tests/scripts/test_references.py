"""The benchmarks leave out a row whose reference binary is missing, and hold one that is there to its own check."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from harness import launch


def compare_with(output):
    """With a stand-in for the stencil that prints `output`, or with none."""
    with tempfile.TemporaryDirectory() as folder:
        if output is not None:
            stencil = Path(folder, "stencil")
            stencil.write_text(f"#!/bin/sh\necho {output}\n")
            stencil.chmod(0o755)
        return subprocess.run([sys.executable, launch.ROOT / "cluster/bench/bench.py", "--quick", "kernel_stencil",
                               f"--build={launch.BIN.parent}", f"--references={folder}", f"--output={folder}"],
                              capture_output=True, text=True)


class References(unittest.TestCase):
    def test_a_missing_binary_is_named(self):
        job = compare_with(None)
        self.assertEqual(0, job.returncode, job.stderr)
        self.assertRegex(job.stdout, r"Left out.*kernel_stencil \(stencil\)")
        self.assertNotIn("| `kernel_stencil`", job.stdout)

    def test_one_that_validates_gets_a_row(self):
        job = compare_with("Solution validates")
        self.assertEqual(0, job.returncode, job.stderr)
        self.assertIn("| `kernel_stencil`", job.stdout)

    def test_one_that_does_not_fails_the_run(self):
        job = compare_with("ERROR: L1 norm")
        self.assertEqual(1, job.returncode)
        self.assertIn("Wrong or failed: kernel_stencil", job.stdout)


if __name__ == "__main__":
    unittest.main()
