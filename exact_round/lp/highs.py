"""HiGHS, and programs in the floating-point form that it takes. Nothing here decides anything."""

import signal
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from exact_round.lp.model import Program
from exact_round.rational import Q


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


class Master:
    """A master problem in floating point: cover each of some rows once, and each other row at most once."""

    def __init__(self, covered: int, packed: int) -> None:
        # A new column leaves the basis feasible, which suits the primal simplex.
        self._highs, self._covered = quiet_highs(simplex_strategy=4), covered
        for row in range(covered + packed):
            self._highs.addRow(1.0 if row < covered else -np.inf, 1.0, 0, [], [])
        for row in range(covered):
            self._highs.addCol(1.0, 0.0, np.inf, 1, [row], [1.0])

    def prices(self, columns: Sequence[Sequence[int]]) -> list[int] | None:
        """Add 0/1 columns and suggest each row's worth or price, as integers; None once all looks covered."""
        for rows in columns:
            self._highs.addCol(0.0, 0.0, np.inf, len(rows), list(rows), [1.0] * len(rows))
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or self._highs.getObjectiveValue() < 1e-9:
            return None
        duals = self._highs.getSolution().row_dual
        return [max(0, round((dual if row < self._covered else -dual) * 2**36)) for row, dual in enumerate(duals)]


class Model(NamedTuple):
    """The arguments of `Highs.passModel`."""

    width: int
    height: int
    nonzeros: int
    layout: int
    sense: int
    offset: float
    cost: Any
    lower: Any
    upper: Any
    row_lower: Any
    row_upper: Any
    starts: Any
    rows: Any
    values: Any
    integrality: Any

    def restricted(self, columns: Any) -> "Model":
        """The model with only these columns, which must be in increasing order."""
        sizes = np.diff(self.starts)
        entries = np.repeat(np.isin(np.arange(self.width), columns), sizes)
        return self._replace(
            width=len(columns),
            nonzeros=int(entries.sum()),
            starts=np.cumsum([0, *sizes[columns]], dtype=np.int32),
            rows=self.rows[entries],
            values=self.values[entries],
            **{name: getattr(self, name)[columns] for name in ("cost", "lower", "upper", "integrality")},
        )


def floating(program: Program) -> Model:
    """The program in floats. Scaling leaves bases as they are and keeps extreme units within range."""
    sizes = [len(entries) for entries in program.entries]
    rows = np.array([row for entries in program.entries for row, _ in entries], dtype=np.int32)
    columns = np.repeat(np.arange(len(sizes)), sizes)
    values = np.array([float(value) for entries in program.entries for _, value in entries])
    upper = _bounds(program.upper, np.inf)

    boxed = np.isfinite(upper)[columns]
    row_scale = _scale(len(program.row_names), rows[boxed], values[boxed])
    values /= row_scale[rows]
    column_scale = _scale(len(sizes), columns[~boxed], values[~boxed])
    values /= column_scale[columns]
    cost = np.array([float(value) for value in program.cost]) / column_scale
    cost /= _scale(1, np.zeros(len(cost), dtype=np.int32), cost)[0]

    return Model(
        len(sizes),
        len(program.row_names),
        len(values),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        cost,
        _bounds(program.lower, -np.inf) * column_scale,
        upper * column_scale,
        _bounds(program.row_lower, -np.inf) / row_scale,
        _bounds(program.row_upper, np.inf) / row_scale,
        np.cumsum([0, *sizes], dtype=np.int32),
        rows,
        values,
        np.zeros(len(sizes), dtype=np.int32),
    )


def _bounds(bounds: Sequence[Q | None], missing: float) -> Any:
    return np.array([missing if bound is None else float(bound) for bound in bounds])


def _scale(count: int, groups: Any, values: Any) -> Any:
    """For each group, its largest magnitude where that is far from 1, else 1."""
    largest = np.zeros(count)
    np.maximum.at(largest, groups, np.abs(values))
    return np.where((largest > 1e5) | ((largest > 0) & (largest < 1e-2)), largest, 1.0)
