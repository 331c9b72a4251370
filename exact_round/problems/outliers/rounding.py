"""Sched-Outlier; and for fairness, Theorem 2.2 or the paper's walk and then dependent rounding (erratum E5)."""

from collections.abc import Sequence

from exact_round.model.graph import Fractional
from exact_round.model.prepared import Options, Prepared, Rounding
from exact_round.model.record import Record
from exact_round.model.relaxation import Solution, of_time
from exact_round.paper import outliers
from exact_round.problems import prefix, sched_cap
from exact_round.problems.bipartite.rounding import network
from exact_round.problems.outliers import fairness, sched_outlier
from exact_round.problems.outliers.guarantees import guarantees
from exact_round.problems.outliers.instance import EPSILON, Market
from exact_round.rational import Q
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.stages import Stage, Stages


def round_from(record: Record, options: Options, found: tuple[Solution, int | None] | None = None) -> Prepared:
    """From the search's solution, which comes with its number of branchings; or else from the given point."""
    market, epsilon = Market.read(record), record[EPSILON]
    solution, branchings = found or (None, None)
    point = _point(record, market, solution)
    claims, wording = guarantees(market, epsilon, point, bool(solution), branchings)
    rounding = sched_outlier.rounding(point, market.earnings, epsilon)
    return Prepared(point.x, rounding, claims, wording, of_time(solution), market.graph.costs)


def round_fairly_from(record: Record, options: Options, solution: Solution | None = None) -> Prepared:
    """From the LP's solution, or else from the given point."""
    market, by_paper = Market.read(record), options.method == "paper"
    point = _point(record, market, solution)
    claims, wording = fairness.guarantees(market, point, bool(solution), by_paper)
    rounding = _in_two_stages(point, market.earnings) if by_paper else sched_cap.rounding(point, {}, modified=True)
    return Prepared(point.x, rounding, claims, wording, of_time(solution), market.graph.costs)


def _point(record: Record, market: Market, solution: Solution | None) -> Fractional:
    x = solution.x if solution else record.point or []
    if not solution:
        market.require(x)
    return Fractional(market.graph, x)


def _in_two_stages(point: Fractional, earnings: Sequence[Q]) -> Rounding:
    stages: list[Stage] = [
        lambda _: sched_outlier.start(point.shop, earnings, None),
        lambda ends: CycleWalk(network(point.graph.machines, point.graph.jobs, [Q(value) for value in ends[0]])),
    ]
    return Rounding(
        lambda: Stages(stages, last_only=True),
        network=lambda: prefix.network(point),
        plain=lambda coin, watch: outliers.fair_outliers(point.shop, earnings, coin, watch),
    )
