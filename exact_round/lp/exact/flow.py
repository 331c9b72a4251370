"""Exact pivots on a network, with no factorisation. What they reach is still only a suggestion.

If the rows fall into two sides, and each column has the same entry of size 1 in at most one row of each, then the LP
is a minimum-cost flow. Each row is a node, and one more node, the ground, takes every loose end. Each variable
is an arc, a basis is a spanning tree, the duals are potentials at the nodes, and a pivot sends flow round one cycle.
This is the network simplex method, as in Ahuja, Magnanti and Orlin, Network Flows, chapter 11.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import isqrt

from exact_round.bipartition import two_sides
from exact_round.lp.exact.simplex import BasicSolution
from exact_round.lp.model import Basis
from exact_round.rational import ONE, ZERO, Q, common_denominator

STALLS_PER_ARC = 10
"""This many pivots for each arc may follow one another with no gain, before they are taken to go in circles."""


@dataclass(eq=False, slots=True)
class Arc:
    """A variable. `way` is 0 in the tree, 1 at its lower bound and −1 at its upper."""

    variable: int
    tail: int
    head: int
    cost: int
    way: int
    value: Q
    lower: Q | None
    upper: Q | None

    def other_end(self, node: int) -> int:
        return self.head if node == self.tail else self.tail


def best_tree(point: BasicSolution, movable: Iterable[int]) -> Basis | None:
    """From a feasible point, the optimal basis when only the basic variables and the `movable` ones may move.

    None if those are no network, if the cost has no bound, or if the pivots go in circles.
    """
    variables = sorted({*point.basis.basic, *movable})
    if (arcs := _arcs(point, variables)) is None:
        return None
    tree, stalls = _Tree(point.program.height, arcs), 0
    for entering in tree.improving([arc for arc in arcs if arc.lower is None or arc.lower != arc.upper]):
        length = tree.pivot(entering)
        stalls = 0 if length else stalls + 1
        if length is None or stalls > STALLS_PER_ARC * len(arcs):
            return None
    raised = point.basis.at_upper.difference(variables) | {arc.variable for arc in arcs if arc.way < 0}
    return Basis({arc.variable for arc in arcs if not arc.way}, raised)


def _arcs(point: BasicSolution, variables: Sequence[int]) -> list[Arc] | None:
    """The variables as arcs, with whole costs; or None if they are no network."""
    program, width, basis, ground = point.program, point.width, point.basis, point.program.height
    columns = [{row: a for row, a in program.entries[v] if a} if v < width else {v - width: -ONE} for v in variables]
    if any(list(column.values()) not in ([], [1], [-1], [1, 1], [-1, -1]) for column in columns):
        return None
    if (sides := two_sides(ground, (list(column) for column in columns if len(column) == 2))) is None:
        return None
    costs = [program.cost[v] if v < width else ZERO for v in variables]
    unit, arcs = common_denominator(costs), []
    for variable, column, cost in zip(variables, columns, costs, strict=True):
        way = 0
        if variable not in basis.basic:
            way = -1 if variable in basis.at_upper else 1
        lower, upper = program.bounds(variable)
        if way and lower is None and upper is None:
            return None  # It rests on no bound, and could move either way.
        ends = {sides[row] == (entry < 0): row for row, entry in column.items()}
        tail, head = ends.get(True, ground), ends.get(False, ground)
        arcs.append(Arc(variable, tail, head, int(cost * unit), way, point.values.get(variable, ZERO), lower, upper))
    return arcs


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
        cycle, rooms = [*down, (entering, entering.way), *up], []
        for place, (arc, way) in enumerate(cycle):
            if (bound := arc.upper if way > 0 else arc.lower) is not None:
                rooms.append((abs(bound - arc.value), -place))
        if not rooms:
            return None
        # Of the arcs that block, the last leaves. That is Cunningham's rule against cycling.
        length, last = min(rooms)
        if length:
            for arc, way in cycle:
                arc.value += length * way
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
