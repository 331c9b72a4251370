"""What Theorems 3.1 and 3.3 promise of code that solves LP-Out itself.

We guess edges only where we must. Code that guesses them all, as the paper does, may need a greater T.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from exact_round.errors import InfeasibleError, LimitError
from exact_round.model.graph import Graph, floating_edges
from exact_round.model.guarantees import CostLimit, Guarantee, Rounded, span
from exact_round.model.judging import EdgeCounts, Judging, restated
from exact_round.model.prepared import Claims, Prepared
from exact_round.model.record import BUDGET, Record
from exact_round.problems.outliers.instance import EPSILON, Market, threshold
from exact_round.problems.outliers.relaxation import search
from exact_round.rational import ZERO, Q


class _AtMostOnce(Judging):
    def edge_counts(self, record: Record) -> list[EdgeCounts]:
        jobs = Graph.read(record).jobs
        return [EdgeCounts(["edges", "once"], jobs, [span(0, 1)] * len(jobs.names))]


class OutliersJudging(_AtMostOnce):
    def with_own_lp(self, record: Record, prepared: Prepared) -> Prepared:
        """Code that chooses its own point answers for the guessing too."""
        budget, claims = record[BUDGET], prepared.claims
        if budget is None or "budget" not in claims.not_applicable:
            return prepared
        limit = CostLimit("budget", "Theorem 3.1", "at most (1+ε)C", (1 + record[EPSILON]) * budget)
        return replace(prepared, claims=replace(claims, cost_limits=[*claims.cost_limits, limit], not_applicable={}))

    def longest_optimum(self, record: Record, ours: Q, enough: Q) -> Q:
        """The least T with every expensive edge whole."""
        market, epsilon = Market.read(record), record[EPSILON]
        graph, budget = market.graph, market.budget or ZERO

        def rounded_cost(x: Sequence[Q]) -> Q:
            is_guessed = all(graph.costs[edge] <= threshold(epsilon, budget) for edge in floating_edges(x))
            return ZERO if is_guessed or graph.horizon(x) >= enough else (1 + epsilon) * budget + 1

        try:
            return min(search(market.relaxation(), epsilon, rounded_cost)[0].value, enough)
        except InfeasibleError:
            return enough
        except LimitError as error:
            raise LimitError(f"no verdict on the point's T: {error}") from None

    def from_any_optimum(self, record: Record, ours: Prepared, tolerance: Q) -> Claims:
        graph, factor = Graph.read(record), 2 + record[EPSILON]
        longest = cache(partial(self.longest_optimum, record, ours.optimum.bound or ZERO))

        def with_guesses(found: Guarantee, rounded: Rounded) -> Guarantee:
            if found.holds:
                return found
            limit = factor * longest(graph.makespan(rounded) / factor)
            return graph.makespan_within(found.source, "(2+ε)T", True, limit).judge(rounded)

        return restated(super().from_any_optimum(record, ours, tolerance), "makespan", with_guesses)


class FairJudging(_AtMostOnce):
    is_lottery = True

    def from_any_optimum(self, record: Record, ours: Prepared, tolerance: Q) -> Claims:
        """The expected cost is among the promises already."""
        claims = super().from_any_optimum(record, ours, tolerance)
        if (budget := record[BUDGET]) is None:
            return claims
        return replace(claims, cost_limits=[CostLimit("budget", "Theorem 3.3", "within the budget", budget)])
