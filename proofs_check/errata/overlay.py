"""Errors in Section 5."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product

from proofs_check.checker.problems.overlay import Overlay
from proofs_check.checker.reading import Node
from proofs_check.checker.replay import Walk
from proofs_check.checker.rows import Vector, dot, total
from proofs_check.errata.witness import Erratum, load
from proofs_check.statuses import Kind


def keeping_the_weights(net: Overlay) -> list[Vector]:
    return [point for point in product((0, 1), repeat=len(net.edges)) if net.demands.hold(point)]


def e9() -> Erratum:
    costly, crowded = Overlay(load("overlay-cost")), Overlay(load("overlay-fanout"))
    x, y = costly.each("x", Node.share), crowded.each("x", Node.share)
    paid, least = dot(costly.costs, x), min(dot(costly.costs, point) for point in keeping_the_weights(costly))
    allowed = max(crowded.fanouts.values())
    needed = min(max(crowded.reflectors.sums(point).values()) for point in keeping_the_weights(crowded))
    facts = [
        (f"overlay-cost has a feasible point of cost {paid}", costly.meets(x)),
        (f"every integer point that keeps the weight costs at least {least}, which is more", least > paid),
        (f"overlay-fanout has a feasible point with fanouts {allowed}", crowded.meets(y)),
        (
            f"every integer point that keeps the weights needs a fanout of {needed}, over by more than 1",
            needed > allowed + 1,
        ),
    ]
    title = "weights cannot be kept with the cost, nor with fanout + 1"
    printed = "Rounding keeps the cost and every weight, and passes a fanout by at most 1 and a colour by at most 3."
    return Erratum("E9", "Lemma 5.3", title, printed, facts, Kind.REFUTED)


def tight_rows(colors: Sequence[tuple[int, bool]]) -> int:
    """A demand's tight live rows under the sharp rules, from each colour's floating variables and tightness."""
    size = sum(variables for variables, _ in colors)
    weight_live = size != 1 and list(colors) != [(3, True)]
    return weight_live + sum(tight and (variables > 2 or not weight_live) for variables, tight in colors)


def e10() -> Erratum:
    """The printed rule can put three copies in one colour; the sharp rules leave room to move."""
    x = [Fraction(1, 4)] * 4
    walk = Walk(x, total("weight", [1, 1, 1, 9]).pinned(x))
    walk.move({0: 3, 1: 3, 2: 3, 3: -1}, Fraction(1, 4), Fraction(1, 12), True)
    # A colour with one floating variable cannot be tight.
    kinds = [(variables, tight) for variables in range(1, 7) for tight in (False, True) if variables > 1 or not tight]
    demands = [colors for many in range(1, 5) for colors in combinations_with_replacement(kinds, many)]
    roomy = all(2 * tight_rows(colors) <= sum(variables for variables, _ in colors) for colors in demands)
    facts = [
        (
            "D2″ drops a colour with four variables at 1/4. With weights (1, 1, 1, 9), one legal move then gives "
            f"it {sum(walk.x)} copies, more than 1 + 1",
            sum(walk.x) > 2,
        ),
        (
            f"under the sharp rules, each of the {len(demands):,} demands with up to 4 colours of up to 6 floating "
            "variables has at least two variables for each tight row",
            roomy,
        ),
    ]
    return Erratum("E10", "Lemma 5.3", "colour + 1 is enough", "A colour is passed by at most 3.", facts, Kind.LOOSE)
