"""Rational bounds on logarithms and roots, narrowed until they decide a question.

`decimal` rounds a logarithm correctly, so one unit in its last place bounds the error.
"""

from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor, isqrt

from proofs_check.checker.reading import Malformed, Number, tidy

GRID = 10**9
Interval = tuple[Number, Number]


@lru_cache(maxsize=65536)
def ln(value: Number, digits: int) -> Interval:
    """Bounds on the natural logarithm of a positive rational."""
    if value == 1:
        return 0, 0
    top, bottom = (Fraction(Context(prec=digits).ln(Decimal(n))) for n in (value.numerator, value.denominator))
    error = (top + bottom) / 10 ** (digits - 1)
    return top - bottom - error, top - bottom + error


def sqrt(interval: Interval, digits: int) -> Interval:
    """Bounds on the square root."""
    scale: int = 10**digits
    low, high = isqrt(floor(interval[0] * scale**2)), isqrt(ceil(interval[1] * scale**2))
    return Fraction(low, scale), Fraction(high + bool(interval[1]), scale)


def times(interval: Interval, factor: Number) -> Interval:
    """Bounds on a multiple, for a factor that is at least 0."""
    return interval[0] * factor, interval[1] * factor


def on_grid(bounds: Callable[[int], Interval], up: bool) -> Number:
    """A real number rounded up or down to nine decimals. `bounds` encloses it to a number of digits."""
    for digits in (30, 120, 1200):
        low, high = ((ceil if up else floor)(end * GRID) for end in bounds(digits))
        if low == high:
            return tidy(Fraction(low, GRID))
    raise Malformed("a logarithm is too close to a multiple of 1e-9 to round with 1,200 digits")
