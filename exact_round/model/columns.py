"""Edges held by column, so that millions of them cost a few bytes each and not a dict."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from exact_round.model.fields import Data
from exact_round.rational import Q


@dataclass(frozen=True)
class Names:
    """A field that names a node: the names as the edges first give them, and the number of each edge's."""

    names: Sequence[str]
    numbers: "array[int]"

    @classmethod
    def of(cls, given: Iterable[str]) -> Self:
        """From each edge's name."""
        known: dict[str, int] = {}
        numbers = array("i", [known.setdefault(name, len(known)) for name in given])
        return cls(list(known), numbers)

    def __iter__(self) -> Iterator[str]:
        return map(self.names.__getitem__, self.numbers)


@dataclass(frozen=True)
class Scaled:
    """Exact numbers as integers over one denominator. Each becomes a rational only when `values` is asked for."""

    numerators: "array[int]"
    denominator: int = 1

    @cached_property
    def values(self) -> list[Q]:
        """The numbers. Equal ones share an object."""
        known = {top: Q(top, self.denominator) for top in set(self.numerators)}
        return list(map(known.__getitem__, self.numerators))


Column = Scaled | Sequence[Q | None]
"""A numeric field. None marks an edge that leaves it out."""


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
        return [None] * self.size if column is None else column.values if isinstance(column, Scaled) else column

    def numbers(self, key: str, default: Q | None = None) -> Sequence[Q]:
        """A numeric field that every edge has, or else that has this `default`."""
        values = self.given(key)
        if default is None:
            return values  # type: ignore[return-value]
        return [default if value is None else value for value in values]

    def with_column(self, key: str, column: Column) -> Self:
        """The same edges, with one numeric field set."""
        return replace(self, columns={**self.columns, key: column}) if self.size else self

    def dicts(self) -> list[Data]:
        """The edges as a file has them."""
        keys = list(self.columns)
        cells = [column if isinstance(column, Names) else self.given(key) for key, column in self.columns.items()]
        rows = zip(*cells, strict=True)
        return [{key: value for key, value in zip(keys, row, strict=True) if value is not None} for row in rows]
