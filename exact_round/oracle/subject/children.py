"""What the oracle's child processes share: how long it waits for them, what they print, and how they end."""

import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

FIRST_CALL = 12
SLOW_CALL = 4
SLOW_CALLS = 3
"""The first call in a process may take FIRST_CALL timeouts; SLOW_CALLS more of a request may take SLOW_CALL."""

_MAX_PRINTED = 2**22
_STILL = 0.05


@dataclass
class Patience:
    """The seconds that a call may take. In a `hurry`, a hang is only a guess, to be confirmed without one."""

    timeout: float
    hurry: bool = False
    startup: float | None = None
    """The longest that a first call has taken."""

    def first(self) -> float:
        """For the first call in a process, which may compile code or fill a cache."""
        if not self.hurry:
            return FIRST_CALL * self.timeout
        return self.later(0) + 2 * (self.startup or 0)

    def later(self, slow: int) -> float:
        """For another call, when `slow` calls of this request have passed the timeout."""
        if self.hurry:
            return self.timeout / 10
        return self.timeout * (SLOW_CALL if slow < SLOW_CALLS else 1)

    def started(self, seconds: float) -> None:
        """Note how long a first call took."""
        self.startup = max(self.startup or 0, seconds)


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


@contextmanager
def closing_on_signals(close: Callable[[], None]) -> Iterator[None]:
    """Children lead groups of their own, so a SIGTERM or SIGHUP that ends this process must first stop them."""
    owner = os.getpid()

    def end(number: int, frame: object) -> None:
        try:
            if os.getpid() == owner:
                close()
        finally:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    fatal = [number for number in known if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def ending(code: int | None) -> str:
    """An exit status in words."""
    # A program that ignores SIGCHLD is not told how its children end.
    if code is None or (sys.platform != "win32" and signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN):
        return "no exit code that is known"
    if code < 0 and -code in set(signal.Signals):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"
