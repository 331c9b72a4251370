"""Moved. This goes once nothing imports it."""

from exact_round.problems.outliers.instance import EPSILON

__all__ = ["EPSILON"]
