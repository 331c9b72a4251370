"""All that one call tells us: its outcome, the point that its own LP gave, and the points that it passed through."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from exact_round.errors import InputError
from exact_round.model.fields import Data, Numeral
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.rational import Q

Value: TypeAlias = int | float | Fraction
Changed: TypeAlias = tuple[tuple[int, Value], ...]
"""The entries in which a point differs from the one before it, or the first from 0."""

MAX_VALUES = 5_000_000
"""A run that changes more values than this, as one that never ends may, is not recorded."""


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


class WholeRun(NamedTuple):
    """A run along one path to its outcome. `about` is what a witness says of how to repeat it."""

    run: Response
    probability: Q
    about: Data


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
            now = self.read(point)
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

    def read(self, point: Any) -> Any:
        """A flat copy of a point: in floats if it has only floats and integers, else exact. Raises `InputError`."""
        question = self._question
        self._floats = self._floats or has_floats(point)
        plain = type(point) is list and set(map(type, point)) <= {int, float, np.float64}
        if plain or (type(point) is np.ndarray and point.dtype.kind in "fiub"):
            array = np.array(point, dtype=float)
            if array.shape in ((question.size,), question.shape) and np.isfinite(array).all():
                return array.ravel()
        return np.array(question.read_point(point), dtype=object)


def trail_of(question: Question, points: Iterable[Any]) -> Trail | None:
    """The trail of points that are already listed. Raises `InputError`."""
    recorder = Recorder(question)
    for point in points:
        recorder(point)
    return recorder.trail()
