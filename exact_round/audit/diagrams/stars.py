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
from functools import cached_property
from typing import NamedTuple, TypeAlias

from exact_round.audit.diagrams.correlation import holders_of
from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.diagrams.states import Transition, states_of
from exact_round.model.prepared import Form
from exact_round.rational import ZERO, Q
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.enumerator import Budget, End, Fork


class Exchange(NamedTuple):
    """With this chance `keeper` goes on and `settler` is settled, and otherwise the two change places."""

    chance: Q
    keeper: int
    settler: int


class Stars(NamedTuple):
    """A whole walk. `ends` has each edge's chance of being raised if no two ever change places."""

    exchanges: Sequence[Exchange]
    ends: dict[int, Q]
    floors: Sequence[int]


def follow_stars(start: CycleWalk, budget: Budget) -> Stars | None:
    """The walk as exchanges, or None if it is not of that kind.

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
    exchanges, ends = [], {}
    while move := walk.offer():
        budget.spend(1)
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
    return Stars(exchanges, ends, network.floors) if len(ends) == len(places) else None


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


def star_states(stars: Stars, budget: Budget) -> list[Fork | End]:
    """The states of the diagram. A side is an edge, or ~k for all the edges that met in exchange k."""
    exchanges, ends, floors = stars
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
    """The diagram runs backwards, so whatever depends on single moves is taken from the exchanges."""

    def __init__(self, diagram: Diagram, stars: Stars) -> None:
        super().__init__(diagram)
        self._stars = stars

    def failing_one_step(self, groups: Sequence[Sequence[Linear]]) -> set[int]:
        """A move shifts one edge up and at most one down. So it passes for positive weights on disjoint edges."""
        failing = set()
        for number, group in enumerate(groups):
            terms = [term for function in group for term in function.weights]
            if len(dict(terms)) < len(terms) or any(weight < 0 for _, weight in terms):
                failing.add(number)
        return failing

    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        """Two edges owe their whole covariance to the exchange in which their sides meet."""
        functions = [self.diagram.linear(form) for form in forms]
        sums: dict[tuple[int, int], Q] = {}

        def add_products(factor: Q, one: dict[int, Q], other: dict[int, Q]) -> None:
            """Add the outer product of two vectors, and its transpose."""
            for j, second in other.items():
                for i, first in one.items():
                    pair, term = (min(i, j), max(i, j)), factor * second * first
                    sums[pair] = sums.get(pair, ZERO) + (2 * term if i == j else term)

        # For each remainder, each function's mean weight on the edge that holds it.
        held: dict[int, dict[int, Q]] = {}
        for edge, holders in holders_of(functions).items():
            held[edge] = {number: Q(weight, functions[number].scale) for number, weight in holders}
            chance = self.mean[edge] - self.diagram.base[edge]
            add_products(chance * (1 - chance) / 2, held[edge], held[edge])
        for (chance, keeper, settler), lead in zip(self._stars.exchanges, self._leads, strict=True):
            one, other = held.get(keeper, {}), held.pop(settler, {})
            add_products(-chance * (1 - chance) * lead**2, one, other)
            held[keeper] = {n: chance * one.get(n, ZERO) + (1 - chance) * other.get(n, ZERO) for n in one | other}
        return sums

    @cached_property
    def _leads(self) -> list[Q]:
        """For each exchange, its keeper's mean less its settler's, on the branch where they stay in place."""
        means, leads = dict(self._stars.ends), []
        for chance, keeper, settler in reversed(self._stars.exchanges):
            leads.append(means[keeper] - means[settler])
            means[keeper] -= (1 - chance) * leads[-1]
            means[settler] += (1 - chance) * leads[-1]
        return leads[::-1]
