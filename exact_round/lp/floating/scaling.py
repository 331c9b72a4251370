"""A program in floats, equilibrated. Scaling leaves bases as they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from exact_round.integer_arrays import Array
from exact_round.lp.exact.pricing import floats
from exact_round.lp.model import LinearProgram
from exact_round.rational import ZERO, Q

# HiGHS is left to scale magnitudes within this range for itself.
TAME = 1e-2, 1e5
# No cost is passed on as more than this many times a typical one.
STEEPEST = 1e7
SCALING_SWEEPS = 12
# So many columns are priced at a time, which keeps their terms in the processor's cache.
CACHED = 2**14


@dataclass(frozen=True)
class Model:
    """Column j has the entries from `starts[j]` to `starts[j + 1]` of `rows` and `values`."""

    cost: Array
    lower: Array
    upper: Array
    row_lower: Array
    row_upper: Array
    starts: Array
    rows: Array
    values: Array

    @property
    def width(self) -> int:
        """How many columns."""
        return len(self.cost)

    @property
    def height(self) -> int:
        """How many rows."""
        return len(self.row_lower)

    @cached_property
    def owners(self) -> Array:
        """Each entry's column."""
        return np.repeat(np.arange(self.width), np.diff(self.starts))

    @cached_property
    def _depth(self) -> int:
        """How many entries each column has, if all have the same number; else 0."""
        sizes = np.diff(self.starts)
        return int(sizes[0]) if len(sizes) and (sizes == sizes[0]).all() else 0

    @cached_property
    def all_ones(self) -> bool:
        """Whether every entry is 1, as in a matching."""
        return bool((self.values == 1).all())

    def priced(self, duals: Array) -> Array:
        """Each column's entries, weighted by their rows' duals."""
        if not (depth := self._depth):
            return np.bincount(self.owners, duals.take(self.rows) * self.values, self.width)
        sums = np.zeros(self.width)
        for first in range(0, self.width, CACHED):
            entries = slice(first * depth, (first + CACHED) * depth)
            terms = duals.take(self.rows[entries])
            if not self.all_ones:
                terms *= self.values[entries]
            sums[first : first + CACHED] = reduce(np.add, (terms[k::depth] for k in range(depth)))
        return sums

    def reduced(self, duals: Array) -> Array:
        """The reduced costs."""
        priced = self.priced(duals).astype(float, copy=False)
        np.subtract(self.cost, priced, out=priced)
        return priced

    def activity(self, x: Array) -> Array:
        """The value of every row."""
        if np.count_nonzero(x) * 8 < len(x):
            columns = np.flatnonzero(x)
            return self.restricted(columns).activity(x[columns])
        return np.bincount(self.rows, self.values * x.take(self.owners), self.height)

    def restricted(self, columns: Array) -> Self:
        """The model with only these columns."""
        sizes = self.starts[columns + 1] - self.starts[columns]
        starts = _starts(sizes)
        entries = np.arange(starts[-1]) + np.repeat(self.starts[columns] - starts[:-1], sizes)
        vectors = {name: getattr(self, name)[columns] for name in ("cost", "lower", "upper")}
        return replace(
            self,
            starts=starts,
            rows=self.rows.take(entries).astype(np.intp),
            values=self.values[entries],
            **vectors,
        )

    def with_slacks(self, rows: Array, sign: float, cost: float, lower: float, upper: float) -> Self:
        """The model with one more column for each of these rows, which has only `sign` there."""
        ones = np.ones(len(rows))
        more = {"cost": cost * ones, "lower": lower * ones, "upper": upper * ones, "values": sign * ones}
        more |= {"rows": rows.astype(np.int32), "starts": self.starts[-1] + _starts(ones)[1:]}
        return replace(self, **{name: np.concatenate([getattr(self, name), added]) for name, added in more.items()})


def floating(program: LinearProgram, contrary: bool = False) -> tuple[Model, Array]:
    """The model, and for each variable, columns first, the factor by which the model's is greater.

    A few tiny entries do less harm than scaling them would, so they alone cause none. `contrary` reverses the choice.
    """
    model = _converted(program)
    rows, columns = np.ones(model.height), np.ones(model.width)
    if contrary != _is_wild(model):
        rows, columns = _equilibrated(model)
        values = model.values * rows[model.rows] / columns[model.owners]
        bounds = model.lower * columns, model.upper * columns, model.row_lower * rows, model.row_upper * rows
        model = Model(model.cost / columns, *bounds, model.starts, model.rows, values)
    usual = typical(model.cost)
    cost, steepest = model.cost, STEEPEST * usual
    if max(-cost.min(initial=0), cost.max(initial=0)) > steepest:
        cost = cost.clip(-steepest, steepest)
    return replace(model, cost=cost if TAME[0] <= usual <= TAME[1] else cost / usual), np.concatenate([columns, rows])


def _is_wild(model: Model) -> bool:
    """Whether its entries call for scaling."""
    if model.all_ones:
        return False
    sizes, largest = np.abs(model.values), np.zeros(model.height)
    np.maximum.at(largest, model.rows, sizes)
    tiny = np.count_nonzero((sizes > 0) & (sizes < TAME[0] ** 2)) > len(sizes) / 10
    return bool(tiny or ((largest > TAME[1]) | ((largest > 0) & (largest < TAME[0]))).any())


def typical(values: Array) -> float:
    """About the median of the finite nonzero magnitudes, or 1."""
    telling = (values != 0) & np.isfinite(values)
    values = values if telling.all() else values[telling]
    sizes = np.sort(np.abs(values[:: 1 + len(values) // 10_000]))
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 1.0


def bounds_in_floats(bounds: Sequence[Q | None], missing: float) -> Array:
    """Bounds, with `missing` for None."""
    return np.where([bound is None for bound in bounds], missing, floats([bound or ZERO for bound in bounds]))


def _converted(program: LinearProgram) -> Model:
    loose = program.loose
    entries = [program.entries[column] for column in loose]
    parts = [
        floats([program.cost[column] for column in loose]),
        bounds_in_floats([program.lower[column] for column in loose], -np.inf),
        bounds_in_floats([program.upper[column] for column in loose], np.inf),
        np.array([len(each) for each in entries], dtype=np.int32),
        np.array([row for each in entries for row, _ in each], dtype=np.int32),
        floats([value for each in entries for _, value in each]),
    ]
    if program.block:
        block = program.arrays
        rows = np.stack([rows for rows, _ in block.bands], axis=1)
        held = rows >= 0
        if any(values is not None for _, values in block.bands):
            values = np.stack([_ones(len(rows)) if values is None else values for _, values in block.bands], axis=1)
            values = values.ravel() if held.all() else values[held]
        else:
            values = _ones(int(np.count_nonzero(held)))
        sizes = np.broadcast_to(len(block.bands), len(rows)) if held.all() else held.sum(axis=1)
        first = block.cost, block.lower, block.upper, sizes, rows.ravel() if held.all() else rows[held], values
        parts = [np.concatenate(pair) if loose else pair[0] for pair in zip(first, parts, strict=True)]
    cost, lower, upper, sizes, rows, values = parts
    row_bounds = bounds_in_floats(program.row_lower, -np.inf), bounds_in_floats(program.row_upper, np.inf)
    return Model(cost, lower, upper, *row_bounds, _starts(sizes), rows, values)


def _ones(count: int) -> Array:
    """A vector of ones that takes no memory."""
    return np.broadcast_to(1.0, count)


def _starts(sizes: Array) -> Array:
    starts = np.zeros(len(sizes) + 1, dtype=np.int32)
    np.cumsum(sizes, out=starts[1:], dtype=np.int32)
    return starts


def _equilibrated(model: Model) -> tuple[Array, Array]:
    """Powers of two that bring each row's and column's geometric mean near 1, and a typical bound too.

    A mean, unlike a maximum, lets one job in other units be scaled without shrinking all the rest.
    """
    held = model.values != 0
    logs, row_of, column_of = np.log2(np.abs(model.values[held])), model.rows[held], model.owners[held]
    in_row, in_column = np.bincount(row_of, None, model.height), np.bincount(column_of, None, model.width)
    columns = np.zeros(model.width)
    for _ in range(SCALING_SWEEPS):
        rows = np.bincount(row_of, columns[column_of] - logs, model.height) / np.maximum(in_row, 1)
        columns = np.bincount(column_of, logs + rows[row_of], model.width) / np.maximum(in_column, 1)
    rows, columns = np.exp2(np.round(rows)), np.exp2(np.round(columns))
    bounds = model.lower * columns, model.upper * columns, model.row_lower * rows, model.row_upper * rows
    unit = np.exp2(np.round(np.log2(typical(np.concatenate(bounds)))))
    return rows / unit, columns / unit
