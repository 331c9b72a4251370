"""`fair-outliers`: each job runs with at least its stated probability (Theorem 3.3, errata E5 and E6)."""

from collections.abc import Sequence

from exact_round.model.fields import Optional, nodes, non_negative, probability
from exact_round.model.graph import Edges, Fractional, edgeless
from exact_round.model.guarantees import Guarantee, Rounded, cost_kept, makespan_kept, span, verdict
from exact_round.model.plan import Claims, Optimum, Options, Plan, Rounding, Wording
from exact_round.model.problem import Problem
from exact_round.model.promises import Marginals, Means, Promise
from exact_round.model.record import Record
from exact_round.model.relaxation import feasible, least_time
from exact_round.model.rows import rows_of
from exact_round.paper import outliers
from exact_round.problems import prefix, sched_cap
from exact_round.problems.bipartite import dependent_rounding
from exact_round.problems.outliers import sched_outlier
from exact_round.problems.outliers.instance import FIELDS, SNAPPING, Market
from exact_round.rational import ONE, ZERO, Q, Vector
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.move import Process
from exact_round.walk.stages import Stage, Stages

SOURCE = "Theorem 3.3, erratum E5"
NOTE = "Fairness and profit are promises about the distribution over seeds, not about one run or a derandomised one."


def plan(record: Record, options: Options) -> Plan:
    """Round by Theorem 2.2, or by the paper's walk to a vertex and then dependent rounding."""
    market = Market.read(record)
    graph, jobs, by_paper = market.graph, market.graph.jobs, options.method == "paper"
    x, solution = record.point, None
    if x is None:
        solution = feasible(least_time(market.relaxation()))
        x = solution.x
    else:
        market.require(x)
    point, edges, horizon = Fractional(graph, x), Edges(x, SOURCE), graph.horizon(x)
    extra = 2 if by_paper else 1
    ranges = point.load_ranges(below=not by_paper, above=extra)

    def from_vertex(ends: Sequence[Vector]) -> Process:
        return CycleWalk(dependent_rounding.network(graph.machines, jobs, [Q(value) for value in ends[0]]))

    if by_paper:
        stages: list[Stage] = [lambda _: sched_outlier.start(point.shop, market.earnings, None), from_vertex]
        rounding = Rounding(
            lambda: Stages(stages, last_only=True),
            network=lambda: prefix.network(point),
            plain=lambda coin, watch: outliers.fair_outliers(point.shop, market.earnings, coin, watch),
        )
    else:
        rounding = sched_cap.rounding(point, {}, modified=True)

    def judge(rounded: Rounded) -> list[Guarantee]:
        within = "below its fractional load plus two jobs" if by_paper else "within one job of its fractional load"
        source = SOURCE if solution else "erratum E5"
        return [
            edges.judge(rounded),
            market.once(rounded, SOURCE),
            verdict(
                "load", SOURCE, f"each load is {within}", graph.machines.outside("load", graph.loads(rounded), ranges)
            ),
            makespan_kept(source, f"{extra + 1}T", bool(solution), graph.makespan(rounded), (extra + 1) * horizon),
        ]

    def promises() -> list[Promise]:
        stars = zip(jobs.names, jobs.group(range(len(point.x))), market.shares, strict=True)
        runs = [(f"job {job} runs", dict.fromkeys(star, 1), span(share, None)) for job, star, share in stars]
        profit = ("profit", dict(enumerate(market.earnings)), span(market.target, None))
        cost = ("cost", dict(enumerate(graph.costs)), span(None, market.budget))
        return [
            Marginals(SOURCE, point.x),
            Means("fairness", "Definition 3.2", "each job runs with at least its fairness value", runs),
            Means("expected-profit", SOURCE, "the expected profit is at least Π", [profit]),
            *(
                []
                if market.budget is None
                else [Means("expected-cost", SOURCE, "the expected cost is at most C", [cost])]
            ),
        ]

    return Plan(
        x,
        rounding,
        Claims(
            judge,
            promises,
            cost_limits=cost_kept("Lemma 2.6", graph.costs, x),
            not_applicable={"expected-cost": "the instance has no budget"} if market.budget is None else {},
            rows=None if by_paper else lambda: rows_of(graph, jobs=("once",), loads=("load", "makespan")),
        ),
        Wording(
            lambda rounded: market.describe(point, ranges, rounded) | {"T_of_x": None if solution else horizon},
            notes=[NOTE],
        ),
        Optimum(bound=solution.value if solution else None, proof=solution.proof if solution else None),
        costs=graph.costs,
    )


PROBLEM = Problem(
    "fair-outliers",
    FIELDS
    | {
        "jobs": nodes({"profit": Optional(non_negative, ONE), "fairness": Optional(probability, ZERO)}),
        "profit": Optional(non_negative, ZERO),
    },
    plan,
    methods=("matching", "paper"),
    warnings=edgeless,
    snapping=SNAPPING,
)
