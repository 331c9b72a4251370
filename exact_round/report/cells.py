"""One value as text, for the terminal and the page alike."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exact_round.rational import approximate, exact, readable

MAX_ITEMS = 400


class Figure(str):
    """A number that is already text. A table aligns it as a number."""


def is_wordy(value: object) -> bool:
    """Whether a table aligns this cell to the left."""
    return isinstance(value, str | list | tuple) and not isinstance(value, Figure)


def heading(key: str) -> str:
    return key.replace("_", " ")


def in_words(text: str, words: Mapping[str, str]) -> str:
    """One of our own sentences or headings with the table's nouns. It must hold no name from the instance.

    >>> in_words("no machine has too many jobs", {"machine": "reviewer", "job": "study"})
    'no reviewer has too many studies'
    """

    def own(found: re.Match[str]) -> str:
        return plural(words[found[1]]) if found[2] else words[found[1]]

    kinds = [kind for kind in ("machine", "job", "person", "good") if kind in words]
    return re.sub(rf"\b({'|'.join(kinds)})(s?)\b", own, text) if kinds else text


def plural(noun: str) -> str:
    if re.search("[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return f"{noun}es" if re.search("(ss|x|ch|sh)$", noun) else f"{noun.removesuffix('s')}s"


def decimal(value: Fraction | int) -> str:
    """A score for a person: exact if that takes at most six places, and otherwise marked as approximate.

    >>> decimal(Fraction(7029, 5)), decimal(Fraction(-4000, 3)), decimal(Fraction(1, 3000)), decimal(12)
    ('1405.8', '≈-1333.33', '≈0.0003333', '12')
    """
    size = abs(value.numerator) // value.denominator
    if size >= 10**15:
        return readable(value) if value.denominator == 1 else f"≈{approximate(value, 8)}"
    if 10**6 % value.denominator == 0:
        return f"{Decimal(int(value * 10**6)).scaleb(-6):f}".rstrip("0").rstrip(".")
    return f"≈{approximate(value, max(4, len(str(size)) + 2))}"


def is_range(value: object) -> bool:
    """Whether a cell is an `Interval`."""
    return isinstance(value, Mapping) and value.keys() == {"low", "high", "strict"}


def cell(value: Any, exactly: bool = False) -> str:
    """Numbers are shortened unless `exactly`."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Fraction | int):
        return exact(value) if exactly else readable(value)
    if is_range(value):
        return _range(value, exactly)
    if isinstance(value, Mapping):
        return ", ".join(f"{heading(key)} {cell(item, exactly)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        more = f" and {len(value) - MAX_ITEMS:,} more" if len(value) > MAX_ITEMS else ""
        return (", ".join(cell(item, exactly) for item in value[:MAX_ITEMS]) or "none") + more
    return str(value)


def _range(value: Mapping[str, Any], exactly: bool) -> str:
    low, high, strict = value["low"], value["high"], value["strict"]
    if low is None and high is None:
        return "any"
    if low == high:
        return f"= {cell(low, exactly)}"
    if low is None:
        return f"{'<' if strict else '≤'} {cell(high, exactly)}"
    if high is None:
        return f"{'>' if strict else '≥'} {cell(low, exactly)}"
    ends = f"{cell(low, exactly)}, {cell(high, exactly)}"
    return f"({ends})" if strict else f"[{ends}]"
