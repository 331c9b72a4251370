"""The sets whose sums an instance with groups keeps: its nodes' edges and its groups, within some of the edges."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from exact_round.errors import InvariantError
from exact_round.model.graph import Side
from exact_round.model.groups import Groups
from exact_round.problems.nested import flow
from exact_round.problems.nested.families import TOP, EdgeSet, NestedFamily, nest, split
from exact_round.rational import Q
from exact_round.walk.cycles import Network


def node_sets(side: Side, edges: Iterable[int], prefers: int) -> Iterator[EdgeSet]:
    """Those of `edges` that are at each node. A single edge crosses nothing and keeps itself, so it is left out."""
    for node, star in zip(side.names, side.group(edges), strict=True):
        if len(star) > 1:
            yield EdgeSet(f"{side.kind} {node!r}", star, prefers)


def group_sets(groups: Groups, edges: Iterable[int]) -> Iterator[EdgeSet]:
    """Those of `edges` that are in each group."""
    for name, inside in zip(groups.names, map(set(edges).intersection, groups.edges), strict=True):
        if len(inside) > 1:
            yield EdgeSet(f"group {name!r}", sorted(inside), is_group=True)


class Quotas:
    """Sets of the fractional edges `places`, split into two nested families. Raises `InputError` if they cannot be."""

    def __init__(self, x: Sequence[Q], places: Sequence[int], sets: Iterable[EdgeSet]) -> None:
        distinct: dict[frozenset[int], EdgeSet] = {}
        for each in sets:
            distinct.setdefault(frozenset(each.edges), each)
        self._x, self._places = x, places
        self._sets = split(list(distinct.values()))
        self._families = [_nested(family) for family in self._sets]

    @cached_property
    def network(self) -> Network:
        """The network whose every dependent rounding keeps each set's sum at its floor or its ceiling."""
        return flow.network(self._x, self._places, *self._families)

    def are_siblings(self, parts: Iterable[Iterable[int]]) -> bool:
        """Whether these single edges or sets all have one parent, or all have none, in one of the families.

        Their sums are then negatively correlated. A cycle or path meets the parent's node once, so a move changes at
        most two of them, and those in opposite directions.
        """
        members = list(map(frozenset, parts))
        for family, parents in zip(self._families, self._parents, strict=True):
            found = {family.homes.get(min(part), TOP) if len(part) == 1 else parents.get(part) for part in members}
            if len(found) <= 1 and None not in found:
                return True
        return False

    @cached_property
    def _parents(self) -> list[dict[frozenset[int], int]]:
        return [
            {frozenset(each.edges): parent for each, parent in zip(sets, family.parents, strict=True)}
            for sets, family in zip(self._sets, self._families, strict=True)
        ]


def _nested(sets: Sequence[EdgeSet]) -> NestedFamily:
    if (family := nest(sets)) is None:
        raise InvariantError("nested families", "two sets of one family cross")
    return family
