"""Exact pivots on a network, with no factorisation. What they reach is still only a suggestion.

If each column has at most two entries, of size 1, and the rows can be signed so that two entries always cancel, then
the LP is a minimum-cost flow. Each row is a node, and one more node, the ground, takes every loose end. Each variable
is an arc, a basis is a spanning tree, the duals are potentials at the nodes, and a pivot sends flow round one cycle.
This is the network simplex method, as in Ahuja, Magnanti and Orlin, Network Flows, chapter 11.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isqrt

from exact_round.lp.block import Entries
from exact_round.lp.exact.simplex import Vertex
from exact_round.lp.model import Basis
from exact_round.rational import ONE, ZERO, Q, common_denominator

# This many pivots for each arc may follow one another with no gain, before they are taken to go in circles.
STALLS_PER_ARC = 10


@dataclass(eq=False, slots=True)
class Arc:
    """A variable. `way` is 0 in the tree, 1 at its lower bound and −1 at its upper."""

    variable: int
    tail: int
    head: int
    cost: int
    below: Q | None
    above: Q | None
    """How far its value is from each bound. None is no bound."""
    way: int

    def room(self, way: int) -> Q | None:
        """How far it can rise, or with −1 fall."""
        return self.above if way > 0 else self.below

    def shift(self, amount: Q) -> None:
        """Add to its value."""
        self.below = None if self.below is None else self.below + amount
        self.above = None if self.above is None else self.above - amount

    def other_end(self, node: int) -> int:
        """The end that is not `node`."""
        return self.head if node == self.tail else self.tail


def best_tree(vertex: Vertex, movable: Sequence[int]) -> Basis | None:
    """From a feasible vertex, the optimal basis when only the basic variables and the `movable` ones may move.

    None if those are no network, if the cost has no bound, or if the pivots go in circles.
    """
    arcs = _arcs(vertex, sorted({*vertex.basis.basic, *movable}))
    if arcs is None:
        return None
    tree, stalls = _Tree(len(vertex.program.row_names), arcs), 0
    for entering in tree.improving([arc for arc in arcs if arc.below != 0 or arc.above != 0]):
        length = tree.pivot(entering)
        stalls = 0 if length else stalls + 1
        if length is None or stalls > STALLS_PER_ARC * len(arcs):
            return None
    raised = vertex.basis.at_upper - {arc.variable for arc in arcs}
    return Basis({arc.variable for arc in arcs if not arc.way}, raised | {arc.variable for arc in arcs if arc.way < 0})


def _arcs(vertex: Vertex, variables: Sequence[int]) -> list[Arc] | None:
    """The variables as arcs, with whole costs; or None if they are no network."""
    program, width, basis = vertex.program, vertex.width, vertex.basis
    ground = len(program.row_names)
    entries = {
        v: [each for each in program.entries[v] if each[1]] if v < width else [(v - width, -ONE)] for v in variables
    }
    signs = _signs(ground, entries)
    if signs is None:
        return None
    costs = [program.cost[v] if v < width else ZERO for v in variables]
    unit, arcs = common_denominator(costs), []
    for variable, cost in zip(variables, costs, strict=True):
        value, (lower, upper) = vertex.values.get(variable, ZERO), program.bounds(variable)
        if lower is None and upper is None and variable not in basis.basic:
            # It rests on no bound, and could move either way.
            return None
        ends = {signs[row] == (entry > 0): row for row, entry in entries[variable]}
        below, above = None if lower is None else value - lower, None if upper is None else upper - value
        way = 0 if variable in basis.basic else -1 if variable in basis.at_upper else 1
        arcs.append(
            Arc(variable, ends.get(True, ground), ends.get(False, ground), int((cost * unit).p), below, above, way)
        )
    return arcs


def _signs(height: int, columns: Mapping[int, Entries]) -> dict[int, bool] | None:
    """Whether each row keeps its sign, so that every column's two entries cancel; or None if that cannot be."""
    links: list[list[tuple[int, bool]]] = [[] for _ in range(height)]
    for entries in columns.values():
        if len(entries) > 2 or any(abs(entry) != 1 for _, entry in entries):
            return None
        if len(entries) == 2:
            (first, a), (second, b) = entries
            links[first].append((second, a == b))
            links[second].append((first, a == b))
    signs: dict[int, bool] = {}
    for start in range(height):
        stack = [] if start in signs else [start]
        signs.setdefault(start, True)
        while stack:
            row = stack.pop()
            for other, opposite in links[row]:
                if other not in signs:
                    stack.append(other)
                if signs.setdefault(other, signs[row] != opposite) != (signs[row] != opposite):
                    return None
    return signs


class _Tree:
    """The basic arcs, hung from the ground. Along each, the tail's potential exceeds the head's by the cost."""

    def __init__(self, ground: int, arcs: Sequence[Arc]) -> None:
        self._stars: list[dict[Arc, None]] = [{} for _ in range(ground + 1)]
        self._upward: dict[int, Arc] = {}
        self._depth, self._potential = [0] * (ground + 1), [0] * (ground + 1)
        for arc in arcs:
            if not arc.way:
                self._stars[arc.tail][arc] = self._stars[arc.head][arc] = None
        for arc in self._stars[ground]:
            self._hang(arc.other_end(ground), arc)

    def improving(self, arcs: Sequence[Arc]) -> Iterator[Arc]:
        """The arc of greatest gain in each batch of arcs in turn, until no batch has one."""
        count, potential = isqrt(len(arcs)), self._potential
        batches, found = [arcs[start::count] for start in range(count)], True
        while found:
            found = False
            for batch in batches:
                gains = [arc.way * (potential[arc.tail] - potential[arc.head] - arc.cost) for arc in batch]
                if (best := max(gains)) > 0:
                    found = True
                    yield batch[gains.index(best)]

    def pivot(self, entering: Arc) -> Q | None:
        """Send as much as can go round the arc's cycle, and return how much; None if there is no limit."""
        source = entering.tail if entering.way > 0 else entering.head
        target = entering.other_end(source)
        down, up = self._paths(source, target)
        cycle = [*down, (entering, entering.way), *up]
        rooms = [(room, -place) for place, (arc, way) in enumerate(cycle) if (room := arc.room(way)) is not None]
        if not rooms:
            return None
        # Of the arcs that block, the last leaves. That is Cunningham's rule against cycling.
        length, last = min(rooms)
        if length:
            for arc, way in cycle:
                arc.shift(length * way)
        leaving, way = cycle[-last]
        entering.way = 0
        leaving.way = -way
        if leaving is not entering:
            del self._stars[leaving.tail][leaving], self._stars[leaving.head][leaving]
            self._stars[source][entering] = self._stars[target][entering] = None
            self._hang(source if -last < len(down) else target, entering)
        return length

    def _paths(self, source: int, target: int) -> tuple[list[tuple[Arc, int]], list[tuple[Arc, int]]]:
        """From where the two nodes' paths meet down to `source`, and from `target` up to there, with each arc's way."""
        down, up = [], []
        while source != target:
            if self._depth[source] > self._depth[target]:
                arc = self._upward[source]
                down.append((arc, 1 if arc.head == source else -1))
                source = arc.other_end(source)
            else:
                arc = self._upward[target]
                up.append((arc, 1 if arc.tail == target else -1))
                target = arc.other_end(target)
        return down[::-1], up

    def _hang(self, top: int, by: Arc) -> None:
        """Hang a node from an arc, and all that lies beyond it from that node."""
        depth, potential, stack = self._depth, self._potential, [(top, by)]
        while stack:
            node, arc = stack.pop()
            above, rise = (arc.head, arc.cost) if node == arc.tail else (arc.tail, -arc.cost)
            self._upward[node], depth[node], potential[node] = arc, depth[above] + 1, potential[above] + rise
            for other in self._stars[node]:
                if other is not arc:
                    stack.append((other.other_end(node), other))
