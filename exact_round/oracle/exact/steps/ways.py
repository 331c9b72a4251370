"""Every way that one step can go. It is the same search for a function and for a program.

A run is seen as its forks and its points, each numbered from 0. A step leads from one point to a later one. To find
its ways, each fork between the two is turned to each other branch, and the new runs are searched in their turn.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from exact_round.model.fields import Data
from exact_round.oracle.exact.coins import SLIVER
from exact_round.oracle.exact.draws import Unfollowable
from exact_round.oracle.exact.paths import Branching
from exact_round.oracle.loss import Loss
from exact_round.rational import ONE, Q

LIKELY = Q(1, 10**6)
"""A branch that is at least this likely is no accident of rounding."""

RunPoint: TypeAlias = NDArray[Any] | None


class SteppedRun(ABC):
    """A run that can be turned at any fork. Each method may raise `Finding` or `Unfollowable`.

    A fork is known by its `place` and a point by its `number`. The point after the last is None. In a run that is made
    for `merging` states, the outcome counts as the last point.
    """

    knows_steps = False
    """Whether it can tell, with no further run, which forks come before a point."""

    @abstractmethod
    def point(self, number: int) -> RunPoint: ...

    @abstractmethod
    def fork(self, step: "StepWays", place: int, number: int) -> Branching | None:
        """The fork at this place, unless it comes after the point of this number."""

    @abstractmethod
    def turned(self, step: "StepWays", place: int, branch: int) -> "SteppedRun":
        """The run that leaves this one at a fork of the step."""

    @abstractmethod
    def history(self, place: int, number: int) -> object:
        """The script that repeats the run as far as this fork and this point."""

    @abstractmethod
    def confirmation(self, step: "StepWays", number: int, doubt: Q) -> Data:
        """Make sure of this run's step to the point of this number, and give what a witness says of the way there.

        The chances of the step's ways may be left in doubt by this much in all.
        """

    def survive(self) -> None:  # noqa: B027
        """Go on to the end, if it is not there yet, only to see whether it crashes."""


class Way(NamedTuple):
    """A run that has passed the forks before `place`, with this chance since its step began."""

    run: SteppedRun
    place: int = 0
    chance: Q = ONE


class StepWays:
    """The step that a run takes after its point number `start`. A way no likelier than `negligible` is left out.

    `ways` grows as each is followed. `goes_on` says that the runs are wanted for further steps too.
    """

    def __init__(self, way: Way, start: int, most: int, negligible: Q, goes_on: bool = False) -> None:
        self.ways = [Way(way.run, way.place)]
        self.start, self.negligible, self.goes_on, self._most = start, negligible, goes_on, most

    def followed(self, way: Way, number: int, end: int | None = None) -> Way:
        """Follow a way to the point of this number, and add to `ways` each branch that leaves it before there.

        `end` is the way's place at that point, if that is already known.
        """
        run, place, chance = way
        while place != end and (fork := run.fork(self, place, number)):
            shares = fork.shares()
            for branch, share in enumerate(shares):
                if branch == fork.branch:
                    continue
                if chance * share > self.negligible:
                    self.ways.append(Way(run.turned(self, place, branch), place + 1, chance * share))
                elif share >= SLIVER:
                    run.turned(self, place, branch).survive()
            if len(self.ways) > self._most:
                cause = f"one of its steps can go more than {self._most} ways"
                raise Unfollowable(Loss(cause, "report a point after each random choice"))
            place, chance = place + 1, chance * shares[fork.branch]
        return Way(run, place, chance)
