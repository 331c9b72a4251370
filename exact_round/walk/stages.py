"""Several walks in a row, as one process, so that the same drivers run and enumerate them."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from dataclasses import replace
from typing import Self, TypeAlias

from exact_round.rational import Number, Vector
from exact_round.walk.explanation import Explanation
from exact_round.walk.move import Move, Process

Stage: TypeAlias = Callable[[Sequence[Vector]], Process]
"""Starts a walk, given the points where the earlier stages ended."""


class Stages:
    """Its point is the points of the stages so far, one after another; or only the last, if `last_only`."""

    def __init__(self, stages: Sequence[Stage], last_only: bool = False) -> None:
        self.stages, self.last_only = stages, last_only
        self._ends: tuple[Vector, ...] = ()
        self._just_ended: tuple[Process, ...] = ()
        self._history = ""
        self._checks: Counter[str] = Counter()
        self._current = stages[0](())

    def offer(self) -> Move | None:
        while (move := self._current.offer()) is None:
            if self._is_last():
                return None
            self._ends += (self._current.point(),)
            self._just_ended += (self._current,)
            self._history += repr(self._ends[-1])
            self._checks = self._checks + Counter(self._current.checks())
            self._current = self.stages[len(self._ends)](self._ends)
        move.stage = len(self._ends)
        return move

    def explain(self) -> Explanation:
        earlier = tuple(action for stage in self._just_ended for action in stage.explain().actions)
        return replace(self._current.explain(), earlier=earlier)

    def take(self, up: bool) -> None:
        self._just_ended = ()
        self._current.take(up)

    def point(self, past: int | None = None) -> list[Number]:
        last = self._current.point(past if self._is_last() else None)
        return list(last) if self.last_only else [value for end in (*self._ends, last) for value in end]

    def checks(self) -> dict[str, int]:
        return dict(self._checks + Counter(self._current.checks()))

    def fork(self) -> Self:
        twin = copy(self)
        twin._current = self._current.fork()
        return twin

    def state(self) -> tuple[Hashable, int]:
        """A later stage may depend on all of an earlier one, so only the last stage has a past."""
        future, past = self._current.state()
        return ((self._history, future), past) if self._is_last() else ((self._history, future, past), 0)

    def remaining(self) -> int:
        return self._current.remaining()

    def _is_last(self) -> bool:
        return len(self._ends) + 1 == len(self.stages)
