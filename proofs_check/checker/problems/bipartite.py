"""Dependent rounding (Section 4.1.2)."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from math import ceil, floor, lcm

from proofs_check.checker.graph import Graph
from proofs_check.checker.reading import Node, Number, Rejected, require, tidy
from proofs_check.checker.replay import Direction, Row, Steps, Walk, require_longest
from proofs_check.checker.rows import Rows, Vector, dot, near, require_rows
from proofs_check.checker.run import Derived, Run

MAX_BITS = 2_000
"""Fractional parts are held as integers over one denominator, unless that would be longer than this."""


class TrailWalk(Walk):
    """Moves of ±1 along a cycle or a maximal path.

    Such a move changes only the degree of a node with one floating edge, which has that edge's room. So every degree
    stays between its floor and its ceiling, which is P2, and the edges alone limit a step.
    """

    def __init__(self, graph: Graph, x: Vector) -> None:
        super().__init__(x)
        left, right = graph.end
        self.ends = [(f"{left}:{first}", f"{right}:{second}") for first, second in graph.ends]
        self.degrees = Counter(chain.from_iterable(self.ends[edge] for edge in self.floating))
        self.unit = 1
        for bottom in {value.denominator for value in x}:
            self.unit = lcm(self.unit, bottom)
            if self.unit.bit_length() > MAX_BITS:
                self.unit = 1
                break
        self.parts = {edge: tidy(x[edge] % 1 * self.unit) for edge in self.floating}

    def move(self, direction: Direction, alpha: Number, beta: Number, up: bool) -> Iterable[Row]:
        """Check a move and make it. `x` changes only where an edge is fixed."""
        self.require_trail(direction)
        parts, unit = self.parts, self.unit
        rooms = [unit - parts[edge] if rate > 0 else parts[edge] for edge, rate in direction.items()]
        forth, back = min(rooms), unit - max(rooms)
        require_longest(alpha * unit == forth, beta * unit == back)
        length = forth if up else -back
        for edge, rate in direction.items():
            parts[edge] = part = parts[edge] + rate * length
            if part in (0, unit):
                del self.floating[edge]
                self.x[edge] = ceil(self.x[edge]) if part else floor(self.x[edge])
                self.degrees.subtract(self.ends[edge])
        return ()

    def require_trail(self, direction: Direction) -> None:
        """With its falling edges turned round, it must be a directed cycle, or a path between nodes of degree 1."""
        require(set(direction.values()) <= {1, -1}, "direction", "an entry is not 1 or -1")
        arcs = [self.ends[edge] if rate > 0 else self.ends[edge][::-1] for edge, rate in direction.items()]
        following = dict(arcs)
        reached = set(following.values())
        faults = [node for node in following.keys() ^ reached if self.degrees[node] > 1]
        if len(reached) < len(arcs):  # Two arcs leave a node, or two enter it.
            faults = [node for side in zip(*arcs, strict=True) for node, count in Counter(side).items() if count > 1]
        if faults:
            raise Rejected("direction", f"it is no cycle or maximal path at {min(faults)}")
        node = next(iter(following.keys() - reached or reached))
        while node in following:
            node = following.pop(node)
        require(not following, "direction", "it is in several pieces")


def dependent_rounding(steps: Steps, graph: Graph, x: Vector) -> list[Number]:
    return steps.round(TrailWalk(graph, x), graph.costs)


def with_groups(steps: Steps, graph: Graph, x: Vector) -> list[Number]:
    """Any direction will do that keeps each degree and each group's sum between its floor and its ceiling."""
    sides = (Rows(kind, edges).near(x) for kind, edges in graph.at.items())
    return steps.round(Walk(x, *sides, graph.groups.near(x)), graph.costs)


def bipartite(run: Run) -> Derived:
    """With a `multiple`, the steps round x divided by it, and the outcome is their end times it."""
    graph = Graph(run.instance, {"left": "", "right": ""}, "x cost")
    x, groups = run.given(graph.each("x", Node.amount)), graph.groups
    multiple = run.instance["multiple"].otherwise(1).quota()
    if not multiple or any(limit % multiple for name in groups.edges for limit in groups.bounds(name) if limit):
        raise run.instance["multiple"].bad("must be at least 1, and divide every group's limits")
    require_rows(x, "feasible", groups)
    start = x if multiple == 1 else [Fraction(value, multiple) for value in x]
    end = with_groups(run.steps, graph, start) if groups.edges else dependent_rounding(run.steps, graph, start)

    rounded = [value * multiple for value in end]
    guarantees = {
        "edges": near(end, start),
        "degrees": all(Rows(kind, edges).near(start).hold(end) for kind, edges in graph.at.items()),
        **graph.group_guarantees(start, end, rounded),
    }
    cost = dot(graph.costs, rounded)
    kept = {"cost": cost <= dot(graph.costs, x)} if any(graph.costs) else {}
    return Derived(rounded, cost, guarantees, kept, end=end if multiple > 1 else None)
