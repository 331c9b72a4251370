"""A list of edges under a header. A column that is not understood is refused if it may be one that matters."""

from dataclasses import replace
from difflib import get_close_matches

from exact_round.errors import InputError
from exact_round.formats.layouts.headers import CONFLICT, Headers, key
from exact_round.formats.layouts.sorted_table import Cells, SortedTable, is_numeric, node_name, skipped
from exact_round.formats.sources.cell_grid import CellGrid, at
from exact_round.formats.vocabulary import declares_conflict, flag, mentions
from exact_round.model.columns import Names
from exact_round.model.fields import unknown

MAX_TITLE_ROWS = 50
WHOLE = "all"
"""The one node at the other end of a vector's entries."""


def find_header(grid: CellGrid, headers: Headers) -> int | None:
    """The row that names every end; or, for a vector of probabilities, one end, x and nothing unknown."""
    keys = [set(map(key, filter(None, grid.row(row)))) for row in range(min(len(grid), MAX_TITLE_ROWS))]
    skipped_keys = set(map(key, [*headers.layout.ignore, *headers.layout.labels])).difference(headers.known)
    rows = [set(map(headers.known.get, row - skipped_keys)) for row in keys]
    found = [row for row, names in enumerate(rows) if names >= set(headers.ends)]
    if not found and headers.ends == ("left", "right"):
        found = [row for row, names in enumerate(rows) if names - {"cost"} in ({"left", "x"}, {"right", "x"})]
    return next(iter(found), None)


def read(grid: CellGrid, top: int, headers: Headers) -> SortedTable:
    """Sort the rows under row `top` into fields."""
    columns, remarks = Cells.under(grid, top), list[str]()
    with at(grid.place(top)):
        used = _fields(columns, headers, remarks)
    sides = {name: used.pop(name) for name in list(used) if name in headers.ends}
    ends = {
        end: Names.of(sides[end].texts if end in sides else [WHOLE] * len(columns[0].texts)) for end in headers.ends
    }
    for end, cells in sides.items():
        cells.distinct(node_name, ends[end].names)

    def owned(cells: Cells, by: tuple[str, ...]) -> Cells:
        return replace(cells, owners=list(zip(*(ends[end] for end in by), strict=True)))

    for name, slot in headers.slots.items():
        if name in used and slot.table != "edges":
            used[name] = owned(used[name], slot.by)
    named = {end: cells.header for end, cells in sides.items()}
    found_in = {end: f"column {title!r}" for end, title in named.items()}
    table = SortedTable(ends, used, lambda edge: grid.place(top + 1 + edge), named, found_in, None, grid.delimiter)
    table.labels = [(label, owned(cells, headers.ends)) for cells in columns if (label := headers.label(cells.header))]
    table.remarks = remarks
    _refuse_duplicates(table)
    return table


def _fields(columns: list[Cells], headers: Headers, remarks: list[str]) -> dict[str, Cells]:
    """The column of each field."""
    used: dict[str, Cells] = {}
    for cells in columns:
        title = cells.header
        if (name := headers.field(title)) is None:
            if not (headers.ignores(title) or headers.label(title) or (not title and is_filler(list(cells.texts)))):
                remarks.append(_commentary(title, set(cells.texts), headers))
        elif used.setdefault(name, cells) is not cells:
            raise InputError(f"the columns {used[name].header!r} and {title!r} both give {name!r}")
    if headers.layout.maximize:
        headers.require([headers.layout.maximize])
    return used


def is_filler(cells: list[str]) -> bool:
    """Whether a column is empty, or numbers the rows as pandas and R do."""
    return not any(cells) or any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))


def _commentary(title: str, texts: set[str], headers: Headers) -> str:
    """The remark on a skipped column. One with a conflict or a number in it, or with a misspelt field, is refused."""
    yes_or_no = len(texts) < 20 and set(map(flag, texts)) in ({True}, {True, False})
    advice = f"If it marks conflicts, give --column {CONFLICT}={title!r} to bar them"
    if mentions(title, "restriction") or (yes_or_no and mentions(title, "tie")) or any(map(declares_conflict, texts)):
        raise InputError(
            f"the column {title!r} seems to allow or forbid pairs, so it is not skipped. {advice}; "
            f"if it holds bids, --maximize {title!r} with --words; or else --ignore it"
        )
    if any(map(is_numeric, texts)) or get_close_matches(key(title), headers.known, cutoff=0.75):
        advice = f"read it with --column FIELD={title!r} or --maximize, or skip it with --ignore"
        raise InputError(f"{unknown('column', title, headers.slots)} ({advice})")
    if yes_or_no:
        return f"the yes-or-no column {title!r} was skipped, but may hold conflicts. {advice}; if not, --ignore it"
    return skipped(title)


def _refuse_duplicates(table: SortedTable) -> None:
    if _may_repeat(list(table.ends.values())):
        seen: dict[tuple[str, ...], int] = {}
        for edge, ends in enumerate(zip(*table.ends.values(), strict=True)):
            if seen.setdefault(ends, edge) != edge:
                raise InputError(f"duplicate: ({', '.join(ends)}) is listed twice", place=table.place(edge))


def _may_repeat(ends: list[Names]) -> bool:
    """False only if no two edges have the same ends. A short list is not worth loading NumPy for."""
    if len(ends[0].numbers) < 5_000:
        return True
    import numpy as np

    codes = np.zeros(len(ends[0].numbers), np.uint64)
    for end in ends:
        codes = codes * np.uint64(len(end.names)) + np.asarray(end.numbers, dtype=np.uint64)
    codes.sort()
    return bool((codes[1:] == codes[:-1]).any())
