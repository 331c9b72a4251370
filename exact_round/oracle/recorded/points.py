"""Read the points of one recorded run."""

import os
from contextlib import suppress
from dataclasses import replace
from itertools import compress, count
from math import isfinite
from operator import ne
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.sources.detect import name_of
from exact_round.model.fields import Numeral
from exact_round.oracle.recorded.legend import Legend
from exact_round.oracle.recorded.reading import placed_rows, read_row
from exact_round.oracle.subject.answers import Changed, Response, Trail, Value
from exact_round.oracle.subject.question import Question
from exact_round.rational import Q, fraction
from exact_round.run.instance import Instance, edge_labels, is_integral, naming, record_of

FINE = Q(1, 10**14)
"""Under a tolerance this fine, it matters that a float is read as the decimal that it prints as."""
_CELLS = {float, int, str, Numeral}


def read_run(source: Any, checked: Instance, tolerance: Q, encoding: str | None) -> Response:
    """One point a row, from anything that `read_draws` reads. Raises `InputError`.

    The first point is x, and the last is the outcome once its nearly whole entries are made so.
    """
    question = Question(checked.to_dict(), record_of(checked).size)
    legend = Legend(question, checked.problem, edge_labels(checked))
    zeros: list[Value] = [0] * question.size
    now, changes = list(zeros), list[Changed]()

    def new_values(place: str, row: Any, above: Any, keeps_floats: bool) -> Changed:
        found = _new_cells(question, above, row, keeps_floats) if _is_plain(row, question.size) else None
        return tuple(enumerate(read_row(question, legend, place, row))) if found is None else found

    def whole(place: str, row: Any) -> list[Any]:
        values = dict(new_values(place, row, zeros, keeps_floats=False))
        return [values.get(entry, 0) for entry in range(question.size)]

    with naming(name_of(source) if isinstance(source, str | os.PathLike) else "points"):
        rows, above = placed_rows(source, legend, encoding, "points"), zeros
        for place, row in rows:
            if type(row) is list and len(row) != question.size:
                raise InputError(_wrong_width(len(row), len(rows), question.size), place=place.replace("draw", "point"))
            values = new_values(place, row, above, keeps_floats=tolerance > FINE and above is not zeros)
            changes.append(tuple((entry, value) for entry, value in values if value != now[entry]))
            for entry, value in changes[-1]:
                now[entry] = value
            above = row if len(values) < question.size else list(now)
        first, last = whole(*rows[0]), whole(*rows[-1])
    slack = fraction(tolerance) if is_integral(checked.problem) else 0
    outcome = tuple(round(value) if abs(value - round(value)) <= slack else value for value in last)
    return Response(outcome, tuple(first), Trail(tuple(changes), floats=True))


def _wrong_width(width: int, height: int, size: int) -> str:
    cause = f"has {width} entries, not {size}; each row must be one point"
    if width == size + 1:
        return f"{cause}, so if the first column numbers the rows, delete it or give it the header `iteration`"
    return f"{cause}, and this table may be transposed" if height == size else cause


def _is_plain(row: Any, size: int) -> bool:
    return type(row) is list and len(row) == size and set(map(type, row)) <= _CELLS


def _new_cells(question: Question, above: list[Any], row: list[Any], keeps_floats: bool) -> Changed | None:
    """The cells that differ from the row above, which are few in a large instance. None if one cannot be read."""
    entries = list(compress(count(), map(ne, above, row)))
    cells = [row[entry] for entry in entries]
    if keeps_floats and all(type(cell) is float and isfinite(cell) for cell in cells):
        return tuple(zip(entries, cells, strict=True))
    with suppress(InputError):
        return tuple(zip(entries, replace(question, size=len(cells)).read(cells), strict=True))
    return None
