"""A plain vector from a file: a JSON list, or a table of one column."""

import os
import re
from fractions import Fraction
from typing import Any

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.cells import CellGrid, Cells
from exact_round.formats.numbers import decimal_mark, plain
from exact_round.formats.sources.detect import grid_of, is_json, read_source
from exact_round.formats.vocabulary import means
from exact_round.model.fields import list_of, number, within
from exact_round.rational import fraction
from exact_round.run.instance import naming

_ENTRY = re.compile(r"(?i)[-+−]?[.,]?\d(\S*|[\W\d_]*)|#\S+|n/a|")


def read_vector(path: str | os.PathLike[str], encoding: str | None = None) -> list[Any] | None:
    """The numbers of a JSON list, perhaps of rows, or of a one-column table. None for any other file."""
    name = os.fspath(path)
    with naming(name):
        content = None if name == "-" else read_source(name, encoding)[0]
        if isinstance(content, str) and is_json(content):
            return within("x", _numbers, json_text.loads(content)) if content.lstrip()[0] == "[" else None
        return _from_table(content) if isinstance(content, str | CellGrid) else None


def _numbers(given: Any) -> Any:
    has_rows = given and isinstance(given[0], list)
    return list_of(list_of(_fraction) if has_rows else _fraction)(given)


def _fraction(given: object) -> Fraction:
    return fraction(number(given))


def _from_table(content: str | CellGrid) -> list[Any] | None:
    grid = grid_of(content)
    cells = grid.columns[0]
    # A cell such as NA or 0.5x is a bad entry, and to skip any entry would shift all those after it.
    entries = (row for row, cell in enumerate(cells) if _ENTRY.fullmatch(cell) or means(cell, "value", "yes", "no"))
    start = next(entries, 0)
    # Numbers between spaces are OR-Library data.
    if any(any(column[start:]) for column in grid.columns[1:]) or any(" " in cell for cell in cells[start:]):
        return None
    # A title has several words. One word is the header, and any word after that is a bad entry.
    header = next((row for row in range(start) if " " not in " ".join(filter(None, grid.row(row)))), None)
    if header is not None and cells[start - 1].casefold() != "x":
        start = header + 1
    gaps = grid.gaps(grid.lines[start if header is None else start - 1] if start else 1)
    # After the last number, only quotes tell a blank entry from a spare line.
    if isinstance(content, str) and content.rstrip().endswith('""'):
        gaps.add(grid.lines[-1] + 1)
    if gaps:
        raise InputError("this entry is blank; fill it in, or remove its line", place=f"line {min(gaps)}")
    column = Cells("", cells[start:], lambda row: grid.place(start + row))
    mark = decimal_mark([column])
    return column.read(lambda text: fraction(number(plain(text, mark))))
