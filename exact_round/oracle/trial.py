"""Try an implementation on one instance: exactly where its code can be followed, else on samples."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from exact_round.audit.distribution import Table, mean
from exact_round.audit.judging import Judge, on_every_outcome
from exact_round.oracle.exact.capture import Capture
from exact_round.oracle.exact.enumeration import Follower
from exact_round.oracle.exact.paths import Unfollowable
from exact_round.oracle.one_outcome import judged_method
from exact_round.oracle.statistical.evidence import Statistics, coordinate_ranges
from exact_round.oracle.subject import program as sampling
from exact_round.oracle.subject.calls import Finding, Sampler
from exact_round.problems.base import Guarantee, Plan, verdict
from exact_round.problems.fields import Data
from exact_round.problems.instance import Instance, choose, edge_labels, naming, prepare
from exact_round.rational import ZERO, Q, fraction, total
from exact_round.walk.enumerator import Budget

RUNS = "runs", "the interface", "it answers, in time, with one number for each edge"
MAX_FALLBACKS = 3


@dataclass(frozen=True)
class Trial:
    """The verdicts on one instance. `table` holds probabilities if `exact`, else frequencies."""

    exact: bool
    guarantees: Sequence[Guarantee]
    table: Table = field(default_factory=dict)
    details: Data = field(default_factory=dict)
    deviation: Q | None = None
    detectable: Q | None = None
    reason: str | None = None
    """Why a Python function was not followed exactly."""

    def failure(self) -> tuple[str, object] | None:
        """What tells one kind of failure from another; None if all holds."""
        return next(((g.name, (g.witness or {}).get("finding")) for g in self.guarantees if not g.holds), None)


@dataclass
class Bench:
    """An implementation and the settings of its test. `false_alarm` is each instance's share."""

    subject: Sampler | sampling.Program
    method: str | None
    tolerance: Q
    samples: int
    false_alarm: Q
    max_paths: int
    capture: Capture = field(default_factory=Capture)
    fallbacks: Counter[str] = field(default_factory=Counter)

    def run(self, checked: Instance, seed: int, timeout: float) -> Trial:
        """Judge the implementation on one instance."""
        plan = prepare(checked, choose(checked, judged_method(checked, self.method), None))
        data, size = checked.to_dict(), len(plan.fractional)
        for edge, value in zip(data.get("edges", ()), plan.fractional, strict=False):
            edge["x"] = fraction(value)
        exact, reason = False, None
        try:
            if isinstance(self.subject, sampling.Program):
                drawn = self.subject.samples(data, size, self.samples, seed, timeout)
            else:
                # A sampler that keeps running into one limit is spared the wait.
                reason = next((why for why, times in self.fallbacks.items() if times >= MAX_FALLBACKS), None)
                try:
                    if exact := reason is None:
                        table = Follower(self.subject, self.max_paths, self.capture).distribution(data, size, timeout)
                        return self._exactly(checked, plan, table)
                except Unfollowable as refusal:
                    exact, reason = False, str(refusal)
                    self.fallbacks[reason] += 1
                drawn = sampling.from_function(self.subject, data, size, self.samples, seed, timeout)
        except Finding as finding:
            return Trial(exact, [verdict(*RUNS, [finding.witness | {"instance": data}])], reason=reason)
        with naming(checked.source):
            return replace(self._statistically(checked, plan, drawn, seed), reason=reason)

    def _exactly(self, checked: Instance, plan: Plan, table: Table) -> Trial:
        judge = Judge(table, Budget(200_000), self.tolerance)
        judge.test(plan.promises() if plan.direct else [])
        hard = on_every_outcome(plan, table)
        broken = ZERO if all(guarantee.holds for guarantee in hard) else _broken_share(plan, table)
        if broken <= self.tolerance:
            hard = [guarantee if guarantee.holds else _excused(guarantee) for guarantee in hard]
        details = {"marginals": _marginals(checked, plan, judge.mean), **judge.details}
        return Trial(True, [verdict(*RUNS, []), *hard, *judge.guarantees], table, details, max(judge.deviation, broken))

    def _statistically(self, checked: Instance, plan: Plan, drawn: sampling.Samples, seed: int) -> Trial:
        table = {outcome: Q(times, len(drawn)) for outcome, times in Counter(drawn).items()}
        hard = on_every_outcome(plan, table, "frequency")
        ranges = coordinate_ranges(checked._data) if checked.problem == "polytope" else None
        tests = Statistics(
            drawn, plan.promises() if plan.direct else [], self.false_alarm, self.tolerance, seed, ranges
        )
        guarantees = [verdict(*RUNS, []), *hard, *tests.guarantees()]
        details = {"marginals": _marginals(checked, plan, mean(table))}
        return Trial(False, guarantees, table, details, detectable=tests.detectable() if plan.direct else None)


def _broken_share(plan: Plan, table: Table) -> Q:
    return total(p for outcome, p in table.items() if not all(guarantee.holds for guarantee in plan.judge(outcome)))


def _excused(guarantee: Guarantee) -> Guarantee:
    statement = f"{guarantee.statement}, in all but a probability within the tolerance"
    return replace(guarantee, statement=statement, holds=True, witness=None)


def _marginals(checked: Instance, plan: Plan, means: Sequence[Q]) -> list[Data]:
    rows = zip(edge_labels(checked), plan.fractional, means, strict=True) if plan.direct else ()
    return [{"edge": label, "x": x, "mean": found, "difference": found - x} for label, x, found in rows]
