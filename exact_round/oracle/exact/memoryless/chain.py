"""The states of someone else's walk. Histories that reach the same floating values share one, and are compared there.

The first history to reach a state goes on from it. Each later one is followed for one more step, in every way.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exact_round.oracle.exact.draws import Unfollowable
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Recorder, Response, Value
from exact_round.rational import ONE, ZERO, Q, approximate, ceil, floor, fraction, nearest_integer, total

NEAR = Q(1, 1000)
"""Values count as equal within this share of the tolerance, and a way that is less likely than that is left out."""
GRID = 2**64
"""With a tolerance, longer chances are rounded to multiples of 1/GRID, which keeps their sums short."""
MAX_WAYS = 256
MANY_WAYS = Loss(f"one of its steps can go more than {MAX_WAYS} ways", "report a point after each random choice")

State: TypeAlias = bytes
"""For each entry, the number of its value if it is floating, and otherwise 0."""
END: State = b""
Point: TypeAlias = NDArray[Any] | None
"""After a run's points comes its outcome, and then None."""


class Move(NamedTuple):
    """Where a step leads, and the entries that it settles at their ceilings."""

    later: State
    raised: tuple[int, ...] = ()


STRAY = Move(END, (-1,))
"""A step that moves a settled entry or passes a floor or a ceiling; or an end with an entry still floating."""


class Way(NamedTuple):
    """A move's chance, and the `least` of its paths'. `history` makes it, with a run's point of this number."""

    chance: Q
    least: Q
    history: Any
    point: int


@dataclass
class Visit:
    """A history that has reached a state, after this many points. `point` is the last, as the code gave it."""

    state: State
    point: NDArray[Any]
    points: int
    is_first: bool
    ways: dict[Move, Way] = field(default_factory=dict)
    paths: int = 1
    """How many paths its next step is known to have."""


class Remembers(Exception):
    """The code's next move depends on more than the floating values."""


class Reader(Recorder):
    """Reads single points."""

    def point(self, given: Any) -> NDArray[Any]:
        """A copy. Raises `InputError`."""
        point: NDArray[Any] = self._read(given)
        return point


class Chain:
    """It raises `Unfollowable` rather than hold more than the `most` states."""

    def __init__(self, x: Sequence[Q], tolerance: Q, most: int) -> None:
        self.tolerance, self.near, self._most = tolerance, tolerance * NEAR, most
        self._values, self._rising, self._numbers = [ZERO], [0], dict[Value, int]()
        point = np.array([fraction(value) for value in x], dtype=object)
        numbers = [self._number(value) for value in point]
        self.floors = [floor(self._values[number]) for number in numbers]
        state = np.array([n if self._values[n].q != 1 else 0 for n in numbers], dtype=np.int32).tobytes()
        self.start = Visit(state, point, 0, True)
        self.ways = {state: self.start.ways}
        self.stray: Way | None = None
        """A way that no state can follow. The search ends at it."""
        self.meetings = 0
        self.is_whole = True
        """False once a way has been left out."""
        self.errors: dict[State, Q] = {}
        """For each state, the chance by which its ways may differ from those of a history that was tried."""
        self._others: list[tuple[State, int, dict[Move, Way]]] = []
        self._widths = Counter[int]()

    def _number(self, value: Value) -> int:
        """A value stands for the whole number, or else the earlier value, that it is near."""
        if value not in self._numbers:
            exact = self.snapped(Q(*value.as_integer_ratio()))
            place = bisect_left(self._rising, exact - self.near, key=self._values.__getitem__)
            if place == len(self._rising) or self._values[self._rising[place]] > exact + self.near:
                self._rising.insert(place, len(self._values))
                self._values.append(exact)
            self._numbers[value] = self._rising[place]
        return self._numbers[value]

    def snapped(self, value: Q, terms: int = 1) -> Q:
        """A sum of this many values, made whole if it nearly is."""
        whole = nearest_integer(value)
        return Q(whole) if abs(value - whole) <= terms * self.near else value

    def is_worth(self, chance: Q) -> bool:
        """Whether a path of a step is likely enough to be followed. If not, it is left out."""
        self.is_whole &= not 0 < chance <= self.near
        return bool(chance > self.near)

    def move(self, visit: Visit, point: Point) -> Move | None:
        """The step to this point, or None if it has not moved."""
        if point is None:
            return ending(visit)
        numbers, raised = np.frombuffer(visit.state, np.int32).copy(), []
        for entry in (point != visit.point).nonzero()[0].tolist():
            number = self._number(point.item(entry))
            if number != self._number(visit.point.item(entry)):
                share = self._values[number] - self.floors[entry]
                if not numbers[entry] or not 0 <= share <= 1:
                    return STRAY
                numbers[entry] = 0 if share.q == 1 else number
                if share == 1:
                    raised.append(entry)
        later = numbers.tobytes()
        return None if later == visit.state else Move(later, tuple(raised))

    def add(self, visit: Visit, move: Move, way: Way, point: Point, goes_on: bool = True) -> Visit | None:
        """Count one path of a step. If its history is to be followed further, this gives the next visit."""
        if move == STRAY:
            self.stray = way
            return None
        known = visit.ways.get(move)
        both = known and known._replace(chance=known.chance + way.chance, least=min(known.least, way.least))
        visit.ways[move] = both or way
        if point is None or not visit.is_first:
            return None
        later = Visit(move.later, point, way.point + 1, move.later not in self.ways)
        if later.is_first:
            self._make_room(move.later)
            self.ways[move.later] = later.ways
            return later
        self.meetings += 1
        if not goes_on:
            return None
        self._others.append((move.later, later.points, later.ways))
        return later

    def _make_room(self, state: State) -> None:
        """Give up early too, if as many states as have this many floating entries, for each fewer, are too many."""
        left = int(np.count_nonzero(np.frombuffer(state, np.int32)))
        self._widths[left] += 1
        if max(len(self.ways), self._widths[left] * left) > self._most:
            cause = f"it has too many states to merge: by an estimate, more than {self._most:,}"
            raise Unfollowable(Loss(cause, "raise --max-paths, or test smaller instances", by_size=True))

    def close(self) -> None:
        """Compare the histories that have met, and make each state's chances sum to 1. Raises `Remembers`."""
        gaps: dict[State, Q] = {}
        for state, points, theirs in self._others:
            ours = self.ways[state]
            pairs = {move: [w[move].chance if move in w else ZERO for w in (ours, theirs)] for move in ours | theirs}
            gap = total(abs(one - other) for one, other in pairs.values())
            if gap > self.tolerance:
                move = max(pairs, key=lambda each: abs(pairs[each][0] - pairs[each][1]))
                chances = " and ".join(approximate(chance, 12) for chance in pairs[move])
                raise Remembers(
                    f"two histories reach the same floating values, one of them at its point {points}, and then give "
                    f"{self._named(state, move)} the chances {chances}"
                )
            gaps[state] = max(gap, gaps.get(state, ZERO))
            for move in ours.keys() & theirs.keys():
                ours[move] = ours[move]._replace(least=min(ours[move].least, theirs[move].least))
        self._others = []
        for state, ways in self.ways.items():
            chances_of = {move: self._shortened(way.chance) for move, way in ways.items()}
            chances_of[max(chances_of, key=chances_of.__getitem__)] += 1 - total(chances_of.values())
            self.errors[state] = gaps.get(state, ZERO) + total(abs(p - ways[m].chance) for m, p in chances_of.items())
            ways |= {move: ways[move]._replace(chance=chance) for move, chance in chances_of.items()}

    def _shortened(self, chance: Q) -> Q:
        return Q(nearest_integer(chance * GRID), GRID) if self.tolerance and chance.q > GRID else chance

    def _named(self, state: State, move: Move) -> str:
        before = self.floating(state)
        changes = list(self.changes(state, move).items())[:4]
        return "the move to " + ", ".join(f"x[{e}] = {approximate(before[e] + by, 6)}" for e, by in changes)

    def floating(self, state: State) -> dict[int, Q]:
        """The floating entries, with their values."""
        numbers = np.frombuffer(state, np.int32).tolist()
        return {entry: self._values[number] for entry, number in enumerate(numbers) if number}

    def changes(self, state: State, move: Move) -> dict[int, Q]:
        """What a move adds to each entry."""
        if move.later == END:
            return {}
        before, after, found = np.frombuffer(state, np.int32), np.frombuffer(move.later, np.int32), {}
        for entry in (before != after).nonzero()[0].tolist():
            value = self._values[after[entry]] if after[entry] else self.floors[entry] + (entry in move.raised)
            found[entry] = value - self._values[before[entry]]
        return found

    def reach(self) -> dict[State, Q]:
        """For each state, from the first on, its probability, rounded up. Raises `Unfollowable` if one can recur."""
        later = {state: [move.later for move in ways] for state, ways in self.ways.items()}
        try:
            reach = dict.fromkeys(reversed(list(TopologicalSorter(later).static_order())), 0)
        except CycleError:
            raise Unfollowable(Loss("its walk can come back to a point that it has left")) from None
        reach[self.start.state] = GRID
        for state in reach:
            for move, way in self.ways.get(state, {}).items():
                reach[move.later] += ceil(reach[state] * way.chance)
        return {state: Q(share, GRID) for state, share in reach.items() if state != END}

    def require(self, run: Response, probability: Q | None = None) -> None:
        """Raises `Remembers` unless the states give this whole run, and give its path this probability."""
        visit, low, high = self.start, ONE, ONE
        for number, point in enumerate(_points(run), 1):
            if move := self.move(visit, point):
                if not (way := self.ways[visit.state].get(move)):
                    cause = "that no other history makes from the same floating values"
                    raise Remembers(f"at its point {number}, a whole run makes a move {cause}")
                if probability is not None:
                    low, high = low * max(way.least - self.tolerance, ZERO), high * (way.chance + self.tolerance)
                visit = visit if point is None else Visit(move.later, point, number, False)
        if probability is not None and not low <= probability <= high:
            ratio = approximate(probability / (high if probability > high else low), 12)
            raise Remembers(f"a whole run is {ratio} times as likely as its steps are after other histories")


def ending(visit: Visit) -> Move:
    """The move of a run that ends here."""
    return STRAY if any(visit.state) else Move(END)


def _points(run: Response) -> Iterator[Point]:
    point = np.zeros(len(run.outcome), dtype=object)
    if run.trail:
        for changed in run.trail.points:
            point = point.copy()
            for entry, value in changed:
                point[entry] = value
            yield point
    yield np.array(run.outcome, dtype=object)
    yield None
