"""Moved. This goes once nothing imports it."""

from exact_round.problems.bipartite.instance import MULTIPLE

__all__ = ["MULTIPLE"]
