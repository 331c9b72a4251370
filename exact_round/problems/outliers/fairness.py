"""What Theorem 3.3 promises: each job runs with at least its stated probability (errata E5 and E6)."""

from exact_round.model.graph import Fractional, edges_rounded
from exact_round.model.guarantees import cost_kept, span
from exact_round.model.prepared import Claims, Wording
from exact_round.model.promises import Marginals, Means, Promise
from exact_round.problems.outliers.guarantees import describe, once
from exact_round.problems.outliers.instance import Market

SOURCE = "Theorem 3.3, erratum E5"
NOTE = "Fairness and profit are promises about the distribution over seeds, not about one run or a derandomised one."


def guarantees(market: Market, point: Fractional, is_least: bool, by_paper: bool) -> tuple[Claims, Wording]:
    """`is_least` says that the point is the LP's, and so has the least T."""
    graph, jobs, x = market.graph, market.graph.jobs, point.x
    horizon, extra = graph.horizon(x), 2 if by_paper else 1
    ranges = point.load_ranges(below=not by_paper, above=extra)
    how_near = "below its fractional load plus two jobs" if by_paper else "within one job of its fractional load"
    kept = [
        edges_rounded(x, SOURCE),
        once(jobs, SOURCE),
        graph.loads_within("load", SOURCE, f"each load is {how_near}", ranges),
        graph.makespan_within(SOURCE if is_least else "erratum E5", f"{extra + 1}T", is_least, (extra + 1) * horizon),
    ]

    def promises() -> list[Promise]:
        stars = zip(jobs.names, jobs.all_stars(), market.shares, strict=True)
        runs = [(f"job {job} runs", dict.fromkeys(star, 1), span(share, None)) for job, star, share in stars]
        profit = ("profit", dict(enumerate(market.earnings)), span(market.target, None))
        cost = ("cost", dict(enumerate(graph.costs)), span(None, market.budget))
        found: list[Promise] = [
            Marginals(SOURCE, x),
            Means("fairness", "Definition 3.2", "each job runs with at least its fairness value", runs),
            Means("expected-profit", SOURCE, "the expected profit is at least Π", [profit]),
        ]
        if market.budget is not None:
            found.append(Means("expected-cost", SOURCE, "the expected cost is at most C", [cost]))
        return found

    claims = Claims.of(
        kept,
        promises,
        linear=not by_paper,
        cost_limits=cost_kept("Lemma 2.6", graph.costs, x),
        not_applicable={"expected-cost": "the instance has no budget"} if market.budget is None else {},
    )
    given_t = {"T_of_x": None if is_least else horizon}
    return claims, Wording(lambda rounded: describe(market, point, ranges, rounded) | given_t, notes=[NOTE])
