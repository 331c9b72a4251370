"""`outliers`: leave jobs out, but earn a required profit (Theorem 3.1)."""

from collections.abc import Sequence

from exact_round.model.fields import Data, Optional, nodes, non_negative, positive
from exact_round.model.graph import Edges, Fractional, edgeless, floating_edges
from exact_round.model.guarantees import CostLimit, Guarantee, Rounded, at_least, makespan_kept, span, verdict
from exact_round.model.plan import Claims, Optimum, Options, Plan, Rounding, Wording, integers
from exact_round.model.problem import Problem
from exact_round.model.promises import Marginals
from exact_round.model.record import Key, Record
from exact_round.paper import outliers
from exact_round.problems.outliers import guessing, sched_outlier
from exact_round.problems.outliers.instance import FIELDS, SNAPPING, Market
from exact_round.rational import ONE, ZERO, Q, Vector, ceil, dot
from exact_round.walk.drivers import by_cost, drive

SOURCE = "Theorem 3.1"
EPSILON = Key("epsilon", Q(1, 10))


def plan(record: Record, options: Options) -> Plan:
    """Take the given point, or one of least T whose rounding costs at most (1+ε)C: in expectation, if it is sampled."""
    market, epsilon = Market.read(record), record[EPSILON]
    graph, budget = market.graph, market.budget

    def rounding(point: Fractional) -> Rounding:
        return Rounding(
            lambda: sched_outlier.start(point.shop, market.earnings, epsilon),
            finish=lambda end: integers(outliers.last_iteration(point.shop, market.earnings, end)),
            direct=False,
            plain=lambda coin, watch: outliers.sched_outlier(point.shop, market.earnings, epsilon, coin, watch),
        )

    def rounded_cost(x: Sequence[Q]) -> Q:
        walk = rounding(Fractional(graph, x))
        return dot(graph.costs, walk.finish(drive(walk.start(), by_cost(graph.costs))))

    def most_expected_cost(x: Sequence[Q]) -> Q:
        return dot(graph.costs, x) + sched_outlier.most_added_last(graph, x, epsilon)

    x, solution, branchings = record.point, None, None
    if x is None:
        cost_of = rounded_cost if options.derandomized else most_expected_cost
        solution, branchings = guessing.search(market.relaxation(), epsilon, cost_of)
        x = solution.x
    else:
        market.require(x)

    point, edges = Fractional(graph, x), Edges(x, "I1'")
    horizon = graph.horizon(x)
    used = graph.machines.group(edge for edge, value in enumerate(x) if value)
    ranges = [
        span(None, load + (1 + epsilon) * max((graph.times[edge] for edge in star), default=ZERO))
        for load, star in zip(point.loads, used, strict=True)
    ]
    dearest = max((graph.costs[edge] for edge in point.floating), default=ZERO)
    not_applicable = {}
    if budget is None:
        not_applicable["budget"] = "the instance has no budget"
    elif solution is None and dearest > guessing.threshold(epsilon, budget):
        not_applicable["budget"] = "(1+ε)C needs the expensive edges whole, and the given x has a fractional one"

    def judge(rounded: Rounded) -> list[Guarantee]:
        return [
            edges.judge(rounded),
            market.once(rounded, SOURCE),
            at_least(
                "profit", "Lemma 3.6(i)", "the profit is at least Π", dot(market.earnings, rounded), market.target
            ),
            verdict(
                "load",
                "Lemma 3.6(ii), erratum E4",
                "each load is at most its fractional load plus (1+ε) times its longest job",
                graph.machines.outside("load", graph.loads(rounded), ranges),
            ),
            makespan_kept(
                SOURCE if solution else "Lemma 3.6(ii)",
                "(2+ε)T",
                bool(solution),
                graph.makespan(rounded),
                (2 + epsilon) * horizon,
            ),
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
            "T_of_x": None if solution else horizon,
            "branchings": branchings,
            "last_iteration": last,
        }

    return Plan(
        x,
        rounding(point),
        Claims(
            judge,
            lambda: [Marginals("Lemma 3.7", x, "E[X] = x just before the last iteration")],
            cost_limits=cost_limits,
            not_applicable=not_applicable,
        ),
        Wording(lambda rounded: market.describe(point, ranges, rounded), explain=explain),
        Optimum(bound=solution.value if solution else None, proof=solution.proof if solution else None),
        costs=graph.costs,
    )


PROBLEM = Problem(
    "outliers",
    FIELDS
    | {
        "jobs": nodes({"profit": Optional(non_negative, ONE)}),
        "profit": non_negative,
        "epsilon": Optional(positive, EPSILON.default),
    },
    plan,
    derandomizes=True,
    warnings=edgeless,
    snapping=SNAPPING,
)
