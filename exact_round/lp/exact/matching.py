"""A matching's LP in integers: the vertex of a basis, and the sums that its proof needs.

Every entry is 1, so the point has the denominator of the bounds and the duals that of the costs. A basis is a forest,
which is solved from its leaves with no division.
"""

from collections.abc import Sequence

import numpy as np

from exact_round.integer_arrays import Array, Exact
from exact_round.lp.model import Basis, Duals, LinearProgram, Optimal
from exact_round.rational import ZERO, Q
from exact_round.vectors import spread, support


class Network:
    """A program that `is_matching`. One more row, the last, takes the entries that are in no row."""

    def __init__(self, program: LinearProgram) -> None:
        self._program, self._width, self._height = program, len(program.names), len(program.row_names)

    def vertex(self, basis: Basis) -> Optimal | None:
        """The point and the duals of a basis, which nothing has yet shown to be optimal. None if it is no forest."""
        program, width = self._program, self._width
        basic, raised = (self._marked(list(variables)) for variables in (basis.basic, basis.at_upper))
        used = np.flatnonzero((basic | raised | self._marked(program.off_zero()))[:width])
        columns = used[basic[used]]
        ends = self._rows(columns).tolist()
        order = _from_the_leaves(ends, [*(~basic[width:]).tolist(), False])
        if len(order) < len(ends):
            return None

        resting = self._bounds(used, raised[used])
        sides = zip(program.row_lower, program.row_upper, raised[width:].tolist(), strict=True)
        targets = [(high if up or low is None else low) or ZERO for low, high, up in sides]
        excess = self._activity(used, resting) - Exact.of([*targets, ZERO])
        left, shifts = excess.tops.tolist(), [0] * len(ends)
        for row, column in order:
            shifts[column] = shift = left[row]
            for end in ends[column]:
                left[end] -= shift
        # A column that is not basic takes the shift 0, from the end.
        x = resting - Exact.over([*shifts, 0], excess.bottom)[np.where(basic[used], basic[used].cumsum() - 1, -1)]

        cost = self._cost(columns)
        costs, prices = cost.tops.tolist(), [0] * (self._height + 1)
        for row, column in reversed(order):
            prices[row] = costs[column] - sum(map(prices.__getitem__, ends[column]))
        duals = Duals(program, program.cost, Exact.over(prices[:-1], cost.bottom).rationals(), x.dot(self._cost(used)))
        return Optimal(spread(width, dict(zip(used.tolist(), x.rationals(), strict=True)), ZERO), duals, basis)

    def cost_if_feasible(self, x: Sequence[Q]) -> Q | None:
        """The cost of a point. None if a column or a row passes a bound."""
        program = self._program
        used = np.flatnonzero(self._marked([*support(x), *program.off_zero()]))
        values = Exact.at(x, used)
        activity = self._activity(used, values)
        gaps = [values - Exact.at(program.lower, used), Exact.at(program.upper, used) - values]
        for bounds in program.row_lower, program.row_upper:
            rows = np.flatnonzero([bound is not None for bound in bounds])
            limits = Exact.at(bounds, rows)
            gaps.append(activity[rows] - limits if bounds is program.row_lower else limits - activity[rows])
        return None if any((gap.tops < 0).any() for gap in gaps) else values.dot(self._cost(used))

    def dual_bound(self, duals: Sequence[Q]) -> Q | None:
        """What these multipliers of the rows show that every point costs. None if one leans on a missing bound."""
        program, prices = self._program, Exact.of([*duals, ZERO])
        columns = program.arrays.doubtful(duals, program.arrays.cost)
        reduced = self._cost(columns)
        for rows in self._rows(columns).T:
            reduced -= prices[rows]
        leaning, rows = np.flatnonzero(reduced.tops != 0), np.flatnonzero(prices.tops != 0)
        signs = zip(rows.tolist(), (prices.tops[rows] < 0).tolist(), strict=True)
        sides = [program.row_upper[row] if negative else program.row_lower[row] for row, negative in signs]
        if len(found := [side for side in sides if side is not None]) < len(sides):
            return None
        of_columns = reduced[leaning].dot(self._bounds(columns[leaning], reduced.tops[leaning] < 0))
        return of_columns + prices[rows].dot(Exact.of(found))

    def _marked(self, variables: Sequence[int]) -> Array:
        marks = np.zeros(self._width + self._height, dtype=bool)
        marks[np.array(variables, dtype=np.intp)] = True
        return marks

    def _rows(self, columns: Array) -> Array:
        return np.stack([rows[columns] for rows, _ in self._program.arrays.bands], axis=1)

    def _activity(self, columns: Array, values: Exact) -> Exact:
        return values.sums(self._rows(columns), self._height + 1)

    def _bounds(self, columns: Array, is_upper: Array) -> Exact:
        lower, upper = self._program.lower, self._program.upper
        chosen = zip(columns.tolist(), is_upper.tolist(), strict=True)
        return Exact.of([upper[column] if up else lower[column] for column, up in chosen])

    def _cost(self, columns: Array) -> Exact:
        block = self._program.block
        assert block is not None
        is_whole = block.items == range(len(block.cost))
        return Exact.at(block.cost, columns if is_whole else np.asarray(block.items)[columns])


def _from_the_leaves(ends: Sequence[Sequence[int]], tight: Sequence[bool]) -> list[tuple[int, int]]:
    """Tight rows, each with the one column left to it by the earlier ones. `ends` has each column's rows."""
    degrees, totals = [0] * len(tight), [0] * len(tight)
    for column, rows in enumerate(ends):
        for row in rows:
            degrees[row] += 1
            totals[row] += column
    order, leaves = [], [row for row, degree in enumerate(degrees) if degree == 1]
    for leaf in leaves:
        if tight[leaf] and degrees[leaf] == 1:
            order.append((leaf, column := totals[leaf]))
            for row in ends[column]:
                degrees[row] -= 1
                totals[row] -= column
                if degrees[row] == 1:
                    leaves.append(row)
    return order
