"""A schedule that keeps every limit, capacity and the budget."""

from collections.abc import Sequence

from exact_round.lp.integer import IntegerProgram
from exact_round.model.fields import Data
from exact_round.model.graph import Graph
from exact_round.improve.integral import Choice, Integral, at_most_each, by_extreme, chosen_at
from exact_round.rational import ONE, Q, dot


def integral(
    graph: Graph, capacities: Sequence[int | None], limits: Sequence[Q | None], budget: Q | None, by_cost: bool
) -> Integral:
    """Of least cost if `by_cost`, and else of least makespan. The limits bind either way."""
    machines, size = graph.machines, len(graph.times)
    rows = [
        *((dict.fromkeys(star, ONE), ONE, ONE) for star in graph.jobs.group(range(size))),
        *at_most_each(machines, capacities),
        *at_most_each(machines, limits, graph.times),
        *([] if budget is None else [(dict(enumerate(graph.costs)), None, budget)]),
    ]

    def describe(choice: Choice) -> Data:
        columns = machines.names, chosen_at(machines, graph.jobs, choice), graph.loads(choice), limits
        keys = ("machine", "jobs", "load", "limit")[: 3 + any(limit is not None for limit in limits)]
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
