"""The fields of `outliers` and `fair-outliers`, and what a given point must keep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from exact_round.model.fields import Fields, Optional, nodes, non_negative, positive, probability
from exact_round.model.graph import Graph, edges_with, off_by
from exact_round.model.guarantees import span
from exact_round.model.problem import Constraint, Snapping, budget_row
from exact_round.model.record import BUDGET, Key, Record
from exact_round.model.relaxation import Relaxation
from exact_round.rational import ONE, ZERO, Q, Vector, dot

PROFIT, FAIRNESS, TARGET = Key("profit", ONE), Key("fairness", ZERO), Key("profit", ZERO)
EPSILON = Key("epsilon", Q(1, 10))
_SHARED: Fields = {
    "edges": edges_with(cost=Optional(non_negative, ZERO)),
    "machines": nodes({}),
    "budget": Optional(non_negative),
}
FIELDS: Fields = {
    **_SHARED,
    "jobs": nodes({"profit": Optional(non_negative, ONE)}),
    "profit": non_negative,
    "epsilon": Optional(positive, EPSILON.default),
}
FAIR_FIELDS: Fields = {
    **_SHARED,
    "jobs": nodes({"profit": Optional(non_negative, ONE), "fairness": Optional(probability, ZERO)}),
    "profit": Optional(non_negative, ZERO),
}


@dataclass(frozen=True)
class Market:
    """The graph, each job's profit and least share, the profit required, and the budget if there is one."""

    graph: Graph
    profits: Sequence[Q]
    shares: Sequence[Q]
    target: Q
    budget: Q | None

    @classmethod
    def read(cls, record: Record) -> Self:
        graph = Graph.read(record)
        profits, shares = graph.jobs.field(record, PROFIT), graph.jobs.field(record, FAIRNESS)
        return cls(graph, profits, shares, record[TARGET], record[BUDGET])

    @cached_property
    def earnings(self) -> list[Q]:
        """Each edge's profit."""
        return [self.profits[job] for job in self.graph.jobs.of]

    def relaxation(self) -> Relaxation:
        """LP-Out."""
        degrees = [(share or None, ONE) for share in self.shares]
        return Relaxation(self.graph, "makespan", degrees, budget=self.budget, profits=self.profits, profit=self.target)

    def require(self, x: Vector) -> None:
        """Refuse a given point that is not in LP-Out."""
        self.graph.jobs.require("degree", self.graph.jobs.sums(x), [span(share, 1) for share in self.shares])
        if dot(self.earnings, x) < self.target:
            raise off_by("the schedule", "profit", dot(self.earnings, x), span(self.target, None))
        if self.budget is not None and dot(self.graph.costs, x) > self.budget:
            raise off_by("the schedule", "cost", dot(self.graph.costs, x), span(None, self.budget))


def threshold(epsilon: Q, budget: Q) -> Q:
    """An edge that costs more than this is expensive (erratum E2)."""
    return epsilon**2 / (1 + epsilon) * budget


def _snapping_rows(record: Record) -> Iterator[Constraint]:
    market = Market.read(record)
    jobs = market.graph.jobs
    yield from budget_row(record)
    yield Constraint("the profit", dict(enumerate(market.earnings)), (market.target, None))
    for job, star, share in zip(jobs.names, jobs.all_stars(), market.shares, strict=True):
        if share:
            yield Constraint(f"the fairness of {job}", dict.fromkeys(star, ONE), (share, None))


SNAPPING = Snapping(_snapping_rows)
