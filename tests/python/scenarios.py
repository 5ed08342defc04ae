"""What cannot share a process with other tests. test_jobs.py names a scenario and reads the output."""
import os
import signal
import sys
import threading
import time

import lqc
from mpi4py import MPI

TEXT = """location A; locations World = 0..; locations Rest = 1..;
extern fn risky(x: int) -> int;
chor pool() -> [int]@A { farm(A.[5], Rest, |x: int| risky(x)) }
chor others() { each Rest.risky(5); }
chor own() { A.{ print("lqc"); risky(5); print("lqc again"); } }
chor wait() -> int@A { reduce(each World.risky(5), sum, A) }
chor spin() { A.{ risky(5); var x = 1; while x != 0 { x = x % 1000 + 1; } } }
"""
RANK = MPI.COMM_WORLD.rank


def call(chor, risky):
    runtime = lqc.Runtime()
    runtime.define("risky", risky)
    runtime.on_failure(lambda message: print("handler:", message.splitlines()[-1]))
    program = runtime.compile(TEXT if MPI.COMM_WORLD.size > 1 else TEXT.replace("1..", "0.."))
    program.call(chor)
    return program


def interrupt_soon(*_):
    """It is sent to the process from another thread, which can run only if the call has let go of the GIL."""
    def interrupt():
        while sys._current_frames()[threading.main_thread().ident].f_code is not lqc.Program.call.__code__:
            time.sleep(0.01)
        # The callback has returned. This is for a loop to become native code.
        time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    return 0


def tear(x):
    raise ValueError("the mesh is torn")


def exception_in_a_task():
    call("pool", tear)


def exit_while_another_finishes():
    call("others", lambda x: time.sleep(0.2) or sys.exit(0))


def wrong_result():
    print("before")
    call("own", lambda x: print("callback") or "five")


def uncaught():
    program = call("wait", abs)
    if RANK == 1:
        tear(0)
    program.call("wait")


def interrupt_in_a_wait():
    call("wait", interrupt_soon if RANK == 0 else lambda x: time.sleep(60))


def interrupt_in_native_code():
    actions = [interrupt_soon, abs, abs]
    program = call("wait", lambda x: actions.pop()(x))
    program.call("wait")
    # As asyncio and notebooks do, between two calls.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    program.call("spin")


def interrupt_in_a_callback():
    call("own", lambda x: signal.raise_signal(signal.SIGINT))


def interrupt_that_is_swallowed():
    def deaf(x):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            return x

    call("spin", deaf)


def lifetime():
    global program
    program = call("own", lambda x: print("callback") or x)
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        print("interrupted outside a call")
    signal.signal(signal.SIGINT, lambda *_: print("own handler"))
    call("wait", lambda x: signal.raise_signal(signal.SIGINT) or x)
    MPI.Finalize()
    for action in (lqc.Runtime, lambda: program.call("own")):
        try:
            action()
        except lqc.Error as error:
            print(error)


# A shell starts a background job with SIGINT ignored, and Python then leaves it so.
signal.signal(signal.SIGINT, signal.default_int_handler)
globals()[sys.argv[1]]()
