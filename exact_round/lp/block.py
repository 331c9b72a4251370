"""Many columns of one pattern, held by band, so that they can be priced in bulk."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias, TypeVar

from exact_round.rational import ONE, Q

T = TypeVar("T")
Terms: TypeAlias = Sequence[tuple[int, Q]]
"""A column's rows, each with its coefficient."""

NO_ROW = -1


@dataclass(frozen=True)
class Band:
    """Item k has the coefficient `values[k]`, or else 1, in the row `rows[nodes[k]]`, unless that is `NO_ROW`."""

    rows: Sequence[int]
    nodes: Sequence[int]
    values: Sequence[Q] | None = None


@dataclass(frozen=True)
class ColumnBlock:
    """A column for each of `items`, which is also its name. The other fields go by item. No two bands share a row."""

    items: Sequence[int]
    bands: Sequence[Band]
    cost: Sequence[Q]
    lower: Sequence[Q]
    upper: Sequence[Q]

    @property
    def has_every_item(self) -> bool:
        return self.items == range(len(self.cost))

    @property
    def all_ones(self) -> bool:
        return all(band.values is None for band in self.bands)

    def entries(self, item: int) -> Terms:
        return [
            (row, ONE if band.values is None else band.values[item])
            for band in self.bands
            if (row := band.rows[band.nodes[item]]) != NO_ROW
        ]


class Lazy(Sequence[T]):
    """One field of a block's columns, each made when it is asked for, and then of the columns added later."""

    def __init__(self, items: Sequence[int], make: Callable[[int], T]) -> None:
        self._items, self._make, self._size = items, make, len(items)
        self._later: list[T] = []
        self.append = self._later.append

    def __len__(self) -> int:
        return self._size + len(self._later)

    def __getitem__(self, column: Any) -> Any:
        if 0 <= column < self._size:
            return self._make(self._items[column])
        if column < 0:
            raise IndexError("columns are counted from 0")
        return self._later[column - self._size]

    def __iter__(self) -> Iterator[T]:
        return chain(map(self._make, self._items), self._later)
