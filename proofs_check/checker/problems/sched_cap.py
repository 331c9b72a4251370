"""The walk of Theorems 2.2 and 2.3, with the rules D1, D2, Modified D2 and D3."""

from collections.abc import Iterable, Sequence
from math import ceil, floor

from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.reading import Number
from proofs_check.checker.replay import Row, Steps, Walk
from proofs_check.checker.rows import Vector


def sched_cap(steps: Steps, graph: Assignment, x: Vector, modified: bool = True) -> list[Number]:
    """Replay Sched-Cap, with Modified D2 if `modified`. Loads are pinned (R1); nodes have ranges (R3, R8)."""
    walk = Walk(x, graph.jobs.near(x), graph.groups.near(x))
    capacity_of = dict(zip(walk.add(graph.loads.pinned(x)), walk.add(graph.machines), strict=True))

    def rules(touched: Iterable[Row], listed: Sequence[str]) -> None:
        for load in capacity_of.keys() & touched:
            capacity = capacity_of[load]
            if len(load.floating) == 1:  # D1
                walk.drop(load)
                walk.drop(capacity)
            elif len(load.floating) == 2:  # D2
                walk.drop(load)
                above_one = modified and sum(walk.x[edge] for edge in load.floating) > 1
                capacity.bounds = (floor(capacity.value), None) if above_one else (None, ceil(capacity.value))
            elif len(load.floating) == 3 and capacity.tight():  # D3
                walk.drop(load)

    return steps.round(walk, graph.costs, rules)
