"""Find a biased step on an instance that has too many paths to follow.

It takes one run at random, and follows every branch of a few of that run's steps, each only as far as its next point.
That gives the step's mean given the draws so far. The invariant speaks of its mean given the points so far, so a bias
is reported only once the points are seen to reveal every earlier draw.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate
from typing import Any

from exact_round.errors import ExactRoundError
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.oracle.case import Case
from exact_round.oracle.exact.draws import Draws, Unfollowable, Weights
from exact_round.oracle.exact.enumeration import shown_draws
from exact_round.oracle.exact.paths import Choice, Limits, Path, advance
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.replays import Ranges, ScriptedDraws, middle
from exact_round.oracle.exact.runs import Runs
from exact_round.oracle.iterations.wording import LINES, UNBIASED
from exact_round.oracle.subject.answers import Changed, Recorder, Response
from exact_round.oracle.subject.calls import Caller
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Lost
from exact_round.oracle.subject.question import Question
from exact_round.rational import ONE, ZERO, Q, fraction, rational, total

LEAST_STEPS, MOST_STEPS = 3, 16
MAX_BRANCHES = 32
CONFIRM_SECONDS = 20


@dataclass(frozen=True)
class Request:
    """A step is biased if its mean moves an entry by more than is `allowed` to it."""

    x: Sequence[Fraction]
    allowed: Sequence[Fraction]
    seed: int
    seconds: float


@dataclass(frozen=True)
class Bias:
    """The step to the run's point number `point`, from 0, moves this entry by `mean` on average."""

    point: int
    entry: int
    mean: Fraction
    draws: list[object]


@dataclass(frozen=True)
class Probed:
    """A run, some of whose steps were followed along every branch."""

    run: Response
    bias: Bias | None = None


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
        caller.prepare(question.takes)
        self._function, self._request = caller.function, request
        self._on_point: Callable[[Any], None] = lambda point: None
        twin = copy(caller)
        twin.function = self._call
        self._runs, self._limits = Runs(twin, question), Limits(MAX_BRANCHES, 100 + 20 * question.size, False)
        self._forks: list[Choice] = []
        self._depths = [0]
        """How many forks the run had passed at its start, and at each point."""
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
        path.dice, self._on_point = Scratch(self._request.seed), lambda point: self._depths.append(path.depth)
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

    def branches(self, number: int) -> list[_Branch]:
        """Every way from the point before this one; or none, if one of them cannot be followed."""
        depth, found = self._depths[number], list[_Branch]()
        tail: list[Choice] = []
        while not found or advance(tail):
            path = Path(self._runs.streams, forks := [*map(replace, self._forks[:depth]), *tail], self._limits)
            changed = self._point(path, number)
            if changed is None or path.depth < len(forks) or len(found) == MAX_BRANCHES:
                return []
            found.append(_Branch(changed, path))
            tail = forks[depth:]
        return found

    def bias(self, number: int, branches: Sequence[_Branch]) -> Bias | None:
        """The entry that this step moves the most on average, if that is more than is allowed."""
        x, mass = self._request.x, total(branch.path.probability for branch in branches)
        last = {entry: Q(*value.as_integer_ratio()) for point in self.points[:number] for entry, value in point}
        means = {} if number else {entry: -rational(value) for entry, value in enumerate(x)}
        for branch in branches:
            for entry, value in branch.changed:
                shift = Q(*value.as_integer_ratio()) - last.get(entry, ZERO)
                means[entry] = means.get(entry, ZERO) + shift * branch.path.probability / mass
        off = [entry for entry, mean in means.items() if abs(mean) > rational(self._request.allowed[entry])]
        if not off:
            return None
        entry = max(off, key=lambda each: abs(means[each]))
        return Bias(number, entry, fraction(means[entry]), shown_draws(Ranges(branches[0].path.steps).script(middle)))

    def first_bias(self, suspect: int) -> Bias | None:
        """The first biased step up to this one, if the points reveal the draws, and ordinary numbers bear it out."""
        deadline = time.monotonic() + CONFIRM_SECONDS
        for number in range(suspect + 1):
            if time.monotonic() > deadline or not (branches := self.branches(number)):
                return None
            if found := self.bias(number, branches):
                whole = self._is_real(len(self.points) - 1, _Branch(self.points[-1], self._path))
                return found if whole and all(self._is_real(number, branch) for branch in branches) else None
            if sum(branch.changed == self.points[number] for branch in branches) != 1:
                return None
        return None

    def _is_real(self, number: int, branch: _Branch) -> bool:
        draws = ScriptedDraws(self._runs.streams, Ranges(branch.path.steps).script(middle))
        return self._point(draws, number) == branch.changed


def _spread(count: int) -> Iterator[int]:
    """Numbers below `count`, in an order whose every start is spread evenly.

    >>> list(_spread(9))
    [0, 8, 4, 2, 6, 1, 3, 5, 7]
    """
    shares = [(0, 1), (1, 1), *((top, 2**power) for power in range(1, 5) for top in range(1, 2**power, 2))]
    return iter(dict.fromkeys((count - 1) * top // bottom for top, bottom in shares) if count > 0 else ())


def _probe(caller: Caller, question: Question, request: Request) -> Probed | None:
    """The job, in the sampler's process. None if no step could be followed.

    A run's last step is left out, as it may be biased by design.
    """
    prober, found = _Prober(caller, question, request), None
    with suppress(Unfollowable):
        run, deadline = prober.start(), time.monotonic() + request.seconds
        for tried, number in enumerate(_spread(len(prober.points) - 1)):
            if not run or tried == MOST_STEPS or (tried >= LEAST_STEPS and time.monotonic() > deadline):
                break
            if branches := prober.branches(number):
                if prober.bias(number, branches):
                    return Probed(run, bias) if (bias := prober.first_bias(number)) else None
                found = Probed(run)
    return found


def judge_steps(subject: Function, case: Case, seconds: float) -> list[Guarantee]:
    """The verdict on some steps of one run, or none if they cannot be followed."""
    allowed = [fraction(case.tolerance + each) for each in case.invariants.allowances()]
    request = Request(list(map(fraction, case.plan.fractional)), allowed, case.seed, seconds)
    try:
        found: Probed | None = subject.patched(_probe, case.question, request)
    except (Lost, ExactRoundError):
        subject.discard_patched()
        return []
    if not found or not (bias := found.bias):
        return [verdict(*LINES[UNBIASED], [])] if found else []
    witnesses = case.invariants.biased_step(found.run, bias.point, bias.entry, rational(bias.mean))
    return [verdict(*LINES[UNBIASED], [each | {"draws": bias.draws} for each in witnesses])]
