"""Look at one instance's samples as they grow.

The numbers of samples at which it is looked at are fixed in advance, and look k spends 1/((k+1)(k+2)) of its
false-alarm probability. So the bound holds by the union bound, whichever looks are taken and however that is chosen.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from exact_round.model.guarantees import Guarantee, verdict
from exact_round.model.promises import Events, Marginals, Means
from exact_round.oracle.case import Case, table_of
from exact_round.oracle.loss import Loss
from exact_round.oracle.statistical.bounds import share
from exact_round.oracle.statistical.evidence import Evidence, tails
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import MOVED_CAUSE
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.subject.streams import Tally
from exact_round.oracle.trial import Statistics, Trial, infeasible
from exact_round.oracle.verdicts import Standing, unjudged, verdicts
from exact_round.rational import ZERO, Q

SUSPICIOUS = Q(1, 50)
VERY_SUSPICIOUS = Q(1, 10**4)
MOST_POINTS = 20
CHASE = 64
"""A suspicion is followed to this many times the first round."""
_IMPLIED = "it follows from the marginals, and is not tested apart on samples"


class Sampling:
    """The samples of one instance so far. A promise that has failed stays so. `goal` is the bias to rule out."""

    _evidence: Evidence

    def __init__(self, case: Case, false_alarm: Q, goal: Q | None = None) -> None:
        self.case, self._goal = case, goal
        self.count = self._first = self._looks = 0
        self.tally: Tally = Counter()
        self._detectable: Q | None = None
        # Beside the marginals, a mean of several entries adds nothing.
        others = [promise for promise in case.promises if not isinstance(promise, Events)]
        self._promises = [promise for promise in others if not (isinstance(promise, Means) and case.has_marginals)]
        self._level = false_alarm / max(sum(tails(case, promise) for promise in self._promises), 1)
        self._soft: dict[str, Guarantee] = {}

    def look(self, outcomes: Iterable[Outcome] | Tally) -> None:
        """Test the promises about the distribution, with these samples added."""
        self.tally.update(outcomes)
        self.count = self.tally.total()
        self._evidence = evidence = Evidence(self.case, table_of(self.tally), self._level * share(self._looks))
        if not self._looks:
            self._first, self._detectable = self.count, evidence.detectable()
        self._looks += 1
        for promise in self._promises:
            if promise.name not in self._soft or self._soft[promise.name].holds:
                statement = f"{promise.statement}, as far as the samples show"
                found = verdict(promise.name, promise.source, statement, evidence.breaches(promise))
                self._soft[promise.name] = self.case.named(found)

    def wants_more(self, most: int | None) -> bool:
        """Whether the samples look odd; or, while they are fewer than `most`, do not yet rule out the goal."""
        if not all(each.holds for each in self._soft.values()):
            return False
        if self.count < CHASE * self._first and self._suspects(SUSPICIOUS):
            return True
        if not self._goal or (most is not None and self.count >= most):
            return False
        return (self._evidence.ruled_out(self._goal) or ZERO) > self._goal

    def trial(self) -> Trial:
        """The verdicts at the last look."""
        case, evidence = self.case, self._evidence
        table = {outcome: times / self.count for outcome, times in table_of(self.tally).items()}
        found = verdicts([*case.on_outcomes(table, "frequency"), *self._soft.values()], Standing.SAMPLED)
        for promise in case.promises:
            if promise.name not in self._soft:
                found.append(unjudged(promise.name, _IMPLIED))
            elif isinstance(promise, Marginals | Means) and evidence.untestable:
                found.append(unjudged(promise.name, evidence.untestable))
        ruled_out = evidence.ruled_out()
        if ruled_out and self._goal and evidence.ruled_out(self._goal) == self._goal:
            ruled_out = min(ruled_out, self._goal)
        detectable = self._detectable if case.has_marginals else None
        statistics = Statistics(self._first, detectable, ruled_out, self._suspects(VERY_SUSPICIOUS))
        details = {"marginals": case.marginals([value / self.count for value in evidence.sums])}
        return Trial(case, False, found, table, details, samples=self.count, statistics=statistics)

    def _suspects(self, chance: Q) -> list[str]:
        """The promises that have not failed, though samples so odd have only about this chance."""
        return [p.name for p in self._promises if self._soft[p.name].holds and self._evidence.suspects(p, chance)]


def point_by_point(case: Case, runs: Sequence[Response], false_alarm: Q) -> Trial:
    """Where the code's LP gives several points: the worst of their trials, each on the runs that rounded that point."""
    by_point: dict[Outcome, list[Response]] = {}
    for run in runs:
        by_point.setdefault(run.fractional or (), []).append(run)
    trials = []
    for point, own in list(by_point.items())[:MOST_POINTS]:
        there = case.at(point)
        if not there.point or not there.point.prepared:
            return infeasible(there, own[0])
        sampling = Sampling(there, false_alarm / MOST_POINTS)
        sampling.look(run.outcome for run in own)
        trials.append(sampling.trial().with_points(there.invariants.of_runs(own), Standing.SAMPLED))
    worst = max(trials, key=lambda trial: (len(trial.failed), len(trial.table)))
    return replace(worst, samples=len(runs), loss=Loss(f"{MOVED_CAUSE}, so each is sampled apart"))
