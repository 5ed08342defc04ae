"""Runs commands under a time limit, with MPI traffic kept on this machine."""
import contextlib
import os
import re
import shutil
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("LQC_BIN", ROOT / "build/release/bin")).resolve()
MPI_ENV = dict(line.split("=", 1) for line in (ROOT / "tools/loopback.env").read_text().split())
GRACE_SECONDS = 3


@dataclass
class Outcome:
    status: int | None  # None after a time-out
    stdout: str
    stderr: str


def build_setting(name):
    """A variable of the CMake cache. None if there is no such variable, or the tools are not in a build folder."""
    cache = BIN.parent / "CMakeCache.txt"
    found = cache.exists() and re.search(rf"^{name}:\w+=(.*)$", cache.read_text(), re.M)
    return found[1] if found else None


MPIEXEC = os.environ.get("LQC_MPIEXEC") or build_setting("MPIEXEC_EXECUTABLE") or "mpirun"
IS_HYDRA = Path(shutil.which(MPIEXEC) or MPIEXEC).resolve().name == "mpiexec.hydra"
RANK_VARIABLE = "PMI_RANK" if IS_HYDRA else "PMIX_RANK"


def mpirun(ranks):
    """The start of a command, which may have more ranks than there are cores."""
    options = ["-genv", "LD_PRELOAD", f"{BIN.parent}/tests/bin/yield_when_idle.so"] if IS_HYDRA else ["--oversubscribe"]
    return [MPIEXEC, *options, "-n", str(ranks)]


def end_group(process):
    """Asks before it kills: the ranks have groups of their own, and only mpirun can end them."""
    with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
        os.killpg(process.pid, signal.SIGTERM)
        process.wait(GRACE_SECONDS)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


def run(command, cwd=None, env=None, seconds=60):
    # The `sanitize` preset turns leak detection off, because Open MPI leaks. `lqc` has no MPI.
    if command[0] == BIN / "lqc":
        env = {"LSAN_OPTIONS": "detect_leaks=1"} | (env or {})
    with subprocess.Popen([str(word) for word in command], cwd=cwd, env=os.environ | MPI_ENV | (env or {}),
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          start_new_session=True) as process:
        try:
            streams = process.communicate(timeout=seconds)
            status = process.returncode
        except subprocess.TimeoutExpired as expired:
            end_group(process)
            streams, status = (expired.stdout or b"", expired.stderr or b""), None
        except KeyboardInterrupt:
            end_group(process)
            raise
    return Outcome(status, *(stream.decode(errors="replace") for stream in streams))
