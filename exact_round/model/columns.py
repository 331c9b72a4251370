"""Edges held by column, so that millions of them cost a few bytes each and not a dict."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, count
from math import lcm
from typing import Any, Self

from exact_round.model.fields import Data
from exact_round.rational import Q, written
from exact_round.vectors import MANY_EDGES, MAX_SHIFT, Scaled

_LARGEST = 10**MAX_SHIFT


@dataclass(frozen=True)
class Names:
    """A field that names a node: the names as the edges first give them, and the number of each edge's."""

    names: Sequence[str]
    numbers: "array[int]"

    @classmethod
    def of(cls, given: Iterable[str]) -> Self:
        """From each edge's name."""
        known = defaultdict[str, int](count().__next__)
        numbers = array("i", list(map(known.__getitem__, given)))
        return cls(list(map(str, known)), numbers)

    def at(self, edge: int) -> str:
        return self.names[self.numbers[edge]]

    def degrees(self) -> Mapping[int, int]:
        if len(self.numbers) < MANY_EDGES:
            return Counter(self.numbers)
        import numpy as np

        return dict(enumerate(np.bincount(self.numbers).tolist()))

    def edges_at(self, nodes: Collection[int]) -> list[int]:
        """The edges of these nodes, in order."""
        if len(self.numbers) < MANY_EDGES:
            return list(compress(count(), map(set(nodes).__contains__, self.numbers)))
        import numpy as np

        wanted = np.zeros(len(self.names), dtype=bool)
        wanted[[node for node in nodes if node < len(wanted)]] = True
        return list(np.flatnonzero(wanted[np.asarray(self.numbers)]).tolist())

    def __iter__(self) -> Iterator[str]:
        return map(self.names.__getitem__, self.numbers)


Column = Sequence[Q | None]
"""A numeric field, which may be `Scaled`. None marks an edge that leaves it out."""


def packed(values: Sequence[Q | None]) -> Column:
    """The numbers as `Scaled`, unless one is left out or their shared denominator would be unwieldy."""
    distinct = dict(zip(map(id, values), values, strict=True))
    bottom = 1
    for value in distinct.values():
        if value is None or abs(value) > _LARGEST:
            return values
        bottom = lcm(bottom, int(value.q))
        if bottom > _LARGEST:
            return values
    tops = {key: int(value.p) * (bottom // int(value.q)) if value else 0 for key, value in distinct.items()}
    numerators = map(tops.__getitem__, map(id, values))
    narrow = all(abs(top) < 2**63 for top in tops.values())
    return Scaled(array("q", numerators) if narrow else list(numerators), bottom)


def constant(value: Q, size: int) -> Column:
    """One number for every edge."""
    one = packed([value])
    if isinstance(one, Scaled) and isinstance(one.numerators, array):
        return Scaled(one.numerators * size, one.denominator)
    return [value] * size


@dataclass(frozen=True, eq=False)
class EdgeTable:
    """`columns` has each field that any edge gives, in the order that they give them."""

    size: int = 0
    columns: Mapping[str, Names | Column] = field(default_factory=dict)

    @classmethod
    def of(cls, edges: Sequence[Data]) -> Self:
        """From checked edges."""
        keys = dict.fromkeys(edges[0] if edges else ()) | dict.fromkeys(sorted(set[str]().union(*edges)))
        columns: dict[str, Names | Column] = {}
        for key in keys:
            values = [edge.get(key) for edge in edges]
            columns[key] = Names.of(values) if isinstance(values[0], str) else values  # type: ignore[arg-type]
        return cls(len(edges), columns)

    def __len__(self) -> int:
        return self.size

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EdgeTable) and self.dicts() == other.dicts()

    def names(self, key: str) -> Names:
        """A field that names a node."""
        column = self.columns[key] if self.size else Names.of(())
        if not isinstance(column, Names):
            raise TypeError(f"{key} holds numbers")
        return column

    def keys(self, *ends: str) -> list[tuple[str, ...]]:
        """Each edge's names at these ends."""
        return list(zip(*map(self.names, ends), strict=True))

    def given(self, key: str) -> Sequence[Q | None]:
        """A numeric field that an edge may leave out."""
        column = self.columns.get(key)
        if isinstance(column, Names):
            raise TypeError(f"{key} holds names")
        if column is None:
            return [None] * self.size
        return column.values if isinstance(column, Scaled) else column

    def numbers(self, key: str, default: Q | None = None) -> Sequence[Q]:
        """A numeric field that every edge has, or else that has this `default`."""
        values = self.given(key)
        if default is None:
            return values  # type: ignore[return-value]
        return [default if value is None else value for value in values]

    def with_column(self, key: str, column: Column) -> Self:
        return replace(self, columns={**self.columns, key: column}) if self.size else self

    def dicts(self, as_text: bool = False) -> list[Data]:
        """The edges as a file has them, with rationals or with their texts."""
        edges: list[Data] = [{} for _ in range(self.size)]
        for key in self.columns:
            for edge, cell in zip(edges, self.cells(key, as_text), strict=True):
                if cell is not None:
                    edge[key] = cell
        return edges

    def cells(self, key: str, as_text: bool) -> Iterable[Any]:
        """One field of `dicts`, with None where an edge leaves it out."""
        if isinstance(column := self.columns[key], Names):
            return column
        if not as_text:
            return self.given(key)
        return column.texts() if isinstance(column, Scaled) else map(written, column)
