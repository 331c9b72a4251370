"""Max-min fair allocation (Theorem 4.1): round a solution of the configuration LP.

Step 1 is the LP. Step 2 matches big goods at random. Step 3 shares the small goods among the persons who got none.
Lemmas 4.6 to 4.9 bound probabilities, so no single run can assert them; an audit does.
Theorem 4.2 needs nothing more than `sched_cap` with Modified D2, on the assignment LP's point.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from exact_round.paper.bipartite import dependent_rounding
from exact_round.paper.scheduling import Shop, sched_cap
from exact_round.paper.system import Coin, Stars, held, require
from exact_round.rational import ZERO, Q, Vector


@dataclass(frozen=True)
class Weights:
    """The graph G of a solution of the LP, and the theorem's constants. A vector has an entry for each edge."""

    persons: Stars
    goods: Stars
    values: Sequence[Q]
    w: Sequence[Q]
    """How much of each edge's good the LP gives to its person."""
    big_from: Q
    """T/λ. Erratum E8: with the paper's λ nearly every real good is big, so λ is a parameter."""
    epsilon_1: Q
    psi: int

    @cached_property
    def big(self) -> list[Q]:
        """w on the matching edges, whose goods are big for their persons, and 0 on the flow edges."""
        return [w if w and value >= self.big_from else ZERO for w, value in zip(self.w, self.values, strict=True)]


def max_min(graph: Weights, coin: Coin) -> list[Q]:
    """The allocation. It may leave goods unused (erratum E8)."""
    matched = dependent_rounding(graph.persons, graph.goods, graph.big, coin)  # Step 2
    small = sched_cap(step_3d(graph, matched), limits={}, modified=True, coin=coin)  # Step 3
    allocation = [first + second for first, second in zip(matched, small, strict=True)]

    for person, star in graph.persons.items():
        utility = held(allocation, star, graph.values)
        require(not held(matched, star) or utility >= graph.big_from, "Theorem 4.1", person)
    for good, star in graph.goods.items():
        require(held(allocation, star) <= 1, "Theorem 4.1", good)
    return allocation


def steps_3a_and_3b(graph: Weights, matched: Vector) -> list[Q]:
    """(a) Discard whatever is matched, and each good with m ≥ 1 − ε₁. (b) Divide each person's weights by her f.

    A node's m is its chance of being matched, and f = 1 − m.
    Erratum E12: (a) can discard a person's whole bundle, which makes Lemma 4.6 false as printed.
    """
    kept: set[int] = set()
    for star in graph.goods.values():
        if not held(matched, star) and held(graph.big, star) < 1 - graph.epsilon_1:
            kept.update(edge for edge in star if graph.w[edge] and not graph.big[edge])

    flow = [ZERO] * len(graph.w)
    for star in graph.persons.values():
        if not held(matched, star):
            f = 1 - held(graph.big, star)
            for edge in kept.intersection(star):
                flow[edge] = graph.w[edge] / f
    return flow


def step_3c(graph: Weights, matched: Vector) -> list[Q]:
    """Discard each good that is claimed 1 + ψ times or more. Erratum E7: Theorem 1.2 bounds that event, and not ψ."""
    flow = steps_3a_and_3b(graph, matched)
    for star in graph.goods.values():
        if held(flow, star) >= 1 + graph.psi:
            for edge in star:
                flow[edge] = ZERO
    return flow


def step_3d(graph: Weights, matched: Vector) -> Shop:
    """Scale down by 1 + ψ. No good is then claimed more than once, and Theorem 2.2 rounds what is left."""
    x = [weight / (1 + graph.psi) for weight in step_3c(graph, matched)]
    return Shop(x, times=graph.values, machines=graph.persons, jobs=graph.goods)
