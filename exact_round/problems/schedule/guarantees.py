"""What Theorem 2.3 promises of a schedule."""

from exact_round.model.fields import Data
from exact_round.model.graph import EdgeBrackets, Fractional, capacity_kept, capacity_ranges
from exact_round.model.guarantees import CostLimit, Guarantee, Rounded, cost_kept, makespan_kept, span, verdict
from exact_round.model.prepared import Claims, Wording
from exact_round.model.promises import Marginals
from exact_round.model.rows import rows_of
from exact_round.problems.schedule.instance import Schedule
from exact_round.rational import Q

SOURCE = "Theorem 2.3"
OVER_LIMIT = (
    "Rounding may put a machine over its limit, by less than one job. So the cost can be lower than that "
    "of any schedule that keeps the limits, the best known one included."
)
IGNORED = "The makespan objective ignores the machines' limits."


def guarantees(schedule: Schedule, point: Fractional, bound: Q | None) -> tuple[Claims, Wording]:
    """`bound` is the least T, if the LP found it."""
    graph, x, budget, by_cost = schedule.graph, point.x, schedule.budget, schedule.by_cost
    machines, jobs, capacities = graph.machines, graph.jobs, schedule.capacities
    limits = schedule.limits if by_cost else [None] * len(machines.names)
    once, room = [span(1, 1)] * len(jobs.names), capacity_ranges(capacities)
    edges, load_ranges = EdgeBrackets(x, SOURCE), point.load_ranges(below=False)
    is_least, horizon = bound is not None, graph.horizon(x) if bound is None else bound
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
            source = SOURCE if is_least else "Lemma 2.5(ii)"
            last = makespan_kept(source, "2T", is_least, max(loads, default=0), 2 * horizon)
        return [
            edges.judge(rounded),
            verdict("assigned", SOURCE, "each job runs exactly once", jobs.outside("degree", jobs.sums(rounded), once)),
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

    claims = Claims(
        judge,
        lambda: [Marginals("Lemma 2.6", x)],
        cost_limits=cost_limits,
        rows=lambda: rows_of(graph, jobs=("assigned",), machines=("capacity",), loads=("load", "limit", "makespan")),
    )
    return claims, Wording(describe, notes=[OVER_LIMIT if by_cost else IGNORED] if schedule.has_limits else [])
