"""What a theorem promises of an outcome, whichever optimal point of the LP was rounded."""

from dataclasses import replace

from exact_round.model.prepared import Prepared
from exact_round.model.record import Record
from exact_round.problems import PROBLEMS
from exact_round.rational import Q

ALONE = "With no x to compare it with, an outcome is held to what the theorem promises from any optimal point."
NAMES = ("mean-cost", "mean-budget", "budget", "shares")
"""The promises that only an outcome alone may have."""


def from_any_optimum(record: Record, ours: Prepared, tolerance: Q) -> Prepared:
    """Our own optimum, with only the claims that hold from every other one too."""
    claims = PROBLEMS[record.problem].judging.from_any_optimum(record, ours, tolerance)
    return replace(ours, claims=claims, rounding=replace(ours.rounding, direct=False))
