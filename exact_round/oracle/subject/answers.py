"""All that one call tells us: its outcome, the point that its own LP gave, and the points that it passed through."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from exact_round.errors import InputError
from exact_round.model.fields import Numeral
from exact_round.oracle.subject.labels import has_labels
from exact_round.oracle.subject.question import Outcome, Question

Value: TypeAlias = int | float | Fraction
Changed: TypeAlias = tuple[tuple[int, Value], ...]
"""The entries in which a point differs from the one before it, or the first from 0."""

MAX_VALUES = 5_000_000
"""A run that changes more values than this, as one that never ends may, is not recorded."""
SAME_POINT = Fraction(1, 10**9)
_PLAIN = {int, float, np.float64}


class OtherPoint(Exception):
    """The code's LP has given a point other than the one that it gave before."""


@dataclass(frozen=True)
class Trail:
    """The points of one run, and whether any came as floats."""

    points: tuple[Changed, ...]
    floats: bool


@dataclass(frozen=True)
class Response:
    """One call. `source` says how to make the same call again."""

    outcome: Outcome
    fractional: Outcome | None = None
    trail: Trail | None = None
    floats: bool = False
    """Whether a value of the answer that is not whole came as a float."""
    source: str = ""


def has_floats(value: Any) -> bool:
    """Whether a number, or any in a list or an array, is a float or was written as a decimal."""
    if isinstance(value, list | tuple):
        return any(map(has_floats, value))
    if isinstance(value, float | np.floating | Numeral):
        return True
    if not hasattr(value, "__array__"):
        return False
    array = np.asarray(value)
    return has_floats(array.tolist()) if array.dtype == object else array.dtype.kind == "f"


class Recorder:
    """The `watch` that the code is handed. It copies each point at once, as the code goes on to change it.

    It raises nothing, since that would pass for the code's own crash. `trail` raises later.
    """

    def __init__(self, question: Question) -> None:
        self._question = question
        self._last: Any = np.zeros(question.size)
        self._points: list[Changed] = []
        self._values, self._floats = 0, False
        self._error: InputError | None = None

    def __call__(self, point: Any) -> None:
        # With no x that the code is known to start from, its points cannot be judged.
        if self._error or self._values > MAX_VALUES or self._question.alone or self._question.parameters:
            return
        try:
            now = self._read(point)
        except (InputError, TypeError, ValueError) as error:
            cause = error.cause if isinstance(error, InputError) else f"cannot be read: {error}"
            self._error = InputError(cause, place=f"point {len(self._points) + 1} of the run")
            return
        places = np.flatnonzero(now != self._last)
        self._points.append(tuple(zip(places.tolist(), now[places].tolist(), strict=True)))
        self._last, self._values = now, self._values + len(places) + 1

    def trail(self) -> Trail | None:
        """None if it was given no point, or too many. Raises `InputError` if one could not be read."""
        if self._error:
            raise self._error
        return Trail(tuple(self._points), self._floats) if self._points and self._values <= MAX_VALUES else None

    def _read(self, point: Any) -> Any:
        question = self._question
        if type(point) is list and set(map(type, point)) <= {int, Numeral}:
            point = [value if type(value) is int else float(value.text) for value in point]
        self._floats = self._floats or has_floats(point)
        plain = type(point) is list and set(map(type, point)) <= _PLAIN
        if (plain or (type(point) is np.ndarray and point.dtype.kind in "fiub")) and not has_labels(point):
            array = np.array(point, dtype=float)
            if array.shape in ((question.size,), question.shape) and np.isfinite(array).all():
                return array.ravel()
        return np.array(_exactly(question, point), dtype=object)


def trail_of(question: Question, points: Iterable[Any]) -> Trail | None:
    """The trail of points that are already listed. Raises `InputError`."""
    recorder = Recorder(question)
    for point in points:
        recorder(point)
    return recorder.trail()


def read_answer(question: Question, answer: Any, trail: Trail | None = None) -> Response:
    """Raises `InputError`; or `OtherPoint`, if the question expects a point and the code's LP gave another."""
    has_point = isinstance(answer, Mapping) and answer.keys() >= {"fractional", "rounded"}
    if has_point and not question.own_lp:
        raise InputError('expected a list; for an answer with "fractional" and "rounded", say --own-lp')
    if (question.alone and has_point) or (question.point is not None and not has_point):
        raise InputError('only some of its answers have the form {"fractional": [...], "rounded": [...]}')
    if not has_point:
        is_wrapped = question.own_lp and isinstance(answer, Mapping) and answer.keys() == {"rounded"}
        outcome = question.read(answer["rounded"] if is_wrapped else answer)
        return Response(outcome, None, trail, not all(type(value) is int for value in outcome) and has_floats(answer))
    try:
        point = _exactly(question, answer["fractional"])
    except InputError as error:
        raise InputError(error.cause, ["fractional", *error.path[1:]]) from None
    if question.point not in (None, point) and any(
        abs(Fraction(now) - before) > SAME_POINT for now, before in zip(point, question.point or (), strict=True)
    ):
        raise OtherPoint
    return Response(question.read(answer["rounded"]), point, trail, has_floats(answer["fractional"]))


def _exactly(question: Question, point: Any) -> Outcome:
    """A value for each edge, with none moved to an integer."""
    return replace(question, returns="values", slack=Fraction(0)).read(point)
