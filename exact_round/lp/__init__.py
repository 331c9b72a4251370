"""Exact linear programming.

Floating-point solvers are quick and nearly right; exact pivoting is right and slow. So HiGHS suggests a
basis and the exact simplex starts from it, usually with nothing left to do but confirm. A basis that is
not quite right is refined. `solver` chooses between the methods in `exact` and `floating`, and no answer leaves
this package before `proof` has rechecked it from the program alone.
"""

from exact_round.lp.block import NO_ROW, Band, ColumnBlock
from exact_round.lp.model import Infeasible, LinearProgram, Optimal, Unbounded
from exact_round.lp.solver import SMALL, add_columns, minimise, solve

__all__ = [
    "NO_ROW",
    "SMALL",
    "Band",
    "ColumnBlock",
    "Infeasible",
    "LinearProgram",
    "Optimal",
    "Unbounded",
    "add_columns",
    "minimise",
    "solve",
]
