"""Long exact vectors that cost no rational, and no step of Python, for each entry."""

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress, repeat
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, overload

from flint import fmpq

if TYPE_CHECKING:
    from exact_round.integer_arrays import NonzeroEntries

T = TypeVar("T")

MANY_EDGES = 100_000
"""From this many edges, one pass over them repays the import of NumPy."""


class Indexed(tuple[T, ...]):
    """A tuple that is searched for its nonzero entries only once."""

    @cached_property
    def support(self) -> Sequence[int]:
        return tuple(compress(range(len(self)), self))

    @cached_property
    def sparse(self) -> "NonzeroEntries":
        from exact_round.integer_arrays import NonzeroEntries

        return NonzeroEntries(self, self.support)


class Integers(Protocol):
    """Integers in any packing."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> int: ...
    def __iter__(self) -> Iterator[int]: ...


class Ratios(Sequence[fmpq]):
    """Integers over one denominator. An entry becomes a rational when it is asked for.

    `floats` gives them all as a new NumPy array, each with a relative error below 2⁻⁵⁰.
    """

    def __init__(self, numerators: Integers, denominator: int, floats: Callable[[], Any]) -> None:
        self.numerators, self.denominator, self.floats = numerators, denominator, floats

    def __len__(self) -> int:
        return len(self.numerators)

    @overload
    def __getitem__(self, index: int) -> fmpq: ...
    @overload
    def __getitem__(self, index: slice) -> list[fmpq]: ...
    def __getitem__(self, index: int | slice) -> fmpq | list[fmpq]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        return fmpq(self.numerators[index], self.denominator)

    def __iter__(self) -> Iterator[fmpq]:
        return map(fmpq, self.numerators, repeat(self.denominator))


def support(vector: Sequence[Any]) -> Sequence[int]:
    """The places of the nonzero entries, in order."""
    if isinstance(vector, Indexed):
        return vector.support
    return list(compress(range(len(vector)), vector.numerators if isinstance(vector, Ratios) else vector))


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
    entries = vector.numerators if isinstance(vector, Ratios) else vector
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
