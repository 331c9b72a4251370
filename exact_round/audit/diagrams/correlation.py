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

from exact_round.audit.diagrams.diagram import Linear
from exact_round.audit.diagrams.moments import Moments, holders_of, shifted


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
