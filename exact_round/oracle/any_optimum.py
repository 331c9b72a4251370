"""What a theorem promises of an outcome, whichever optimal point of the LP was rounded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from exact_round.model.graph import Graph
from exact_round.model.guarantees import CostLimit, Guarantee, Rounded, makespan_kept, span, verdict
from exact_round.model.prepared import Claims, Prepared
from exact_round.model.promises import Marginals, Means, Promise
from exact_round.model.record import BUDGET, Record
from exact_round.oracle.duals import Face
from exact_round.oracle.outcome_means import promises_of_outcomes
from exact_round.oracle.own_point import least_with_guesses
from exact_round.paper.system import largest
from exact_round.problems.matching.instance import Matching
from exact_round.problems.outliers.instance import EPSILON
from exact_round.problems.schedule.instance import LIMIT
from exact_round.rational import ZERO, Q
from exact_round.vectors import support

ALONE = "With no x to compare it with, an outcome is held to what the theorem promises from any optimal point."
NAMES = ("mean-cost", "mean-budget", "budget", "shares")
"""The promises that only an outcome alone may have."""
_ABOUT_THE_POINT = {"load", "groups"}
"""The guarantees that compare an outcome with the very point that was rounded."""


def from_any_optimum(record: Record, ours: Prepared, tolerance: Q) -> Prepared:
    """Our own optimum, with only the claims that hold from every other one too."""
    if record.problem == "max-min":
        # Theorem 4.2 speaks of T alone.
        claims = replace(ours.claims, promises=partial(promises_of_outcomes, record, ours, "additive", False))
    else:
        claims = _claims(record, ours, tolerance)
    return replace(ours, claims=claims, rounding=replace(ours.rounding, direct=False))


def _claims(record: Record, ours: Prepared, tolerance: Q) -> Claims:
    graph, is_by_cost = Graph.read(record), ours.optimum.lp_value is not None
    tops = record.edges.numbers("max_x") if record.problem == "matching" else ()
    answer = ours.optimum.cost_lp
    face = Face(answer, tolerance) if answer and record.problem == "matching" else None
    guessed_time = cache(partial(least_with_guesses, record))

    def restated(found: Guarantee, rounded: Rounded) -> Guarantee:
        if found.name == "edges":
            wrong = (edge for edge in support(rounded) if rounded[edge] != 1 or (tops and not tops[edge]))
            statement = "each edge is 0 or 1" + (", and 0 where its max_x is" if tops else "")
            return verdict(found.name, found.source, statement, ({"edge": e, "rounded": rounded[e]} for e in wrong))
        if found.name == "limit":
            return _limit(graph, graph.machines.field(record, LIMIT), rounded)
        if found.name == "makespan" and record.problem == "outliers" and not found.holds:
            # We guess edges only where we must. Code that guesses them all, as the paper does, may need a greater T.
            factor, makespan = 2 + record[EPSILON], graph.makespan(rounded)
            return makespan_kept(found.source, "(2+ε)T", True, makespan, factor * guessed_time(makespan / factor))
        return found

    def judge(rounded: Rounded) -> list[Guarantee]:
        found = [restated(each, rounded) for each in ours.claims.judge(rounded) if each.name not in _ABOUT_THE_POINT]
        if face:
            statement = "an unbiased rounding of some optimal point can give it"
            found.append(verdict("optimal", "Theorem 2.2(b)", statement, face.left_by(rounded)))
        return found

    # Points of least T differ in cost, so there only a budget bounds it.
    limits = [each for each in ours.claims.cost_limits if each.name != "cost"]
    if is_by_cost:
        limits.insert(0, CostLimit("cost", "Lemma 2.6", "at most the LP's", ours.optimum.lp_value or ZERO))

    def promises() -> list[Promise]:
        claims = replace(ours.claims, cost_limits=limits)
        found = [promise for promise in claims.promises() if not isinstance(promise, Marginals)]
        return [*found, *promises_of_outcomes(record, replace(ours, claims=claims), "", False), *_shares(record)]

    if record.problem == "fair-outliers" and (budget := record[BUDGET]) is not None:
        # Its mean is already among the promises.
        within = [CostLimit("budget", "Theorem 3.3", "within the budget", budget)]
        return Claims(judge, promises, within, ours.claims.not_applicable)
    return Claims(judge, promises, limits, ours.claims.not_applicable)


def _limit(graph: Graph, limits: Sequence[Q | None], rounded: Rounded) -> Guarantee:
    stars = graph.machines.group(graph.within(limits))
    ranges = [
        span(None, None if limit is None else limit + largest(graph.times, star))
        for limit, star in zip(limits, stars, strict=True)
    ]
    statement = "each load is at most its limit plus the longest job that fits within that limit"
    return verdict("limit", "Theorem 2.3", statement, graph.machines.outside("load", graph.loads(rounded), ranges))


def _shares(record: Record) -> Iterator[Means]:
    """No one outcome can show a fractional bound on an edge."""
    if record.problem != "matching":
        return
    asked = Matching.read(record)
    machines, jobs = asked.graph.machines, asked.graph.jobs
    bounds = zip(asked.min_x or [ZERO] * record.size, asked.max_x, strict=True)
    rows = [
        (f"{machines.at(edge)}–{jobs.at(edge)}", {edge: 1}, span(low, high))
        for edge, (low, high) in enumerate(bounds)
        if low.q != 1 or high.q != 1
    ]
    if rows:
        yield Means("shares", "Theorem 2.2(b)", "each edge's probability is from its min_x to its max_x", rows)
