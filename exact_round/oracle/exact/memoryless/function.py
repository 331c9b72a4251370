"""Find the states of a function. The jobs run in its patched process.

A run reaches its state on ordinary numbers, which is quick and confirms the way there. Only then are its draws lazy.
"""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from exact_round.errors import ExactRoundError, InputError
from exact_round.model.fields import Data
from exact_round.oracle.exact import enumeration
from exact_round.oracle.exact.coins import SLIVER
from exact_round.oracle.exact.draws import NOT_REPEATED, Streams, Unfollowable, Weights
from exact_round.oracle.exact.memoryless.chain import MANY_WAYS, MAX_WAYS, Chain, Point, Reader, Remembers, Visit, Way
from exact_round.oracle.exact.paths import Choice, Limits, Path, Step, index_request
from exact_round.oracle.exact.program_steps import LIKELY
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.replays import Ranges, middle
from exact_round.oracle.exact.runs import Runs
from exact_round.oracle.exact.uniforms import Uniform
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Lost
from exact_round.oracle.subject.question import Question
from exact_round.rational import ONE, ZERO, Q

TOURS = 150
_REUSES = "it does not repeat a step when the earlier draws are replayed, as when one draw decides several steps"

Fixed: TypeAlias = dict[int, Step]
"""Ordinary numbers for some of a run's draws, by their places."""
Histories: TypeAlias = list[tuple[int, Fixed]]
"""Each is an earlier one, by its number, and the draws that a further step has fixed. The first is empty."""


def _shares(weights: Weights) -> list[Q]:
    if isinstance(weights, int):
        return [Q(1, weights)] * weights
    whole = sum(weights, ZERO)
    return [weight / whole for weight in weights]


def _likeliest(shares: Sequence[Q]) -> int:
    return shares.index(max(shares))


def _fixed(histories: Histories, number: int) -> Fixed:
    fixed: Fixed = {}
    while number:
        number, more = histories[number]
        fixed |= more
    return fixed


class _Resumed(Path):
    """A path whose `fixed` draws are ordinary numbers. At a new fork, `choose` takes a branch by the shares."""

    def __init__(self, streams: Streams, forks: list[Choice], limits: Limits, fixed: Fixed) -> None:
        super().__init__(streams, forks, limits)
        self.choose: Callable[[Sequence[Q]], int] = _likeliest
        self._fixed, self._lazy = fixed, list[int]()
        self._weights: Weights = 1

    def fork(self, weights: Weights) -> int:
        self._weights = weights
        return super().fork(weights)

    def first_branch(self, size: int) -> int:
        return self.choose(_shares(self._weights))

    def _given(self, request: object) -> Any:
        step = self._fixed.get(len(self.steps))
        if step is None:
            self._lazy.append(len(self.steps))
            return None
        if step[0] != request:
            self.lose(NOT_REPEATED)
        self.steps.append(step)
        return step[1]

    def uniform(self) -> Any:
        given = self._given(None)
        return super().uniform() if given is None else given

    def integer(self, count: int, value: Callable[[int], Any] | None = None) -> Any:
        if (given := self._given(count)) is None:
            return super().integer(count, value)
        return value(given) if value else given

    def index(self, weights: Weights) -> int:
        given = self._given(index_request(weights))
        return super().index(weights) if given is None else int(given)

    def newly_fixed(self) -> Fixed:
        """Ordinary numbers for the draws that the code has looked at since the last call. The others stay lazy."""
        used = [place for place in self._lazy if _is_used(*self.steps[place])]
        self._lazy = [place for place in self._lazy if place not in used]
        return dict(zip(used, Ranges([self.steps[place] for place in used]).script(middle), strict=True))


def _is_used(request: Any, given: Any) -> bool:
    if type(given) is not Uniform:
        return True
    return len(given.cell.members) > 1 or bool(given.cell.high - given.cell.low < (request or 1))


class _Enough(BaseException):
    """Ends a run that has no more to show."""


class _Branch(NamedTuple):
    """A path that is still to be run: from a visit, by the first forks of its next step."""

    visit: Visit
    history: int
    forks: list[Choice]


class _Search:
    """Runs one waiting branch after another. Each run goes on for as long as the chain wants its history."""

    _path: _Resumed
    _forks: list[Choice]
    _history: int

    def __init__(self, caller: Caller, question: Question, chain: Chain, limits: Limits) -> None:
        caller.prepare(question)
        self._function, self._chain, self._limits, self._reader = caller.function, chain, limits, Reader(question)
        self.histories: Histories = [(0, {})]
        self._waiting = deque([_Branch(chain.start, 0, [])])
        self.left_out: list[tuple[int, list[Choice]]] = []
        """The history and the forks of each branch that is too unlikely for the states, yet no rounding error."""
        self._visit: Visit | None = None
        self._error: BaseException | None = None
        self._seen = self._resumed_at = 0
        twin = copy(caller)
        twin.function = self._call
        self.runs = Runs(twin, question)

    def _call(self, *given: Any, watch: object, **named: Any) -> Any:
        with suppress(_Enough):
            return self._function(*given, watch=self._watch, **named)
        return ()

    def _watch(self, given: Any) -> None:
        """An error of ours is kept, as it would pass for the code's own crash."""
        self._seen += 1
        if self._seen < self._resumed_at or not self._visit:
            return
        try:
            self._arrive(self._reader.point(given))
        except (Exception, Unfollowable) as error:
            self._visit, self._error = None, error
        if not self._visit:
            raise _Enough

    def _arrive(self, point: Point) -> None:
        visit, path = self._visit, self._path
        if visit and self._seen == self._resumed_at:
            if path.depth or point is None or (point != visit.point).any():
                raise Remembers(_REUSES)
        elif visit and (move := self._chain.move(visit, point)):
            if path.depth < len(self._forks):
                raise Remembers(_REUSES)
            self._leave_branches(visit)
            self.histories.append((self._history, path.newly_fixed()))
            self._history, self._step_start, self._given_forks = len(self.histories) - 1, path.depth, 0
            way = Way(path.probability, path.probability, self._history, self._seen - 1)
            self._visit, path.probability = self._chain.add(visit, move, way, point), ONE

    def _leave_branches(self, visit: Visit) -> None:
        """Each other branch of the step's new forks waits for a run of its own."""
        forks, chance = self._forks[self._step_start :], ONE
        for place, fork in enumerate(forks):
            shares = _shares(fork.weights)
            if place >= self._given_forks:
                for branch, share in enumerate(shares):
                    if branch == fork.branch:
                        continue
                    turned = [*forks[:place], replace(fork, branch=branch)]
                    if self._chain.is_worth(chance * share):
                        self._waiting.append(_Branch(visit, self._history, turned))
                        visit.paths += 1
                    elif share >= SLIVER:
                        self.left_out.append((self._history, turned))
            chance *= shares[fork.branch]
        if visit.paths > MAX_WAYS:
            raise Unfollowable(MANY_WAYS)

    def search(self) -> Chain:
        """Raises `Finding`, `Remembers` or `Unfollowable`."""
        while self._waiting and not self._chain.stray:
            visit, self._history, self._forks = self._waiting.popleft()
            self._visit, self._seen, self._resumed_at = visit, 0, visit.points
            self._step_start, self._given_forks = 0, len(self._forks)
            fixed = _fixed(self.histories, self._history)
            self._path = path = _Resumed(self.runs.streams, self._forks, self._limits, fixed)
            answer = self.runs.run(path)
            if answer == NOT_REPEATED:
                raise Remembers(_REUSES)
            if self._error and not isinstance(self._error, InputError):
                raise self._error
            if isinstance(answer, Loss):
                raise Unfollowable(answer)
            if self._error or (self._visit and isinstance(answer, Finding)):
                raise _Failed(fixed | path.newly_fixed())
            if self._visit:
                for point in (np.array(answer, dtype=object), None):
                    self._seen += 1
                    self._arrive(point)
            if self._visit and not self._chain.stray:
                raise Remembers(_REUSES)
        return self._chain


class _Failed(Exception):
    """A run on these draws gave no outcome."""

    def __init__(self, fixed: Fixed) -> None:
        self.fixed = fixed


def _whole(runs: Runs, path: _Resumed) -> tuple[Response, Q, Data]:
    """A whole path that ordinary numbers confirm, with its probability. Raises `Finding` or `Unfollowable`."""
    found = enumeration.confirmed(runs, path)
    if found.findings:
        del found.findings[0][0].witness["probability"]
        raise found.findings[0][0]
    if not found.watched or path.constant:
        raise Unfollowable(Loss("one of its paths has a constant seed, or no points, or no ordinary numbers take it"))
    run, _, about = found.watched[0]
    return replace(run, floats=found.floats or path.floats), path.probability, about


def _tours(caller: Caller, question: Question, limits: Limits, seed: int) -> list[tuple[Response, Q]] | Loss:
    """Every third takes the branches of a fork alike, and so meets what a real run seldom would."""
    runs, dice = Runs(caller, question), Scratch(seed)

    def tour(number: int) -> tuple[Response, Q]:
        def choose(shares: Sequence[Q]) -> int:
            weights = [float(share if number % 3 else share >= LIKELY) for share in shares]
            return int(dice.choices(range(len(shares)), weights)[0])

        path = _Resumed(runs.streams, [], limits, {})
        path.choose = choose
        return _whole(runs, path)[:2]

    return enumeration.guarded(runs, lambda: [tour(number) for number in range(TOURS)])


def _run(caller: Caller, question: Question, limits: Limits, fixed: Fixed) -> tuple[Response, Q, Data] | Loss:
    runs = Runs(caller, question)
    return enumeration.guarded(runs, lambda: _whole(runs, _Resumed(runs.streams, [], limits, fixed)))


def _states(
    caller: Caller, question: Question, limits: Limits, chain: Chain
) -> tuple[Chain, Histories] | Loss | Remembers:
    search = _Search(caller, question, chain, limits)
    try:
        found = enumeration.guarded(search.runs, search.search)
    except Remembers as error:
        return error
    except _Failed as failed:
        _run(caller, question, limits, failed.fixed)
        return Loss("it fails on a path that is followed, but not on the same draws as ordinary numbers")
    if isinstance(found, Loss):
        return found
    runs = Runs(caller, question)
    for history, forks in search.left_out:
        path = _Resumed(runs.streams, forks, limits, fixed := _fixed(search.histories, history))
        if isinstance(runs.run(path), Finding):
            # This raises the finding if ordinary numbers confirm it.
            _run(caller, question, limits, fixed | path.newly_fixed())
    return found, search.histories


class FunctionWalk:
    """Each method raises `Finding` or `Unfollowable`."""

    def __init__(self, subject: Function, question: Question, seed: int) -> None:
        self._subject, self._question, self._seed = subject, question, seed
        self._limits = Limits(MAX_WAYS, 100 + 20 * question.size, eager=False)
        self._histories: Histories = []
        self.tours: list[tuple[Response, Q]] = []

    def take_tours(self) -> None:
        """Whole runs at random. Lazy integers spare paths, but some code needs true ones."""
        try:
            self.tours = self._job(_tours, self._seed)
        except Unfollowable:
            self._limits = replace(self._limits, eager=True)
            self.tours = self._job(_tours, self._seed)

    def search(self, chain: Chain) -> Chain:
        """A copy of the chain, with all its states. Raises `Remembers` too."""
        found: tuple[Chain, Histories] = self._job(_states, chain)
        chain, self._histories = found
        return chain

    def run(self, history: int) -> tuple[Response, Data]:
        """A whole run that starts with this history, and how a witness says to repeat it."""
        run, _, about = self._job(_run, _fixed(self._histories, history))
        return run, about

    def _job(self, job: Callable[..., Any], argument: object) -> Any:
        try:
            found = self._subject.patched(job, self._question, self._limits, argument)
        except Lost as lost:
            raise ExactRoundError(f"no verdict: while its states were followed, {lost}") from None
        if isinstance(found, Loss):
            raise Unfollowable(found)
        if isinstance(found, Remembers):
            raise found
        return found
