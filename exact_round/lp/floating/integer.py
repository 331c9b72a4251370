"""HiGHS's integer solver, asked for a good point."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple, Self

from exact_round.rational import ONE, ZERO, Q, ceil, common_denominator, floor, fraction, total

LARGEST = 10**5
"""A row's coefficients are scaled to at most this, so that HiGHS's tolerance is below one unit."""
LARGEST_COST = 10**9

IntegerRow = tuple[Mapping[int, Q], Q | None, Q | None]
"""Coefficients by column, and the lower and upper bound."""


class _Kind(NamedTuple):
    binary: bool = True
    whole: bool = True


def unit_of(values: Iterable[Q], largest: int = LARGEST) -> tuple[Q, bool]:
    """A unit in which the values suit floating point, and whether they are then whole."""
    sizes = [abs(value) for value in values if value]
    if not sizes:
        return ONE, True
    bottom = common_denominator(sizes)
    whole = bool(max(sizes) * bottom <= largest)
    return Q(1, bottom) if whole else max(sizes) / largest, whole


@dataclass
class IntegerProgram:
    """Minimise `costs`. The first `size` columns are 0 or 1, and are the point; the others help to price it."""

    size: int
    costs: list[Q]
    rows: list[IntegerRow] = field(default_factory=list)
    barred: set[int] = field(default_factory=set)
    """Columns that must be 0. Leaving them out keeps a huge number from swamping the others."""
    _helpers: list[_Kind] = field(default_factory=list)

    def add_column(self, cost: Q, binary: bool = True, whole: bool = True) -> int:
        """A further column that is at least 0."""
        self.costs.append(cost)
        self._helpers.append(_Kind(binary, whole))
        return len(self.costs) - 1

    def bar_dearer_than(self, best: Q | None) -> Self:
        """Bar each column that no point of at most this cost can have."""
        if best is not None:
            room = best - total(cost for cost in self.costs if cost < 0)
            self.barred.update(column for column, cost in enumerate(self.costs) if cost > room)
        return self

    def suggest(self, start: Sequence[int] | None, deadline: float) -> list[list[int]]:
        """The points that HiGHS finds by the deadline, the best first, from a feasible `start` if there is one."""
        import highspy
        import numpy as np

        from exact_round.lp.floating.highs import quiet_highs, run

        kinds = [_Kind()] * self.size + self._helpers
        barred = self.barred | {column for row in self.rows for column in _too_large(row) if column < self.size}
        costs = [ZERO if column in barred else cost for column, cost in enumerate(self.costs)]
        tops = [0.0 if column in barred else 1.0 if kind.binary else inf for column, kind in enumerate(kinds)]
        columns, unit = np.arange(len(kinds), dtype=np.int32), unit_of(costs, LARGEST_COST)[0]
        highs = quiet_highs(mip_rel_gap=0.0, mip_abs_gap=0.0, mip_improving_solution_save=True)
        highs.addVars(len(kinds), np.zeros(len(kinds)), np.array(tops))
        highs.changeColsCost(len(kinds), columns, np.array([_float(cost / unit) for cost in costs]))
        highs.changeColsIntegrality(len(kinds), columns, np.array([kind.whole for kind in kinds], dtype=np.uint8))
        for coefficients, lower, upper in self.rows:
            kept = {column: value for column, value in coefficients.items() if column not in barred}
            values, low, high = _in_floats((kept, lower, upper), all(kinds[column].binary for column in kept))
            highs.addRow(low, high, len(values), np.array(list(kept), dtype=np.int32), np.array(values))
        if start is not None:
            highs.setSolution(self.size, columns[: self.size], np.array(start, dtype=float))
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        run(highs)
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return []
        found = [highs.getSolution(), *reversed(highs.getSavedMipSolutions())]
        return [[int(value > 0.5) for value in each.col_value[: self.size]] for each in found]


def _too_large(row: IntegerRow) -> Iterator[int]:
    """The columns that break a row of non-negative terms alone."""
    coefficients, _, upper = row
    if upper is not None and all(value >= 0 for value in coefficients.values()):
        yield from (column for column, value in coefficients.items() if value > upper)


def _in_floats(row: IntegerRow, binary: bool) -> tuple[list[float], float, float]:
    """A row on 0s and 1s becomes one in small integers that allows all that it allows, and perhaps a little more."""
    coefficients, lower, upper = row
    unit, whole = unit_of(coefficients.values())
    values = [value / unit for value in coefficients.values()]
    low, high = (None if bound is None else bound / unit for bound in (lower, upper))
    if binary and (whole or low is None or high is None):
        values = values if whole else [Q(floor(value) if low is None else ceil(value)) for value in values]
        low, high = None if low is None else Q(ceil(low)), None if high is None else Q(floor(high))
    return list(map(_float, values)), -inf if low is None else _float(low), inf if high is None else _float(high)


def _float(value: Q) -> float:
    return float(fraction(max(min(value, Q(10**18)), Q(-(10**18)))))
