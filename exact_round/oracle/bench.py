"""Try an implementation on one instance: exactly if its paths can be followed and confirmed, else on samples."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil

from exact_round.errors import ExactRoundError, InputError
from exact_round.oracle.case import Case, Trial
from exact_round.oracle.exact import enumeration
from exact_round.oracle.exact.agreement import contradiction
from exact_round.oracle.exact.draws import Loss
from exact_round.oracle.exact.enumeration import Followed, Settings
from exact_round.oracle.exact.verdicts import judged
from exact_round.oracle.statistical.rounds import Sampling
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Lost, Stranded
from exact_round.oracle.subject.streams import BLOCK, Subject, Tally
from exact_round.rational import Q, fraction, rational
from exact_round.run.instance import naming

REPEATS, THOROUGH_REPEATS = 8, 1_000
THOROUGH, MOST_THOROUGH = 2_000, 20_000
"""A failure is confirmed by enough runs to meet its deviation SIGHTINGS times, within these bounds and SECONDS."""
SIGHTINGS, SECONDS = 25, 3
MAX_FALLBACKS = 3


class Distrusted(Exception):
    """The code is not what its paths made it seem, so every exact verdict so far is withdrawn."""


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
    lost: Loss | None = None
    """Why no further instance is followed."""
    _reasons: dict[tuple[str, str], str] = field(default_factory=dict)
    _too_large: list[tuple[int, Loss]] = field(default_factory=list)

    def run(self, case: Case, samples: int | None = None, thorough: bool = False, cross: int = 0) -> Trial | Sampling:
        """An exact verdict that has met at least `cross` real samples, or else a first round. Raises `Distrusted`."""
        reason = None
        if isinstance(self.subject, Function):
            found = self.lost or self._spared(case) or self._exactly(self.subject, case, thorough, cross)
            if isinstance(found, Trial):
                return found
            if found.unfaithful and not self.lost:
                self.lost = found
                self.subject.discard_patched()
                raise Distrusted
            reason = self._reasons.setdefault((found.at, found.advice), str(found))
        sampling = Sampling(case, self.false_alarm, reason)
        with naming(case.checked.source):
            sampling.draw(self.subject, samples or self.samples)
        return sampling

    def _spared(self, case: Case) -> Loss | None:
        """A sampler that keeps running into the limit on paths is spared the wait."""
        losses = [loss for size, loss in self._too_large if size <= case.size]
        enough = len(losses) >= MAX_FALLBACKS or len(self._too_large) >= 2 * MAX_FALLBACKS
        return self._too_large[0][1] if enough else None

    def _exactly(self, subject: Function, case: Case, thorough: bool, cross: int) -> Trial | Loss:
        asked = 0

        def more(start: int, stop: int) -> Tally:
            nonlocal asked
            asked = max(asked, stop)
            return subject.samples(case.question, case.seed, start, stop) if stop > start else Counter()

        try:
            subject.start_both()
            tally = more(0, 1)
            followed = self._follow(subject, case, THOROUGH_REPEATS if thorough else REPEATS, partial(more, 1, BLOCK))
            if isinstance(followed, Loss):
                return followed
            trial = judged(case, followed)
            if isinstance(trial, Loss):
                return trial
            count = max(self.cross_samples, cross)
            if not trial.table:
                return _reproduced(trial, partial(more, 1))
            if thorough:
                started = time.monotonic()
                tally += more(1, 20)
                wanted = _sightings(trial.deviation) if trial.failed else 0
                # No affordable number of samples would meet a much smaller deviation.
                wanted = THOROUGH if wanted > SIGHTINGS * MOST_THOROUGH else min(max(wanted, THOROUGH), MOST_THOROUGH)
                affordable = 20 * SECONDS / max(time.monotonic() - started, 1e-6)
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
        if isinstance(found, Loss) and found.by_size:
            self._too_large.append((case.size, found))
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
        self.lost = Loss(f"on our stand-ins, though not on real numbers, {first}", "", first.witness.get("at", ""))
        return self.lost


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
    if witness["finding"] == "hang" or (count := _sightings(rational(witness["probability"]))) > MOST_THOROUGH:
        return trial
    try:
        sample(count)
    except Finding:
        return trial
    cause = f"it fails on our stand-ins, but not in {count:,} real samples: {witness['cause']}"
    return Loss(cause, "", witness.get("at", ""), unfaithful=True)
