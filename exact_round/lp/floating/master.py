"""Prices for column generation."""

from collections.abc import Sequence

import numpy as np

from exact_round.lp.floating.highs import OPTIMAL, quiet_highs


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
        if self._highs.getModelStatus() != OPTIMAL or self._highs.getObjectiveValue() < 1e-9:
            return None
        duals = self._highs.getSolution().row_dual
        return [max(0, round((dual if row < self._covered else -dual) * 2**36)) for row, dual in enumerate(duals)]
