"""Find a biased step, on an instance that has too many paths to follow.

Every way of each step of one run is followed, only as far as the next point. That gives the step's mean given the
draws so far. The invariant speaks of its mean given the points so far, so a bias is reported only if the points have
revealed every earlier draw. A function's run is a random one, and a program's takes each coin's likelier side.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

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


class Bias(NamedTuple):
    """The step to a run's point of this number moves the entry by `mean` on average."""

    point: int
    entry: int
    mean: Q


@dataclass
class _Probe:
    """Checks the `most` first steps of a run from x. One is biased if its mean moves an entry by more than `allowed`.

    `steps` counts the unbiased ones that can go several ways. A `bias` is established only if it has an `about`.
    """

    x: Sequence[Q]
    allowed: Sequence[Q]
    most: int
    run: Response | None = None
    steps: int = 0
    bias: Bias | None = None
    about: Data | None = None

    def of_function(self, runs: Runs, seed: int) -> "_Probe":
        dice = Scratch(seed)
        draws = LazyDraws(runs, [], choose=lambda fork: at_random(dice, fork.shares()))
        run = runs.run(draws, record=True)
        if isinstance(run, Response) and draws.forks and not draws.misused_seed():
            self.along(FunctionRun(runs, draws.forks, merging=False), run)
        return self

    def along(self, stepped: SteppedRun, run: Response) -> None:
        """Go up to the first step that is biased or cannot be followed."""
        self.run, points = run, len(run.trail.points) if run.trail else 0
        before: Any = np.array(list(map(fraction, self.x)))
        way, is_revealed = Way(stepped), True
        if not points:
            return
        with suppress(Unfollowable):
            # One run marks all the points that are wanted.
            stepped.point(min(points, self.most) - 1)
            for number in range(min(points, self.most)):
                step = _step(way, number, deep=stepped.knows_steps)
                if self._is_biased(before, step.ways, number):
                    step = _step(way, number, deep=True)
                    if self._is_biased(before, step.ways, number):
                        self.about = _confirmation(step, number, points) if is_revealed else None
                        return
                (way, *others), before = step.ways, stepped.point(number)
                # A program's coin belongs to the first point that it changes, so that point reveals it.
                if stepped.knows_steps and any(np.all(each.run.point(number) == before) for each in others):
                    is_revealed = False
                self.steps += bool(others)

    def _is_biased(self, before: Any, ways: Sequence[Way], number: int) -> bool:
        """The bias is that of the entry which the step moves the most on average."""
        means, mass = defaultdict[int, Q](Q), total(way.chance for way in ways)
        for way in ways:
            if (point := way.run.point(number)) is None:
                raise Unfollowable(NOT_REPEATED)
            for entry in np.flatnonzero(point != before).tolist():
                shift = Q(*point.item(entry).as_integer_ratio()) - Q(*before.item(entry).as_integer_ratio())
                means[entry] += shift * way.chance / mass
        off = [Bias(number, entry, mean) for entry, mean in sorted(means.items()) if abs(mean) > self.allowed[entry]]
        self.bias = max(off, key=lambda bias: abs(bias.mean), default=None)
        return bool(off)


def _step(own: Way, number: int, deep: bool) -> StepWays:
    """The step to this point. Unless `deep`, a way that leaves the run's `own` is taken to meet no further fork in it.

    That spares a program half its runs. Its slivers are left out too, since a crash on one would fail it.
    """
    step = StepWays(own, number - 1, MAX_WAYS, ZERO if own.run.knows_steps else SLIVER)
    for place, way in enumerate(step.ways):
        if deep or not place:
            step.ways[place] = step.followed(way, number)
    return step


def _confirmation(step: StepWays, number: int, points: int) -> Data:
    """The witness shows the whole run, so all its points are confirmed too."""
    own, *others = step.ways
    own.run.point(points - 1)
    for run, place, _ in others if own.run.knows_steps else ():
        run.confirmation(step, place, number)
    return own.run.confirmation(step, own.place, number)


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
            probe = done if isinstance(done, _Probe) else probe
        except (Lost, ExactRoundError):
            subject.discard_patched()
    else:
        with suppress(Unfollowable):
            first = ProgramRun(ScriptRunner(subject, case.question, case.seed), CoinScript(), False, judge)
            probe.along(first, first.whole().run)
    witness = case.invariants.biased_step(probe.run, *probe.bias) if probe.run and probe.bias else None
    if witness and not probe.about:
        found.append(unjudged(UNBIASED, f"on {case.name} its points do not show which draws decide a step"))
    elif witness or probe.steps:
        broken = [witness | probe.about] if witness and probe.about else []
        found += verdicts([verdict(*LINES[UNBIASED], broken)], Standing.SAMPLED)
    return found, probe.steps
