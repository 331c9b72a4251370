"""Moved. This goes once nothing imports it."""

from exact_round.improve.search import NOT_FOUND, Improved

__all__ = ["NOT_FOUND", "Improved"]
