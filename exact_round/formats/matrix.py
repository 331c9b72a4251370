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
from exact_round.formats.cells import CellGrid, Cells, at, counts_up, node_name
from exact_round.formats.headers import Headers, key
from exact_round.formats.tables import SortedTable
from exact_round.formats.vocabulary import declares_conflict, describes, flag, is_caption, is_numeric, means, mentions
from exact_round.model.columns import Names

_NUMBER = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+|/\d+| ?%)?")


def _corner_parts(corner: str) -> list[str]:
    """What a corner such as "paper/reviewer" calls the rows, and perhaps the columns."""
    return [part.strip() for part in re.split(r"[\\/]", corner)]


def is_matrix(titles: Sequence[str], headers: Headers) -> bool:
    """Whether the corner is blank or names a side, and no label is a side or an edge's field."""
    corner, *labels = titles
    fields = [*headers.ends, *headers.edge_fields] if corner else headers.ends
    named = headers.side(_corner_parts(corner)[0])
    others = (label for label in labels if headers.side(label) != named or not is_caption(label))
    if not labels or any(headers.field(label) in fields for label in labels) or any(map(headers.side, others)):
        return False
    return not corner or describes(corner, "address") or named is not None


def top(head: list[list[str]], headers: Headers) -> int:
    """The row of labels. A title of several cells is passed over for a fuller row that has a corner."""
    filled = [sum(map(bool, cells[1:])) for cells in head]
    fuller = [row for row, count in enumerate(filled) if count > max(filled[:row], default=0)] or [0]
    return next((row for row in fuller if is_matrix(head[row], headers)), fuller[0])


def numbered(grid: CellGrid) -> CellGrid:
    """A matrix that has no names, with its rows and columns numbered from 0."""
    # A text of several columns may start with empty lines.
    first = grid.lines[0] if grid.delimiter and len(grid.columns) > 1 else 1
    for what, blank in ("row", grid.gaps(first).union(grid.hollow_lines)), ("column", grid.blank_columns):
        if blank:
            cause = f"a whole {what} is blank, and with no labels a node with no edge cannot be told from a gap"
            raise InputError(f"{cause}; remove it, or label the matrix", place=f"{what} {min(blank)}")
    grid = grid.under(list(map(str, range(len(grid.row(0))))))
    grid.body()  # Refuse rows of unequal length before their numbers lengthen them.
    return replace(grid, columns=[["", *map(str, range(len(grid) - 1))], *grid.columns], labelled=True)


def sides(headers: Headers) -> tuple[str, ...]:
    """The end that runs down, and the one that runs across, unless a corner says otherwise."""
    return headers.ends[::-1] if headers.options.transpose else headers.ends


def held_field(headers: Headers) -> str:
    """The edge field that the cells give."""
    if len(headers.ends) != 2:
        raise InputError(f"a matrix cannot hold the edges of {headers.problem.name}; list them in a table")
    required = next((name for name in headers.edge_fields if headers.slots[name].required), "")
    held = headers.field(headers.options.matrix or headers.options.maximize or required)
    if held not in headers.edge_fields:
        raise InputError(f"say what the matrix holds with --matrix FIELD, one of: {', '.join(headers.edge_fields)}")
    return held


@dataclass
class _Axis:
    """The labels along one side: the position of each node, and of each field of the other side's nodes."""

    end: str
    nodes: dict[str, int] = field(default_factory=dict)
    fields: dict[str, int] = field(default_factory=dict)

    def enter(self, label: str, position: int, headers: Headers) -> None:
        """Take a label as a node or as a field, unless it is to be ignored."""
        if headers.ignores(label):
            return
        name = headers.field(node_name(label)) or ""
        by = headers.slots[name].by if name in headers.slots else ()
        if by == (self.end,):
            raise InputError(f"{label!r} is a field of each {self.end}, but is among them; is the matrix transposed?")
        if name in ("min_x", "max_x") or (name and not by):
            raise InputError(f"{label!r} is a field of each pair and cannot be read in a matrix; list the pairs")
        entries, entry = (self.fields, name) if len(by) == 1 else (self.nodes, str(label))
        if entries.setdefault(entry, position) != position:
            raise InputError(f"the label {label!r} appears twice")


def read(grid: CellGrid, headers: Headers) -> SortedTable:
    """Rows are the first of the problem's ends, unless the corner or the caller names the second."""
    held = held_field(headers)
    titles, body = grid.row(0), grid.body()
    corner = _corner_parts(titles[0])
    labels = body[0].texts
    named = headers.side(corner[0])
    if named == headers.ends[0] and headers.options.transpose:
        raise InputError(f"the corner {titles[0]!r} says that rows are {named}s, but --transpose that they are not")
    first, second = headers.ends[::-1] if named == headers.ends[1] else sides(headers)
    if not named and not grid.labelled:
        _require_labels(titles, labels, first)
    down, across = _Axis(first), _Axis(second)
    unread = []
    for column, title in enumerate(titles[1:], 1):
        is_side = headers.field(title) in headers.ends or (named and headers.side(title) == second)
        if is_side and not headers.ignores(title):
            advice = "if this is a list of pairs, not a matrix, name its columns; or else put it first, or --ignore it"
            raise InputError(f"{title!r} names a side; {advice}")
        if _is_commentary(body[column], headers):
            unread.append(body[column])
        elif title or any(body[column].texts):
            across.enter(title, column, headers)
    for row, label in enumerate(labels):
        with at(grid.place(row + 1)):
            down.enter(label, row, headers)
    headers.seen |= dict.fromkeys(labels)
    ends, texts = _edges(body, down, across)

    def place(edge: int) -> str:
        return grid.place(down.nodes[ends[first].at(edge)] + 1, ends[second].at(edge))

    def node_field(title: str, side: _Axis, spots: Sequence[tuple[int, int]]) -> Cells:
        places = [body[column].place(row) for row, column in spots]
        cells = [body[column].texts[row] for row, column in spots]
        return Cells(title, cells, places.__getitem__, grid.delimiter, [(node,) for node in side.nodes])

    fields = {held: Cells(headers.options.maximize or held, texts, place, grid.delimiter)}
    for name, column in across.fields.items():
        fields[name] = node_field(titles[column], down, [(row, column) for row in down.nodes.values()])
    for name, row in down.fields.items():
        fields[name] = node_field(labels[row], across, [(row, column) for column in across.nodes.values()])
    own = {end: title for end, title in zip(ends, corner, strict=False) if headers.side(title) == end}
    # A job with no edge still has to be placed, so a blank line or column of the matrix must not vanish.
    listed = {first: list(down.nodes), second: list(across.nodes)}
    table = SortedTable(ends, fields, place, {first: "rows", second: "columns"}, own, held, listed, unread=unread)
    if headers.ignored:
        table.whole = {first: grid.columns, second: list(map(grid.row, range(len(grid))))}
    return table


def _require_labels(titles: Sequence[str], down: Sequence[str], first: str) -> None:
    """Where the corner names no side, the first row and column may be values and not labels."""
    corner, *across = titles
    axes = [axis for axis in (across, down) if all(_NUMBER.fullmatch(text[:200]) for text in axis if text)]
    doubtful = [axis[0] for axis in axes if any(axis) and not counts_up(axis)]
    if is_numeric(corner) or (doubtful and (corner or len(axes) == 2)):
        cause = f"{corner if is_numeric(corner) else doubtful[0]!r} would be read as a label"
        raise InputError(f"{cause}; give --no-labels if the matrix has no names, or else put {first!r} in its corner")


def _is_commentary(cells: Cells, headers: Headers) -> bool:
    """Whether a column is free text. With bids in words, a column of unknown words is more likely a misspelt bid."""
    title = cells.header
    if headers.asks_for(title):
        return False
    if cells.is_caption():
        return True
    if headers.options.words or mentions(title, "restriction") or not any(cells.texts):
        return False
    for text in filter(None, cells.texts):
        # A number with a word or two after it is a damaged value.
        is_number = re.match(r"[\d#]", text) and len(text.split()) < 3
        is_value = is_number or flag(text) is not None or declares_conflict(text) or means(text.lstrip("+"), "value")
        if is_value or not re.search(r"[^\W\d]{2}", text):
            return False
    ends = [header for header, name in headers.known.items() if name in headers.ends and not headers.options.matrix]
    if near := get_close_matches(key(title), ends, cutoff=0.8):
        cause = f"the text under {title!r} suggests a list of pairs, not a matrix"
        raise InputError(f"{cause}; give --column {headers.known[near[0]]}={title!r}, or --ignore it")
    return True


def _edges(body: Sequence[Cells], down: _Axis, across: _Axis) -> tuple[dict[str, Names], list[str]]:
    """The two ends and the text of each cell that is not blank, row by row."""
    lines = zip(*(body[column].texts for column in across.nodes.values()), strict=True)
    labels = list(across.nodes)
    name_of_row = {row: name for name, row in down.nodes.items()}
    rows, columns = array("i"), array("i")
    texts: list[str] = []
    # Nodes are numbered as the edges first meet them: the rows in `names`, and the columns in `met`.
    names: list[str] = []
    met: dict[str, int] = {}
    numbers = [0] * len(labels)
    for row, cells in enumerate(lines):
        if row in name_of_row and any(cells):
            if len(met) < len(labels):
                for column in compress(range(len(labels)), cells):
                    numbers[column] = met.setdefault(labels[column], len(met))
            texts += filter(None, cells)
            columns.fromlist(list(compress(numbers, cells)))
            rows += array("i", [len(names)]) * (len(texts) - len(rows))
            names.append(name_of_row[row])
    if not texts:
        raise InputError("the matrix has no number in it; if its cells are words, give --words")
    return {down.end: Names(names, rows), across.end: Names(list(met), columns)}, texts
