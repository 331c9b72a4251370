"""Definition 1.1 for all subsets at once, by the appendix's one-step inequality at every state.

Let each Z_j be 0 or 1 on every outcome, and let z_j be its mean given the path so far. If no move raises the mean
of the product of the z_j over a subset, or of the 1 − z_j, then by induction from the end the probability that
they all end at 1, or at 0, is at most that product at the start, which is the product of the marginals.

Indicators that a move leaves alone are common factors, and none is negative. For one that it changes the two
sides are equal. For two, with shifts s and t, the mean after less the product before is p·q·s·t. Of any three, two
shift the same way. So the inequality holds at a state, for every subset and both b, exactly when no two
indicators shift the same way. That does not depend on the path to the state.
"""

from collections.abc import Sequence

from exact_round.audit.correlation import Failure, Search
from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.audit.diagrams.moments import Moments, holders_of, shifted
from exact_round.rational import Q
from exact_round.walk.enumerator import Budget


def is_indicator(diagram: Diagram, function: Linear) -> bool:
    """Whether a function has whole weights and is 0 or 1 on every outcome."""
    return function.scale == 1 and all(end in (0, 1) for end in diagram.span(function))


def failing_one_step(moments: Moments, groups: Sequence[Sequence[Linear]]) -> set[int]:
    """The groups of indicators in which some move shifts two the same way. The others are negatively correlated."""
    if any(True for _ in moments.diagram.improper()):
        return set(range(len(groups)))
    memberships: dict[Linear, list[int]] = {}
    for number, group in enumerate(groups):
        for function in group:
            memberships.setdefault(function, []).append(number)
    holders, groups_of = holders_of(list(memberships)), list(memberships.values())
    failing: set[int] = set()
    for shift in moments.shifts:
        rising: set[int] = set()
        falling: set[int] = set()
        for indicator, change in shifted(shift, holders).items():
            if change:
                seen = rising if change > 0 else falling
                for number in groups_of[indicator]:
                    (failing if number in seen else seen).add(number)
    return failing


def search(moments: Moments, group: Sequence[Linear], budget: Budget) -> Failure | None:
    """A smallest subset of indicators that breaks Definition 1.1, if any does. Raises `LimitError` past the budget.

    Pairs are read from the covariances. Larger subsets need the group's joint distribution.
    """
    diagram = moments.diagram
    for (i, j), covariance in sorted(moments.covariances(group).items()):
        if i != j and covariance > 0:
            product = diagram.expectation(group[i]) * diagram.expectation(group[j])
            return Failure((i, j), 1, product + covariance, product)
    mask = summed(group, [1 << bit for bit in range(len(group))])
    return Search(whole_histogram(diagram, mask, budget), len(group), budget).failure


def summed(group: Sequence[Linear], factors: Sequence[int]) -> Linear:
    """A sum of multiples of the first indicators of a group."""
    weights: dict[int, int] = {}
    constant = 0
    for function, factor in zip(group, factors, strict=False):
        constant += factor * int(function.constant)
        for entry, weight in function.weights:
            weights[entry] = weights.get(entry, 0) + factor * weight
    return Linear(constant, 1, tuple(sorted(weights.items())))


def whole_histogram(diagram: Diagram, function: Linear, budget: Budget | None = None) -> dict[int, Q]:
    """The probability of each value of what `summed` gave."""
    return {int(function.at(raised)): chance for raised, chance in diagram.histogram(function, budget).items()}
