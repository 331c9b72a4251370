"""Logarithms, rounded exactly."""

from decimal import Context
from fractions import Fraction
from functools import lru_cache
from math import floor

from proofs_check.checker.reading import Malformed, Number

GRID = 10**9
"""Real numbers are rounded to nine decimals."""


@lru_cache(maxsize=65536)  # The edges of an overlay share a few chances of failure.
def floor_ln(value: Number, factor: Number = 1) -> int:
    """⌊factor · ln value⌋. `decimal` rounds a logarithm correctly, so one unit in its last place bounds the error."""
    for digits in 30, 120, 1200:
        top, bottom = (Fraction(Context(prec=digits).ln(part)) for part in value.as_integer_ratio())
        error = Fraction(top + bottom, 10 ** (digits - 1))
        found = floor(factor * (top - bottom - error))
        if found == floor(factor * (top - bottom + error)):
            return found
    raise Malformed("a logarithm is too close to a multiple of 1e-9 to round with 1,200 digits")
