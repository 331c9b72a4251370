"""`overlay`: from a network to a design, in two stages (Section 5, with Lemma 5.3 as repaired)."""

from exact_round.model.judging import Judging
from exact_round.model.problem import Problem
from exact_round.problems.overlay import improving, instance, relaxation, rounding

PROBLEM = Problem(
    "overlay",
    instance.FIELDS,
    rounding.round_from,
    relax=relaxation.relax,
    restore=relaxation.restore,
    ends=("stream", "reflector", "sink"),
    methods=("sharp", "paper"),
    derandomizes=True,
    warnings=instance.warnings,
    snapping=instance.SNAPPING,
    integral=improving.integral,
    judging=Judging("an overlay's first stage is random, so its x is no optimum. Give x, and test the second stage"),
)
