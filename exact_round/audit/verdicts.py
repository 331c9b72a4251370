"""Hold a distribution against a rounding's promises, whoever produced it and however it is stored."""

from collections.abc import Iterator, Sequence
from typing import Any

from exact_round.audit.correlation import SubsetSearch, Unsettled
from exact_round.audit.law import Law, ListedLaw, Member, Table
from exact_round.audit.tails import TailRow, tails
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, inside, span, verdict
from exact_round.model.promises import Correlation, Events, Indicator, Marginals, Means, Promise
from exact_round.rational import ZERO, Q, total, value_at
from exact_round.walk.enumerator import Budget

NEEDS_LIST = "it needs a list of the outcomes, and they are too many"


class Judge:
    """Tests promises on one table or diagram, and gathers what it computed on the way.

    `deviation` is the largest error in a marginal or excess of a joint probability that was met. On a table with a
    `tolerance` every subset is tried, so that it is the largest there is.
    """

    def __init__(self, outcomes: Table | Law, budget: Budget, tolerance: Q | None = None) -> None:
        self.guarantees: list[Guarantee] = []
        self.not_applicable: dict[str, str] = {}
        self.unsettled: dict[str, str] = {}
        """The promises that a diagram neither established nor refuted, each with the reason."""
        self.details: dict[str, list[Any]] = {}
        self.deviation = ZERO
        self.law = ListedLaw(outcomes) if isinstance(outcomes, dict) else outcomes
        self.mean = self.law.mean
        self._tolerance = tolerance or ZERO
        self._tails: list[TailRow] = []
        thorough = tolerance is not None and isinstance(outcomes, dict)
        self._search = SubsetSearch(budget, self._tolerance, thorough)

    def test(self, promises: Sequence[Promise]) -> None:
        """Test each promise, and the tail bounds that follow from those about correlation."""
        for promise in promises:
            match promise:
                case Marginals():
                    breaches = sorted(self._marginals(promise), key=lambda row: -abs(row["difference"]))
                case Correlation():
                    breaches = list(self._correlation(promise))
                case Means():
                    breaches = list(self._means(promise))
                case Events():
                    breaches = list(self._events(promise))
                    if promise.at_least is None:
                        self.not_applicable[promise.name] = promise.why_not
                        continue
            self.record(verdict(promise.name, promise.source, promise.statement, breaches))
        if self._tails:
            statement = "each tail probability is within the Chernoff-Hoeffding bound"
            above = (row for row in self._tails if not row["holds"])
            beyond_tolerance = (row for row in above if row["probability"] - row["bound_low"] > self._tolerance)
            self.record(verdict("tails", "Theorem 1.2", statement, beyond_tolerance))

    def record(self, guarantee: Guarantee) -> None:
        """Keep a verdict. A claim that is `unsettled` may be found to fail, but never to hold."""
        if not guarantee.holds:
            self.unsettled.pop(guarantee.name, None)
        if guarantee.name not in self.unsettled:
            self.guarantees.append(guarantee)

    def _marginals(self, promise: Marginals) -> Iterator[Data]:
        for edge, expected in enumerate(promise.expected):
            found = self.mean[promise.offset + edge]
            if error := found - expected:
                self.deviation = max(self.deviation, abs(error))
                if abs(error) > self._tolerance:
                    yield {"edge": edge, "mean": found, "x": expected, "difference": error}

    def _means(self, promise: Means) -> Iterator[Data]:
        for label, weights, allowed in promise.rows:
            found = value_at(weights, self.mean)
            row = {"of": label, "mean": found, "promised": allowed}
            self.details.setdefault("means", []).append(row)
            slack = self._tolerance * total(abs(Q(weight)) for weight in weights.values())
            low, high = allowed["low"], allowed["high"]
            wider = span(low if low is None else low - slack, high if high is None else high + slack, allowed["strict"])
            if not inside(found, wider):
                yield row

    def _events(self, promise: Events) -> Iterator[Data]:
        if not isinstance(self.law, ListedLaw):
            self.unsettled[promise.name] = NEEDS_LIST
            return
        for label, happens in promise.events:
            chance = total(p for point, p in self.law.table.items() if happens(point))
            row = {"source": promise.source, "event": label, "probability": chance, "at_least": promise.at_least}
            self.details.setdefault("events", []).append(row)
            if promise.at_least is not None and chance < promise.at_least:
                yield row

    def _correlation(self, promise: Correlation) -> Iterator[Data]:
        groups = {label: members(indicators) for label, indicators in promise.groups.items() if len(indicators) > 1}
        to_search = self.law.to_search(list(groups.values()))
        for number, (label, group) in enumerate(groups.items()):
            if not isinstance(self.law, ListedLaw) and not self.law.is_binary(group):
                why = f"among {label}, one can end beyond its floor or its ceiling"
                self.unsettled |= dict.fromkeys([promise.name, "tails"], why)
                continue
            self.details["tails"] = self._tails
            self._tails += tails(label, self.law.counts(group, len(group)), len(group))
            if (half := len(group) // 2) > 1:
                self._tails += tails(f"the first {half} of {label}", self.law.counts(group, half), half)
            try:
                if number in to_search and (failure := self.law.search(group, self._search)):
                    yield {"among": label, **failure.witness([each.name for each in promise.groups[label]])}
            except Unsettled as error:
                self.unsettled[promise.name] = f"among {label}, {error}"
        self.deviation = max(self.deviation, self._search.largest)


def members(indicators: Sequence[Indicator]) -> list[Member]:
    return [Member(dict.fromkeys(each.entries, 1), each.floor) for each in indicators]
