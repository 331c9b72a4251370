"""Open a side file, and find its columns of names: by their headers, or else by the instance's names in them."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self
from unicodedata import normalize

from exact_round.errors import InputError
from exact_round.formats.editing.draft import Draft
from exact_round.formats.layouts.edge_list import MAX_TITLE_ROWS
from exact_round.formats.layouts.headers import Headers
from exact_round.formats.layouts.sorted_table import Cells, is_numeric, node_name
from exact_round.formats.sources.cell_grid import CellGrid, EmptyError, at
from exact_round.formats.sources.detect import grid_of, only_one_sheet, read_source
from exact_round.formats.sources.frames import Frame
from exact_round.formats.vocabulary import describes, flag, means, mentions
from exact_round.model.graph import plain_name


class KnownNodes:
    """The instance's nodes on one side."""

    def __init__(self, draft: Draft, end: str) -> None:
        self.end, self.names, self.rostered = end, set(draft.nodes(end)), end in draft.rostered
        self.option = "--machines" if end == draft.problem.ends[0] else "--jobs"
        self._alike = {_loosely(name): name for name in draft.nodes(end)}

    def find(self, cell: str) -> str:
        """The name in a cell. One that is nearly a node's is refused, unless only Unicode's form differs."""
        if cell in self.names or not cell or (near := self._alike.get(_loosely(cell))) is None:
            return node_name(cell)
        if normalize("NFC", near) != normalize("NFC", cell):
            raise InputError(f"there is no {self.end} {str(cell)!r}, but there is {near!r}; spell them alike")
        return near

    def split(self, cell: str) -> list[str]:
        """The names in a cell that may list several, as "ann; bob" does."""
        parts = [] if cell in self.names else [part for each in re.split(r"[;,|\n]", cell) if (part := each.strip())]
        return parts if any(_loosely(part) in self._alike for part in parts) else [cell]

    def knows(self, cell: str) -> bool:
        """Whether a cell has a node's name in it, exactly or nearly."""
        return cell in self.names or (bool(cell) and any(_loosely(part) in self._alike for part in self.split(cell)))

    def count(self, column: Cells) -> int:
        """How many different cells of a column it knows."""
        return sum(map(self.knows, set(column.texts)))


def _loosely(name: str) -> str:
    """Also without what a spreadsheet does to a number: 007 and 7.0 are 7."""
    return plain_name(name).removesuffix(".0").lstrip("#'").lstrip("0")


@dataclass(frozen=True)
class SideTable:
    """The columns of a side file. Where it has no header, theirs are blank."""

    columns: list[Cells]
    grid: CellGrid
    top: int
    """The row of the header."""
    title: str
    """What stands above the header."""
    is_list: bool
    """Whether it came from a list in Python, and so is sure to have no header."""

    @property
    def headed(self) -> bool:
        """Whether the file has a header."""
        return any(column.header for column in self.columns)

    @classmethod
    def open(
        cls, source: Any, sides: list[KnownNodes], headers: Headers, encoding: str | None, remarks: list[str]
    ) -> Self:
        """Raises `EmptyError` if no row follows the header."""
        with only_one_sheet("a side file"):
            content, said = read_source(source, encoding)
        grid, top, is_list = grid_of(content), 0, not isinstance(content, str | CellGrid | Frame)
        if isinstance(content, Frame):
            grid = replace(grid, columns=grid.columns[content.level_titles == [None] :])
            is_list = content.titles in ([None], list(range(len(content.titles))))
        elif not is_list:
            top = next((row for row in range(min(len(grid), MAX_TITLE_ROWS)) if sum(map(bool, grid.row(row))) > 1), 0)
        above = ["".join(grid.row(row)) for row in range(top)]
        # A line of nothing but nodes' names is a row with a cell missing, and no title.
        top = next((row for row, text in enumerate(above) if _names_nodes(text, sides)), top)
        first, title = grid.row(top), " ".join(above[:top])
        remarks += said + [f"the table starts on {grid.place(top)}; what is above it was skipped"] * bool(top)
        with at(grid.place(top)):
            headed = not is_list and _is_header(first, top + 1 < len(grid), sides, headers)
        if not headed:
            grid, top = grid.under([""] * len(first), top + (is_list and grid.labelled)), 0
        elif top + 1 == len(grid):
            raise EmptyError(f"{grid.place(top)} was read as a header and no row follows")
        elif not any(is_familiar(cell, headers) for cell in first):
            remarks.append(f"{grid.place(top)} was read as a header: {', '.join(first)}")
        headers.see(grid.row(top))
        return cls(Cells.under(grid, top), grid, top, title, is_list)

    def place(self, row: int) -> str:
        """Where a row below the header is."""
        return self.grid.place(self.top + 1 + row)

    def candidates(self, known: KnownNodes, headers: Headers) -> list[Cells]:
        """The one column whose header names this side; or, failing that, all whose headers say nothing else."""
        named = [column for column in self.columns if headers.side(column.header) == known.end]
        if known.end == headers.ends[0]:
            named += [column for column in self.columns if describes(column.header, "address") and known.count(column)]
        if len(named) > 1:
            named.sort(key=lambda c: (not known.count(c), headers.field(c.header) is None, -known.count(c)))
        # A later column of 0s and 1s holds flags, even if a node is called 1.
        columns = self.columns[:2] + [each for each in self.columns[2:] if None in map(flag, set(each.texts))]
        return named[:1] or [column for column in columns if _may_hold_names(column.header, headers)]


def _names_nodes(text: str, sides: list[KnownNodes]) -> bool:
    return any(all(any(known.knows(part) for known in sides) for part in parts) for parts in ([text], text.split()))


def _may_hold_names(header: str, headers: Headers) -> bool:
    taken = headers.side(header) or headers.likely_field(header) or headers.field(header) in headers.slots
    return not (taken or headers.ignores(header) or headers.label(header) or means(header, "constraint"))


def is_familiar(header: str, headers: Headers) -> bool:
    """Whether a header is a side, a field, or another of the words that head a side file's columns."""
    is_field = headers.field(header) or headers.likely_field(header) or headers.label(header)
    return bool(is_field or headers.side(header)) or mentions(header, "identifier", "constraint", "restriction")


def _is_header(cells: list[str], followed: bool, sides: list[KnownNodes], headers: Headers) -> bool:
    """A row is the header if it names the sides, or if it has neither a number nor a node's name in it."""
    named = set(map(headers.side, cells))
    if len(cells) > 1 and named >= {known.end for known in sides}:
        return True
    if any(is_numeric(cell) or any(known.knows(cell) for known in sides) for cell in cells):
        return False
    return followed or any(is_familiar(cell, headers) for cell in cells)
