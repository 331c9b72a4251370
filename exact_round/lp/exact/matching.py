"""A program that `is_matching`, in integers: the point of a basis, and the sums over columns that its proof needs.

Every entry is 1, so the point has the denominator of the bounds and the duals that of the costs. A basis is a forest,
which is solved from its leaves with no division. One more row, the last, takes the entries that are in no row.
"""

from collections.abc import Collection, Sequence

import numpy as np

from exact_round.errors import InvariantError
from exact_round.integer_arrays import Array, Exact
from exact_round.lp.model import Basis, Duals, LinearProgram, Optimal
from exact_round.rational import ZERO, Q
from exact_round.vectors import spread, support


def basic_solution(program: LinearProgram, basis: Basis) -> Optimal:
    """The point and the duals of a basis, which nothing has yet shown to be optimal."""
    arrays, width = program.arrays, program.width
    basic, raised = _marked(program, basis.basic), _marked(program, basis.at_upper)
    used = np.flatnonzero((basic | raised | _marked(program, program.off_zero()))[:width])
    columns = used[basic[used]]
    ends = arrays.rows[columns].tolist()
    order = _from_the_leaves(ends, [*(~basic[width:]).tolist(), False])

    resting = _bounds(program, used, raised[used])
    sides = zip(program.row_lower, program.row_upper, raised[width:].tolist(), strict=True)
    targets = [(high if up or low is None else low) or ZERO for low, high, up in sides]
    excess = resting.sums(arrays.rows[used], program.height + 1) - Exact.of([*targets, ZERO])
    left, shifts = excess.tops.tolist(), [0] * len(ends)
    for row, column in order:
        shifts[column] = shift = left[row]
        for end in ends[column]:
            left[end] -= shift
    x = resting - Exact.over(shifts, excess.bottom).sums(np.flatnonzero(basic[used]), len(used))

    cost = arrays.exact_cost(columns)
    costs, prices = cost.tops.tolist(), [0] * (program.height + 1)
    for row, column in reversed(order):
        prices[row] = costs[column] - sum(map(prices.__getitem__, ends[column]))
    duals = Exact.over(prices[:-1], cost.bottom).rationals()
    point = spread(width, dict(zip(used.tolist(), x.rationals(), strict=True)), ZERO)
    return Optimal(point, Duals(program, program.cost, duals, x.dot(arrays.exact_cost(used))), basis)


def evaluate(program: LinearProgram, x: Sequence[Q]) -> tuple[bool, list[Q], Q]:
    """Whether every column is within its bounds, the value of every row, and the cost."""
    used = np.flatnonzero(_marked(program, [*support(x), *program.off_zero()]))
    values = Exact.at(x, used)
    gaps = values - Exact.at(program.lower, used), Exact.at(program.upper, used) - values
    rows = values.sums(program.arrays.rows[used], program.height + 1).rationals()[:-1]
    return all((gap.tops >= 0).all() for gap in gaps), rows, values.dot(program.arrays.exact_cost(used))


def least_reduced_cost(duals: Duals) -> Q:
    """The least value of reduced·x, with every column within its bounds."""
    columns, reduced = duals.program.arrays.nonzero_reduced(duals)
    return reduced.dot(_bounds(duals.program, columns, reduced.tops < 0))


def _marked(program: LinearProgram, variables: Collection[int]) -> Array:
    marks = np.zeros(program.width + program.height, dtype=bool)
    marks[np.fromiter(variables, np.intp)] = True
    return marks


def _bounds(program: LinearProgram, columns: Array, is_upper: Array) -> Exact:
    chosen = zip(columns.tolist(), is_upper.tolist(), strict=True)
    return Exact.of([(program.upper if up else program.lower)[column] for column, up in chosen])


def _from_the_leaves(ends: Sequence[Sequence[int]], tight: Sequence[bool]) -> list[tuple[int, int]]:
    """Peel the forest: pair each tight row in turn with its one remaining column. `ends` has each column's rows."""
    degrees, totals = [0] * len(tight), [0] * len(tight)
    for column, rows in enumerate(ends):
        for row in rows:
            degrees[row] += 1
            totals[row] += column
    order, leaves = [], [row for row, degree in enumerate(degrees) if degree == 1]
    for leaf in leaves:
        if tight[leaf] and degrees[leaf] == 1:
            column = totals[leaf]
            order.append((leaf, column))
            for row in ends[column]:
                degrees[row] -= 1
                totals[row] -= column
                if degrees[row] == 1:
                    leaves.append(row)
    if len(order) < len(ends):
        raise InvariantError("the LP's proof", "the basis is no forest")
    return order
