"""The programs that `run` starts end with their job, and not before."""
import os
import signal
import unittest

from fault_test import FaultTest
from harness.launch import Outcome
from harness.running import wait_until

PROGRAM = 'location A; chor main() { A.print(run(["sh", "-c", "%s"]).status); }'
# One descendant detaches itself, and all ignore a polite request.
STUBBORN = "trap '' TERM; (setsid sleep 600 &); sleep 600 & touch started; wait"


class Children(FaultTest):
    def started(self, script, **how):
        job = self.start(PROGRAM % script, **how)
        wait_until((self.folder / "started").exists, job.outcome)
        return job

    def test_a_question_to_the_ranks_does_not_hurt_them(self):
        job = self.started("touch started; until [ -e stop ]; do sleep 0.02; done", ranks=1)
        job.process.send_signal(signal.SIGUSR1)
        job.wait_for(lambda outcome: "note: rank 0" in outcome.stderr)
        (self.folder / "stop").touch()
        outcome = job.finish()
        self.assertEqual((0, "0\n"), (outcome.status, outcome.stdout))

    def test_they_end_with_a_rank_that_is_killed(self):
        job = self.started(STUBBORN, ranks=1)
        job.signal_rank(0, signal.SIGKILL)
        self.assertNotEqual(0, job.finish().status)

    def test_they_end_with_a_job_that_has_no_launcher(self):
        job = self.started(STUBBORN, ranks=1, engine="sim")
        os.killpg(job.process.pid, signal.SIGKILL)
        self.assertEqual(-signal.SIGKILL, job.finish().status)

    def test_a_helper_is_not_waited_for_and_ends_with_the_job(self):
        self.assertEqual(Outcome(0, "3\n", ""), self.start(PROGRAM % "sleep 600 & exit 3", ranks=1).finish())

    def test_with_sigchld_ignored(self):
        job = self.start(PROGRAM % "exit 3", ranks=1, engine="sim", wrapper=["env", "--ignore-signal=CHLD"])
        self.assertEqual(Outcome(0, "3\n", ""), job.finish())


if __name__ == "__main__":
    unittest.main()
