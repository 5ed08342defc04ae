"""Runs jobs with a journal. A task says `ran ...` on standard error, so a test can see which were run."""
import re
import tempfile
import unittest
import zlib
from pathlib import Path

from harness import launch

PLACES = "location Root = 0;\nlocations World = 0..;\n"


def record(*fields):
    text = "\t".join(fields).encode()
    return b"%08x\t%s\n" % (zlib.crc32(text), text)


def tasks_run(outcome):
    return sorted(re.findall(r"^ran (.*)$", outcome.stderr, re.M))


class JournalTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="lqc-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.journal = self.folder / "job.journal"

    def write(self, text, places=PLACES):
        (self.folder / "job.chor").write_text(places + text)

    def command(self, *params, ranks=3, options=(), mpi=False):
        tool = [*launch.mpirun(ranks), launch.BIN / "lqc-run"] if mpi else [launch.BIN / "lqc", "sim", "-n", ranks]
        return [*tool, "--journal=job.journal", *options, "job.chor", *params]

    def run_job(self, *params, status=0, **how):
        outcome = launch.run(self.command(*params, **how), self.folder)
        self.assertEqual(status, outcome.status, outcome.stderr)
        return outcome

    def show(self, *options, status=0):
        outcome = launch.run([launch.BIN / "lqc", "journal", *options, self.journal], self.folder)
        self.assertEqual(status, outcome.status, outcome.stderr)
        return outcome

    def lines(self):
        return self.journal.read_bytes().splitlines(keepends=True)
