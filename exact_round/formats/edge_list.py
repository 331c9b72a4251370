"""A list of edges under a header. A column that is not understood is refused, unless it is free text."""

from dataclasses import replace
from difflib import get_close_matches
from unicodedata import normalize

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid, at
from exact_round.formats.headers import CONFLICT, Headers, key
from exact_round.formats.sorted_table import Cells, SortedTable, is_filler, node_name
from exact_round.formats.vocabulary import mentions
from exact_round.model.columns import Names
from exact_round.model.fields import unknown

WHOLE = "all"
"""The one node at the other end of a vector's entries."""


def find_header(grid: CellGrid, headers: Headers) -> int | None:
    """The row that names every end; or, for a vector of probabilities, one end and x."""
    rows = [{headers.known.get(key(cell)) for cell in grid.row(row)} for row in grid.head()]
    wanted = [set(headers.ends), {"left", "x"}, {"right", "x"}] if "left" in headers.ends else [set(headers.ends)]
    return next((row for fields in wanted for row, named in enumerate(rows) if named >= fields), None)


def read(grid: CellGrid, top: int, headers: Headers) -> SortedTable:
    """Sort the rows under row `top` into fields."""
    columns, used, unread = Cells.under(grid, top), dict[str, Cells](), list[Cells]()
    absent = set(headers.ends).difference(map(headers.field, grid.row(top)))
    with at(grid.place(top)):
        for cells in columns:
            if (name := headers.field(cells.header)) and used.setdefault(name, cells) is not cells:
                raise InputError(f"the columns {used[name].header!r} and {cells.header!r} both give {name!r}")
            if not headers.asks_for(cells.header) and (cells.header or not is_filler(cells.texts)):
                _require_free_text(cells, absent, headers)
                unread.append(cells)
        headers.require(filter(None, [headers.options.maximize]))
    sides = {name: used.pop(name) for name in list(used) if name in headers.ends}
    size = len(columns[0].texts)
    ends = {end: Names.of([WHOLE] * size) if end in absent else _names(sides[end]) for end in headers.ends}

    def owned(cells: Cells, by: tuple[str, ...]) -> Cells:
        return replace(cells, owners=list(zip(*(ends[end] for end in by), strict=True)))

    for name, slot in headers.slots.items():
        if name in used and slot.table != "edges":
            used[name] = owned(used[name], slot.by)
    named = {end: cells.header for end, cells in sides.items()}
    found_in = {end: f"column {title!r}" for end, title in named.items()}
    table = SortedTable(ends, used, lambda edge: grid.place(top + 1 + edge), named, found_in, unread=unread)
    table.labels = [(label, owned(cells, headers.ends)) for cells in columns if (label := headers.label(cells.header))]
    _refuse_duplicates(table)
    return table


def _names(cells: Cells) -> Names:
    """An accent that is saved in both of Unicode's forms gives one name."""
    names, first = Names.of(cells.texts), dict[str, str]()
    found = cells.distinct(lambda text: first.setdefault(normalize("NFC", text), node_name(text)), names.names)
    return names if len(first) == len(found) else Names.of(map(found.__getitem__, names))


def _require_free_text(cells: Cells, absent: set[str], headers: Headers) -> None:
    """Refuse a column that may hold conflicts, a field, or the side that a vector lacks."""
    title, texts = cells.header, set(cells.texts)
    is_misspelt, is_caption = get_close_matches(key(title), headers.known, cutoff=0.75), cells.is_caption()
    if mentions(title, "restriction") or (cells.may_restrict() and not (is_misspelt or is_caption)):
        raise InputError(
            f"the column {title!r} seems to allow or forbid pairs. If a yes is a conflict, give --column "
            f"{CONFLICT}={title!r}; if it holds bids, --maximize {title!r} with --words; or else --ignore it"
        )
    if not is_caption and (is_misspelt or cells.has_numbers()):
        advice = f"read it with --column FIELD={title!r} or --maximize, or skip it with --ignore"
        raise InputError(f"{unknown('column', title, headers.slots)} ({advice})")
    if absent and "" not in texts and len(texts) < len(cells.texts):
        raise InputError(f"the column {title!r} may divide the entries; give --strata {title!r}, or --ignore it")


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
        codes *= np.uint64(len(end.names))
        codes += np.frombuffer(end.numbers, np.uint32)
    codes.sort()
    return bool((codes[1:] == codes[:-1]).any())
