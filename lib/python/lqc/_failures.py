"""Errors, tracebacks, and ending a job that a script can no longer finish."""
from __future__ import annotations

import contextlib
import functools
import os
import signal
import sys
import time
import traceback
from types import TracebackType
from typing import Any


class Error(RuntimeError):
    """A mistake that was found before a program ran. `code` is a diagnostic code, such as "bad-call"."""
    __module__ = "lqc"

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, str(self))


def _script_frames() -> list[traceback.FrameSummary]:
    return [frame for frame in traceback.extract_stack()
            if os.path.dirname(frame.filename) != os.path.dirname(__file__)]


def describe_exception(error: BaseException, trace: TracebackType | None) -> bytes:
    """Of a callback. It starts with the frames that led to the call, as if the exception had gone through them."""
    report = traceback.TracebackException(type(error), error, trace)
    report.stack[:0] = _script_frames()
    return "".join(report.format()).rstrip("\n").replace("\0", "\\0").encode(errors="backslashreplace")


def report_interrupt() -> None:
    with contextlib.suppress(Exception):
        sys.stdout.flush()
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(_script_frames()), "KeyboardInterrupt\n"]
    os.write(2, "".join(lines).encode(errors="backslashreplace"))


def interrupts_by_default() -> bool:
    return signal.getsignal(signal.SIGINT) is signal.default_int_handler


@functools.cache
def abort_on_uncaught_exceptions() -> None:
    """Otherwise the rank would wait in MPI_Finalize, and the others would wait for it in their next call."""
    from mpi4py import MPI, run

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        is_interactive = sys.flags.inspect or hasattr(sys, "ps1")
        if not is_interactive:
            run.set_abort_status(1)
        earlier(kind, error, trace)
        # Ranks that fail together get the time to say so.
        time.sleep(0.1)

    if MPI.COMM_WORLD.Get_size() > 1:
        earlier, sys.excepthook = sys.excepthook, hook
