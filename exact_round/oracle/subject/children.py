"""What the oracle's child processes share: how long it waits for them, what they print, and how they end."""

import mmap
import os
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from math import inf
from typing import Any

FIRST_CALL = 12
SLOW_CALL = 4
SLOW_CALLS = 3
"""The first call of a test may take FIRST_CALL timeouts; SLOW_CALLS more of a request may take SLOW_CALL."""
HURRY = 0.1
"""The share of the timeout for which a search waits. What it takes for a hang is then confirmed."""

_MAX_PRINTED = 2**22
_STILL = 0.05
_THREAD_COUNTS = "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"


class OutOfTime(Exception):
    """The test has reached its time limit."""


def _shared_number() -> "memoryview[float]":
    return memoryview(mmap.mmap(-1, 8)).cast("d")


@dataclass
class Patience:
    """The seconds that a call may take before it is a hang, and the time at which the whole test ends."""

    timeout: float
    deadline: float = inf
    share: float | None = None
    """If set, each call gets just this share of its time, with no allowance for being slow."""
    expected: float = 0
    """What a call on an instance of the present size may take, where that is more than the timeout."""
    longest: float = 0
    """The longest that a call has taken, apart from a process's first, since this was last set to 0."""
    _startup: "memoryview[float]" = field(default_factory=_shared_number)
    """The longest that a first call has taken, in this process or in a fork."""

    @property
    def has_answered(self) -> bool:
        """Whether the code has ended a call, in any process."""
        return self._startup[0] > 0

    def first(self, slowness: int = SLOW_CALL) -> float:
        """For the first call in a process, which may compile code or fill a cache."""
        if self.has_answered or self.share:
            return self.later(slowness) + SLOW_CALL * self._startup[0]
        return FIRST_CALL * self.timeout

    def later(self, slowness: int) -> float:
        """For another call, which may take this many timeouts."""
        return max(self.timeout * (self.share or slowness), self.expected * (self.share or 1))

    def started(self, seconds: float) -> None:
        """Note how long a first call took."""
        self._startup[0] = max(self._startup[0], seconds, 1e-6)

    def require_time(self) -> None:
        """Raises `OutOfTime` after the deadline."""
        if time.monotonic() > self.deadline:
            raise OutOfTime

    @contextmanager
    def waiting(self, share: float | None) -> Iterator[None]:
        """Set `share` for a while."""
        before, self.share = self.share, share
        try:
            yield
        finally:
            self.share = before


def environment() -> dict[str, str]:
    """For a new child. A test runs several at once, on small matrices, where BLAS's own threads only get in the way."""
    return dict.fromkeys(_THREAD_COUNTS, "1") | dict(os.environ)


def has_several_threads() -> bool:
    """Whether this process has another thread, of any language, as far as the system says."""
    with suppress(OSError):
        return len(os.listdir("/proc/self/task")) > 1
    return False


def has_working_threads() -> bool:
    """Whether Python code runs in another thread, apart from those of pools, which a fork starts again."""
    pooled = getattr(sys.modules.get("concurrent.futures.thread"), "_threads_queues", ())
    others = set(threading.enumerate()) - {threading.current_thread(), *pooled}
    return any(type(thread).__name__ != "_DummyThread" for thread in others)


def fork() -> int:
    """`os.fork`, without its warning about threads: each caller deals with those."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


def task_file(pid: int, name: str) -> str:
    """What Linux says of a process under this name; elsewhere, nothing."""
    with suppress(OSError), open(f"/proc/{pid}/{name}", "rb", buffering=0) as file:
        return file.read(1_000).decode(errors="replace")
    return ""


def task_state(pid: int) -> str:
    """A letter, such as R if it runs or could and S if it sleeps; nothing where the system does not say."""
    return task_file(pid, "stat").rpartition(") ")[2][:1]


def stays_asleep(pid: int) -> bool:
    """Whether a child's main thread sleeps without waking, or the system does not say.

    One look is not enough: a thread that waits for the interpreter's lock sleeps too, but wakes every 5 ms.
    """
    before = task_file(pid, "schedstat")
    if (state := task_state(pid)) != "S":
        return not state
    time.sleep(_STILL)
    return task_state(pid) == "S" and task_file(pid, "schedstat") == before


class Stopwatch:
    """The time that a child has had since this was made. On Linux, waiting for a processor does not count."""

    def __init__(self, pid: int) -> None:
        self._pid, self._ran, self._queued = pid, 0.0, 0.0
        self._look()
        self._start, self._ran_before = self._clock - self._queued, self._ran

    def seconds(self) -> float:
        """So far, with any wait for a processor that has not ended, since Linux counts a wait at its end."""
        self._look()
        return self._clock - self._queued - self._start

    def has_passed(self, limit: float) -> bool:
        """Whether it has surely had that long. Ask often."""
        clock, ran = self._clock, self._ran
        ready = task_state(self._pid) == "R"
        if self.seconds() <= limit:
            return False
        # If it has run since the last look, any wait that it is in began after that look.
        return not (ready and self._queued) or (self._ran > ran and clock - self._queued - self._start > limit)

    def mostly_slept(self) -> bool:
        """Whether it computed for less than half of its time, as far as the system says."""
        return self.seconds() > 2 * (self._ran - self._ran_before)

    def _look(self) -> None:
        self._clock = time.monotonic()
        if counts := task_file(self._pid, "schedstat").split():
            self._ran, self._queued = int(counts[0]) / 1e9, int(counts[1]) / 1e9


class Printed:
    """A file for all that a child prints."""

    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (it lives as long as the child)

    def trim(self) -> None:
        """Keep only the end of a file that has grown long."""
        if os.fstat(self.file.fileno()).st_size > _MAX_PRINTED:
            end = self.last(2_000)
            self.file.truncate(0)
            self.file.write(f"{end}\n".encode())

    def last(self, count: int) -> str:
        """Its last bytes, as text."""
        start = max(0, os.fstat(self.file.fileno()).st_size - count)
        if sys.platform == "win32":
            self.file.seek(start)
            end = self.file.read(count)
        else:
            # The child shares the file's offset, and each of its writes moves it.
            end = os.pread(self.file.fileno(), count, start)
        return end.decode(errors="replace").strip()


def kill_group(pid: int) -> None:
    """Stop a child that leads its own group, and whatever it started."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


@dataclass(frozen=True)
class _Closer:
    """A signal's handler, which closes something in the process that made it, and then lets the signal go on."""

    close: Callable[[], None]
    before: Any
    owner: int = field(default_factory=os.getpid)

    def __call__(self, number: int, frame: object) -> None:
        try:
            if os.getpid() == self.owner:
                self.close()
        finally:
            signal.signal(number, self.before)
            signal.raise_signal(number)


@contextmanager
def closing_on_signals(close: Callable[[], None]) -> Iterator[None]:
    """Children lead groups of their own, so a SIGTERM or SIGHUP that ends this process must first stop them."""
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    handlers = {number: signal.getsignal(number) for number in known}
    is_main = threading.current_thread() is threading.main_thread()
    fatal = [n for n, before in handlers.items() if is_main and (before == signal.SIG_DFL or type(before) is _Closer)]
    for number in fatal:
        signal.signal(number, _Closer(close, handlers[number]))
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, handlers[number])


def ending(code: int | None) -> str:
    """An exit status in words."""
    # A program that ignores SIGCHLD is not told how its children end.
    if code is None or (sys.platform != "win32" and signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN):
        return "no exit code that is known"
    if code < 0 and -code in set(signal.Signals):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"
