"""`max-min`: make the least utility large (Theorems 4.1 and 4.2)."""

from exact_round.model.problem import Problem
from exact_round.model.warnings import edgeless
from exact_round.problems.max_min import improving, instance, relaxation, rounding
from exact_round.problems.max_min.judging import MaxMinJudging

PROBLEM = Problem(
    "max-min",
    instance.FIELDS,
    rounding.round_from,
    relax=relaxation.relax,
    restore=relaxation.restore,
    ends=("person", "good"),
    methods=("best", "configuration", "additive"),
    warnings=edgeless,
    integral=improving.integral,
    judging=MaxMinJudging(method="additive", needs_point=False),
    bound_name="upper bound",
)
