"""The verdict on one instance that the states of the code's walk give, once the assumption has been tested."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from exact_round.audit.diagrams.diagram import Diagram
from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.verdicts import NEEDS_LIST, Judge
from exact_round.errors import ExactRoundError, InputError, counted
from exact_round.model.fields import Data
from exact_round.model.guarantees import Rounded, verdict, with_parts, witness_of
from exact_round.oracle.case import Case, table_of
from exact_round.oracle.exact.agreement import contradiction_of_means
from exact_round.oracle.exact.draws import Unfollowable
from exact_round.oracle.exact.following import Explorer, notice_floats
from exact_round.oracle.exact.memoryless.chain import Chain, Remembers
from exact_round.oracle.exact.memoryless.function import FunctionWalk
from exact_round.oracle.exact.memoryless.law import JudgedLaw, diagram_states
from exact_round.oracle.exact.memoryless.program import ProgramWalk
from exact_round.oracle.exact.memoryless.steps import Steps
from exact_round.oracle.exact.program_steps import LIKELY
from exact_round.oracle.exact.verdicts import worst
from exact_round.oracle.iterations.wording import LINES, UNBIASED, Remark
from exact_round.oracle.loss import Loss
from exact_round.oracle.own_promises import Reference
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.trial import Trial
from exact_round.oracle.verdicts import Standing, Verdict, excused, unjudged, verdicts
from exact_round.rational import ZERO, Q, approximate, public, total
from exact_round.walk.enumerator import Budget

ASSUMPTION = "its next move depends only on the floating values"
STATES_PER_PATH, ENTRIES_PER_PATH = 3, 1_500
"""The limits on the states of a user's instance, and on all their entries, for each of `max_paths`."""
MOST_GENERATED, MOST_FOR_PROGRAMS = 100, 50
"""The most floating entries of a generated instance that is merged."""
REAL_RUNS, MOST_SUSPECTS, SUBSETS = 100, 200, 10_000
BY_STATES = "I1", "I4"
"""A way that broke one of these invariants would be a stray."""
MOST_DOUBT = Q(1, 10)
"""The share of the tolerance that merging may use up."""


class Unmerged(NamedTuple):
    """Why an instance is sampled after all, and the promises that single runs were seen to break."""

    loss: Loss
    broken: Sequence[Verdict] = ()


@dataclass
class Merger:
    """`given` says that the instances are the user's. Unless it `insists`, a false assumption only leads to samples."""

    explorer: Explorer
    given: bool
    insists: bool = True

    def examine(self, known: Trial, samples: int, level: Q) -> Trial | Unmerged | None:
        """None if it adds nothing to what is `known`. Raises `Finding`, `UsesFloats` or `ExactRoundError`."""
        case, subject, paths = known.case, self.explorer.subject, self.explorer.max_paths
        if not isinstance(subject, Function) and not subject.coins:
            raise InputError("--memoryless needs --coins with a --command")
        if not case.floating or self.explorer.lost or (known.exact and (known.failed or not self.given)):
            return None
        largest = MOST_GENERATED if isinstance(subject, Function) else MOST_FOR_PROGRAMS
        if not self.given and not _is_easy(case, largest):
            return None
        most = min(STATES_PER_PATH * paths, ENTRIES_PER_PATH * paths // case.size) if self.given else paths // 3
        try:
            found = _Merging(self.explorer, case, most).examine(samples, level)
        except Unfollowable as error:
            found = Unmerged(error.loss)
        except Remembers as cause:
            if self.insists and not known.failed:
                refuted = f"no verdict: --memoryless assumes that {ASSUMPTION}, but on {case.name} {cause}"
                raise ExactRoundError(f"{refuted}. Test it without --memoryless") from None
            return None
        if known.exact:
            return replace(known, assumption=found.assumption) if isinstance(found, Trial) else None
        if isinstance(found, Unmerged):
            return found
        # A breach that a real run has shown stands, even if the states excuse it.
        return None if known.failed.keys() - found.failed.keys() else replace(found, watched=known.watched)


def _is_easy(case: Case, most: int) -> bool:
    """Near a whole number, the last digits of a value can change a chance by more than the tolerance."""
    gaps = [min(x - x.floor(), x.ceil() - x) for x in case.prepared.fractional if x.q != 1]
    return len(gaps) <= most and min(gaps) >= LIKELY


def _broken(case: Case, outcomes: Iterable[Rounded], about: Data) -> list[Verdict]:
    found = {}
    for outcome in outcomes:
        for each in case.judge(outcome):
            if not each.holds and each.name not in found:
                witness = {**witness_of(each), **public({"one_such_outcome": outcome}), **about}
                found[each.name] = case.named(replace(each, witness=witness))
    return verdicts(found.values(), Standing.BROKEN)


class _Merging:
    def __init__(self, explorer: Explorer, case: Case, most: int) -> None:
        self._subject = subject = explorer.subject
        self._case, self._chain = case, Chain(case.prepared.fractional, case.tolerance, most)
        self._samples: list[Outcome] = []
        self._walk: FunctionWalk | ProgramWalk
        if isinstance(subject, Function):
            self._walk = FunctionWalk(subject, case.question, case.seed)
        else:
            self._walk = ProgramWalk(subject, case.question, case.seed)

    def examine(self, samples: int, level: Q) -> Trial | Unmerged:
        case, walk = self._case, self._walk
        if case.reference or any(isinstance(promise, Reference) for promise in case.promises):
            return Unmerged(Loss("a promise of the whole distribution needs a list of the outcomes"))
        if not case.prepared.rounding.direct or not case.prepared.claims.rows or case.invariants.why_not:
            return Unmerged(Loss("states are merged only where one walk takes each entry to its floor or its ceiling"))
        runs = self._subject.runs(case.question, case.seed, 0, REAL_RUNS)
        if not self._subject.watches:
            raise InputError("--memoryless needs the code's points, through `watch` or a reply's `points`")
        walk.take_tours()
        notice_floats(case, any(run.floats or (run.trail and run.trail.floats) for run, _ in walk.tours))
        self._chain = chain = walk.search(self._chain)
        if chain.stray:
            loss = Loss("one of its runs moves a settled entry, passes a floor or a ceiling, or leaves one floating")
            run, about = walk.run(chain.stray.history)
            return Unmerged(loss, [*_broken(case, table_of({run.outcome: 1}), about), *self._breaches(run, about)])
        chain.close()
        for run, probability in [*walk.tours, *((run, None) for run in runs)]:
            chain.require(run, probability)
        trial = self._judged(Steps(chain))
        means = [row["mean"] for row in trial.details["marginals"]]
        if odd := contradiction_of_means(means, self._draw, samples, level):
            if odd.unfaithful:
                raise Remembers(odd.cause)
            return Unmerged(odd)
        table = table_of({outcome: Q(n, len(self._samples)) for outcome, n in Counter(self._samples).items()})
        if unforeseen := [each for each in _broken(case, table, {}) if each.name not in trial.failed]:
            return Unmerged(Loss("a real sample breaks a promise that all its states keep"), unforeseen)
        tests = f"where histories met ({chain.meetings:,} times), on {len(walk.tours)} whole paths"
        remark = (
            f"its paths were merged into {counted(len(chain.ways), 'state')}. The assumption was tested {tests}, and "
            f"on {len(self._samples):,} real samples. That is evidence for it, not proof."
        )
        return replace(trial, table=table, samples=len(self._samples), remarks={Remark.MERGED: remark})

    def _draw(self, start: int, stop: int) -> list[Outcome]:
        new = self._subject.samples(self._case.question, self._case.seed, start, stop)
        self._samples += new
        return new

    def _breaches(self, run: Response, about: Data) -> list[Verdict]:
        broken = [each for each in self._case.invariants.of_runs([run]).guarantees if not each.holds]
        return verdicts([with_parts(g, about) for g in broken], Standing.BROKEN)

    def _judged(self, steps: Steps) -> Trial:
        """Raises `Unfollowable` if nothing fails, and yet the states leave a promise open."""
        case, chain = self._case, self._chain
        if steps.doubt > MOST_DOUBT * case.tolerance:
            cause = f"merging its states could move a probability by {approximate(steps.doubt, 2)}"
            raise Unfollowable(Loss(cause, "give a larger --tolerance"))
        states, tolerance = diagram_states(chain), case.tolerance - steps.doubt
        law = JudgedLaw(Diagram(states), steps, tolerance)
        judge = Judge(law, Budget(SUBSETS), tolerance)
        judge.test([promise for promise in case.promises if not isinstance(promise, Reference)])
        soft = [worst(case, judge, each) for each in judge.guarantees if each.name in case.selection]
        found = [*self._on_every_run(steps, law.diagram), *self._on_means(steps), *verdicts(soft, Standing.EXACT)]
        why = "its steps do not show it, no pair breaks it, and the larger subsets are too many"
        found += [unjudged(name, why) for name in judge.unsettled if name in case.selection]
        near = f", to within {approximate(chain.near, 2)}" if chain.near else ""
        trial = Trial(
            case,
            True,
            found,
            details={"marginals": case.marginals(judge.mean), **judge.details},
            deviation=judge.deviation + steps.doubt,
            paths=len(chain.ways),
            assumption=ASSUMPTION + near,
            law=DiagramLaw(Diagram(states)),
        )
        if not trial.failed:
            for each in found:
                if each.standing is Standing.UNJUDGED:
                    raise Unfollowable(
                        Loss(f"its states leave {each.name} open: {each.why}", f"say --skip {each.name}")
                    )
        return trial

    def _on_every_run(self, steps: Steps, diagram: Diagram) -> list[Verdict]:
        """The hard guarantees, where each sum is least and greatest; and the invariants that a single run can break."""
        case, rows = self._case, self._case.prepared.claims.rows
        named_forms = rows() if rows else {}
        forms = [form for named in named_forms.values() for form in named]
        extremes = diagram.extremes([diagram.linear(form) for form in forms])
        kept = [replace(each, holds=True, witness=None) for each in case.judge(extremes[0])]
        if name := next((each.name for each in kept if each.name not in named_forms), None):
            raise Unfollowable(Loss(f"its states leave {name} open: {NEEDS_LIST}", f"say --skip {name}"))
        kept += case.on_outcomes({}, "probability")
        names = [name for name in case.invariants.names() if name in case.invariants and name != UNBIASED]
        invariants = [verdict(*line, []) for line in LINES.values() if line[0] in names]
        suspects = steps.leaving([list(form.items()) for form in forms])
        wrong = total(chance for chance, _ in suspects) + (ZERO if self._chain.is_whole else steps.doubt)
        if ZERO < wrong <= case.tolerance:
            but = "in all but a probability within the tolerance"
            return [excused(each, f"{each.statement}, {but}") for each in [*kept, *invariants]]
        found = [*verdicts([*kept, *invariants], Standing.EXACT), *_broken(case, extremes, {})]
        on_sums = [name for name in names if name not in BY_STATES]
        if on_sums:
            for _, way in suspects[:MOST_SUSPECTS]:
                if breaches := self._breaches(*self._walk.run(way.history)):
                    return found + breaches
        if suspects:
            why = "a sum leaves its floor and ceiling, though by less than the tolerance of points in the runs tried"
            found += [unjudged(name, why) for name in on_sums]
        return found

    def _on_means(self, steps: Steps) -> list[Verdict]:
        case = self._case
        if UNBIASED not in case.invariants:
            return []
        biased = steps.biased(case.invariants.allowances() if case.tolerance else [ZERO] * case.size)
        if not biased:
            return verdicts([verdict(*LINES[UNBIASED], [])], Standing.EXACT)
        run, about = self._walk.run(biased.way.history)
        if witness := case.invariants.biased_step(run, biased.way.point, biased.entry, biased.mean):
            return verdicts([verdict(*LINES[UNBIASED], [witness | about])], Standing.BROKEN)
        return [unjudged(UNBIASED, "a step is biased, after the run has broken another invariant")]
