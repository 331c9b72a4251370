"""The kinds of numbers in users' data. Each generated instance is written in one style.

All stay within what careful code in double precision gets right. Coefficients that make an elimination lose digits
come only with values over a prime, since ties among such values would differ by less than that code's epsilon.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from exact_round.catalog.generators import Pick

PRIME = 9973
"""No float holds a value with this denominator, and ties are rare."""
HUB_DEGREE = 264
"""More floating edges than a byte can count."""


def _often_least(pick: Pick, low: int, high: int) -> int:
    return pick(low, high) if pick(0, 1) else min(pick(1, 12), high)


def _short_or_long(pick: Pick) -> Fraction:
    """So that a load which is not kept soon shows."""
    return Fraction(pick(1, 3) if pick(0, 1) else pick(10, 37))


def _hundredths(pick: Pick) -> Fraction:
    return Fraction(pick(5, 99) if pick(0, 1) else pick(101, 999), 100)


@dataclass(frozen=True)
class Style:
    """How an instance's values of x, and its times, weights and profits, are drawn."""

    name: str
    why: str
    coefficient: Callable[[Pick], Fraction]
    denominator: int | None = None
    """Of x. With none, small instances have small ones, and larger instances `PRIME`."""
    numerator: Callable[[Pick, int, int], int] = lambda pick, low, high: pick(low, high)
    """A numerator of x, from its usual range. It is at least 1 and at most the range's end."""
    epsilons: tuple[str, ...] = ("1/100", "1/7", "3/10", "1/3", "3/4", "1", "3/2")
    shuffles: bool = True
    """Whether the edges are listed in any order, and not job by job."""
    has_hub: bool = False
    """Whether most edges are at 0, and one node has `HUB_DEGREE` floating ones."""
    is_complete: bool = False
    """Whether every pair floats. A walk then takes about one iteration for each edge, on few rows."""


WHOLE = Style("whole", "whole coefficients", _short_or_long, epsilons=("1/10", "1/2", "1/4"), shuffles=False)
REALISTIC = (
    Style("fractional", "coefficients with two decimals", _hundredths, 100),
    Style("in-tenths", "values in tenths, whose float sums fall just beside an integer", _short_or_long, 10),
    Style(
        "nearly-equal",
        "coefficients that differ in their fifth digit",
        lambda pick: Fraction(10_000 + pick(0, 9)),
        PRIME,
    ),
    Style("wide-range", "coefficients from 1/100 to 90", lambda pick: pick(1, 9) * Fraction(10) ** pick(-2, 1), PRIME),
    Style("rare", "many values near 1/1000", _hundredths, PRIME, _often_least),
    Style("thousands", "coefficients up to 100,000", lambda pick: Fraction(pick(1_000, 99_999)), PRIME),
)
STYLES = (WHOLE, *REALISTIC)
SPARSE = Style("sparse", "most edges at 0, and a node of high degree", _hundredths, PRIME, has_hub=True)
DENSE = Style("dense", "a floating edge between every two nodes", _hundredths, PRIME, is_complete=True)
