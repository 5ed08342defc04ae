"""The shipped script and the scaling sweep, through a Slurm of the test's own on two of its hosts."""
import csv
import os
import subprocess
import sys
import unittest

import testbed
from harness import launch
from harness.running import wait_until
from testbed import CLUSTER, JOB, ON_HOST, SHARED, expected_output, on_first_host

CONFIGURATION = f"""\
ClusterName=test
SlurmctldHost=node1
SlurmUser=root
AuthInfo=socket={SHARED}/munge.socket
StateSaveLocation={SHARED}/state
SlurmctldPidFile={SHARED}/slurmctld.pid
SlurmdPidFile=/run/local/slurmd.pid
SlurmdSpoolDir=/run/local/spool
TmpFS=/run/local
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
EnforcePartLimits=ALL
SlurmdParameters=config_overrides
NodeName=node[1-2] CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""
ENV = testbed.ENV | {"SLURM_CONF": str(SHARED / "slurm.conf")}
LOG = SHARED / "daemons.log"
LAUNCHERS = ("mpirun", "srun --mpi=pmix")
STUCK = """\
location A, B, C;
chor main() {
  B.{ print("started"); while !is_file("stop") { sleep(0.02); } 1 / 0 } ~> C;
  C.1 ~> A;
}
"""

PARENT = """\
location Last = 2;
chor main() {
  Last.{
    let child = run(["sh", "-c", "touch waiting; until [ -e stop ]; do sleep 0.05; done; lqc-run child.chor"]);
    print("{child.status} {trim(child.stdout)}{child.stderr}");
  };
}
"""

CAMPAIGN = """\
location Root = 0;
locations World = 0..;
fn square(n: int) -> int {
  while n == 9 && is_none(env("SLURM_RESTART_COUNT")) { sleep(0.05); }
  append_text("ran", "{n}\\n");
  n * n
}
chor main() { let squares = farm(Root.range(10), World, square); Root.print(sum(squares)); }
"""


def run(*command, env=None):
    return launch.run(on_first_host(*command), SHARED, ENV | (env or {}))


def start_daemon(host, command):
    with LOG.open("a") as log:
        daemon = subprocess.Popen([ON_HOST, host, f"exec {command}"], env=os.environ | ENV, stdout=log, stderr=log)
    unittest.addModuleCleanup(daemon.wait)
    unittest.addModuleCleanup(daemon.kill)


def setUpModule():
    (SHARED / "slurm.conf").write_text(CONFIGURATION)
    (SHARED / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    (SHARED / "munge.key").touch(0o600)
    (SHARED / "munge.key").write_bytes(os.urandom(128))
    start_daemon("node1", "munged --foreground " + " ".join(f"--{option}={SHARED}/munge.{name}" for option, name in (
        ("socket", "socket"), ("key-file", "key"), ("pid-file", "pid"), ("seed-file", "seed"))))
    wait_until((SHARED / "munge.socket").exists, LOG.read_text)
    start_daemon("node1", "slurmctld -D")
    wait_until(lambda: "UP" in run("scontrol", "ping").stdout, LOG.read_text)
    for host in ("node1", "node2"):
        start_daemon(host, "slurmd -D")
    wait_until(lambda: run("sinfo", "-h", "-o", "%D %t").stdout == "2 idle\n", LOG.read_text)


class BatchJob:
    def __init__(self, test, launcher, text, ranks, *options, env=None):
        (SHARED / "job.chor").write_text(text)
        submission = run("sbatch", "--parsable", f"--ntasks={ranks}", *options, CLUSTER / "job.slurm", "job.chor",
                         env={"LQC_LAUNCHER": launcher} | (env or {}))
        test.assertEqual(0, submission.status, submission.stderr)
        self.id = submission.stdout.strip()
        test.addCleanup(run, "scancel", self.id)

    def log(self, suffix):
        file = SHARED / f"lqc-{self.id}.{suffix}"
        return file.read_text() if file.exists() else ""

    def wait_for(self, condition):
        wait_until(condition, lambda: f"{self.log('out')}\n{self.log('err')}\n{LOG.read_text()}")

    def field(self, name):
        return run("squeue", "-h", "--states=all", "-j", self.id, "-O", name).stdout.strip()

    def finish(self):
        self.wait_for(lambda: self.field("state") in ("COMPLETED", "FAILED"))
        return launch.Outcome(os.waitstatus_to_exitcode(int(self.field("exit_code"))), self.log("out"), self.log("err"))


class Slurm(unittest.TestCase):
    maxDiff = None

    def test_a_job_on_two_nodes(self):
        for launcher in LAUNCHERS:
            with self.subTest(launcher):
                outcome = BatchJob(self, launcher, JOB, 4).finish()
                self.assertEqual(launch.Outcome(0, expected_output("node1", "node1", "node2", "node2"), ""), outcome)

    def test_a_job_that_is_asked_where_it_is_and_then_fails(self):
        for launcher in LAUNCHERS:
            with self.subTest(launcher):
                (SHARED / "stop").unlink(missing_ok=True)
                job = BatchJob(self, launcher, STUCK, 3)
                job.wait_for(lambda: job.log("out"))
                run("scancel", "--batch", "--signal=USR1", job.id)
                job.wait_for(lambda: job.log("err").count(": note: rank") == 3)
                (SHARED / "stop").touch()
                outcome = job.finish()
                self.assertNotEqual(0, outcome.status)
                self.assertEqual("started\n", outcome.stdout)
                self.assertRegex(outcome.stderr, r"job.chor:3:\d+: note: rank 1 \(B\): running local code")
                self.assertEqual(1, outcome.stderr.count("error: rank 1 (B): division by zero"), outcome.stderr)

    def test_a_child_may_be_an_mpi_program_and_is_not_hurt_by_the_warning(self):
        (SHARED / "child.chor").write_text('location A; locations All = 0..; chor main() { A.print(size(All)); }')
        for launcher in LAUNCHERS:
            with self.subTest(launcher):
                for name in ("waiting", "stop"):
                    (SHARED / name).unlink(missing_ok=True)
                job = BatchJob(self, launcher, PARENT, 3)
                job.wait_for((SHARED / "waiting").exists)
                run("scancel", "--batch", "--signal=USR1", job.id)
                job.wait_for(lambda: job.log("err").count(": note: rank") == 3)
                (SHARED / "stop").touch()
                outcome = job.finish()
                self.assertEqual((0, "0 1\n"), (outcome.status, outcome.stdout), outcome.stderr)

    def test_a_job_near_its_limit_is_requeued_and_resumes(self):
        for launcher in LAUNCHERS:
            with self.subTest(launcher):
                (SHARED / "ran").write_text("")
                job = BatchJob(self, launcher, CAMPAIGN, 3, "--time=3", env={"LQC_REQUEUE": "1"})
                journal = SHARED / f"lqc-{job.id}.journal"
                job.wait_for(lambda: journal.exists() and journal.read_text().count("\tdone\t") == 9
                             and job.field("timeleft") != "3:00")
                run("scancel", "--batch", "--signal=USR1", job.id)
                job.wait_for(lambda: job.field("state") == "PENDING")
                # Slurm would hold it for two minutes.
                run("scontrol", "update", f"JobId={job.id}", "StartTime=now+2")
                outcome = job.finish()
                self.assertEqual((0, "285\n"), (outcome.status, outcome.stdout), outcome.stderr)
                self.assertIn("goes back into the queue", outcome.stderr)
                self.assertEqual([str(n) for n in range(10)], sorted((SHARED / "ran").read_text().split()))

    def test_a_sweep_keeps_the_counts_that_fit(self):
        (SHARED / "timed.chor").write_text(
            'location A; locations All = 0..; chor main() { A.print("seconds = {12 / size(All)}"); }')
        outcome = run(sys.executable, CLUSTER / "scaling.py", "--ranks=1,2,64", "--repeats=1", "--sbatch=--nodes=1",
                      "--launcher=srun --mpi=pmix", "timed.chor")
        self.assertEqual(1, outcome.status, outcome.stderr)
        self.assertIn("No result for 64 ranks", outcome.stderr)
        rows = csv.DictReader((SHARED / "scaling/scaling.csv").read_text().splitlines())
        self.assertEqual([("1", "1"), ("2", "2")], [(row["ranks"], row["speedup"]) for row in rows])


if __name__ == "__main__":
    testbed.main(["munged", "slurmctld", "slurmd", "sbatch"])
