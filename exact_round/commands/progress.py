"""A progress line on standard error, shown only on a terminal, for a task that has lasted a second."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 1.0


@contextmanager
def progress(task: str, unit: str = "") -> Iterator[Callable[..., None]]:
    """Yield a function that takes the work done so far and, if known, the total. The line is wiped at the end."""
    if not sys.stderr.isatty():
        yield lambda done, total=None: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    # Output is not redirected: a forked process would inherit a lock that nothing releases.
    line = Progress(
        TimeElapsedColumn(),
        "{task.description}",
        BarColumn(20),
        "{task.fields[count]}",
        console=Console(file=sys.stderr),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        refresh_per_second=5,
    )
    shown = line.add_task(task, total=None, count="")

    def update(done: int, total: int | None = None) -> None:
        count = f"{done:,} of {total:,} {unit}" if total else f"{done:,} {unit}"
        line.update(shown, completed=done, total=total, count=count)

    timer = threading.Timer(PATIENCE, line.start)
    timer.start()
    try:
        yield update
    finally:
        timer.cancel()
        timer.join()
        line.live.stop()
