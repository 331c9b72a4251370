"""Calling HiGHS."""

import signal
import threading
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from exact_round.lp.floating.scaling import FloatProgram
from exact_round.lp.model import Basis

OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
FEASIBLE = highspy.SolutionStatus.kSolutionStatusFeasible
_STATUS = highspy.HighsBasisStatus


def quiet_highs(**options: object) -> Any:
    factory: Any = highspy.Highs
    highs = factory()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Any) -> Any:
    """Solve, and return the status. Python notices Ctrl-C only while it runs, so HiGHS calls back now and then."""
    interrupted = threading.Event()

    def cancel(*_: object) -> None:
        interrupted.set()
        highs.cancelSolve()

    in_main = threading.current_thread() is threading.main_thread()
    is_ours = in_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours:
        highs.HandleUserInterrupt = True
        signal.signal(signal.SIGINT, cancel)
    try:
        highs.run()
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            highs.HandleUserInterrupt = False
    if interrupted.is_set():
        raise KeyboardInterrupt
    return highs.getModelStatus()


def loaded(model: FloatProgram, **options: object) -> Any:
    presolve = "on" if 4 * model.height > model.width else "off"
    # On bad numbers HiGHS can pivot without end.
    limits = {"ipm_iteration_limit": 300, "simplex_iteration_limit": 1000 + 20 * (model.height + model.width)}
    highs = quiet_highs(**{"presolve": presolve, **limits, **options})
    highs.addRows(model.height, model.row_lower, model.row_upper, 0, [], [], [])
    add_columns(highs, model)
    return highs


def add_columns(highs: Any, model: FloatProgram) -> None:
    """If HiGHS refuses their numbers, it is left with no model, and so finds no optimum."""
    matrix = len(model.rows), model.starts[:-1], model.rows, model.values
    if highs.addCols(model.width, model.cost, model.lower, model.upper, *matrix) == highspy.HighsStatus.kError:
        highs.clearModel()


def basis_of(highs: Any, variables: Any) -> Basis | None:
    """`variables` are the program's numbers for HiGHS's columns and then its rows."""
    if not (found := highs.getBasis()).valid:
        return None
    status, numbers = np.array([*map(int, found.col_status), *map(int, found.row_status)]), np.asarray(variables)
    basic, at_upper = (set(numbers[status == int(kind)].tolist()) for kind in (_STATUS.kBasic, _STATUS.kUpper))
    return Basis(basic, at_upper - basic)


def start_from(highs: Any, basis: Basis, columns: Sequence[int]) -> None:
    """Give HiGHS a basis of columns alone. `columns` are the program's numbers for them."""
    status = dict.fromkeys(basis.at_upper, _STATUS.kUpper) | dict.fromkeys(basis.basic, _STATUS.kBasic)
    given = highspy.HighsBasis()
    given.col_status = [status.get(variable, _STATUS.kLower) for variable in columns]
    given.row_status = [_STATUS.kLower] * highs.getNumRow()
    highs.setBasis(given)
