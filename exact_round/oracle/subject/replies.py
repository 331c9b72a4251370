"""Read a program's replies in the line protocol."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from math import isnan
from typing import Any

from exact_round.errors import ExactRoundError, InputError
from exact_round.model.fields import list_of, number, within
from exact_round.model.guarantees import Fault
from exact_round.oracle.subject.answers import Response, trail_of
from exact_round.oracle.subject.calls import Finding, read_answer
from exact_round.oracle.subject.question import Question
from exact_round.rational import ONE, ZERO, Q, excerpt

_FORMS = {"samples": '{"samples": [[...], ...]}', "runs": '{"runs": [{"chances": [...], "outcome": [...]}, ...]}'}
_FAILURES: dict[str, Fault] = {"crash": "crash", "hang": "hang", "error": "refused"}
# What JavaScript, R, Python and Rust say of a fault. A client that sends every error as "error" passes these on.
_RUNTIME_ERRORS = re.compile(
    r"Cannot (read|set) propert|is not (a function|iterable)|^(\w*Error: )?[\w$]+ is not defined$"
    r"|Maximum call stack|Invalid array length"
    r"|subscript out of bounds|missing value where|argument is of length zero|non-conformable|could not find function"
    r"|object '.*' not found|replacement has length zero|index out of (range|bounds)"
    r"|^(\w*Error: )?(float |integer )?division (or modulo )?by zero$|attempt to divide by zero"
)


class UnusableScripts(ExactRoundError):
    """A program's scripted runs cannot be followed. Its samples may still fail it, but it cannot pass."""


@dataclass(frozen=True)
class ScriptedRun:
    """A run on a script, and the probability that it gave to each call of `coin`.

    Its `points` stand as they came, since a long run's take far longer to read than to compare.
    """

    chances: tuple[Q, ...]
    run: Response
    points: list[Any]

    def with_trail(self, question: Question) -> Response:
        """The run, with its points read. Raises `Finding`."""
        with malformed(""):
            return replace(self.run, trail=trail_of(question, self.points))


def sampled(text: str, question: Question, first: int, count: int, record: bool) -> tuple[list[Response], bool]:
    """The runs of a reply to `samples`, after `first` earlier ones, and whether it has points. Raises `Finding`."""
    with malformed(text):
        reply = _parsed(text, question, "samples", count, answered=bool(first))
        samples, has_points = reply["samples"], bool(reply.get("points"))
        if has_points and record:
            trails = [trail_of(question, each) for each in _points_of_each(reply, count)]
            return [read_answer(question, *pair) for pair in zip(samples, trails, strict=True)], True
        keys = list(map(repr, samples))
        distinct = {key: read_answer(question, sample) for key, sample in dict(zip(keys, samples, strict=True)).items()}
        return [distinct[key] for key in keys], has_points


def scripted(text: str, question: Question, count: int) -> list[ScriptedRun]:
    """The runs of a reply to `scripts`. Raises `Finding` or `UnusableScripts`."""
    with malformed(text):
        reply, found = _parsed(text, question, "runs", count, answered=True), []
        if reply.get("drew"):
            cause = "with --coins, every random choice must come from coin(p), but it drew from its own generator"
            raise UnusableScripts(f"no verdict: {cause}. Use coin(p), or test it without --coins")
        for each, points in zip(reply["runs"], _points_of_each(reply, count), strict=True):
            if not isinstance(each, dict) or not each.keys() >= {"chances", "outcome"}:
                raise InputError(f"expected {_FORMS['runs']}")
            chances = within("chances", list_of(_chance), each["chances"])
            run = read_answer(question, each["outcome"])
            found.append(ScriptedRun(tuple(chances), run, _points(each.get("points", points))))
        return found


@contextmanager
def malformed(text: str) -> Iterator[None]:
    """What cannot be read of this reply is a `Finding`."""
    try:
        yield
    except InputError as error:
        raise Finding("malformed", str(error), reply=text and excerpt(text.strip())) from None


def _parsed(text: str, question: Question, key: str, count: int, answered: bool) -> Any:
    """A reply with `count` things under `key`. An error is no refusal if the same input was `answered` before."""
    try:
        reply = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    if isinstance(reply, dict) and key not in reply and (failure := next(filter(reply.get, _FAILURES), None)):
        cause = " ".join(str(reply[failure]).split())[:300]
        kind = _FAILURES[failure]
        if kind == "refused" and (answered or _RUNTIME_ERRORS.search(cause)):
            kind = "crash"
        finding = Finding(kind, cause)
        with suppress(InputError):
            finding.trail = trail_of(question, _points(reply.get("points")))
        raise finding
    if not isinstance(reply, dict) or not isinstance(reply.get(key), list):
        raise InputError(f"expected {_FORMS[key]}")
    if len(reply[key]) != count:
        raise InputError(f"{len(reply[key])} {key} came back")
    return reply


def _points_of_each(reply: Any, count: int) -> list[list[Any]]:
    points = reply.get("points") or [None] * count
    if not isinstance(points, list) or len(points) != count:
        raise InputError(f"expected a list of points for each of the {count} runs", ["points"])
    return list(map(_points, points))


def _points(points: Any) -> list[Any]:
    if points is not None and not isinstance(points, list):
        raise InputError(f"expected a list of points, found {excerpt(points)}", ["points"])
    return points or []


def _chance(value: object) -> Q:
    """A decimal stands for the double that it prints. Beyond 0 or 1 a coin is as certain as at them."""
    if type(value) is float and not isnan(value):
        return Q(*min(max(value, 0.0), 1.0).as_integer_ratio())
    if str(value).lower() == "nan":
        raise UnusableScripts("no verdict: with --coins, it asked for a coin whose probability is NaN")
    return min(max(number(value), ZERO), ONE)
