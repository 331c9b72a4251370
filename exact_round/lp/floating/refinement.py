"""Iterative refinement: magnify what is wrong with a basis until floating point can see it.

The program is moved so that the exact basic solution is its origin and the exact reduced costs are its costs. That
changes no basis. Then the worst violation and the worst reduced cost are each scaled to 1, and HiGHS goes on from the
same basis.
"""

from dataclasses import replace

import numpy as np

from exact_round.lp.exact.pricing import floats
from exact_round.lp.exact.simplex import Vertex
from exact_round.lp.floating.highs import basis_of, is_optimal, loaded, run, start_from
from exact_round.lp.floating.scaling import STEEPEST, bounds_in_floats, floating, typical
from exact_round.lp.model import Basis
from exact_round.rational import ZERO

# Of a wider program, only this many columns and those that are basic or wrong may move.
MOVING = 20_000
FARTHEST = 1e9
PIVOTS_PER_ROW = 20


def refined(vertex: Vertex) -> Basis | None:
    """Another basis, which should be nearer the optimum, or None if HiGHS finds none with or without equilibration."""
    found = (_magnified(vertex, contrary) for contrary in (False, True))
    return next((basis for basis in found if basis not in (None, vertex.basis)), None)


@np.errstate(all="ignore")
def _magnified(vertex: Vertex, contrary: bool) -> Basis | None:
    program, duals, basis, width = vertex.program, vertex.duals, vertex.basis, vertex.width
    (model, scales), wrong = floating(program, contrary), vertex.improving(duals)
    rows, prices = np.arange(model.height), floats(duals.rows)

    moving = {*basis.basic, *wrong, *program.loose, *(vertex.improving(vertex.phase) if vertex.violations else ())}
    if program.block:
        cost = program.arrays.cost / scales[: program.loose.start]
        sizes = np.abs(replace(model, cost=np.resize(cost, width)).reduced(prices / scales[width:]))
        moving.update(np.argsort(sizes, kind="stable")[:MOVING].tolist())
    columns = sorted(v for v in moving if v < width)
    variables = [*columns, *range(width, width + model.height)]

    scale = scales[variables]
    cost = np.concatenate([floats(list(duals.reduced_at(columns).values())), prices]) / scale
    cost /= np.abs(floats(list(wrong.values())) / scales[list(wrong)]).max() if wrong else typical(cost)
    if vertex.violations:
        scale /= (floats(vertex.gaps()) * scales[list(vertex.violations)]).max()
    sides = [
        [None if bound is None else bound - vertex.values.get(v, ZERO) for bound in program.bounds(v)]
        for v in variables
    ]
    lower, upper = (
        np.where(np.isinf(bounds), bounds, np.clip(bounds * scale, -FARTHEST, FARTHEST))
        for bounds in (bounds_in_floats([pair[k] for pair in sides], end) for k, end in enumerate((-np.inf, np.inf)))
    )

    # A row's dual is the cost of its own variable, so that variable becomes a column.
    moved = model.restricted(np.array(columns, dtype=int)).with_slacks(rows, -1.0, 0.0, 0.0, 0.0)
    zeros, cost = np.zeros(model.height), np.clip(cost, -STEEPEST, STEEPEST)
    moved = replace(moved, cost=cost, lower=lower, upper=upper, row_lower=zeros, row_upper=zeros)
    highs = loaded(moved, solver="simplex", simplex_iteration_limit=1000 + PIVOTS_PER_ROW * model.height)
    start_from(highs, basis, variables, model.height)
    run(highs)
    if not is_optimal(highs):
        return None
    found = basis_of(highs, np.concatenate([variables, -1 - rows]).astype(int))
    basic = {v if v >= 0 else width - 1 - v for v in found.basic}
    return Basis(basic, ({v for v in found.at_upper if v >= 0} | basis.at_upper.difference(variables)) - basic)
