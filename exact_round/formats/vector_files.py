"""A plain vector from a file: a JSON list, or a table of one column."""

import os
from fractions import Fraction

from exact_round.formats import json_text
from exact_round.formats.layouts.sorted_table import Cells, is_numeric
from exact_round.formats.numbers.cell_values import Numbers, mark_of
from exact_round.formats.sources.cell_grid import from_text, from_workbook
from exact_round.formats.sources.detect import kind_of
from exact_round.formats.sources.text import decode, read_bytes
from exact_round.model.fields import list_of, number, within
from exact_round.rational import fraction
from exact_round.run.instance import naming


def read_vector(path: str | os.PathLike[str], encoding: str | None = None) -> list[Fraction] | None:
    """The numbers of a JSON list, or of a one-column table with or without a header. None for any other file.

    Raises `InputError` if the file has that shape, but an entry is no number.
    """
    if (name := os.fspath(path)) == "-":
        return None
    with naming(name):
        if (kind := kind_of(content := read_bytes(name))) == "array":
            return None
        text = decode(content, encoding).strip() if kind == "text" else ""
        if text.startswith("["):
            return list(map(fraction, within("x", list_of(number), json_text.loads(text))))
        if text.startswith("{") or " " in text.partition("\n")[2].strip():
            return None
        grid = from_text(text) if text else from_workbook(content, None)
        if any(len(row) > 1 for row in grid.rows):
            return None
        top = 0 if is_numeric(grid.rows[0][0]) else 1
        column = Numbers(Cells("x", [row[0] for row in grid.rows[top:]], lambda row: grid.place(top + row)), number)
        mark = mark_of([column], grid.delimiter, None)
        return list(map(fraction, column.each(range(len(grid.rows) - top), mark)))
