"""A function's run, step by step, in its patched process. It is run only as far as its points are asked for.

For merging, a run reaches the start of its step on ordinary numbers, which is quick and confirms the way there. Only
then are its draws lazy. A draw that decides several steps then shows, since the run does not repeat itself.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple, cast

import numpy as np

from exact_round.model.fields import Data
from exact_round.oracle.exact.draws import NOT_REPEATED, SEED, DrawRecord, DrawScript, Unfollowable
from exact_round.oracle.exact.enumeration import FollowedPath
from exact_round.oracle.exact.paths import Branching, LazyDraws
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.replays import FAR, GRID, Ranges, shown_draws
from exact_round.oracle.exact.runs import Runs
from exact_round.oracle.exact.steps.ways import RunPoint, SteppedRun, StepWays
from exact_round.oracle.exact.uniforms import Variate
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Recorder, Response, WholeRun
from exact_round.oracle.subject.calls import Finding
from exact_round.rational import Q, floor

AHEAD = 3
"""A run that is wanted for further steps goes on for this many more points, which spares most of them a new run."""
_ENOUGH = Loss("it has reached the point that is wanted")


class _Mark(NamedTuple):
    """A point, the number of forks before it, and for merging, ordinary numbers that lead to it."""

    point: RunPoint = None
    depth: int = 0
    script: DrawScript = ()


_START = _Mark()


class FunctionRun(SteppedRun):
    """A run that takes ordinary numbers up to its `origin`, and then follows `forks`.

    `marks` has the points that are known so far, by number, and every new call must repeat them. A call goes on for
    `ahead` points beyond the one that is asked for.
    """

    knows_steps = True

    def __init__(
        self,
        runs: Runs,
        forks: list[Branching],
        merging: bool,
        marks: dict[int, _Mark] | None = None,
        origin: _Mark = _START,
        ahead: int = 0,
    ) -> None:
        self._runs, self._forks, self._merging, self._origin, self._ahead = runs, forks, merging, origin, ahead
        self._marks = marks or {-1: _START}

    def point(self, number: int) -> RunPoint:
        if number not in self._marks:
            self._run(number + self._ahead)
            self._ahead = 2 * self._ahead + 1
        if number not in self._marks:
            raise Unfollowable(NOT_REPEATED)
        return self._marks[number].point

    def fork(self, step: StepWays, place: int, number: int) -> Branching | None:
        self.point(number)
        if place > self._marks[number].depth:
            raise Unfollowable(NOT_REPEATED)
        return self._forks[place] if place < self._marks[number].depth else None

    def turned(self, step: StepWays, place: int, branch: int) -> "FunctionRun":
        forks = [*self._forks[:place], Branching(self._forks[place].odds, branch)]
        if not self._merging:
            earlier = {number: self._marks[number] for number in range(-1, step.start + 1)}
            return FunctionRun(self._runs, forks, merging=False, marks=earlier)
        start, ahead = self._marks[step.start], AHEAD if step.goes_on else 0
        return FunctionRun(self._runs, forks, merging=True, marks={step.start: start}, origin=start, ahead=ahead)

    def history(self, place: int, number: int) -> DrawScript:
        return self._marks[number].script

    def confirmation(self, step: StepWays, number: int, doubt: Q) -> Data:
        """Ordinary numbers must take each way, near both ends of their ranges, and must repeat this whole run.

        Short floats move a threshold, so the numbers keep as far from the ends as the doubt allows. It is shared out
        over both ends of each draw of each way, where a way is taken to have as many draws as the step has ways.
        """
        margin = max(floor(doubt * GRID / (2 * len(step.ways) ** 2)), FAR)
        for way in step.ways:
            run = cast(FunctionRun, way.run)
            ranges = Ranges(run._run(number).made)
            for script in ranges.at_ends(0, margin), ranges.at_ends(-1, margin), ranges.script():
                run._repeat(script, number)
        whole = Ranges(self._run(sys.maxsize).made).script()
        self._repeat(whole, max(number for number, mark in self._marks.items() if mark.point is not None))
        return {"draws": shown_draws(whole)}

    def _repeat(self, script: DrawScript, last: int) -> None:
        """Raises `Unfollowable` unless these ordinary numbers give the run's points, up to the `last`."""
        marks = {number: _Mark(mark.point) for number, mark in self._marks.items()}
        FunctionRun(self._runs, [], merging=False, marks=marks, origin=_Mark(script=script))._run(last)

    def survive(self) -> None:
        with suppress(Unfollowable):
            self._run(sys.maxsize)

    def _run(self, last: int) -> LazyDraws:
        """Call the function, and mark its points up to the `last`."""
        draws = LazyDraws(self._runs, self._forks, self._origin.script, _likeliest)
        draws.depth = self._origin.depth
        read = Recorder(self._runs.question).read
        first, numbers = min(self._marks), count()

        def mark(number: int, point: RunPoint) -> None:
            known = self._marks.get(number)
            if not known:
                self._marks[number] = _Mark(point, draws.depth, _fixed(draws) if self._merging else ())
            elif known.depth != draws.depth or np.any(known.point != point):
                draws.lose(NOT_REPEATED)

        def on_point(given: Any) -> None:
            number = next(numbers)
            if first <= number <= last:
                mark(number, read(given))
                if number == last:
                    draws.lose(_ENOUGH)

        ending = self._runs.run(draws, on_point=on_point)
        if isinstance(ending, Response):
            if self._merging:
                mark(next(numbers), np.array(ending.outcome, dtype=object))
            mark(next(numbers), None)
        elif ending is not _ENOUGH:
            if isinstance(ending, Finding) and self._merging:
                # This raises the finding if ordinary numbers confirm it.
                whole_run(self._runs, _fixed(draws))
            cause = "it fails on a path that is followed, but not on the same draws as ordinary numbers"
            raise Unfollowable(ending if isinstance(ending, Loss) else Loss(cause))
        return draws


def _likeliest(fork: Branching) -> int:
    return 0 if isinstance(fork.odds, int) else fork.odds.index(max(fork.odds))


def _fixed(draws: LazyDraws) -> DrawScript:
    """Ordinary numbers for the draws that the code has looked at. The others stay open, and so do seeds."""
    script: list[DrawRecord | None] = list(draws.made)
    for place in draws.unscripted:
        script[place] = None
    used = [place for place in draws.unscripted if _is_used(draws.made[place])]
    for place, record in zip(used, Ranges([draws.made[place] for place in used]).script(), strict=True):
        script[place] = record
    return script


def _is_used(record: DrawRecord) -> bool:
    """Whether the code has compared the draw with another, or narrowed its range."""
    if type(record.value) is not Variate:
        return record.request != SEED
    cell = record.value.cell
    return len(cell.members) > 1 or cell.high - cell.low != (record.request.odds or 1)


def whole_run(runs: Runs, script: DrawScript, choose: Callable[[Branching], int] = _likeliest) -> WholeRun:
    """A path that ordinary numbers confirm. Raises its `Finding`, or `Unfollowable`."""
    leaf = FollowedPath(runs, LazyDraws(runs, [], script, choose)).confirmed(Scratch(0))
    if isinstance(leaf.ending, Finding) and leaf.is_real:
        raise leaf.ending
    if isinstance(leaf.ending, Finding) or not leaf.ending.trail or leaf.seed:
        raise Unfollowable(Loss("one of its paths has a constant seed, or no points, or no ordinary numbers take it"))
    return WholeRun(replace(leaf.ending, floats=leaf.floats), leaf.probability, leaf.about)
