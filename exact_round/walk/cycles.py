"""RandMove on a bipartite graph's degree polytope: dependent rounding (Section 4.1.2).

Here a direction is ±1 along a cycle, or along a maximal path: one whose two ends have no other floating
edge. The step lengths then need no division, so values are integers over one denominator. When that
denominator would be huge, the same code runs on rationals.

A move costs its length, so the search is breadth-first, from a node of greatest degree. It depends on the
floating edges alone, which lets the enumerator merge states.
"""

from bisect import bisect_left
from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from heapq import heapify, heapreplace
from math import lcm
from typing import Any, Self

from exact_round.errors import InvariantError
from exact_round.rational import Number, Q
from exact_round.walk.move import Move, chance_up, check_unbiased

MAX_UNIT_BITS = 4096
# The search looks at this many edges of a node, so that a hub does not cost its whole degree at each move.
FAN = 16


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


class CycleWalk:
    """Dependent rounding of a network. P1 and P2 are checked at every move."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._iteration = 1
        self._scale, values = _scaled(network.values)
        self._unit: Any = self._scale
        self._values = {edge: value for edge, value in enumerate(values) if value and value != self._unit}
        self._raised = bytearray(value == self._unit for value in values)
        self._across = [u ^ v for u, v in zip(network.left, network.right, strict=True)]
        self._edges: list[list[int]] = [[] for _ in network.nodes]
        degrees: list[Any] = [0] * len(network.nodes)
        for edge, value in self._values.items():
            for node in network.left[edge], network.right[edge]:
                self._edges[node].append(edge)
                degrees[node] += value
        # P2: a node's degree, less its floor, stays between 0 and its room.
        self._excess = [_remainder(degree, self._unit) for degree in degrees]
        self._room = [self._unit if excess else 0 for excess in self._excess]
        self._queue = [(-len(edges), node) for node, edges in enumerate(self._edges)]
        heapify(self._queue)
        self._offered: tuple[Sequence[int], Any, Any, Move] | None = None

    def offer(self) -> Move | None:
        """The move along the next cycle or maximal path; None when no edge floats."""
        return self.offer_along(self._search()) if self._values else None

    def offer_along(self, trail: Sequence[int]) -> Move:
        """The move that raises the edges of `trail` and lowers them by turns."""
        values, unit, places = self._values, self._unit, self.network.places
        rising, falling = [values[edge] for edge in trail[::2]], [values[edge] for edge in trail[1::2]]
        alpha, beta = unit - max(rising), min(rising)
        if falling:
            alpha, beta = min(alpha, min(falling)), min(beta, unit - max(falling))
        real = len(places)
        direction = {places[edge]: -1 if turn & 1 else 1 for turn, edge in enumerate(trail) if edge < real}
        up, down = Q(alpha) / self._scale, Q(beta) / self._scale
        move = Move(direction, up, down, chance_up(up, down))
        self._offered = trail, alpha, beta, move
        return move

    def take(self, up: bool) -> None:
        """Take a branch of the offered move, and check it."""
        if self._offered is None:
            raise RuntimeError("no move is on offer")
        trail, alpha, beta, move = self._offered
        self._offered = None
        check_unbiased(move, self._iteration, "P1")
        values, unit, excess = self._values, self._unit, self._excess
        left, right = self.network.left, self.network.right
        floating = len(values)
        shift = alpha if up else -beta
        for edge in trail:
            values[edge] = value = values[edge] + shift
            excess[left[edge]] += shift
            excess[right[edge]] += shift
            if not 0 < value < unit:
                self._fix(edge)
            shift = -shift
        room = self._room
        for edge in trail:
            u, v = left[edge], right[edge]
            if not (0 <= excess[u] <= room[u] and 0 <= excess[v] <= room[v]):
                node = self.network.nodes[v if 0 <= excess[u] <= room[u] else u]
                raise InvariantError("P2", "the degree passed its floor or ceiling", self._iteration, node)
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
        """Where the walk is, or would be after another `past`."""
        raised = self._raised if past is None else past.to_bytes(len(self._raised))
        places = self.network.places
        point: list[Number] = list(self.network.floors)
        for place, bit in zip(places, raised, strict=False):
            point[place] += bit
        for edge, value in self._values.items():
            if edge < len(places):
                point[places[edge]] += Q(value) / self._scale
        return point

    def checks(self) -> dict[str, int]:
        """How often each invariant has been checked."""
        return dict.fromkeys(("P1", "P2", "progress"), self._iteration - 1)

    def fork(self) -> Self:
        """An independent copy, with the same move on offer."""
        twin = copy(self)
        twin._values, twin._raised = self._values.copy(), self._raised.copy()
        twin._excess, twin._queue = self._excess.copy(), self._queue.copy()
        twin._edges = [edges.copy() for edges in self._edges]
        return twin

    def state(self) -> tuple[Hashable, int]:
        """The future is the floating edges' values. The past is which of the others went up."""
        return repr(self._values), int.from_bytes(self._raised)

    def remaining(self) -> int:
        """How many edges float."""
        return len(self._values)

    def _fix(self, edge: int) -> None:
        value = self._values.pop(edge)
        if value and value != self._unit:
            raise InvariantError("P1", "an edge passed its floor or ceiling", self._iteration)
        self._raised[edge] = bool(value)
        for node in self.network.left[edge], self.network.right[edge]:
            del self._edges[node][bisect_left(self._edges[node], edge)]

    def _search(self) -> list[int]:
        """Grow a tree until an edge closes a cycle or two leaves are in it."""
        edges, across, queue = self._edges, self._across, self._queue
        while -queue[0][0] != len(edges[root := queue[0][1]]):
            heapreplace(queue, (-len(edges[root]), root))
        leaf = root if len(edges[root]) == 1 else None
        via = {root: -1}
        frontier = [root]
        for node in frontier:
            entry = via[node]
            for edge in edges[node][: -FAN - 1 : -1]:
                if edge != entry:
                    other = across[edge] ^ node
                    if other in via:
                        return [*self._between(via, node, other), edge]
                    via[other] = edge
                    if len(edges[other]) > 1:
                        frontier.append(other)
                    elif leaf is None:
                        leaf = other
                    else:
                        return self._between(via, leaf, other)
        raise InvariantError("progress", "there is no cycle and no maximal path", self._iteration)

    def _between(self, via: Mapping[int, int], first: int, second: int) -> list[int]:
        """The tree's path between two nodes."""
        across = self._across
        out: list[int] = []
        back: list[int] = []
        for node, path in (first, out), (second, back):
            while (edge := via[node]) >= 0:
                path.append(edge)
                node ^= across[edge]
        while out and back and out[-1] == back[-1]:
            out.pop()
            back.pop()
        return out + back[::-1]


def _scaled(values: Sequence[Q]) -> tuple[int, list[Any]]:
    """A common denominator and the numerators; or 1 and the values, if that denominator is too long."""
    bottoms = [int(value.q) for value in values]
    unit = 1
    for bottom in set(bottoms):
        unit = lcm(unit, bottom)
        if unit.bit_length() > MAX_UNIT_BITS:
            return 1, list(values)
    return unit, [int(value.p) * (unit // bottom) for value, bottom in zip(values, bottoms, strict=True)]


def _remainder(value: Number, unit: int) -> Number:
    return value % unit if isinstance(value, int) else value - value.floor()
