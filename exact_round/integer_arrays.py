"""Exact arithmetic on arrays: many numbers as integers over one denominator.

The integers have 64 bits where no result can overflow, and are otherwise Python's. If the denominator would be very
long, it is 1 and the entries are rationals. The same code runs on all three.
"""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm
from typing import Any, TypeAlias, TypeVar

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_round.vectors import Scaled

T = TypeVar("T")
Array: TypeAlias = NDArray[Any]

OVERFLOW = 2**63
MAX_BITS = 256
"""No common denominator is made longer than this."""


def by_object(values: Sequence[T]) -> tuple[list[T], Array]:
    """Equal numbers are often one object. These are the objects, and which of them each entry is."""
    values = values if isinstance(values, list) else list(values)
    if values and values[0] is values[-1] and values.count(values[0]) == len(values):
        return values[:1], np.broadcast_to(0, len(values))
    _, first, same = np.unique(np.fromiter(map(id, values), np.uint64), return_index=True, return_inverse=True)
    return [values[place] for place in first.tolist()], same


@dataclass(frozen=True)
class Exact:
    """The numbers `tops` / `bottom`. The denominator is positive, so `tops` has their signs."""

    tops: Array
    bottom: int

    @staticmethod
    def over(tops: Sequence[Any], bottom: int) -> "Exact":
        fits = set(map(type, tops)) <= {int} and max(map(abs, tops), default=0) < OVERFLOW
        return Exact(np.array(tops, dtype=np.int64 if fits else object), bottom)

    @staticmethod
    def of(values: Sequence[fmpq | int]) -> "Exact":
        distinct, same = by_object(values)
        bottoms, bottom = [int(value.denominator) for value in distinct], 1
        for each in set(bottoms):
            if (bottom := lcm(bottom, each)).bit_length() > MAX_BITS:
                return Exact.over(distinct, 1)[same]
        tops = [int(value.numerator) * (bottom // own) for value, own in zip(distinct, bottoms, strict=True)]
        return Exact.over(tops, bottom)[same]

    @staticmethod
    def at(vector: Sequence[Any], places: Array) -> "Exact":
        if not isinstance(vector, Scaled):
            return Exact.of(list(map(vector.__getitem__, places.tolist())))
        if isinstance(vector.numerators, array):
            return Exact(np.asarray(vector.numerators, dtype=np.int64)[places], vector.denominator)
        return Exact.over(list(map(vector.numerators.__getitem__, places.tolist())), vector.denominator)

    def __getitem__(self, places: Array) -> "Exact":
        return Exact(self.tops[places], self.bottom)

    def __sub__(self, other: "Exact") -> "Exact":
        bottom = lcm(self.bottom, other.bottom)
        mine, theirs = bottom // self.bottom, bottom // other.bottom
        return Exact(self._times(mine) - other._times(theirs), bottom)

    def dot(self, other: "Exact") -> fmpq:
        products = self._roomy(other._size() * len(self.tops)) * other.tops
        return fmpq(products.sum(keepdims=True).item()) / (self.bottom * other.bottom)

    def sums(self, nodes: Array, count: int) -> "Exact":
        """The total at each of `count` nodes. Each number belongs to the node at its place, or to a row of them."""
        tops = self._roomy(nodes.size)
        totals = np.zeros(count, dtype=tops.dtype)
        for each in np.atleast_2d(nodes.T):
            np.add.at(totals, each, tops)
        return Exact(totals, self.bottom)

    def is_whole(self) -> Array:
        if self.tops.dtype == object:
            return np.array([value.q == 1 for value in self.rationals()], dtype=bool)
        return np.asarray(self._roomy(self.bottom) % self.bottom == 0)

    def rationals(self) -> list[fmpq]:
        """Equal short ones share an object."""
        tops = self.tops.tolist()
        if self.tops.dtype == object:
            return [fmpq(top) / self.bottom for top in tops]
        known = {top: fmpq(top) / self.bottom for top in set(tops)}
        return list(map(known.__getitem__, tops))

    def _times(self, factor: int) -> Array:
        """With room for a difference."""
        return self._roomy(2) if factor == 1 else self._roomy(2 * factor) * factor

    def _size(self) -> int:
        """At least 1, and at least every numerator's magnitude if they have 64 bits."""
        if self.tops.dtype == object:
            return OVERFLOW
        return max(-int(self.tops.min(initial=-1)), int(self.tops.max(initial=1)))

    def _roomy(self, factor: int) -> Array:
        """The numerators, in a type that holds `factor` times any of them."""
        return self.tops if self._size() * factor < OVERFLOW else self.tops.astype(object, copy=False)


class NonzeroEntries:
    def __init__(self, vector: Sequence[Any], support: Sequence[int]) -> None:
        self.places = np.array(support, dtype=np.intp)
        self.values = Exact.at(vector, self.places)

    def dot(self, weights: Sequence[Any]) -> fmpq:
        return self.values.dot(Exact.at(weights, self.places))

    def sums(self, nodes: Sequence[int], count: int) -> list[fmpq]:
        """The total at each of `count` nodes, given the node of every entry of the vector."""
        return self.values.sums(np.asarray(nodes)[self.places], count).rationals()

    def fractional(self) -> list[int]:
        """The places of the entries that are not whole."""
        return list(self.places[~self.values.is_whole()].tolist())
