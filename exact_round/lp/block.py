"""Many columns of one pattern, held by band, so that they can be priced in bulk."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias, TypeVar

from exact_round.rational import ONE, Q

T = TypeVar("T")
Entries: TypeAlias = Sequence[tuple[int, Q]]

NO_ROW = -1


@dataclass(frozen=True)
class Band:
    """Item k has the coefficient `values[k]`, or else 1, in the row `rows[nodes[k]]`, unless that is `NO_ROW`."""

    rows: Sequence[int]
    nodes: Sequence[int]
    values: Sequence[Q] | None = None


@dataclass(frozen=True)
class Block:
    """A column for each of `items`, which is also its name. The other fields go by item. No two bands share a row."""

    items: Sequence[int]
    bands: Sequence[Band]
    cost: Sequence[Q]
    lower: Sequence[Q]
    upper: Sequence[Q]

    def entries(self, item: int) -> Entries:
        """One item's rows and coefficients."""
        return [
            (row, ONE if band.values is None else band.values[item])
            for band in self.bands
            if (row := band.rows[band.nodes[item]]) != NO_ROW
        ]

    def terms(self, items: Sequence[int]) -> Iterator[tuple[list[int], list[Q] | None]]:
        """For each band, these items' rows, and their coefficients unless all are 1."""
        for band in self.bands:
            rows = list(map(band.rows.__getitem__, map(band.nodes.__getitem__, items)))
            yield rows, None if band.values is None else list(map(band.values.__getitem__, items))


class Lazy(Sequence[T]):
    """One field of a block's columns, each made when it is asked for, and then of the columns added later."""

    def __init__(self, items: Sequence[int], make: Callable[[int], T]) -> None:
        self._items, self._make, self._size = items, make, len(items)
        self._later: list[T] = []

    def append(self, value: T) -> None:
        """Add a column's."""
        self._later.append(value)

    def __len__(self) -> int:
        return self._size + len(self._later)

    def __getitem__(self, column: Any) -> Any:
        if 0 <= column < self._size:
            return self._make(self._items[column])
        return self._later[column - self._size] if column >= 0 else self[range(len(self))[column]]

    def __iter__(self) -> Iterator[T]:
        return chain(map(self._make, self._items), self._later)
