"""Open a side file, and find its columns of names. Where two columns could be one side's, the file is refused."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any
from unicodedata import normalize

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid
from exact_round.formats.draft import Draft
from exact_round.formats.headers import Headers
from exact_round.formats.sorted_table import Cells, is_numeric, node_name
from exact_round.formats.sources.detect import grid_of, read_source
from exact_round.formats.sources.frames import Frame
from exact_round.formats.vocabulary import describes, flag, means, mentions
from exact_round.model.spelling import finder, loosely


class KnownNodes:
    """The instance's nodes on one side."""

    def __init__(self, draft: Draft, end: str) -> None:
        self.end, self.names = end, set(draft.nodes(end))
        self._option = "--machines" if end == draft.problem.ends[0] else "--jobs"
        self._alike = {loosely(name): name for name in draft.nodes(end)}

    def spelt(self, cell: str) -> str:
        """The name in a cell, in the instance's own Unicode form."""
        near = cell if cell in self.names else self._alike.get(loosely(cell), cell)
        return node_name(near if normalize("NFC", near) == normalize("NFC", cell) else cell)

    def find(self, cell: str) -> str:
        """The node that a cell names. A misspelt name would leave the real node without its rule."""
        if (name := self.spelt(cell)) in self.names:
            return name
        if near := self._alike.get(loosely(name)):
            raise InputError(f"there is no {self.end} {name!r}, but there is {near!r}; spell them the same")
        advice = f"correct the name, list it with {self._option}, or remove the row"
        raise InputError(f"the instance has no {self.end} {name!r}; {advice}")

    def split(self, cell: str) -> list[str]:
        """The names in a cell that may list several, as "ann; bob" does."""
        parts = [] if cell in self.names else [part for each in re.split(r"[;,|\n]", cell) if (part := each.strip())]
        return parts if any(loosely(part) in self._alike for part in parts) else [cell]

    def knows(self, cell: str) -> bool:
        """Whether a cell has a node's name in it, exactly or nearly."""
        return cell in self.names or any(loosely(part) in self._alike for part in self.split(cell))


def refuse_names(columns: Sequence[Cells], draft: Draft, ends: Iterable[str]) -> None:
    """A skipped column that names nodes, such as a paper's authors, may be meant to bar them."""
    for known in [KnownNodes(draft, end) for end in ends if columns]:
        for column in columns:
            for text in filter(known.knows, dict.fromkeys(column.texts)):
                cause = f"{str(text)!r} is a {known.end}, so the column may forbid pairs"
                advice = "give those with --conflicts, or --ignore it"
                raise InputError(f"{cause}; {advice}", place=column.place(column.texts.index(text)))


def refuse_pair(title: str, draft: Draft) -> None:
    """A title that names a node of each side may be a row that has strayed. A number alone is no name there."""
    found = (finder(draft.nodes(end))(title) for end in draft.problem.ends)
    if title and all(any(not is_numeric(name) for name in names) for names in found):
        raise InputError(f"{title.strip()!r} stands above the header and names a pair; make it a row, or remove it")


def read_columns(source: Any, draft: Draft, sides: list[KnownNodes], headers: Headers) -> tuple[list[Cells], list[str]]:
    """A side file's columns, whose headers are blank if it has none, and remarks on the reading."""
    content, remarks = read_source(source, headers.options.encoding)
    grid, top, is_list = grid_of(content), 0, not isinstance(content, str | CellGrid | Frame)

    def is_data(cell: str) -> bool:
        return is_numeric(cell) or any(known.knows(cell) for known in sides)

    def is_title(text: str) -> bool:
        return not is_data(text) and not all(map(is_data, text.split()))

    def may_start(row: list[str]) -> bool:
        return sum(map(bool, row)) > 1 if len(grid.columns) > 1 else bool(headers.side(row[0]))

    if isinstance(content, Frame):
        grid = replace(grid, columns=grid.columns[1:]) if content.level_titles == [None] else grid
        is_list = content.titles in ([None], list(range(len(content.titles))))
    elif not is_list:
        top = next((row for row in grid.head() if may_start(grid.row(row))), 0)
        top = next((row for row in range(top) if not is_title("".join(grid.row(row)))), top)
    first = grid.row(top)
    if top:
        refuse_pair(" ".join(cell for row in range(top) for cell in grid.row(row)), draft)
        remarks.append(f"the table starts on {grid.place(top)}; what is above it was skipped")
    names_sides = len(first) > 1 and set(map(headers.side, first)) >= {known.end for known in sides}
    if is_list or (any(map(is_data, first)) and not names_sides):
        grid, top = grid.under([""] * len(first), top + 1 if grid.labelled and is_list else top), 0
    elif not grid.labelled and not any(_is_familiar(cell, headers) for cell in first):
        is_near = any(get_close_matches(cell, known.names) for cell in first for known in sides)
        if is_near or len(first) == 1 or top + 1 == len(grid) or re.search(r"\d", "".join(first)):
            titles = " and ".join(repr(known.end) for known in sides)
            raise InputError(f"this may be a header or a misspelt row; head the names {titles}", place=grid.place(top))
    headers.see(grid.row(top))
    columns = Cells.under(grid, top)
    return [column for column in columns if not headers.ignores(column.header)] or columns, remarks


def column_of(known: KnownNodes, columns: list[Cells], headers: Headers) -> Cells:
    """The one column that is this side's: by its header, or else as the only one that has the instance's names."""
    named = [column for column in columns if headers.side(column.header) == known.end]
    if known.end == headers.ends[0]:
        named += [column for column in columns if describes(column.header, "address")]
    # A later column of 0s and 1s holds flags, even if a node is called 1.
    others = columns[:2] + [column for column in columns[2:] if None in map(flag, set(column.texts))]
    choices = named or [column for column in others if _may_hold_names(column.header, headers)]
    exact = [column for column in choices if not known.names.isdisjoint(column.texts)]
    found = exact or [column for column in choices if any(map(known.knows, set(column.texts)))] or named[:1]
    found = [column for column in found if headers.field(column.header)] or found
    if not found:
        raise InputError(f"no column has a {known.end} of the instance, such as {min(known.names, default='')!r}")
    if len({tuple(column.texts) for column in found}) > 1:
        raise InputError(f"it is not certain which column has the {known.end}s; head that one alone {known.end!r}")
    return found[0]


def _may_hold_names(header: str, headers: Headers) -> bool:
    is_field = headers.likely_field(header) or headers.field(header) in headers.slots
    return not (is_field or headers.side(header) or headers.label(header) or means(header, "constraint"))


def _is_familiar(header: str, headers: Headers) -> bool:
    is_known = headers.asks_for(header) or headers.likely_field(header) or headers.side(header)
    return bool(is_known) or mentions(header, "identifier", "constraint", "restriction")
