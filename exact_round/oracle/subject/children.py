"""What the oracle's child processes share: how long it waits for them, what they print, and how they end."""

import mmap
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from math import inf
from typing import IO, Any

FIRST_CALL, SLOW_CALL = 12, 4
"""The timeouts that the first call of a test may take, and a few others."""
HURRY = 0.1
"""The share of the timeout for which a search waits. What it takes for a hang is then confirmed."""

_MAX_PRINTED = 2**22
_FATAL = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_THREAD_COUNTS = "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"


class OutOfTime(Exception):
    """The test has reached its time limit. `note` is the last that a job in a `Host` sent."""

    note: Any = None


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
    _startup: "memoryview[float]" = field(default_factory=lambda: memoryview(mmap.mmap(-1, 8)).cast("d"))
    """The longest that a first call has taken, in this process or in a fork."""

    @property
    def has_answered(self) -> bool:
        """Whether the code has ended a call, in any process."""
        return self._startup[0] > 0

    def first(self, slowness: int = SLOW_CALL) -> float:
        """The limit for the first call in a process, which may compile code or fill a cache."""
        if self.has_answered or self.share:
            return self.later(slowness) + SLOW_CALL * self._startup[0]
        return FIRST_CALL * self.timeout

    def later(self, slowness: int) -> float:
        """The limit for another call, which may take this many timeouts."""
        return max(self.timeout * (self.share or slowness), self.expected * (self.share or 1))

    def started(self, seconds: float) -> None:
        self._startup[0] = max(self._startup[0], seconds, 1e-6)

    def require_time(self) -> None:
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


class Stopwatch:
    """The time that a child has had since this was made. On Linux, waiting for a processor does not count."""

    def __init__(self, pid: int) -> None:
        self._pid, self._ran, self._queued = pid, 0.0, 0.0
        self._look()
        self._start, self._ran_before = self._clock - self._queued, self._ran

    def seconds(self) -> float:
        """The time so far. That includes an unfinished wait for a processor, as Linux counts one at its end."""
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


class Child:
    """A process that leads a group of its own, and prints to the file `output`. Once closed, it may start again."""

    def __init__(self, patience: Patience) -> None:
        self.patience = patience
        self.is_running = False
        self.opened = ExitStack()
        """The files and pipes that are closed with it."""

    def scratch_file(self) -> IO[bytes]:
        return self.opened.enter_context(tempfile.TemporaryFile("a+b", buffering=0))

    def spawn(self, words: Sequence[str], **options: Any) -> None:
        self.output = self.scratch_file()
        # A test runs several children at once, on small matrices, where BLAS's own threads only get in the way.
        environment = dict.fromkeys(_THREAD_COUNTS, "1") | dict(os.environ)
        options.setdefault("stdout", self.output)
        self.process: Any = subprocess.Popen(
            words, stderr=self.output, env=environment, start_new_session=True, **options
        )
        self.is_running = True
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            self.opened.enter_context(pipe)

    def printed(self, count: int) -> str:
        return tail(self.output, count) if self.is_running else ""

    def wait(self, has_news: Callable[[float], bool], limit: Callable[[], float], watch: Stopwatch) -> bool:
        """Wait for news, and say whether any came in time. The limit may grow as another process times a first call."""
        is_overdue = False
        while True:
            self.patience.require_time()
            if os.fstat(self.output.fileno()).st_size > _MAX_PRINTED:
                end = self.printed(2_000)
                self.output.truncate(0)
                self.output.write(f"{end}\n".encode())
            # It may have answered while this process was the one kept waiting, so look once more after the limit.
            if has_news(0 if is_overdue else min(0.05, limit())):
                return True
            if is_overdue:
                return False
            is_overdue = watch.has_passed(limit())

    def exit_code(self, seconds: float) -> int | None:
        """None unless it ends within this time. A loaded machine may need five seconds to end a large process."""
        until = time.monotonic() + seconds
        while self.process.poll() is None and time.monotonic() < until:
            time.sleep(0.001)
        code: int | None = self.process.poll()
        return code

    def close(self) -> None:
        """Stop it, and whatever it started."""
        if self.is_running:
            if sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(self.process.pid, signal.SIGKILL)
            self.process.kill()
            self.exit_code(5)
        self.is_running = False
        self.opened.close()


def tail(file: IO[bytes], count: int) -> str:
    """The last bytes of a file that a child writes to."""
    start = max(0, os.fstat(file.fileno()).st_size - count)
    if sys.platform == "win32":
        file.seek(start)
        end = file.read(count)
    else:
        # The child shares the file's offset, and each of its writes moves it.
        end = os.pread(file.fileno(), count, start)
    return end.decode(errors="replace").strip()


@contextmanager
def closing_on_signals(close: Callable[[], None]) -> Iterator[None]:
    """Children lead groups of their own, so a SIGTERM or SIGHUP that ends this process must first stop them."""
    owner, before = os.getpid(), dict[int, Any]()

    def handle(number: int, frame: object) -> None:
        try:
            if os.getpid() == owner:
                close()
        finally:
            signal.signal(number, before[number])
            signal.raise_signal(number)

    for number in _FATAL if threading.current_thread() is threading.main_thread() else ():
        # An ignored signal stays so, and the caller's own handler stays too. Ours are chained.
        if (handler := signal.getsignal(number)) == signal.SIG_DFL or getattr(handler, "__module__", "") == __name__:
            before[number] = signal.signal(number, handle)
    try:
        yield
    finally:
        for each in before.items():
            signal.signal(*each)


def ending(code: int | None) -> str:
    """An exit status in words."""
    # A program that ignores SIGCHLD is not told how its children end.
    if code is None or (sys.platform != "win32" and signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN):
        return "no exit code that is known"
    if code < 0 and -code in set(signal.Signals):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"
