"""Dependent rounding (Section 4.1.2)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from math import ceil, floor, lcm
from sys import intern

from proofs_check.checker.problems.groups import Group, limited, read_groups, sums_near, within_limits
from proofs_check.checker.reading import Node, Number, Rejected, require, tidy
from proofs_check.checker.replay import Row, Steps, Walk
from proofs_check.checker.run import Derived, Edges, Run, dot, near

MAX_BITS = 2_000
"""Values are held as integers over one denominator, unless that would be longer than this."""


class TrailWalk(Walk):
    """Moves of ±1 along a cycle or a maximal path.

    Such a move changes only the degree of a node with one floating edge, which has that edge's room. So every degree
    stays between its floor and its ceiling, which is P2, and the edges alone limit a step.
    """

    def join(self, edges: Edges) -> None:
        """Note the two nodes of each floating edge, and its fractional part in units."""
        names = [[f"{kind}:{name}" for name in names] for kind, names in edges.end.items()]
        self.ends = {edge: (intern(names[0][edge]), intern(names[1][edge])) for edge in self.floating}
        self.degrees = Counter(chain.from_iterable(self.ends.values()))
        self.unit = 1
        for bottom in {value.denominator for value in self.x}:
            self.unit = lcm(self.unit, bottom)
            if self.unit.bit_length() > MAX_BITS:
                self.unit = 1
                break
        self.parts = {edge: tidy(self.x[edge] % 1 * self.unit) for edge in self.floating}

    def move(self, direction: Mapping[int, Number], alpha: Number, beta: Number, up: bool) -> Iterable[Row]:
        """Check a move and make it. `x` changes only where an edge is fixed."""
        rising = [edge for edge, rate in direction.items() if rate == 1]
        falling = [edge for edge, rate in direction.items() if rate == -1]
        require(len(rising) + len(falling) == len(direction), "direction", "an entry is not 1 or -1")
        self._require_trail(rising, falling)
        parts, unit = self.parts, self.unit
        rooms = [unit - parts[edge] for edge in rising] + [parts[edge] for edge in falling]
        forth, back = min(rooms), unit - max(rooms)
        require(alpha * unit == forth, "alpha", "it is not the longest step along the direction")
        require(beta * unit == back, "beta", "it is not the longest step against the direction")
        length = forth if up else -back
        for edges, shift in (rising, length), (falling, -length):
            for edge in edges:
                parts[edge] = part = parts[edge] + shift
                if part in (0, unit):
                    del self.floating[edge]
                    self.x[edge] = ceil(self.x[edge]) if part else floor(self.x[edge])
                    for node in self.ends[edge]:
                        self.degrees[node] -= 1
        return ()

    def _require_trail(self, rising: Sequence[int], falling: Sequence[int]) -> None:
        """Each node has one rising and one falling edge, or has no other floating edge; and all are in one piece."""
        ahead, behind = self._partners(rising), self._partners(falling)
        tips = sorted(ahead.keys() ^ behind.keys())
        for node in tips:
            require(self.degrees[node] == 1, "direction", f"it is no cycle or maximal path at {node}")
        node = tips[0] if tips else min(ahead)
        if node not in ahead:
            ahead, behind = behind, ahead
        while node in ahead:
            node = ahead.pop(node)
            del ahead[node]
            ahead, behind = behind, ahead
        require(not ahead and not behind, "direction", "it is in several pieces")

    def _partners(self, edges: Sequence[int]) -> dict[str, str]:
        """The other end of each node's one edge among these."""
        partners: dict[str, str] = {}
        for first, second in map(self.ends.__getitem__, edges):
            if first in partners or second in partners:
                node = first if first in partners else second
                raise Rejected("direction", f"it is no cycle or maximal path at {node}")
            partners[first], partners[second] = second, first
        return partners


def dependent_rounding(
    steps: Steps, edges: Edges, x: Sequence[Number], costs: Sequence[Number], stage: int = 0
) -> list[Number]:
    """Replay a stage of dependent rounding."""
    walk = TrailWalk(list(x))
    walk.join(edges)
    steps.replay(walk, costs, stage=stage)
    return steps.complete(walk)


def with_groups(
    steps: Steps, edges: Edges, groups: Sequence[Group], x: Sequence[Number], costs: Sequence[Number]
) -> list[Number]:
    """Replay a walk in which the degrees and the groups' sums stay near their values. Any such direction will do."""
    walk = Walk(list(x))
    for kind, nodes in edges.at.items():
        for name, star in nodes.items():
            walk.add(f"{kind}:{name}", dict.fromkeys(star, 1), "near")
    for group in groups:
        walk.add(group.row, dict.fromkeys(group.edges, 1), "near")
    steps.replay(walk, costs)
    return steps.complete(walk)


def bipartite(run: Run) -> Derived:
    """`bipartite`. With a `multiple`, the steps round x divided by it, and the outcome is their end times it."""
    run.instance.only("format problem edges groups multiple")
    run.method.text(["walk"])
    edges = Edges(run, "left right", "x cost")
    x, costs = run.given(edges.each("x", Node.amount)), edges.each("cost", Node.number, 0)
    groups, multiple = read_groups(run.instance, len(x)), run.instance["multiple"].otherwise(1).quota()
    if not multiple or any(limit % multiple for group in groups for limit in group.limits if limit):
        raise run.instance["multiple"].bad("must be at least 1, and divide every group's limits")
    require(within_limits(groups, x), "feasible", "the fractional point breaks a group's limits")
    start = x if multiple == 1 else [tidy(Fraction(value, multiple)) for value in x]
    if groups:
        end = with_groups(run.steps, edges, groups, start, costs)
    else:
        end = dependent_rounding(run.steps, edges, start, costs)
    rounded = [value * multiple for value in end]
    degrees = all(near(edges.sums(side, end).values(), edges.sums(side, start).values()) for side in edges.at)
    guarantees = {"edges": near(end, start), "degrees": degrees}
    if groups:
        guarantees["groups"] = sums_near(groups, end, start)
    if limited(groups):
        guarantees["group-limits"] = within_limits(groups, rounded)
    cost = dot(costs, rounded)
    kept = {"cost": cost <= dot(costs, x)} if any(costs) else {}
    return Derived(rounded, cost, guarantees, kept, end=end if multiple > 1 else None)
