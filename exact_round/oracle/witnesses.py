"""A witness and its instance, in words."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_round.formats.json_text import instance_text
from exact_round.model.guarantees import Guarantee, witness_of
from exact_round.oracle.case import Case
from exact_round.oracle.iterations.wording import without_repeats
from exact_round.rational import approximate, readable
from exact_round.report.cells import is_range
from exact_round.run.instance import is_integral

MAX_NAMES = 24
DIGITS, MOST_DIGITS = 4, 30

_LABELS = {
    "name": "edge",
    "rounded": "came out as",
    "outcome": "likeliest such outcome",
    "probability": "its probability",
    "frequency": "its share of the samples",
    "total_probability": "probability of any such outcome",
    "total_frequency": "share of all such outcomes",
    "sample_mean": "mean of the samples",
    "product": "if they were independent",
    "fractional_degree": "degree in x",
    "draws": "with the draws",
    "rng": "with the generator",
    "bound_high": "bound",
    "coins": "with the coins",
    "run": "with the generator",
    "before": "floating before it",
    "after": "it moves these to",
    "also": "in the same iteration",
    "furthest_off": "outcome furthest off",
}
_IN_ARRAYS = {"name": "entry", "left": "row", "right": "column", "degree": "total", "fractional_degree": "total in x"}
_HIDDEN = {"instance", "edge", "b", "bound_low", "holds", "among"}
_NOT_COMPARED = {"edge", "probability", "frequency", "total_probability", "total_frequency"}


def short(value: Any, digits: int = DIGITS) -> str:
    """A value with its numbers shortened."""
    if isinstance(value, Fraction | int) and not isinstance(value, bool):
        text = readable(value)
        is_nearly_whole = round(value) and round(value, 4) == round(value)
        if len(text) < 10 or is_nearly_whole:
            return text
        text = approximate(value, digits)
        return text if Fraction(text) == value else f"≈{text}"
    if is_range(value):
        words = {"low": "above", "high": "below"} if value["strict"] else {"low": "at least", "high": "at most"}
        return " and ".join(f"{words[end]} {short(value[end], digits)}" for end in words if value[end] is not None)
    if isinstance(value, Mapping):
        return short([f"{key} {short(item)}" for key, item in value.items()])
    if isinstance(value, list | tuple):
        text = ", ".join(map(short, value[:MAX_NAMES])) or "none"
        return f"{text}, ... ({len(value):,} in all)" if len(value) > MAX_NAMES else text
    return " ".join(str(value).split())


def _numbers(witness: Mapping[str, Any]) -> Iterator[Fraction | int]:
    for key, value in witness.items():
        if isinstance(value, Mapping):
            yield from _numbers(value)
        elif type(value) in (Fraction, int) and key not in _NOT_COMPARED:
            yield value


def _digits_apart(witness: Mapping[str, Any]) -> int:
    """The fewest with which no two of its numbers look equal."""
    numbers = set(_numbers(witness))
    for digits in range(DIGITS, MOST_DIGITS):
        if len({Fraction(approximate(each, digits)) for each in numbers}) == len(numbers):
            return digits
    return MOST_DIGITS


def worded(guarantee: Guarantee, case: Case, place: str) -> Guarantee:
    """A failure with each part of its witness as text, under a label that needs no key."""
    witness, lines = witness_of(guarantee), {"on": place}
    labels, digits = _LABELS | (_IN_ARRAYS if case.family else {}), _digits_apart(witness)
    for key, value in (without_repeats(guarantee).witness or {}).items():
        label, text = labels.get(key, key.replace("_", " ")), short(value, digits)
        if key in ("outcome", "furthest_off") and not case.family and is_integral(case.checked.problem):
            text = short(
                [name if n == 1 else f"{name} ×{short(n)}" for name, n in zip(case.labels, value, strict=True) if n]
            )
        elif key in ("outcome", "furthest_off") and case.question.parameters:
            text = short(case.question.positions(value))
        elif key == "probability" and "finding" in witness:
            label, text = "probability", f"at least {text}"
        elif key == "probability" and "iteration" in witness:
            label = "probability of that run"
        elif key == "subset":
            label = f"of {witness['among']}" if "among" in witness else label
        elif key in ("joint", "sample_joint"):
            kind = "probability that" if key == "joint" else "share of samples in which"
            label = f"{kind} all are rounded {'up' if witness['b'] else 'down'}"
        repeated = key.startswith("total_") and value == witness.get(key.removeprefix("total_"))
        sole_node = key == "left" and case.family and case.family.vector
        if key not in _HIDDEN and value != "" and not repeated and not sole_node:
            lines[label] = text
    return replace(guarantee, witness=lines)


def _written(value: Any) -> str:
    return f"[{', '.join(map(_written, value))}]" if isinstance(value, list) else readable(value)


def instance_lines(case: Case) -> list[str]:
    """An instance as the code got it: a vector, a matrix or a file."""
    if not case.family:
        return instance_text(case.checked).splitlines()
    if parameters := case.question.parameters:
        return [f"{name} = {_written(value)}" for name, value in parameters.items()]
    rows = [_written([x * case.question.scale for x in row]) for row in case.family.rows(case.checked)]
    if case.family.normalised:
        return [f"weights = {rows[0]},", f"so x = {case.size} × weights"]
    if case.family.vector:
        strata = [f"strata = {case.question.strata}"] if case.question.data.get("groups") else []
        return [f"x = {rows[0]}", *strata]
    matrix = ",\n     ".join(rows)
    return f"x = [{matrix}]".splitlines()
