"""Moved. This goes once nothing imports it."""

from exact_round.public_draw.proofs import FalsePlanError

__all__ = ["FalsePlanError"]
