"""A plain vector from a file: a JSON list, or a table of one column."""

import os
from fractions import Fraction

from exact_round.formats import json_text
from exact_round.formats.layouts.sorted_table import Cells, is_numeric
from exact_round.formats.numbers.cell_values import Numbers, mark_of
from exact_round.formats.sources.cell_grid import CellGrid
from exact_round.formats.sources.detect import grid_of, is_json, read_source
from exact_round.model.fields import list_of, number, within
from exact_round.rational import fraction
from exact_round.run.instance import naming


def read_vector(path: str | os.PathLike[str], encoding: str | None = None) -> list[Fraction] | None:
    """The numbers of a JSON list, or of a one-column table with or without a header. None for any other file."""
    with naming(name := os.fspath(path)):
        content = None if name == "-" else read_source(name, encoding)[0]
        if isinstance(content, str) and is_json(content):
            is_list = content.lstrip()[0] == "["
            return list(map(fraction, within("x", list_of(number), json_text.loads(content)))) if is_list else None
        if not isinstance(content, str | CellGrid) or len((grid := grid_of(content)).columns) > 1:
            return None
        # Numbers between spaces are OR-Library data.
        if any(" " in cell for cell in grid.columns[0][1:]):
            return None
        column = Numbers(Cells.under(grid.under([""]) if is_numeric(grid.row(0)[0]) else grid, 0)[0], number)
        return list(map(fraction, column.each(range(len(column.cells.texts)), mark_of([column], None, None))))
