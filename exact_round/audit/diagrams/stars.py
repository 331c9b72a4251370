"""Dependent rounding of a vector, or of any graph whose components are stars, in a few states for each edge.

Each move takes two edges that are neighbours at one hub, settles one, and leaves the remainder with the other. Its two
branches differ only in which is which. The search for the next move tells such edges apart only by their order, so the
branches have the same future, with the two edges exchanged. One path of the walk therefore gives all of it: a list of
`Exchange`s, and then a coin for each edge that is left alone.

The diagram runs that list backwards. A coin says how a star's last remainder ends. Each exchange then gives that value
to one of its two sides, and the settled value to the other, until single edges are reached.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from exact_round.audit.diagrams.diagram import Linear
from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.diagrams.states import Transition, states_of
from exact_round.rational import Q
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.enumerator import Budget, End, Fork


class Exchange(NamedTuple):
    """With this chance `keeper` goes on and `settler` is settled, and otherwise the two change places."""

    chance: Q
    keeper: int
    settler: int


def star_states(start: CycleWalk, budget: Budget) -> list[Fork | End] | None:
    """The states of the diagram, or None if the walk is not made of exchanges.

    A second walk takes the other side of every exchange, and must be offered the same moves under the new names.
    """
    network, places = start.network, start.network.places
    degrees = Counter([*network.left, *network.right])
    hubs = [max(nodes, key=degrees.__getitem__) for nodes in zip(network.left, network.right, strict=True)]
    has_leaves = all(1 in (degrees[u], degrees[v]) for u, v in zip(network.left, network.right, strict=True))
    if not has_leaves or not start.remaining() == len(hubs) == len(places):
        return None
    edge_at = {place: edge for edge, place in enumerate(places)}
    walk, mirror = start.fork(), start.fork()
    twin = list(range(len(places)))
    exchanges = []
    # Each edge's chance of being raised if no two ever change places.
    ends = {}
    while move := walk.offer():
        moved = [edge_at[place] for place in move.direction]
        before, other = walk.fork(), walk.fork()
        walk.take(True)
        other.take(False)
        if not 0 < move.probability < 1 or not _only(moved, before, walk) or not _only(moved, before, other):
            return None
        if len(moved) == 1:
            (edge,) = moved
            if len({hubs[each] for each in before.floating()}) < before.remaining() or edge in other.floating():
                return None
            ends[places[edge]] = move.probability * walk.raised()[edge] + (1 - move.probability) * other.raised()[edge]
            continue
        if len(moved) != 2 or not _are_neighbours(min(moved), max(moved), hubs, before):
            return None
        keeper, settler = sorted(moved, key=lambda edge: edge not in walk.floating())
        if [_at(walk, keeper), _at(walk, settler)] != [_at(other, settler), _at(other, keeper)]:
            return None
        same = mirror.offer()
        if not same or (list(same.direction), same.probability) != ([places[twin[e]] for e in moved], move.probability):
            return None
        mirror.take(False)
        twin[keeper], twin[settler] = twin[settler], twin[keeper]
        exchanges.append(Exchange(move.probability, places[keeper], places[settler]))
        ends |= {places[edge]: Q(walk.raised()[edge]) for edge in moved if edge not in walk.floating()}
    return _backwards(exchanges, ends, network.floors, budget) if len(ends) == len(places) else None


def _at(walk: CycleWalk, edge: int) -> tuple[object, int]:
    return walk.floating().get(edge), walk.raised()[edge]


def _only(moved: Sequence[int], before: CycleWalk, after: CycleWalk) -> bool:
    """Whether a move changed no other edge."""
    raised = list(before.raised())
    for edge in moved:
        raised[edge] = after.raised()[edge]
    changed = {edge for edge, _ in before.floating().items() ^ after.floating().items()}
    return changed.issubset(moved) and raised == list(after.raised())


def _are_neighbours(first: int, last: int, hubs: Sequence[int], walk: CycleWalk) -> bool:
    between = (edge for edge in range(first + 1, last) if hubs[edge] == hubs[first])
    return hubs[first] == hubs[last] and not any(edge in walk.floating() for edge in between)


_Pending: TypeAlias = tuple[tuple[int, int], ...]
_State: TypeAlias = tuple[int, _Pending]
"""How many coins have been tossed, and a stack of sides, each with the value that its remainder ends at."""


def _backwards(
    exchanges: Sequence[Exchange], ends: dict[int, Q], floors: Sequence[int], budget: Budget
) -> list[Fork | End]:
    """A side is an edge, or ~k for all that met in exchange k."""
    side = {edge: edge for edge in ends}
    size = dict.fromkeys(ends, 1)
    sides = []
    for number, (_, keeper, settler) in enumerate(exchanges):
        sides.append((side[keeper], side.pop(settler)))
        side[keeper], size[~number] = ~number, sum(size[each] for each in sides[-1])
    coins = [(top, ends[edge]) for edge, top in side.items()]

    def branch(chance: Q, tossed: int, pending: _Pending, *values: tuple[int, int]) -> Transition[_State]:
        # With the smaller side on top, the stack stays short.
        later = sorted((pair for pair in values if pair[0] < 0), key=lambda pair: -size[pair[0]])
        return Transition(chance, [each for each, value in values if each >= 0 and value], (tossed, (*pending, *later)))

    def branches(state: _State) -> Iterator[Transition[_State]]:
        tossed, pending = state
        if pending:
            top, value = pending[-1]
            (chance, _, settler), (kept, left) = exchanges[~top], sides[~top]
            settled = int(ends[settler])
            yield branch(chance, tossed, pending[:-1], (kept, value), (left, settled))
            yield branch(1 - chance, tossed, pending[:-1], (kept, settled), (left, value))
        elif tossed < len(coins):
            top, chance = coins[tossed]
            yield branch(chance, tossed + 1, (), (top, 1))
            yield branch(1 - chance, tossed + 1, (), (top, 0))

    start: _State = 0, ()
    return states_of(start, branches, floors, budget)


class StarLaw(DiagramLaw):
    """The diagram runs backwards, so the one-step inequality is taken from the form of an exchange instead."""

    def failing_one_step(self, groups: Sequence[Sequence[Linear]]) -> set[int]:
        """A move shifts one edge up and at most one down. So it passes for positive weights on disjoint edges."""
        failing = set()
        for number, group in enumerate(groups):
            terms = [term for function in group for term in function.weights]
            if len(dict(terms)) < len(terms) or any(weight < 0 for _, weight in terms):
                failing.add(number)
        return failing
