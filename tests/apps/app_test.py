"""Runs the programs in apps/ under mpirun."""
import tempfile
import unittest
from pathlib import Path

from harness import launch

RANKS = (1, 2, 3, 8)


class AppTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="lqc-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def finish(self, tool, app, status, params):
        options = [f"--{name}={value}" for name, value in params.items()]
        outcome = launch.run([*tool, launch.ROOT / f"apps/{app}.chor", *options], self.folder, seconds=240)
        self.assertEqual(status, outcome.status, f"{tool} {app} {options}\n{outcome.stderr}")
        return outcome

    def values(self, tool, app, status, params):
        return dict(line.split(" = ") for line in self.finish(tool, app, status, params).stdout.splitlines())

    def mpi(self, ranks, app, status=0, **params):
        """The `name = value` lines that the app prints."""
        return self.values([*launch.mpirun(ranks), launch.BIN / "lqc-run"], app, status, params)

    def sim(self, ranks, app, status=0, **params):
        """The same without a launch, for the many small cases."""
        return self.values([launch.BIN / "lqc", "sim", "-n", ranks], app, status, params)

    def assert_refused(self, app, message, ranks=2, status=1, **params):
        self.assertIn(message, self.finish([launch.BIN / "lqc", "sim", "-n", ranks], app, status, params).stderr)

    def assert_close(self, expected, printed, relative):
        self.assertAlmostEqual(expected, float(printed), delta=abs(expected) * relative)
