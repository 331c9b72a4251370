"""Ask HiGHS for a basis. Whatever comes back is only where the exact simplex starts.

Interior point with crossover is several times quicker than HiGHS's simplex on assignment LPs. Those have far
more columns than rows, and presolve finds nothing in them. The widest are sifted: a few interior-point
iterations show which columns matter, the LP is solved on those, and any other that prices out is added.
"""

from typing import Any

import highspy
import numpy as np

from exact_round.lp.highs import Model, floating, quiet_highs, run
from exact_round.lp.model import Basis, Program

SIFT_FROM_COLUMNS = 10_000
ROUGH_ITERATIONS = 9
KEPT_PER_ROW = 5


def suggest(program: Program) -> Basis | None:
    """A basis that is optimal in floating point, or None if HiGHS finds none."""
    with np.errstate(all="ignore"):
        try:
            model = floating(program)
        except OverflowError:
            return None
        if model.width >= max(SIFT_FROM_COLUMNS, 3 * KEPT_PER_ROW * model.height) and (basis := _sifted(model)):
            return basis
    for method in ("ipm", "simplex"):
        highs = _solved(model, solver=method)
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        if _has_optimal_basis(highs):
            return _basis(highs, np.arange(model.width), model)
    return None


def _solved(model: Model, **options: object) -> Any:
    presolve = "on" if 4 * model.height > model.width else "off"
    highs = quiet_highs(**{"presolve": presolve, "ipm_iteration_limit": 300, **options})
    if highs.passModel(*model) != highspy.HighsStatus.kError:
        run(highs)
    return highs


def _has_optimal_basis(highs: Any) -> bool:
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal and highs.getBasis().valid)


def _sifted(model: Model) -> Basis | None:
    """None if the kept columns turn out to be a poor choice."""
    rough = _solved(model, solver="ipm", run_crossover="off", ipm_iteration_limit=ROUGH_ITERATIONS)
    sizes = np.array(rough.getSolution().col_value)
    if len(sizes) != model.width:
        return None
    # Only a column that may rest at 0 can be left out.
    sizes[(model.lower != 0) | np.isinf(model.upper)] = np.inf
    kept = np.union1d(np.argsort(-sizes, kind="stable")[: KEPT_PER_ROW * model.height], np.flatnonzero(sizes == np.inf))
    highs = _solved(model.restricted(kept), solver="ipm")
    highs.setOptionValue("solver", "simplex")
    owners = np.repeat(np.arange(model.width), np.diff(model.starts))
    while _has_optimal_basis(highs):
        duals = np.array(highs.getSolution().row_dual)
        reduced = model.cost - np.bincount(owners, model.values * duals[model.rows], model.width)
        reduced[kept] = 0
        wanted = np.flatnonzero(reduced < -1e-9)
        if not len(wanted):
            return _basis(highs, kept, model)
        if len(wanted) > model.height:
            break
        more = model.restricted(wanted)
        highs.addCols(
            more.width, more.cost, more.lower, more.upper, more.nonzeros, more.starts[:-1], more.rows, more.values
        )
        kept = np.concatenate([kept, wanted])
        run(highs)
    return None


def _basis(highs: Any, columns: Any, model: Model) -> Basis:
    """`columns` are the model's columns that HiGHS has, in its order."""
    found = highs.getBasis()
    status = np.array([*map(int, found.col_status), *map(int, found.row_status)])
    variables = np.concatenate([columns, model.width + np.arange(model.height)])
    kinds = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kUpper
    basic, at_upper = (set(variables[status == int(kind)].tolist()) for kind in kinds)
    return Basis(basic, at_upper)
