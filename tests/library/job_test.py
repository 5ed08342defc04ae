"""Runs small programs that a test writes."""
import tempfile
import unittest
from pathlib import Path

from harness import launch


class JobTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="lqc-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def job(self, main, declarations="", ranks=1, options=(), env=None):
        """The body of `main` starts on line 2 of job.chor."""
        source = f"location Root = 0; locations World = 0..; chor main() {{\n{main}\n}}\n{declarations}\n"
        (self.folder / "job.chor").write_text(source, encoding="utf-8")
        return launch.run([launch.BIN / "lqc", "sim", "-n", ranks, *options, "job.chor"], self.folder, env)

    def printed(self, *arguments, **keywords):
        outcome = self.job(*arguments, **keywords)
        self.assertEqual(0, outcome.status, outcome.stderr)
        return outcome.stdout.splitlines()

    def assert_stops(self, status, message, *arguments, **keywords):
        outcome = self.job(*arguments, **keywords)
        self.assertEqual(status, outcome.status, outcome.stderr)
        self.assertIn(message, outcome.stderr)
        return outcome
