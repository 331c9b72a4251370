"""`matching`: a random b-matching that nearly keeps one linear function a machine (Theorem 2.2)."""

from functools import partial

from exact_round.model.problem import Problem
from exact_round.model.warnings import edgeless, nearly_whole
from exact_round.problems.matching import instance, relaxation, rounding, shortage
from exact_round.problems.matching.judging import MatchingJudging

PROBLEM = Problem(
    "matching",
    instance.FIELDS,
    rounding.round_from,
    relax=relaxation.relax,
    restore=relaxation.relax,
    methods=("walk", "prefix"),
    warnings=edgeless,
    residues=partial(nearly_whole, ("job", "machine")),
    snapping=instance.SNAPPING,
    judging=MatchingJudging(),
    shortage=shortage.shortage,
    has_overview=True,
)
