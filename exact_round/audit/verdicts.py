"""Hold a distribution against a rounding's guarantees and promises, whoever produced it and however it is stored."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from exact_round.audit.correlation import Failure, Unsettled
from exact_round.audit.law import Affine, InnerOutcome, Law, ListedLaw, Table
from exact_round.audit.tails import tails
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, Interval, inside, verdict, with_parts
from exact_round.model.prepared import Prepared
from exact_round.model.promises import Correlation, Events, Indicator, Marginals, Means, Promise
from exact_round.rational import ZERO, Q, public, total, value_at
from exact_round.walk.enumerator import Budget

TOTAL = "total", "definition", "the probabilities sum to 1"
NEEDS_LIST = "it needs a list of the outcomes, and they are too many"


def sums_to_one(table: Table) -> Guarantee:
    """The probabilities are positive and sum to 1."""
    mass = total(table.values())
    breaches: list[Data] = [] if mass == 1 else [{"sum": mass}]
    breaches += [{"rounded": list(vector), "probability": p} for vector, p in table.items() if p.p <= 0]
    return verdict(*TOTAL, breaches)


def on_outcomes(
    judge: Callable[[InnerOutcome], Iterable[Guarantee]],
    outcomes: Iterable[InnerOutcome],
    probability: Callable[[InnerOutcome], Q],
) -> list[Guarantee]:
    """Each probability-one guarantee on these outcomes. A witness names the first that breaks it."""
    found: dict[str, Guarantee] = {}
    for rounded in outcomes:
        for guarantee in judge(rounded):
            if guarantee.holds:
                found.setdefault(guarantee.name, guarantee)
            elif guarantee.name not in found or found[guarantee.name].holds:
                about = public({"outcome": rounded, "probability": probability(rounded)})
                found[guarantee.name] = with_parts(guarantee, about)
    return list(found.values())


def on_mean_cost(prepared: Prepared, cost: Q) -> list[Guarantee]:
    """The verdict on each of the limits on cost, given the expected cost."""
    return [limit.of_mean(cost) for limit in prepared.claims.cost_limits]


class Judge:
    """Tests promises on one table or diagram, and gathers what it computed on the way.

    `deviation` is the largest error in a marginal or excess of a joint probability that was met. With a
    `tolerance`, which is for a table, every subset is tried, so that it is the largest there is.
    """

    def __init__(self, outcomes: Table | Law, budget: Budget, tolerance: Q | None = None) -> None:
        self.guarantees: list[Guarantee] = []
        self.not_applicable: dict[str, str] = {}
        self.unsettled: dict[str, str] = {}
        """The promises that a diagram neither established nor refuted, each with the reason."""
        self.details: dict[str, list[Data]] = {}
        self.deviation = ZERO
        self.by_one_step = 0
        """How many groups the one-step inequality settled. The labels of the others are in `searched`."""
        self.searched: list[str] = []
        self._law: Law = ListedLaw(outcomes, tolerance) if isinstance(outcomes, dict) else outcomes
        self._budget, self._tolerance = budget, tolerance or ZERO
        self.mean = self._law.mean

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
                self.record(verdict(promise.name, promise.source, promise.statement, found))
        if rows := self.details.get("tails"):
            statement = "each tail probability is within the Chernoff-Hoeffding bound"
            self.record(verdict("tails", "Theorem 1.2", statement, (row for row in rows if not row["holds"])))

    def record(self, guarantee: Guarantee) -> None:
        """Keep a verdict. A claim that is `unsettled` may be found to fail, but never to hold."""
        if not guarantee.holds:
            self.unsettled.pop(guarantee.name, None)
        if guarantee.name not in self.unsettled:
            self.guarantees.append(guarantee)

    def correlated(self, members: Sequence[Indicator], budget: Budget) -> Failure | None:
        """A smallest subset that is not negatively correlated, if any is. Raises `LimitError` past the budget."""
        (group,) = self._law.groups([_functions(members)])
        return group.failure(budget)

    def _marginals(self, promise: Marginals) -> Iterator[Data]:
        for edge, expected in enumerate(promise.expected):
            found = self.mean[promise.offset + edge]
            if found != expected:
                self.deviation = max(self.deviation, abs(found - expected))
                if abs(found - expected) > self._tolerance:
                    yield {"edge": edge, "mean": found, "x": expected, "difference": found - expected}

    def _means(self, promise: Means) -> Iterator[Data]:
        for label, weights, allowed in promise.rows:
            found = value_at(weights, self.mean)
            row = {"of": label, "mean": found, "promised": allowed}
            self.details.setdefault("means", []).append(row)
            slack = self._tolerance * total(abs(Q(weight)) for weight in weights.values())
            low, high = allowed["low"], allowed["high"]
            wider: Interval = {
                "strict": allowed["strict"],
                "low": low if low is None else low - slack,
                "high": high if high is None else high + slack,
            }
            if not inside(found, wider):
                yield row

    def _events(self, promise: Events) -> Iterator[Data]:
        if not isinstance(self._law, ListedLaw):
            self.unsettled[promise.name] = NEEDS_LIST
            return
        for label, happens in promise.events:
            chance = total(p for point, p in self._law.table.items() if happens(point))
            row = {"source": promise.source, "event": label, "probability": chance, "at_least": promise.at_least}
            self.details.setdefault("events", []).append(row)
            if promise.at_least is not None and chance < promise.at_least:
                yield row

    def _correlation(self, promise: Correlation) -> Iterator[Data]:
        named = {label: members for label, members in promise.groups.items() if len(members) > 1}
        groups = self._law.groups([_functions(members) for members in named.values()])
        for (label, members), group in zip(named.items(), groups, strict=True):
            try:
                rows = list(tails(label, group.counts(len(members))))
            except Unsettled as why:
                self.unsettled |= dict.fromkeys([promise.name, "tails"], f"among {label}, {why}")
                continue
            if (half := len(members) // 2) > 1:
                rows += tails(f"the first {half} of {label}", group.counts(half))
            self.details.setdefault("tails", []).extend(rows)
            if group.by_one_step:
                self.by_one_step += 1
                continue
            self.searched.append(label)
            try:
                if failure := group.failure(self._budget):
                    yield {"among": label, **failure.witness([member.name for member in members])}
            except Unsettled as why:
                self.unsettled[promise.name] = f"among {label}, {why}"
        if isinstance(self._law, ListedLaw):
            self.deviation = max(self.deviation, self._law.excess)


def _functions(members: Sequence[Indicator]) -> list[Affine]:
    return [Affine(dict.fromkeys(member.entries, 1), -member.floor) for member in members]
