"""Theorem 2.2: `matching`, by either proof."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from math import ceil, floor

from proofs_check.checker.problems.groups import (
    Group,
    add_group_rows,
    are_nested,
    limited,
    read_groups,
    sums_near,
    within_limits,
)
from proofs_check.checker.problems.relaxation import Assignment, named, proves_infeasible, proves_optimal
from proofs_check.checker.problems.sched_cap import keeping_jobs, sched_cap
from proofs_check.checker.reading import Node, Number
from proofs_check.checker.replay import Row, Steps, Walk
from proofs_check.checker.run import Derived, Edges, Run, dot, near


class PrefixWalk(Walk):
    """The referee's polytope. A direction moves only the prefixes between its own edges, so only those are visited."""

    def add_prefixes(self, graph: Assignment) -> None:
        """Hold each prefix sum of each machine's fractional edges, longest first, near its value."""
        self.prefixes: list[Row] = []
        self.place: dict[int, tuple[int, int]] = {}
        for machine, star in graph.machines.items():
            order = sorted((edge for edge in star if edge in self.floating), key=lambda e: (-graph.times[e], e))
            first = len(self.prefixes)
            for rank, (edge, value) in enumerate(zip(order, accumulate(self.x[e] for e in order), strict=True)):
                self.place[edge] = first + rank, first + len(order)
                self.prefixes.append(Row(f"prefix {rank + 1} of {machine}", {}, value, (floor(value), ceil(value))))

    def slopes(self, direction: Mapping[int, Number]) -> dict[Row, Number]:
        """The jobs' slopes, and the prefixes'."""
        slopes = super().slopes(direction)
        entries = sorted((*self.place[edge], rate) for edge, rate in direction.items())
        running: Number = 0
        for (start, end, rate), (following, _, _) in pairwise([*entries, (len(self.prefixes), 0, 0)]):
            running += rate
            if running:
                slopes.update(dict.fromkeys(self.prefixes[start : min(following, end)], running))
            if following >= end:
                running = 0
        return slopes


def prefix(steps: Steps, graph: Assignment, x: Sequence[Number]) -> list[Number]:
    """Replay a walk in the referee's polytope, from which no row is dropped."""
    walk = PrefixWalk(list(x))
    walk.add_prefixes(graph)
    for job, star in graph.jobs.items():
        walk.add(f"assign:{job}", dict.fromkeys(star, 1), "near")
    steps.replay(walk, graph.costs)
    return steps.complete(walk)


def with_groups(
    steps: Steps, graph: Assignment, groups: Sequence[Group], x: Sequence[Number], method: str
) -> list[Number]:
    """Replay Sched-Cap where it applies. Otherwise each machine keeps its count of jobs of each time or more."""
    floating = {edge for edge, value in enumerate(x) if value.denominator != 1}
    times = {name: {graph.times[e] for e in floating.intersection(star)} for name, star in graph.machines.items()}
    sets = map(floating.intersection, [*graph.jobs.values(), *(group.edges for group in groups)])
    if method == "walk" and any(len(each) > 1 for each in times.values()) and are_nested(sets):
        return sched_cap(steps, graph, x, modified=True, groups=groups)
    walk = keeping_jobs(graph, x, groups)
    for machine, star in graph.machines.items():
        for time in times[machine]:
            longer = (edge for edge in star if edge in floating and graph.times[edge] >= time)
            walk.add(f"time {time} or more on {machine}", dict.fromkeys(longer, 1), "near")
    steps.replay(walk, graph.costs)
    return steps.complete(walk)


def matching(run: Run) -> Derived | None:
    """`matching`."""
    run.instance.only("format problem edges machines jobs groups")
    method = run.method.text(["walk", "prefix"])
    edges = Edges(run, "machine job", "time cost x max_x min_x")
    needs = {job: node["requirement"].otherwise(1).quota() for job, node in edges.table("job", "requirement").items()}
    given, machines = edges.given_x(), edges.table("machine", "capacity minimum")
    graph = Assignment(
        edges,
        edges.each("time", Node.amount, 0),
        edges.each("cost", Node.number, 0),
        {job: (need, need if given is None else None) for job, need in needs.items()},
        {name: node["capacity"].maybe(Node.quota) for name, node in machines.items()},
        max_x=edges.each("max_x", Node.share, 1),
        minimums={name: least for name, node in machines.items() if (least := node["minimum"].maybe(Node.quota))},
        min_x=edges.each("min_x", Node.share, 0),
    )
    for name, least in graph.minimums.items():
        if (most := graph.capacities[name]) is not None and least > most:
            raise machines[name]["minimum"].bad("is above the capacity")
    for edge, low, high in zip(edges.nodes, graph.min_x, graph.max_x, strict=True):
        if low > high:
            raise edge["min_x"].bad("is above max_x")
    program, lp_value = graph.program({}, cost=True), None
    add_group_rows(program, groups := read_groups(run.instance, len(edges.nodes)))
    if given is not None:
        x = run.given(given)
        program.cost_of(named(x))
    elif run.x is None:
        proves_infeasible(program, run.proof)
        return None
    else:
        x, lp_value = run.x, proves_optimal(program, run.proof, named(run.x))

    if groups:
        rounded = with_groups(run.steps, graph, groups, x, method)
    elif method == "prefix":
        rounded = prefix(run.steps, graph, x)
    else:
        rounded = sched_cap(run.steps, graph, x, modified=True)
    degrees, cost = edges.sums("job", rounded), dot(graph.costs, rounded)
    guarantees = {
        "edges": near(rounded, x),
        "requirement": all(degrees[job] >= need for job, need in needs.items()),
        "job-degree": near(degrees.values(), edges.sums("job", x).values()),
        "capacity": graph.within_capacities(rounded),
        "load": graph.within_one_job(x, rounded),
    }
    if graph.minimums:
        counts = edges.sums("machine", rounded)
        guarantees["minimum"] = all(counts[name] >= least for name, least in graph.minimums.items())
    if 1 in graph.min_x:
        guarantees["forced"] = all(value == 1 for value, low in zip(rounded, graph.min_x, strict=True) if low == 1)
    if groups:
        guarantees["groups"] = sums_near(groups, rounded, x)
    if limited(groups):
        guarantees["group-limits"] = within_limits(groups, rounded)
    return Derived(rounded, cost, guarantees, {"cost": cost <= dot(graph.costs, x)}, lp_value)
