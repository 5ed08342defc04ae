"""A failure or a Ctrl-C ends a script's job as promised, and the example resumes."""
import signal
import sys
import tempfile
import unittest
from pathlib import Path

from harness import launch

SCENARIOS = Path(__file__).with_name("scenarios.py")
# mpirun otherwise waits a second before it kills, and a lone rank starts a daemon that outlives it.
QUICK = {"OMPI_MCA_odls_base_sigkill_timeout": "0", "OMPI_MCA_ess_singleton_isolated": "1", "PYTHONUNBUFFERED": ""}


def script(ranks, *words):
    """One rank runs with no launcher, so its output goes to a pipe, which Python buffers."""
    return launch.run([*(launch.mpirun(ranks) if ranks > 1 else []), sys.executable, "-B", *words], env=QUICK,
                      seconds=40)


class Endings(unittest.TestCase):
    def check(self, ranks, scenario, status, pattern):
        outcome = script(ranks, SCENARIOS, scenario)
        self.assertEqual(status, outcome.status, outcome)
        self.assertRegex(outcome.stderr, f"(?s){pattern}")
        return outcome.stdout

    def test_an_exception_has_its_chor_line_and_its_traceback(self):
        printed = self.check(
            2, "exception_in_a_task", 1,
            r"\A<text>:3:53: error: rank 1 \(Rest\): the host function `risky` failed: Traceback .*"
            r"in exception_in_a_task\n.*in tear\n.*"
            r"\nValueError: the mesh is torn \(in task 0 of the farm, which is 5\)")
        self.assertIn("handler: ", printed)

    def test_an_exit_in_a_callback_is_a_failure(self):
        self.check(2, "exit_while_another_finishes", 1, r"\A<text>:4:\d+: error: .*\nSystemExit: 0\n\Z")

    def test_a_wrong_result_and_what_was_printed_before(self):
        printed = self.check(1, "wrong_result", 1, "<text>:5:32: error: .* its result is wrong: expected `int`, "
                             "found the str 'five'")
        self.assertEqual(["before", "lqc", "callback"], printed.splitlines()[:3])

    def test_an_uncaught_exception_leaves_no_rank_waiting(self):
        self.check(2, "uncaught", 1, "ValueError: the mesh is torn")

    def test_ctrl_c_while_a_rank_waits(self):
        self.check(2, "interrupt_in_a_wait", 128 + signal.SIGINT,
                   r"\A<text>:6:\d+: error: rank 0: stopped by SIGINT\nTraceback.*in call\n.*KeyboardInterrupt")

    def test_ctrl_c_in_native_code(self):
        self.check(1, "interrupt_in_native_code", -signal.SIGINT, r"\A<text>:7:\d+: error: rank 0: stopped by SIGINT")

    def test_ctrl_c_in_a_callback(self):
        self.check(1, "interrupt_in_a_callback", 1, r"\A<text>:5:32: error: .*\nKeyboardInterrupt\n")
        self.check(1, "interrupt_that_is_swallowed", -signal.SIGINT,
                   r"\A<text>:7:\d+: error: rank 0: stopped by SIGINT")

    def test_signals_that_end_nothing_and_objects_that_outlive_mpi(self):
        printed = self.check(1, "lifetime", 0, r"\A\Z")
        self.assertEqual(["lqc", "callback", "lqc again", "interrupted outside a call", "own handler",
                          *2 * ["lqc: error[usage]: MPI_Finalize has been called"]], printed.splitlines())


class Example(unittest.TestCase):
    def test_it_finds_the_wave_and_resumes(self):
        with tempfile.TemporaryDirectory() as folder:
            journal = Path(folder, "journal")

            def check(ranks, starts, computed):
                outcome = script(ranks, launch.ROOT / "apps/hosts/fit.py", f"--starts={starts}", f"--journal={journal}")
                expected = f"computed = {computed} of {starts}\nerror = 0.05\ndecay = 0.3\nfrequency = 7.0\n"
                self.assertEqual((0, expected), (outcome.status, outcome.stdout), outcome.stderr)

            check(2, 20, 20)
            # As a kill leaves it: five records are missing, and one more is cut short.
            journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:-5])[:-9])
            check(1, 24, 6 + 4)


if __name__ == "__main__":
    unittest.main()
