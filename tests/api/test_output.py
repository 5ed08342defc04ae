"""What hosts and Fortran externs print into a file keeps its place among lqc's lines, and outlives a failure."""
import tempfile
import unittest
from pathlib import Path

from harness import launch
from test_hosts import BUILT, needs_fortran

STOPPING = """\
location A, B; extern fn say(n: int); extern fn give_up(way: int); param way: int = 0;
chor main() { A.{ say(1); print("lqc"); say(2); give_up(way); }; }
"""


class Output(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def run_into_files(self, *command):
        """Gives the outcome, and the lines of rank 0."""
        wrapper = ["sh", "-c", 'exec "$@" >"out$PMIX_RANK"', "-"]
        outcome = launch.run([*launch.mpirun(2), *wrapper, *command], cwd=self.folder)
        return outcome, (self.folder / "out0").read_text().splitlines()

    def test_cpp_streams_that_are_not_synchronised(self):
        outcome, lines = self.run_into_files(BUILT / "scenario_host", "output")
        self.assertEqual((1, ["host", "lqc", "callback 1", "lqc again", "callback 2", "host again"]),
                         (outcome.status, lines), outcome.stderr)

    @needs_fortran
    def test_a_fortran_host(self):
        for status, arguments in enumerate(([], ["fail"])):
            with self.subTest(arguments):
                outcome, lines = self.run_into_files(BUILT / "fortran_output", *arguments)
                self.assertEqual((status, ["host", "inf", "callback 1", "lqc again", "within", "item", "host again"]),
                                 (outcome.status, lines), outcome.stderr)

    @needs_fortran
    def test_a_fortran_extern_that_stops(self):
        (self.folder / "job.chor").write_text(STOPPING)
        for way, status in enumerate((0, 2)):
            with self.subTest(way):
                outcome, lines = self.run_into_files(
                    launch.BIN / "lqc-run", f"--plugin={BUILT}/fortran_plugin.so", "job.chor", f"--way={way}")
                self.assertEqual((1, ["said 1", "lqc", "said 2"]), (outcome.status, lines), outcome.stderr)
                self.assertRegex(outcome.stderr, rf"job.chor:2:49: error: rank 0 \(A\): .*`give_up`.* status {status}")
                self.assertEqual("logged\n", (self.folder / "log.txt").read_text())
                (self.folder / "log.txt").unlink()


if __name__ == "__main__":
    unittest.main()
