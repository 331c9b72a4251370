"""Long exact vectors that cost no rational, and no step of Python, for each entry."""

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, repeat
from math import gcd
from operator import mul
from typing import TYPE_CHECKING, Any, TypeVar

from flint import fmpq

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from exact_round.integer_arrays import NonzeroEntries

T = TypeVar("T")

MANY_EDGES = 100_000
"""From this many edges, one pass over them repays the import of NumPy."""
MAX_SHIFT = 60
_POWERS: list[int] = [10**shift for shift in range(MAX_SHIFT + 1)]


class Indexed(tuple[T, ...]):
    """A tuple that is searched for its nonzero entries only once."""

    @cached_property
    def support(self) -> Sequence[int]:
        return tuple(compress(range(len(self)), self))

    @cached_property
    def sparse(self) -> "NonzeroEntries":
        from exact_round.integer_arrays import NonzeroEntries

        return NonzeroEntries(self, self.support)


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
class Scaled(Sequence[fmpq]):
    """Exact numbers as integers over one denominator. Each becomes a rational only when it is asked for."""

    numerators: "array[int] | Shifted | list[int]"
    """An array of 64-bit integers where they fit one."""
    denominator: int = 1

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        return fmpq(self.numerators[index], self.denominator)

    def __iter__(self) -> Iterator[fmpq]:
        return map(fmpq, self.numerators, repeat(self.denominator))

    @cached_property
    def values(self) -> list[fmpq]:
        """The numbers. Equal ones share an object."""
        if self.is_constant:
            return [self[0]] * len(self)
        known = {top: fmpq(top, self.denominator) for top in set(self.numerators)}
        return list(map(known.__getitem__, self.numerators))

    @cached_property
    def is_constant(self) -> bool:
        """Whether it is an array of one number, repeated."""
        tops = self.numerators
        return isinstance(tops, array) and bool(tops) and tops == tops[:1] * len(tops)

    def texts(self) -> list[str]:
        """The numbers as files hold them. FLINT would take several times as long to print them."""
        if self.is_constant:
            return [str(self[0])] * len(self)
        tops, bottom = list(self.numerators), self.denominator
        commons = list(map(gcd, tops, repeat(bottom)))
        ends = {common: f"/{bottom // common}" for common in set(commons)} | {bottom: ""}
        return [f"{top // common}{ends[common]}" for top, common in zip(tops, commons, strict=True)]

    def floats(self) -> "NDArray[np.float64]":
        """A new array, with relative errors below 2⁻⁵⁰. It may suggest or filter, never decide."""
        import numpy as np

        tops = self.numerators
        if isinstance(tops, Shifted):
            scales = np.array([power / self.denominator for power in _POWERS])
            found: NDArray[np.float64] = scales[np.asarray(tops.shifts)]
            found *= np.asarray(tops.digits)
        else:
            found = np.array(tops, dtype=np.float64)
            found /= float(self.denominator)
        return found


def support(vector: Sequence[Any]) -> Sequence[int]:
    """The places of the nonzero entries, in order."""
    if isinstance(vector, Indexed):
        return vector.support
    return list(compress(range(len(vector)), vector.numerators if isinstance(vector, Scaled) else vector))


def converted(vector: Sequence[Any], convert: Callable[[Any], T]) -> list[T]:
    """Every entry converted. Most are 0, and equal ones are often one object, so each object is converted once."""
    places = support(vector)
    entries = list(map(vector.__getitem__, places))
    known = {key: convert(entry) for key, entry in dict(zip(map(id, entries), entries, strict=True)).items()}
    values = [convert(0)] * len(vector)
    for place, entry in zip(places, entries, strict=True):
        values[place] = known[id(entry)]
    return values


def in_bulk(vector: Sequence[Any]) -> "NonzeroEntries | None":
    """The vector for arithmetic on arrays, if it is long and keeps that form."""
    return vector.sparse if isinstance(vector, Indexed) and len(vector) >= MANY_EDGES else None


def is_zero(vector: Sequence[Any]) -> bool:
    entries = vector.numerators if isinstance(vector, Scaled) else vector
    if isinstance(entries, array) and not any(entries[:1]):
        return entries.tobytes() == bytes(len(entries) * entries.itemsize)
    return not any(entries)


def spread(size: int, entries: Mapping[int, T], zero: T) -> Indexed[T]:
    """The vector with these entries, and `zero` elsewhere."""
    values = [zero] * size
    for place, value in entries.items():
        values[place] = value
    vector = Indexed(values)
    if not zero:
        vars(vector)["support"] = tuple(sorted(place for place, value in entries.items() if value))
    return vector
