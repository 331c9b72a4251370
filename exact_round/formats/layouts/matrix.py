"""A matrix with one side down and the other across. A blank cell is no edge.

A row or a column under the name of a node's field, such as `capacity`, is that field.
"""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import compress

from exact_round.errors import InputError, counted
from exact_round.formats.editing.draft import BOUNDS
from exact_round.formats.layouts import conflicts
from exact_round.formats.layouts.headers import Headers, key
from exact_round.formats.layouts.sorted_table import Cells, SortedTable, is_numeric, node_name, skipped
from exact_round.formats.sources.cell_grid import CellGrid
from exact_round.model.columns import Names

_TOTALS = {"total", "totals", "sum", "grand_total", "subtotal", "row_total", "column_total", "row_sum", "column_sum"}
_MARGINS = {"All", "(all)"}
"""What pandas and R call the totals that they add after the last row or column."""
_NO_REMARKS = {"nan", "inf", "infinity", "null", "none", "yes", "maybe", "true", "false"}
_NO_LABELS = "if the matrix has no names, give --no-labels"


def find_top(grid: CellGrid) -> int:
    """The row of labels: the first with more than a title in it."""
    return next((row for row, cells in enumerate(grid.rows) if any(cells[1:])), 0)


def is_matrix(grid: CellGrid, top: int, headers: Headers) -> bool:
    """Whether the caller said so; or else the corner is blank or names a side, and no label is an edge's field."""
    corner, *labels = grid.rows[top]
    layout, ends = headers.layout, headers.ends
    if len(ends) != 2 or not labels:
        return False
    if layout.matrix or layout.no_labels or layout.transpose:
        return True
    fields = [name for name, slot in headers.slots.items() if slot.table == "edges"] if corner else ends
    fieldlike = any(len(label) > 3 and get_close_matches(key(label), ends, cutoff=0.75) for label in labels[:50])
    fieldlike |= any(headers.field(label) in fields or headers.side(label) for label in labels)
    return not fieldlike and (not corner or _corner_side(corner, headers) is not None)


def labelled(grid: CellGrid) -> CellGrid:
    """A matrix that has no names, with its rows and columns numbered from 0."""
    if blank := grid.first_blank():
        what, position = blank
        cause = f"a whole {what} is blank, and with no labels a node with no edge cannot be told from a gap"
        raise InputError(f"{cause}; remove it, or label the matrix", place=f"{what} {position}")
    width = len(grid.rows[0])
    for row, cells in enumerate(grid.rows):
        if len(cells) != width:
            raise InputError(f"has {counted(len(cells), 'cell')}, but the first row has {width}", place=grid.place(row))
    rows = [[str(number), *cells] for number, cells in enumerate(grid.rows)]
    return replace(grid, rows=rows, labelled=True).under(["", *map(str, range(width))])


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
    held, titles, rows = held_field(headers), grid.rows[top], grid.body(top)
    corner, remarks = titles[0], list[str]()
    named = _corner_side(corner, headers)
    if named == headers.ends[0] and headers.layout.transpose:
        raise InputError(f"the corner {corner!r} says that rows are {named}s, but --transpose that they are not")
    first, second = headers.ends[::-1] if headers.layout.transpose or named == headers.ends[1] else headers.ends
    if named and (
        other := next(
            (title for title in titles[1:] if headers.side(title) == second and not headers.ignores(title)), None
        )
    ):
        cause = f"{corner!r} and {other!r} each name a side, so this is a list of pairs and not a matrix"
        raise InputError(cause, place=grid.place(top))
    if not named and not grid.labelled:
        _notice_numbers(titles, [cells[0] for cells in rows], grid.place(top), remarks)

    down, across = _Axis(first, {}, {}), _Axis(second, {}, {})
    for row, cells in enumerate(rows):
        _sort(cells[0], row, down, second, headers, grid.place(top + 1 + row))
    for column, title in enumerate(titles[1:], 1):
        if title or any(cells[column] for cells in rows):
            _sort(title, column, across, first, headers, grid.place(top))
    if last := _last_margin(down):
        raise _total(last, grid.place(top + 1 + down.nodes[last]))
    if last := _last_margin(across):
        raise _total(last, grid.place(top))
    body = [rows[row] for row in down.nodes.values()]
    commentary = [title for title, column in across.nodes.items() if _is_commentary(title, column, body, headers)]
    for title in commentary if len(commentary) < len(across.nodes) else ():
        del across.nodes[title]
        remarks.append(skipped(title))

    ends, texts = _edges(body, down, across)

    def place(edge: int) -> str:
        row, title = (ends[end].names[ends[end].numbers[edge]] for end in (first, second))
        return grid.place(top + 1 + down.nodes[row], title)

    def field(title: str, side: _Axis, spots: Sequence[tuple[int, int]]) -> Cells:
        places = [grid.place(top + 1 + row, titles[column]) for row, column in spots]
        return Cells(title, [rows[r][c] for r, c in spots], places.__getitem__, [(node,) for node in side.nodes])

    fields = {held: Cells(headers.layout.maximize or held, texts, place)}
    for name, column in across.fields.items():
        fields[name] = field(titles[column], down, [(row, column) for row in down.nodes.values()])
    for name, row in down.fields.items():
        fields[name] = field(rows[row][0], across, [(row, column) for column in across.nodes.values()])
    own = dict(zip((first, second), _corner_parts(corner), strict=False))
    return SortedTable(
        {end: ends[end] for end in headers.ends},
        fields,
        place,
        {end: title for end, title in own.items() if headers.side(title) == end},
        {first: "rows", second: "columns"},
        held,
        grid.delimiter,
        # A job with no edge still has to be placed, so a blank line or column of the matrix must not vanish.
        {axis.end: sorted(map(str, axis.nodes)) for axis in (down, across)},
        remarks,
    )


def _corner_parts(corner: str) -> list[str]:
    return [part.strip() for part in re.split(r"[\\/]", corner)]


def _corner_side(corner: str, headers: Headers) -> str | None:
    return headers.side(_corner_parts(corner)[0])


def _notice_numbers(across: Sequence[str], down: Sequence[str], place: str, remarks: list[str]) -> None:
    """Where the corner names no side, the first row and column may be values and not labels."""
    corner, *labels = across
    fraction = next((text for text in (*labels, *down) if is_numeric(text) and not text.isdigit()), None)
    numeric = [(what, names) for what, names in (("row", labels), ("column", down)) if _are_values(names)]
    if is_numeric(corner) or (numeric and fraction):
        text = corner if is_numeric(corner) else fraction
        cause = f"{text!r} would be read as a label; {_NO_LABELS}. If it has, name the rows' side in the corner"
        raise InputError(cause, place=place)
    for what, names in numeric:
        if list(names) not in ([str(first + n) for n in range(len(names))] for first in (0, 1)):
            remarks.append(f"the first {what} holds only numbers, and was read as names; {_NO_LABELS}")


def _are_values(labels: Sequence[str]) -> bool:
    """Whether they are all numbers. Dates and times are usual labels."""
    return all(re.fullmatch(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+|/\d+| ?%)?", text[:200]) for text in labels if text)


def _sort(label: str, position: int, axis: _Axis, other: str, headers: Headers, place: str) -> None:
    """Enter a label as a node or as a field of the `other` side's nodes, unless it is to be ignored."""
    if headers.ignores(label):
        return
    name = headers.field(label) or ""
    slot = headers.slots.get(name)
    if not label:
        raise InputError("a row or a column has cells but no label", place=place)
    try:
        node_name(label)
    except InputError as error:
        raise InputError(error.cause, place=place) from None
    if name in BOUNDS:
        cause = f"{label!r} is a field of each pair, not of a node; list the pairs, or --ignore it"
        raise InputError(cause, place=place)
    if key(label) in _TOTALS:
        raise _total(label, place)
    if conflicts.marks_conflicts(label):
        cause = f"{label!r} cannot be read in a matrix; give the pairs with --constraints, and --ignore {label!r}"
        raise InputError(cause, place=place)
    if slot and slot.table != "edges" and slot.by != (other,):
        cause = f"{label!r} is a field of each {axis.end}, but stands among the {axis.end}s; is the matrix transposed?"
        raise InputError(cause, place=place)
    entries, entry = (axis.fields, name) if slot and slot.table != "edges" else (axis.nodes, label)
    if entries.setdefault(entry, position) != position:
        raise InputError(f"the label {label!r} appears twice", place=place)


def _last_margin(axis: _Axis) -> str | None:
    return next((label for label in list(axis.nodes)[1:][-1:] if label in _MARGINS), None)


def _total(label: str, place: str) -> InputError:
    cause = f"the label {label!r} looks like a total, which would be read as a node; skip it with --ignore"
    return InputError(cause, place=place)


def _is_commentary(title: str, column: int, rows: Sequence[Sequence[str]], headers: Headers) -> bool:
    """Whether a column holds words, none of which could stand for a value or a conflict."""
    # With bids in words, a column of unknown words is more likely a misspelt bid.
    if headers.layout.words or conflicts.in_header(title):
        return False
    found = False
    for text in filter(None, (cells[column] for cells in rows)):
        if not re.search(r"[^\W\d]{2}", text) or text[0].isdigit() or text[0] == "#" or conflicts.in_cell(text):
            return False
        if text.lower().lstrip("+-") in _NO_REMARKS or text == "NA":
            return False
        found = True
    return found


def _edges(rows: Sequence[list[str]], down: _Axis, across: _Axis) -> tuple[dict[str, Names], list[str]]:
    """The two ends and the text of each cell that is not blank, row by row."""
    labels, columns = list(across.nodes), list(across.nodes.values())
    plain = columns == list(range(1, len(columns) + 1))
    row_names: list[str] = []
    row_numbers, column_numbers, texts = array("i"), array("i"), list[str]()
    met: dict[str, int] = {}
    numbers = [0] * len(labels)
    for name, row in zip(down.nodes, rows, strict=True):
        cells = row[1 : len(columns) + 1] if plain else [row[column] for column in columns]
        if len(met) < len(labels):
            for column in compress(range(len(labels)), cells):
                numbers[column] = met.setdefault(labels[column], len(met))
        column_numbers.fromlist(list(compress(numbers, cells)))
        if added := len(column_numbers) - len(texts):
            texts += filter(None, cells)
            row_numbers += array("i", [len(row_names)]) * added
            row_names.append(str(name))
    return {down.end: Names(row_names, row_numbers), across.end: Names(list(map(str, met)), column_numbers)}, texts
