"""The exact distribution of a Python sampler, found by running it along every path. These jobs run in its process.

Lazy numbers are not floats, so each path is run again on ordinary numbers: with every draw just inside one end of its
range, then with every draw just inside the other. Further runs take random values on random paths.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from math import prod
from typing import TypeVar

from exact_round.model.fields import Data
from exact_round.oracle.exact import diagnosis
from exact_round.oracle.exact.draws import NOT_REPEATED, NUMBA, Unfollowable, compiled_advice
from exact_round.oracle.exact.paths import MORE_PATHS, Choice, Limits, Path, advance
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.replays import FAR, Continued, Ranges, Script, middle
from exact_round.oracle.exact.runs import Answer, Runs, capture, same
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.rational import Q, fraction

T = TypeVar("T")

MAX_STEPS = 3_000_000
ANNOUNCE_SECONDS = 5
SHOWN_DRAWS = 50
ESTIMATE_AFTER, PROBES = 64, 8


@dataclass(frozen=True)
class Settings:
    """`repeats` is the number of further runs. If `announce`, each change to a path is sent to the oracle."""

    max_paths: int
    repeats: int
    announce: bool = False


@dataclass
class Followed:
    """What the paths gave. `table` sums to 1 with the probabilities of `findings` and `unconfirmed_findings`."""

    table: dict[Outcome, Fraction] = field(default_factory=dict)
    unconfirmed: dict[Outcome, Fraction] = field(default_factory=dict)
    """The part of `table` from paths too narrow for any float to have reproduced."""
    findings: list[tuple[Finding, bool]] = field(default_factory=list)
    """Each crash or malformed answer that real values reproduced, and whether its path is a sliver."""
    unconfirmed_findings: Fraction = Fraction(0)
    paths: int = 0
    seeds: dict[str, set[str]] = field(default_factory=dict)
    """For each line that seeds a generator with a constant or with one of a few values, those values."""
    compiled: str = ""
    """How to have a compiler that it has loaded leave it as Python."""
    watched: list[tuple[Response, Fraction, Data]] = field(default_factory=list)
    """Each path's run and probability, with what a witness should say of its draws."""
    floats: bool = False
    """Whether it computes its probabilities or its outcomes in floats."""

    def add(self, run: Response, probability: Q, about: Data) -> None:
        """Count a path that gave an outcome."""
        self.table[run.outcome] = self.table.get(run.outcome, 0) + fraction(probability)
        self.watched.append((run, fraction(probability), about))


@dataclass(frozen=True)
class _End:
    ranges: Ranges
    probability: Q
    answer: Answer
    run: Response | None


class _Probe(Path):
    """A path that takes each fork at random. The product of the forks' sizes estimates the number of paths."""

    dice: Scratch

    def first_branch(self, size: int) -> int:
        return int(self.dice.randrange(size))


class _Announced(Path):
    """Whichever run ends its process, the oracle has ordinary numbers that lead there.

    Each note is a sign of life, so they end at `until`: a hang may go on drawing.
    """

    tell: Callable[[object], None]
    until: float
    _telling = True

    def narrowed(self) -> None:
        if self._telling:
            self._telling = time.monotonic() < self.until
            self.tell((Ranges(self.steps).script(middle), fraction(self.probability), self._telling))


def follow(caller: Caller, question: Question, settings: Settings) -> Followed | Loss:
    """The job that follows every path."""
    for _ in range(2):
        runs, modules = Runs(caller, question), len(sys.modules)
        found = guarded(runs, partial(_every_path, runs, settings, eager=False))
        # A module that loads during a run may draw as it does, which no later run repeats.
        if isinstance(found, Followed) or len(sys.modules) == modules:
            break
    return found


def replay(caller: Caller, question: Question, script: Script) -> None:
    """The job that runs on one script, to see whether its process survives."""
    runs = Runs(caller, question)
    runs.run(Continued(runs.streams, script, Scratch(0), caller.tell))


def shown_draws(script: Script) -> list[object]:
    """A script's draws, for a witness."""
    return [repr(value) if type(value) is float else value for _, value in script if type(value) is not bool][
        :SHOWN_DRAWS
    ]


def confirmed(runs: Runs, path: Path) -> Followed:
    """One path, run and replayed. Raises `Unfollowable`."""
    found = Followed()
    _confirm(runs, [_end(runs, path)], found, Settings(1, 0))
    return found


def guarded(runs: Runs, work: Callable[[], T]) -> T | Loss:
    """What the work finds, unless its runs could not be followed, or drew from a generator behind our back."""
    before = capture().states()
    found: T | Loss
    try:
        found = work()
    except Unfollowable as error:
        found = error.loss
    streams = runs.streams
    if any(state != before[key] and key not in streams.seeded for key, state in capture().states().items()):
        cause = "it draws from a generator that cannot be replaced: a subclass, a bit generator, or one inside a tuple"
        advice = "keep a plain generator in a variable or an attribute"
        if not isinstance(found, Loss):
            return Loss(cause, advice, "", True)
        return Loss(cause, advice, found.at, True) if found.unfaithful else found
    return next((loss for key, loss in streams.constant.items() if key in streams.drawn), found)


def _every_path(runs: Runs, settings: Settings, eager: bool) -> Followed:
    limits = Limits(settings.max_paths, 100 + 20 * runs.question.size, eager)
    forks: list[Choice] = []
    ends: list[_End] = []
    found, steps = Followed(compiled=compiled_advice("")), 0
    while not ends or advance(forks):
        if len(ends) == settings.max_paths or steps > MAX_STEPS:
            raise Unfollowable(Loss(f"it has too many paths: more than {len(ends):,}", MORE_PATHS, by_size=True))
        if len(ends) == ESTIMATE_AFTER and not settings.announce and _is_hopeless(runs, limits):
            cause = f"it has too many paths: by an estimate, more than {settings.max_paths:,}"
            raise Unfollowable(Loss(cause, MORE_PATHS, by_size=True))
        path = _new_path(runs, forks, limits, settings.announce)
        try:
            ends.append(_end(runs, path))
        except Unfollowable as error:
            # Lazy integers spare paths, but some code needs true ones.
            if path.has_lazy_integer():
                try:
                    return _every_path(runs, settings, eager=True)
                except Unfollowable as again:
                    raise again if error.loss.unfaithful or not error.loss.at else error from None
            raise
        steps, found.floats = steps + len(path.steps), found.floats or path.floats
        if path.constant:
            found.seeds.setdefault(path.constant[1], set()).add(path.constant[0])
    try:
        _confirm(runs, ends, found, settings)
    except Unfollowable:
        if not path.has_lazy_integer():
            raise
        return _every_path(runs, settings, eager=True)
    return found


def _is_hopeless(runs: Runs, limits: Limits) -> bool:
    """Each probe's estimate has the true number as its mean (Knuth, 1975), so PROBES are rarely all far too high."""
    dice = Scratch(0)
    for _ in range(PROBES):
        forks: list[Choice] = []
        probe = _Probe(runs.streams, forks, limits)
        probe.dice = dice
        runs.run(probe)
        if prod(fork.size for fork in forks) <= 2 * limits.paths:
            return False
    return True


def _new_path(runs: Runs, forks: list[Choice], limits: Limits, announce: bool) -> Path:
    if not announce:
        return Path(runs.streams, forks, limits)
    path = _Announced(runs.streams, forks, limits)
    path.tell, path.until = runs.caller.tell, time.monotonic() + ANNOUNCE_SECONDS
    return path


def _end(runs: Runs, path: Path) -> _End:
    """Run one path. A crash is replayed at once, since it is most often the lazy number's fault."""
    answer, ranges = runs.run(path, record=True), Ranges(path.steps)
    run = runs.last if isinstance(answer, tuple) else None
    if not isinstance(answer, Loss):
        try:
            path.check()
        except Unfollowable as error:
            answer = error.loss if error.loss == NOT_REPEATED or not isinstance(answer, Finding) else answer
    if answer == NOT_REPEATED:
        raise Unfollowable(diagnosis.unrepeated(runs, ranges.script(middle)))
    if isinstance(answer, Loss):
        raise Unfollowable(answer)
    if isinstance(answer, Finding):
        if answer.compiler:
            raise Unfollowable(Loss("it draws in code that Numba compiles", NUMBA, answer.witness["at"]))
        script = ranges.script(middle)
        if not ranges.sliver and not same(real := runs.replay(script), answer):
            raise Unfollowable(diagnosis.disagreement(runs, ranges, answer, script, real))
    return _End(ranges, path.probability, answer, run)


def _confirm(runs: Runs, ends: list[_End], found: Followed, settings: Settings) -> None:
    """Replay each path, and add it to `found`."""
    dice = Scratch(0)
    for end in ends:
        if end.ranges.sliver:
            is_real = same(runs.replay(end.ranges.script(middle)), end.answer)
        else:
            is_real, sides = True, dice.getrandbits(64)
            _at_ends(runs, end, sides)
            _at_ends(runs, end, ~sides)
        if run := end.run:
            found.add(run, end.probability, {"draws": shown_draws(end.ranges.script(middle))} if run.trail else {})
            found.floats |= run.floats
            if not is_real:
                found.unconfirmed[run.outcome] = found.unconfirmed.get(run.outcome, 0) + fraction(end.probability)
        elif is_real and isinstance(real := runs.replay(script := end.ranges.script(middle), record=True), Finding):
            real.witness |= {"draws": shown_draws(script), "probability": fraction(end.probability)}
            found.findings.append((real, end.ranges.sliver))
        else:
            found.unconfirmed_findings += fraction(end.probability)
    found.paths = len(ends)
    if not any(run.trail for run, _, _ in found.watched):
        found.watched = []

    wide = [end for end in ends if not end.ranges.sliver]
    if wide:
        for end in dice.choices(wide, [float(end.probability) + 1e-9 for end in wide], k=settings.repeats):
            script = end.ranges.script(lambda _, low, high: dice.randint(low, high), FAR)
            if not same(real := runs.replay(script), end.answer):
                raise Unfollowable(diagnosis.disagreement(runs, end.ranges, end.answer, script, real))


def _side(sides: int, step: int, low: int, high: int) -> int:
    return high if sides >> step % 64 & 1 else low


def _at_ends(runs: Runs, end: _End, sides: int) -> None:
    """Float arithmetic on large numbers moves a threshold a little, so a run that differs is tried further in."""
    near = end.ranges.script(partial(_side, sides))
    if same(real := runs.replay(near), end.answer):
        return
    far = end.ranges.script(partial(_side, sides), FAR)
    for _ in range(5):
        if not same(again := runs.replay(far), end.answer):
            raise Unfollowable(diagnosis.disagreement(runs, end.ranges, end.answer, far, again))
        if not same(runs.replay(near), real):
            raise Unfollowable(diagnosis.unrepeated(runs, near))
