"""Split sets of edges into two nested families.

Two sets cross if they share an edge and neither holds the other. A family is nested if no two of its sets cross. So a
split is a two-colouring of the graph of crossings, and it exists unless that graph has a cycle of odd length.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from exact_round.errors import InputError

TOP = -1
"""The parent of a set that no other set of its family holds."""
_SHOWN = 7


@dataclass(slots=True)
class EdgeSet:
    """Edges whose sum is to be kept, named as a message would name them."""

    name: str
    edges: Sequence[int]
    prefers: int = 0
    """The family, 0 or 1, that it joins if it has the choice."""
    is_group: bool = False


@dataclass(frozen=True)
class NestedFamily:
    """A forest of sets. `homes` gives, for each edge that is in any of them, the smallest."""

    names: Sequence[str]
    parents: Sequence[int]
    homes: Mapping[int, int]


def nest(sets: Sequence[EdgeSet]) -> NestedFamily | None:
    """The sets as a forest, in their own order; None if two cross. Of two equal sets the earlier is the parent."""
    parents = [TOP] * len(sets)
    homes: dict[int, int] = {}
    for number in _largest_first(sets):
        around = set(map(homes.get, sets[number].edges))
        if len(around) > 1:
            return None
        if (parent := next(iter(around), None)) is not None:
            parents[number] = parent
        homes.update(dict.fromkeys(sets[number].edges, number))
    return NestedFamily([each.name for each in sets], parents, homes)


def split(sets: Sequence[EdgeSet]) -> tuple[list[EdgeSet], list[EdgeSet]]:
    """Two nested families. Raises `InputError`, naming sets that cross, if there are none.

    Among sets that are linked by crossings, the earliest gets the family that it prefers, which decides the others.
    """
    crossing: list[list[int]] = [[] for _ in sets]
    for one, other in _crossings(sets):
        crossing[one].append(other)
        crossing[other].append(one)
    family: dict[int, int] = {}
    came_from: dict[int, int] = {}
    for first in range(len(sets)):
        queue = [] if first in family else [first]
        family.setdefault(first, sets[first].prefers)
        for one in queue:
            for other in crossing[one]:
                if other not in family:
                    family[other], came_from[other] = 1 - family[one], one
                    queue.append(other)
                elif family[other] == family[one]:
                    raise _refusal([sets[number] for number in _odd_cycle(came_from, one, other)])
    families: tuple[list[EdgeSet], list[EdgeSet]] = [], []
    for number, each in enumerate(sets):
        families[family[number]].append(each)
    return families


def _largest_first(sets: Sequence[EdgeSet]) -> list[int]:
    sizes = [-len(each.edges) for each in sets]
    return sorted(range(len(sets)), key=sizes.__getitem__)


def _crossings(sets: Sequence[EdgeSet]) -> Iterator[tuple[int, int]]:
    """A set crosses the larger ones that hold some of its edges, but not all.

    Edges that are in the same sets share one tuple of them, so a long chain of nested sets costs only its size.
    """
    holders: dict[int, tuple[int, ...]] = {}
    for number in _largest_first(sets):
        edges = sets[number].edges
        held = [holders.get(edge, ()) for edge in edges]
        kinds = dict(zip(map(id, held), held, strict=True))
        if len(kinds) > 1:
            some: set[int] = set().union(*kinds.values())
            yield from ((number, other) for other in sorted(some - some.intersection(*kinds.values())))
        grown = {key: (*kind, number) for key, kind in kinds.items()}
        holders.update(zip(edges, map(grown.__getitem__, map(id, held)), strict=True))


def _odd_cycle(came_from: Mapping[int, int], one: int, other: int) -> list[int]:
    """Two crossing sets at one depth of the search, and their paths back to where those meet."""
    out, back = [one], [other]
    while out[-1] != back[-1]:
        out.append(came_from[out[-1]])
        back.append(came_from[back[-1]])
    return out[::-1] + back[:-1]


def _refusal(cycle: Sequence[EdgeSet]) -> InputError:
    names = [each.name for each in cycle]
    # Start at a group, so that one is among those shown.
    start = next((place for place, each in enumerate(cycle) if each.is_group), 0)
    first, *rest = names[start:] + names[:start]
    shown = rest if len(rest) < _SHOWN else [*rest[: _SHOWN - 2], f"... ({len(names):,} sets in all) ... {rest[-1]}"]
    return InputError(
        f"the groups cannot all be kept: {first} crosses {', which crosses '.join([*shown, first])}. Two sets of edges "
        "cross if they overlap and neither holds the other. The sets must fall into two families with no crossing "
        "inside either, which these cannot; remove or divide one of these groups. If each sum may be off by less than "
        "2, examples/three_way.py rounds a table with three families of crossing sums"
    )
