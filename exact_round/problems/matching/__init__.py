"""`matching`: a random b-matching that nearly keeps one linear function a machine (Theorem 2.2)."""

from exact_round.model.graph import edgeless
from exact_round.model.problem import Problem
from exact_round.problems.matching import instance, relaxation, rounding, shortage

PROBLEM = Problem(
    "matching",
    instance.FIELDS,
    rounding.round_from,
    relax=relaxation.relax,
    restore=relaxation.relax,
    methods=("walk", "prefix"),
    warnings=edgeless,
    residues=instance.residues,
    snapping=instance.SNAPPING,
    shortage=shortage.shortage,
    has_overview=True,
)
