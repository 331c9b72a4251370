"""The far side of a `Host`: load the user's function, and run the jobs that the oracle sends.

A job is a function and its arguments. It is called with the `Caller` first. Each message back is a pair: "alive"
between calls, "note" from the job, "patching" and "patched" around work that is not timed as a call, and at the
job's end "done", "raised" or "fault".
"""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import connection
from typing import Any, NoReturn

from exact_round.audit.user_functions import load_function
from exact_round.errors import InputError, internal_fault
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.signature import Sampler

BEAT = 0.02
"""Signs of life are at least this many seconds apart."""
DUMP_STACK = getattr(signal, "SIGUSR2", None)
"""Makes the process print where it is, and end."""

_PR_SET_PDEATHSIG = 1


def serve(line: Any, source: Sampler | str | bytes, stack: int) -> NoReturn:
    """Answer jobs until the line closes. `source` is the function, its name or its pickle; `stack` an open file."""
    try:
        _settle(stack)
        last = 0.0

        def beat() -> None:
            nonlocal last
            if (now := time.monotonic()) - last >= BEAT:
                last = now
                line.send(("alive", None))

        if caller := _attempt(line, lambda: Caller(_loaded(source), beat, line.send)):
            line.send(("done", None))
            while True:
                job, arguments = line.recv()
                last = 0.0
                if answer := _attempt(line, lambda: [job(caller, *arguments)]):  # noqa: B023 (it is called at once)
                    line.send(("done", answer[0]))
    finally:
        # A forked process must never return into the program that it copies.
        os._exit(0)


def _attempt(line: Any, work: Callable[[], Any]) -> Any:
    try:
        return work()
    except (Finding, InputError) as error:
        line.send(("raised", error))
    except Exception as error:
        line.send(("fault", internal_fault(error)))
    return None


def _loaded(source: Sampler | str | bytes) -> Sampler:
    if not isinstance(source, bytes):
        return load_function(source, "--sampler") if isinstance(source, str) else source
    try:
        function: Sampler = pickle.loads(source)
    except Exception as error:
        raise InputError(f"the function cannot be loaded in a new process: {type(error).__name__}: {error}") from None
    return function


def _settle(stack: int) -> None:
    """Print to the oracle's file, write to `stack` where a crash or a hang is, and do not outlive the oracle."""
    sys.stdin = open(os.devnull)  # noqa: SIM115 (these last as long as the process)
    sys.stdout = sys.stderr = open(2, "w", 1, encoding="utf-8", errors="backslashreplace", closefd=False)  # noqa: SIM115
    faulthandler.enable(stack, all_threads=False)
    if DUMP_STACK and sys.platform != "win32":
        # The dump is chained to the signal's default action, so the process's end says that the dump is whole.
        faulthandler.unregister(DUMP_STACK)
        signal.signal(DUMP_STACK, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [DUMP_STACK])
        faulthandler.register(DUMP_STACK, stack, all_threads=False, chain=True)
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def main() -> None:
    """The start of a new interpreter, which is given its end of the line as an argument."""
    line = getattr(connection, "PipeConnection", connection.Connection)(int(sys.argv.pop()))
    sys.path[:], source, stack = line.recv()
    serve(line, source, stack)
