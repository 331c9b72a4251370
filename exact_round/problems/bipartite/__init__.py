"""`bipartite`: dependent rounding of any non-negative edge weights (Section 4.1.2). It has no LP."""

from functools import partial

from exact_round.model.judging import Judging
from exact_round.model.problem import Problem
from exact_round.model.warnings import nearly_whole
from exact_round.problems.bipartite import instance, rounding

PROBLEM = Problem(
    "bipartite",
    instance.FIELDS,
    rounding.round_from,
    ends=("left", "right"),
    residues=partial(nearly_whole, ("left", "right")),
    has_all_moves=True,
    judging=Judging("a bipartite instance has no LP"),
)
