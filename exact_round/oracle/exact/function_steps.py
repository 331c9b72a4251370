"""Find a biased step of a function, on an instance that has too many paths to follow.

It takes one run at random, and follows every branch of each of that run's steps, only as far as the next point. That
gives the step's mean given the draws so far. The invariant speaks of its mean given the points so far, so a bias is
reported only if the points have revealed every earlier draw.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

from exact_round.errors import ExactRoundError
from exact_round.oracle.exact.draws import Draws, Unfollowable, Weights
from exact_round.oracle.exact.enumeration import shown_draws
from exact_round.oracle.exact.paths import Choice, Limits, Path, advance
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.replays import Ranges, ScriptedDraws, middle
from exact_round.oracle.exact.runs import Runs
from exact_round.oracle.exact.step_means import MAX_BRANCHES, Probed, Request, StepMeans
from exact_round.oracle.subject.answers import Changed, Recorder, Response
from exact_round.oracle.subject.calls import Caller
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Lost
from exact_round.oracle.subject.question import Question
from exact_round.rational import ONE, Q


@dataclass(frozen=True)
class _Branch:
    changed: Changed
    path: Path


class _Enough(BaseException):
    """Ends a run at the point that is wanted."""


class _Likely(Path):
    """A path that takes each fork as a real generator would."""

    dice: Scratch
    _weights: Weights = 1

    def fork(self, weights: Weights) -> int:
        self._weights = weights
        return super().fork(weights)

    def first_branch(self, size: int) -> int:
        sums = list(accumulate([ONE] * size if isinstance(self._weights, int) else self._weights))
        mark = sums[-1] * Q(self.dice.getrandbits(53), 2**53)
        return sum(bool(each <= mark) for each in sums)


class _Prober:
    """One run, and the branches of its steps."""

    def __init__(self, caller: Caller, question: Question, request: Request) -> None:
        caller.prepare(question)
        self._function, self._request = caller.function, request
        self._on_point: Callable[[Any], None] = lambda point: None
        twin = copy(caller)
        twin.function = self._call
        self._runs, self._limits = Runs(twin, question), Limits(MAX_BRANCHES, 100 + 20 * question.size, False)
        self._forks: list[Choice] = []
        self._marks = [(0, ONE)]
        """How many forks the run had passed at its start and at each point, and with what probability."""
        self._path = _Likely(self._runs.streams, self._forks, self._limits)
        self.points: Sequence[Changed] = ()

    def _call(self, *given: Any, watch: Callable[[Any], None], **named: Any) -> Any:
        def both(point: Any) -> None:
            watch(point)
            self._on_point(point)

        return self._function(*given, watch=both, **named)

    def start(self) -> Response | None:
        """The run, if it can be followed."""
        path = self._path
        path.dice = Scratch(self._request.seed)
        self._on_point = lambda point: self._marks.append((path.depth, path.probability))
        if not isinstance(self._runs.run(path, record=True), tuple):
            return None
        path.check()
        run = self._runs.last
        self.points = run.trail.points if run and run.trail and path.depth else ()
        return run

    def _point(self, draws: Draws, number: int) -> Changed | None:
        """This point on these draws, if the points before it are the run's."""
        recorder, seen = Recorder(self._runs.question), iter(range(number))

        def on_point(point: Any) -> None:
            recorder(point)
            if next(seen, None) is None:
                raise _Enough

        self._on_point = on_point
        self._runs.run(draws)
        points = trail.points if not draws.loss and (trail := recorder.trail()) else ()
        return points[number] if len(points) == number + 1 and points[:number] == self.points[:number] else None

    def branches(self, number: int, spare: bool) -> list[_Branch]:
        """Every way from the point before this one; or none, if one of them cannot be followed.

        With `spare`, the run's own way is not run again, and has the whole run as its path.
        """
        depth, found = self._marks[number][0], list[_Branch]()
        own = self._forks[depth : self._marks[number + 1][0]]
        tail = [replace(fork, branch=0) for fork in own[:1]]
        while not found or advance(tail):
            if spare and tail == own:
                found.append(_Branch(self.points[number], self._path))
                continue
            path = Path(self._runs.streams, forks := [*map(replace, self._forks[:depth]), *tail], self._limits)
            changed = self._point(path, number)
            if changed is None or path.depth < len(forks) or len(found) == MAX_BRANCHES:
                return []
            found.append(_Branch(changed, path))
            tail = forks[depth:]
        return found

    def probed(self, run: Response) -> Probed:
        """The run's steps, up to the first that is biased or cannot be followed."""
        means, revealed = StepMeans(self._request), True
        for number, point in enumerate(self.points[: self._request.most]):
            if not (branches := self.branches(number, spare=True)):
                break
            own = self._marks[number + 1][1]
            ways = [(each.changed, own if each.path is self._path else each.path.probability) for each in branches]
            if bias := means.bias(ways):
                branches = self.branches(number, spare=False) if revealed else []
                whole = self._is_real(len(self.points) - 1, _Branch(self.points[-1], self._path))
                if not (branches and whole and all(self._is_real(number, branch) for branch in branches)):
                    return Probed(run, means.steps, bias)
                draws = shown_draws(Ranges(branches[0].path.steps).script(middle))
                return Probed(run, means.steps, bias, {"draws": draws})
            revealed &= sum(branch.changed == point for branch in branches) == 1
            means.go_to(point)
        return Probed(run, means.steps)

    def _is_real(self, number: int, branch: _Branch) -> bool:
        draws = ScriptedDraws(self._runs.streams, Ranges(branch.path.steps).script(middle))
        return self._point(draws, number) == branch.changed


def _probe(caller: Caller, question: Question, request: Request) -> Probed | None:
    """The job, in the sampler's process."""
    prober = _Prober(caller, question, request)
    with suppress(Unfollowable):
        if run := prober.start():
            return prober.probed(run)
    return None


def probe(subject: Function, question: Question, request: Request) -> Probed | None:
    """None if no run can be followed."""
    try:
        found: Probed | None = subject.patched(_probe, question, request)
    except (Lost, ExactRoundError):
        subject.discard_patched()
        return None
    return found
