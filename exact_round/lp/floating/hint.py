"""Ask HiGHS for a basis. Whatever comes back is only where the exact simplex starts.

Interior point with crossover is several times quicker than HiGHS's simplex on assignment LPs. Those have far
more columns than rows, and presolve finds nothing in them. The widest are sifted: rough prices show which columns
are in doubt, the LP is solved on those with the rest on their bounds, and any other that prices out is added.

Interior point grows faster than the number of rows, so a tall program is always sifted, and by the dual simplex. That
is the quicker way for a wide matching too. But where optima tie, the method decides which is found, and so what a seed
draws. So a matching that is not tall takes it only if its costs seldom tie.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from exact_round.lp.floating import Model, floating, typical
from exact_round.lp.highs import basis_of, is_infeasible, is_optimal, run, solved
from exact_round.lp.model import TALL, Basis, LinearProgram
from exact_round.lp.smoothing import rough_reduced_costs

SIFT_FROM_COLUMNS = 10_000
ROUGH_ITERATIONS = 9
KEPT_PER_ROW = 5
DOUBTFUL_PER_ROW = 3
# What a unit of violation costs while columns are missing, in typical costs.
PENALTY = 1e4
TOLERANCE = 1e-9
ROUNDS = 100
# With Devex pricing, which costs a network less than steepest edges save.
DUAL_SIMPLEX = {"solver": "simplex", "simplex_dual_edge_weight_strategy": 1}


class _SeemsInfeasibleError(Exception):
    pass


@np.errstate(all="ignore")
def suggest(program: LinearProgram) -> Basis | None:
    """A basis that is optimal in floating point, or None if HiGHS finds none."""
    model, _ = floating(program)
    wide = model.width >= max(SIFT_FROM_COLUMNS, 3 * KEPT_PER_ROW * program.busy_rows)
    if wide or (program.busy_rows >= TALL and not program.loose):
        by_simplex = program.busy_rows >= TALL or (model.all_ones and _seldom_tie(model.cost))
        try:
            choice = _first_choice(program, model, by_simplex)
            if choice and (basis := _sifted(model, *choice, program.idle_rows, by_simplex)):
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


def _seldom_tie(costs: Any) -> bool:
    sample = costs[:: 1 + len(costs) // 1000].tolist()
    return len(set(sample)) > 0.95 * len(sample)


def _first_choice(program: LinearProgram, model: Model, by_simplex: bool = False) -> tuple[Any, Any] | None:
    """The columns to start with, and which others rest on their upper bounds."""
    first, count = program.loose.start, DOUBTFUL_PER_ROW * program.busy_rows
    raised = np.zeros(model.width, dtype=bool)
    if not model.cost[:first].any() and first and (np.diff(model.starts[first:]) == 1).all():
        # Only feasibility is asked for, so one column is as good as another.
        return np.concatenate([_least(model.cost[:first], count), np.arange(first, model.width)]), raised
    if program.loose:
        return _by_interior_point(model)
    reduced = rough_reduced_costs(model, program.busy_rows if by_simplex else count)
    # Prices that overfill the rows twice over have gone astray.
    filled = model.activity(np.where(reduced < 0, model.upper, model.lower))
    astray = (filled - model.row_upper).clip(min=0).sum() > np.abs(filled).sum() / 2
    return _least(reduced if astray else np.abs(reduced), count), raised if astray else reduced < 0


def _by_interior_point(model: Model) -> tuple[Any, Any] | None:
    rough = solved(model, solver="ipm", run_crossover="off", ipm_iteration_limit=ROUGH_ITERATIONS)
    sizes = np.array(rough.getSolution().col_value)
    if len(sizes) != model.width:
        return None
    kept = np.isinf(model.lower) | np.isinf(model.upper)
    kept[_least(model.lower - sizes, KEPT_PER_ROW * model.height)] = True
    return np.flatnonzero(kept), np.zeros(model.width, dtype=bool)


def _least(values: Any, count: int) -> Any:
    """The places of the least values, in order. Ties are scattered, or they would crowd into a few rows."""
    if count >= len(values):
        return np.arange(len(values))
    values = np.nan_to_num(values, nan=np.inf)
    near = np.flatnonzero(values <= np.partition(values, count)[count])
    return np.sort(near[np.lexsort((near * 2654435761 % 2**32, values[near]))[:count]])


def _refuted(model: Model, duals: Any) -> bool:
    """Whether these duals look like Farkas's proof."""
    parts = (model.priced(-duals), model.lower, model.upper), (duals, model.row_lower, model.row_upper)
    least = 0.0
    for weights, lower, upper in parts:
        for leaning, side in (weights > TOLERANCE, lower), (weights < -TOLERANCE, upper):
            least += (weights[leaning] * side[leaning]).sum()
    return bool(least > 0)


def _sifted(model: Model, kept: Any, raised: Any, idle_rows: int = 0, by_simplex: bool = False) -> Basis | None:
    """Solve on the `kept` columns, and add others until none prices out. None if that fails.

    HiGHS sees each column as its distance from where it rested. A row may be violated at a high price.
    """
    rest = np.where(raised, model.upper, np.where(np.isfinite(model.lower), model.lower, 0.0))
    taken = model.activity(rest)

    def part(columns: Any) -> Model:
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
    method = DUAL_SIMPLEX if by_simplex else {"solver": "ipm"}
    highs = solved(start, presolve="on" if idle_rows else "off", **method)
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
