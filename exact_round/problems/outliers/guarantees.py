"""What Theorem 3.1 promises of a schedule that may leave jobs out."""

from collections.abc import Sequence
from functools import partial

from exact_round.model.fields import Data
from exact_round.model.graph import Fractional, Side, edges_rounded, floating_edges
from exact_round.model.guarantees import (
    CostLimit,
    Interval,
    Rounded,
    below,
    span,
)
from exact_round.model.prepared import Claim, Claims, Wording
from exact_round.model.promises import Marginals
from exact_round.paper import outliers
from exact_round.paper.system import largest
from exact_round.problems.outliers.instance import Market, threshold
from exact_round.rational import Q, Vector, ceil, dot

SOURCE = "Theorem 3.1"


def guarantees(
    market: Market, epsilon: Q, point: Fractional, is_least: bool, branchings: int | None
) -> tuple[Claims, Wording]:
    """`is_least` says that the point is the search's, and so has the least T."""
    graph, budget, x = market.graph, market.budget, point.x
    horizon = graph.horizon(x)
    ranges = [
        span(None, load + (1 + epsilon) * largest(graph.times, star))
        for load, star in zip(point.loads, point.shop.machines.values(), strict=True)
    ]
    dearest = largest(graph.costs, point.floating)
    not_applicable = {}
    if budget is None:
        not_applicable["budget"] = "the instance has no budget"
    elif not is_least and dearest > threshold(epsilon, budget):
        not_applicable["budget"] = "(1+ε)C needs the expensive edges whole, and the given x has a fractional one"

    def too_little(rounded: Rounded) -> list[Data]:
        return below(dot(market.earnings, rounded), market.target)

    load = "each load is at most its fractional load plus (1+ε) times its longest job with x > 0"
    kept = [
        edges_rounded(x, "I1'"),
        once(graph.jobs, SOURCE),
        Claim("profit", "Lemma 3.6(i)", "the profit is at least Π", too_little),
        graph.loads_within("load", "Lemma 3.6(ii), erratum E4", load, ranges),
        graph.makespan_within(SOURCE if is_least else "Lemma 3.6(ii)", "(2+ε)T", is_least, (2 + epsilon) * horizon),
    ]
    wording = "at most the fractional cost plus ⌈1/ε⌉ times the dearest fractional edge"
    limit = dot(graph.costs, x) + ceil(1 / epsilon) * dearest
    cost_limits = [CostLimit("cost", "Lemma 3.5(a), erratum E2", wording, limit)]
    if budget is not None and not not_applicable:
        cost_limits.append(CostLimit("budget", "Lemma 3.7", "at most (1+ε)C", (1 + epsilon) * budget))

    def explain(end: Vector) -> Data:
        vertex = outliers.Vertex(point.shop, market.earnings, floating_edges(end))
        last = f"Config-{vertex.configuration()}" if vertex.edges else None
        return {
            "epsilon": epsilon,
            "T_of_x": None if is_least else horizon,
            "branchings": branchings,
            "last_iteration": last,
        }

    claims = Claims.of(
        kept,
        lambda: [Marginals("Lemma 3.7", x, "E[X] = x just before the last iteration")],
        linear=False,
        cost_limits=cost_limits,
        not_applicable=not_applicable,
    )
    return claims, Wording(partial(describe, market, point, ranges), explain=explain)


def once(jobs: Side, source: str) -> Claim:
    return jobs.keeps("once", source, "each job runs at most once", "degree", [span(0, 1)] * len(jobs.names))


def describe(market: Market, point: Fractional, ranges: Sequence[Interval], rounded: Rounded) -> Data:
    """The figures and the table of an outcome."""
    jobs = market.graph.jobs
    return {
        "makespan": market.graph.makespan(rounded),
        "budget": market.budget,
        "profit": dot(market.earnings, rounded),
        "profit_required": market.target,
        "left_out": [job for job, degree in zip(jobs.names, jobs.sums(rounded), strict=True) if not degree],
        "machines": point.machine_table(rounded, ranges),
    }
