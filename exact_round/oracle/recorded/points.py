"""Read the points of one recorded run."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, count
from math import isfinite
from operator import ne
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.sources.detect import name_of
from exact_round.model.fields import Numeral
from exact_round.oracle.recorded.reading import placed_rows
from exact_round.oracle.recorded.tables import Legend
from exact_round.oracle.subject.answers import Changed, Response, Trail
from exact_round.oracle.subject.question import Question
from exact_round.rational import ZERO, Q, fraction
from exact_round.run.instance import Instance, edge_labels, is_integral, naming, record_of

_FINE = Q(1, 10**14)
"""Under a tolerance this fine, it matters that a float is read as the decimal that it prints as."""


def read_run(source: Any, checked: Instance, tolerance: Q, encoding: str | None) -> Response:
    """One point a row, from anything that `read_draws` reads. Raises `InputError`.

    The first point is x, and the last is the outcome once its nearly whole entries are made so.
    """
    size = record_of(checked).size
    legend = Legend(Question(checked.to_dict(), size), checked.problem, edge_labels(checked))
    above: Sequence[Any] = [0] * size
    now = list(above)
    changes: list[Changed] = []
    with naming(name_of(source) if isinstance(source, str | os.PathLike) else "points"):
        rows = placed_rows(source, legend, encoding, "points")
        for place, row in rows:
            if type(row) is list and len(row) != size:
                raise InputError(_wrong_width(len(row), len(rows), size), place=place)
            if type(row) is not list or not set(map(type, row)) <= {float, int, str, Numeral}:
                row = legend.read(place, row)
            # Only the cells that differ from the row above are read, which are few in a large instance.
            entries = list(compress(count(), map(ne, above, row)))
            cells: Sequence[Any] = [row[entry] for entry in entries]
            # After the first point, which is x, floats may stay floats.
            keeps_floats = changes and tolerance > _FINE
            if not (keeps_floats and all(type(cell) is float and isfinite(cell) for cell in cells)):
                try:
                    cells = replace(legend.question, size=len(cells)).read(cells)
                except InputError:
                    legend.read(place, row)  # This names the entry.
                    raise
            changed = tuple((entry, cell) for entry, cell in zip(entries, cells, strict=True) if cell != now[entry])
            changes.append(changed)
            for entry, value in changed:
                now[entry] = value
            above = row
    slack = fraction(tolerance if is_integral(checked.problem) else ZERO)
    outcome = replace(legend.question, slack=slack).read(now)
    return Response(outcome, legend.read(*rows[0]), Trail(tuple(changes), floats=True))


def _wrong_width(width: int, height: int, size: int) -> str:
    cause = f"has {width} entries, not {size}; each row must be one point"
    if width == size + 1:
        return f"{cause}, so if the first column numbers the rows, delete it or give it the header `iteration`"
    return f"{cause}, and this table may be transposed" if height == size else cause
