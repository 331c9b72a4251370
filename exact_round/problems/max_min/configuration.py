"""Theorem 4.1's rounding on the fast engine, and its lemmas. The steps are those of `paper.allocation`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from exact_round.errors import InvariantError
from exact_round.model.graph import Fractional, Graph
from exact_round.model.guarantees import span
from exact_round.model.prepared import integers
from exact_round.model.promises import Correlation, Events, Marginals, Means, Promise
from exact_round.paper import allocation
from exact_round.problems import sched_cap
from exact_round.problems.bipartite.correlations import degree_indicators
from exact_round.problems.bipartite.rounding import network
from exact_round.problems.max_min.given import Shares
from exact_round.problems.max_min.parameters import Parameters
from exact_round.problems.max_min.risks import Risks
from exact_round.rational import ZERO, Q, Vector, readable
from exact_round.walk.cases import reach
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.move import Process
from exact_round.walk.stages import Stage


@dataclass(frozen=True)
class ConfigurationRounding:
    """The two stages of Theorem 4.1's algorithm, for one solution of the LP at T = `target`."""

    graph: Graph
    parameters: Parameters
    target: Q
    shares: Shares

    @cached_property
    def weights(self) -> list[Q]:
        """w: how much of each edge's good goes to its person."""
        weights = [ZERO] * len(self.graph.times)
        for (_, edges), share in self.shares.items():
            for edge in edges:
                weights[edge] += share
        return weights

    @cached_property
    def sharing(self) -> allocation.Weights:
        """The solution as the paper's steps take it."""
        graph, constants, w = self.graph, self.parameters, self.weights
        persons, goods, big_from = graph.machines.stars(w), graph.jobs.stars(w), self.target / constants.ratio
        return allocation.Weights(persons, goods, graph.times, w, big_from, constants.margin, constants.psi)

    @property
    def big(self) -> list[Q]:
        """The weights of the matching edges, and 0 on the flow edges."""
        return self.sharing.big

    @cached_property
    def exposure(self) -> Q:
        """The sum of f, the chance of being unmatched, over the exposed persons (erratum E12).

        A person is exposed if the goods that step 3(a) never discards carry less than T/2 of her scaled utility.
        """
        kept = self.graph.loads(self.steps_a_and_b([ZERO] * len(self.big)))
        matched = self.graph.machines.sums(self.big)
        return sum((1 - m for m, utility in zip(matched, kept, strict=True) if 2 * utility < self.target), ZERO)

    @cached_property
    def risks(self) -> Risks:
        """The floors and risks of Lemmas 4.6 to 4.9 and Theorem 4.1, for this solution."""
        return Risks(self.parameters, self.target, self.exposure)

    def outlook(self) -> str:
        """What Theorem 4.1 says of this solution, as the reason why one run does not claim it."""
        least, risk = self.risks.floor_all, self.risks.risk_c
        found = _why_empty(least, risk) or f"every person gets {readable(least)} but for a risk of {readable(risk)}"
        return f"it bounds a probability, so no single run claims it; here {found}"

    def stages(self) -> list[Stage]:
        """Step 2, then step 3."""
        return [self._match_big_items, self._share_small_items]

    def steps_a_and_b(self, matched: Vector) -> list[Q]:
        return allocation.steps_3a_and_3b(self.sharing, matched)

    def step_c(self, matched: Vector) -> list[Q]:
        return allocation.step_3c(self.sharing, matched)

    def step_d(self, matched: Vector) -> Fractional:
        """The point that step 3(d) rounds."""
        return Fractional(self.graph, allocation.step_3d(self.sharing, matched).x)

    def allocation(self, matched: Vector, small: Vector) -> list[int]:
        """Join both stages' goods. It checks that each matched good is big, and Lemma 2.7 for the small ones."""
        persons = self.graph.machines
        for edge, chosen in enumerate(matched):
            if chosen and self.graph.times[edge] * self.parameters.ratio < self.target:
                raise InvariantError("Theorem 4.1", "a matched good is not big", row=persons.at(edge))
        ranges = self.step_d(matched).load_ranges(below=True)
        if breach := next(persons.outside("utility", self.graph.loads(small), ranges), None):
            raise InvariantError("Lemma 2.7", "step 3(d) moved a utility by a whole good", row=breach["person"])
        return [a + b for a, b in zip(integers(matched), integers(small), strict=True)]

    def promises(self, offset: int) -> list[Promise]:
        """About a point that has the matching at `offset` and the small items right after it."""
        sides = self.graph.machines, self.graph.jobs
        matched = [
            (f"{side.kind} {node} is matched", {offset + edge: 1 for edge in star}, span(mean, mean))
            for side in sides
            for node, star, mean in zip(side.names, side.all_stars(), side.sums(self.big), strict=True)
            if mean
        ]
        return [
            Marginals("P1", self.big, "each big item is matched with its weight", offset, "matching-marginals"),
            Means("matched", "Corollary 4.3", "each node is matched with probability m", matched),
            *(
                Correlation(
                    f"{side.kind}-correlation",
                    source,
                    f"the events that {side.kind}s are matched are negatively correlated",
                    {f"the {side.kind}s": degree_indicators(side, self.big, offset)},
                )
                for side, source in zip(sides, ("Corollary 4.5", "Theorem 4.4"), strict=True)
            ),
            *self._lemmas(offset),
        ]

    def _lemmas(self, offset: int) -> list[Events]:
        """Lemmas 4.6 to 4.9 as repaired (errata E7, E12 and E13). Each is asserted where it says something (E8)."""
        size, psi, risks = len(self.big), self.parameters.psi, self.risks
        persons, goods = self.graph.machines, self.graph.jobs

        def matched(point: Vector) -> Vector:
            return point[offset : offset + size]

        def all_have(least: Q, flow: Callable[[Vector], Vector], point: Vector) -> bool:
            pairs = zip(self.graph.loads(flow(point)), persons.sums(matched(point)), strict=True)
            return all(served or utility >= least for utility, served in pairs)

        def lightly_claimed(star: Sequence[int], point: Vector) -> bool:
            served = persons.sums(matched(point))
            shares = (self.weights[e] / (1 - personal[persons.of[e]]) for e in star if not served[persons.of[e]])
            return sum(shares, ZERO) < 1 + psi

        personal = persons.sums(self.big)
        flows = goods.group(edge for edge, weight in enumerate(self.weights) if weight and not self.big[edge])
        claims = [
            (f"good {good} is claimed less than {1 + psi} times", partial(lightly_claimed, star))
            for good, star in zip(goods.names, flows, strict=True)
            if star
        ]

        def utility(name: str, step: str, least: Q, risk: Q, flow: Callable[[Vector], Vector]) -> Events:
            event = f"every unmatched person has a utility of at least {readable(least)} after step 3({step})"
            why = _why_empty(least, risk)
            statement = f"{event}, but for a risk of {readable(risk)}"
            return Events(
                name, name, statement, [(event, partial(all_have, least, flow))], None if why else 1 - risk, why
            )

        light = "each good is claimed less than 1 + ψ times, but for a risk of 1/(1 + ψ)!"
        chance = 1 - risks.good_risk if claims else None
        small = slice(offset + size, offset + 2 * size)
        return [
            utility("Lemma 4.6", "b", risks.floor_b, risks.risk_b, lambda point: self.steps_a_and_b(matched(point))),
            Events("Lemma 4.7", "Lemma 4.7", light, claims, chance, "no good is claimed as a small item"),
            utility("Lemma 4.8", "c", risks.floor_c, risks.risk_c, lambda point: self.step_c(matched(point))),
            utility("Lemma 4.9", "d", risks.floor_d, risks.risk_c, lambda point: point[small]),
        ]

    def _match_big_items(self, ends: Sequence[Vector]) -> Process:
        return CycleWalk(network(self.graph.machines, self.graph.jobs, self.big))

    def _share_small_items(self, ends: Sequence[Vector]) -> Process:
        point = self.step_d(ends[-1])
        if point.floating:
            reach("step 3(d) has a fractional good")
        return sched_cap.start(point.shop, {}, modified=True)


def _why_empty(least: Q, risk: Q) -> str:
    """Why a floor and its risk promise nothing, or "" if they do promise something."""
    if least <= 0:
        return "its utility floor is not positive"
    return "its risk is 1 or more" if risk >= 1 else ""
