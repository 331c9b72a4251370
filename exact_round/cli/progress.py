"""A progress line on standard error, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(task: str, unit: str) -> Iterator[Callable[..., None]]:
    """Yield a function that takes the work done so far and, if known, the total."""
    if not sys.stderr.isatty():
        yield lambda done, total=None: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn(),
        TextColumn(task),
        BarColumn(),
        TextColumn("{task.description}"),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        line = bar.add_task("", total=None)

        def update(done: int, total: int | None = None) -> None:
            text = f"{done:,} of {total:,} {unit}" if total else f"{done:,} {unit}"
            bar.update(line, completed=done, total=total, description=text)

        yield update
