"""A matrix with one side down and the other across. A blank cell is no edge.

A row or a column under the name of a node's field, such as `capacity`, is that field.
"""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import compress

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid, at
from exact_round.formats.headers import Headers, key
from exact_round.formats.sorted_table import Cells, SortedTable, is_filler, is_numeric, node_name
from exact_round.formats.vocabulary import declares_conflict, describes, flag, is_caption, means, mentions
from exact_round.model.columns import Names


def is_matrix(grid: CellGrid, top: int, headers: Headers) -> bool:
    """Whether the corner is blank or names a side, and no label is a side or an edge's field."""
    corner, *labels = grid.row(top)
    fields = [name for name, slot in headers.slots.items() if slot.table == "edges"] if corner else headers.ends
    named = headers.side(_corner_parts(corner)[0])
    sides = (label for label in labels if headers.side(label) != named or not is_caption(label))
    if not labels or any(headers.field(label) in fields for label in labels) or any(map(headers.side, sides)):
        return False
    return not corner or describes(corner, "address") or named is not None


def labelled(grid: CellGrid) -> CellGrid:
    """A matrix that has no names, with its rows and columns numbered from 0."""
    # A text of several columns may start with empty lines.
    first = grid.lines[0] if grid.delimiter and len(grid.columns) > 1 else 1
    for what, blank in ("row", grid.gaps(first).union(grid.hollow_lines)), ("column", grid.blank_columns):
        if blank:
            cause = f"a whole {what} is blank, and with no labels a node with no edge cannot be told from a gap"
            raise InputError(f"{cause}; remove it, or label the matrix", place=f"{what} {min(blank)}")
    grid = grid.under(list(map(str, range(len(grid.row(0))))))
    grid.body(0)  # Refuse rows of unequal length before their numbers lengthen them.
    return replace(grid, columns=[["", *map(str, range(len(grid) - 1))], *grid.columns], labelled=True)


def held_field(headers: Headers) -> str:
    """The edge field that the cells give."""
    if len(headers.ends) != 2:
        raise InputError(f"a matrix cannot hold the edges of {headers.problem.name}; list them in a table")
    numeric = {name: slot for name, slot in headers.slots.items() if slot.table == "edges" and not slot.is_text}
    required = next((name for name, slot in numeric.items() if slot.required), "")
    held = headers.field(headers.options.matrix or headers.options.maximize or required)
    if held not in numeric:
        raise InputError(f"say what the matrix holds with --matrix FIELD, one of: {', '.join(numeric)}")
    return str(held)


@dataclass
class _Axis:
    """The labels along one side: the position of each node, and of each field of the `other` side's nodes."""

    end: str
    other: str
    nodes: dict[str, int] = field(default_factory=dict)
    fields: dict[str, int] = field(default_factory=dict)

    def enter(self, label: str, position: int, headers: Headers) -> None:
        """Take a label as a node or as a field, unless it is to be ignored."""
        if headers.ignores(label):
            return
        if not label:
            raise InputError("a row or a column has cells but no label")
        name = headers.field(node_name(label)) or ""
        by = headers.slots[name].by if name in headers.slots else ()
        if by == (self.end,):
            cause = f"{label!r} is a field of each {self.end}, but stands among the {self.end}s"
            raise InputError(f"{cause}; is the matrix transposed?")
        if name in ("min_x", "max_x") or (name and not by):
            raise InputError(f"{label!r} is a field of each pair and cannot be read in a matrix; list the pairs")
        entries, entry = (self.fields, name) if by == (self.other,) else (self.nodes, str(label))
        if entries.setdefault(entry, position) != position:
            raise InputError(f"the label {label!r} appears twice")


def read(grid: CellGrid, top: int, headers: Headers) -> SortedTable:
    """Rows are the first of the problem's ends, unless the corner or the caller names the second."""
    held, titles, body = held_field(headers), grid.row(top), Cells.under(grid, top)
    columns = [column.texts for column in body]
    corner, transpose = _corner_parts(titles[0]), headers.options.transpose
    named = headers.side(corner[0])
    if named == headers.ends[0] and transpose:
        raise InputError(f"the corner {titles[0]!r} says that rows are {named}s, but --transpose that they are not")
    first, second = headers.ends[::-1] if transpose or named == headers.ends[1] else headers.ends
    down, across, unread = _Axis(first, second), _Axis(second, first), list[Cells]()
    with at(grid.place(top)):
        if not named and not grid.labelled:
            _require_labels(titles, columns[0], first)
        for column, title in enumerate(titles[1:], 1):
            if named and headers.side(title) == second and not headers.ignores(title):
                raise InputError(f"{titles[0]!r} and {title!r} name both sides: this is a list of pairs, not a matrix")
            if headers.field(title) in headers.ends:
                raise InputError(f"{title!r} names a side; make it the first column, or --ignore it")
            if _is_commentary(body[column], headers):
                unread.append(body[column])
            elif title or any(columns[column]):
                across.enter(title, column, headers)
    for row, label in enumerate(columns[0]):
        with at(grid.place(top + 1 + row)):
            down.enter(label, row, headers)
    headers.see(columns[0] if headers.ignored or headers.options.columns else ())
    rows = list(down.nodes.values())
    values = {title: columns[column] for title, column in across.nodes.items()}
    if len(rows) < len(columns[0]):
        values = {title: [cells[row] for row in rows] for title, cells in values.items()}
    ends, texts = _edges(values, down, across)

    def place(edge: int) -> str:
        row, title = (ends[end].at(edge) for end in (first, second))
        return grid.place(top + 1 + down.nodes[row], title)

    def node_field(title: str, side: _Axis, spots: Sequence[tuple[int, int]]) -> Cells:
        places = [grid.place(top + 1 + row, titles[column]) for row, column in spots]
        cells = [columns[column][row] for row, column in spots]
        return Cells(title, cells, places.__getitem__, [(node,) for node in side.nodes], grid.delimiter)

    fields = {held: Cells(headers.options.maximize or held, texts, place, (), grid.delimiter)}
    for name, column in across.fields.items():
        fields[name] = node_field(titles[column], down, [(row, column) for row in rows])
    for name, row in down.fields.items():
        fields[name] = node_field(columns[0][row], across, [(row, column) for column in across.nodes.values()])
    own = {end: title for end, title in zip((first, second), corner, strict=False) if headers.side(title) == end}
    # A job with no edge still has to be placed, so a blank line or column of the matrix must not vanish.
    listed = {axis.end: list(axis.nodes) for axis in (down, across)}
    ends, found_in = {end: ends[end] for end in headers.ends}, {first: "rows", second: "columns"}
    whole = [[title, *cells] for title, cells in zip(titles, columns, strict=True)] if headers.ignored else []
    return SortedTable(ends, fields, place, own, found_in, held, listed, unread=unread, matrix=whole)


def _corner_parts(corner: str) -> list[str]:
    return [part.strip() for part in re.split(r"[\\/]", corner)]


def _require_labels(titles: Sequence[str], down: Sequence[str], first: str) -> None:
    """Where the corner names no side, the first row and column may be values and not labels."""
    corner, *across = titles
    numbers = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+|/\d+| ?%)?")
    axes = [axis for axis in (across, down) if all(numbers.fullmatch(text[:200]) for text in axis if text)]
    doubtful = [axis[0] for axis in axes if not is_filler(axis)]
    if is_numeric(corner) or (doubtful and (corner or len(axes) == 2)):
        cause = f"{corner if is_numeric(corner) else doubtful[0]!r} would be read as a label"
        raise InputError(f"{cause}; give --no-labels if the matrix has no names, or else put {first!r} in its corner")


def _is_commentary(cells: Cells, headers: Headers) -> bool:
    """Whether a column is free text. With bids in words, a column of unknown words is more likely a misspelt bid."""
    if headers.asks_for(title := cells.header):
        return False
    if cells.is_caption():
        return True
    if headers.options.words or mentions(title, "restriction") or not any(cells.texts):
        return False
    for text in filter(None, cells.texts):
        # A number with a word or two after it is a damaged value.
        is_number = re.match(r"[\d#]", text) and len(text.split()) < 3
        if is_number or not re.search(r"[^\W\d]{2}", text) or flag(text) is not None:
            return False
        if declares_conflict(text) or means(text.lstrip("+"), "value"):
            return False
    sides = [header for header, name in headers.known.items() if name in headers.ends]
    if not headers.options.matrix:
        for near in get_close_matches(key(title), sides, cutoff=0.8):
            cause = f"the text under {title!r} suggests a list of pairs, not a matrix"
            raise InputError(f"{cause}; give --column {headers.known[near]}={title!r}, or --ignore it")
    return True


def _edges(values: dict[str, Sequence[str]], down: _Axis, across: _Axis) -> tuple[dict[str, Names], list[str]]:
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
            row_names.append(name)
    if not texts:
        raise InputError("the matrix has no number in it; if its cells are words, give --words")
    return {down.end: Names(row_names, row_numbers), across.end: Names(list(met), column_numbers)}, texts
