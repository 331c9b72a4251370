"""HiGHS's integer solver, asked for a good point."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple, Self

from exact_round.rational import ONE, ZERO, Q, ceil, common_denominator, floor, total

LARGEST = 10**5
"""A row's coefficients are scaled to at most this, so that HiGHS's tolerance is below one unit."""
LARGEST_COST = 10**9


class IntegerRow(NamedTuple):
    coefficients: Mapping[int, Q]
    lower: Q | None = None
    upper: Q | None = None

    def too_large(self) -> list[int]:
        """The columns that break it alone, if no term is negative."""
        if self.upper is None or any(value < 0 for value in self.coefficients.values()):
            return []
        return [column for column, value in self.coefficients.items() if value > self.upper]

    def in_floats(self, binary: bool) -> tuple[list[float], float, float]:
        """A `binary` row becomes one in small integers that allows all that it allows, and perhaps a little more."""
        unit, whole = unit_of(self.coefficients.values())
        values = [value / unit for value in self.coefficients.values()]
        low, high = (None if bound is None else bound / unit for bound in (self.lower, self.upper))
        if binary and (whole or low is None or high is None):
            values = [Q(floor(value) if low is None else ceil(value)) for value in values]
            low = None if low is None else Q(ceil(low))
            high = None if high is None else Q(floor(high))
        return list(map(_float, values)), -inf if low is None else _float(low), inf if high is None else _float(high)


def unit_of(values: Iterable[Q], largest: int = LARGEST) -> tuple[Q, bool]:
    """A unit in which the values suit floating point, and whether they are then whole."""
    sizes = list(map(abs, values))
    most, bottom = max(sizes, default=ZERO), common_denominator(sizes)
    return (ONE / bottom, True) if most * bottom <= largest else (most / largest, False)


@dataclass
class IntegerProgram:
    """Minimise `costs`. The first `size` columns are the point, and the others help to price it."""

    size: int
    costs: list[Q]
    rows: list[IntegerRow] = field(default_factory=list)
    barred: set[int] = field(default_factory=set)
    """Columns that must be 0. Leaving them out keeps a huge number from swamping the others."""
    levels: dict[int, bool] = field(default_factory=dict)
    """The columns that have no upper bound, and whether each is whole. Every other is 0 or 1."""

    def add_column(self, cost: Q) -> int:
        self.costs.append(cost)
        return len(self.costs) - 1

    def bar_dearer_than(self, best: Q | None) -> Self:
        """Bar each column that no point of at most this cost can have."""
        if best is not None:
            room = best - total(cost for cost in self.costs if cost < 0)
            self.barred.update(column for column, cost in enumerate(self.costs) if cost > room)
        return self

    def suggest(self, start: Sequence[int] | None, deadline: float) -> list[list[int]]:
        """The points that HiGHS finds by the deadline, the best first, from a feasible `start` if there is one."""
        from exact_round.lp.floating.highs import FEASIBLE, quiet_highs, run

        barred = self.barred | {column for row in self.rows for column in row.too_large() if column < self.size}
        costs = [ZERO if column in barred else cost for column, cost in enumerate(self.costs)]
        unit, _ = unit_of(costs, LARGEST_COST)
        highs = quiet_highs(mip_rel_gap=0.0, mip_abs_gap=0.0, mip_improving_solution_save=True)
        columns = list(range(len(costs)))
        tops = [inf if column in self.levels else float(column not in barred) for column in columns]
        highs.addCols(len(costs), [_float(cost / unit) for cost in costs], [0.0] * len(costs), tops, 0, [], [], [])
        highs.changeColsIntegrality(len(costs), columns, [self.levels.get(column, True) for column in columns])
        for row in self.rows:
            kept = {column: value for column, value in row.coefficients.items() if column not in barred}
            values, low, high = row._replace(coefficients=kept).in_floats(self.levels.keys().isdisjoint(kept))
            highs.addRow(low, high, len(kept), list(kept), values)
        if start is not None:
            highs.setSolution(self.size, columns[: self.size], start)
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        run(highs)
        if highs.getInfo().primal_solution_status != FEASIBLE:
            return []
        found = [highs.getSolution(), *reversed(highs.getSavedMipSolutions())]
        return [[int(value > 0.5) for value in each.col_value[: self.size]] for each in found]


def _float(value: Q) -> float:
    return float(max(min(value, Q(10**18)), Q(-(10**18))))
