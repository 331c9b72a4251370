"""The states of someone else's walk. Histories that reach the same floating values meet in one, and are compared."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exact_round.oracle.exact.draws import Unfollowable
from exact_round.oracle.exact.steps.ways import RunPoint
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Response, Value
from exact_round.rational import ONE, ZERO, Q, approximate, ceil, floor, fraction, nearest_integer, total

NEAR = Q(1, 1000)
"""Values count as equal within this share of the tolerance, and a way that is less likely than that is left out."""
GRID = 2**64
"""With a tolerance, longer chances are rounded to multiples of 1/GRID, which keeps their sums short."""

StateKey: TypeAlias = bytes
"""For each entry, the number of its value if it is floating, and otherwise 0."""
END: StateKey = b""


class Hop(NamedTuple):
    """Where a step leads, and the entries that it settles at their ceilings."""

    later: StateKey
    raised: tuple[int, ...] = ()


STRAY = Hop(END, (-1,))
"""A step that moves a settled entry or passes a floor or a ceiling; or an end with an entry still floating."""


class Link(NamedTuple):
    """All the ways of a step that make one hop."""

    chance: Q
    least: Q
    """The chance of the least likely of them."""
    history: Any
    """The script of a run that takes the first of them."""
    point: int
    """The number of the point at which that run arrives."""


class Remembers(Exception):
    """The code's next move depends on more than the floating values."""


class Chain:
    """The states found so far, and the links between them. Beyond the `most` states it raises `Unfollowable`."""

    def __init__(self, x: Sequence[Q], tolerance: Q, most: int) -> None:
        self.tolerance, self.near, self._most = tolerance, tolerance * NEAR, most
        self._values = [ZERO]
        """The distinct values that have been met, by number."""
        self._rising = [0]
        """Those numbers, in the order of their values."""
        self._numbers: dict[Value, int] = {}
        self.x = np.array([fraction(value) for value in x], dtype=object)
        numbers = [self._number(value) for value in self.x]
        self.floors = [floor(self._values[number]) for number in numbers]
        self.start = np.array([n if self._values[n].q != 1 else 0 for n in numbers], dtype=np.int32).tobytes()
        self.links: dict[StateKey, dict[Hop, Link]] = {self.start: {}}
        self.stray: Link | None = None
        """A way that no state can follow. The search ends at it."""
        self.memory = ""
        """The first sign that the code remembers more than its state."""
        self.meetings = 0
        self.is_whole = True
        """False once a way has been left out."""
        self.errors: dict[StateKey, Q] = {}
        """For each state, the chance by which its links may differ from those of a history that was tried."""
        self._widths = Counter[int]()

    def _number(self, value: Value) -> int:
        """The number of a value. One that is near an integer, or else near an earlier value, counts as that."""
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

    def hop(self, state: StateKey, before: NDArray[Any], point: RunPoint) -> Hop | None:
        """The step from a point of this state to another, or to the run's end. None if it has not moved."""
        if point is None:
            return STRAY if any(state) else Hop(END)
        numbers, raised = np.frombuffer(state, np.int32).copy(), []
        for entry in (point != before).nonzero()[0].tolist():
            number = self._number(point.item(entry))
            if number != self._number(before.item(entry)):
                share = self._values[number] - self.floors[entry]
                if not numbers[entry] or not 0 <= share <= 1:
                    return STRAY
                numbers[entry] = 0 if share.q == 1 else number
                if share == 1:
                    raised.append(entry)
        later = numbers.tobytes()
        return None if later == state else Hop(later, tuple(raised))

    def is_new(self, state: StateKey) -> bool:
        """Count a history that has reached the state, and say whether it is the first."""
        if state in self.links:
            self.meetings += 1
            return False
        # To give up early, suppose that each smaller number of floating entries has as many states as this one.
        left = int(np.count_nonzero(np.frombuffer(state, np.int32)))
        self._widths[left] += 1
        if max(len(self.links), self._widths[left] * left) > self._most:
            cause = f"it has too many states to merge: by an estimate, more than {self._most:,}"
            raise Unfollowable(Loss(cause, "raise --max-paths, or test smaller instances", by_size=True))
        self.links[state] = {}
        return True

    def enter(self, state: StateKey, theirs: dict[Hop, Link], points: int) -> None:
        """Take the links that one history has from a state. The first history decides, and later ones are compared."""
        self.is_whole &= total(link.chance for link in theirs.values()) == 1
        ours = self.links[state]
        if not ours:
            self.links[state], self.errors[state] = theirs, ZERO
            return
        pairs = {hop: [each[hop].chance if hop in each else ZERO for each in (ours, theirs)] for hop in ours | theirs}
        gaps = {hop: abs(one - other) for hop, (one, other) in pairs.items()}
        self.errors[state] = max(total(gaps.values()), self.errors[state])
        if self.errors[state] > self.tolerance and not self.memory:
            hop, before = max(gaps, key=gaps.__getitem__), self.floating(state)
            moves = [f"x[{e}] = {approximate(before[e] + by, 6)}" for e, by in self.changes(state, hop).items()]
            self.memory = (
                f"two histories reach the same floating values, one of them at its point {points}, and then give the "
                f"move to {', '.join(moves[:4])} the chances {' and '.join(approximate(p, 12) for p in pairs[hop])}"
            )
        for hop in ours.keys() & theirs.keys():
            ours[hop] = ours[hop]._replace(least=min(ours[hop].least, theirs[hop].least))

    def close(self) -> None:
        """Make each state's chances sum to 1. Raises `Remembers`."""
        if self.memory:
            raise Remembers(self.memory)
        for state, links in self.links.items():
            chances = {hop: self._shortened(link.chance) for hop, link in links.items()}
            chances[max(chances, key=chances.__getitem__)] += 1 - total(chances.values())
            for hop, chance in chances.items():
                self.errors[state] += abs(chance - links[hop].chance)
                links[hop] = links[hop]._replace(chance=chance)

    def _shortened(self, chance: Q) -> Q:
        return Q(nearest_integer(chance * GRID), GRID) if self.tolerance and chance.q > GRID else chance

    def floating(self, state: StateKey) -> dict[int, Q]:
        """The floating entries, with their values."""
        numbers = np.frombuffer(state, np.int32).tolist()
        return {entry: self._values[number] for entry, number in enumerate(numbers) if number}

    def changes(self, state: StateKey, hop: Hop) -> dict[int, Q]:
        """What a hop adds to each entry."""
        if hop.later == END:
            return {}
        before, after, found = np.frombuffer(state, np.int32), np.frombuffer(hop.later, np.int32), {}
        for entry in (before != after).nonzero()[0].tolist():
            value = self._values[after[entry]] if after[entry] else self.floors[entry] + (entry in hop.raised)
            found[entry] = value - self._values[before[entry]]
        return found

    def reach(self) -> dict[StateKey, Q]:
        """For each state, from the first on, its probability, rounded up. Raises `Unfollowable` if one can recur."""
        later = {state: [hop.later for hop in links] for state, links in self.links.items()}
        try:
            reach = dict.fromkeys(reversed(list(TopologicalSorter(later).static_order())), 0)
        except CycleError:
            raise Unfollowable(Loss("its walk can come back to a point that it has left")) from None
        reach[self.start] = GRID
        for state in reach:
            for hop, link in self.links.get(state, {}).items():
                reach[hop.later] += ceil(reach[state] * link.chance)
        return {state: Q(share, GRID) for state, share in reach.items() if state != END}

    def require(self, run: Response, probability: Q | None = None) -> None:
        """Raises `Remembers` unless the states give this whole run, and give its path this probability."""
        state, before, low, high = self.start, self.x, ONE, ONE
        for number, point in enumerate(_points(run), 1):
            if hop := self.hop(state, before, point):
                if not (link := self.links[state].get(hop)):
                    cause = "that no other history makes from the same floating values"
                    raise Remembers(f"at its point {number}, a whole run makes a move {cause}")
                if probability is not None:
                    low, high = low * max(link.least - self.tolerance, ZERO), high * (link.chance + self.tolerance)
                state, before = hop.later, point
        if probability is not None and not low <= probability <= high:
            ratio = approximate(probability / (high if probability > high else low), 12)
            raise Remembers(f"a whole run is {ratio} times as likely as its steps are after other histories")


def _points(run: Response) -> Iterator[Any]:
    """A run's points, then its outcome, then None."""
    point = np.zeros(len(run.outcome), dtype=object)
    for changed in run.trail.points if run.trail else ():
        point = point.copy()
        for entry, value in changed:
            point[entry] = value
        yield point
    yield np.array(run.outcome, dtype=object)
    yield None
