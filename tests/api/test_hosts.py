"""The example hosts print the right numbers, and a failure inside a call ends the job as promised."""
import unittest

from harness import launch

EXAMPLES = launch.ROOT / "apps/hosts"
BUILT = launch.BIN.parent / "tests/bin"
needs_fortran = unittest.skipUnless((BUILT / "mean_fortran").exists(), "there is no Fortran compiler for MPI")


def host(ranks, name, *arguments, env=None):
    return launch.run([*launch.mpirun(ranks), BUILT / name, *arguments], cwd=EXAMPLES, env=env)


class Examples(unittest.TestCase):
    def check(self, name, expected):
        for ranks in (1, 3):
            with self.subTest(ranks=ranks):
                self.assertEqual(launch.Outcome(0, expected, ""), host(ranks, name))

    # These two were computed apart from the hosts, serially in Python.
    def test_heat(self):
        self.check("heat", "sweeps = 1690\nprobe = 93.526556067333\nsame = true\n")

    if launch.build_setting("LQC_WITH_BOOST_MPI") != "OFF":
        def test_shots(self):
            self.check("shots", "degrees = 40\nrange = 137.64\n")

    # The sum of x * x over the sum of x, for x from 1 to n, is (2 n + 1) / 3.
    def test_c(self):
        self.check("mean_c", "mean = 67.000000\n")

    @needs_fortran
    def test_fortran(self):
        self.check("mean_fortran", "mean = 67.000000\n")


class Failures(unittest.TestCase):
    def check(self, outcome, message):
        self.assertEqual((1, message + "\n"), (outcome.status, outcome.stderr))
        self.assertIn(f"handler: {message}\n", outcome.stdout)

    def test_a_failure_names_its_rank_and_line(self):
        self.check(host(3, "scenario_host", "index"),
                   "<text>:3:35: error: rank 1 (B): index 9 is out of range for length 2")

    def test_an_exception_from_a_host_function(self):
        start = "<text>:4:34: error: rank 1 (B): the host function `risky` failed: "
        self.check(host(3, "scenario_host", "exception", env={"LQC_JIT_THRESHOLD": "0"}), start + "the mesh is torn")
        self.check(host(2, "scenario_host", "other-exception"),
                   start + "it threw something that is not a std::exception")

    def test_a_failure_on_one_communicator_ends_the_whole_job(self):
        self.check(host(4, "scenario_host", "pairs"), "<text>:4:34: error: rank 1 (B): the host function `risky` "
                   "failed: the mesh is torn\n  on rank 3 of MPI_COMM_WORLD")

    def test_the_same_failure_everywhere_is_printed_once(self):
        outcome = host(6, "scenario_host", "everywhere")
        self.assertEqual((1, 1), (outcome.status, outcome.stderr.count("all at once")), outcome.stderr)

    def test_a_wrong_call_without_checks_ends_the_job(self):
        self.check(host(2, "scenario_host", "unchecked"),
                   "lqc: error[bad-call]: argument 1 (`i`) of `index`: expected `int`, found a string (on rank 1)")

    def test_check_replicas_finds_a_function_that_is_not_pure(self):
        outcome = host(2, "scenario_host", "replicas")
        self.assertEqual(1, outcome.status)
        self.assertRegex(outcome.stderr, r"\A<text>:10:\d+: error: rank \d \(\w\): replicas differ: this condition is")
        self.assertIn("handler: <text>:10:", outcome.stdout)
        self.assertEqual(0, host(2, "scenario_host", "unchecked-replicas").status)

    def test_a_host_function_that_exits(self):
        self.check(host(2, "scenario_host", "callback-exits"), "<text>:4:34: error: rank 1 (B): extern `risky` ended "
                   "the process before the job had finished, by exit or STOP with status 0")

    def test_the_handler_may_exit(self):
        self.assertEqual(7, host(2, "scenario_host", "handler-exits").status)

    def test_exit_ends_the_host_too(self):
        for status in (0, 5):
            outcome = host(2, "scenario_host", "exit", status)
            self.assertEqual((status, ["rank 0", "rank 1"], ""),
                             (outcome.status, sorted(outcome.stdout.splitlines()), outcome.stderr))

    def test_objects_outlive_mpi(self):
        outcome = host(2, "scenario_host", "lifetime")
        self.assertEqual((0, ""), (outcome.status, outcome.stderr))
        for text in ("MPI_Init has not been called", "MPI_Finalize has been called"):
            self.assertEqual(2, outcome.stdout.count(text), outcome.stdout)


@needs_fortran
class FortranModule(unittest.TestCase):
    def test_values(self):
        self.assertEqual(launch.Outcome(0, "", ""), host(2, "fortran_test"))

    def test_arrays_with_their_shape(self):
        self.assertEqual(launch.Outcome(0, "", ""), host(1, "fortran_arrays"))

    def test_a_callback_may_fail(self):
        outcome = host(1, "fortran_arrays", "fail")
        self.assertEqual(1, outcome.status)
        self.assertIn("the host function `refuse` failed: not today", outcome.stderr)

    def test_the_failure_handler(self):
        outcome = host(2, "fortran_test", "fail")
        self.assertEqual(1, outcome.status)
        self.assertRegex(outcome.stdout, r"handler: <text>:1:\d+: error: rank 1 \(B\): index 7")


if __name__ == "__main__":
    unittest.main()
