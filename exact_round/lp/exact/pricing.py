"""Price a block's columns in bulk, and leave to exact arithmetic only those that may matter.

A column matters unless its reduced cost is 0, or is positive while its lower bound is 0.

The error bound. Let u = 2⁻⁵³. A number that `floats` does not clamp has a relative error below 8u, which counts as
eight roundings. So a product of two has 17, and it neither underflows nor overflows. Taking k products from a cost
rounds k more times. The computed reduced cost is therefore within γS of the true one, where γ = (k+17)u / (1 − (k+17)u)
and S is the sum of the terms' true magnitudes. The computed S is at least (1 − γ)S. The margin is 2(k+18)u times the
computed S, which is more than γS even after its own rounding. A clamped number makes its columns NaN, and those stay.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from exact_round.integer_arrays import Array, Exact, by_object
from exact_round.lp.block import ColumnBlock
from exact_round.lp.model import Duals
from exact_round.rational import ZERO, Q
from exact_round.vectors import Scaled

HUGE = 2.0**300
TINY = 2.0**-300


def floats(values: Sequence[Q]) -> Array:
    """Only 0 becomes 0. A magnitude is clamped to between `TINY` and `HUGE`."""
    if isinstance(values, Scaled) and values.denominator < 2**200:
        with suppress(OverflowError):
            found: Array = values.floats()
            return found.clip(-HUGE, HUGE, out=found)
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


class BlockArrays:
    """A block, by column. `rows` and `values` have an entry for each band. `NO_ROW` picks the last of an array."""

    def __init__(self, block: ColumnBlock) -> None:
        self.block = block
        self._items = items = slice(None) if block.has_every_item else np.array(block.items)
        self.cost, self.lower, self.upper = (floats(each)[items] for each in (block.cost, block.lower, block.upper))
        rows = [np.array(band.rows, dtype=np.int32)[np.asarray(band.nodes)[items]] for band in block.bands]
        self.rows = np.stack(rows, axis=1)
        # A broadcast array takes no memory.
        self.values = np.broadcast_to(1.0, self.rows.shape)
        if not block.all_ones:
            ones = self.values[:, 0]
            self.values = np.stack([floats(band.values)[items] if band.values else ones for band in block.bands], 1)

    def exact_cost(self, columns: Array) -> Exact:
        return Exact.at(self.block.cost, columns if isinstance(self._items, slice) else self._items[columns])

    def rough_reduced(self, duals: Duals) -> tuple[Array, Array]:
        """The reduced costs in floats, and the margin of each one's error."""
        cost = self.cost if duals.cost is duals.program.cost else floats(duals.cost)[: len(self.cost)]
        reduced, prices = np.array(_unclamped(cost)), np.append(_unclamped(floats(duals.rows)), 0.0)
        size = np.abs(reduced)
        for rows, values in zip(self.rows.T, self.values.T, strict=True):
            term = prices[rows] if self.block.all_ones else prices[rows] * _unclamped(values)
            reduced -= term
            size += np.abs(term)
        return reduced, size * ((len(self.block.bands) + 18) * 2.0**-52)

    def doubtful(self, duals: Duals) -> Array:
        """The columns that floats cannot show not to matter."""
        reduced, margin = self.rough_reduced(duals)
        return np.flatnonzero(~(((reduced > margin) & (self.lower == 0)) | (margin == 0)))

    def nonzero_reduced(self, duals: Duals) -> tuple[Array, Exact]:
        """If every entry is 1: the doubtful columns that do not tie, and their exact reduced costs."""
        columns, prices = self.doubtful(duals), Exact.of([*duals.rows, ZERO])
        reduced = self.exact_cost(columns) if duals.cost is duals.program.cost else Exact.at(duals.cost, columns)
        for rows in self.rows[columns].T:
            reduced -= prices[rows]
        nonzero = reduced.tops != 0
        return columns[nonzero], reduced[nonzero]
