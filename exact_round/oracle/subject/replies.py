"""Read a program's replies in the line protocol."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import isnan
from typing import Any

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.model.fields import Numeral, list_of, number, within
from exact_round.oracle.subject.answers import OtherPoint, Response, Trail, read_answer, trail_of
from exact_round.oracle.subject.calls import MOVED, MOVED_CAUSE, Finding
from exact_round.oracle.subject.question import Question
from exact_round.rational import ONE, ZERO, Q, excerpt

# What JavaScript, R, Python and Rust say of a fault. A client that sends every error as "error" passes these on.
_RUNTIME_ERRORS = re.compile(
    r"Cannot (read|set) propert|is not (a function|iterable)|^(\w*Error: )?[\w$]+ is not defined$"
    r"|Maximum call stack|Invalid array length"
    r"|subscript out of bounds|missing value where|argument is of length zero|non-conformable|could not find function"
    r"|object '.*' not found|replacement has length zero|index out of (range|bounds)"
    r"|^(\w*Error: )?(float |integer )?division (or modulo )?by zero$|attempt to divide by zero"
)


@dataclass(frozen=True)
class ScriptedRun:
    """A run on a script, and the probability that it gave to each call of `coin`."""

    chances: tuple[Q, ...]
    run: Response


def sampled(text: str, question: Question, first: int, count: int, record: bool) -> tuple[list[Response], bool]:
    """The runs of a reply to `samples`, after `first` earlier ones, and whether it has points. Raises `Finding`."""
    with _malformed(text):
        reply = _listing(text, "samples", count, answered=bool(first), form='{"samples": [[...], ...]}')
        points = reply.get("points")
        if points is not None and record and (not isinstance(points, list) or len(points) != count):
            raise InputError(f"expected a list of points for each of the {count} samples", ["points"])
        trails = [_trail(question, each) for each in points] if points and record else [None] * count
        return [read_answer(question, *pair) for pair in zip(reply["samples"], trails, strict=True)], bool(points)


def scripted(text: str, question: Question, count: int) -> list[ScriptedRun]:
    """The runs of a reply to `scripts`. Raises `Finding`."""
    with _malformed(text):
        form = '{"runs": [{"chances": [...], "outcome": [...]}, ...]}'
        reply, found = _listing(text, "runs", count, answered=True, form=form), []
        beside = reply.get("points") or [None] * count
        if not isinstance(beside, list) or len(beside) != count:
            raise InputError(f"expected a list of points for each of the {count} runs", ["points"])
        for each, points in zip(reply["runs"], beside, strict=True):
            if not isinstance(each, dict) or not each.keys() >= {"chances", "outcome"}:
                raise InputError(f"expected {form}")
            chances = within("chances", list_of(_chance), each["chances"])
            run = read_answer(question, each["outcome"], _trail(question, each.get("points", points)))
            found.append(ScriptedRun(tuple(chances), run))
        return found


@contextmanager
def _malformed(text: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise Finding("malformed", str(error), reply=excerpt(text.strip())) from None
    except OtherPoint:
        raise Finding(MOVED, MOVED_CAUSE) from None


def _listing(text: str, key: str, count: int, answered: bool, form: str) -> dict[str, Any]:
    """A reply with `count` things under `key`. An error is no refusal if the same input was `answered` before."""
    reply = json_text.loads(text)
    if isinstance(reply, dict) and key not in reply and (said := reply.get("crash") or reply.get("error")):
        cause = " ".join(str(said).split())[:300]
        crashed = answered or reply.get("crash") or _RUNTIME_ERRORS.search(cause)
        raise Finding("crash" if crashed else "refused", cause)
    if not isinstance(reply, dict) or not isinstance(reply.get(key), list):
        raise InputError(f"expected {form}")
    if len(reply[key]) != count:
        raise InputError(f"{len(reply[key])} {key} came back")
    return reply


def _trail(question: Question, points: Any) -> Trail | None:
    if points is not None and not isinstance(points, list):
        raise InputError(f"expected a list of points, found {excerpt(points)}", ["points"])
    return trail_of(question, points or ())


def _chance(value: object) -> Q:
    """A decimal stands for the double that it prints. Beyond 0 or 1 a coin is as certain as at them."""
    if type(value) is Numeral and not isnan(double := float(value.text)):
        return Q(*min(max(double, 0.0), 1.0).as_integer_ratio())
    return min(max(number(value), ZERO), ONE)
