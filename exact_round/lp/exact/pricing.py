"""Price a block's columns in bulk, and leave to exact arithmetic only those that may matter.

A column matters unless its reduced cost is 0, or is positive while its lower bound is 0.

The error bound. Let u = 2⁻⁵³. A number that `floats` does not clamp has a relative error below 8u, which counts as
eight roundings. So a product of two has 17, and it neither underflows nor overflows. Taking k products from a cost
rounds k more times. The computed reduced cost is therefore within γS of the true one, where γ = (k+17)u / (1 − (k+17)u)
and S is the sum of the terms' true magnitudes. The computed S is at least (1 − γ)S. The margin is 2(k+18)u times the
computed S, which is more than γS even after its own rounding. A clamped number makes its columns NaN, and those stay.
"""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from exact_round.integer_arrays import Array, by_object
from exact_round.lp.block import Block
from exact_round.rational import Q
from exact_round.vectors import Indexed, Ratios

HUGE = 2.0**300
TINY = 2.0**-300


def floats(values: Sequence[Q]) -> Array:
    """Only 0 becomes 0. A magnitude is clamped to between `TINY` and `HUGE`."""
    if isinstance(values, Ratios) and values.denominator < 2**200:
        try:
            found: Array = values.floats()
            return found.clip(-HUGE, HUGE, out=found)
        except OverflowError:
            pass
    if isinstance(values, Indexed):
        result = np.zeros(len(values))
        result[list(values.support)] = [_float(values[place]) for place in values.support]
        return result
    distinct, same = by_object(values)
    found = np.array(list(map(_float, distinct)))
    return np.broadcast_to(found, len(values)) if len(found) == 1 else found[same]


def _float(value: Q) -> float:
    if not (top := int(value.p)):
        return 0.0
    try:
        size = min(max(abs(top) / int(value.q), TINY), HUGE)
    except OverflowError:
        size = HUGE
    return size if top > 0 else -size


def _unclamped(values: Array) -> Array:
    sizes = np.abs(values)
    clamped = (sizes >= HUGE) | ((sizes <= TINY) & (sizes > 0))
    return np.where(clamped, np.nan, values) if clamped.any() else values


@dataclass(frozen=True)
class Arrays:
    """A block, by column. Each band is its rows, with −1 for none, and its values, or None for ones."""

    bands: Sequence[tuple[Array, Array | None]]
    cost: Array
    lower: Array
    upper: Array
    whole_cost: tuple[Array, int] | None
    """The exact costs, as 64-bit numerators and their denominator, if the block holds them so."""

    @classmethod
    def of(cls, block: Block) -> Self:
        """Convert a block."""
        items = slice(None) if block.items == range(len(block.cost)) else np.array(block.items)
        bands = [
            (
                np.array(band.rows, dtype=np.int32)[np.asarray(band.nodes)[items]],
                None if band.values is None else floats(band.values)[items],
            )
            for band in block.bands
        ]
        whole = None
        if isinstance(block.cost, Ratios) and isinstance(block.cost.numerators, array):
            whole = np.asarray(block.cost.numerators, dtype=np.int64)[items], block.cost.denominator
        return cls(bands, floats(block.cost)[items], floats(block.lower)[items], floats(block.upper)[items], whole)

    def open_columns(self, duals: Sequence[Q], cost: Sequence[Q] | None = None) -> list[int]:
        """Every column that matters under these duals, and few others. `cost` replaces the block's own."""
        costs = self.cost if cost is None else floats(cost)[: len(self.cost)]
        found, free = self.doubtful(duals, costs), not costs.any()
        if free or cost is None:
            found = self._untied(found, duals, free)
        return list(found.tolist())

    def doubtful(self, duals: Sequence[Q], cost: Array) -> Array:
        """The columns that floats cannot show not to matter."""
        reduced = np.array(_unclamped(cost))
        size, prices = np.abs(reduced), np.append(_unclamped(floats(duals)), 0.0)
        for rows, values in self.bands:
            term = prices[rows] if values is None else prices[rows] * _unclamped(values)
            reduced -= term
            size += np.abs(term)
        margin = size * ((len(self.bands) + 18) * 2.0**-52)
        return np.flatnonzero(~(((reduced > margin) & (self.lower == 0)) | (size == 0)))

    def _untied(self, columns: Array, duals: Sequence[Q], free: bool) -> Array:
        """Leave out the columns whose reduced cost is exactly 0, where 64-bit integers can show it. Floats cannot."""
        if any(values is not None for _, values in self.bands) or not (free or self.whole_cost):
            return columns
        costs, denominator = np.zeros(len(columns), np.int64), 1
        if self.whole_cost and not free:
            costs, denominator = self.whole_cost[0][columns], self.whole_cost[1]
        prices = [dual * denominator for dual in duals]
        limit = 2**63 // (len(self.bands) + 1)
        if any(price.q != 1 or abs(price) >= limit for price in prices):
            return columns
        whole = np.array([*(int(price.p) for price in prices), 0], dtype=np.int64)
        return np.extract(costs != sum(whole[rows[columns]] for rows, _ in self.bands), columns)
