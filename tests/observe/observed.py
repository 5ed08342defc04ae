"""Runs a job in a scratch folder, in the simulator or under MPI."""
import tempfile
import unittest
from pathlib import Path

from harness import launch


def sim(ranks):
    return [launch.BIN / "lqc", "sim", "-n", str(ranks)]


def mpi(ranks):
    return [*launch.mpirun(ranks), launch.BIN / "lqc-run"]


class ObservedTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write_job(self, text):
        (self.folder / "job.chor").write_text(text, encoding="utf-8")

    def run_job(self, text, *command, status=0, env=None):
        self.write_job(text)
        outcome = launch.run([*command, "job.chor"], cwd=self.folder, env=env)
        self.assertEqual(status, outcome.status, outcome.stderr)
        return outcome
