"""Moved. This goes once nothing imports it."""

from exact_round.public_draw.document import CHANGED, RULE, is_plan, new_plan

__all__ = ["CHANGED", "RULE", "is_plan", "new_plan"]
