"""Ask HiGHS for a basis. Whatever comes back is only where the exact simplex starts.

Interior point with crossover is several times quicker than HiGHS's simplex on assignment LPs. Those have far
more columns than rows, and presolve finds nothing in them. The widest are sifted: rough prices show which columns
are in doubt, the LP is solved on those with the rest on their bounds, and any other that prices out is added.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from exact_round.lp.floating import Model, floating, typical
from exact_round.lp.highs import basis_of, is_infeasible, is_optimal, run, solved
from exact_round.lp.model import Basis, Program
from exact_round.lp.smoothing import rough_reduced_costs

SIFT_FROM_COLUMNS = 10_000
ROUGH_ITERATIONS = 9
KEPT_PER_ROW = 5
DOUBTFUL_PER_ROW = 2
# What a unit of violation costs while columns are missing, in typical costs.
PENALTY = 1e4
TOLERANCE = 1e-9


class _SeemsInfeasibleError(Exception):
    pass


@np.errstate(all="ignore")
def suggest(program: Program) -> Basis | None:
    """A basis that is optimal in floating point, or None if HiGHS finds none."""
    model, _ = floating(program)
    if model.width >= max(SIFT_FROM_COLUMNS, 3 * KEPT_PER_ROW * model.height):
        try:
            if (choice := _by_smoothing(program, model) or _by_interior_point(model)) and (
                basis := _sifted(model, *choice)
            ):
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


def _by_smoothing(program: Program, model: Model) -> tuple[Any, Any] | None:
    """The columns in doubt, and which others rest on their upper bounds. None if a loose column joins rows."""
    first = program.loose.start
    if not program.block or (np.diff(model.starts[first:]) > 1).any():
        return None
    bands = [rows for rows, _ in program.block.arrays.bands]
    count = DOUBTFUL_PER_ROW * model.height
    reduced = rough_reduced_costs(model, bands, np.abs(model.cost[first:]).min(initial=np.inf), count)
    raised = np.concatenate([reduced < 0, np.zeros(len(program.loose), dtype=bool)])
    return np.concatenate([_least(np.abs(reduced), count), np.arange(first, model.width)]), raised


def _by_interior_point(model: Model) -> tuple[Any, Any] | None:
    rough = solved(model, solver="ipm", run_crossover="off", ipm_iteration_limit=ROUGH_ITERATIONS)
    sizes = np.array(rough.getSolution().col_value)
    if len(sizes) != model.width:
        return None
    kept = np.isinf(model.lower) | np.isinf(model.upper)
    kept[_least(model.lower - sizes, KEPT_PER_ROW * model.height)] = True
    return np.flatnonzero(kept), np.zeros(model.width, dtype=bool)


def _least(values: Any, count: int) -> Any:
    """The places of the least values, in order. The earlier wins a tie."""
    if count >= len(values):
        return np.arange(len(values))
    values = np.nan_to_num(values, nan=np.inf)
    near = np.flatnonzero(values <= np.partition(values, count)[count])
    return np.sort(near[np.argsort(values[near], kind="stable")[:count]])


def _sifted(model: Model, kept: Any, raised: Any) -> Basis | None:
    """Solve on the `kept` columns, and add others until none prices out. None if HiGHS gives up.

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
    highs = solved(start, solver="ipm", presolve="off")
    highs.setOptionValue("solver", "simplex")
    # The way each column that is left out could move.
    way = np.where(raised, -1, 1).astype(np.int8) * (model.lower < model.upper)
    way[kept] = 0
    while is_optimal(highs):
        solution = highs.getSolution()
        gains = model.reduced(np.array(solution.row_dual)) * way
        wanted = np.flatnonzero(gains < -TOLERANCE)
        if not len(wanted):
            if max(solution.col_value[violations], default=0) > 1e-6:
                raise _SeemsInfeasibleError
            basis = basis_of(highs, np.concatenate([*variables, model.width + np.arange(model.height)]))
            return Basis(basis.basic, basis.at_upper | set(np.flatnonzero(way < 0).tolist()))
        wanted = wanted[_least(gains[wanted], DOUBTFUL_PER_ROW * model.height)]
        more = part(wanted)
        matrix = len(more.rows), more.starts[:-1], more.rows, more.values
        highs.addCols(more.width, more.cost, more.lower, more.upper, *matrix)
        variables.append(wanted)
        way[wanted] = 0
        run(highs)
    return None
