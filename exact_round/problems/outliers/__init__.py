"""`outliers` (Theorem 3.1) and `fair-outliers` (Theorem 3.3): jobs earn a profit, and may be left out."""

from exact_round.model.problem import Problem
from exact_round.model.warnings import edgeless
from exact_round.problems.outliers import instance, relaxation, rounding
from exact_round.problems.outliers.judging import FairJudging, OutliersJudging

PROBLEM = Problem(
    "outliers",
    instance.FIELDS,
    rounding.round_from,
    relax=relaxation.relax,
    restore=relaxation.restore,
    derandomizes=True,
    judging=OutliersJudging(),
    warnings=edgeless,
    snapping=instance.SNAPPING,
)
FAIR_PROBLEM = Problem(
    "fair-outliers",
    instance.FAIR_FIELDS,
    rounding.round_fairly_from,
    relax=relaxation.relax_fair,
    restore=relaxation.relax_fair,
    methods=("matching", "paper"),
    judging=FairJudging(),
    warnings=edgeless,
    snapping=instance.SNAPPING,
    bound_name="T (no fair lottery's longest schedule is shorter)",
)
