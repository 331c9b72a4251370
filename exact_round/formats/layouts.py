"""Sort the cells of a grid, a frame or an array by field. A grid is a list of edges if a header names both sides."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Any
from unicodedata import normalize

from exact_round.errors import InputError
from exact_round.formats import matrix
from exact_round.formats.cells import CellGrid, Cells, Stored, at, cell_text, counts_up, node_name
from exact_round.formats.headers import CONFLICT, Headers, key
from exact_round.formats.sources.arrays import WHOLE, entries
from exact_round.formats.sources.frames import Frame
from exact_round.formats.tables import SortedTable
from exact_round.formats.vocabulary import is_numeric, mentions
from exact_round.model.columns import Names
from exact_round.model.fields import unknown

MAX_IDLE = 1_000_000
"""The most rows and columns with no entry that an array may have, since each becomes a node."""


def sort_table(content: Any, headers: Headers) -> SortedTable:
    """From a `CellGrid`, a `Frame`, or anything that NumPy takes for an array."""
    if isinstance(content, CellGrid):
        return _from_grid(content, headers)
    if not isinstance(content, Frame):
        return _from_array(content, headers)
    if content.is_series and len(content.levels) == 1:
        return _from_array(content.array(), headers, content)
    if content.is_series and content.titles == [None]:
        raise InputError("a series of pairs needs a name that says what it holds, as in rename('score')")
    if headers.options.no_labels:
        raise InputError("a data frame has labels; to do without them, pass its to_numpy()")
    grid = content.grid()
    corner, *titles = grid.row(0)
    if not corner and (headers.options.header or set(headers.ends) <= set(map(headers.field, titles))):
        return _from_grid(replace(grid, columns=grid.columns[1:]), headers)
    grid = _without_row_numbers(grid, headers)
    if (across := headers.side(cell_text(content.across))) and not any(map(headers.side, grid.row(0))):
        # The title of the axis of columns tells what the rows are.
        grid.columns[0][0] = next(end for end in headers.ends if end != across)
    return _from_grid(grid, headers)


def _from_grid(grid: CellGrid, headers: Headers) -> SortedTable:
    options = headers.options
    header = options.header.split(",") if isinstance(options.header, str) else options.header
    if options.no_labels:
        grid = matrix.numbered(grid)
    elif header and list(map(key, grid.row(0))) != list(map(key, header)):
        grid = grid.under(list(map(str.strip, header)))
    head = grid.head()
    is_told = options.matrix or options.no_labels or options.transpose
    listed = None if is_told else _list_header(head, headers)
    top = matrix.top(head, headers) if listed is None else listed
    for row, cells in enumerate(head[:top]):
        if sum(map(bool, cells)) >= sum(map(bool, head[top])) and any(map(is_numeric, cells)):
            raise InputError("this row stands above the header; move it down, or remove it", place=grid.place(row))
    grid = _without_row_numbers(grid.from_row(top), headers)
    titles = grid.row(0)
    if listed is None and titles[0] and not headers.side(titles[0]) and headers.field(titles[-1]) in headers.ends:
        # A matrix may have its names last. A short row is refused first, while it is still short.
        grid.columns.insert(0, grid.columns.pop(len(grid.body()) - 1))
        titles = grid.row(0)
    headers.seen |= dict.fromkeys(titles)
    with at(grid.place(0)):
        if listed is None and not (is_told or matrix.is_matrix(titles, headers)):
            raise InputError(_no_header(titles, headers))
        if len(grid) == 1:
            raise InputError("nothing follows the header; the file may be cut off")
        _refuse_repeated_header(grid)
        table = matrix.read(grid, headers) if listed is None else _read_list(grid, headers)
    return replace(table, title=grid.title)


def _refuse_repeated_header(grid: CellGrid) -> None:
    titles = grid.row(0)
    if grid.columns[0].count(titles[0]) > 1:
        for row in range(1, len(grid)):
            if grid.row(row) == titles:
                raise InputError("the header is repeated here; remove this row", place=grid.place(row))


def _list_header(head: list[list[str]], headers: Headers) -> int | None:
    """The row that names every end; or, for a vector of probabilities, one end and x."""
    rows = [{headers.known.get(key(cell)) for cell in cells} for cells in head]
    wanted = [set(headers.ends), {"left", "x"}, {"right", "x"}] if "left" in headers.ends else [set(headers.ends)]
    return next((row for fields in wanted for row, named in enumerate(rows) if named >= fields), None)


def _without_row_numbers(grid: CellGrid, headers: Headers) -> CellGrid:
    """Drop the unnamed first column that R and pandas add, where another column names the rows."""
    corner, *titles = grid.row(0)
    labels = grid.columns[0][1:]
    if corner or not titles or not all(map(str.isdigit, labels)):
        return grid
    is_numbered = grid.labelled or len(set(labels)) == len(labels)
    if is_numbered and any(map(headers.side, titles if grid.labelled else titles[:1])):
        return replace(grid, columns=grid.columns[1:])
    names = grid.columns[1][1:]
    is_text = all(names) and not (headers.options.words or headers.asks_for(titles[0]) or any(map(is_numeric, names)))
    if is_text and counts_up(labels) and _list_header([titles], headers) is None:
        advice = f"give --column {matrix.sides(headers)[0]}={titles[0]!r}, or --ignore it"
        raise InputError(f"the rows are numbered, and {titles[0]!r} seems to name them; {advice}", place=grid.place(0))
    return grid


def _no_header(titles: list[str], headers: Headers) -> str:
    missing = next((end for end in headers.ends if end not in map(headers.field, titles)), "FIELD")
    likely = next((repr(title) for title in titles[:50] if headers.side(title) == missing), "HEADER")
    return (
        f"no header has the columns {', '.join(headers.ends)}; name the column with --column {missing}={likely}. "
        f"For a matrix, put {headers.ends[0]!r} or {headers.ends[-1]!r} in the corner, whichever its rows are. "
        "If the table has no header, give --header or, for a matrix, --no-labels"
    )


def _read_list(grid: CellGrid, headers: Headers) -> SortedTable:
    """A column that is not understood is refused, unless it is free text."""
    columns, unread = grid.body(), []
    used: dict[str, Cells] = {}
    is_vector = not set(headers.ends) <= set(map(headers.field, grid.row(0)))
    for cells in columns:
        if (name := headers.field(cells.header)) and used.setdefault(name, cells) is not cells:
            raise InputError(f"the columns {used[name].header!r} and {cells.header!r} both give {name!r}")
        if not (headers.asks_for(cells.header) or cells.is_filler()):
            _require_free_text(cells, headers, is_vector)
            unread.append(cells)
    headers.require(filter(None, [headers.options.maximize]))
    named = {end: used[end].header for end in headers.ends if end in used}
    ends = {end: _names(used.pop(end)) if end in used else Names.of([WHOLE] * (len(grid) - 1)) for end in headers.ends}

    def owned(cells: Cells, by: tuple[str, ...]) -> Cells:
        return replace(cells, owners=list(zip(*map(ends.__getitem__, by), strict=True)))

    for name in used.keys() - {CONFLICT, *headers.edge_fields}:
        used[name] = owned(used[name], headers.slots[name].by)
    found_in = {end: f"column {title!r}" for end, title in named.items()}
    table = SortedTable(ends, used, lambda edge: grid.place(edge + 1), found_in, named, unread=unread)
    table.group_columns = [owned(cells, headers.ends) for cells in columns if headers.makes_groups(cells.header)]
    _refuse_duplicates(table)
    return table


def _names(cells: Cells) -> Names:
    """An accent that is saved in both of Unicode's forms gives one name."""
    names = Names.of(cells.texts)
    first: dict[str, str] = {}
    found = cells.read(lambda text: first.setdefault(normalize("NFC", text), node_name(text)), names.names)
    return names if len(first) == len(found) else Names.of(map(found.__getitem__, names.numbers))


def _require_free_text(cells: Cells, headers: Headers, is_vector: bool) -> None:
    """Refuse a column that may hold conflicts, a field, or the side that a vector lacks."""
    title = cells.header
    is_misspelt = get_close_matches(key(title), headers.known, cutoff=0.75)
    is_caption = cells.is_caption()
    if mentions(title, "restriction") or (cells.may_restrict() and not (is_misspelt or is_caption)):
        raise InputError(
            f"the column {title!r} seems to allow or forbid pairs. If a yes is a conflict, give --column "
            f"{CONFLICT}={title!r}; if it holds bids, --maximize {title!r} with --words; or else --ignore it"
        )
    if not is_caption and (is_misspelt or cells.has_numbers()):
        advice = f"read it with --column FIELD={title!r} or --maximize, or skip it with --ignore"
        raise InputError(f"{unknown('column', title, headers.slots)} ({advice})")
    if is_vector and all(cells.texts) and len(set(cells.texts)) < len(cells.texts):
        raise InputError(f"the column {title!r} may divide the entries; give --strata {title!r}, or --ignore it")


def _refuse_duplicates(table: SortedTable) -> None:
    """Refuse a pair that is listed twice. A long list is first sorted as an array, which soon shows if none is."""
    ends = list(table.ends.values())
    if (size := len(ends[0].numbers)) >= 5_000:
        import numpy as np

        codes = np.zeros(size, np.uint64)
        for end in ends:
            codes *= np.uint64(len(end.names))
            codes += np.frombuffer(end.numbers, np.uint32)
        codes.sort()
        if (codes[1:] != codes[:-1]).all():
            return
    seen: dict[tuple[str, ...], int] = {}
    for edge, names in enumerate(zip(*ends, strict=True)):
        if seen.setdefault(names, edge) != edge:
            raise InputError(f"duplicate: ({', '.join(names)}) is listed twice", place=table.place(edge))


def _from_array(array: Any, headers: Headers, series: Frame | None = None) -> SortedTable:
    """Rows and columns are named by their numbers, from 0, unless the entries are those of a `series`."""
    found = entries(array)
    shape, rows, columns, values = found
    if sum(shape) > MAX_IDLE + 2 * len(rows):
        raise InputError(f"its shape is {shape}, so more than the limit of {MAX_IDLE:,} rows and columns are empty")

    def place(edge: int) -> str:
        return f"entry {found.position(edge)}"

    held = matrix.held_field(headers)
    first, second = matrix.sides(headers)
    down = [WHOLE] if len(shape) == 1 else list(map(str, range(shape[0])))
    across = list(map(str, range(shape[-1])))
    if series:
        title, axis = cell_text(series.titles[0]), cell_text(series.level_titles[0])
        advice = "rename it, or pass a frame with a column for each side"
        if (headers.side(axis) or second) != second:
            raise InputError(f"the index is named {axis!r}, but would be read as the {second} of each edge; {advice}")
        if (headers.field(title) or held) != held or mentions(title, "restriction"):
            raise InputError(f"it is named {title!r}, but would be read as the {held} of each edge; {advice}")
        across = Cells(axis, list(map(cell_text, series.index)), place).read(node_name)
    ends = {first: Names.of(map(down.__getitem__, rows)), second: Names.of(map(across.__getitem__, columns))}
    # NaN is refused like any other bad number, unless the caller has said what a missing entry is worth.
    blank = "nan" if headers.options.missing is not None else None
    numbers = values.tolist() if values.dtype == "float64" else values
    texts = ["" if text == blank else text for text in map(Stored, numbers)]
    cells = {held: Cells(headers.options.maximize or held, texts, place)}
    table = SortedTable(ends, cells, place, {first: "rows", second: "columns"}, {}, held, {first: down, second: across})
    if series:
        _refuse_duplicates(table)
    return table
