"""The first stage: which reflectors open, and which streams they get.

The paper only quotes this stage (Lemma 5.1). The one here boosts z and y by a factor b, draws them
independently, and draws again until a draw passes `acceptable`. After every few failures b doubles; once
every positive value is boosted to 1 the draw is the LP's own point, so the stage ends.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from flint import arb

from exact_round import lp
from exact_round.enclosures import round_up
from exact_round.problems.overlay.instance import Overlay
from exact_round.rational import ONE, ZERO, Q, ceil, dot
from exact_round.walk.coin import SeededCoin

DRAWS_PER_BOOST = 4


@dataclass(frozen=True)
class FirstStage:
    """An accepted draw, and the point that it leaves for the second stage."""

    boost: Q
    draws: int
    opened: Sequence[bool]
    fed: Sequence[bool]
    x: list[Q]


def default_boost(sinks: int) -> Q:
    """64 ln |D| rounded up, and at least 1."""
    return Q(max(1, ceil(round_up(lambda: 64 * arb(max(sinks, 1)).log()))))


def first_stage(overlay: Overlay, answer: lp.Optimal, boost: Q, seed: int) -> FirstStage:
    """Draw until weights are at least 3W/4, fanouts at most 2F and the cost at most 2b times the LP's."""
    size, many = len(overlay.costs), len(overlay.reflectors.names)
    x, z, y = answer.x[:size], answer.x[size : size + many], answer.x[size + many :]
    coin, owners = SeededCoin(seed, "first"), overlay.reflector_of_feed()
    draws = count(1)
    while True:
        high_z, high_y = ([min(ONE, boost * value) for value in values] for values in (z, y))
        for _ in range(DRAWS_PER_BOOST):
            opened = [coin.flip(chance) for chance in high_z]
            # Every feed takes a draw, so that a checker need not know which reflectors opened to count them.
            fed = [
                coin.flip(chance / high_z[owner] if chance else ZERO) and opened[owner]
                for chance, owner in zip(high_y, owners, strict=True)
            ]
            point = [value / high_y[f] if fed[f] else ZERO for value, f in zip(x, overlay.feeds.of, strict=True)]
            totals = overlay.colors.sums(point)
            for edge, row in enumerate(overlay.colors.of):
                if point[edge] and overlay.colors.names[row] and totals[row] > 1:
                    point[edge] /= totals[row]
            draw = FirstStage(boost, next(draws), opened, fed, point)
            if acceptable(overlay, draw, answer.duals.value):
                return draw
        boost *= 2


def acceptable(overlay: Overlay, draw: FirstStage, lp_value: Q) -> bool:
    """The acceptance test. It is modelled on Lemma 5.1, and a draw that passes says nothing of that lemma's truth."""
    weights = zip(overlay.demands.sums(draw.x, overlay.weights), overlay.needs, strict=True)
    fanouts = zip(overlay.reflectors.sums(draw.x), overlay.fanouts, strict=True)
    cost = dot(
        [*overlay.costs, *overlay.reflector_costs, *overlay.feed_costs], [*draw.x, *map(int, [*draw.opened, *draw.fed])]
    )
    return (
        all(4 * weight >= 3 * need for weight, need in weights)
        and all(limit is None or used <= 2 * limit for used, limit in fanouts)
        and cost <= 2 * draw.boost * lp_value
    )
