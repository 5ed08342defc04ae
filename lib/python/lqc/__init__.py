"""Runs choreographies from a Python program that uses mpi4py.

    runtime = lqc.Runtime(MPI.COMM_WORLD)
    runtime.define("weight", lambda x: 2 * x)
    program = runtime.load("job.chor", scale=10.0)
    total = program.call("total", numpy.ones(4))

What is marked "collective" is called by every rank of the runtime's communicator, in the same order. If it raises
an `Error`, it does so on every rank, and everything stays usable. The manual's page is python.md.
"""
from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal

from . import _failures, _native, _values
from ._failures import Error
from ._values import Ref

if TYPE_CHECKING:
    from mpi4py import MPI

__all__ = ["Error", "Program", "Ref", "Runtime", "version"]


def version() -> str:
    """The library's version, with those of MPI and LLVM."""
    return _native.version()


class Program:
    """A checked program, as `Runtime.load` gives it. It may outlive its runtime."""

    def __init__(self, native: _native.Program, functions: dict[str, Callable[..., Any]]) -> None:
        self._native = native
        self._functions = functions

    def call(self, name: str, /, *arguments: Any) -> Any:
        """Collective. Calls a top-level `chor`, and gives its result, or None on a rank that does not hold it.

        An argument is ignored on a rank that does not hold it. A failure while the `chor` runs ends the job.
        """
        return self._native.call(self._functions, name, arguments)

    def open_journal(self, path: str | os.PathLike[str], *, accept_edits: bool = False) -> None:
        """Collective. From now on, pools record their results in this file, and skip the tasks that it has."""
        self._native.open_journal(self._functions, os.fsencode(path), bool(accept_edits))

    def close(self) -> None:
        """Frees the program and closes its journal, without waiting for the garbage collector."""
        self._native.close()
        self._functions = {}

    def __enter__(self) -> Program:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Runtime:
    """Runs programs on a private duplicate of a communicator."""

    def __init__(self, comm: MPI.Intracomm | None = None, *, sync: Literal["barrier", "relaxed"] = "barrier",
                 jit: bool = True, plugins: Iterable[str | os.PathLike[str]] = (), check_calls: bool = True,
                 check_replicas: bool = False, overlap: bool = True) -> None:
        """Collective. With no `comm`, it is MPI.COMM_WORLD."""
        comm = _usable(comm)
        if isinstance(plugins, (str, bytes, os.PathLike)):
            raise TypeError("`plugins` must be a list of paths, not one path")
        options = [("sync", sync), ("jit", jit), ("check-calls", check_calls), ("check-replicas", check_replicas),
                   ("overlap", overlap), *(("plugin", plugin) for plugin in plugins)]
        _failures.abort_on_uncaught_exceptions()
        self._native = _native.Runtime(comm.py2f(), comm.Get_rank(), _values.settings_of(options))
        self._functions: dict[str, Callable[..., Any]] = {}
        self._classes: dict[str, type[Any]] = {}

    def define(self, name: str, function: Callable[..., Any]) -> None:
        """Supplies an `extern fn` to the programs that are loaded afterwards. Its type is the declared one."""
        _require(name, str, "the name")
        if not callable(function):
            raise TypeError(f"`{name}` must be defined as a function, not as {_values.describe(function)}")
        self._native.define(name, *_argument_counts(function))
        self._functions[name] = function

    def define_type(self, name: str, cls: type[Any] = object) -> None:
        """Lets only instances of `cls` be the `extern type` of this name. Otherwise it is whatever can be pickled."""
        _require(name, str, "the name")
        _require(cls, type, "the class")
        self._classes[name] = cls

    def on_failure(self, handler: Callable[[str], object]) -> None:
        """The handler gets the message on a rank that fails during a call, before the job is aborted."""
        if not callable(handler):
            raise TypeError(f"the handler must be a function, not {_values.describe(handler)}")
        self._native.on_failure(handler)

    def load(self, path: str | os.PathLike[str], /, **params: Any) -> Program:
        """Collective. Rank 0 alone reads the file and its imports."""
        native = self._native.load(os.fsencode(path), _values.settings_of(params.items()), dict(self._classes))
        return Program(native, dict(self._functions))

    def compile(self, text: str, /, **params: Any) -> Program:
        """Collective. Every rank gives the same text."""
        _require(text, str, "the text")
        native = self._native.compile(_values.encoded(text), _values.settings_of(params.items()), dict(self._classes))
        return Program(native, dict(self._functions))

    def close(self) -> None:
        """Frees the runtime, without waiting for the garbage collector. Its programs stay usable."""
        self._native.close()
        self._functions = {}

    def __enter__(self) -> Runtime:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _require(value: object, kind: type[Any], what: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{what} must be a {kind.__name__}, not {_values.describe(value)}")


def _usable(comm: MPI.Intracomm | None) -> MPI.Intracomm:
    # Importing it starts MPI, which a script may first want to configure.
    from mpi4py import MPI

    def refuse(mistake: str) -> Error:
        return Error("usage", f"lqc: error[usage]: {mistake}")

    if comm is None:
        comm = MPI.COMM_WORLD
    if not isinstance(comm, MPI.Comm):
        raise TypeError(f"the communicator must be an mpi4py.MPI.Intracomm, not {_values.describe(comm)}")
    ours, theirs = (" ".join(text.strip("\0").splitlines()[0].split(",")[0].split())
                    for text in (_native.mpi_library().decode(errors="replace"), MPI.Get_library_version()))
    if ours != theirs:
        raise refuse(f"lqc was built with {ours}, but mpi4py with {theirs}")
    if not MPI.Is_initialized():
        raise refuse("MPI_Init has not been called")
    if MPI.Is_finalized():
        raise refuse("MPI_Finalize has been called")
    if comm == MPI.COMM_NULL:
        raise refuse("the communicator is MPI_COMM_NULL")
    return comm


def _argument_counts(function: Callable[..., Any]) -> tuple[int, int]:
    """The fewest and the most that it can be given by position. The most is -1 if there is no limit."""
    try:
        # A decorator may take other arguments than what it wraps.
        parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
    except (TypeError, ValueError):
        return 0, -1
    positional = [each for each in parameters if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)]
    has_no_limit = any(each.kind == each.VAR_POSITIONAL for each in parameters)
    return sum(each.default is each.empty for each in positional), -1 if has_no_limit else len(positional)
