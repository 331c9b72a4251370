"""The walk of Theorems 2.2 and 2.3, with the rules D1, D2, Modified D2 and D3."""

from collections.abc import Iterable, Sequence
from math import ceil, floor

from proofs_check.checker.problems.groups import Group
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.reading import Number
from proofs_check.checker.replay import Row, Steps, Walk


def keeping_jobs(graph: Assignment, x: Sequence[Number], groups: Iterable[Group]) -> Walk:
    """A walk from `x` that holds each job's degree and each group's sum between its floor and its ceiling."""
    walk = Walk(list(x))
    for job, star in graph.jobs.items():
        walk.add(f"assign:{job}", dict.fromkeys(star, 1), "near")
    for group in groups:
        walk.add(group.row, dict.fromkeys(group.edges, 1), "near")
    return walk


def sched_cap(
    steps: Steps, graph: Assignment, x: Sequence[Number], modified: bool, stage: int = 0, groups: Iterable[Group] = ()
) -> list[Number]:
    """Replay Sched-Cap, with Modified D2 if `modified`. Loads are pinned (R1); nodes have ranges (R3, R8)."""
    walk = keeping_jobs(graph, x, groups)
    for machine, star in graph.machines.items():
        walk.add(f"load:{machine}", {edge: graph.times[edge] for edge in star}, "pinned")
        walk.add(f"capacity:{machine}", dict.fromkeys(star, 1), graph.counts(machine))

    def rules(touched: Iterable[Row], listed: Sequence[str]) -> None:
        for load in (row for row in touched if row.name.startswith("load:")):
            capacity = walk.rows["capacity:" + load.name.removeprefix("load:")]
            if len(load.floating) == 1:  # D1
                walk.drop(load)
                walk.drop(capacity)
            elif len(load.floating) == 2:  # D2
                walk.drop(load)
                above_one = modified and sum(walk.x[edge] for edge in load.floating) > 1
                capacity.bounds = (floor(capacity.value), None) if above_one else (None, ceil(capacity.value))
            elif len(load.floating) == 3 and capacity.tight():  # D3
                walk.drop(load)

    steps.replay(walk, graph.costs, rules, stage)
    return steps.complete(walk)
