"""RandMove on a bipartite graph's degree polytope: dependent rounding (Section 4.1.2).

Here a direction is ±1 along a cycle, or along a maximal path: one whose two ends have no other floating
edge. The step lengths then need no division, so values are integers over one denominator. When that
denominator would be huge, the same code runs on rationals.
"""

from collections import UserDict
from collections.abc import Callable, Hashable, ItemsView, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm
from operator import itemgetter
from typing import Any, Self

from exact_round.errors import InvariantError
from exact_round.rational import Number, Q, floor, fraction
from exact_round.walk.cases import REACHED, reach
from exact_round.walk.explanation import Explanation, Stop
from exact_round.walk.move import Move, check_unbiased, forked, odds_up
from exact_round.walk.trails import Trails

# The values may take this many bits in all as integers over one denominator.
MAX_BITS = 2**32


@dataclass(frozen=True)
class Network:
    """Edges between numbered nodes, with values from 0 to 1.

    Edge k < len(places) stands for entry `places[k]` of a point whose whole parts are `floors`. Any
    further edges are auxiliary: they shape the walk and are never reported.
    """

    nodes: Sequence[str]
    left: Sequence[int]
    right: Sequence[int]
    values: Sequence[Q]
    places: Sequence[int]
    floors: Sequence[int]


class _Alternating(UserDict[int, int]):
    """+1 and −1 by turns along a trail. A coin never looks at the direction, so it is built only on demand."""

    def __init__(self, trail: Sequence[int], places: Sequence[int]) -> None:
        self._trail, self._places = trail, places

    @cached_property
    def data(self) -> dict[int, int]:  # type: ignore[override]
        real = len(self._places)
        return {self._places[edge]: -1 if turn & 1 else 1 for turn, edge in enumerate(self._trail) if edge < real}

    def items(self) -> ItemsView[int, int]:
        return self.data.items()


class CycleWalk:
    """Dependent rounding of a network, as a `Process`. P1 and P2 are checked at every move."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._iteration = 1
        self._unit, values = _scaled(network.values)
        self._values = {edge: value for edge, value in enumerate(values) if value and value != self._unit}
        self._raised = bytearray(value == self._unit for value in values)
        self._trails = Trails(len(network.nodes), network.left, network.right, self._values)
        degrees: list[Any] = [0] * len(network.nodes)
        for edge, value in self._values.items():
            for node in network.left[edge], network.right[edge]:
                degrees[node] += value
        # P2: a node's degree, less its floor, stays between 0 and its room.
        self._excess = [degree - floor(degree) // self._unit * self._unit for degree in degrees]
        self._room = [self._unit if excess else 0 for excess in self._excess]
        self._offered: tuple[Sequence[int], Any, Any, Move] | None = None

    def offer(self) -> Move | None:
        if not self._values:
            return None
        if not (trail := self._trails.find(len(self._values))):
            raise InvariantError("progress", "there is no cycle and no maximal path", self._iteration)
        if REACHED.get() is not None:
            reach(self._kind(trail))
        return self.offer_along(trail)

    def offer_along(self, trail: Sequence[int]) -> Move:
        """The move that raises the edges of `trail` and lowers them by turns."""
        values, unit = _picker(trail)(self._values), self._unit
        rising, falling = values[::2], values[1::2]
        alpha, beta = unit - max(rising), min(rising)
        if falling:
            alpha, beta = min(alpha, min(falling)), min(beta, unit - max(falling))
        direction = _Alternating(trail, self.network.places)
        if type(alpha) is int:
            move = Move(direction, alpha, beta, unit, odds_up(alpha, beta))
        else:
            move = Move.between(direction, alpha, beta)
        self._offered = trail, alpha, beta, move
        return move

    def explain(self) -> Explanation:
        if self._offered is None:
            return Explanation()
        trail, alpha, beta, _ = self._offered
        places = self.network.places
        values = {places[edge]: self._real_value(edge, self._values[edge]) for edge in trail if edge < len(places)}
        return Explanation(values, tuple(self._stops(trail, alpha)), tuple(self._stops(trail, -beta)))

    def take(self, up: bool) -> None:
        assert self._offered, "no move is on offer"
        trail, alpha, beta, move = self._offered
        self._offered = None
        check_unbiased(move, self._iteration, "P1")
        values, unit = self._values, self._unit
        floating = len(values)
        first = alpha if up else -beta
        shift, other = first, -first
        for edge in trail:
            values[edge] = value = values[edge] + shift
            if not 0 < value < unit:
                self._fix(edge)
            shift, other = other, shift
        self._check_degrees(trail, first)
        if len(values) == floating:
            raise InvariantError("progress", "no edge was fixed", self._iteration)
        self._iteration += 1

    def floating(self) -> Mapping[int, Number]:
        """The network's floating edges, with their values on the walk's own scale."""
        return self._values

    def raised(self) -> Sequence[int]:
        """For each edge of the network, 1 if it has been fixed at 1."""
        return self._raised

    def point(self, past: int | None = None) -> list[Number]:
        raised = self._raised if past is None else past.to_bytes(len(self._raised))
        places = self.network.places
        point: list[Number] = list(self.network.floors)
        for place, bit in zip(places, raised, strict=False):
            point[place] += bit
        for edge, value in self._values.items():
            if edge < len(places):
                point[places[edge]] += Q(value) / self._unit
        return point

    def checks(self) -> dict[str, int]:
        return dict.fromkeys(("P1", "P2", "progress"), self._iteration - 1)

    def fork(self) -> Self:
        twin = forked(self, "_values", "_raised", "_excess")
        twin._trails = self._trails.fork()
        return twin

    def state(self) -> tuple[Hashable, int]:
        """The future is the floating values and the search tree. The past is which other edges went up."""
        return (tuple(self._values), _frozen(self._values), self._trails.state()), int.from_bytes(self._raised)

    def remaining(self) -> int:
        return len(self._values)

    def _real_value(self, edge: int, scaled: Number) -> Fraction:
        return self.network.floors[self.network.places[edge]] + fraction(scaled) / self._unit

    def _stops(self, trail: Sequence[int], shift: Number) -> Iterator[Stop]:
        network = self.network
        for turn, edge in enumerate(trail):
            value = self._values[edge] + (-shift if turn % 2 else shift)
            if 0 < value < self._unit:
                continue
            if edge < len(network.places):
                yield Stop(network.places[edge], None, self._real_value(edge, value))
            # Of a set's two auxiliary edges, which are whole together, one has the set's name at both ends.
            elif (name := network.nodes[network.left[edge]]) == network.nodes[network.right[edge]]:
                yield Stop(None, name, None)

    def _kind(self, trail: Sequence[int]) -> str:
        """The appendix's cases: a move changes no node's degree, or one on each side, or two on one side."""
        left, right = self.network.left, self.network.right
        if len(trail) % 2:
            return "a path from side to side"
        if len(trail) > 2 and (left[trail[0]] == left[trail[-1]] or right[trail[0]] == right[trail[-1]]):
            return "a cycle"
        return "a path between left nodes" if right[trail[0]] == right[trail[1]] else "a path between right nodes"

    def _check_degrees(self, trail: Sequence[int], shift: Any) -> None:
        """P2. A node gains `shift` for each of its edges at an even place of the trail, and loses it for each other."""
        pick = _picker(trail)
        for nodes in pick(self.network.left), pick(self.network.right):
            gaining, losing = nodes[::2], nodes[1::2]
            # Round a cycle, the edges at each node pair off in one of these two ways.
            if gaining == losing or gaining == losing[-1:] + losing[:-1]:
                continue
            gains: dict[int, int] = {}
            for turn, node in enumerate(nodes):
                if times := gains.pop(node, 0) + (-1 if turn & 1 else 1):
                    gains[node] = times
            for node, times in gains.items():
                self._excess[node] += times * shift
                if not 0 <= self._excess[node] <= self._room[node]:
                    name = self.network.nodes[node]
                    raise InvariantError("P2", "the degree passed its floor or ceiling", self._iteration, name)

    def _fix(self, edge: int) -> None:
        value = self._values.pop(edge)
        if value and value != self._unit:
            raise InvariantError("P1", "an edge passed its floor or ceiling", self._iteration)
        self._raised[edge] = bool(value)
        self._trails.remove(edge)


def _picker(trail: Sequence[int]) -> Callable[[Any], tuple[Any, ...]]:
    """A function from a table by edge to its entries along the trail."""
    return itemgetter(*trail) if len(trail) > 1 else lambda table: (table[trail[0]],)


def _scaled(values: Sequence[Q]) -> tuple[int, list[Any]]:
    """A common denominator and the numerators; or 1 and the values, if that denominator is too long."""
    bottoms = [int(value.q) for value in values]
    unit = 1
    for bottom in set(bottoms):
        unit = lcm(unit, bottom)
        if unit.bit_length() * len(values) > MAX_BITS:
            return 1, list(values)
    factors = {bottom: unit // bottom for bottom in set(bottoms)}
    return unit, [int(value.p) * factors[bottom] for value, bottom in zip(values, bottoms, strict=True)]


def _frozen(values: Mapping[int, Number]) -> Hashable:
    """Rationals hash slowly, and very long integers cannot be printed."""
    return tuple(values.values()) if type(next(iter(values.values()), 0)) is int else repr(values)
