"""Find the states of a program. As in `program_steps`, a coin belongs to the first point that it changes.

Past its script a run takes the likelier side of every coin. So two histories that meet show their whole futures on
those sides, and if these agree, the second needs no run of its own.
"""

import random
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from exact_round.model.fields import Data
from exact_round.oracle.exact.coins import SLIVER, Script, answers
from exact_round.oracle.exact.draws import Unfollowable, is_from_floats
from exact_round.oracle.exact.memoryless.chain import (
    MANY_WAYS,
    MAX_WAYS,
    STRAY,
    Chain,
    Move,
    Point,
    Reader,
    State,
    Visit,
    Way,
    ending,
)
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.replies import ScriptedRun, malformed
from exact_round.rational import ONE, Q, total

TOURS, MOST_TOURS = 20, 150
_UNCLEAR = Loss("its points do not show which coins decide a step", "report each point before the next coin")


@dataclass
class _Run:
    path: Script
    answer: ScriptedRun
    ahead: dict[int, "_Run"] = field(default_factory=dict)
    """The run that turns over the first coin of the next step, which was made to see where a step ends."""

    def parting(self, other: "_Run") -> int | None:
        """The number of the first point in which they differ. The outcome is the last."""
        ours, theirs = ([*run.answer.points, run.answer.run.outcome] for run in (self, other))
        return next((n for n, pair in enumerate(zip(ours, theirs, strict=False)) if pair[0] != pair[1]), None)


class ProgramWalk:
    """Each method raises `Finding` or `Unfollowable`."""

    def __init__(self, subject: Program, question: Question, seed: int) -> None:
        self._subject, self._question, self._seed, self._reader = subject, question, seed, Reader(question)
        self.tours: list[tuple[Response, Q]] = []
        self._waiting = deque[tuple[Visit, _Run, int]]()
        self._futures: dict[State, tuple[Sequence[Q], Move | None]] = {}
        """From each state's first history: the chances of the coins that followed, and the move to its outcome."""

    def take_tours(self) -> None:
        """Whole runs at random."""
        dice = random.Random(self._seed)
        for _ in range(TOURS):
            run, place = self._run(Script()), 0
            while place < len(run.path.chances) <= 100 + 20 * self._question.size:
                chance = run.path.chances[place]
                if Q(dice.getrandbits(53), 2**53) < min(chance, 1 - chance):
                    run = self._run(run.path.turned(place))
                place += 1
            self._tour(run)

    def search(self, chain: Chain) -> Chain:
        """The same chain, with all its states."""
        self._waiting.append((chain.start, self._run(Script()), 0))
        while self._waiting and not chain.stray:
            self._step(chain, *self._waiting.popleft(), ONE)
        return chain

    def run(self, history: bytes) -> tuple[Response, Data]:
        """A whole run that starts with this history, and how a witness says to repeat it."""
        run = self._run(Script(tuple(map(bool, history))))
        return run.answer.with_trail(self._question), {"coins": run.path.shown()}

    def _tour(self, run: _Run) -> None:
        whole = run.answer.with_trail(self._question)
        floats = whole.floats or any(map(is_from_floats, run.path.chances))
        self.tours.append((replace(whole, floats=floats), run.path.probability()))

    def _run(self, script: Script) -> _Run:
        ((_, answer),) = answers(self._subject, self._question, self._seed, [script])
        if isinstance(answer, Finding):
            raise answer
        if isinstance(answer, Loss):
            raise Unfollowable(answer)
        return _Run(script.continued(answer.chances), answer)

    def _landing(self, chain: Chain, visit: Visit, run: _Run) -> tuple[int, Point, Move]:
        """The run's next point that has moved, and its number."""
        points = run.answer.points
        for number in range(visit.points, len(points) + 1):
            with malformed(""):
                point = self._reader.point(points[number] if number < len(points) else list(run.answer.run.outcome))
            if move := chain.move(visit, point):
                return number, point, move
        return len(points) + 1, None, ending(visit)

    def _step(self, chain: Chain, visit: Visit, run: _Run, place: int, chance: Q) -> None:
        """Count this run's path of the visit's step, and each that leaves it at a coin from `place` on."""
        number, point, move = self._landing(chain, visit, run)
        chances, future, rest = run.path.chances, self._futures.get(move.later), None
        if point is not None and move != STRAY:
            rest = chain.move(Visit(move.later, point, number, False), np.array(run.answer.run.outcome, dtype=object))
        while not (agrees := _agree(future, chances[place:], rest, chain.near)) and place < len(chances):
            side = min(chances[place], 1 - chances[place])
            if chain.is_worth(chance * side):
                other = run.ahead.pop(place, None) or self._run(run.path.turned(place))
                parting = run.parting(other)
                if parting is not None and parting > number:
                    run.ahead[place] = other
                    break
                visit.paths += 1
                if visit.paths > MAX_WAYS or (parting is not None and parting < visit.points):
                    raise Unfollowable(MANY_WAYS if visit.paths > MAX_WAYS else _UNCLEAR)
                self._step(chain, visit, other, place + 1, chance * side)
            elif side >= SLIVER:
                # It is left out of the states, but a crash on it counts.
                self._run(run.path.turned(place))
            chance, place = chance * (1 - side), place + 1
        way = Way(chance, chance, bytes(run.path.answers[:place]), number)
        if later := chain.add(visit, move, way, point, goes_on=not agrees):
            self._waiting.append((later, run, place))
            if later.is_first:
                self._futures[later.state] = chances[place:], rest
            elif len(self.tours) < MOST_TOURS:
                self._tour(run)


def _agree(future: tuple[Sequence[Q], Move | None] | None, chances: Sequence[Q], rest: Move | None, near: Q) -> bool:
    if not future or future[1] != rest or len(future[0]) != len(chances):
        return False
    return future[0] == chances or total(abs(a - b) for a, b in zip(future[0], chances, strict=True)) <= near
