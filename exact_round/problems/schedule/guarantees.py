"""What Theorem 2.3 promises of a schedule."""

from exact_round.model.fields import Data
from exact_round.model.graph import Fractional, capacity_kept, edges_rounded
from exact_round.model.guarantees import CostLimit, Rounded, cost_kept, span
from exact_round.model.prepared import Claims, Wording
from exact_round.model.promises import Marginals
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
    load_ranges = point.load_ranges(below=False)
    load = "each load is below its fractional load plus its longest fractional job"
    kept = [
        edges_rounded(x, SOURCE),
        jobs.keeps("assigned", SOURCE, "each job runs exactly once", "degree", [span(1, 1)] * len(jobs.names)),
        capacity_kept(machines, capacities, "Lemma 2.5(i)"),
        graph.loads_within("load", "Lemma 2.5(ii)", load, load_ranges),
    ]
    is_least = bound is not None
    horizon = graph.horizon(x) if bound is None else bound
    if by_cost:
        ranges = [
            span(None, None if limit is None else limit + longest, strict=bool(longest))
            for limit, longest in zip(limits, point.longest, strict=True)
        ]
        kept.append(graph.loads_within("limit", "Lemma 2.5(ii)", "each load is below its limit plus one job", ranges))
    else:
        kept.append(graph.makespan_within(SOURCE if is_least else "Lemma 2.5(ii)", "2T", is_least, 2 * horizon))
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

    claims = Claims.of(kept, lambda: [Marginals("Lemma 2.6", x)], linear=True, cost_limits=cost_limits)
    note = OVER_LIMIT if by_cost else IGNORED
    return claims, Wording(describe, notes=[note] if schedule.has_limits else [])
