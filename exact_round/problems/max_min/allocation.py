"""Moved. This goes once nothing imports it."""

from typing import Any

from exact_round.model.prepared import Prepared
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.relaxation import Relaxed
from exact_round.problems.max_min.rounding import allocate

__all__ = ["Prepared", "Relaxed", "allocate", "read_graph"]


def rounding_plan(graph: Any, capacities: Any, solution: Any, *_: object) -> Prepared:
    return allocate(graph, capacities, Relaxed(solution))
