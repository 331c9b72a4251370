"""Edges held by column, so that millions of them cost a few bytes each and not a dict."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, count
from math import gcd, lcm
from operator import mul
from typing import TYPE_CHECKING, Self, TypeVar

from exact_round.model.fields import Data
from exact_round.rational import Q, written
from exact_round.vectors import MANY_EDGES

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

T = TypeVar("T")

MAX_SHIFT = 60
_POWERS: list[int] = [10**shift for shift in range(MAX_SHIFT + 1)]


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

    def degrees(self) -> Mapping[int, int]:
        """How many edges each node has."""
        if len(self.numbers) < MANY_EDGES:
            return Counter(self.numbers)
        import numpy as np

        return dict(enumerate(np.bincount(self.numbers).tolist()))

    def edges_at(self, nodes: Collection[int]) -> list[int]:
        """The edges of these nodes, in order."""
        if len(self.numbers) < MANY_EDGES:
            return list(compress(count(), map(set(nodes).__contains__, self.numbers)))
        import numpy as np

        return list(np.flatnonzero(np.isin(self.numbers, list(nodes))).tolist())

    def __iter__(self) -> Iterator[str]:
        return map(self.names.__getitem__, self.numbers)


@dataclass(frozen=True)
class Shifted:
    """Integers too wide for 64 bits, each held as a 64-bit integer times a power of ten.

    A program prints a float with 17 digits wherever its point is, so a column of scores needs this.
    """

    digits: "array[int]"
    shifts: "array[int]"

    def __len__(self) -> int:
        return len(self.digits)

    def __getitem__(self, index: int) -> int:
        return self.digits[index] * _POWERS[self.shifts[index]]

    def __iter__(self) -> Iterator[int]:
        return map(mul, self.digits, map(_POWERS.__getitem__, self.shifts))


@dataclass(frozen=True)
class Scaled:
    """Exact numbers as integers over one denominator. Each becomes a rational only when it is asked for."""

    numerators: "array[int] | Shifted | list[int]"
    """An array of 64-bit integers where they fit one."""
    denominator: int = 1

    def __len__(self) -> int:
        return len(self.numerators)

    def at(self, index: int) -> Q:
        """One number."""
        return Q(self.numerators[index], self.denominator)

    @cached_property
    def values(self) -> list[Q]:
        """The numbers. Equal ones share an object."""
        return self._each(Q)

    def texts(self) -> list[str]:
        """The numbers as files hold them."""
        return self._each(_in_lowest_terms)

    def _each(self, convert: Callable[[int, int], T]) -> list[T]:
        if isinstance(tops := self.numerators, array) and tops and tops == tops[:1] * len(tops):
            return [convert(tops[0], self.denominator)] * len(tops)
        known = {top: convert(top, self.denominator) for top in set(self.numerators)}
        return list(map(known.__getitem__, self.numerators))

    def floats(self) -> "NDArray[np.float64]":
        """The numbers, each with a relative error below 2⁻⁵⁰. They may suggest or filter, never decide."""
        import numpy as np

        tops = self.numerators
        if isinstance(tops, Shifted):
            scales = np.array([power / self.denominator for power in _POWERS])
            return np.asarray(np.asarray(tops.digits) * scales[np.asarray(tops.shifts)], dtype=np.float64)
        return np.array(tops, dtype=np.float64) / float(self.denominator)


def _in_lowest_terms(top: int, bottom: int) -> str:
    """FLINT takes several times as long to print a short rational."""
    common = gcd(top, bottom)
    return str(top // common) if common == bottom else f"{top // common}/{bottom // common}"


Column = Scaled | Sequence[Q | None]
"""A numeric field. None marks an edge that leaves it out."""


def packed(values: Sequence[Q | None]) -> Column:
    """The numbers as `Scaled`, unless one is left out or their shared denominator would be unwieldy."""
    distinct = dict(zip(map(id, values), values, strict=True))
    bottom = 1
    for value in distinct.values():
        if value is None or (bottom := lcm(bottom, int(value.q))) > _POWERS[-1] or abs(value) > _POWERS[-1]:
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

    def dicts(self, as_text: bool = False) -> list[Data]:
        """The edges as a file has them, with rationals or with their texts."""
        edges: list[Data] = [{} for _ in range(self.size)]
        for key, column in self.columns.items():
            cells: Iterable[object] = column if isinstance(column, Names) else self._cells(key, as_text)
            for edge, cell in zip(edges, cells, strict=True):
                if cell is not None:
                    edge[key] = cell
        return edges

    def _cells(self, key: str, as_text: bool) -> Iterable[object]:
        if not as_text:
            return self.given(key)
        column = self.columns[key]
        return column.texts() if isinstance(column, Scaled) else map(written, self.given(key))
