"""One instance as the code under test gets it, and how its answer is read."""

from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Any, TypeAlias

import numpy as np

from exact_round.errors import InputError
from exact_round.model.fields import Data, list_of, number
from exact_round.oracle.subject.labels import Aligner, has_labels
from exact_round.oracle.subject.randomness import Randomness
from exact_round.rational import excerpt, fraction, readable

Outcome: TypeAlias = tuple[int | Fraction, ...]

TAKES = ("instance", "array", "list")
RETURNS = ("values", "indices")

NO_LIMIT = 1e300
"""JSON has no infinity."""


class Drawn(tuple[Any, ...]):
    """An outcome with the order in which its positions were drawn. Another order is another outcome."""

    order: tuple[int, ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Drawn) and self.order == other.order

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.order)


def order_of(outcome: object) -> Data:
    """What a witness adds about an outcome whose order counts."""
    return {"drawn_in_the_order": outcome.order} if isinstance(outcome, Drawn) else {}


@dataclass(frozen=True)
class Question:
    """`shape` is that of the vector or matrix that the edges fill, row by row; None if they fill none."""

    data: Data
    size: int
    slack: Fraction = Fraction(0)
    """An entry this close to an integer counts as it."""
    takes: str = "instance"
    returns: str = "values"
    shape: tuple[int, ...] | None = None
    scale: Fraction = Fraction(1)
    """What x is multiplied by in an array or a list."""
    permutation: bool = False
    """Whether a flat list of indices gives each row's column."""
    apart: bool | None = None
    """Whether a matrix's indices come as all the rows and then all the columns, and not as pairs, if that is known."""
    numbered: bool = True
    """Whether numbers that label an answer are positions."""
    own_lp: bool = False
    """Whether the code solves the LP, and answers with that point and its rounding."""
    point: Outcome | None = None
    """The point that its LP is known to give."""
    generator: Randomness | None = None
    """The kind of randomness to hand a function, in place of what its parameter suggests."""

    parameters: Data = field(default_factory=dict)
    """For a family that takes no x: each of its arguments in turn, by name."""
    alone: bool = False
    """Whether it is known to give an outcome alone, with no point that it was rounded from."""
    ordered: bool = False
    """Whether the order of the positions in an answer counts."""

    def arguments(self) -> list[Any]:
        """What a function is called with, as copies that it may change."""
        if self.parameters:
            in_floats = self.takes == "array"
            return [
                np.array(each, dtype=float) if in_floats and type(each) is list else _copied(each)
                for each in self.parameters.values()
            ]
        if self.takes == "instance":
            return [_copied(self.data)]
        return [self.floats.copy() if self.takes == "array" else self._fractions.tolist()]

    @cached_property
    def family_fields(self) -> Data:
        """A family's arguments as a program's request has them: by name, in plain numbers. Empty with no family."""
        if self.parameters:
            return {name: plain(each) for name, each in self.parameters.items()}
        if not self.shape:
            return {}
        return {"x": self.floats.tolist()} | ({"strata": self.strata} if self.data.get("groups") else {})

    def positions(self, outcome: Sequence[Any]) -> list[int]:
        """An outcome as the code gives it, if that is one flat list of positions."""
        width = self.shape[-1] if self.shape else self.size
        return [entry % width for entry, times in enumerate(outcome) for _ in range(int(times))]

    @cached_property
    def strata(self) -> list[int]:
        """For each entry, the number of its smallest group. Entries in no group share the next number."""
        groups = self.data.get("groups", ())
        numbers = [len(groups)] * self.size
        for place, group in sorted(enumerate(groups), key=lambda pair: -len(pair[1]["edges"])):
            for edge in group["edges"]:
                numbers[edge] = place
        return numbers

    @cached_property
    def _fractions(self) -> Any:
        x = [edge["x"] * self.scale for edge in self.data["edges"]]
        return np.array(x, dtype=object).reshape(self.shape or -1)

    @cached_property
    def floats(self) -> Any:
        return self._fractions.astype(float)

    @cached_property
    def _aligner(self) -> Aligner:
        return Aligner(self.data.get("edges", ()), self.shape, self.numbered)

    def read(self, answer: Any) -> Outcome:
        """One number for each edge. Raises `InputError`."""
        try:
            return self._counted(answer) if self.returns == "indices" else self.read_point(answer, self.slack)
        except InputError as error:
            error.path = ("rounded", *error.path)
            raise

    def read_point(self, answer: Any, slack: Fraction = Fraction(0)) -> Outcome:
        """One number for each edge, from a list of values, whatever the code `returns`."""
        if type(answer) is not list:
            answer = self._only_column(answer)
            answer = self._aligner.values(answer) if has_labels(answer) else _listed(answer)
        if self.shape and len(self.shape) == 2 and type(answer) is list and answer and _is_list(answer[0]):
            rows = self._aligner.rows(answer) if any(map(has_labels, answer)) else answer
            rows = list_of(list_of(lambda entry: entry))(list(map(_listed, rows)))
            if (len(rows), *set(map(len, rows))) != self.shape:
                raise InputError(f"is not a {self.shape[0]}×{self.shape[1]} matrix")
            answer = [entry for row in rows for entry in row]
        values = _numbers(answer, slack)
        if len(values) != self.size:
            raise InputError(f"has {len(values)} entries, not {self.size}")
        return values

    def _only_column(self, answer: Any) -> Any:
        """Unless a matrix is expected, a pandas frame of one column stands for that column."""
        is_column = has_labels(answer) and answer.shape[1:] == (1,) and len(self.shape or ()) != 2
        return answer.iloc[:, 0] if is_column else answer

    def _is_apart(self, answer: Any) -> bool:
        """Two pairs look like two rows and two columns. Failing `apart`, only `numpy.nonzero`'s form is taken so."""
        if self.apart is False or not _is_list(answer) or len(answer) != 2 or not all(map(_is_list, answer)):
            return False
        like_nonzero = type(answer) is tuple and type(answer[0]) is np.ndarray
        return self.apart or like_nonzero or len(answer[0]) != 2

    def _counted(self, answer: Any) -> Outcome:
        shape, answer = self.shape or (self.size,), self._only_column(answer)
        if has_labels(answer) and answer.ndim == 2:
            answer = self._aligner.pairs(answer)
        elif has_labels(answer) and self.permutation:
            answer = self._aligner.values(answer)
        if isinstance(answer, Set) and (self.ordered or (self.parameters and self.permutation)) and len(answer) > 1:
            raise InputError("is a set, but the order counts here")
        if len(shape) == 2 and self._is_apart(answer):
            rows, columns = map(_listed, answer)
            if len(rows) != len(columns):
                raise InputError("the rows and the columns differ in number")
            answer = list(zip(rows, columns, strict=True))
        elif len(shape) == 2 and self.apart:
            raise InputError("expected the rows and the columns, as two lists")
        elif len(shape) == 1 and type(answer) is tuple and len(answer) == 1 and _is_list(answer[0]):
            answer = answer[0]
        answer = list(answer) if isinstance(answer, Set) else _listed(answer)
        if type(answer) is not list:
            answer = [answer]
        if len(shape) == 2 and answer and _is_list(answer[0]) and not self.parameters:
            positions = [_position(_listed(pair), shape, self.slack) for pair in answer]
        elif self.permutation:
            if len(answer) != shape[0]:
                wanted = shape[0] if self.parameters else f"a column for each of {shape[0]} rows"
                raise InputError(f"has {len(answer)} entries, not {wanted}")
            positions = [row * shape[1] + column for row, column in enumerate(_indices(answer, shape[1], self.slack))]
        else:
            positions = _indices(answer, prod(shape), self.slack)
        counts = [0] * self.size
        for position in positions:
            counts[position] += 1
        if not self.ordered:
            return tuple(counts)
        drawn = Drawn(counts)
        drawn.order = tuple(positions)
        return drawn


def _copied(data: Any) -> Any:
    if type(data) is dict:
        return {key: _copied(value) if type(value) in (dict, list) else value for key, value in data.items()}
    return [_copied(value) for value in data] if type(data) is list else data


def plain(value: Any) -> Any:
    """A number, or lists of them, in integers and floats."""
    if type(value) is list:
        return list(map(plain, value))
    try:
        return value if isinstance(value, int) else float(value)
    except OverflowError:
        return NO_LIMIT if value > 0 else -NO_LIMIT


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or bool(getattr(value, "ndim", 0))


def _listed(answer: Any) -> Any:
    """Arrays, sparse matrices, tuples and iterators as lists. Anything else stays."""
    if type(answer) is not np.ndarray:
        if isinstance(answer, tuple | range | Iterator):
            return list(answer)
        if isinstance(answer, np.ma.MaskedArray):
            return answer.tolist()
        if hasattr(answer, "toarray"):
            answer = answer.toarray()
        if not hasattr(answer, "__array__"):
            return answer
    array = np.asarray(answer)
    # A short float is read as the decimal that it prints as, which a Python float would lose.
    return list(array) if array.ndim and array.dtype.kind == "f" and array.itemsize != 8 else array.tolist()


def _numbers(answer: Any, slack: Fraction) -> Outcome:
    if type(answer) is list and set(map(type, answer)) <= {int, bool, float, Fraction}:
        with suppress(ValueError, OverflowError, TypeError):
            if (whole := list(map(int, answer))) == answer:
                return tuple(whole)
    if isinstance(answer, Mapping | Set):
        raise InputError(f"expected a list, found a {type(answer).__name__}")
    return tuple(list_of(lambda value: _entry(value, slack))(answer))


def _entry(value: Any, slack: Fraction) -> int | Fraction:
    # A lazy integer of exact mode now takes a value. A lazy real cannot, and gives up when it is shown.
    value = value.forced() if hasattr(type(value), "forced") else value
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    exact = fraction(number(value[()] if type(value) is np.ndarray and not value.ndim else value))
    return round(exact) if abs(exact - round(exact)) <= slack else exact


def _indices(answer: list[Any], count: int, slack: Fraction) -> list[int]:
    if answer and isinstance(answer[0], bool | np.bool_):
        raise InputError("holds true and false, not positions")
    indices: list[Any] = list(_numbers(answer, slack))
    for place, index in enumerate(indices):
        if type(index) is not int or not 0 <= index < count:
            raise InputError(f"{readable(index)} is not a position from 0 to {count - 1}", [place])
    return indices


def _position(pair: Any, shape: tuple[int, ...], slack: Fraction) -> int:
    if type(pair) is not list or len(pair) != 2:
        raise InputError(f"expected a row and a column, found {excerpt(pair)}")
    (row,), (column,) = _indices(pair[:1], shape[0], slack), _indices(pair[1:], shape[1], slack)
    return row * shape[1] + column
