"""Jobs over TCP between three hosts, of which only the first has the job file."""
import re
import unittest

import testbed
from harness import launch
from harness.running import Running
from testbed import CLUSTER, FIRST_HOST_ONLY, JOB, expected_output, on_first_host, shell

RUN = launch.BIN / "lqc-run"
RING = """\
location A, B, C;
chor main() {
  A.1 ~> B ~> C ~> A;
  A.print("connected");
  while {A, B, C}.true {
    let x = A.{ sleep(0.01); 1 } ~> B;
    let y = B.x ~> C;
    C.y ~> A;
  }
}
"""


class Hosts(unittest.TestCase):
    maxDiff = None

    def start(self, text, *command, env=None):
        (FIRST_HOST_ONLY / "job.chor").write_text(text)
        return Running(self, on_first_host(*command), FIRST_HOST_ONLY, testbed.ENV | (env or {}))

    def start_on_each(self, text, *options):
        return self.start(text, "mpirun", "--host", "node1,node2,node3", RUN, *options, "job.chor")

    def test_the_host_file(self):
        job = self.start(JOB, "mpirun", "--hostfile", CLUSTER / "hostfile", RUN, "job.chor")
        hosts = ["node1", "node1", "node2", "node2", "node3", "node3"]
        self.assertEqual(launch.Outcome(0, expected_output(*hosts), ""), job.finish())

    def test_the_pbs_script_with_the_variables_that_pbs_would_set(self):
        (FIRST_HOST_ONLY / "nodes").write_text("node1\nnode3\nnode3\n")
        job = self.start(JOB, "bash", CLUSTER / "job.pbs", env={
            "PBS_O_WORKDIR": str(FIRST_HOST_ONLY), "PBS_NODEFILE": "nodes", "LQC_ARGS": "--jit=off job.chor"})
        self.assertEqual(launch.Outcome(0, expected_output("node1", "node3", "node3"), ""), job.finish())

    def test_a_file_that_another_host_lacks(self):
        outcome = self.start_on_each(f"""location A, B, C;
chor main() {{ let n = A.len(read_text("{FIRST_HOST_ONLY}/job.chor")) ~> C;
  C.{{ print(n > 0); len(read_text("{FIRST_HOST_ONLY}/job.chor")) }} ~> A; }}""").finish()
        self.assertEqual((1, "true\n"), (outcome.status, outcome.stdout))
        self.assertRegex(outcome.stderr, r"\Ajob.chor:3:\d+: error: rank 2 \(C\): cannot read .*: No such file.*\n\Z")

    def time_out_after(self, cut, mend):
        job = self.start_on_each(RING, "--timeout=2")
        job.wait_for(lambda so_far: so_far.stdout)
        try:
            for line in cut:
                shell(line)
            job.wait_for(lambda so_far: so_far.status is not None and not job.ranks())
        finally:
            # mpirun's daemon on a host that is cut off ends when it learns that mpirun has gone.
            for line in mend:
                shell(line)
        outcome = job.finish()
        self.assertEqual((1, "connected\n"), (outcome.status, outcome.stdout), outcome.stderr)
        self.assertEqual(1, outcome.stderr.count("error: the job did not finish within its time-out"), outcome.stderr)
        return sorted(re.findall(r"job.chor:(\d+):\d+: note: (.*)", outcome.stderr))

    def test_a_time_out_with_the_link_between_two_hosts_cut(self):
        ports = [f"ip link set {host} type bridge_slave isolated" for host in ("node2", "node3")]
        notes = self.time_out_after([f"{port} on" for port in ports], [f"{port} off" for port in ports])
        self.assertEqual(3, len(notes), notes)
        self.assertIn(("8", "rank 0 (A): waiting for rank 2 (C)"), notes)

    def test_a_time_out_with_a_host_cut_off_from_the_launcher_too(self):
        notes = self.time_out_after(["ip link set node3 nomaster"], ["ip link set node3 master switch"])
        self.assertIn(("8", "rank 0 (A): waiting for rank 2 (C)"), notes)


if __name__ == "__main__":
    testbed.main()
