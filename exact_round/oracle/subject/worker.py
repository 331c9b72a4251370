"""The far side of a `Host`: load the user's function, and run the jobs that the oracle sends."""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
from contextlib import suppress
from multiprocessing import connection
from typing import Any

from exact_round.audit.user_functions import load_function
from exact_round.errors import ExactRoundError, InputError, internal_fault
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.signature import Sampler

DUMP_STACK = getattr(signal, "SIGUSR2", None)
"""Makes the process print where it is, and end."""

_PR_SET_PDEATHSIG = 1


def serve(line: Any, source: Sampler | str | bytes, stack: int) -> None:
    """Answer jobs until the line closes. `source` is the function, its name or its pickle; `stack` an open file."""
    _settle(stack)
    caller, job, arguments = Caller(line.send), _load, (source,)
    while True:
        caller.last_beat = 0
        try:
            line.send(("done", job(caller, *arguments)))
        except (Finding, InputError) as error:
            line.send(("raised", error))
        except Exception as error:
            line.send(("raised", ExactRoundError(internal_fault(error))))
        job, arguments = line.recv()


def _load(caller: Caller, source: Sampler | str | bytes) -> None:
    if not isinstance(source, bytes):
        caller.function = load_function(source, "--sampler") if isinstance(source, str) else source
        return
    try:
        caller.function = pickle.loads(source)
    except Exception as error:
        raise InputError(f"the function cannot be loaded in a new process: {type(error).__name__}: {error}") from None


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
    try:
        serve(line, source, stack)
    finally:
        os._exit(0)
