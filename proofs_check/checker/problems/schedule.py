"""Theorem 2.3: `schedule`."""

from proofs_check.checker.graph import field_of
from proofs_check.checker.linear import named
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.problems.sched_cap import sched_cap
from proofs_check.checker.reading import Node, Number
from proofs_check.checker.rows import Vector, dot, near, require_rows
from proofs_check.checker.run import Derived, Run


def schedule(run: Run) -> Derived | None:
    graph = Assignment(run.instance, {"machine": "capacity limit", "job": ""}, "time cost x")
    graph.jobs = graph.jobs.between(1, 1)
    limits = field_of(graph.records["machine"], "limit", Node.amount)
    limited = graph.loads.between(most=limits)
    by_cost = run.objective.otherwise("cost" if limits else "makespan").text(["cost", "makespan"]) == "cost"

    def fitting(edge: int) -> bool:
        return graph.times[edge] <= limits.get(graph.machine_of[edge], graph.times[edge])

    lp_value = bound = None
    if (x := graph.given_x()) is not None:
        run.objective.expect(not run.objective.present, "the edges have x, so there is no objective to choose")
        graph.program(limited, allowed=fitting).cost_of(named(run.given(x)))
    elif (x := run.point(len(graph.edges))) is None:
        program = graph.program(limited, allowed=fitting) if by_cost else graph.timed()
        program.require_infeasible(run.proof)
        return None
    elif by_cost:
        lp_value = graph.program(limited, allowed=fitting).optimum(run.proof, named(x))
    else:
        bound = run.result["bound"].number()
        graph.fits(x, bound)
        graph.nothing_fits_below(bound, run.proof)

    rounded = sched_cap(run.steps, graph, x, modified=False)
    guarantees = {
        "edges": near(rounded, x),
        "assigned": graph.jobs.hold(rounded),
        "capacity": graph.machines.hold(rounded),
        "load": all(rise < longest for rise, longest in graph.loads.changes(x, rounded)),
    }
    if by_cost:
        loads, longest = graph.loads.sums(rounded), graph.loads.largest(x)
        guarantees["limit"] = all(loads[m] <= limit or loads[m] < limit + longest[m] for m, limit in limits.items())
    else:
        guarantees["makespan"] = graph.makespan(rounded) <= 2 * graph.horizon(x)
    cost = dot(graph.costs, rounded)
    kept = {"cost": cost <= dot(graph.costs, x)}
    if graph.budget is not None:
        kept["budget"] = cost <= graph.budget

    def answer(choice: Vector) -> Number:
        require_rows(choice, "improved", graph.jobs, graph.machines, limited, *graph.others)
        return dot(graph.costs, choice) if by_cost else graph.makespan(choice)

    return Derived(rounded, cost, guarantees, kept, lp_value, bound, answer=answer)
