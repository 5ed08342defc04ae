"""Starts jobs under mpirun. `finish` fails unless one ends by itself and leaves no process behind."""
import re
import tempfile
import unittest
from pathlib import Path

from harness import launch
from harness.running import Running

PLUGIN = f"--plugin={launch.BIN.parent}/tests/bin/faults_plugin.so"
UNRULY = f"--plugin={launch.BIN.parent}/tests/bin/unruly_plugin.so"
NATIVE = {"LQC_JIT_THRESHOLD": "0"}


class FaultTest(unittest.TestCase):
    maxDiff = None

    def start(self, text, *options, params=(), ranks=3, env=None, wrapper=(), engine="mpi"):
        """With no `ranks` there is no launcher. Each rank's command starts with `wrapper`."""
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        (self.folder / "job.chor").write_text(text)
        launcher = launch.mpirun(ranks) if ranks and engine == "mpi" else []
        tool = [launch.BIN / "lqc-run"] if engine == "mpi" else [launch.BIN / "lqc", engine, "-n", ranks]
        command = [*launcher, *wrapper, *tool, *options, "job.chor", *params]
        return Running(self, command, self.folder, env)

    def assert_said_only(self, outcome, status, printed, message):
        """`message` matches the first line. The rest may only be its details, which are indented."""
        self.assertEqual((status, printed), (outcome.status, outcome.stdout), outcome.stderr)
        self.assertRegex(outcome.stderr, re.compile(rf"\A{message}.*\n( .*\n)*\Z"))
