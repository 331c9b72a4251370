"""Two nested families as a bipartite network whose dependent rounding keeps every set's sum near its value.

Each set is a node, and an edge joins its smallest set in the one family to its smallest set in the other. Write s for
the fractional part of a set's sum. A set that has a parent gets an auxiliary edge of value 1 − s, which makes its
degree whole, so that it never changes. A joint node of degree 1 ties that edge to one of value s at the parent. So the
parent sees the set as one edge, and that edge is rounded up just when the set's sum is.
"""

from collections.abc import Sequence

from exact_round.model.graph import whole_and_parts
from exact_round.problems.nested.families import TOP, NestedFamily
from exact_round.rational import ZERO, Q, floor
from exact_round.walk.cycles import Network

OPEN = -2
"""As a parent: none, as with `TOP`, but the set has its auxiliary edge all the same."""


def network(x: Sequence[Q], places: Sequence[int], left: NestedFamily, right: NestedFamily) -> Network:
    """The network of the fractional edges `places`. An edge in no set of a family ends at a node of its own."""
    floors, values = whole_and_parts(x, places)
    nodes: list[str] = []
    ends: tuple[list[int], list[int]] = [], []
    auxiliary: list[tuple[int, int, int, Q]] = []
    for side, family in enumerate((left, right)):
        # Set k has the node first + 2k, and its joint has the next.
        first = len(nodes)
        nodes += [name for name in family.names for _ in range(2)]
        for edge in places:
            if edge in family.homes:
                ends[side].append(first + 2 * family.homes[edge])
            else:
                ends[side].append(len(nodes))
                nodes.append(f"edge {edge}")
        for number, (parent, part) in enumerate(zip(family.parents, _parts(family, places, values), strict=True)):
            if part and parent != TOP:
                node = first + 2 * number
                auxiliary.append((side, node, node + 1, 1 - part))
                if parent != OPEN:
                    auxiliary.append((side, first + 2 * parent, node + 1, part))
    for side, node, joint, value in auxiliary:
        ends[side].append(node)
        ends[1 - side].append(joint)
        values.append(value)
    return Network(nodes, *ends, values, places, floors)


def _parts(family: NestedFamily, places: Sequence[int], values: Sequence[Q]) -> list[Q]:
    """The fractional part of each set's sum. A set is added to its parent once all its own children have been."""
    sums, waiting = [ZERO] * len(family.parents), [0] * len(family.parents)
    for edge, value in zip(places, values, strict=True):
        if edge in family.homes:
            sums[family.homes[edge]] += value
    for parent in family.parents:
        if parent >= 0:
            waiting[parent] += 1
    ready = [number for number, children in enumerate(waiting) if not children]
    for number in ready:
        sums[number] -= floor(sums[number])
        if (parent := family.parents[number]) >= 0:
            sums[parent] += sums[number]
            waiting[parent] -= 1
            if not waiting[parent]:
                ready.append(parent)
    return sums
