"""Call someone else's function with a time limit, and read what it returns."""

import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, TypeAlias

from exact_round.audit.distribution import whole_or_rational
from exact_round.errors import InputError
from exact_round.problems.fields import Data, list_of, number, within
from exact_round.rational import Number, excerpt

Sampler: TypeAlias = Callable[[dict[str, Any], Any], Any]


class Finding(Exception):
    """The implementation hung, crashed or gave a malformed answer. `witness` has its input."""

    def __init__(self, kind: str, cause: str, **more: object) -> None:
        super().__init__(cause)
        self.witness: Data = {"finding": kind, "cause": cause, **more}


class _OutOfTime(BaseException):
    pass


def read_outcome(answer: Any, size: int) -> tuple[Number, ...]:
    """A rounded vector of the right length. Raises `InputError`."""
    if type(answer) is list and len(answer) == size and all(type(value) is int for value in answer):
        return tuple(answer)
    values = within("rounded", list_of(_entry), answer)
    if len(values) != size:
        raise InputError(f"has {len(values)} entries, not {size}", ["rounded"])
    return whole_or_rational(values)


def _entry(value: Any) -> Number:
    return int(value) if type(value).__name__ in ("bool", "bool_", "LazyInteger") else number(value)


def copied(data: Any) -> Any:
    """A copy that the sampler may change."""
    if type(data) is dict:
        return {key: copied(value) for key, value in data.items()}
    return [copied(value) for value in data] if type(data) is list else data


def call(sampler: Sampler, data: Data, rng: Any, size: int, timeout: float) -> tuple[Number, ...]:
    """One outcome. Raises `Finding`. What the sampler prints goes to standard error."""
    given = copied(data)
    try:
        with redirect_stdout(sys.stderr), _deadline(timeout):
            answer = sampler(given, rng)
    except _OutOfTime as error:
        raise Finding("hang", f"no answer within {timeout:g} s (--timeout)", at=_where(error)) from None
    except (Exception, SystemExit) as error:
        raise Finding("crash", f"{type(error).__name__}: {error}"[:300], at=_where(error)) from None
    try:
        return read_outcome(answer, size)
    except InputError as error:
        raise Finding("malformed", str(error), returned=excerpt(answer)) from None


def _where(error: BaseException) -> str:
    """The innermost line that is neither ours nor the standard library's."""
    ours, standard = str(Path(__file__).parents[2]), str(Path(traceback.__file__).parent)
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if not f.filename.startswith(ours)]
    theirs = [f for f in theirs if not f.filename.startswith(standard) or "site-packages" in f.filename] or theirs
    return f"{Path(theirs[-1].filename).name}, line {theirs[-1].lineno}" if theirs else "the call itself"


@contextmanager
def _deadline(seconds: float) -> Iterator[None]:
    """Interrupt Python code that runs too long: by a timer signal where there is one, else by tracing."""

    def stop(*_: object) -> None:
        raise _OutOfTime

    if hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread():
        handler, started = signal.signal(signal.SIGALRM, stop), time.monotonic()
        # The timer repeats, in case the sampler catches the first interruption.
        pending, interval = signal.setitimer(signal.ITIMER_REAL, seconds, 0.05)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler)
            if pending:
                signal.setitimer(signal.ITIMER_REAL, max(pending - (time.monotonic() - started), 1e-3), interval)
        return
    end, tracer = time.monotonic() + seconds, sys.gettrace()

    def trace(*_: Any) -> Any:
        if time.monotonic() > end:
            stop()
        return trace

    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(tracer)
