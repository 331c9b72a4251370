"""A progress line on standard error, shown only on a terminal.

The line appears whenever a command has printed nothing for a second, whatever it is doing, and is wiped before anything
else is printed. `progress` names the task that it shows, and counts the work done.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from typing import Any, TextIO, cast

PATIENCE = 1.0
"""How many seconds may pass in silence."""
REFRESH = 0.2
BAR_WIDTH = 20


@dataclass
class _Task:
    name: str
    unit: str
    done: int = 0
    total: int | None = None

    def update(self, done: int, total: int | None = None) -> None:
        self.done, self.total = done, total

    def __str__(self) -> str:
        if self.total:
            bar = "#" * (BAR_WIDTH * self.done // self.total)
            return f"{self.name} [{bar:<{BAR_WIDTH}}] {self.done:,} of {self.total:,} {self.unit}"
        return f"{self.name}: {self.done:,} {self.unit}" if self.done else self.name


class _Line:
    """The line on the terminal. Between tasks it shows `idle`, or nothing if that is empty."""

    def __init__(self, terminal: TextIO, idle: str) -> None:
        self.tasks: list[_Task] = []
        self._terminal, self._idle, self._process = terminal, idle, os.getpid()
        self._lock = threading.RLock()
        self._started = self._last_output = time.monotonic()
        self._shown, self._mid_line = 0, False

    def draw_until(self, done: threading.Event) -> None:
        """Keep the line up to date."""
        with suppress(OSError):
            while not done.wait(REFRESH):
                with self._lock:
                    self._show(self._text())

    def _text(self) -> str:
        now, task = time.monotonic(), next(map(str, reversed(self.tasks.copy())), self._idle)
        if not task or self._mid_line or now - self._last_output < PATIENCE:
            return ""
        minutes, seconds = divmod(int(now - self._started), 60)
        width = os.get_terminal_size(self._terminal.fileno()).columns or 80
        return f"{minutes}:{seconds:02}  {task}"[: width - 1]

    def _show(self, text: str) -> None:
        if text or self._shown:
            self._terminal.write(f"\r{text:<{self._shown}}" + ("" if text else "\r"))
            self._terminal.flush()
            self._shown = len(text)

    def make_way(self, output: str) -> None:
        """Wipe the line, as this output is about to be printed."""
        # A forked process has a copy of the lock that nothing would release.
        if os.getpid() == self._process:
            with self._lock:
                self._show("")
                self._last_output, self._mid_line = time.monotonic(), not output.endswith("\n")


class _Watched:
    """A stream that wipes the line before it writes."""

    def __init__(self, stream: TextIO, line: _Line) -> None:
        self._stream, self._line, self._is_terminal = stream, line, stream.isatty()

    def write(self, text: str) -> int:
        # A pipe may lead to the terminal too, but what a task writes to one is a stream of data.
        if text and (self._is_terminal or not self._line.tasks):
            self._line.make_way(text)
        return self._stream.write(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for text in lines:
            self.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


_lines: list[_Line] = []


@contextmanager
def progress_line(idle: str = "Working") -> Iterator[None]:
    """Show the line for as long as this lasts, if standard error is a terminal."""
    if _lines or not sys.stderr.isatty():
        yield
        return
    line, done = _Line(sys.stderr, idle), threading.Event()
    # Output to a file is never in the line's way.
    out = sys.stdout if sys.stdout.seekable() and not sys.stdout.isatty() else cast(TextIO, _Watched(sys.stdout, line))
    drawing = threading.Thread(target=line.draw_until, args=[done], daemon=True)
    _lines.append(line)
    drawing.start()
    try:
        with redirect_stdout(out), redirect_stderr(cast(TextIO, _Watched(sys.stderr, line))):
            yield
    finally:
        _lines.clear()
        done.set()
        drawing.join()
        line.make_way("\n")


@contextmanager
def progress(task: str, unit: str) -> Iterator[Callable[..., None]]:
    """Name the present task. Yield a function that takes the work done so far and, if known, the total."""
    current = _Task(task, unit)
    with progress_line():
        tasks = _lines[0].tasks if _lines else []
        tasks.append(current)
        try:
            yield current.update
        finally:
            tasks.pop()
