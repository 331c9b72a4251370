"""A schedule that keeps every limit, capacity and the budget."""

from exact_round.improve.integral import Choice, Integral, at_most_each, by_extreme
from exact_round.lp.floating.integer import IntegerProgram
from exact_round.model.fields import Data
from exact_round.model.prepared import Options
from exact_round.model.record import Record
from exact_round.problems.schedule.instance import Schedule
from exact_round.rational import ONE, dot


def integral(record: Record, options: Options) -> Integral:
    """Of least cost if `by_cost`, and else of least makespan. The limits bind either way."""
    schedule = Schedule.read(record, options)
    graph, limits, budget, by_cost = schedule.graph, schedule.limits, schedule.budget, schedule.by_cost
    machines, size = graph.machines, len(graph.times)
    rows = [
        *((dict.fromkeys(star, ONE), ONE, ONE) for star in graph.jobs.all_stars()),
        *at_most_each(machines, schedule.capacities),
        *at_most_each(machines, limits, graph.times),
        *([] if budget is None else [(dict(enumerate(graph.costs)), None, budget)]),
    ]

    def describe(choice: Choice) -> Data:
        columns = machines.names, machines.partners(graph.jobs, choice), graph.loads(choice), limits
        keys = ("machine", "jobs", "load", "limit") if schedule.has_limits else ("machine", "jobs", "load")
        other = {"makespan": graph.makespan(choice)} if by_cost else {"cost": dot(graph.costs, choice)}
        return other | {"machines": [dict(zip(keys, row, strict=False)) for row in zip(*columns, strict=True)]}

    if by_cost:
        return Integral(
            "cost",
            lambda c: dot(graph.costs, c),
            rows,
            lambda best: IntegerProgram(size, [*graph.costs]).bar_dearer_than(best),
            describe,
        )
    return Integral("makespan", graph.makespan, rows, lambda best: by_extreme(machines, graph.times, 1, best), describe)
