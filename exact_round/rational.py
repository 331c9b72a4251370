"""Rationals: FLINT's `fmpq` inside, `Fraction` at the public face, strings in files.

In python-flint 0.9, `fmpq` and `Fraction` neither compare equal nor add, so every crossing goes through this module.
Text goes through FLINT too, as Python refuses to convert integers of more than 4,300 digits. `fmpq` adds quickly but
hashes slowly, so keys hold `int` wherever a value is whole.
"""

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from exact_round.errors import InputError
from exact_round.vectors import in_bulk, support

Q: TypeAlias = fmpq
Number: TypeAlias = fmpq | int
Vector: TypeAlias = Sequence[Number]

ZERO = Q(0)
ONE = Q(1)

MAX_DIGITS = 20_000
MAX_EXPONENT = 1_000
# With a denominator of more bits than this, reducing a sum to lowest terms costs far more than adding.
LONG_BITS = 2_000

_RATIO = re.compile(r"([+-]?)([0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def excerpt(value: object) -> str:
    """A short quotation of a bad value, for a message."""
    if isinstance(value, list | tuple | Mapping):
        return "an object" if isinstance(value, Mapping) else "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = str(rational(value)) if isinstance(value, int | Fraction) else str(value)
    text = text if len(text) <= 40 else text[:40] + "..."
    return repr(text) if isinstance(value, str) else text


def parse(text: str) -> Q:
    """Read an integer, a decimal, a percentage or a ratio exactly.

    >>> parse("0.1"), parse("1/3"), parse("12.5%"), parse("-2e3")
    (1/10, 1/3, 1/8, -2000)
    """
    if len(text) > MAX_DIGITS:
        raise InputError(f"a number has {len(text):,} characters; the limit is {MAX_DIGITS:,}")
    body = text.strip().replace("−", "-")
    if match := _RATIO.fullmatch(body):
        sign, top, bottom = match.groups()
        if not fmpz(bottom):
            raise InputError(f"{excerpt(text)} divides by zero")
        value = Q(fmpz(top), fmpz(bottom))
    elif match := _DECIMAL.fullmatch(body.removesuffix("%").rstrip()):
        sign, whole, part, exponent = match.groups("")
        if len(exponent) > 12 or abs(int(exponent or 0)) > MAX_EXPONENT:
            raise InputError(f"the exponent of {excerpt(text)} is beyond the limit of ±{MAX_EXPONENT:,}")
        shift = int(exponent or 0) - len(part) - (2 if body.endswith("%") else 0)
        value = Q(fmpz(whole + part)) * Q(10) ** shift
    else:
        raise InputError(f"{excerpt(text)} is not a finite number such as 3, 0.25 or 1/3")
    return -value if sign == "-" else value


def rational(value: object) -> Q:
    """Any number a caller may give. A float is read as the decimal it prints as, so 0.1 is 1/10."""
    if type(value) is Q:
        return value
    if type(value) is int or type(value) is fmpz:
        return Q(value)
    if isinstance(value, str):
        return parse(value)
    if not isinstance(value, bool):
        if isinstance(value, numbers.Rational):
            return Q(int(value.numerator), int(value.denominator))
        if isinstance(value, numbers.Real | Decimal):
            return parse(str(value))
    raise InputError(f"expected a number, found {excerpt(value)}")


_FRACTION_ZERO = Fraction(0)


def fraction(value: Number) -> Fraction:
    """The public form of a number."""
    return Fraction(int(value.numerator), int(value.denominator)) if value else _FRACTION_ZERO


def public_outcome(vector: Vector) -> tuple[int | Fraction, ...]:
    """A vector with `Fraction` for whatever is not an `int`."""
    return tuple([value if isinstance(value, int) else fraction(value) for value in vector])


def public(data: Any) -> Any:
    """A copy of nested data with every `fmpq` as a `Fraction`."""
    if type(data) is Q:
        return fraction(data)
    if isinstance(data, dict):
        return {key: public(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [public(value) for value in data]
    return data


def exact(value: Number | Fraction) -> str:
    """A rational in lowest terms, as files hold it."""
    return str(rational(value)) if value else "0"


def written(data: Any) -> Any:
    """A copy of nested data as a file holds it, with every rational a string."""
    kind = type(data)
    if kind is Q:
        return exact(data)
    if kind is dict:
        return {key: value if type(value) is str else written(value) for key, value in data.items()}
    return [written(value) for value in data] if kind is list or kind is tuple else data


def readable(value: Number | Fraction) -> str:
    """A short fraction or decimal exactly; a long one as a decimal marked as approximate.

    >>> readable(Q(1, 3)), readable(Q(140545865, 552552)), readable(Q(9999999997, 10**10))
    ('1/3', '≈254.35772', '0.9999999997')
    """
    number = rational(value)
    text = str(number)
    if len(text) <= (24 if number.q == 1 else 9):
        return text
    short = approximate(number, 17)
    if len(short) <= 19 and abs(Decimal(short).adjusted()) <= MAX_EXPONENT // 2 and parse(short) == number:
        return short
    # Eight digits would make 0.99999999999999989 look like 1.
    near_whole = number.q != 1 and abs(number - nearest_integer(number)) * 10**6 < abs(number) < 10**6
    return f"≈{approximate(number, 18 if near_whole else 8)}"


def approximate(value: Number | Fraction, digits: int) -> str:
    """A decimal with this many significant digits, for the eye only.

    >>> approximate(Q(-1, 4) - Q(1, 3**2000), 1), approximate(Q(1, 4) - Q(1, 3**2000), 1)
    ('-0.3', '0.2')
    """
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    top, bottom = int(value.numerator), int(value.denominator)
    if bottom.bit_length() > LONG_BITS:
        # A long integer is slow to make a `Decimal`. So divide first, and let a last digit 1 stand for the remainder.
        places = digits + 3 + max(bottom.bit_length() - top.bit_length(), 0) // 3
        whole, rest = divmod(top * 10**places, bottom)
        if rest:
            return f"{context.scaleb(10 * whole + 1, -places - 1):g}"
    return f"{context.divide(Decimal(top), Decimal(bottom)):g}"


def seem_long(values: Vector) -> bool:
    """Whether any of a few of these has a long denominator. It only chooses between two ways to the same result."""
    return any(value.denominator.bit_length() > LONG_BITS for value in values[:: 1 + len(values) // 4])


def total(values: Iterable[Number]) -> Q:
    """The exact sum. Long terms are added over one denominator, and reduced once."""
    terms = list(filter(None, values))
    if len(terms) < 4 or not seem_long(terms):
        return Q(sum(terms))
    bottom = _lcm(terms)
    return Q(sum(term.numerator * (bottom // term.denominator) for term in terms), bottom)


def dot(weights: Vector, point: Vector) -> Q:
    """The exact inner product, quick when `point` is mostly zero."""
    if len(weights) != len(point):
        raise ValueError("the vectors differ in length")
    if sparse := in_bulk(point):
        return sparse.dot(weights)
    return total(weights[place] * point[place] for place in support(point))


def value_at(weights: Mapping[int, Number], point: Vector) -> Q:
    """The inner product, with weights for only some entries."""
    return total(weight * point[entry] for entry, weight in weights.items())


def is_within(value: Q, lower: Q | None, upper: Q | None) -> bool:
    """None is no bound."""
    return (lower is None or lower <= value) and (upper is None or value <= upper)


def floor(value: Number) -> int:
    return int(value.floor() if type(value) is Q else value.numerator // value.denominator)


def ceil(value: Number) -> int:
    return int(value.ceil()) if type(value) is Q else -floor(-value)


def nearest_integer(value: Q) -> int:
    """The closest integer; the greater one on a tie."""
    return floor(value + Q(1, 2))


def common_denominator(values: Iterable[Number]) -> int:
    """The least positive integer that makes every value whole."""
    return int(_lcm(values))


def _lcm(values: Iterable[Number]) -> fmpz:
    return reduce(fmpz.lcm, (value.denominator for value in values), fmpz(1))
