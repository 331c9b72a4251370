"""A schedule that keeps every limit, capacity and the budget."""

from functools import partial

from exact_round.lp.floating.integer import IntegerProgram, IntegerRow
from exact_round.model.fields import Data
from exact_round.model.integral import Chosen, Integral, at_most_each, by_extreme
from exact_round.model.prepared import Options
from exact_round.model.record import Record
from exact_round.problems.schedule.instance import Schedule
from exact_round.rational import ONE, Q, dot


def integral(record: Record, options: Options) -> Integral:
    """Of least cost if `by_cost`, and else of least makespan. The limits bind either way."""
    schedule = Schedule.read(record, options)
    graph, limits, machines = schedule.graph, schedule.limits, schedule.graph.machines
    rows = [
        *(IntegerRow(dict.fromkeys(star, ONE), ONE, ONE) for star in graph.jobs.all_stars()),
        *at_most_each(machines, schedule.capacities),
        *at_most_each(machines, limits, graph.times),
    ]
    if schedule.budget is not None:
        rows.append(IntegerRow(dict(enumerate(graph.costs)), upper=schedule.budget))

    cost = partial(dot, graph.costs)

    def describe(choice: Chosen) -> Data:
        columns = machines.names, machines.partners(graph.jobs, choice), graph.loads(choice), limits
        keys = ("machine", "jobs", "load", "limit") if schedule.has_limits else ("machine", "jobs", "load")
        other = {"makespan": graph.makespan(choice)} if schedule.by_cost else {"cost": cost(choice)}
        return other | {"machines": [dict(zip(keys, row, strict=False)) for row in zip(*columns, strict=True)]}

    def cheapest(best: Q | None) -> IntegerProgram:
        return IntegerProgram(record.size, [*graph.costs]).bar_dearer_than(best)

    if schedule.by_cost:
        return Integral("cost", cost, rows, cheapest, describe)
    return Integral("makespan", graph.makespan, rows, partial(by_extreme, machines, graph.times, 1), describe)
