"""A plain vector from a file: a JSON list, or a table of one column."""

import os
import re
from fractions import Fraction
from typing import Any

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.layouts.sorted_table import Cells, is_numeric
from exact_round.formats.numbers.cell_values import Numbers, mark_of
from exact_round.formats.sources.cell_grid import CellGrid
from exact_round.formats.sources.detect import grid_of, is_json, read_source
from exact_round.formats.vocabulary import means
from exact_round.model.fields import list_of, number, within
from exact_round.rational import fraction
from exact_round.run.instance import naming


def read_vector(path: str | os.PathLike[str], encoding: str | None = None) -> list[Any] | None:
    """The numbers of a JSON list, perhaps of rows, or of a one-column table. None for any other file."""
    with naming(name := os.fspath(path)):
        content = None if name == "-" else read_source(name, encoding)[0]
        if isinstance(content, str) and is_json(content):
            return within("x", _numbers, json_text.loads(content)) if content.lstrip()[0] == "[" else None
        if not isinstance(content, str | CellGrid) or len((grid := grid_of(content)).columns) > 1:
            return None
        # Numbers between spaces are OR-Library data.
        if any(" " in cell for cell in grid.columns[0][1:]):
            return None
        # A first cell such as NA or 0.5x is a bad entry, and to skip any entry would shift all those after it.
        first = grid.row(0)[0]
        is_headed = not (is_numeric(first) or means(first, "value") or re.match(r"[-+.]?\d|#|n/a$", first.casefold()))
        gaps = grid.gaps(grid.lines[0] if is_headed else 1)
        # After the last number, only quotes tell a blank entry from a spare line.
        if isinstance(content, str) and content.rstrip().endswith('""'):
            gaps.add(grid.lines[-1] + 1)
        if gaps:
            raise InputError("this entry is blank; fill it in, or remove its line", place=f"line {min(gaps)}")
        column = Numbers(Cells.under(grid if is_headed else grid.under([""]), 0)[0], number)
        return list(map(fraction, column.each(range(len(column.cells.texts)), mark_of([column], None, None))))


def _numbers(given: Any) -> list[Any]:
    read = list_of(_fraction) if given and isinstance(given[0], list) else _fraction
    return list(list_of(read)(given))


def _fraction(given: object) -> Fraction:
    return fraction(number(given))
