"""Sample in rounds, and spend each further round where the evidence points.

The sizes at which an instance is looked at are fixed in advance, and look k spends 1/((k+1)(k+2)) of its false-alarm
probability. So the bound holds by the union bound, whichever looks are taken and however that is chosen.
"""

import time
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from exact_round.model.guarantees import Guarantee, verdict
from exact_round.model.promises import Marginals, Means
from exact_round.oracle.case import Case, Trial, table_of
from exact_round.oracle.iterations.invariants import Watched
from exact_round.oracle.statistical.bounds import share
from exact_round.oracle.statistical.evidence import Evidence, tails, testable
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.streams import BLOCK, Subject, Tally
from exact_round.rational import ZERO, Q

SUSPICIOUS = Q(1, 50)
VERY_SUSPICIOUS = Q(1, 10**4)
CHASE = 64
"""A suspicion is followed to this many times the first round."""
MAX_ENTRIES = 20_000_000
"""A search that nobody asked for ends when an instance's distinct outcomes hold this many numbers."""


def next_look(count: int) -> int:
    """Half as many again, in whole blocks once there are that many."""
    more = count + count // 2 + 1
    return more if more < BLOCK else -(-more // BLOCK) * BLOCK


class Sampling:
    """The samples of one instance so far. `trial` is the verdict on them, and a promise that has failed stays so."""

    trial: Trial
    evidence: Evidence

    def __init__(self, case: Case, false_alarm: Q, reason: str | None = None) -> None:
        self.case, self.count, self.first = case, 0, 0
        self.suspected: set[str] = set()
        self.is_over = False
        """Whether no more samples can be had of its point."""
        self.detectable: Q | None = None
        self.promises = testable(case)
        self._level = false_alarm / max(sum(tails(case, promise) for promise in self.promises), 1)
        self._reason, self._looks = reason, 0
        self._tally: Tally = Counter()
        self._failed: dict[str, Guarantee] = {}
        self._watched = Watched()

    def draw(self, subject: Subject, count: int) -> None:
        """Go on to `count` samples, and look."""
        try:
            self.add(subject.samples(self.case.question, self.case.seed, self.count, count))
        except Finding as finding:
            if finding.kind == MOVED and self.count:
                self.suspected, self.is_over = set(), True
            else:
                self.stop(finding, count)

    def stop(self, finding: Finding, count: int) -> None:
        """The code gave no outcome within `count` samples."""
        earlier = [g for g in self.trial.guarantees if not g.holds] if self.count else []
        self.trial = self.case.unanswered(finding.witness, False, count, self._reason, earlier)
        self.suspected = set()

    def watch(self, watched: Watched) -> None:
        """Add what the points of some of the samples showed. Call this once, after a look."""
        self._watched, self.trial = watched, self.trial.with_points(watched)

    def add(self, tally: Tally) -> None:
        """Look, with these samples added."""
        case = self.case
        self._tally += tally
        self.count, counts = self._tally.total(), table_of(self._tally)
        self.evidence = evidence = Evidence(case, counts, self._level * share(self._looks))
        if not self._looks:
            self.first, self.detectable = self.count, evidence.detectable()
        self._looks += 1
        table = {outcome: times / self.count for outcome, times in counts.items()}
        guarantees, unjudged = case.on_outcomes(table, "frequency"), {}
        for promise in case.promises:
            if not any(promise is each for each in self.promises):
                unjudged[promise.name] = "it follows from the marginals, and is not tested apart on samples"
        for promise in self.promises:
            statement = f"{promise.statement}, as far as the samples show"
            found = verdict(promise.name, promise.source, statement, evidence.breaches(promise))
            if not found.holds:
                self._failed[promise.name] = case.named(found)
            if isinstance(promise, Marginals | Means) and evidence.untestable and promise.name not in self._failed:
                unjudged[promise.name] = evidence.untestable
            else:
                guarantees.append(self._failed.get(promise.name, found))
        details = {"marginals": case.marginals([value / self.count for value in evidence.sums])}
        trial = Trial(case, False, guarantees, table, details, None, self.count, self._reason, unjudged)
        self.trial = trial.with_points(self._watched)
        self.suspected = self.suspects(SUSPICIOUS)

    def suspects(self, chance: Q) -> set[str]:
        """The promises that have not failed, though samples so odd have only about this chance."""
        return {p.name for p in self.promises if p.name not in self._failed and self.evidence.suspects(p, chance)}


@dataclass(frozen=True)
class Goal:
    """Sample until a `bias` in any marginal is caught or ruled out; or until the `deadline`, if there is one."""

    bias: Q
    deadline: float | None = None


def pursue(
    subject: Subject, samplings: Sequence[Sampling], settled: Collection[str], goal: Goal | None, deadline: float | None
) -> None:
    """Follow every suspicion about a promise that is not `settled`; then work toward the goal, weakest bound first."""
    failed = {*settled, *(name for each in samplings for name in each.trial.failed)}
    bias: dict[Sampling, Q] = {}
    while deadline is None or time.monotonic() < deadline:
        live = [each for each in samplings if each.trial.table and not each.is_over]
        chosen = next((each for each in live if each.suspected - failed and each.count < CHASE * each.first), None)
        if chosen is None:
            if not goal or "marginals" in failed or (goal.deadline and time.monotonic() > goal.deadline):
                return
            live = [each for each in live if not goal.deadline or len(each.trial.table) * each.case.size < MAX_ENTRIES]
            bias |= {each: each.evidence.ruled_out(goal.bias) or ZERO for each in live if each not in bias}
            chosen = max(live, key=lambda each: (bias[each], -each.count), default=None)
            if chosen is None or bias[chosen] <= goal.bias:
                return
        chosen.draw(subject, next_look(chosen.count))
        bias.pop(chosen, None)
        failed |= chosen.trial.failed.keys()
