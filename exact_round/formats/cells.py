"""A table as text cells, with the place of each row in its file. Every source of a table ends as one of these."""

import datetime
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import compress, islice, zip_longest

from exact_round.errors import InputError, counted
from exact_round.model.fields import MAX_EDGES

MAX_CELLS = 10 * MAX_EDGES
_CHUNK = 5_000
_SHARED = 100_000
_TITLE_ROWS = 50


class Stored(str):
    """A number from a workbook or a frame. It has a decimal point, whatever the style of the cells that hold text."""


_ABSENT = Stored()
"""What stands past the end of a short row. It equals a blank cell, and is told from one by identity."""


@dataclass(frozen=True)
class CellGrid:
    """The cells by column, without the rows and columns that are blank. `delimiter` is None unless it was a text."""

    columns: list[list[str]]
    lines: Sequence[int]
    """Each row's number in the file. Line 0 is a header that the file does not have."""
    delimiter: str | None = None
    labelled: bool = False
    """Whether the first row and column are known to be labels, as a frame's are."""
    blank_columns: Sequence[int] = ()
    hollow_lines: Sequence[int] = ()
    """The lines that had several cells, all blank."""

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, row: int) -> list[str]:
        """The cells that one row has."""
        return [column[row] for column in self.columns if column[row] is not _ABSENT]

    def place(self, row: int, header: str = "") -> str:
        """Where a row is in the file, and which column is meant."""
        number = self.lines[row]
        line = f"{'row' if self.delimiter is None else 'line'} {number}" if number else "the header"
        return f"{line}, column {header!r}" if header else line

    def body(self, top: int) -> list[list[str]]:
        """The columns under the header in row `top`. A row that is shorter or longer than the header is refused."""
        width = len(self.row(top))
        columns = [column[top + 1 :] for column in self.columns]
        if not all(columns[width - 1]) or any(map(any, columns[width:])):
            for row, (last, *beyond) in enumerate(zip(*columns[width - 1 :], strict=True), top + 1):
                if last is _ABSENT or any(beyond):
                    why = "a cell with the delimiter in it needs quotes" if any(beyond) else "the file may be cut off"
                    model = "the header" if self.lines[top] else "the first row"
                    cause = f"has {counted(len(self.row(row)), 'cell')}, but {model} has {width}; {why}"
                    raise InputError(cause, place=self.place(row))
        return columns[:width]

    def head(self) -> range:
        """The rows in which a header may stand."""
        return range(min(len(self), _TITLE_ROWS))

    def gaps(self, first: int) -> set[int]:
        """The numbers of the blank lines from line `first` to the last row."""
        return set(range(first, self.lines[-1])).difference(self.lines)

    def under(self, header: Sequence[str], start: int = 0) -> "CellGrid":
        """The rows from `start` on, below this header."""
        columns = [[title, *cells[start:]] for title, cells in zip_longest(header, self.columns, fillvalue=_ABSENT)]
        return replace(self, columns=columns, lines=array("i", [0, *self.lines[start:]]))


def from_rows(rows: Iterable[list[str]], delimiter: str | None = None, lines: Iterable[int] | None = None) -> CellGrid:
    """A grid of cells that have no white space around them. A long text is never held as rows, and shares its names."""
    rows, columns, filled, hollow, shared = iter(rows), list[list[str]](), bytearray(), list[int](), dict[str, str]()
    padding = _ABSENT if delimiter else ""
    while chunk := list(islice(rows, _CHUNK)):
        done, widths = len(filled), set(map(len, chunk))
        limit_cells(max(*widths, len(columns)) * (done + len(chunk)))
        columns += [[padding] * done for _ in range(max(widths) - len(columns))]
        filled.extend(map(any, chunk))
        if filled.find(0, done) >= 0:
            hollow += [done + row for row, cells in enumerate(chunk) if len(cells) > 1 and not any(cells)]
        parts = zip_longest(*chunk, fillvalue=padding)
        for column in columns:
            cells = next(parts, [padding] * len(chunk))
            column += map(shared.setdefault, cells, cells) if delimiter and widths == {len(columns)} else cells
        if len(shared) > _SHARED:
            shared.clear()
    if not any(filled):
        raise InputError("the table is empty")
    numbers = array("i", range(1, len(filled) + 1) if lines is None else lines)
    used = [bool(any(column)) for column in columns]
    # Past a workbook's last value, a blank column cannot be seen.
    blank = [place + 1 for place in range(len(used)) if not used[place] and (delimiter or any(used[place:]))]
    kept = [column if all(filled) else list(compress(column, filled)) for column in compress(columns, used)]
    return CellGrid(kept, array("i", compress(numbers, filled)), delimiter, False, blank, [numbers[n] for n in hollow])


def limit_cells(count: int) -> None:
    """Refuse more cells than a table may have."""
    if count > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells")


def cell_text(value: object) -> str:
    """A typed cell as text. A date keeps its time of day, unless that is midnight."""
    if isinstance(value, float):
        return Stored(int(value) if value.is_integer() and abs(value) < 1e15 else value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes").removesuffix(" 00:00")
    return "" if value is None else str(value).strip()


@contextmanager
def at(place: str) -> Iterator[None]:
    """Give this place to any input error that has none yet."""
    try:
        yield
    except InputError as error:
        error.place = error.place or place
        raise
