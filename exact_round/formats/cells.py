"""A table as text cells that know their place in its file. Every source of a table ends as a `CellGrid`."""

import datetime
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress, islice, zip_longest
from typing import TYPE_CHECKING, TypeVar

from exact_round.errors import InputError, counted
from exact_round.formats.vocabulary import declares_conflict, flag, is_caption, is_numeric, means, mentions
from exact_round.model.fields import MAX_EDGES, name

if TYPE_CHECKING:
    from exact_round.formats.long_columns import Decimals

T = TypeVar("T")

MAX_CELLS = 10 * MAX_EDGES
BULK = 2_000
"""From this many cells, a column repays the import of NumPy."""
_TITLE_ROWS = 50
_CHUNK = 1_000
"""This many rows are turned into columns at a time, so that a long text is never held as rows."""
_SHARED = 100_000
"""Equal cells of a text share one string. About this many different ones are remembered."""


class Stored(str):
    """A number from a workbook or a frame. It has a decimal point, whatever the style of the cells that hold text."""


_ABSENT = Stored()
"""What stands past the end of a short row. It equals a blank cell, and is told from one by identity."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells under one header. `place` says where each is."""

    header: str
    texts: Sequence[str]
    place: Callable[[int], str]
    delimiter: str | None = None
    owners: Sequence[tuple[str, ...]] = ()
    """The node or the pair that each cell is about."""

    def refusal(self, text: str, cause: str) -> InputError:
        """An error at the first cell with this text."""
        return InputError(cause, place=self.place(self.texts.index(text)))

    def read(self, reader: Callable[[str], T], texts: Iterable[str] | None = None) -> list[T]:
        """The value of each cell, or of these of them. An error gets its cell's place."""
        # `typed` keeps a `Stored` number apart from the same text.
        cached = lru_cache(None, typed=True)(reader)
        values = []
        try:
            for text in self.texts if texts is None else texts:
                values.append(cached(text))
        except InputError as error:
            raise self.refusal(text, error.cause) from None
        return values

    def by_owner(self, values: Iterable[T | None]) -> dict[tuple[str, ...], T]:
        """From each cell's value, or None if it gives none. The rows of one owner must agree."""
        given: dict[tuple[str, ...], T] = {}
        for row, (owner, value) in enumerate(zip(self.owners, values, strict=True)):
            if value is not None and given.setdefault(owner, value) != value:
                cause = f"an earlier row gives {', '.join(map(repr, owner))} another {self.header}"
                raise InputError(cause, place=self.place(row))
        return given

    @cached_property
    def decimals(self) -> "Decimals | None":
        """The cells read in bulk, if they are many."""
        if len(self.texts) < BULK:
            return None
        from exact_round.formats.long_columns import Decimals

        return Decimals(self.texts)

    def take_decimals(self) -> "Decimals | None":
        """The `decimals`, for a caller that changes them. They are large, so they are no longer kept here."""
        found = self.decimals
        del vars(self)["decimals"]
        return found

    def is_filler(self) -> bool:
        """Whether it has no header, and is empty or numbers the rows."""
        return not self.header and (not any(self.texts) or counts_up(self.texts))

    def is_caption(self) -> bool:
        """Whether it has the nodes' titles or full names, which are skipped whatever they say."""
        return is_caption(self.header) and set(map(is_numeric, set(self.texts) - {""})) != {True}

    def may_restrict(self) -> bool:
        """Whether its header, its yeses or a word in it may allow or forbid pairs."""
        texts = set(self.texts)
        has_yeses = set(map(flag, texts)) in ({True}, {True, False}) or any(means(text, "yes") for text in texts)
        return has_yeses or mentions(self.header, "restriction") or any(map(declares_conflict, texts))

    def has_numbers(self) -> bool:
        """Whether a cell is a number, perhaps with its unit."""
        return any(is_numeric(re.sub(r" [^\W\d]+$", "", text)) for text in set(self.texts))

    def conflicts(self) -> list[bool]:
        """Whether each cell of a column of conflicts bars its pair."""
        if {"-1", "1"} <= {text.removesuffix(".0") for text in set(self.texts)}:
            cause = "the conflicts hold both -1 and 1; if 1 forces a pair, give them as 'constraint' with --constraints"
            raise InputError(cause, place=f"column {self.header!r}")
        flags = self.read(flag)
        if None in flags:
            text = self.texts[flags.index(None)]
            raise self.refusal(text, f"{text!r} does not say whether the pair is a conflict; write yes or no")
        return list(map(bool, flags))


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
    title: str = ""
    """What stood above the first row."""

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns if column[row] is not _ABSENT]

    def head(self) -> list[list[str]]:
        """The rows in which a header may stand."""
        return list(map(self.row, range(min(len(self), _TITLE_ROWS))))

    def place(self, row: int, header: str = "") -> str:
        number = self.lines[row]
        line = f"{'row' if self.delimiter is None else 'line'} {number}" if number else "the header"
        return f"{line}, column {header!r}" if header else line

    def gaps(self, first: int) -> set[int]:
        """The numbers of the blank lines from line `first` to the last row."""
        return set(range(first, self.lines[-1])).difference(self.lines)

    def from_row(self, top: int) -> "CellGrid":
        """The table whose first row is `top`. What is above it becomes its title."""
        if not top:
            return self
        title = " ".join(cell for row in range(top) for cell in self.row(row) if cell)
        return replace(self, columns=[column[top:] for column in self.columns], lines=self.lines[top:], title=title)

    def under(self, header: Sequence[str]) -> "CellGrid":
        """The rows below this header, which takes the place of a frame's own."""
        start = int(self.labelled)
        padded = self.columns + [[_ABSENT] * len(self) for _ in header[len(self.columns) :]]
        columns = [[title, *cells[start:]] for title, cells in zip_longest(header, padded, fillvalue=_ABSENT)]
        return replace(self, columns=columns, lines=array("i", [0, *self.lines[start:]]))

    def body(self) -> list[Cells]:
        """The columns below the first row. A row that is shorter or longer than it is refused."""
        width = len(self.row(0))
        if not all(self.columns[width - 1]) or any(map(any, self.columns[width:])):
            for row, (last, *beyond) in enumerate(zip(*self.columns[width - 1 :], strict=True)):
                if last is _ABSENT or any(beyond):
                    why = "a cell with the delimiter in it needs quotes" if any(beyond) else "the file may be cut off"
                    cause = f"has {counted(len(self.row(row)), 'cell')}, not {width}; {why}"
                    raise InputError(cause, place=self.place(row))
        return list(map(self._cells, self.columns[:width]))

    def _cells(self, column: list[str]) -> Cells:
        return Cells(column[0], column[1:], lambda row: self.place(row + 1, column[0]), self.delimiter)


def from_rows(rows: Iterable[tuple[int, list[str]]], delimiter: str | None = None) -> CellGrid:
    """From each line's number and its cells, which have no white space around them."""
    columns: list[list[str]] = []
    lines, hollow = array("i"), []
    shared: dict[str, str] = {}
    padding = _ABSENT if delimiter else ""
    rows = iter(rows)
    while chunk := list(islice(rows, _CHUNK)):
        above, filled = len(lines), []
        for line, cells in chunk:
            if any(cells):
                lines.append(line)
                filled.append(cells)
            elif len(cells) > 1:
                hollow.append(line)
        widths = set(map(len, filled))
        width = max([len(columns), *widths])
        limit_cells(width * len(lines))
        columns += [[padding] * above for _ in range(width - len(columns))]
        # Sharing would confuse a blank cell with the padding, or a text with a `Stored` number.
        shares = delimiter and widths == {width}
        parts = zip_longest(*filled, fillvalue=padding)
        for column in columns:
            part = next(parts, [padding] * len(filled))
            column += map(shared.setdefault, part, part) if shares else part
        if len(shared) > _SHARED:
            shared.clear()
    if not lines:
        raise InputError("the table is empty")
    used = list(map(any, columns))
    blank = [place for place, is_used in enumerate(used, 1) if not is_used]
    return CellGrid(list(compress(columns, used)), lines, delimiter, False, blank, hollow)


def limit_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells")


def limit_edges(count: int) -> None:
    if count > MAX_EDGES:
        raise InputError(f"has {count:,} edges; the limit is {MAX_EDGES:,}")


def cell_text(value: object) -> str:
    """A typed cell as text. A date keeps its time of day, unless that is midnight."""
    if isinstance(value, float):
        return Stored(int(value) if value.is_integer() and abs(value) < 1e15 else value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes").removesuffix(" 00:00")
    return "" if value is None else str(value).strip()


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells count from 0 or from 1, as pandas and R number rows."""
    return any(all(cell == str(n) for n, cell in enumerate(cells, first)) for first in (0, 1))


def node_name(text: str) -> str:
    """A cell as a name. A spreadsheet saves a failed lookup as text, which would join unrelated rows."""
    if text.startswith("#") and re.fullmatch(r"#(?:N/A|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL)!|NAME\?)", text):
        raise InputError(f"the cell holds the error {text}")
    if not text:
        raise InputError("a name is missing; fill it in, or remove its row or column")
    return name(str(text))


@contextmanager
def at(place: str) -> Iterator[None]:
    """Give this place to any input error that has none yet."""
    try:
        yield
    except InputError as error:
        error.place = error.place or place
        raise
