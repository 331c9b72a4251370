"""The exact distribution of a Python sampler, found by running it along every path. These jobs run in its process.

Lazy numbers are not floats, so each path is run again on ordinary numbers: with every draw just inside one end of its
range, then with every draw just inside the other. Further runs take random values on random paths.
"""

import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import NamedTuple

from exact_round.model.fields import Data
from exact_round.oracle.exact import diagnosis
from exact_round.oracle.exact.draws import NOT_REPEATED, NUMBA, ConstantSeed, DrawScript, Unfollowable, compiled_advice
from exact_round.oracle.exact.paths import Branching, LazyDraws, advance
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.replays import FAR, NEAR, Continued, Ranges, shown_draws
from exact_round.oracle.exact.runs import Ending, Runs, guarded, same
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.rational import Q, fraction

MAX_DRAWS_IN_ALL = 3_000_000
ANNOUNCE_SECONDS = 5
ESTIMATE_AFTER, PROBES = 64, 8
FIRST_BATCH = 128


class Settings(NamedTuple):
    """`repeats` is the number of further runs. If `announce`, each change to a path is sent to the oracle."""

    max_paths: int
    repeats: int
    announce: bool = False


class PathNote(NamedTuple):
    """Ordinary numbers that lead as far as a run has come. Unless the note `is_latest`, the run may have gone on."""

    script: DrawScript
    probability: Q
    is_latest: bool


@dataclass(slots=True)
class Leaf:
    """The end of a path."""

    ending: Response | Finding
    probability: Q
    about: Data = field(default_factory=dict)
    """What a witness says of its draws."""
    floats: bool = False
    """Whether its chances or its outcome were computed in floats."""
    is_sliver: bool = False
    """Whether the path is no wider than a rounding error."""
    is_real: bool = True
    """Whether ordinary numbers reproduce its ending."""
    seed: ConstantSeed | None = None


@dataclass
class Followed:
    """What the paths gave. If the code has loaded Numba, `compiled` says how to switch that off."""

    leaves: Sequence[Leaf] = ()
    compiled: str = ""

    @cached_property
    def table(self) -> dict[Outcome, Fraction]:
        return outcomes_of(self.leaves)


def outcomes_of(leaves: Iterable[Leaf]) -> dict[Outcome, Fraction]:
    table: dict[Outcome, Q] = {}
    for leaf in leaves:
        if isinstance(leaf.ending, Response):
            table[leaf.ending.outcome] = table.get(leaf.ending.outcome, 0) + leaf.probability
    return {outcome: fraction(probability) for outcome, probability in table.items()}


def too_many_paths(most: int, by_estimate: bool) -> Unfollowable:
    cause = f"it has too many paths: {'by an estimate, ' if by_estimate else ''}more than {most:,}"
    return Unfollowable(Loss(cause, "raise --max-paths, or test smaller instances", by_size=True))


def follow(caller: Caller, question: Question, settings: Settings) -> Followed | Loss:
    """The job that follows every path. Its notes hold the outcomes so far, or a `PathNote` if it is to `announce`."""
    for _ in range(2):
        modules = len(sys.modules)
        found = guarded(caller, question, settings.max_paths, _every_path, settings)
        # A module that loads during a run may draw as it does, which no later run repeats.
        if isinstance(found, Followed) or found.by_size or len(sys.modules) == modules:
            break
    return found


def replay(caller: Caller, question: Question, script: DrawScript) -> None:
    """The job that runs on one script, to see whether its process survives."""
    runs = Runs(caller, question)
    runs.run(Continued(runs.use, script, caller.tell))


def _every_path(runs: Runs, settings: Settings) -> Followed:
    forks: list[Branching] = []
    paths: list[FollowedPath] = []
    leaves: list[Leaf] = []
    dice, drawn = Scratch(0), 0
    try:
        while not paths or advance(forks):
            if len(paths) == settings.max_paths or drawn > MAX_DRAWS_IN_ALL:
                raise too_many_paths(len(paths), by_estimate=False)
            if len(paths) == ESTIMATE_AFTER and not settings.announce and _is_hopeless(runs):
                raise too_many_paths(settings.max_paths, by_estimate=True)
            if len(paths) == max(2 * len(leaves), FIRST_BATCH) and not settings.announce:
                leaves += [path.confirmed(dice) for path in paths[len(leaves) :]]
                runs.caller.tell(outcomes_of(leaf for leaf in leaves if not leaf.is_sliver))
            draws = LazyDraws(runs, forks)
            if settings.announce:
                _announce(runs.caller, draws)
            paths.append(FollowedPath(runs, draws))
            drawn += len(draws.made)
        leaves += [path.confirmed(dice) for path in paths[len(leaves) :]]
        if wide := [path for path in paths if not path.ranges.sliver]:
            for path in dice.choices(wide, [float(path.probability) + 1e-9 for path in wide], k=settings.repeats):
                path.require_same(path.ranges.script(lambda _, low, high: dice.randint(low, high), FAR))
    except Unfollowable as error:
        if runs.eager or error.loss.by_size or not any(each.request.kind == "integer" for each in draws.made):
            raise
        # Some code needs true integers. If those do not help, the first loss is reported if it names a line.
        runs.eager = True
        try:
            return _every_path(runs, settings)
        except Unfollowable as again:
            raise again if error.loss.unfaithful or not error.loss.at else error from None
    return Followed(leaves, compiled_advice(""))


def _is_hopeless(runs: Runs) -> bool:
    """On a random path, the product of the forks' sizes has the number of paths as its mean (Knuth, 1975).

    So PROBES of them are rarely all far too high.
    """
    dice = Scratch(0)
    for _ in range(PROBES):
        probe = LazyDraws(runs, [], choose=lambda fork: dice.randrange(fork.size))
        runs.run(probe)
        if prod(fork.size for fork in probe.forks) <= 2 * runs.max_paths:
            return False
    return True


def _announce(caller: Caller, draws: LazyDraws) -> None:
    """Send a note at each change to the path, so that the oracle can repeat a run that ends this process.

    Each note is a sign of life, so after a while they stop: a hang may go on drawing.
    """
    until = time.monotonic() + ANNOUNCE_SECONDS

    def tell() -> None:
        goes_on = time.monotonic() < until
        caller.tell(PathNote(Ranges(draws.made).script(), draws.probability(), goes_on))
        if not goes_on:
            draws.on_change = lambda: None

    draws.on_change = tell


class FollowedPath:
    """One lazy run, which ordinary numbers have yet to confirm. Making or confirming it may raise `Unfollowable`."""

    def __init__(self, runs: Runs, draws: LazyDraws) -> None:
        ending = runs.run(draws, record=True)
        self._runs, self.ranges, self.probability = runs, Ranges(draws.made), draws.probability()
        if not isinstance(ending, Loss) and draws.depth < len(draws.forks):
            ending = NOT_REPEATED
        if isinstance(ending, Response):
            ending = draws.misused_seed() or ending
        if isinstance(ending, Loss):
            raise Unfollowable(diagnosis.unrepeated(runs, self.ranges.script()) if ending == NOT_REPEATED else ending)
        self._leaf = Leaf(
            ending, self.probability, floats=draws.floats, is_sliver=self.ranges.sliver, seed=draws.constant
        )
        if isinstance(ending, Response):
            self._leaf.floats |= ending.floats
        elif ending.compiler:
            raise Unfollowable(Loss("it draws in code that Numba compiles", NUMBA, ending.witness["at"]))
        elif not self.ranges.sliver:
            # A crash is replayed at once, since it is most often the lazy number's fault.
            self.require_same(self.ranges.script())

    def _replay(self, script: DrawScript) -> Ending:
        """A fault is replayed with its points, since it may lie in one of them."""
        return self._runs.replay(script, record=isinstance(self._leaf.ending, Finding))

    def require_same(self, script: DrawScript) -> None:
        real = self._replay(script)
        if not same(real, self._leaf.ending):
            raise Unfollowable(diagnosis.disagreement(self._runs, self.ranges, self._leaf.ending, script, real))

    def confirmed(self, dice: Scratch) -> Leaf:
        """The leaf, after replays at both ends of its ranges. A sliver or a fault is replayed in the middle."""
        leaf = self._leaf
        if not leaf.is_sliver:
            sides = dice.getrandbits(64)
            self._at_ends(sides)
            self._at_ends(~sides)
        if leaf.is_sliver or isinstance(leaf.ending, Finding):
            centre = self.ranges.script()
            real = self._replay(centre)
            leaf.is_real = same(real, leaf.ending)
            if leaf.is_real and isinstance(real, Finding):
                real.witness["draws"] = shown_draws(centre)
                leaf.ending = real
        if leaf.ending.trail:
            leaf.about = {"draws": shown_draws(self.ranges.script())}
        return leaf

    def _at_ends(self, sides: int) -> None:
        """Float arithmetic on large numbers moves a threshold a little, so a run that differs is tried further in."""
        near = self.ranges.at_ends(sides, NEAR)
        real = self._replay(near)
        if not same(real, self._leaf.ending):
            for _ in range(5):
                self.require_same(self.ranges.at_ends(sides, FAR))
                if not same(self._replay(near), real):
                    raise Unfollowable(diagnosis.unrepeated(self._runs, near))
