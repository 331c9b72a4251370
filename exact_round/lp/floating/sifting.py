"""Ask HiGHS for a basis. Whatever comes back is only where the exact simplex starts.

An assignment LP has far more columns than rows, and presolve finds nothing in it. To sift it: rough prices show which
columns are in doubt, the LP is solved on those with the rest on their bounds, and any other that prices out is added.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exact_round.integer_arrays import Array
from exact_round.lp.floating.highs import INFEASIBLE, OPTIMAL, add_columns, basis_of, loaded, run
from exact_round.lp.floating.scaling import FloatProgram, scaled, typical
from exact_round.lp.floating.smoothing import rough_reduced_costs
from exact_round.lp.model import Basis, LinearProgram

ROUGH_ITERATIONS = 9
KEPT_PER_ROW = 5
DOUBTFUL_PER_ROW = 3
PENALTY = 1e4
"""What a unit of violation costs while columns are missing, in typical costs."""
TOLERANCE = 1e-9
ROUNDS = 100


class Sifting(NamedTuple):
    """How the columns in doubt are solved."""

    options: Mapping[str, object]
    undecided_per_row: int
    """The rough prices are improved until only so many columns a row have a reduced cost near 0."""


INTERIOR_POINT = Sifting({"solver": "ipm"}, DOUBTFUL_PER_ROW)
DEVEX = Sifting({"solver": "simplex", "simplex_dual_edge_weight_strategy": 1}, 1)
STEEPEST_EDGE = Sifting({"solver": "simplex"}, 1)
"""These two are the dual simplex, with different rules for pricing."""


@np.errstate(all="ignore")
def suggest(program: LinearProgram, sifting: Sifting | None = None) -> Basis | None:
    """A basis that is optimal in floating point, or None if HiGHS finds none. If sifting fails, it tries the whole."""
    model, _ = scaled(program)
    if sifting:
        basis, seems_infeasible = _sifted(program, model, sifting)
        if basis or seems_infeasible:
            return basis
    for method in "ipm", "simplex":
        highs = loaded(model, solver=method)
        status = run(highs)
        if status == INFEASIBLE:
            break
        if status == OPTIMAL and (basis := basis_of(highs, np.arange(model.width + model.height))):
            return basis
    return None


def _first_choice(program: LinearProgram, model: FloatProgram, sifting: Sifting) -> tuple[Array, Array]:
    """The columns to start with, and which others rest on their upper bounds."""
    first, count = program.loose.start, DOUBTFUL_PER_ROW * program.busy_rows
    raised = np.zeros(model.width, dtype=bool)
    if first and not model.cost[:first].any() and (np.diff(model.starts[first:]) == 1).all():
        # Only feasibility is asked for, so one column is as good as another.
        return np.concatenate([_least(model.cost[:first], count), np.arange(first, model.width)]), raised
    if program.loose:
        # Smoothing needs both bounds of every column, so a few steps of interior point show which are used.
        rough = loaded(model, solver="ipm", run_crossover="off", ipm_iteration_limit=ROUGH_ITERATIONS)
        run(rough)
        sizes = np.resize(rough.getSolution().col_value, model.width)
        kept = np.isinf(model.lower) | np.isinf(model.upper)
        kept[_least(model.lower - sizes, KEPT_PER_ROW * model.height)] = True
        return np.flatnonzero(kept), raised
    reduced = rough_reduced_costs(model, sifting.undecided_per_row * program.busy_rows)
    filled = model.activity(np.where(reduced < 0, model.upper, model.lower))
    if (filled - model.row_upper).clip(min=0).sum() > np.abs(filled).sum() / 2:
        # Prices that overfill the rows twice over have gone astray.
        return _least(reduced, count), raised
    return _least(np.abs(reduced), count), reduced < 0


def _least(values: Array, count: int) -> Array:
    """The places of the least values, in order. Ties are scattered, or they would crowd into a few rows."""
    if count >= len(values):
        return np.arange(len(values))
    values = np.nan_to_num(values, nan=np.inf)
    near = np.flatnonzero(values <= np.partition(values, count)[count])
    return np.sort(near[np.lexsort((near * 2654435761 % 2**32, values[near]))[:count]])


def _refuted(model: FloatProgram, duals: Array) -> bool:
    """Whether these duals look like Farkas's proof."""
    parts = (model.priced(-duals), model.lower, model.upper), (duals, model.row_lower, model.row_upper)
    least = 0.0
    for weights, lower, upper in parts:
        for leaning, side in (weights > TOLERANCE, lower), (weights < -TOLERANCE, upper):
            least += (weights * side).sum(where=leaning)
    return bool(least > 0)


def _sifted(program: LinearProgram, model: FloatProgram, sifting: Sifting) -> tuple[Basis | None, bool]:
    """The basis at which no column prices out, if one is found; and whether the program seems infeasible.

    HiGHS sees each column as its distance from where it rested. A row may be violated at a high price.
    """
    kept, raised = _first_choice(program, model, sifting)
    rest = np.where(raised, model.upper, np.where(np.isfinite(model.lower), model.lower, 0.0))
    taken = model.activity(rest)

    def part(columns: Array) -> FloatProgram:
        some = model.restricted(columns)
        return replace(some, lower=some.lower - rest[columns], upper=some.upper - rest[columns])

    start = replace(part(kept), row_lower=model.row_lower - taken, row_upper=model.row_upper - taken)
    variables = [kept]
    for sign, bounds in (1.0, start.row_lower), (-1.0, start.row_upper):
        rows = np.flatnonzero(sign * bounds > 0)
        start = start.with_slacks(rows, sign, PENALTY * typical(model.cost))
        variables.append(model.width + rows)
    highs = loaded(start, presolve="on" if program.idle_rows else "off", **sifting.options)
    # The way each column that is left out could move.
    way = np.where(raised, -1, 1).astype(np.int8) * (model.lower < model.upper)
    way[kept] = 0
    for _ in range(ROUNDS):
        if run(highs) != OPTIMAL:
            break
        solution = highs.getSolution()
        duals = np.array(solution.row_dual)
        gains = model.reduced(duals) * way
        wanted = np.flatnonzero(gains < -TOLERANCE)
        is_violated = max(solution.col_value[len(kept) : start.width], default=0) > 1e-6
        if is_violated and (not len(wanted) or _refuted(model, duals)):
            return None, True
        if not len(wanted):
            if basis := basis_of(highs, np.concatenate([*variables, model.width + np.arange(model.height)])):
                basis.at_upper.update(np.flatnonzero(way < 0).tolist())
            return basis, False
        wanted = wanted[_least(gains[wanted], DOUBTFUL_PER_ROW * program.busy_rows)]
        add_columns(highs, part(wanted))
        highs.setOptionValue("solver", "simplex")
        variables.append(wanted)
        way[wanted] = 0
    return None, False
