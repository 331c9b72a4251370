"""How each move shifts the mean outcome, and the covariances that follow.

The mean outcome, given the path so far, changes by q·s on a branch of probability p and by −p·s on the other,
where s is the state's shift. These changes have mean 0 and are uncorrelated, so the covariance of the outcome is
the sum of p·q·s·sᵀ over the states, weighted by the probability of passing each. The means are computed from
the end backwards, so this is true of a biased walk too. In an unbiased one s is the move's direction times α + β,
which has few entries.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.rational import ONE, ZERO, Q


class Moments:
    """The second moments of a diagram, computed when first asked for."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram

    @cached_property
    def shifts(self) -> list[dict[int, Q]]:
        """For each state, the mean outcome after going up less that after going down, where that is not 0."""
        nodes = self.diagram.nodes
        gains = [dict.fromkeys(gain, ONE) for gain in self.diagram.gains]
        earliest: dict[int, int] = {}
        for number, node in enumerate(nodes):
            earliest.setdefault(node.up, number)
            earliest.setdefault(node.down, number)
        # For each state that is still needed, the probability that each entry is raised from there on.
        ahead: dict[int, dict[int, Q]] = {len(nodes): {}}
        shifts = []
        for number in reversed(range(len(nodes))):
            rising, up_gain, up, _, down_gain, down = nodes[number]
            high, means = ahead[up] | gains[up_gain], ahead[down] | gains[down_gain]
            shift = {entry: value for entry, value in high.items() if value != means.get(entry, ZERO)}
            for entry in shift.keys() & means.keys():
                shift[entry] -= means[entry]
            for entry in means.keys() - high.keys():
                shift[entry] = -means[entry]
            for entry, change in shift.items():
                means[entry] = means.get(entry, ZERO) + rising * change
            ahead[number] = means
            shifts.append(shift)
            for child in {up, down}:
                if earliest[child] == number:
                    del ahead[child]
        return shifts[::-1]

    def covariances(self, functions: Sequence[Linear]) -> dict[tuple[int, int], Q]:
        """The upper triangle of the functions' covariance matrix. A pair that is left out has covariance 0."""
        holders = holders_of(functions)
        sums: dict[tuple[int, int], Q] = {}
        for node, reach, shift in zip(self.diagram.nodes, self.diagram.reach, self.shifts, strict=False):
            if terms := sorted(shifted(shift, holders).items()):
                weight = reach * (node.rising * node.falling)
                for place, (i, first) in enumerate(terms):
                    for j, second in terms[place:]:
                        sums[i, j] = sums.get((i, j), ZERO) + weight * (first * second)
        return {(i, j): value / (functions[i].scale * functions[j].scale) for (i, j), value in sums.items()}


def holders_of(functions: Sequence[Linear]) -> dict[int, list[tuple[int, int]]]:
    """For each entry, the functions that weigh it, with their weights."""
    holders: dict[int, list[tuple[int, int]]] = {}
    for number, function in enumerate(functions):
        for entry, weight in function.weights:
            holders.setdefault(entry, []).append((number, weight))
    return holders


def shifted(shift: Mapping[int, Q], holders: Mapping[int, Sequence[tuple[int, int]]]) -> dict[int, Q]:
    """The shift of each function that weighs a shifted entry, times its scale."""
    terms: dict[int, Q] = {}
    for entry, change in shift.items():
        for number, weight in holders.get(entry, ()):
            term = change if weight == 1 else change * weight
            terms[number] = terms[number] + term if number in terms else term
    return terms
