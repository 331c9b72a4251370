"""Theorem 2.2's LP."""

from exact_round.model.prepared import Options
from exact_round.model.record import Record
from exact_round.model.relaxation import SOLVER, Relaxation, Solution, Solver
from exact_round.problems.matching.grouped import require_roundable
from exact_round.problems.matching.instance import Matching
from exact_round.rational import Q


def relax(record: Record, options: Options, solver: Solver = SOLVER) -> Solution:
    """The cheapest point with every job at exactly its requirement."""
    asked = Matching.read(record)
    if asked.groups:
        require_roundable(asked.graph, asked.groups)
    degrees = {requirement: (Q(requirement), Q(requirement)) for requirement in set(asked.requirements)}
    relaxation = Relaxation(
        asked.graph,
        "cost",
        [degrees[requirement] for requirement in asked.requirements],
        asked.capacities,
        minimums=asked.minimums,
        min_x=asked.min_x,
        max_x=asked.max_x,
        groups=asked.groups,
    )
    return solver.optimum(relaxation, range(len(asked.max_x)))
