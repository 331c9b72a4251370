"""Logarithms, roots and exponentials, as Arb enclosures that are refined until they decide the question."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from flint import arb, ctx

from exact_round.errors import LimitError
from exact_round.rational import Number, Q, ceil, floor

Real: TypeAlias = Callable[[], arb]
"""A real number, computed at whatever precision is in force."""

GRID = 10**9


def enclosures(real: Real) -> Iterator[tuple[Q, Q]]:
    """Ever narrower rational intervals around `real`."""
    for precision in (128, 512, 4096, 2**15, 2**18):
        with ctx.workprec(precision):
            ball = real()
            ends = (_exact(ball.lower()), _exact(ball.upper())) if ball.is_finite() else None
        if ends:
            yield ends
    raise LimitError("two real numbers are too close to tell apart with 262,144 bits")


def not_above(value: Number, real: Real) -> bool:
    """Whether value ≤ real."""
    return next(value <= low for low, high in enclosures(real) if value <= low or value > high)


def round_down(real: Real) -> Q:
    """The greatest multiple of 10⁻⁹ not above `real`."""
    return next(Q(floor(a * GRID), GRID) for a, b in enclosures(real) if floor(a * GRID) == floor(b * GRID))


def round_up(real: Real) -> Q:
    """The least multiple of 10⁻⁹ not below `real`."""
    return next(Q(ceil(a * GRID), GRID) for a, b in enclosures(real) if ceil(a * GRID) == ceil(b * GRID))


def outward(real: Real) -> tuple[Q, Q]:
    """Two multiples of 10⁻⁹, close together, between which `real` lies."""
    low, high = next(enclosures(real))
    return Q(floor(low * GRID), GRID), Q(ceil(high * GRID), GRID)


def _exact(point: arb) -> Q:
    mantissa, exponent = point.man_exp()
    return Q(mantissa) * Q(2) ** int(exponent)
