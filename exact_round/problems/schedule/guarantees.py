"""`schedule`: generalised assignment with hard capacities, by Sched-Cap (Theorem 2.3)."""

from collections.abc import Iterator, Sequence

from exact_round.errors import InputError
from exact_round.model.fields import Data, Optional, count, nodes, non_negative, number, snap_advice
from exact_round.model.graph import (
    Edges,
    Fractional,
    Graph,
    capacity_kept,
    capacity_ranges,
    edgeless,
    edges_with,
    off_by,
)
from exact_round.model.guarantees import CostLimit, Guarantee, Rounded, cost_kept, makespan_kept, span, verdict
from exact_round.model.plan import Claims, Optimum, Options, Plan, Wording
from exact_round.model.problem import Constraint, Problem, Snapping, budget_row
from exact_round.model.promises import Marginals
from exact_round.model.record import BUDGET, CAPACITY, Key, Record
from exact_round.model.relaxation import Relaxation, Solution, feasible, least_time, optimum
from exact_round.model.rows import rows_of
from exact_round.problems import sched_cap
from exact_round.improve.schedule import integral
from exact_round.rational import ONE, Q, dot, readable

SOURCE = "Theorem 2.3"
LIMIT = Key[Q | None]("limit", None)

OVER_LIMIT = (
    "Rounding may put a machine over its limit, by less than one job. So the cost can be lower than that "
    "of any schedule that keeps the limits, the best known one included."
)


def plan(record: Record, options: Options) -> Plan:
    """Take the given point, the cheapest within the limits, or one of least T within the budget."""
    graph = Graph.read(record)
    machines, jobs, budget = graph.machines, graph.jobs, record[BUDGET]
    capacities, limits = machines.field(record, CAPACITY), machines.field(record, LIMIT)
    has_limits = any(limit is not None for limit in limits)
    by_cost = options.objective == "cost" or (has_limits and options.objective is None)
    if not by_cost:
        limits = [None] * len(limits)
    once, room = [span(1, 1)] * len(jobs.names), capacity_ranges(capacities)

    x, solution = record.point, None
    if x is None:
        solution = _relax(graph, capacities, limits, budget, by_cost)
        x = solution.x
    else:
        if options.objective:
            raise InputError("the edges have x, so there is no objective to choose")
        jobs.require("degree", jobs.sums(x), once)
        machines.require("degree", machines.sums(x), room)
        _require_fitting(graph, limits, x)
        machines.require("load", graph.loads(x), [span(None, limit) for limit in limits])
        if budget is not None and dot(graph.costs, x) > budget:
            raise off_by("the schedule", "cost", dot(graph.costs, x), span(None, budget))

    point = Fractional(graph, x)
    edges, load_ranges = Edges(x, SOURCE), point.load_ranges(below=False)
    bound = solution.value if solution and not by_cost else None
    horizon = graph.horizon(x) if bound is None else bound
    limit_ranges = [
        span(None, None if limit is None else limit + longest, strict=bool(longest))
        for limit, longest in zip(limits, point.longest, strict=True)
    ]

    def judge(rounded: Rounded) -> list[Guarantee]:
        loads = graph.loads(rounded)
        if by_cost:
            breaches = machines.outside("load", loads, limit_ranges)
            last = verdict("limit", "Lemma 2.5(ii)", "each load is below its limit plus one job", breaches)
        else:
            source = SOURCE if solution else "Lemma 2.5(ii)"
            last = makespan_kept(source, "2T", bool(solution), max(loads, default=0), 2 * horizon)
        return [
            edges.judge(rounded),
            verdict(
                "assigned",
                SOURCE,
                "each job runs exactly once",
                jobs.outside("degree", jobs.sums(rounded), once),
            ),
            capacity_kept(machines, room, rounded, "Lemma 2.5(i)"),
            verdict(
                "load",
                "Lemma 2.5(ii)",
                "each load is below its fractional load plus its longest fractional job",
                machines.outside("load", loads, load_ranges),
            ),
            last,
        ]

    cost_limits = cost_kept("Lemma 2.6", graph.costs, x)
    if budget is not None:
        cost_limits.append(CostLimit("budget", SOURCE, "within the budget", budget))

    def describe(rounded: Rounded) -> Data:
        details: Data = {"makespan": graph.makespan(rounded), "budget": budget}
        if by_cost:
            over = machines.outside("load", graph.loads(rounded), [span(None, limit) for limit in limits])
            details["machines_over_limit"] = sum(1 for _ in over)
        elif bound is None:
            details["T_of_x"] = horizon
        return details | {"machines": point.machine_table(rounded, load_ranges, capacity=capacities, limit=limits)}

    ignored = "The makespan objective ignores the machines' limits."
    return Plan(
        x,
        sched_cap.rounding(point, sched_cap.limits_of(machines, capacities), modified=False),
        Claims(
            judge,
            lambda: [Marginals("Lemma 2.6", x)],
            cost_limits=cost_limits,
            rows=lambda: rows_of(
                graph, jobs=("assigned",), machines=("capacity",), loads=("load", "limit", "makespan")
            ),
        ),
        Wording(describe, notes=[OVER_LIMIT if by_cost else ignored] if has_limits else []),
        Optimum(
            lp_value=solution.value if solution and by_cost else None,
            bound=bound,
            proof=solution.proof if solution else None,
            cost_lp=solution.answer if solution and by_cost else None,
        ),
        costs=graph.costs,
        integral=lambda: integral(graph, capacities, machines.field(record, LIMIT), budget, by_cost),
    )


def _require_fitting(graph: Graph, limits: Sequence[Q | None], x: Sequence[Q]) -> None:
    """(Filtering), for a given point."""
    for edge, (machine, time, value) in enumerate(zip(graph.machines.of, graph.times, x, strict=True)):
        if value and (limit := limits[machine]) is not None and time > limit:
            raise InputError(
                f"must be 0, but is {readable(value)}: job {graph.jobs.names[graph.jobs.of[edge]]!r} takes "
                f"{readable(time)} on machine {graph.machines.names[machine]!r}, whose limit is {readable(limit)}"
                f"{snap_advice(value)}",
                ("edges", edge, "x"),
            )


def _relax(
    graph: Graph,
    capacities: Sequence[int | None],
    limits: Sequence[Q | None],
    budget: Q | None,
    by_cost: bool,
) -> Solution:
    once = [(ONE, ONE)] * len(graph.jobs.names)
    if not by_cost:
        return feasible(least_time(Relaxation(graph, "makespan", once, capacities, budget=budget)))
    # (Filtering): a job longer than a machine's limit cannot run there.
    return feasible(optimum(Relaxation(graph, "cost", once, capacities, limits, budget), graph.within(limits)))


def _snapping_rows(record: Record) -> Iterator[Constraint]:
    yield from budget_row(record)
    graph = Graph.read(record)
    machines = graph.machines
    stars = machines.group(range(len(graph.times)))
    for machine, star, limit in zip(machines.names, stars, machines.field(record, LIMIT), strict=True):
        if limit is not None:
            yield Constraint(f"the limit of {machine}", {edge: graph.times[edge] for edge in star}, (None, limit))


PROBLEM = Problem(
    "schedule",
    {
        "edges": edges_with(),
        "machines": nodes({"capacity": Optional(count), "limit": Optional(non_negative)}),
        "jobs": nodes({}),
        "budget": Optional(number),
    },
    plan,
    objectives=("cost", "makespan"),
    derandomizes=True,
    improves=True,
    warnings=edgeless,
    snapping=Snapping(_snapping_rows),
)
