"""The old home of these names."""

from exact_round.lp.floating.integer import IntegerProgram, IntegerRow, unit_of

__all__ = ["IntegerProgram", "IntegerRow", "unit_of"]
