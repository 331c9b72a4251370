"""Explore the components of a graph one after another, so that their states add up and do not multiply.

The walk takes turns among the components, and that order changes no outcome. But it keeps its search tree for more
moves when more edges float, in any component. So the components are independent only where that cannot matter: if the
tree is never kept, or if each is a path or a cycle, and so has only one move.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from exact_round.rational import ZERO
from exact_round.walk import trails
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.enumerator import End, Fork


def independent_parts(walk: CycleWalk) -> Iterable[CycleWalk]:
    """A walk for each component, in which the others' edges are 0; or this walk alone."""
    network, floating = walk.network, walk.floating()
    degrees = Counter(node for edge in floating for node in (network.left[edge], network.right[edge]))
    if len(floating) >= trails.EDGES_PER_MOVE and max(degrees.values()) > 2:
        return [walk]
    component = {node: {node} for node in degrees}
    for edge in floating:
        small, large = sorted((component[network.left[edge]], component[network.right[edge]]), key=len)
        if small is not large:
            large |= small
            component |= dict.fromkeys(small, large)
    parts = list({id(nodes): nodes for nodes in component.values()}.values())
    if len(parts) < 2:
        return [walk]

    def alone(nodes: set[int]) -> CycleWalk:
        others = {edge for edge in floating if network.left[edge] not in nodes}
        return CycleWalk(replace(network, values=[ZERO if e in others else v for e, v in enumerate(network.values)]))

    return map(alone, parts)


def in_a_row(parts: Sequence[Sequence[Fork | End]]) -> list[Fork | End]:
    """The states of several walks as those of one, in which each starts where the one before has ended."""
    states: list[Fork | End] = []
    for part in parts:
        forks = [state for state in part if isinstance(state, Fork)]
        numbers = {fork.number: len(states) + place for place, fork in enumerate(forks)}
        end = len(states) + len(forks)
        for number, rising, up_gain, up, down_gain, down in forks:
            states.append(
                Fork(numbers[number], rising, up_gain, numbers.get(up, end), down_gain, numbers.get(down, end))
            )
    last = next(state for state in parts[-1] if isinstance(state, End))
    return [*states, End(len(states), last.point)]
