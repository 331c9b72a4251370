"""HiGHS's integer solver, asked for a good point. Nothing here decides anything."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from exact_round.rational import ONE, ZERO, Q, ceil, common_denominator, floor, fraction

LARGEST = 10**6
"""Coefficients are scaled to at most this."""

Row = tuple[Mapping[int, Q], Q | None, Q | None]
"""Coefficients by column, and the lower and upper bound."""


def unit_of(values: Iterable[Q]) -> tuple[Q, bool]:
    """A unit in which the values suit floating point, and whether they are then whole."""
    sizes = [abs(value) for value in values if value]
    if not sizes:
        return ONE, True
    bottom = common_denominator(sizes)
    whole = bool(max(sizes) * bottom <= LARGEST)
    return Q(1, bottom) if whole else max(sizes) / LARGEST, whole


@dataclass
class IntegerProgram:
    """Minimise `costs`. The first `size` columns are 0 or 1, and are the point; the others help to price it."""

    size: int
    costs: list[Q]
    rows: list[Row] = field(default_factory=list)
    _helpers: list[tuple[bool, bool]] = field(default_factory=list)

    def add_column(self, cost: Q, binary: bool = True, whole: bool = True) -> int:
        """A further column that is at least 0."""
        self.costs.append(cost)
        self._helpers.append((binary, whole))
        return len(self.costs) - 1

    def suggest(self, start: Sequence[int] | None, deadline: float) -> list[int] | None:
        """The best point that HiGHS finds by the deadline, from a feasible `start` if there is one."""
        import highspy
        import numpy as np

        from exact_round.lp.highs import quiet_highs, run

        highs = quiet_highs(mip_rel_gap=0.0, mip_abs_gap=0.0)
        kinds, unit = [(True, True)] * self.size + self._helpers, unit_of(self.costs)[0]
        columns = np.arange(len(kinds), dtype=np.int32)
        highs.addVars(len(kinds), np.zeros(len(kinds)), np.array([1.0 if binary else np.inf for binary, _ in kinds]))
        highs.changeColsCost(len(kinds), columns, np.array([_float(cost / unit) for cost in self.costs]))
        highs.changeColsIntegrality(len(kinds), columns, np.array([whole for _, whole in kinds], dtype=np.uint8))
        for coefficients, lower, upper in self.rows:
            unit, whole = unit_of(coefficients.values())
            whole &= all(kinds[column][1] for column in coefficients)
            low = -np.inf if lower is None else _float(Q(ceil(lower / unit)) if whole else lower / unit)
            high = np.inf if upper is None else _float(Q(floor(upper / unit)) if whole else upper / unit)
            values = [_float(value / unit) for value in coefficients.values()]
            highs.addRow(low, high, len(values), np.array(list(coefficients), dtype=np.int32), np.array(values))
        if start is not None:
            highs.setSolution(self.size, columns[: self.size], np.array(start, dtype=float))
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        run(highs)
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        return [int(value > 0.5) for value in highs.getSolution().col_value[: self.size]]

    def exclude(self, point: Sequence[int], columns: Iterable[int]) -> None:
        """Forbid these columns to be, all at once, as they are in `point`."""
        coefficients = {column: -ONE if point[column] else ONE for column in columns}
        self.rows.append((coefficients, sum((min(value, ZERO) for value in coefficients.values()), ONE), None))


def _float(value: Q) -> float:
    return float(fraction(max(min(value, Q(10**18)), Q(-(10**18)))))
