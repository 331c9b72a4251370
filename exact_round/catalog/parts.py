"""The large parts that shrinking tries to remove before it tries single items."""

from collections.abc import Iterator

FEW = 16
"""An instance of no more edges than this is shrunk one item at a time."""


def parts(count: int) -> Iterator[range]:
    """The halves of `range(count)`, then its quarters, and so on while a part has two items or more."""
    length = (count + 1) // 2
    while length > 1:
        yield from (range(start, min(start + length, count)) for start in reversed(range(0, count, length)))
        length = (length + 1) // 2
