"""A job that is stuck can be asked where it is, timed out, stopped and killed."""
import re
import signal
import unittest

from fault_test import NATIVE, FaultTest
from harness import launch

# Each rank is stuck in a different way. Only B ever goes on, once there is a file named `go`.
STUCK = """\
location A, B, C, D; locations Rest = 4..;
fn spin(start: int) -> int {
  var x = start;
  while x != 1 { x = x * 6 % 1_000_000 + 2; }
  x
}
fn doze() -> int {
  while !is_file("go") { sleep(0.02); }
  0
}
chor main() {
  let a = A.{ print("started"); spin(2) + 1 };
  let b = B.doze() ~> C;
  reduce(each {C, D}.1, sum, {C, D});
  a ~> B;
}
"""
WHEREABOUTS = [
    ("job.chor:4", "rank 0 (A): running local code"),
    ("job.chor:8", "rank 1 (B): running local code"),
    ("job.chor:13", "rank 2 (C): waiting for rank 1 (B)"),
    ("job.chor:14", "rank 3 (D): waiting in a barrier or collective of ranks 2, 3"),
    ("lqc", "rank 4 (Rest): finished, and waiting for the rest to finish")]
ONE_SLOW = """\
location A, B;
chor main() {
  let x = B.{ print("started"); while !is_file("go") { sleep(0.02); } 7 } ~> A;
  A.print(x);
}
"""


def notes(outcome):
    return re.findall(r"^(job.chor:\d+|lqc)(?::\d+)?: note: (.*)\n", outcome.stderr, re.M)


def by_rank(found):
    return sorted(found, key=lambda note: note[1])


class Signals(FaultTest):
    def started(self, *arguments, **options):
        job = self.start(*arguments, **options)
        job.wait_for(lambda so_far: so_far.stdout)
        return job

    def wait_until_it_waits(self, job, rank):
        def says_so(so_far):
            job.signal_rank(rank, signal.SIGUSR1)
            job.wait_for(lambda now: len(notes(now)) > len(notes(so_far)))
            return "waiting for" in notes(job.outcome())[-1][1]
        job.wait_for(says_so)

    def test_each_rank_says_where_it_is(self):
        for option, env in (("--jit=off", {}), ("--jit=on", {}), ("--jit=on", NATIVE)):
            with self.subTest(option=option, env=env):
                job = self.started(STUCK, option, ranks=5, env=env)

                # A rank may not be stuck yet, or may be compiling.
                def is_explained(so_far, job=job):
                    job.process.send_signal(signal.SIGUSR1)
                    job.wait_for(lambda now: len(notes(now)) == len(notes(so_far)) + 5)
                    return by_rank(notes(job.outcome())[-5:]) == WHEREABOUTS
                job.wait_for(is_explained)
                job.close()

    def test_a_job_carries_on_after_it_has_answered(self):
        job = self.started(ONE_SLOW, "--timeout=600", ranks=2)
        job.signal_rank(1, signal.SIGUSR1)
        job.wait_for(notes)
        (self.folder / "go").touch()
        self.assert_said_only(job.finish(), 0, "started\n7\n", r"job.chor:3:\d+: note: rank 1 \(B\): running")

    def test_a_time_out(self):
        outcome = self.start(ONE_SLOW, "--timeout=3", ranks=2).finish()
        self.assertEqual((1, "started\n"), (outcome.status, outcome.stdout))
        self.assertEqual([("job.chor:3", "rank 0 (A): waiting for rank 1 (B)"),
                          ("job.chor:3", "rank 1 (B): running local code")], by_rank(notes(outcome)))
        self.assertEqual(["lqc: error: the job did not finish within its time-out of 3 s"],
                         outcome.stderr.splitlines()[2:])

    def test_a_wrong_time_out(self):
        for text in ("0", "nan", "5m"):
            outcome = self.start(ONE_SLOW, f"--timeout={text}", ranks=1).finish()
            self.assert_said_only(outcome, 2, "", f".*`--timeout` takes a number of seconds.*`{text}`")

    def test_stopping_the_launcher(self):
        for number in (signal.SIGTERM, signal.SIGINT):
            with self.subTest(number):
                job = self.started(ONE_SLOW)
                # A rank that is not yet waiting has as good a claim to be the one that says where it was.
                for rank in (0, 2):
                    self.wait_until_it_waits(job, rank)
                answers = job.outcome().stderr
                job.process.send_signal(number)
                outcome = job.finish()
                if launch.IS_HYDRA:
                    # Once it has passed a signal on, Hydra counts only the ranks that it reaps before the last
                    # stream closes. That may be none, and then it gives the status 0 and says nothing.
                    told = "(?s:.*)BAD TERMINATION" if outcome.status else r"(\[mpiexec.*\n)*\Z"
                    self.assertRegex(outcome.stdout, rf"\Astarted\n{told}")
                else:
                    self.assertEqual((1, "started\n"), (outcome.status, outcome.stdout))
                # Hydra passes on the signal that it got.
                name = number.name if launch.IS_HYDRA else "SIGTERM"
                self.assertRegex(outcome.stderr.removeprefix(answers),
                                 rf"\Ajob.chor:3:\d+: error: rank 1 \(B\): stopped by {name} while running.*\n\Z")

    def test_ctrl_c_without_a_launcher(self):
        job = self.started('location A;\nchor main() { A.{ print("started"); sleep(60.0); }; }', ranks=None)
        job.process.send_signal(signal.SIGINT)
        self.assert_said_only(job.finish(), -signal.SIGINT, "started\n",
                              r"job.chor:2:\d+: error: rank 0 \(A\): stopped by SIGINT")

    def end_rank_1(self, number):
        job = self.started(ONE_SLOW)
        job.signal_rank(1, number)
        outcome = job.finish()
        if launch.IS_HYDRA:
            # Its status mixes the signals that ended the ranks, among them its own SIGKILL.
            self.assertNotEqual(0, outcome.status)
            self.assertRegex(outcome.stdout, r"(?s)\Astarted\n.*BAD TERMINATION")
        else:
            self.assertEqual(launch.Outcome(128 + number, "started\n", outcome.stderr), outcome)
            self.assertRegex(outcome.stderr, rf"process rank 1 .* exited on\ssignal {number:d}")
        return re.findall(r"error: (.*)", outcome.stderr)

    def test_a_rank_that_is_stopped_says_where_it_was(self):
        self.assertEqual(["rank 1 (B): stopped by SIGTERM while running local code"], self.end_rank_1(signal.SIGTERM))

    def test_a_rank_that_is_killed_is_named_by_the_launcher_alone(self):
        self.assertEqual([], self.end_rank_1(signal.SIGKILL))


if __name__ == "__main__":
    unittest.main()
