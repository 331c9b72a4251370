"""The paper: one package a problem, and the two algorithms of Section 2 that several share."""

from collections.abc import Mapping

from exact_round.model.problem import Problem
from exact_round.problems.bipartite import dependent_rounding
from exact_round.problems.matching import b_matching
from exact_round.problems.max_min import allocation
from exact_round.problems.outliers import fairness, hard_profit
from exact_round.problems.overlay import design
from exact_round.problems.polytope import vertex_walk
from exact_round.problems.schedule import assignment

PROBLEMS: Mapping[str, Problem] = {
    module.PROBLEM.name: module.PROBLEM
    for module in (dependent_rounding, b_matching, assignment, hard_profit, fairness, allocation, design, vertex_walk)
}
