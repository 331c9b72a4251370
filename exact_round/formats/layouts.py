"""Choose the layout of a grid, a frame or an array from its shape and the options, and sort its cells into fields."""

from dataclasses import replace
from typing import Any

from exact_round.errors import InputError, counted
from exact_round.formats import edge_list, matrix
from exact_round.formats.cells import CellGrid, Stored, cell_text
from exact_round.formats.headers import Headers, key
from exact_round.formats.sorted_table import Cells, SortedTable, is_filler, is_numeric, skipped
from exact_round.formats.sources.arrays import entries
from exact_round.formats.sources.frames import Frame
from exact_round.formats.vocabulary import mentions
from exact_round.model.columns import Names

MAX_IDLE = 1_000_000
"""The most rows and columns with no entry that an array may have, since each becomes a node."""


def sort_table(content: Any, headers: Headers) -> SortedTable:
    """From a `CellGrid`, a `Frame`, or anything that NumPy takes for an array."""
    if not isinstance(content, Frame):
        return _from_grid(content, headers) if isinstance(content, CellGrid) else _from_array(content, headers)
    if content.is_series and len(content.levels) == 1:
        return _from_array(content.array(), headers, content)
    if content.is_series and content.titles == [None]:
        raise InputError("a series of pairs needs a name that says what it holds, as in rename('score')")
    if headers.options.no_labels:
        raise InputError("a data frame has labels; to do without them, pass its to_numpy()")
    grid = _without_row_numbers(content.grid(), headers)
    if headers.options.header:
        grid = replace(grid, columns=[column[1:] for column in grid.columns], lines=grid.lines[1:])
    elif len(grid.columns) > len(content.columns) and edge_list.find_header(grid, headers) is None:
        # The title of the axis of columns tells what the rows are.
        others = [end for end in headers.ends if end != headers.side(cell_text(content.across))]
        if len(others) == 1 and not headers.side(grid.columns[0][0]):
            grid.columns[0][0] = others[0]
    return _from_grid(grid, headers)


def _top(grid: CellGrid, headers: Headers) -> int:
    """A matrix's row of labels. A title of several cells is passed over for a fuller row that has a corner."""
    rows = [row for row in grid.head() if any(grid.row(row)[1:])] or [0]
    for row in rows:
        is_fuller = all(_filled(grid, row) > _filled(grid, above) for above in rows if above < row)
        if is_fuller and matrix.is_matrix(grid, row, headers):
            return row
    return rows[0]


def _filled(grid: CellGrid, row: int) -> int:
    return sum(map(bool, grid.row(row)[1:]))


def _without_row_numbers(grid: CellGrid, headers: Headers) -> CellGrid:
    """Drop the unnamed first column that R and pandas add, where another column names the rows."""
    top = 0 if grid.labelled else _top(grid, headers)
    corner, *titles = grid.row(top)
    if corner:
        return grid
    labels = grid.columns[0][top + 1 :]
    numbered = all(map(str.isdigit, labels)) and (grid.labelled or len(set(labels)) == len(labels))
    is_list = grid.labelled and (headers.options.header or set(headers.ends) <= set(map(headers.field, titles)))
    if is_list or (numbered and any(map(headers.side, titles if grid.labelled else titles[:1]))):
        return replace(grid, columns=grid.columns[1:])
    names = grid.columns[1][top + 1 :] if titles and is_filler(labels) and not headers.options.words else []
    if names and all(names) and not any(map(is_numeric, names)) and not headers.asks_for(titles[0]):
        side = headers.ends[1] if headers.options.transpose else headers.ends[0]
        if edge_list.find_header(grid, headers) is None:
            cause = f"the rows are numbered, and {titles[0]!r} seems to name them"
            raise InputError(f"{cause}; give --column {side}={titles[0]!r}, or --ignore it", place=grid.place(top))
    return grid


def _from_grid(grid: CellGrid, headers: Headers) -> SortedTable:
    options = headers.options
    header = options.header.split(",") if isinstance(options.header, str) else options.header or ()
    if options.no_labels:
        grid = matrix.labelled(grid)
    elif header and list(map(key, first := grid.row(0))) != list(map(key, header)):
        if len(first) < len(header) or any(first[len(header) :]):
            cause = f"has {counted(len(first), 'cell')}, but --header names {counted(len(header), 'column')}"
            raise InputError(cause, place=grid.place(0))
        grid = grid.under(list(map(str.strip, header)))
    elif not grid.labelled:
        grid = _without_row_numbers(grid, headers)
    is_told = options.matrix or options.no_labels or options.transpose
    listed = None if is_told else edge_list.find_header(grid, headers)
    top = _top(grid, headers) if listed is None else listed
    titles = grid.row(top)
    if listed is None and titles[0] and not headers.side(titles[0]) and headers.field(titles[-1]) in headers.ends:
        # A matrix may have its names last. A short row is refused first, while it is still short.
        grid.body(top)
        grid.columns.insert(0, grid.columns.pop(len(titles) - 1))
    titles = grid.row(top)
    if listed is None and not (is_told or matrix.is_matrix(grid, top, headers)):
        raise InputError(_no_header(titles, headers), place=grid.place(top))
    if top + 1 == len(grid):
        raise InputError("nothing follows the header; the file may be cut off", place=grid.place(top))
    for row in range(top):
        if sum(map(bool, grid.row(row))) >= sum(map(bool, titles)) and any(map(is_numeric, grid.row(row))):
            raise InputError("this row stands above the header; move it down, or remove it", place=grid.place(row))
    if titles[0] in grid.columns[0][top + 1 :]:
        for row in range(top + 1, len(grid)):
            if grid.columns[0][row] == titles[0] and grid.row(row) == titles:
                raise InputError("the header is repeated here; remove this row", place=grid.place(row))
    headers.see(titles)
    table = matrix.read(grid, top, headers) if listed is None else edge_list.read(grid, top, headers)
    table.remarks += [skipped(column) for column in table.unread]
    if top:
        table.title = " ".join(cell for row in range(top) for cell in grid.row(row))
        table.remarks.insert(0, f"the header is on {grid.place(top)}; what is above it was skipped")
    return table


def _no_header(titles: list[str], headers: Headers) -> str:
    missing = next((end for end in headers.ends if end not in map(headers.field, titles)), "FIELD")
    likely = next((repr(title) for title in titles[:50] if headers.side(title) == missing), "HEADER")
    first, last = headers.ends[0], headers.ends[-1]
    return (
        f"no header has the columns {', '.join(headers.ends)}; name the column with --column {missing}={likely}. "
        f"For a matrix, put {first!r} or {last!r} in the corner, whichever its rows are. "
        "If the table has no header, give --header or, for a matrix, --no-labels"
    )


def _from_array(array: Any, headers: Headers, series: Frame | None = None) -> SortedTable:
    """Rows and columns are named by their numbers, from 0, unless the entries are those of a `series`."""
    shape, rows, columns, values = entries(array)
    if sum(shape) > MAX_IDLE + 2 * len(rows):
        raise InputError(f"its shape is {shape}, so more than the limit of {MAX_IDLE:,} rows and columns are empty")
    held, vector = matrix.held_field(headers), len(shape) == 1
    first, second = headers.ends[::-1] if headers.options.transpose else headers.ends
    down = [edge_list.WHOLE] if vector else list(map(str, range(shape[0])))
    across = _series_names(series, second, held, headers) if series else list(map(str, range(shape[-1])))
    names = {first: Names.of(map(down.__getitem__, rows)), second: Names.of(map(across.__getitem__, columns))}

    def place(edge: int) -> str:
        return f"entry [{columns[edge]}]" if vector else f"entry [{rows[edge]}, {columns[edge]}]"

    # NaN is refused like any other bad number, unless the caller has said what a missing entry is worth.
    blank = "nan" if headers.options.missing is not None else None
    texts = ["" if t == blank else t for t in map(Stored, values.tolist() if values.dtype == "float64" else values)]
    ends, cells = {end: names[end] for end in headers.ends}, Cells(headers.options.maximize or held, texts, place)
    found_in = {first: "rows", second: "columns"}
    return SortedTable(ends, {held: cells}, place, {}, found_in, held, {first: down, second: across})


def _series_names(series: Frame, side: str, held: str, headers: Headers) -> list[str]:
    """Its labels as names. What the series and its index are called must agree with how they are read."""
    title, across = cell_text(series.titles[0]), cell_text(series.level_titles[0])
    advice = "rename it, or pass a frame with a column for each side"
    if (headers.side(across) or side) != side:
        raise InputError(f"the index is named {across!r}, but would be read as the {side} of each edge; {advice}")
    if (headers.field(title) or held) != held or mentions(title, "restriction"):
        raise InputError(f"it is named {title!r}, but would be read as the {held} of each edge; {advice}")
    names: dict[str, int] = {}
    for entry, name in enumerate(map(str, map(cell_text, series.index))):
        if not name or names.setdefault(name, entry) != entry:
            cause = f"the label {name!r} appears twice" if name else "the label is missing"
            raise InputError(f"{cause}; to do without labels, pass its to_numpy()", place=f"entry [{entry}]")
    return list(names)
