"""Ask HiGHS for a basis. Whatever comes back is only where the exact simplex starts.

An assignment LP has far more columns than rows, and presolve finds nothing in it. To sift it: rough prices show which
columns are in doubt, the LP is solved on those with the rest on their bounds, and any other that prices out is added.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from exact_round.integer_arrays import Array
from exact_round.lp.floating.highs import basis_of, is_infeasible, is_optimal, run, solved
from exact_round.lp.floating.scaling import Model, floating, typical
from exact_round.lp.floating.smoothing import rough_reduced_costs
from exact_round.lp.model import Basis, LinearProgram

ROUGH_ITERATIONS = 9
KEPT_PER_ROW = 5
DOUBTFUL_PER_ROW = 3
# What a unit of violation costs while columns are missing, in typical costs.
PENALTY = 1e4
TOLERANCE = 1e-9
ROUNDS = 100


@dataclass(frozen=True)
class Sifting:
    """How the columns in doubt are solved."""

    options: Mapping[str, object]
    undecided_per_row: int
    """The rough prices are improved until only so many columns a row have a reduced cost near 0."""


INTERIOR_POINT = Sifting({"solver": "ipm"}, DOUBTFUL_PER_ROW)
DEVEX = Sifting({"solver": "simplex", "simplex_dual_edge_weight_strategy": 1}, 1)
STEEPEST_EDGE = Sifting({"solver": "simplex"}, 1)


class _SeemsInfeasibleError(Exception):
    pass


@np.errstate(all="ignore")
def suggest(program: LinearProgram, sifting: Sifting | None = None) -> Basis | None:
    """A basis that is optimal in floating point, or None if HiGHS finds none. If sifting fails, it tries the whole."""
    model, _ = floating(program)
    if sifting:
        try:
            choice = _first_choice(program, model, sifting)
            if choice and (basis := _sifted(model, *choice, sifting, program.idle_rows)):
                return basis
        except _SeemsInfeasibleError:
            return None
    for method in ("ipm", "simplex"):
        highs = solved(model, solver=method)
        if is_infeasible(highs):
            return None
        if is_optimal(highs):
            return basis_of(highs, np.arange(model.width + model.height))
    return None


def _first_choice(program: LinearProgram, model: Model, sifting: Sifting) -> tuple[Array, Array] | None:
    """The columns to start with, and which others rest on their upper bounds."""
    first, count = program.loose.start, DOUBTFUL_PER_ROW * program.busy_rows
    raised = np.zeros(model.width, dtype=bool)
    if not model.cost[:first].any() and first and (np.diff(model.starts[first:]) == 1).all():
        # Only feasibility is asked for, so one column is as good as another.
        return np.concatenate([_least(model.cost[:first], count), np.arange(first, model.width)]), raised
    if program.loose:
        return _by_interior_point(model)
    reduced = rough_reduced_costs(model, sifting.undecided_per_row * program.busy_rows)
    # Prices that overfill the rows twice over have gone astray.
    filled = model.activity(np.where(reduced < 0, model.upper, model.lower))
    astray = (filled - model.row_upper).clip(min=0).sum() > np.abs(filled).sum() / 2
    return _least(reduced if astray else np.abs(reduced), count), raised if astray else reduced < 0


def _by_interior_point(model: Model) -> tuple[Array, Array] | None:
    rough = solved(model, solver="ipm", run_crossover="off", ipm_iteration_limit=ROUGH_ITERATIONS)
    sizes = np.array(rough.getSolution().col_value)
    if len(sizes) != model.width:
        return None
    kept = np.isinf(model.lower) | np.isinf(model.upper)
    kept[_least(model.lower - sizes, KEPT_PER_ROW * model.height)] = True
    return np.flatnonzero(kept), np.zeros(model.width, dtype=bool)


def _least(values: Array, count: int) -> Array:
    """The places of the least values, in order. Ties are scattered, or they would crowd into a few rows."""
    if count >= len(values):
        return np.arange(len(values))
    values = np.nan_to_num(values, nan=np.inf)
    near = np.flatnonzero(values <= np.partition(values, count)[count])
    return np.sort(near[np.lexsort((near * 2654435761 % 2**32, values[near]))[:count]])


def _refuted(model: Model, duals: Array) -> bool:
    """Whether these duals look like Farkas's proof."""
    parts = (model.priced(-duals), model.lower, model.upper), (duals, model.row_lower, model.row_upper)
    least = 0.0
    for weights, lower, upper in parts:
        for leaning, side in (weights > TOLERANCE, lower), (weights < -TOLERANCE, upper):
            least += (weights * side).sum(where=leaning)
    return bool(least > 0)


def _sifted(model: Model, kept: Array, raised: Array, sifting: Sifting, idle_rows: int = 0) -> Basis | None:
    """Solve on the `kept` columns, and add others until none prices out. None if that fails.

    HiGHS sees each column as its distance from where it rested. A row may be violated at a high price.
    """
    rest = np.where(raised, model.upper, np.where(np.isfinite(model.lower), model.lower, 0.0))
    taken = model.activity(rest)

    def part(columns: Array) -> Model:
        some = model.restricted(columns)
        bounds = {"lower": some.lower - rest[columns], "upper": some.upper - rest[columns]}
        return replace(some, row_lower=some.row_lower - taken, row_upper=some.row_upper - taken, **bounds)

    start, variables = part(kept), [kept]
    for sign, bounds in (1.0, model.row_lower), (-1.0, model.row_upper):
        rows = np.flatnonzero(sign * (bounds - taken) > 0)
        start = start.with_slacks(rows, sign, PENALTY * typical(model.cost), 0.0, np.inf)
        variables.append(model.width + rows)
    violations = slice(len(kept), start.width)
    busy_rows = model.height - idle_rows
    highs = solved(start, presolve="on" if idle_rows else "off", **sifting.options)
    highs.setOptionValue("solver", "simplex")
    # The way each column that is left out could move.
    way = np.where(raised, -1, 1).astype(np.int8) * (model.lower < model.upper)
    way[kept] = 0
    for _ in range(ROUNDS):
        if not is_optimal(highs):
            break
        solution = highs.getSolution()
        duals = np.array(solution.row_dual)
        gains = model.reduced(duals) * way
        wanted = np.flatnonzero(gains < -TOLERANCE)
        if max(solution.col_value[violations], default=0) > 1e-6 and (not len(wanted) or _refuted(model, duals)):
            raise _SeemsInfeasibleError
        if not len(wanted):
            basis = basis_of(highs, np.concatenate([*variables, model.width + np.arange(model.height)]))
            return Basis(basis.basic, basis.at_upper | set(np.flatnonzero(way < 0).tolist()))
        wanted = wanted[_least(gains[wanted], DOUBTFUL_PER_ROW * busy_rows)]
        more = part(wanted)
        matrix = len(more.rows), more.starts[:-1], more.rows, more.values
        highs.addCols(more.width, more.cost, more.lower, more.upper, *matrix)
        variables.append(wanted)
        way[wanted] = 0
        run(highs)
    return None
