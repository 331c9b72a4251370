"""A program in floats, equilibrated. Scaling leaves bases as they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from exact_round.integer_arrays import Array
from exact_round.lp.block import NO_ROW
from exact_round.lp.exact.pricing import floats
from exact_round.lp.model import LinearProgram
from exact_round.rational import ZERO, Q

LEAST_TAME, MOST_TAME = 1e-2, 1e5
"""HiGHS is left to scale magnitudes within this range for itself."""
STEEPEST = 1e7
"""No cost is passed on as more than this many times a typical one."""
SCALING_SWEEPS = 12
CACHED = 2**14
"""So many columns are priced at a time, which keeps their terms in the processor's cache."""


@dataclass(frozen=True)
class FloatProgram:
    """Column j has the entries from `starts[j]` to `starts[j + 1]` of `rows` and `values`."""

    cost: Array
    lower: Array
    upper: Array
    row_lower: Array
    row_upper: Array
    starts: Array
    rows: Array
    values: Array
    depth: int
    """How many entries each column has, if all are known to have the same number; else 0."""

    @property
    def width(self) -> int:
        return len(self.cost)

    @property
    def height(self) -> int:
        return len(self.row_lower)

    @cached_property
    def owners(self) -> Array:
        """Each entry's column."""
        return np.repeat(np.arange(self.width), np.diff(self.starts))

    def priced(self, duals: Array) -> Array:
        """Each column's entries, weighted by their rows' duals."""
        if not self.depth:
            return np.bincount(self.owners, duals[self.rows] * self.values, self.width).astype(float)
        sums = np.zeros(self.width)
        rows, values = self.rows.reshape(-1, self.depth), self.values.reshape(-1, self.depth)
        for first in range(0, self.width, CACHED):
            some = slice(first, first + CACHED)
            for band in range(self.depth):
                sums[some] += duals.take(rows[some, band]) * values[some, band]
        return sums

    def reduced(self, duals: Array) -> Array:
        reduced = self.priced(-duals)
        reduced += self.cost
        return reduced

    def activity(self, x: Array) -> Array:
        if np.count_nonzero(x) * 8 < len(x):
            columns = np.flatnonzero(x)
            return self.restricted(columns).activity(x[columns])
        return np.bincount(self.rows, self.values * x.take(self.owners), self.height)

    def restricted(self, columns: Array) -> Self:
        sizes = self.starts[columns + 1] - self.starts[columns]
        starts = _starts(sizes)
        entries = np.arange(starts[-1]) + np.repeat(self.starts[columns] - starts[:-1], sizes)
        some = replace(self, starts=starts, rows=self.rows[entries].astype(np.intp), values=self.values[entries])
        return replace(some, cost=self.cost[columns], lower=self.lower[columns], upper=self.upper[columns])

    def with_slacks(self, rows: Array, sign: float, cost: float) -> Self:
        """With one more column for each of these rows, which is at least 0 and has only `sign` there."""
        ones = np.ones(len(rows))
        more = {"cost": cost * ones, "lower": 0 * ones, "upper": np.inf * ones, "values": sign * ones}
        more |= {"rows": rows, "starts": self.starts[-1] + _starts(ones)[1:]}
        return replace(self, depth=0, **{name: np.append(getattr(self, name), added) for name, added in more.items()})

    def rescaled(self, rows: Array, columns: Array) -> Self:
        """With each row's and each column's variable so many times greater."""
        values = self.values * rows[self.rows] / columns[self.owners]
        model = replace(self, values=values, row_lower=self.row_lower * rows, row_upper=self.row_upper * rows)
        return replace(model, cost=self.cost / columns, lower=self.lower * columns, upper=self.upper * columns)


def scaled(program: LinearProgram, contrary: bool = False) -> tuple[FloatProgram, Array]:
    """The program in floats, and the factor by which each variable is greater there.

    A few tiny entries do less harm than scaling them would, so they alone cause none. `contrary` reverses the choice.
    """
    model = _converted(program)
    scales = np.broadcast_to(1.0, model.width + model.height)
    is_wild = not program.is_matching and _is_wild(model)
    if is_wild != contrary:
        rows, columns = _equilibrated(model)
        model, scales = model.rescaled(rows, columns), np.append(columns, rows)
    cost, usual = model.cost, typical(model.cost)
    if max(-cost.min(initial=0), cost.max(initial=0)) > STEEPEST * usual:
        cost = cost.clip(-STEEPEST * usual, STEEPEST * usual)
    return replace(model, cost=cost if LEAST_TAME <= usual <= MOST_TAME else cost / usual), scales


def _is_wild(model: FloatProgram) -> bool:
    """Whether its entries call for scaling."""
    sizes, largest = np.abs(model.values), np.zeros(model.height)
    np.maximum.at(largest, model.rows, sizes)
    tiny = np.count_nonzero((sizes > 0) & (sizes < LEAST_TAME**2)) > len(sizes) / 10
    return bool(tiny or ((largest > MOST_TAME) | ((largest > 0) & (largest < LEAST_TAME))).any())


def typical(values: Array) -> float:
    """About the median of the finite nonzero magnitudes, or 1."""
    telling = (values != 0) & np.isfinite(values)
    values = values if telling.all() else values[telling]
    sizes = np.sort(np.abs(values[:: 1 + len(values) // 10_000]))
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 1.0


def bounds_in_floats(bounds: Sequence[Q | None], missing: float) -> Array:
    return np.where([bound is None for bound in bounds], missing, floats([bound or ZERO for bound in bounds]))


def _converted(program: LinearProgram) -> FloatProgram:
    loose, depth = program.loose, 0
    entries = [program.entries[column] for column in loose]
    parts = [
        floats([program.cost[column] for column in loose]),
        bounds_in_floats(program.lower[loose.start :], -np.inf),
        bounds_in_floats(program.upper[loose.start :], np.inf),
        np.array([len(each) for each in entries], dtype=np.int32),
        np.array([row for each in entries for row, _ in each], dtype=np.int32),
        floats([value for each in entries for _, value in each]),
    ]
    if program.block:
        block, held = program.arrays, program.arrays.rows != NO_ROW
        if held.all() and not loose:
            # Millions of columns come this way, and none is copied.
            depth = held.shape[1]
            matrix = np.broadcast_to(depth, len(held)), block.rows.reshape(-1), block.values.reshape(-1)
            parts = [block.cost, block.lower, block.upper, *matrix]
        else:
            first = block.cost, block.lower, block.upper, held.sum(axis=1), block.rows[held], block.values[held]
            parts = list(map(np.append, first, parts))
    cost, lower, upper, sizes, rows, values = parts
    row_bounds = bounds_in_floats(program.row_lower, -np.inf), bounds_in_floats(program.row_upper, np.inf)
    return FloatProgram(cost, lower, upper, *row_bounds, _starts(sizes), rows, values, depth)


def _starts(sizes: Array) -> Array:
    starts = np.zeros(len(sizes) + 1, dtype=np.int32)
    np.cumsum(sizes, out=starts[1:], dtype=np.int32)
    return starts


def _equilibrated(model: FloatProgram) -> tuple[Array, Array]:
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
    tried = model.rescaled(rows, columns)
    bounds = np.concatenate([tried.lower, tried.upper, tried.row_lower, tried.row_upper])
    unit = np.exp2(np.round(np.log2(typical(bounds))))
    return rows / unit, columns / unit
