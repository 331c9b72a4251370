"""Try an implementation on one instance: exactly if its paths can be followed and confirmed, else on samples."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil
from time import monotonic

from exact_round.errors import ExactRoundError, InputError
from exact_round.oracle.case import Case, Trial, table_of
from exact_round.oracle.exact import coins, enumeration
from exact_round.oracle.exact.agreement import contradiction
from exact_round.oracle.exact.draws import Loss
from exact_round.oracle.exact.enumeration import Followed, Settings
from exact_round.oracle.exact.single_steps import judge_steps
from exact_round.oracle.exact.verdicts import judged
from exact_round.oracle.iterations.invariants import Watched
from exact_round.oracle.iterations.wording import UNBIASED
from exact_round.oracle.statistical.rounds import Sampling
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import MOVED, MOVED_CAUSE, Finding
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Lost, Stranded
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.subject.streams import BLOCK, Subject, Tally
from exact_round.rational import Q, fraction, rational
from exact_round.run.instance import naming

REPEATS, THOROUGH_REPEATS = 8, 1_000
THOROUGH, MOST_THOROUGH = 2_000, 20_000
"""A failure is confirmed by enough runs to meet its deviation SIGHTINGS times, within these bounds and SECONDS."""
SIGHTINGS, SECONDS = 25, 3
MAX_FALLBACKS = 3
ROUNDS = 1, 2, 5, 20, 50, 100, 500, 2_000
"""The sizes that a round may be cut down to."""
QUICK_SIZE = 20
"""On no more edges than this, a first round is never cut down."""
LARGE_SAMPLES, WATCHED_RUNS = 1_000, 100
POINT_SAMPLES, MOST_POINTS = 500, 20


class Distrusted(Exception):
    """The code is not what its paths made it seem, so every exact verdict so far is withdrawn."""


class UsesFloats(Exception):
    """The code computes in floats, so the test must start again with a tolerance."""


class TooLarge(Exception):
    """The code gives no answer on a large instance, which need be no fault."""


def trial_of(found: Trial | Sampling) -> Trial:
    """The verdicts so far."""
    return found if isinstance(found, Trial) else found.trial


@contextmanager
def hurrying(subject: Subject, hurry: bool = True) -> Iterator[None]:
    """Wait only briefly for each call."""
    before, subject.patience.hurry = subject.patience.hurry, hurry
    try:
        yield
    finally:
        subject.patience.hurry = before


@dataclass
class Bench:
    """An implementation and the settings of its test. `false_alarm` is each instance's share."""

    subject: Subject
    samples: int
    cross_samples: int
    """The real samples that each exact distribution is tested against."""
    false_alarm: Q
    max_paths: int
    seconds: float | None = None
    """The time for the first round of an instance with many edges."""
    watching: float = 1
    """The time for judging the points of a sampled instance."""
    pace: float = 0
    """The seconds that a call took in the last timed round."""
    lost: Loss | None = None
    """Why no further instance is followed."""
    _reasons: dict[tuple[str, str], str] = field(default_factory=dict)
    _too_large: list[tuple[int, Loss]] = field(default_factory=list)

    def run(
        self,
        case: Case,
        samples: int | None = None,
        thorough: bool = False,
        cross: int = 0,
        seconds: float | None = None,
        lenient: bool = False,
    ) -> Trial | Sampling:
        """An exact verdict that has met at least `cross` real samples, or else a first round.

        A round that would take over `seconds` is cut down. Raises `Distrusted` or `UsesFloats`; and if `lenient`,
        `TooLarge` where the first call hangs or refuses.
        """
        if case.point and not case.point.plan:
            # No rounding can be judged from an infeasible point, so only the point is asked for again.
            case = Case(case.checked, case.setup, case.large)
        if case.setup.own_lp and not case.point:
            try:
                (first,) = self.subject.runs(case.question, case.seed, 0, 1)
            except Finding as finding:
                return _unanswered(case, finding, lenient)
            self._notice_floats(case, first.floats)
            if not (case := case.at(first.fractional or ())).point or not case.point.plan:
                return _infeasible(case, first)
        found = self._run(case, samples, thorough, cross, seconds, lenient)
        self._notice_floats(case, self.subject.floats)
        moved = any((each.witness or {}).get("finding") == MOVED for each in trial_of(found).guarantees)
        return self._point_by_point(case, seconds) if moved else found

    def _run(
        self, case: Case, samples: int | None, thorough: bool, cross: int, seconds: float | None, lenient: bool
    ) -> Trial | Sampling:
        reason, subject, too_large = None, self.subject, case.large
        if not case.large and (isinstance(subject, Function) or (isinstance(subject, Program) and subject.coins)):
            found = self.lost or self._spared(case) or self._exactly(subject, case, thorough, cross)
            if isinstance(found, Trial):
                return found
            if found.unfaithful and not self.lost:
                self.lost = found
                if isinstance(subject, Function):
                    subject.discard_patched()
                raise Distrusted
            reason, too_large = self._reasons.setdefault((found.at, found.advice), str(found)), found.by_size
        if seconds is None and not samples and case.size > QUICK_SIZE:
            seconds = self.seconds
        with naming(case.checked.source):
            if seconds is None:
                sampling = Sampling(case, self.false_alarm, reason)
                sampling.draw(subject, samples or self.samples)
            else:
                most = min(self.samples, LARGE_SAMPLES) if case.large else self.samples
                sampling = self._timed(case, reason, most, seconds, lenient)
            if sampling.trial.table and subject.watches:
                self._watch(sampling, self.watching if seconds is None else seconds / 2, too_large)
        return sampling

    def _timed(self, case: Case, reason: str | None, most: int, seconds: float, lenient: bool) -> Sampling:
        """The largest of some fixed rounds that fits the time. Each has its own share of the false alarms."""
        rounds = [count for count in ROUNDS if count < most] + [most]
        sampling, tally, started = (
            Sampling(case, self.false_alarm / len(rounds), reason),
            Counter[Outcome](),
            monotonic(),
        )
        for count in rounds:
            if tally and self.pace * count > seconds / (1 + self.subject.watches):
                break
            try:
                tally += self.subject.samples(case.question, case.seed, tally.total(), count)
            except Finding as finding:
                _unanswered(case, finding, lenient and not tally)
                sampling.stop(finding, count)
                return sampling
            self.pace = (monotonic() - started) / count
        sampling.add(tally)
        return sampling

    def _watch(self, sampling: Sampling, seconds: float, too_large: bool) -> None:
        """Judge the points of the first samples, in growing batches while there is time.

        If only its size keeps the instance from being followed, single steps still can be.
        """
        case, watched, deadline = sampling.case, Watched(), monotonic() + seconds
        runs: list[Response] = []
        for count in (count for count in ROUNDS if count <= min(sampling.count, WATCHED_RUNS)):
            started = monotonic()
            try:
                runs += self.subject.runs(case.question, case.seed, len(runs), count)
            except Finding as finding:
                sampling.stop(finding, count)
                return
            watched = case.invariants.of_runs(runs)
            if (
                not all(each.holds for each in watched.guarantees)
                or monotonic() + 3 * (monotonic() - started) > deadline
            ):
                break
        holds = not sampling.trial.failed and all(each.holds for each in watched.guarantees)
        if too_large and holds and not self.lost and isinstance(self.subject, Function) and UNBIASED in case.invariants:
            watched.guarantees += judge_steps(self.subject, case, seconds / 2) if watched.runs else []
        sampling.watch(watched)

    def _point_by_point(self, case: Case, seconds: float | None) -> Trial:
        """Code whose LP gives several points is sampled, and each point is judged on its own samples."""
        count = min(self.samples, int(max(1.0, (seconds or self.seconds or 1) / max(self.pace, 1e-3))), POINT_SAMPLES)
        try:
            runs = self.subject.runs(replace(case.question, point=None), case.seed, 0, max(count, 5))
        except Finding as finding:
            return _unanswered(case, finding, False)
        by_point: dict[Outcome, list[Response]] = {}
        for run in runs:
            by_point.setdefault(run.fractional or (), []).append(run)
        trials = []
        for point, own in list(by_point.items())[:MOST_POINTS]:
            if not (there := case.at(point)).point or not there.point.plan:
                return _infeasible(there, own[0])
            sampling = Sampling(there, self.false_alarm / MOST_POINTS, f"{MOVED_CAUSE}, so each is sampled apart")
            sampling.add(Counter(run.outcome for run in own))
            sampling.watch(there.invariants.of_runs(own))
            trials.append(replace(sampling.trial, samples=len(runs)))
        return max(trials, key=lambda trial: (len(trial.failed), len(trial.table)))

    def _notice_floats(self, case: Case, seen: bool) -> None:
        if seen and not case.setup.stated and not case.setup.tolerance:
            raise UsesFloats

    def _spared(self, case: Case) -> Loss | None:
        """A sampler that keeps running into the limit on paths is spared the wait."""
        losses = [loss for size, loss in self._too_large if size <= case.size]
        enough = len(losses) >= MAX_FALLBACKS or len(self._too_large) >= 2 * MAX_FALLBACKS
        return self._too_large[0][1] if enough else None

    def _exactly(self, subject: Function | Program, case: Case, thorough: bool, cross: int) -> Trial | Loss:
        asked = 0

        def more(start: int, stop: int) -> Tally:
            nonlocal asked
            asked = max(asked, stop)
            return subject.samples(case.question, case.seed, start, stop) if stop > start else Counter()

        try:
            if isinstance(subject, Function):
                subject.start_both()
            tally, repeats = more(0, 1), THOROUGH_REPEATS if thorough else REPEATS
            if isinstance(subject, Function):
                followed = self._follow(subject, case, repeats, partial(more, 1, BLOCK))
            else:
                followed = coins.follow(subject, case.question, case.seed, self.max_paths, repeats)
            if isinstance(followed, Loss):
                self._too_large += [(case.size, followed)] * followed.by_size
                return followed
            self._notice_floats(case, followed.floats)
            trial = judged(case, followed)
            if isinstance(trial, Loss):
                return trial
            count = max(self.cross_samples, cross)
            if not trial.table:
                return _reproduced(trial, partial(more, 1))
            if thorough:
                started = monotonic()
                tally += more(1, 20)
                wanted = _sightings(trial.deviation) if trial.failed else 0
                # No affordable number of samples would meet a much smaller deviation.
                wanted = THOROUGH if wanted > SIGHTINGS * MOST_THOROUGH else min(max(wanted, THOROUGH), MOST_THOROUGH)
                affordable = 20 * SECONDS / max(monotonic() - started, 1e-6)
                count = max(count, _whole_blocks(min(wanted, affordable)))
            return contradiction(followed.table, tally, more, count, self.false_alarm) or replace(trial, samples=asked)
        except Finding as finding:
            return case.unanswered(finding.witness, True, asked)

    def _follow(self, subject: Function, case: Case, repeats: int, sample: "partial[Tally]") -> Followed | Loss:
        settings = Settings(self.max_paths, repeats)
        found: Followed | Loss
        try:
            try:
                found = subject.patched(enumeration.follow, case.question, settings)
            except Lost as lost:
                # Real samples are the quickest way to a likely hang or abort.
                sample()
                found = self._last_path(subject, case, replace(settings, announce=True), lost)
        except ExactRoundError as error:
            subject.discard_patched()
            if isinstance(error, InputError | Stranded):
                raise
            found = self.lost = Loss(f"its paths could not be followed ({error})")
        return found

    def _last_path(self, subject: Function, case: Case, settings: Settings, first: Lost) -> Followed | Loss:
        """The process was lost on some path. Find which, and see whether ordinary numbers lose it too."""
        try:
            with hurrying(subject):
                found: Followed | Loss = subject.patched(enumeration.follow, case.question, settings)
                return found
        except Lost as lost:
            script, chance, whole = lost.note or ([], None, True)
        try:
            if chance is not None:
                subject.patched(enumeration.replay, case.question, script)
        except Lost as lost:
            lost.witness["draws"] = enumeration.shown_draws(script)
            if whole and lost.note is not False:
                return Followed(findings=[(lost.witness | {"probability": chance}, False)])
            # Later draws took part, so the script's probability is not the finding's.
            if _survives_any_draws(subject, case):
                raise
        self.lost = Loss(
            f"while its paths are followed, though not on real numbers, {first}", "", first.witness.get("at", "")
        )
        return self.lost


def _unanswered(case: Case, finding: Finding, lenient: bool) -> Trial:
    """The verdict where an instance's first call gave no outcome."""
    if lenient and finding.kind in ("hang", "refused"):
        raise TooLarge(f"it gave {finding}" if finding.kind == "hang" else f"it refused: {finding}")
    return case.unanswered(finding.witness, False, 1)


def _infeasible(case: Case, run: Response) -> Trial:
    """No rounding can be judged from a point that is not feasible. That it is not rests on no statistics."""
    return Trial(case, True, case.on_point(), table_of({run.outcome: 1}), samples=1)


def _survives_any_draws(subject: Function, case: Case) -> bool:
    """Stand-ins are slower than real generators, so code that draws very often may run out of time on them alone."""
    try:
        subject.patched(enumeration.replay, case.question, [])
    except Lost:
        return False
    return True


def _sightings(chance: Q | None) -> int:
    """Enough samples to meet an event of this chance many times."""
    return ceil(SIGHTINGS / fraction(chance)) if chance else 0


def _whole_blocks(count: float) -> int:
    return ceil(count / BLOCK) * BLOCK if count >= BLOCK else ceil(count)


def _reproduced(trial: Trial, sample: "partial[Tally]") -> Trial | Loss:
    """A crash on a path that is likely enough must also happen to the untouched code."""
    witness = trial.guarantees[0].witness or {}
    count = _sightings(rational(witness["probability"]))
    if "coins" in witness:
        # That is the probability of the script, and the path that crashed may be only a part of it.
        shown = {key.replace("probability", "probability_at_most"): value for key, value in witness.items()}
        trial, count = replace(trial, guarantees=[replace(trial.guarantees[0], witness=shown)]), max(count, THOROUGH)
    if witness["finding"] in ("hang", MOVED) or count > MOST_THOROUGH:
        return trial
    try:
        sample(count)
    except Finding:
        return trial
    cause = f"it fails while its paths are followed, but not in {count:,} real samples: {witness['cause']}"
    return Loss(cause, "", witness.get("at", ""), unfaithful=True)
