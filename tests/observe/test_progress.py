"""The progress of a farm: a bar for someone at a prompt, and lines for a log."""
import contextlib
import os
import pty
import subprocess
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import launch
from observed import ObservedTest, mpi, sim

# Two ranks work under MPI, and in the simulator they take turns: either way it lasts over 1.5 s.
JOB = """\
location Root = 0;
locations World = 0..;
param tasks: int = 32;
chor main() {
  let done = farm(Root.range(0, tasks), World, World.(|task: int| sleep(0.1)));
  Root.print("finished");
}
"""
BAR = r"farm \[#+ *\] \d+/32 tasks \(\d+%\), [\d.]+/s, .* left\x1b\[K\r"
LOG = r"\A(lqc: farm of rank 0: \d+/32 tasks .* (left|s)\n)+lqc: farm of rank 0: 32/32 tasks \(100%\), .* took .*\n\Z"


class Progress(ObservedTest):
    def on_terminal(self, command):
        """All that a terminal gets which has both streams."""
        master, terminal = pty.openpty()
        self.addCleanup(os.close, master)
        with subprocess.Popen(["timeout", "60", *command], cwd=self.folder, stdin=subprocess.DEVNULL, stdout=terminal,
                              stderr=terminal, env=os.environ | launch.MPI_ENV | {"TERM": "xterm"}):
            os.close(terminal)
            shown = b""
            with contextlib.suppress(OSError):
                while block := os.read(master, 4096):
                    shown += block
        return shown.decode()

    def in_log(self, command):
        outcome = launch.run(command, cwd=self.folder)
        self.assertEqual((0, "finished\n"), (outcome.status, outcome.stdout), outcome.stderr)
        return outcome.stderr

    def test_who_sees_what(self):
        self.write_job(JOB)
        erased_bar = rf"{BAR}(\x1b\[K|farm .* took .*\r)*\x1b\[Kfinished\r+\n(\x1b\[K)*\Z"
        plain = r"\Afinished\r+\n\Z"
        cases = [(self.on_terminal, [*mpi(2), "job.chor"], erased_bar),
                 (self.on_terminal, [*sim(1), "job.chor"], erased_bar),
                 (self.on_terminal, [*mpi(2), "--progress=off", "job.chor"], plain),
                 (self.on_terminal, [*sim(2), "job.chor", "--tasks=0"], plain),
                 (self.in_log, [*mpi(2), "--progress", "job.chor"], LOG),
                 (self.in_log, [*sim(2), "--progress", "job.chor"], LOG),
                 (self.in_log, [*mpi(2), "job.chor"], r"\A\Z")]
        with ThreadPoolExecutor(len(cases)) as pool:
            runs = [pool.submit(run, command) for run, command, _ in cases]
        for (_, command, pattern), run in zip(cases, runs):
            with self.subTest(command=command):
                self.assertRegex(run.result(), pattern)


if __name__ == "__main__":
    unittest.main()
