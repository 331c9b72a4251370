"""A list of edges under a header. A column that is not understood is refused if it may be one that matters."""

from collections.abc import Sequence
from difflib import get_close_matches
from operator import itemgetter

from exact_round.errors import InputError
from exact_round.formats.layouts import conflicts
from exact_round.formats.layouts.headers import CONFLICT, Headers, key
from exact_round.formats.layouts.sorted_table import Cells, SortedTable, is_numeric, node_name, skipped
from exact_round.formats.sources.cell_grid import CellGrid
from exact_round.model.columns import Names
from exact_round.model.fields import unknown

MAX_TITLE_ROWS = 50
EMPTY = "the cell is empty; fill it in, or remove the row if there is no such edge"
WHOLE = "all"
"""The one node at the other end of a vector's entries."""


def find_header(grid: CellGrid, headers: Headers) -> int | None:
    """The row that names every end; or, for a vector of probabilities, one end, x and nothing unknown."""
    rows = [
        {headers.field(cell) for cell in cells if cell and not headers.ignores(cell)}
        for cells in grid.rows[:MAX_TITLE_ROWS]
    ]
    found = [row for row, names in enumerate(rows) if names >= set(headers.ends)]
    if not found and headers.ends == ("left", "right"):
        found = [row for row, names in enumerate(rows) if names - {"cost"} in ({"left", "x"}, {"right", "x"})]
    return next(iter(found), None)


def read(grid: CellGrid, top: int, headers: Headers) -> SortedTable:
    """Sort the rows under row `top` into fields."""
    remarks: list[str] = []
    titles, used = grid.rows[top], _columns(grid, top, headers, remarks)
    rows = grid.body(top)

    def cells(name: str, owners: Sequence[tuple[str, ...]] = ()) -> Cells:
        title = titles[used[name]]
        texts = list(map(itemgetter(used[name]), rows))
        return Cells(title, texts, lambda index: grid.place(top + 1 + index, title), owners)

    ends = {end: _names(cells(end)) if end in used else Names.of([WHOLE] * len(rows)) for end in headers.ends}
    fields = {}
    for name in (name for name in used if name not in ends):
        slot = headers.slots.get(name)
        by = slot.by if slot and slot.table != "edges" else ()
        fields[name] = cells(name, list(zip(*(ends[end] for end in by), strict=True)))
    named = {end: titles[used[end]] for end in ends if end in used}
    found_in = {end: f"column {title!r}" for end, title in named.items()}
    sheet = SortedTable(ends, fields, lambda edge: grid.place(top + 1 + edge), named, found_in, None, grid.delimiter)
    sheet.remarks = remarks
    return sheet


def _names(cells: Cells) -> Names:
    names = Names.of(cells.texts)
    for text in names.names:
        try:
            node_name(text)
        except InputError as error:
            raise InputError(error.cause if text else EMPTY, place=cells.place(cells.texts.index(text))) from None
    return names


def _columns(grid: CellGrid, top: int, headers: Headers, remarks: list[str]) -> dict[str, int]:
    """The column of each field."""
    titles, place, layout = grid.rows[top], grid.place(top), headers.layout
    used: dict[str, int] = {}
    for column, title in enumerate(titles):
        if headers.ignores(title):
            continue
        if (name := headers.field(title)) is None:
            cells = [row[column] if column < len(row) else "" for row in grid.rows[top + 1 :]]
            if title or not _is_filler(cells):
                _require_commentary(title, set(cells), headers, place)
                remarks.append(skipped(title))
        elif used.setdefault(name, column) != column:
            raise InputError(f"the columns {titles[used[name]]!r} and {title!r} both give {name!r}", place=place)
    for title in [*layout.columns.values(), *([layout.maximize] if layout.maximize else [])]:
        if key(title) not in map(key, titles):
            raise InputError(unknown("column", title, titles), place=place)
    return used


def _is_filler(cells: list[str]) -> bool:
    """Whether a column is empty, or numbers the rows as pandas and R do."""
    return not any(cells) or any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))


def _require_commentary(title: str, cells: set[str], headers: Headers, place: str) -> None:
    """Refuse a column with a conflict or a number in it, or with nearly a field's name."""
    if conflicts.suspected(title, cells):
        raise InputError(
            f"the column {title!r} seems to allow or forbid pairs, so it is not skipped. If it marks conflicts, give "
            f"--column {CONFLICT}={title!r}; if it holds bids, --maximize {title!r} with --words; or else --ignore it",
            place=place,
        )
    if any(map(is_numeric, cells)) or get_close_matches(key(title), headers.known, cutoff=0.75):
        advice = f"read it with --column FIELD={title!r} or --maximize, or skip it with --ignore"
        raise InputError(f"{unknown('column', title, headers.slots)} ({advice})", place=place)
