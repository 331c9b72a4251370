"""Moved. This goes once nothing imports it."""

from exact_round.problems.outliers.instance import threshold
from exact_round.problems.outliers.relaxation import search

__all__ = ["search", "threshold"]
