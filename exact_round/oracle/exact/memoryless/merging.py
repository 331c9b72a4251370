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
from exact_round.model.guarantees import Rounded, verdict, with_parts
from exact_round.oracle.case import Case, table_of
from exact_round.oracle.exact.agreement import contradiction_of_means
from exact_round.oracle.exact.draws import Unfollowable
from exact_round.oracle.exact.following import Explorer, notice_floats
from exact_round.oracle.exact.memoryless.chain import Chain, Remembers
from exact_round.oracle.exact.memoryless.law import ChainLaw
from exact_round.oracle.exact.memoryless.search import FunctionWalk, ProgramWalk
from exact_round.oracle.exact.steps.ways import LIKELY
from exact_round.oracle.exact.verdicts import breaches, on_promises, within_tolerance
from exact_round.oracle.iterations.wording import LINES, UNBIASED, Remark
from exact_round.oracle.loss import Loss
from exact_round.oracle.own_promises import Reference, key_of
from exact_round.oracle.subject.answers import WholeRun
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.trial import Trial
from exact_round.oracle.verdicts import Standing, Verdict, merged, unjudged, verdicts
from exact_round.rational import ZERO, Q, approximate, total
from exact_round.walk.enumerator import Budget

ASSUMPTION = "its next move depends only on the floating values"
STATES_PER_PATH, ENTRIES_PER_PATH = 3, 1_500
"""The limits on the states of a user's instance, and on all their entries, for each of `max_paths`."""
MOST_GENERATED, MOST_FOR_PROGRAMS = 100, 50
"""The most floating entries of a generated instance that is merged."""
REAL_RUNS, MOST_SUSPECTS, SUBSETS = 100, 200, 10_000
BY_STATES = "I1", "I4"
"""The states themselves establish these invariants, since a way that broke one would be a `STRAY`."""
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
        """The verdict of the states; or None, if they add nothing to what is `known`.

        Raises `Finding`, `UsesFloats` or `ExactRoundError`.
        """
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
            found = _by_states(subject, case, most, samples, level)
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
    """Whether x has few floating entries, and none so nearly whole that its last digits would change a chance."""
    gaps = [min(x - x.floor(), x.ceil() - x) for x in case.prepared.fractional if x.q != 1]
    return len(gaps) <= most and min(gaps) >= LIKELY


def _by_states(subject: Function | Program, case: Case, most: int, samples: int, level: Q) -> Trial | Unmerged:
    if case.reference or any(isinstance(promise, Reference) for promise in case.promises):
        return Unmerged(Loss("a promise of the whole distribution needs a list of the outcomes"))
    if not case.prepared.rounding.direct or not case.prepared.claims.rows or case.invariants.why_not:
        return Unmerged(Loss("states are merged only where one walk takes each entry to its floor or its ceiling"))
    runs = subject.runs(case.question, case.seed, 0, REAL_RUNS)
    if not subject.watches:
        raise InputError("--memoryless needs the code's points, through `watch` or a reply's `points`")
    walk = FunctionWalk(subject, case) if isinstance(subject, Function) else ProgramWalk(subject, case)
    notice_floats(case, any(run.floats or (run.trail and run.trail.floats) for run, _, _ in walk.tours))
    chain = walk.search(Chain(case.prepared.fractional, case.tolerance, most))
    if chain.stray:
        loss = Loss("one of its runs moves a settled entry, passes a floor or a ceiling, or leaves one floating")
        stray = walk.run(chain.stray.history)
        return Unmerged(loss, _broken(case, [key_of(stray.run.outcome)], stray.about) + _on_points(case, stray))
    chain.close()
    for run, probability, _ in walk.tours:
        chain.require(run, probability)
    for run in runs:
        chain.require(run)
    law = ChainLaw(chain)
    trial = _judged(case, walk, chain, law)
    outcomes = Counter[Outcome]()

    def draw(start: int, stop: int) -> list[Outcome]:
        new = subject.samples(case.question, case.seed, start, stop)
        outcomes.update(new)
        return new

    if odd := contradiction_of_means(law.mean, draw, samples, level):
        if odd.unfaithful:
            raise Remembers(odd.cause)
        return Unmerged(odd)
    table = {outcome: times / outcomes.total() for outcome, times in table_of(outcomes).items()}
    if unforeseen := [each for each in _broken(case, table, {}) if each.name not in trial.failed]:
        return Unmerged(Loss("a real sample breaks a promise that all its states keep"), unforeseen)
    remark = (
        f"its paths were merged into {counted(len(chain.links), 'state')}. The assumption was tested where histories "
        f"met ({chain.meetings:,} times), on {len(walk.tours)} whole paths, and on {outcomes.total():,} real samples. "
        "That is evidence for it, not proof."
    )
    return replace(trial, table=table, samples=outcomes.total(), remarks={Remark.MERGED: remark})


def _broken(case: Case, outcomes: Iterable[Rounded], about: Data) -> list[Verdict]:
    found = (each for outcome in outcomes for each in breaches(case, outcome, {"one_such_outcome": outcome, **about}))
    return list(merged(found).values())


def _on_points(case: Case, whole: WholeRun) -> list[Verdict]:
    """The invariants that one run breaks."""
    found = case.invariants.of_runs([whole.run]).guarantees
    return verdicts([with_parts(each, whole.about) for each in found if not each.holds], Standing.BROKEN)


def _left_open(name: str, why: str) -> Unfollowable:
    return Unfollowable(Loss(f"its states leave {name} open: {why}", f"say --skip {name}"))


def _judged(case: Case, walk: FunctionWalk | ProgramWalk, chain: Chain, law: ChainLaw) -> Trial:
    """Raises `Unfollowable` if nothing fails, and yet the states leave a promise open."""
    if law.doubt > MOST_DOUBT * case.tolerance:
        cause = f"merging its states could move a probability by {approximate(law.doubt, 2)}"
        raise Unfollowable(Loss(cause, "give a larger --tolerance"))
    judge = Judge(law, Budget(SUBSETS), law.tolerance)
    soft = verdicts(on_promises(case, judge), Standing.EXACT)
    found = [*_on_every_run(case, walk, chain, law), *_on_means(case, walk, law), *soft]
    why = "its steps do not show it, no pair breaks it, and the larger subsets are too many"
    found += [unjudged(name, why) for name in judge.unsettled if name in case.selection]
    left_open = [each for each in found if each.standing is Standing.UNJUDGED]
    if left_open and all(each.standing is not Standing.BROKEN for each in found):
        raise _left_open(left_open[0].name, left_open[0].why)
    return Trial(
        case,
        True,
        found,
        details={"marginals": case.marginals(judge.mean), **judge.details},
        deviation=judge.deviation + law.doubt,
        paths=len(chain.links),
        assumption=f"{ASSUMPTION}, to within {approximate(chain.near, 2)}" if chain.near else ASSUMPTION,
        law=DiagramLaw(Diagram(law.states)),
    )


def _on_every_run(case: Case, walk: FunctionWalk | ProgramWalk, chain: Chain, law: ChainLaw) -> list[Verdict]:
    """The hard guarantees, where each sum is least and greatest; and the invariants that a single run can break."""
    rows = case.prepared.claims.rows
    named_forms = rows() if rows else {}
    forms = [form for named in named_forms.values() for form in named]
    extremes = law.diagram.extremes([law.diagram.linear(form) for form in forms])
    kept = [replace(each, holds=True, witness=None) for each in case.judge(extremes[0])]
    if name := next((each.name for each in kept if each.name not in named_forms), None):
        raise _left_open(name, NEEDS_LIST)
    names = [name for name in case.invariants.names() if name in case.invariants and name != UNBIASED]
    kept += case.on_outcomes({}, "probability")
    kept += [verdict(*line, []) for line in LINES.values() if line.name in names]
    suspects = law.leaving(forms)
    wrong = total(chance for chance, _ in suspects) + (ZERO if chain.is_whole else law.doubt)
    if ZERO < wrong <= case.tolerance:
        return list(map(within_tolerance, kept))
    found = [*verdicts(kept, Standing.EXACT), *_broken(case, extremes, {})]
    on_sums = [name for name in names if name not in BY_STATES]
    if not suspects or not on_sums:
        return found
    for _, link in suspects[:MOST_SUSPECTS]:
        if broken := _on_points(case, walk.run(link.history)):
            return found + broken
    why = "a sum leaves its floor and ceiling, though by less than the tolerance of points in the runs tried"
    return found + [unjudged(name, why) for name in on_sums]


def _on_means(case: Case, walk: FunctionWalk | ProgramWalk, law: ChainLaw) -> list[Verdict]:
    if UNBIASED not in case.invariants:
        return []
    found: list[Data] = []
    if biased := law.biased(case.invariants.allowances() if case.tolerance else [ZERO] * case.size):
        link, bias = biased
        run, _, about = walk.run(link.history)
        if not (witness := case.invariants.biased_step(run, bias)):
            return [unjudged(UNBIASED, "a step is biased, after the run has broken another invariant")]
        found.append(witness | about)
    return verdicts([verdict(*LINES[UNBIASED], found)], Standing.EXACT)
