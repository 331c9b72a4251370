"""Theorems 2.2 and 2.3: `matching`, by either proof, and `schedule`."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from math import ceil, floor

from proofs_check.checker.problems.relaxation import Assignment, named, proves_infeasible, proves_optimal
from proofs_check.checker.reading import Node, Number
from proofs_check.checker.replay import Row, Steps, Walk
from proofs_check.checker.run import Derived, Edges, Run, dot, near


def sched_cap(steps: Steps, graph: Assignment, x: Sequence[Number], modified: bool, stage: int = 0) -> list[Number]:
    """Replay Sched-Cap, with Modified D2 if `modified`. Loads are pinned (R1); jobs have a range (R3)."""
    walk = Walk(list(x))
    for job, star in graph.jobs.items():
        walk.add(f"assign:{job}", dict.fromkeys(star, 1), "near")
    for machine, star in graph.machines.items():
        walk.add(f"load:{machine}", {edge: graph.times[edge] for edge in star}, "pinned")
        walk.add(f"capacity:{machine}", dict.fromkeys(star, 1), (None, graph.capacities.get(machine)))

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


def matching(run: Run) -> Derived | None:
    """`matching`."""
    run.instance.only("format problem edges machines jobs")
    method = run.method.text(["walk", "prefix"])
    edges = Edges(run, "machine job", "time cost x max_x")
    needs = {job: node["requirement"].otherwise(1).quota() for job, node in edges.table("job", "requirement").items()}
    given = edges.given_x()
    graph = Assignment(
        edges,
        edges.each("time", Node.amount, 0),
        edges.each("cost", Node.number, 0),
        {job: (need, need if given is None else None) for job, need in needs.items()},
        {name: node["capacity"].maybe(Node.quota) for name, node in edges.table("machine", "capacity").items()},
        max_x=edges.each("max_x", Node.share, 1),
    )
    program, lp_value = graph.program({}, cost=True), None
    if given is not None:
        x = run.given(given)
        program.cost_of(named(x))
    elif run.x is None:
        proves_infeasible(program, run.proof)
        return None
    else:
        x, lp_value = run.x, proves_optimal(program, run.proof, named(run.x))

    rounded = prefix(run.steps, graph, x) if method == "prefix" else sched_cap(run.steps, graph, x, modified=True)
    degrees, cost = edges.sums("job", rounded), dot(graph.costs, rounded)
    guarantees = {
        "edges": near(rounded, x),
        "requirement": all(degrees[job] >= need for job, need in needs.items()),
        "job-degree": near(degrees.values(), edges.sums("job", x).values()),
        "capacity": graph.within_capacities(rounded),
        "load": graph.within_one_job(x, rounded),
    }
    return Derived(rounded, cost, guarantees, {"cost": cost <= dot(graph.costs, x)}, lp_value)


def schedule(run: Run) -> Derived | None:
    """`schedule`."""
    run.instance.only("format problem edges machines jobs budget")
    run.method.text(["walk"])
    edges = Edges(run, "machine job", "time cost x")
    machines = edges.table("machine", "capacity limit")
    limits = {name: node["limit"].amount() for name, node in machines.items() if node["limit"].value is not None}
    by_cost = run.objective.otherwise("cost" if limits else "makespan").text(["cost", "makespan"]) == "cost"
    graph = Assignment(
        edges,
        edges.each("time", Node.amount),
        edges.each("cost", Node.number, 0),
        dict.fromkeys(edges.table("job", ""), (1, 1)),
        {name: node["capacity"].maybe(Node.quota) for name, node in machines.items()},
        run.instance["budget"].maybe(Node.number),
    )
    loads = {name: (None, limit) for name, limit in limits.items() if by_cost}

    def fitting(edge: int) -> bool:
        return graph.times[edge] <= limits.get(edges.end["machine"][edge], graph.times[edge])

    lp_value = bound = None
    if (given := edges.given_x()) is not None:
        if run.objective.value is not None:
            raise run.objective.bad("the edges have x, so there is no objective to choose")
        x = run.given(given)
        graph.program(loads, False, fitting).cost_of(named(x))
    elif run.x is None:
        proves_infeasible(graph.program(loads, True, fitting) if by_cost else graph.timed(lambda _: True), run.proof)
        return None
    elif by_cost:
        x, lp_value = run.x, proves_optimal(graph.program(loads, True, fitting), run.proof, named(run.x))
    else:
        x, bound = run.x, run.result["bound"].number()
        graph.fits(x, bound)
        graph.nothing_fits_below(bound, run.proof)

    rounded = sched_cap(run.steps, graph, x, modified=False)
    changes, cost = dict(zip(machines, graph.changes(x, rounded), strict=True)), dot(graph.costs, rounded)
    guarantees = {
        "edges": near(rounded, x),
        "assigned": all(degree == 1 for degree in edges.sums("job", rounded).values()),
        "capacity": graph.within_capacities(rounded),
        "load": all(rise < longest or rise == 0 for rise, longest in changes.values()),
    }
    if by_cost:
        over = {name: load - limits[name] for name, load in graph.loads(rounded).items() if name in limits}
        guarantees["limit"] = all(excess <= 0 or excess < changes[name][1] for name, excess in over.items())
    else:
        guarantees["makespan"] = graph.makespan(rounded) <= 2 * graph.horizon(x)
    kept = {"cost": cost <= dot(graph.costs, x)} | ({} if graph.budget is None else {"budget": cost <= graph.budget})
    return Derived(rounded, cost, guarantees, kept, lp_value, bound)
