"""`polytope`: RandMove to a vertex of any polytope (Section 1.2). It has no LP."""

from exact_round.model.judging import Judging
from exact_round.model.problem import Problem
from exact_round.problems.polytope import instance, rounding

PROBLEM = Problem(
    "polytope",
    instance.FIELDS,
    rounding.round_from,
    ends=(),
    snapping=instance.SNAPPING,
    is_integral=False,
    takes_drop_rule=True,
    judging=Judging("a polytope has no LP"),
)
