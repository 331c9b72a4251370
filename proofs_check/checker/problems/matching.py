"""Theorem 2.2: `matching`, by either proof."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, pairwise
from math import ceil, floor

from proofs_check.checker.graph import field_of
from proofs_check.checker.linear import named
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.problems.sched_cap import sched_cap
from proofs_check.checker.reading import Node, Number
from proofs_check.checker.replay import Direction, Row, Walk
from proofs_check.checker.rows import Rows, Vector, dot, near
from proofs_check.checker.run import Derived, Run


class PrefixWalk(Walk):
    """The referee's polytope: each prefix sum of a machine's fractional edges, longest first, stays near its value."""

    def __init__(self, graph: Assignment, x: Vector) -> None:
        super().__init__(x, graph.jobs.near(x))
        self.prefixes: list[Row] = []
        self.holding: dict[int, range] = {}
        for machine, star in graph.machines.edges.items():
            order = sorted((edge for edge in star if edge in self.floating), key=lambda edge: -graph.times[edge])
            end = len(self.prefixes) + len(order)
            for rank, value in enumerate(accumulate(x[edge] for edge in order)):
                self.holding[order[rank]] = range(len(self.prefixes), end)
                self.prefixes.append(Row(f"prefix {rank + 1} of {machine}", {}, value, (floor(value), ceil(value))))

    def slopes(self, direction: Direction) -> dict[Row, Number]:
        """An edge adds its rate to a range of prefixes. Only the prefixes that then move are visited."""
        slopes = super().slopes(direction)
        jumps: dict[int, Number] = defaultdict(int)
        for edge, rate in direction.items():
            jumps[self.holding[edge].start] += rate
            jumps[self.holding[edge].stop] -= rate
        slope: Number = 0
        for start, stop in pairwise(sorted(jumps)):
            slope += jumps[start]
            if slope:
                slopes |= dict.fromkeys(self.prefixes[start:stop], slope)
        return slopes


def are_nested(sets: Iterable[set[int]]) -> bool:
    """Whether any two sets that meet lie one within the other: from the largest down, each has one smallest holder."""
    holder: dict[int, int] = {}
    for number, members in enumerate(sorted(sets, key=len, reverse=True)):
        if len({holder.get(edge) for edge in members}) > 1:
            return False
        holder |= dict.fromkeys(members, number)
    return True


def with_groups(run: Run, graph: Assignment, x: Vector) -> list[Number]:
    """Replay Sched-Cap where it applies. Otherwise each machine keeps its count of jobs of each time or more."""
    floating = {edge for edge, value in enumerate(x) if value.denominator != 1}
    stars = {machine: floating.intersection(star) for machine, star in graph.machines.edges.items()}
    times = {machine: {graph.times[edge] for edge in star} for machine, star in stars.items()}
    sets = map(floating.intersection, [*graph.jobs.edges.values(), *graph.groups.edges.values()])
    if run.method == "walk" and any(len(each) > 1 for each in times.values()) and are_nested(sets):
        return sched_cap(run.steps, graph, x)
    longer = {
        f"{time} or more on {machine}": [edge for edge in star if graph.times[edge] >= time]
        for machine, star in stars.items()
        for time in times[machine]
    }
    return run.steps.round(Walk(x, graph.jobs.near(x), graph.groups.near(x), Rows("time", longer).near(x)), graph.costs)


def matching(run: Run) -> Derived | None:
    kinds = {"machine": "capacity minimum", "job": "requirement"}
    graph = Assignment(run.instance, kinds, "time cost x max_x min_x", default_time=0)
    x, needs = graph.given_x(), field_of(graph.records["job"], "requirement", Node.quota, 1)
    graph.jobs = graph.jobs.between(needs, needs if x is None else None)
    program, lows, highs = graph.program(), graph.each("min_x", Node.share, 0), graph.each("max_x", Node.share, 1)
    for edge, (low, high) in enumerate(zip(lows, highs, strict=True)):
        graph.edges[edge]["min_x"].expect(low <= high, "is above max_x")
        program.ranges[str(edge)] = low, high
    lp_value = None
    if x is not None:
        program.cost_of(named(run.given(x)))
    elif (x := run.point(len(graph.edges))) is None:
        program.require_infeasible(run.proof)
        return None
    else:
        lp_value = program.optimum(run.proof, named(x))

    if graph.groups.edges:
        rounded = with_groups(run, graph, x)
    elif run.method == "prefix":
        rounded = run.steps.round(PrefixWalk(graph, x), graph.costs)
    else:
        rounded = sched_cap(run.steps, graph, x)
    machines, cost = graph.machines, dot(graph.costs, rounded)
    guarantees = {
        "edges": near(rounded, x),
        "requirement": graph.jobs.between(least=needs).hold(rounded),
        "job-degree": graph.jobs.near(x).hold(rounded),
        "capacity": machines.between(most=machines.most).hold(rounded),
        "load": graph.within_one_job(x, rounded),
    }
    if machines.least:
        guarantees["minimum"] = machines.between(least=machines.least).hold(rounded)
    if 1 in lows:
        guarantees["forced"] = all(rounded[edge] == 1 for edge, low in enumerate(lows) if low == 1)
    guarantees |= graph.group_guarantees(x, rounded, rounded)
    return Derived(rounded, cost, guarantees, {"cost": cost <= dot(graph.costs, x)}, lp_value)
