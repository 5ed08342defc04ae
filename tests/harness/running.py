"""A job that a test watches and signals while it runs."""
import contextlib
import os
import signal
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

from harness import launch

# It only tells a hang from a slow machine, and is less than the minute for which stuck programs sleep.
SECONDS_ALLOWED = 40


def wait_until(condition, describe):
    deadline = time.monotonic() + SECONDS_ALLOWED
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"still waiting after {SECONDS_ALLOWED} s: {describe()}")
        time.sleep(0.02)
    return result


class Running:
    """Every process that the command starts inherits a mark, by which any that outlives it is found."""

    def __init__(self, test, command, cwd, env=None):
        self.mark = uuid.uuid4().hex
        self.files = [tempfile.NamedTemporaryFile("ab") for _ in range(2)]
        self.process = subprocess.Popen(
            [str(word) for word in command], cwd=cwd, stdin=subprocess.DEVNULL, stdout=self.files[0],
            env=os.environ | launch.MPI_ENV | (env or {}) | {"LQC_TEST_MARK": self.mark}, stderr=self.files[1],
            start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        test.addCleanup(self.close)

    def outcome(self):
        return launch.Outcome(self.process.poll(), *(Path(f.name).read_text(errors="replace") for f in self.files))

    def processes(self):
        """The environment of each, by its id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                environment = (folder / "environ").read_bytes().decode(errors="replace").split("\0")
                if f"LQC_TEST_MARK={self.mark}" in environment:
                    found[int(folder.name)] = environment
        return found

    def ranks(self):
        """The process id of each, by its rank."""
        return {int(entry.partition("=")[2]): pid for pid, environment in self.processes().items()
                for entry in environment if entry.startswith(f"{launch.RANK_VARIABLE}=")}

    def signal_rank(self, rank, number):
        os.kill(self.ranks()[rank], number)

    def wait_for(self, condition):
        """`condition` is given the outcome so far."""
        wait_until(lambda: condition(self.outcome()), self.outcome)

    def finish(self):
        """The job must end in time, and leave no process behind."""
        wait_until(lambda: self.process.poll() is not None and not self.processes(),
                   lambda: (self.outcome(), list(self.processes())))
        return self.outcome()

    def close(self):
        for pid in self.processes():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.process.wait()
        for file in self.files:
            file.close()
