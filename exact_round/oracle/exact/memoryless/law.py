"""What the steps of a closed chain establish: its distribution, its invariants, and a bound on positive correlation.

The bound is the appendix's one-step inequality, with its error kept. Let each z_j be a sum of entries that stays in
[0, 1], and Φ the product of the z_j over a subset, or of the 1 − z_j. In each way of a step, take the two z_j that
move most, by s and t. The others change Φ by at most the sum of their moves. The two add s, t and s·t, each times a
factor in [0, 1] that depends only on which they are. So the mean of Φ rises by at most the mean of that sum, each
|E s|, and each E[s·t] that is positive. Over the whole walk let that come to e. Then a joint probability is within e
of the product at the start, and that is within e of the product of the true marginals.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.diagrams.states import Transition, states_of
from exact_round.model.prepared import Form
from exact_round.oracle.exact.memoryless.chain import Chain, Link, StateKey
from exact_round.oracle.iterations.runs import Bias
from exact_round.rational import ZERO, Number, Q, total


class _SumShifts(NamedTuple):
    """What a link adds to each sum, by number, and the sums that it takes past a whole number or away from one."""

    link: Link
    by: dict[int, Q]
    leaving: list[int]


class ChainLaw(DiagramLaw):
    """The distribution of a closed chain.

    `doubt` bounds the probability that rests on ways left out, on rounded chances, and on gaps between histories.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain, self._reach = chain, chain.reach()
        self.doubt = total(reach * chain.errors[state] for state, reach in self._reach.items())
        self.tolerance = chain.tolerance - self.doubt
        self._changes = {
            state: [(link, chain.changes(state, hop)) for hop, link in links.items()]
            for state, links in chain.links.items()
        }
        self.states = states_of(chain.start, self._transitions, chain.floors)
        super().__init__(Diagram(self.states))

    def _transitions(self, state: StateKey) -> list[Transition[StateKey]]:
        links = self._chain.links.get(state, {})
        return [Transition(link.chance, hop.raised, hop.later) for hop, link in links.items()]

    def biased(self, allowed: Sequence[Q]) -> tuple[Link, Bias] | None:
        """The first bias that passes what is `allowed` by enough to move a marginal past the tolerance.

        It comes with a link of its step, whose history leads there.
        """
        for state, reach in self._reach.items():
            means = defaultdict[int, Q](Q)
            for link, changes in self._changes[state]:
                for entry, change in changes.items():
                    means[entry] += link.chance * change
            for entry, mean in means.items():
                if reach * (abs(mean) - allowed[entry]) > self._chain.tolerance:
                    link = next(iter(self._chain.links[state].values()))
                    return link, Bias(link.point, entry, mean)
        return None

    def leaving(self, sums: Sequence[Form]) -> list[tuple[Q, Link]]:
        """The links on which a sum does not keep to its floor and ceiling, the likeliest first, with their chances."""
        shifts = self._of_sums([each for each in sums if len(each) > 1])
        found = [(reach * each.link.chance, each.link) for reach, step in shifts for each in step if each.leaving]
        return sorted(found, key=lambda pair: -pair[0])

    def failing_one_step(self, groups: Sequence[Sequence[Linear]]) -> set[int]:
        """The groups in which some joint probability might pass its product by more than the tolerance."""
        group_of = [number for number, group in enumerate(groups) for _ in group]
        errors = [ZERO] * len(groups)
        for reach, step in self._of_sums([dict(member.weights) for group in groups for member in group]):
            means, products = defaultdict[int, Q](Q), defaultdict[tuple[int, int], Q](Q)
            for link, by, leaving in step:
                for member in leaving:
                    errors[group_of[member]] += 1
                movers = defaultdict[int, list[int]](list)
                for member in sorted(by, key=lambda each: -abs(by[each])):
                    movers[group_of[member]].append(member)
                for group, members in movers.items():
                    for member in members[:2]:
                        means[member] += link.chance * by[member]
                    if len(members) > 1:
                        one, other = sorted(members[:2])
                        products[one, other] += link.chance * by[one] * by[other]
                    for member in members[2:]:
                        errors[group] += reach * link.chance * abs(by[member])
            for member, mean in means.items():
                errors[group_of[member]] += reach * abs(mean)
            for (member, _), product in products.items():
                errors[group_of[member]] += reach * max(product, ZERO)
        return {number for number, error in enumerate(errors) if 2 * error > self.tolerance}

    def _of_sums(self, sums: Sequence[Form]) -> Iterator[tuple[Q, list[_SumShifts]]]:
        """For each state, its probability and what its links do to these sums, whose weights are whole."""
        holders = defaultdict[int, list[tuple[int, Number]]](list)
        for number, terms in enumerate(sums):
            for entry, weight in terms.items():
                holders[entry].append((number, weight))
        for state, reach in self._reach.items():
            # Settled entries are whole, so the floating ones decide where a sum lies between two whole numbers.
            values, levels, step = self._chain.floating(state), dict[int, Q](), []
            for link, changes in self._changes[state]:
                added, shifts = defaultdict[int, Q](Q), _SumShifts(link, {}, [])
                for entry, change in changes.items():
                    for number, weight in holders[entry]:
                        added[number] += weight * change
                for number in [each for each, change in added.items() if change]:
                    terms = sums[number]
                    if number not in levels:
                        levels[number] = total(values[e] * weight for e, weight in terms.items() if e in values)
                    start, end = (self._chain.snapped(levels[number] + by, len(terms)) for by in (ZERO, added[number]))
                    shifts.by[number] = end - start
                    if not start.floor() <= end <= start.ceil():
                        shifts.leaving.append(number)
                step.append(shifts)
            yield reach, step
