"""A witness and its instance, in words."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_round.formats.json_text import instance_text
from exact_round.model.guarantees import Guarantee, Witness, witness_of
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
_TOTALS = {"total_probability": "probability", "total_frequency": "frequency"}
"""A total is left out if it equals this one part of it."""
_NOT_COMPARED = {"edge", *_TOTALS, *_TOTALS.values()}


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
    """The fewest digits with which no two of its numbers look equal."""
    numbers = set(_numbers(witness))
    for digits in range(DIGITS, MOST_DIGITS):
        if len({Fraction(approximate(each, digits)) for each in numbers}) == len(numbers):
            return digits
    return MOST_DIGITS


def worded(guarantee: Guarantee, case: Case, place: str) -> Guarantee:
    """A failure with each part of its witness as text, under a label that a reader understands."""
    witness, lines = witness_of(guarantee), {"on": place}
    labels, digits = _labels(witness, case), _digits_apart(witness)
    hidden = _HIDDEN | {whole for whole, part in _TOTALS.items() if witness.get(whole) == witness.get(part)}
    if case.family and case.family.vector:
        hidden.add("left")
    for key, value in (without_repeats(guarantee).witness or {}).items():
        if key not in hidden and value != "":
            text = _outcome(value, case) if key in ("outcome", "furthest_off") else short(value, digits)
            # Other paths may end in the same crash or hang.
            is_least = key == "probability" and "finding" in witness
            lines[labels.get(key, key.replace("_", " "))] = f"at least {text}" if is_least else text
    return replace(guarantee, witness=lines)


def _labels(witness: Witness, case: Case) -> dict[str, str]:
    labels = _LABELS | (_IN_ARRAYS if case.family else {})
    event = f"all are rounded {'up' if witness.get('b') else 'down'}"
    labels |= {"joint": f"probability that {event}", "sample_joint": f"share of samples in which {event}"}
    if "among" in witness:
        labels["subset"] = f"of {witness['among']}"
    if "finding" in witness:
        labels["probability"] = "probability"
    elif "iteration" in witness:
        labels["probability"] = "probability of that run"
    return labels


def _outcome(values: Any, case: Case) -> str:
    """As the code gives it; or for a graph, the names of the edges in use."""
    if not case.family and is_integral(case.checked.problem):
        named = zip(case.labels, values, strict=True)
        return short([name if times == 1 else f"{name} ×{short(times)}" for name, times in named if times])
    return short(case.question.positions(values) if case.question.parameters else values)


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
