"""One value as text, for the terminal and the report alike."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from heapq import nlargest
from typing import Any

from exact_round.rational import approximate, exact, readable
from exact_round.run.instance import Instance, edge_labels

MAX_ITEMS = 400
MAX_EDGES = 24
APPROXIMATE = "≈ marks a long fraction shown as a decimal; --json has the exact values."

Outcomes = Iterable[tuple[Sequence[int | Fraction], Fraction]]


class Figure(str):
    """A number that is already text. A table aligns it as a number."""


def is_wordy(value: object) -> bool:
    """Whether a table aligns this cell to the left."""
    return isinstance(value, str | list | tuple) and not isinstance(value, Figure)


def heading(key: str) -> str:
    """A key as words."""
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
    """By the regular rules of English."""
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


def is_table(value: object) -> bool:
    """Whether a detail is a list of rows."""
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def load_summary(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """For a table of machines with their jobs, or persons with their goods: how many have each number of them."""
    kind, items, *_ = *rows[0], "", ""
    if items not in ("jobs", "goods"):
        return []
    groups: dict[int, list[str]] = {}
    for row in rows:
        groups.setdefault(len(row[items]), []).append(row[kind])
    return [
        {items: size, f"{kind}s": len(names), "such_as": [*names[:3], *["..."] * (len(names) > 3)]}
        for size, names in sorted(groups.items())
    ]


def scalars(details: Mapping[str, Any]) -> dict[str, Any]:
    """The details that are not tables, under their headings."""
    return {heading(key): value for key, value in details.items() if not is_table(value)}


def witness_items(witness: Mapping[str, Any] | None) -> list[tuple[str, Any]]:
    """A witness without its instance, which is shown apart, and without empty text."""
    return [(key, value) for key, value in (witness or {}).items() if key != "instance" and value != ""]


def outcome_rows(outcomes: Outcomes, checked: Instance, count: int) -> list[dict[str, Any]]:
    """The likeliest outcomes, with their edges by name."""
    labels = edge_labels(checked)
    rows: list[dict[str, Any]] = []
    for rounded, chance in nlargest(count, outcomes, key=lambda pair: pair[1]):
        if checked.problem == "polytope":
            rows.append({"probability": chance, "point": list(rounded)})
        else:
            names = [label if n == 1 else f"{label} ×{n}" for label, n in zip(labels, rounded, strict=True) if n]
            more = [f"... ({len(names):,} in all)"] if len(names) > MAX_EDGES else []
            rows.append({"probability": chance, "edges": names[:MAX_EDGES] + more})
    return rows


def outcome_json(outcomes: Outcomes, problem: str) -> list[dict[str, Any]]:
    """Outcomes for `--json`. A polytope's are rationals, even where they are whole."""
    as_rationals = problem == "polytope"
    return [{"rounded": list(map(Fraction, v)) if as_rationals else v, "probability": p} for v, p in outcomes]


def is_range(value: object) -> bool:
    """Whether a cell is a guaranteed range."""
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
