"""Follow the code along every path on one instance, and confirm what the paths give by real runs."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from exact_round.errors import ExactRoundError, InputError
from exact_round.oracle.case import Case
from exact_round.oracle.exact import enumeration
from exact_round.oracle.exact.agreement import Sampled, contradiction
from exact_round.oracle.exact.coins import ScriptRunner
from exact_round.oracle.exact.draws import Unfollowable
from exact_round.oracle.exact.enumeration import Followed, Leaf, PathNote, Settings, outcomes_of
from exact_round.oracle.exact.replays import shown_draws
from exact_round.oracle.exact.verdicts import judged
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.children import HURRY, OutOfTime
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Lost, Stranded
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.trial import Trial
from exact_round.rational import Q, ceil, rational

REPEATS, THOROUGH_REPEATS = 8, 500
THOROUGH, MOST_THOROUGH = 2_000, 20_000
"""A failure is confirmed by enough runs to meet its deviation SIGHTINGS times, within these bounds."""
SIGHTINGS = 25
MAX_FALLBACKS = 3
FEW_SAMPLES = 500


class UsesFloats(Exception):
    """The code computes in floats, so the test must start again with a tolerance."""


def notice_floats(case: Case, seen: bool) -> None:
    """Raises `UsesFloats` if floats have been seen, and the test has no tolerance for them."""
    if seen and not case.setup.stated and not case.setup.tolerance:
        raise UsesFloats


@dataclass
class Explorer:
    """Follows one subject, on one instance after another. `lost` says why it follows no more."""

    subject: Function | Program
    max_paths: int
    lost: Loss | None = None
    met: dict[Outcome, Fraction] = field(default_factory=dict)
    """If time ran out in the last search: the real outcomes so far, each with at least this probability."""
    _too_large: list[int] = field(default_factory=list)
    """The sizes of the instances that had too many paths."""
    _too_many: Loss | None = None
    """The loss on the first of those."""

    def follow(self, case: Case, paths: int, thorough: bool) -> tuple[Followed, Trial] | Loss:
        """The paths and their verdict, if they are no more than `paths`. Raises `Finding` or `UsesFloats`."""
        settings = Settings(min(paths, self.max_paths), THOROUGH_REPEATS if thorough else REPEATS)
        is_full_search = paths >= self.max_paths
        self.met = {}
        if self.lost:
            return self.lost
        if is_full_search and self._too_many and self._is_hopeless(case):
            return self._too_many
        leaves: list[Leaf] = []
        try:
            if isinstance(self.subject, Function):
                followed = self._in_its_process(self.subject, case, settings)
            else:
                followed = ScriptRunner(self.subject, case.question, case.seed).follow(settings, leaves)
        except Unfollowable as error:
            followed = error.loss
        except OutOfTime as error:
            wide = (leaf for leaf in leaves if not leaf.is_sliver)
            self.met = error.note if isinstance(error.note, dict) else outcomes_of(wide)
            raise
        if isinstance(followed, Loss):
            if followed.by_size and is_full_search:
                self._too_large.append(case.size)
                self._too_many = self._too_many or followed
            return followed
        notice_floats(case, any(leaf.floats for leaf in followed.leaves))
        trial = judged(case, followed)
        return trial if isinstance(trial, Loss) else (followed, trial)

    def _is_hopeless(self, case: Case) -> bool:
        """Whether the code has run into the limit on paths so often that it is spared the wait."""
        no_larger = [size for size in self._too_large if size <= case.size]
        return len(no_larger) >= MAX_FALLBACKS or len(self._too_large) >= 2 * MAX_FALLBACKS

    def _in_its_process(self, subject: Function, case: Case, settings: Settings) -> Followed | Loss:
        try:
            try:
                return subject.patched(enumeration.follow, case.question, settings)
            except Lost as lost:
                # Real samples are the quickest way to a likely hang or abort.
                subject.samples(case.question, case.seed, 1, FEW_SAMPLES)
                if found := _last_path(subject, case, settings._replace(announce=True)):
                    return found
                cause = f"while its paths are followed, though not on real numbers, {lost}"
                self.lost = Loss(cause, at=lost.witness.get("at", ""))
        except ExactRoundError as error:
            subject.discard_patched()
            if isinstance(error, InputError | Stranded):
                raise
            self.lost = Loss(f"its paths could not be followed ({error})")
        return self.lost


def _last_path(subject: Function, case: Case, settings: Settings) -> Followed | Loss | None:
    """Find the path on which the process was lost. None unless ordinary numbers lose it there too."""
    try:
        with subject.patience.waiting(HURRY):
            return subject.patched(enumeration.follow, case.question, settings)
    except Lost as lost:
        note: PathNote | None = lost.note
    if not note:
        return None
    try:
        with subject.patience.waiting(subject.patience.share or 1):
            subject.patched(enumeration.replay, case.question, note.script)
    except Lost as lost:
        lost.witness["draws"] = shown_draws(note.script)
        if note.is_latest and lost.note is not False:
            return Followed([Leaf(lost, note.probability)])
        # Later draws took part, so the script's probability is not the finding's. And stand-ins are slower than real
        # generators, so code that draws very often may run out of time on them alone.
        try:
            subject.patched(enumeration.replay, case.question, [])
        except Lost:
            return None
        raise
    return None


def cross_examined(followed: Followed, trial: Trial, draw: Sampled, count: int, false_alarm: Q) -> Loss | None:
    """Test the untouched function on at least `count` real samples. A loss says how they contradict its paths."""
    if not (finding := trial.finding):
        return contradiction(followed.table, Counter(), draw, count, false_alarm)
    count = _sightings(rational(finding.witness["probability"]))
    if finding.kind in ("hang", MOVED) or count > MOST_THOROUGH:
        return None
    try:
        draw(0, count)
    except Finding:
        return None
    cause = f"it fails while its paths are followed, but not in {count:,} real samples: {finding}"
    return Loss(cause, at=finding.witness.get("at", ""), unfaithful=True)


def samples_to_confirm(trial: Trial) -> int:
    """How many samples confirm an exact verdict. A deviation too small for any affordable number gets the fewest."""
    wanted = _sightings(trial.deviation) if trial.failed else 0
    return THOROUGH if wanted > SIGHTINGS * MOST_THOROUGH else min(max(wanted, THOROUGH), MOST_THOROUGH)


def _sightings(chance: Q | None) -> int:
    """Enough samples to meet an event of this chance many times."""
    return ceil(SIGHTINGS / chance) if chance else 0
