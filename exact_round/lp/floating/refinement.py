"""Iterative refinement: magnify what is wrong with a basis until floating point can see it.

The program is moved so that the exact basic solution is its origin and the exact reduced costs are its costs. That
changes no basis. Then the worst violation and the worst reduced cost are each scaled to 1, and HiGHS goes on from the
same basis.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from exact_round.integer_arrays import Array
from exact_round.lp.exact.pricing import floats
from exact_round.lp.exact.simplex import BasicSolution
from exact_round.lp.floating.highs import OPTIMAL, basis_of, loaded, run, start_from
from exact_round.lp.floating.scaling import STEEPEST, bounds_in_floats, scaled, typical
from exact_round.lp.model import Basis
from exact_round.rational import ZERO, Q

MOVING = 20_000
"""Of a wider program, only this many columns and those that are basic or wrong may move."""
FARTHEST = 1e9
PIVOTS_PER_ROW = 20


def refined(point: BasicSolution) -> Basis | None:
    """Another basis, which should be nearer the optimum, or None if HiGHS finds none with or without equilibration."""
    found = (_magnified(point, contrary) for contrary in (False, True))
    return next((basis for basis in found if basis not in (None, point.basis)), None)


@np.errstate(all="ignore")
def _magnified(point: BasicSolution, contrary: bool) -> Basis | None:
    program, duals, basis, width = point.program, point.duals, point.basis, point.width
    model, scales = scaled(program, contrary)
    wrong = point.improving(duals)

    moving = {*basis.basic, *wrong, *program.loose, *point.improving(point.phase)}
    if program.block:
        reduced, _ = program.arrays.rough_reduced(duals)
        moving.update(np.argsort(np.abs(reduced) / scales[: len(reduced)], kind="stable")[:MOVING].tolist())
    columns = sorted(v for v in moving if v < width)
    variables = [*columns, *range(width, width + model.height)]

    scale = scales[variables]
    cost = floats([*duals.reduced_at(columns).values(), *duals.rows]) / scale
    cost /= _worst(wrong, 1 / scales) if wrong else typical(cost)
    if point.violations:
        scale /= _worst(point.violations, scales)
    gaps = [[b if b is None else b - point.values.get(v, ZERO) for b in program.bounds(v)] for v in variables]
    lower, upper = (
        np.where(np.isinf(side), side, np.clip(side * scale, -FARTHEST, FARTHEST))
        for side in map(bounds_in_floats, zip(*gaps, strict=True), (-np.inf, np.inf))
    )

    # A row's dual is the cost of its own variable, so that variable becomes a column, and the row an equation.
    rows, zeros = np.arange(model.height), np.zeros(model.height)
    moved = model.restricted(np.array(columns, dtype=int)).with_slacks(rows, -1.0, 0.0)
    moved = replace(
        moved, cost=cost.clip(-STEEPEST, STEEPEST), lower=lower, upper=upper, row_lower=zeros, row_upper=zeros
    )
    highs = loaded(moved, solver="simplex", simplex_iteration_limit=1000 + PIVOTS_PER_ROW * model.height)
    start_from(highs, basis, variables)
    # The equations get negative numbers: one that is basic stands for its row, and where the others rest says nothing.
    if run(highs) != OPTIMAL or not (found := basis_of(highs, [*variables, *~rows])):
        return None
    basic = {v if v >= 0 else width + ~v for v in found.basic}
    return Basis(basic, ({v for v in found.at_upper if v >= 0} | basis.at_upper.difference(variables)) - basic)


def _worst(errors: Mapping[int, Q], scales: Array) -> float:
    return float(np.abs(floats(list(errors.values())) * scales[list(errors)]).max())
