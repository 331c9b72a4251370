"""Hold a distribution against a plan's guarantees and promises, whoever produced it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from exact_round.audit.correlation import Failure, Search
from exact_round.audit.distribution import Distribution, Key, Table, mean, tabulate
from exact_round.audit.tails import tails
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, inside, verdict
from exact_round.model.plan import Plan, integers
from exact_round.model.promises import Correlation, Events, Indicator, Marginals, Means, Promise
from exact_round.rational import ZERO, Q, public, total
from exact_round.walk.enumerator import Budget

TOTAL = "total", "definition", "the probabilities sum to 1"


def sums_to_one(table: Table) -> Guarantee:
    """The probabilities are positive and sum to 1."""
    mass = total(table.values())
    breaches: list[Data] = [] if mass == 1 else [{"sum": mass}]
    breaches += [{"rounded": list(vector), "probability": p} for vector, p in table.items() if p.p <= 0]
    return verdict(*TOTAL, breaches)


def on_every_outcome(plan: Plan, table: Table, weight: str = "probability") -> list[Guarantee]:
    """Each probability-one guarantee. A witness names the first outcome that breaks it."""
    return on_outcomes(plan, table, lambda rounded: {weight: table[rounded]})


def on_outcomes(plan: Plan, outcomes: Iterable[Key], about: Callable[[Key], Data]) -> list[Guarantee]:
    """Each probability-one guarantee on these outcomes. A witness also says `about` the first that breaks it."""
    found: dict[str, Guarantee] = {}
    for rounded in outcomes:
        for guarantee in plan.claims.judge(rounded):
            if guarantee.holds:
                found.setdefault(guarantee.name, guarantee)
            elif guarantee.name not in found or found[guarantee.name].holds:
                witness = {**(guarantee.witness or {}), **public({"outcome": rounded, **about(rounded)})}
                found[guarantee.name] = replace(guarantee, witness=witness)
    return list(found.values())


def in_expectation(plan: Plan, table: Table) -> tuple[Q, list[Guarantee]]:
    """The outcomes' expected cost, and the verdict on each of the plan's limits on it."""
    cost = total(chance * plan.cost(rounded) for rounded, chance in table.items())
    return cost, on_mean_cost(plan, cost)


def on_mean_cost(plan: Plan, cost: Q) -> list[Guarantee]:
    """The verdict on each of the plan's limits, given the expected cost."""
    return [limit.of_mean(cost) for limit in plan.claims.cost_limits]


@dataclass
class Findings:
    """What was established of a distribution, from its list of outcomes or from its diagram."""

    distribution: Distribution
    cost: Q
    """The expected cost."""
    guarantees: list[Guarantee]
    not_applicable: Mapping[str, str]
    details: Data
    judge: "Judge"
    """It can be asked further questions about the distribution."""
    notes: Sequence[str] = ()
    unsettled: Mapping[str, str] = field(default_factory=dict)
    """The claims that were neither established nor refuted, each with the reason."""


def from_list(plan: Plan, promises: Sequence[Promise], ends: Table, budget: Budget) -> Findings:
    """Judge the promises on the points where a walk ends, and the guarantees on the outcomes that they become."""
    finish = plan.rounding.finish
    outcomes = ends if finish is integers else tabulate((finish(end), chance) for end, chance in ends.items())
    judge = Judge(ends, budget)
    judge.test(promises)
    linear = outcomes is ends and not plan.price
    cost = plan.cost(judge.mean) if linear else in_expectation(plan, outcomes)[0]
    guarantees = [sums_to_one(outcomes), *on_every_outcome(plan, outcomes), *judge.guarantees]
    return Findings(Distribution._of(outcomes), cost, guarantees, judge.not_applicable, dict(judge.details), judge)


class Judge:
    """Tests promises on one table, and gathers what it computed on the way.

    `deviation` is the largest error in a marginal or excess of a joint probability that was met. With a
    `tolerance` every subset is tried, so that it is the largest there is.
    """

    def __init__(self, table: Table, budget: Budget, tolerance: Q | None = None) -> None:
        self.guarantees: list[Guarantee] = []
        self.not_applicable: dict[str, str] = {}
        self.details: dict[str, list[Data]] = {}
        self.deviation = ZERO
        self._table, self._budget = table, budget
        self._tolerance, self._thorough = tolerance or ZERO, tolerance is not None
        self.mean = mean(table)
        self._searches: list[tuple[dict[int, Q], int, Search]] = []

    def test(self, promises: Sequence[Promise]) -> None:
        """Test each promise, and the tail bounds that follow from those about correlation."""
        for promise in promises:
            if isinstance(promise, Marginals):
                breaches = self._marginals(promise)
            elif isinstance(promise, Correlation):
                breaches = self._correlation(promise)
            elif isinstance(promise, Means):
                breaches = self._means(promise)
            else:
                breaches = self._events(promise)
            found = list(breaches)
            if isinstance(promise, Events) and promise.at_least is None:
                self.not_applicable[promise.name] = promise.why_not
            else:
                self.guarantees.append(verdict(promise.name, promise.source, promise.statement, found))
        if rows := self.details.get("tails"):
            statement = "each tail probability is within the Chernoff-Hoeffding bound"
            self.guarantees.append(verdict("tails", "Theorem 1.2", statement, (r for r in rows if not r["holds"])))

    def correlated(self, group: Sequence[Indicator], budget: Budget) -> Failure | None:
        """A smallest subset that is not negatively correlated, if any is. Raises `LimitError` past the budget."""
        return Search(self._masks(group), len(group), budget).failure

    def _marginals(self, promise: Marginals) -> Iterator[Data]:
        for edge, expected in enumerate(promise.expected):
            found = self.mean[promise.offset + edge]
            if found != expected:
                self.deviation = max(self.deviation, abs(found - expected))
                if abs(found - expected) > self._tolerance:
                    yield {"edge": edge, "mean": found, "x": expected, "difference": found - expected}

    def _means(self, promise: Means) -> Iterator[Data]:
        for label, weights, allowed in promise.rows:
            found = total(self.mean[entry] * weight for entry, weight in weights.items())
            row = {"of": label, "mean": found, "promised": allowed}
            self.details.setdefault("means", []).append(row)
            slack = self._tolerance * total(abs(Q(weight)) for weight in weights.values())
            low, high = allowed["low"], allowed["high"]
            wider = {
                "low": low if low is None else low - slack,
                "high": high if high is None else high + slack,
            }
            if not inside(found, allowed | wider):
                yield row

    def _events(self, promise: Events) -> Iterator[Data]:
        for label, happens in promise.events:
            chance = total(p for point, p in self._table.items() if happens(point))
            row = {
                "source": promise.source,
                "event": label,
                "probability": chance,
                "at_least": promise.at_least,
            }
            self.details.setdefault("events", []).append(row)
            if promise.at_least is not None and chance < promise.at_least:
                yield row

    def _correlation(self, promise: Correlation) -> Iterator[Data]:
        for label, group in promise.groups.items():
            if len(group) < 2:
                continue
            masks = self._masks(group)
            search = self._search(masks, len(group))
            self.deviation = max(self.deviation, search.largest)
            if search.failure:
                yield {"among": label, **search.failure.witness([indicator.name for indicator in group])}
            rows = self.details.setdefault("tails", [])
            rows += tails(label, masks, len(group))
            if (half := len(group) // 2) > 1:
                rows += tails(f"the first {half} of {label}", masks, half)

    def _search(self, masks: dict[int, Q], size: int) -> Search:
        """A star's edges and its leaves are the same indicators, and are searched once."""
        for earlier, earlier_size, search in self._searches:
            if (earlier_size, earlier) == (size, masks):
                return search
        search = Search(masks, size, self._budget, self._tolerance, self._thorough)
        self._searches.append((masks, size, search))
        return search

    def _masks(self, group: Sequence[Indicator]) -> dict[int, Q]:
        """The indicators' joint distribution. Other values than 0 and 1 break a hard guarantee, and are clipped."""
        points: list[Any] = list(self._table)
        keys = [0] * len(points)
        for bit, indicator in enumerate(group):
            values = [-indicator.floor] * len(points)
            for entry in indicator.entries:
                values = [value + point[entry] for value, point in zip(values, points, strict=True)]
            keys = [key | 1 << bit if value >= 1 else key for key, value in zip(keys, values, strict=True)]
        masks: dict[int, Q] = {}
        for key, chance in zip(keys, self._table.values(), strict=True):
            masks[key] = masks[key] + chance if key in masks else chance
        return masks
