"""Calling HiGHS."""

import signal
import threading
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from exact_round.integer_arrays import Array
from exact_round.lp.floating.scaling import Model
from exact_round.lp.model import Basis


def quiet_highs(**options: object) -> Any:
    """A HiGHS instance that prints nothing."""
    factory: Any = highspy.Highs
    highs = factory()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Any) -> None:
    """Python notices Ctrl-C only while it runs, so HiGHS calls back now and then and is asked to stop."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        highs.run()
        return
    interrupted = threading.Event()

    def cancel(*_: object) -> None:
        interrupted.set()
        highs.cancelSolve()

    highs.HandleUserInterrupt = True
    signal.signal(signal.SIGINT, cancel)
    try:
        highs.run()
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        highs.HandleUserInterrupt = False
    if interrupted.is_set():
        raise KeyboardInterrupt


def loaded(model: Model, **options: object) -> Any:
    """A HiGHS instance that holds the model, or none if it refuses it."""
    presolve = "on" if 4 * model.height > model.width else "off"
    # On bad numbers HiGHS can pivot without end.
    limits = {"ipm_iteration_limit": 300, "simplex_iteration_limit": 1000 + 20 * (model.height + model.width)}
    highs = quiet_highs(**{"presolve": presolve, **limits, **options})
    layout = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0
    vectors = model.cost, model.lower, model.upper, model.row_lower, model.row_upper
    matrix = model.starts, model.rows, model.values, np.zeros(model.width, dtype=np.int32)
    if (
        highs.passModel(model.width, model.height, len(model.rows), *layout, *vectors, *matrix)
        == highspy.HighsStatus.kError
    ):
        highs.clearModel()
    return highs


def solved(model: Model, **options: object) -> Any:
    """A HiGHS instance that has run on the model."""
    run(highs := loaded(model, **options))
    return highs


def is_infeasible(highs: Any) -> bool:
    """Whether it seems so in floating point."""
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)


def is_optimal(highs: Any) -> bool:
    """Whether it has a basis that seems optimal in floating point."""
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal and highs.getBasis().valid)


def basis_of(highs: Any, variables: Array) -> Basis:
    """`variables` are the program's numbers for HiGHS's columns and then its rows."""
    found = highs.getBasis()
    status = np.array([*map(int, found.col_status), *map(int, found.row_status)])
    kinds = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kUpper
    basic, at_upper = (set(variables[status == int(kind)].tolist()) for kind in kinds)
    return Basis(basic, at_upper - basic)


def start_from(highs: Any, basis: Basis, columns: Sequence[int], height: int) -> None:
    """Give HiGHS a basis of columns alone. `columns` are the program's numbers for them."""
    status, given = highspy.HighsBasisStatus, highspy.HighsBasis()
    given.col_status = [
        status.kBasic if v in basis.basic else status.kUpper if v in basis.at_upper else status.kLower for v in columns
    ]
    given.row_status = [status.kLower] * height
    highs.setBasis(given)
