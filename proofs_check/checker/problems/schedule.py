"""Theorem 2.3: `schedule`."""

from collections.abc import Sequence

from proofs_check.checker.problems.relaxation import Assignment, named, proves_infeasible, proves_optimal
from proofs_check.checker.problems.sched_cap import sched_cap
from proofs_check.checker.reading import Node, Number
from proofs_check.checker.run import Derived, Edges, Run, dot, near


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

    def answer(choice: Sequence[Number]) -> tuple[dict[str, bool], Number]:
        price, held = dot(graph.costs, choice), graph.loads(choice)
        return {
            "the rule that each job runs once": all(degree == 1 for degree in edges.sums("job", choice).values()),
            "a capacity": graph.within_capacities(choice),
            "a limit": all(held[name] <= limit for name, limit in limits.items()),
            "the budget": graph.budget is None or price <= graph.budget,
        }, price if by_cost else graph.makespan(choice)

    return Derived(rounded, cost, guarantees, kept, lp_value, bound, answer=answer)
