"""What the steps of a closed chain establish: its invariants, and a bound on any positive correlation.

The bound is the appendix's one-step inequality, with its error kept. Let each z_j be a sum of entries that stays in
[0, 1], and Φ the product of the z_j over a subset, or of the 1 − z_j. In each way of a step, take the two z_j that
move most, by s and t. The others change Φ by at most the sum of their moves. The two add s, t and s·t, each times a
factor in [0, 1] that depends only on which they are. So the mean of Φ rises by at most the mean of that sum, each
|E s|, and each E[s·t] that is positive. Over the whole walk let that come to e. Then a joint probability is within e
of the product at the start, and that is within e of the product of the true marginals.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from exact_round.oracle.exact.memoryless.chain import Chain, State, Way
from exact_round.rational import ZERO, Number, Q, total

Sum: TypeAlias = Sequence[tuple[int, Number]]
"""Entries with whole weights."""


class Shift(NamedTuple):
    """What a way adds to each sum, by number, and the sums that it takes past a whole number or away from one."""

    way: Way
    by: dict[int, Q]
    leaving: list[int]


class Biased(NamedTuple):
    """A way from a state, reached with at most this probability, whose step moves an entry by `mean` on average."""

    way: Way
    entry: int
    mean: Q


class Steps:
    """`doubt` bounds the probability that rests on ways left out, on rounded chances, and on gaps between histories."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._reach = chain, chain.reach()
        self.doubt = total(reach * chain.errors[state] for state, reach in self._reach.items())
        self._changes = {
            state: [(way, chain.changes(state, move)) for move, way in ways.items()]
            for state, ways in chain.ways.items()
        }

    def biased(self, allowed: Sequence[Q]) -> Biased | None:
        """The first step whose bias passes what is `allowed`, by enough to move a marginal past the tolerance."""
        for state, reach in self._reach.items():
            means = defaultdict[int, Q](Q)
            for way, changes in self._changes[state]:
                for entry, change in changes.items():
                    means[entry] += way.chance * change
            for entry, mean in means.items():
                if reach * (abs(mean) - allowed[entry]) > self._chain.tolerance:
                    return Biased(self._changes[state][0][0], entry, mean)
        return None

    def leaving(self, sums: Sequence[Sum]) -> list[tuple[Q, Way]]:
        """The ways on which a sum does not keep to its floor and ceiling, the likeliest first, with their chances."""
        shifts = self._shifts([each for each in sums if len(each) > 1])
        found = [(reach * each.way.chance, each.way) for reach, ways in shifts for each in ways if each.leaving]
        return sorted(found, key=lambda pair: -pair[0])

    def excesses(self, groups: Sequence[Sequence[Sum]]) -> list[Q]:
        """For each group, the most by which the joint probability of any subset can pass its product."""
        group_of = [number for number, group in enumerate(groups) for _ in group]
        errors = [ZERO] * len(groups)
        for reach, ways in self._shifts([each for group in groups for each in group]):
            means, products = defaultdict[int, Q](Q), defaultdict[tuple[int, int], Q](Q)
            for way, by, leaving in ways:
                for member in leaving:
                    errors[group_of[member]] += 1
                movers = defaultdict[int, list[int]](list)
                for member in sorted(by, key=lambda each: -abs(by[each])):
                    movers[group_of[member]].append(member)
                for group, members in movers.items():
                    for member in members[:2]:
                        means[member] += way.chance * by[member]
                    if len(members) > 1:
                        one, other = sorted(members[:2])
                        products[one, other] += way.chance * by[one] * by[other]
                    for member in members[2:]:
                        errors[group] += reach * way.chance * abs(by[member])
            for member, mean in means.items():
                errors[group_of[member]] += reach * abs(mean)
            for (member, _), product in products.items():
                errors[group_of[member]] += reach * max(product, ZERO)
        return [2 * error for error in errors]

    def _shifts(self, sums: Sequence[Sum]) -> Iterator[tuple[Q, list[Shift]]]:
        holders = defaultdict[int, list[tuple[int, Number]]](list)
        for number, terms in enumerate(sums):
            for entry, weight in terms:
                holders[entry].append((number, weight))
        for state, reach in self._reach.items():
            yield reach, list(self._shifts_at(state, sums, holders))

    def _shifts_at(
        self, state: State, sums: Sequence[Sum], holders: dict[int, list[tuple[int, Number]]]
    ) -> Iterator[Shift]:
        """Settled entries are whole, so the floating ones decide where a sum lies between two whole numbers."""
        values, levels = self._chain.floating(state), dict[int, Q]()
        for way, changes in self._changes[state]:
            added, shift = defaultdict[int, Q](Q), Shift(way, {}, [])
            for entry, change in changes.items():
                for number, weight in holders[entry]:
                    added[number] += weight * change
            for number, change in added.items():
                terms = sums[number]
                if change and number not in levels:
                    levels[number] = total(weight * values[entry] for entry, weight in terms if entry in values)
                if change:
                    start, end = (self._chain.snapped(levels[number] + by, len(terms)) for by in (ZERO, change))
                    shift.by[number] = end - start
                    if not start.floor() <= end <= start.ceil():
                        shift.leaving.append(number)
            yield shift
