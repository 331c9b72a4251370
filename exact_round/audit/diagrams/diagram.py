"""The diagram, and the least and the greatest that a linear function of the outcome can be on it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from exact_round.errors import InvariantError
from exact_round.model.prepared import Form, integers
from exact_round.rational import Number, Q, common_denominator, total
from exact_round.walk.enumerator import End, Fork


class Node(NamedTuple):
    """A state: a place in `Diagram.odds`, and for each branch a place in `Diagram.gains` and a later state."""

    odds: int
    up_gain: int
    up: int
    down_gain: int
    down: int


class Linear(NamedTuple):
    """A form as `constant` plus, over `scale`, whole weights on the entries that some branch raises."""

    constant: Number
    scale: int
    weights: tuple[tuple[int, int], ...]


class Diagram:
    """The states of one walk that ends on whole numbers. State 0 is the first, and state len(nodes) the end.

    A path's outcome is `base`, plus 1 at each entry in the `gains` of its branches. These are read from what
    the walk did to its point, never from the move that it offered.
    """

    def __init__(self, states: Sequence[Fork | End]) -> None:
        forks = [state for state in states if isinstance(state, Fork)]
        numbers = [len(forks)] * len(states)
        for number, fork in enumerate(forks):
            numbers[fork.number] = number
        gains: dict[int, int] = {}
        odds: dict[tuple[int, int], int] = {}
        self.nodes = [
            Node(
                odds.setdefault((int(rising.p), int(rising.q)), len(odds)),
                gains.setdefault(up_gain, len(gains)),
                numbers[up],
                gains.setdefault(down_gain, len(gains)),
                numbers[down],
            )
            for _, rising, up_gain, up, down_gain, down in forks
        ]
        self.backwards = [(number, *node) for number, node in enumerate(self.nodes)][::-1]
        """Each state's number and `Node`, from the last state to the first. Plain tuples unpack twice as fast."""
        self.odds = [(Q(*pair), 1 - Q(*pair)) for pair in odds]
        self.improper = [rising for rising, _ in self.odds if not 0 < rising < 1]
        """The moves' probabilities that are not strictly between 0 and 1. With none, every path can happen."""
        self.base, self.gains = _decoded(list(gains), [state for state in states if isinstance(state, End)])
        self.raised = {entry for gain in self.gains for entry in gain}
        self._ends: dict[Linear, list[set[int]]] = {}
        self._check_raised_once(list(gains))

    def branches(self, number: int) -> list[tuple[Q, int, int]]:
        """A state's two branches, each as its probability, its gain and the next state."""
        odds, up_gain, up, down_gain, down = self.nodes[number]
        rising, falling = self.odds[odds]
        return [(rising, up_gain, up), (falling, down_gain, down)]

    def linear(self, form: Form) -> Linear:
        varying = sorted((entry, weight) for entry, weight in form.items() if weight and entry in self.raised)
        scale = common_denominator(weight for _, weight in varying)
        constant = total(weight * self.base[entry] for entry, weight in form.items())
        return Linear(constant, scale, tuple((entry, int(weight * scale)) for entry, weight in varying))

    def steps(self, weights: Mapping[int, int]) -> list[int]:
        """What each gain adds to the sum of the raised entries' weights."""
        return [sum([weights.get(entry, 0) for entry in gain]) for gain in self.gains]

    def greatest(self, steps: Sequence[int]) -> list[int]:
        """For each state, the most that the steps of a path from it add up to."""
        most = [0] * (len(self.nodes) + 1)
        for number, _, up_gain, up, down_gain, down in self.backwards:
            one, other = steps[up_gain] + most[up], steps[down_gain] + most[down]
            most[number] = one if one > other else other
        return most

    def ends(self, function: Linear) -> list[set[int]]:
        """The entries that are raised on a path where a function is least, and on one where it is greatest."""
        if function not in self._ends:
            self._ends[function] = [self._best({e: sign * w for e, w in function.weights}) for sign in (-1, 1)]
        return self._ends[function]

    def extremes(self, functions: Sequence[Linear]) -> list[tuple[int, ...]]:
        """Outcomes among which each entry, and each of these functions, has its least value and its greatest."""
        paths = [self._best({}), *(path for each in functions if len(each.weights) > 1 for path in self.ends(each))]
        never, always = self.raised.difference(*paths), self.raised.intersection(*paths)
        # Add paths that raise an entry which none has raised so far, and then paths that leave one down.
        while never:
            path = self._best(dict.fromkeys(never, 1))
            if never.isdisjoint(path):
                break
            paths.append(path)
            never -= path
        while always:
            path = self._best(dict.fromkeys(always, -1))
            if always <= path:
                break
            paths.append(path)
            always &= path
        outcomes = (tuple([value + (entry in path) for entry, value in enumerate(self.base)]) for path in paths)
        return list(dict.fromkeys(outcomes))

    def _best(self, weights: Mapping[int, int]) -> set[int]:
        """The entries that a path of the greatest weight raises."""
        steps, raised, number = self.steps(weights), set[int](), 0
        most = self.greatest(steps)
        while number < len(self.nodes):
            _, up_gain, up, down_gain, down = self.nodes[number]
            gain, number = (up_gain, up) if steps[up_gain] + most[up] == most[number] else (down_gain, down)
            raised.update(self.gains[gain])
        return raised

    def _check_raised_once(self, masks: Sequence[int]) -> None:
        later = [0] * (len(self.nodes) + 1)
        for number, _, up_gain, up, down_gain, down in self.backwards:
            if masks[up_gain] & later[up] or masks[down_gain] & later[down]:
                raise InvariantError("I1", "an edge was rounded up twice")
            later[number] = masks[up_gain] | later[up] | masks[down_gain] | later[down]


def _decoded(gains: Sequence[int], ends: Sequence[End]) -> tuple[list[int], list[tuple[int, ...]]]:
    """The outcome with no gain, and the entries that each gain raises. A bit of a past raises one entry, or none."""
    if any(gain < 0 for gain in gains):
        raise InvariantError("I1", "an edge that was rounded up came down again")
    point, bits = ends[0].point, [list(_bits_of(gain)) for gain in gains]
    start = point(0)
    entries = {
        bit: [entry for entry, (was, now) in enumerate(zip(start, point(bit), strict=True)) if was != now]
        for bit in {bit for gain in bits for bit in gain}
    }
    base = integers(start)
    top = base.copy()
    for entry in {entry for raised in entries.values() for entry in raised}:
        top[entry] += 1
    for end in ends:
        same = integers(end.point(0)) == base and integers(end.point(sum(entries))) == top
        if not same or sum(map(len, entries.values())) != sum(top) - sum(base):
            raise InvariantError("integrality", "the walk's ends differ by more than which edges were rounded up")
    return base, [tuple(entry for bit in gain for entry in entries[bit]) for gain in bits]


def _bits_of(number: int) -> Iterator[int]:
    while number:
        yield (bit := number & -number)
        number ^= bit
