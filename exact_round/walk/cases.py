"""Which rules and cases of the paper a run reaches. Nothing is recorded unless a sweep asks."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

REACHED: ContextVar[set[str] | None] = ContextVar("reached", default=None)


def reach(case: str) -> None:
    """Note that this case has just applied."""
    if (reached := REACHED.get()) is not None:
        reached.add(case)


@contextmanager
def recording() -> Iterator[set[str]]:
    """The cases that this thread reaches within the block."""
    reached: set[str] = set()
    token = REACHED.set(reached)
    try:
        yield reached
    finally:
        REACHED.reset(token)
