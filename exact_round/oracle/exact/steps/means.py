"""Find a biased step, on an instance that has too many paths to follow.

Every way of each step of one run is followed, only as far as the next point. That gives the step's mean given the
draws so far. The invariant speaks of its mean given the points so far, so a bias is reported only if the points have
revealed every earlier draw. A function's run is a random one, and a program's takes each coin's likelier side.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from exact_round.errors import ExactRoundError
from exact_round.model.fields import Data
from exact_round.model.guarantees import verdict
from exact_round.oracle.case import Case
from exact_round.oracle.exact.coins import SLIVER, CoinScript, ScriptRunner
from exact_round.oracle.exact.draws import NOT_REPEATED, Unfollowable
from exact_round.oracle.exact.paths import LazyDraws, at_random
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.runs import Runs, guarded
from exact_round.oracle.exact.steps.function import FunctionRun
from exact_round.oracle.exact.steps.program import ProgramRun
from exact_round.oracle.exact.steps.ways import LIKELY, SteppedRun, StepWays, Way
from exact_round.oracle.exact.verdicts import breaches
from exact_round.oracle.iterations.runs import Bias
from exact_round.oracle.iterations.wording import LINES, UNBIASED
from exact_round.oracle.own_promises import key_of
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Lost
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.verdicts import Standing, Verdict, unjudged, verdicts
from exact_round.rational import ZERO, Q, fraction, total

MAX_WAYS = 32


@dataclass
class _Probe:
    """Checks the `most` first steps of a run from x. A step's mean may move each entry by what is `allowed`."""

    x: Sequence[Q]
    allowed: Sequence[Q]
    most: int
    run: Response | None = None
    steps: int = 0
    """How many steps that can go several ways were found to be unbiased."""
    bias: Bias | None = None
    about: Data | None = None
    """What a witness says of the way to the bias. A bias without this has not been confirmed."""

    def of_function(self, runs: Runs, seed: int) -> "_Probe":
        """The job that checks a random run, in the function's process."""
        dice = Scratch(seed)
        draws = LazyDraws(runs, [], choose=lambda fork: at_random(dice, fork.shares()))
        run = runs.run(draws, record=True)
        if isinstance(run, Response) and draws.forks and not draws.misused_seed():
            self.along(FunctionRun(runs, draws.forks, merging=False), run)
        return self

    def along(self, stepped: SteppedRun, run: Response) -> None:
        """Check the run's steps, up to the first that is biased or cannot be followed."""
        self.run = run
        if not run.trail:
            return
        wanted = range(min(len(run.trail.points), self.most))
        before: Any = np.array(list(map(fraction, self.x)))
        own, is_revealed = Way(stepped), True
        with suppress(Unfollowable):
            # One run marks all the points that are wanted.
            stepped.point(len(wanted) - 1)
            for number in wanted:
                step = _step(own, number, deep=stepped.knows_steps)
                self.bias = self._bias(before, step.ways, number)
                if self.bias and not stepped.knows_steps:
                    step = _step(own, number, deep=True)
                    self.bias = self._bias(before, step.ways, number)
                if self.bias:
                    if is_revealed:
                        self.about = stepped.confirmation(step, number, self._doubt(self.bias, before, step.ways))
                    return
                own, *others = step.ways
                before = stepped.point(number)
                # A program's coin belongs to the first point that it changes, so that point reveals it.
                if stepped.knows_steps and any(np.all(way.run.point(number) == before) for way in others):
                    is_revealed = False
                self.steps += bool(others)

    def _bias(self, before: Any, ways: Sequence[Way], number: int) -> Bias | None:
        """The entry that the step moves the most on average, if that is more than is allowed."""
        means, mass = defaultdict[int, Q](Q), total(way.chance for way in ways)
        for way in ways:
            for entry, shift in _shifts(before, way, number).items():
                means[entry] += shift * way.chance / mass
        off = [Bias(number, entry, mean) for entry, mean in sorted(means.items()) if abs(mean) > self.allowed[entry]]
        return max(off, key=lambda bias: abs(bias.mean), default=None)

    def _doubt(self, bias: Bias, before: Any, ways: Sequence[Way]) -> Q:
        """A chance so small that the step would still be biased if this much went from some of its ways to others."""
        longest = max(abs(_shifts(before, way, bias.point).get(bias.entry, ZERO)) for way in ways)
        return (abs(bias.mean) - self.allowed[bias.entry]) / (2 * longest)


def _shifts(before: Any, way: Way, number: int) -> dict[int, Q]:
    """What a way adds to each entry, from the point `before` to its point of this number."""
    point = way.run.point(number)
    if point is None:
        raise Unfollowable(NOT_REPEATED)
    moved = np.flatnonzero(point != before).tolist()
    return {e: Q(*point.item(e).as_integer_ratio()) - Q(*before.item(e).as_integer_ratio()) for e in moved}


def _step(own: Way, number: int, deep: bool) -> StepWays:
    """The step to this point. Unless `deep`, a way that leaves the run's `own` is taken to meet no further fork in it.

    That spares a program half its runs. Its slivers are left out too, since a crash on one would fail it.
    """
    step = StepWays(own, number - 1, MAX_WAYS, ZERO if own.run.knows_steps else SLIVER)
    for place, way in enumerate(step.ways):
        if deep or not place:
            step.ways[place] = step.followed(way, number)
    return step


def step_verdicts(subject: Function | Program, case: Case, most: int) -> tuple[list[Verdict], int]:
    """The verdicts on the `most` first steps of one run, and how many of them were unbiased. Raises `Finding`."""
    probe = _Probe(case.prepared.fractional, [case.tolerance + each for each in case.invariants.allowances()], most)
    found: list[Verdict] = []

    def judge(script: CoinScript, outcome: Outcome) -> None:
        """A program's runs are whole ones, so their outcomes count too."""
        if not found and all(side >= LIKELY for side in script.sides()):
            found.extend(breaches(case, key_of(outcome), {"outcome": key_of(outcome), "coins": script.shown()}))

    if isinstance(subject, Function):
        try:
            done = subject.patched(guarded, case.question, MAX_WAYS, probe.of_function, case.seed)
            if isinstance(done, _Probe):
                probe = done
        except (Lost, ExactRoundError):
            subject.discard_patched()
    else:
        with suppress(Unfollowable):
            runner = ScriptRunner(subject, case.question, case.seed)
            first = ProgramRun(runner, CoinScript(), merging=False, tell=judge)
            probe.along(first, first.whole().run)
    witness = case.invariants.biased_step(probe.run, probe.bias) if probe.run and probe.bias else None
    if witness and probe.about:
        found += verdicts([verdict(*LINES[UNBIASED], [witness | probe.about])], Standing.BROKEN)
    elif witness:
        found.append(unjudged(UNBIASED, f"on {case.name} its points do not show which draws decide a step"))
    elif probe.steps:
        found += verdicts([verdict(*LINES[UNBIASED], [])], Standing.SAMPLED)
    return found, probe.steps
