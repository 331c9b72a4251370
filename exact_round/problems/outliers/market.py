"""Moved. This goes once nothing imports it."""

from exact_round.problems.outliers.instance import Market

__all__ = ["Market"]
