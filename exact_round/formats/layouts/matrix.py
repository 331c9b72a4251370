"""A matrix with one side down and the other across. A blank cell is no edge.

A row or a column under the name of a node's field, such as `capacity`, is that field.
"""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import compress

from exact_round.errors import InputError
from exact_round.formats.editing.draft import BOUNDS
from exact_round.formats.layouts.headers import Headers, key
from exact_round.formats.layouts.sorted_table import Cells, SortedTable, is_numeric, node_name, skipped
from exact_round.formats.sources.cell_grid import CellGrid, at
from exact_round.formats.vocabulary import declares_conflict, describes, means, mentions
from exact_round.model.columns import Names

_NO_LABELS = "if the matrix has no names, give --no-labels"


def find_top(grid: CellGrid) -> int:
    """The row of labels: the first with more than a title in it."""
    return next((row for row in range(len(grid)) if any(grid.row(row)[1:])), 0)


def is_matrix(grid: CellGrid, top: int, headers: Headers) -> bool:
    """Whether the caller said so; or else the corner is blank or names a side, and no label is an edge's field."""
    corner, *labels = grid.row(top)
    layout, ends = headers.layout, headers.ends
    if len(ends) != 2 or not labels:
        return False
    if layout.matrix or layout.no_labels or layout.transpose:
        return True
    fields = [name for name, slot in headers.slots.items() if slot.table == "edges"] if corner else ends
    if any(headers.field(label) in fields or headers.side(label) for label in labels):
        return False
    return not corner or describes(corner, "address") or headers.side(_corner_parts(corner)[0]) is not None


def labelled(grid: CellGrid) -> CellGrid:
    """A matrix that has no names, with its rows and columns numbered from 0."""
    # A text of several columns may start with empty lines.
    first = grid.lines[0] if grid.delimiter and len(grid.columns) > 1 else 1
    rows = grid.gaps(first).union(grid.hollow_lines if grid.delimiter else ())
    for what, blank in ("row", rows), ("column", grid.blank_columns):
        if blank:
            cause = f"a whole {what} is blank, and with no labels a node with no edge cannot be told from a gap"
            raise InputError(f"{cause}; remove it, or label the matrix", place=f"{what} {min(blank)}")
    grid = grid.under(list(map(str, range(len(grid.row(0))))))
    grid.body(0)  # Refuse rows of unequal length before their numbers lengthen them.
    return replace(grid, columns=[["", *map(str, range(len(grid) - 1))], *grid.columns], labelled=True)


def held_field(headers: Headers) -> str:
    """The edge field that the cells give."""
    numeric = {name: slot for name, slot in headers.slots.items() if slot.table == "edges" and not slot.is_text}
    required = next((name for name, slot in numeric.items() if slot.required), "")
    held = headers.field(headers.layout.matrix or headers.layout.maximize or required)
    if held not in numeric:
        raise InputError(f"say what the matrix holds with --matrix FIELD, one of: {', '.join(numeric)}")
    return str(held)


@dataclass
class _Axis:
    """The labels along one side: the position of each node, and of each field of the other side's nodes."""

    end: str
    nodes: dict[str, int]
    fields: dict[str, int]


def read(grid: CellGrid, top: int, headers: Headers) -> SortedTable:
    """Rows are the first of the problem's ends, unless the corner or the caller names the second."""
    held, titles, columns, remarks = held_field(headers), grid.row(top), grid.body(top), list[str]()
    corner, transpose = _corner_parts(titles[0]), headers.layout.transpose
    named = headers.side(corner[0])
    if named == headers.ends[0] and transpose:
        raise InputError(f"the corner {titles[0]!r} says that rows are {named}s, but --transpose that they are not")
    first, second = headers.ends[::-1] if transpose or named == headers.ends[1] else headers.ends
    down, across = _Axis(first, {}, {}), _Axis(second, {}, {})
    with at(grid.place(top)):
        for column, title in enumerate(titles[1:], 1):
            if named and headers.side(title) == second and not headers.ignores(title):
                raise InputError(f"{titles[0]!r} and {title!r} name both sides: this is a list of pairs, not a matrix")
            if title or any(columns[column]):
                _sort(title, column, across, first, headers)
        if not named and not grid.labelled:
            _notice_numbers(titles, columns[0], remarks)
    for row, label in enumerate(columns[0]):
        with at(grid.place(top + 1 + row)):
            _sort(label, row, down, second, headers)
    headers.see(columns[0] if headers.layout.ignore or headers.layout.columns else ())
    rows = list(down.nodes.values())
    values = {title: columns[column] for title, column in across.nodes.items()}
    if len(rows) < len(columns[0]):
        values = {title: [cells[row] for row in rows] for title, cells in values.items()}
    # With bids in words, a column of unknown words is more likely a misspelt bid.
    commentary = [] if headers.layout.words else [title for title in values if _is_commentary(title, values[title])]
    sides = [header for header, name in headers.known.items() if name == second]
    for title in commentary if len(commentary) < len(values) else ():
        if get_close_matches(key(title), sides, cutoff=0.8) and not headers.layout.matrix:
            cause = f"the text under {title!r} suggests a list of pairs, not a matrix"
            raise InputError(f"{cause}; give --column {second}={title!r}, or --ignore it", place=grid.place(top))
        del across.nodes[title], values[title]
        remarks.append(skipped(title))
    ends, texts = _edges(values, down, across)

    def place(edge: int) -> str:
        row, title = (ends[end].names[ends[end].numbers[edge]] for end in (first, second))
        return grid.place(top + 1 + down.nodes[row], title)

    def field(title: str, side: _Axis, spots: Sequence[tuple[int, int]]) -> Cells:
        places = [grid.place(top + 1 + row, titles[column]) for row, column in spots]
        return Cells(title, [columns[c][r] for r, c in spots], places.__getitem__, [(node,) for node in side.nodes])

    fields = {held: Cells(headers.layout.maximize or held, texts, place)}
    for name, column in across.fields.items():
        fields[name] = field(titles[column], down, [(row, column) for row in rows])
    for name, row in down.fields.items():
        fields[name] = field(columns[0][row], across, [(row, column) for column in across.nodes.values()])
    own = {end: title for end, title in zip((first, second), corner, strict=False) if headers.side(title) == end}
    # A job with no edge still has to be placed, so a blank line or column of the matrix must not vanish.
    listed = {axis.end: sorted(map(str, axis.nodes)) for axis in (down, across)}
    ends, found_in = {end: ends[end] for end in headers.ends}, {first: "rows", second: "columns"}
    return SortedTable(ends, fields, place, own, found_in, held, grid.delimiter, listed, remarks)


def _corner_parts(corner: str) -> list[str]:
    return [part.strip() for part in re.split(r"[\\/]", corner)]


def _notice_numbers(across: Sequence[str], down: Sequence[str], remarks: list[str]) -> None:
    """Where the corner names no side, the first row and column may be values and not labels."""
    corner, *labels = across
    fraction = next((text for text in (*labels, *down) if is_numeric(text) and not text.isdigit()), None)
    numeric = [(what, names) for what, names in (("row", labels), ("column", down)) if _are_values(names)]
    if is_numeric(corner) or (numeric and fraction):
        cause = f"{corner if is_numeric(corner) else fraction!r} would be read as a label; {_NO_LABELS}"
        raise InputError(f"{cause}. If it has, name the rows' side in the corner")
    for what, names in numeric:
        if list(names) not in ([str(first + n) for n in range(len(names))] for first in (0, 1)):
            remarks.append(f"the first {what} holds only numbers, and was read as names; {_NO_LABELS}")


def _are_values(labels: Sequence[str]) -> bool:
    """Whether they are all numbers. Dates and times are usual labels."""
    return all(re.fullmatch(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+|/\d+| ?%)?", text[:200]) for text in labels if text)


def _sort(label: str, position: int, axis: _Axis, other: str, headers: Headers) -> None:
    """Enter a label as a node or as a field of the `other` side's nodes, unless it is to be ignored."""
    if headers.ignores(label):
        return
    if not label:
        raise InputError("a row or a column has cells but no label")
    name = headers.field(node_name(label)) or ""
    slot = headers.slots.get(name)
    if name in BOUNDS:
        raise InputError(f"{label!r} is a field of each pair, not of a node; list the pairs, or --ignore it")
    if name and not slot:
        raise InputError(f"{label!r} cannot be read in a matrix; give the pairs with --conflicts, and --ignore it")
    if slot and slot.table != "edges" and slot.by != (other,):
        cause = f"{label!r} is a field of each {axis.end}, but stands among the {axis.end}s"
        raise InputError(f"{cause}; is the matrix transposed?")
    entries, entry = (axis.fields, name) if slot and slot.table != "edges" else (axis.nodes, label)
    if entries.setdefault(entry, position) != position:
        raise InputError(f"the label {label!r} appears twice")


def _is_commentary(title: str, cells: Sequence[str]) -> bool:
    """Whether a column holds words, none of which could stand for a value or a conflict."""
    for text in filter(None, cells):
        if not re.search(r"[^\W\d]{2}", text) or text[0].isdigit() or text[0] == "#":
            return False
        if declares_conflict(text) or means(text.lstrip("+"), "value"):
            return False
    return any(cells) and not mentions(title, "restriction")


def _edges(values: dict[str, list[str]], down: _Axis, across: _Axis) -> tuple[dict[str, Names], list[str]]:
    """The two ends and the text of each cell that is not blank, row by row."""
    labels, row_names = list(values), list[str]()
    row_numbers, column_numbers, texts = array("i"), array("i"), list[str]()
    met: dict[str, int] = {}
    numbers = [0] * len(labels)
    for name, cells in zip(down.nodes, zip(*values.values(), strict=True), strict=False):
        if len(met) < len(labels):
            for column in compress(range(len(labels)), cells):
                numbers[column] = met.setdefault(labels[column], len(met))
        column_numbers.fromlist(list(compress(numbers, cells)))
        if added := len(column_numbers) - len(texts):
            texts += filter(None, cells)
            row_numbers += array("i", [len(row_names)]) * added
            row_names.append(str(name))
    return {down.end: Names(row_names, row_numbers), across.end: Names(list(map(str, met)), column_numbers)}, texts
