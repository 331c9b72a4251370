"""The cells of a CSV, TSV or xlsx file, as text, with the place of each row."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice, repeat
from operator import not_
from typing import Any

from exact_round.errors import InputError, counted, missing_extra
from exact_round.formats.sources.text import MAX_BYTES
from exact_round.model.fields import MAX_EDGES, unknown

DELIMITERS = "\t;,|"
MAX_CELLS = 10 * MAX_EDGES
# What `str.strip` removes of ASCII; a line end can be in a cell only between quotes.
_PADDING = ' \t\r\v\f\x1c\x1d\x1e\x1f"'


class Stored(str):
    """A workbook's true number, which has a decimal point whatever the style of the cells that hold text."""


@dataclass(frozen=True)
class CellGrid:
    """The rows that are not blank, without the columns that are. `delimiter` is None for a workbook or a frame.

    `lines` and `columns` say where those that are left were. Line 0 is a header that the caller supplied.
    """

    rows: list[list[str]]
    lines: Sequence[int]
    delimiter: str | None
    columns: Sequence[int] = ()
    labelled: bool = False
    """Whether the first row and column are known to be labels, as a frame's are."""
    width: int = 0
    """The number of columns, with the blank ones."""
    hollow: int = 0
    """The first line that has several cells, all blank; or 0."""

    def place(self, row: int, header: str = "") -> str:
        """Where a row is in the file, and which column is meant."""
        number = self.lines[row]
        line = f"{'row' if self.delimiter is None else 'line'} {number}" if number else "the header"
        return f"{line}, column {header!r}" if header else line

    def body(self, top: int) -> list[list[str]]:
        """The rows under the header in row `top`, each as wide as it."""
        rows, width = self.rows[top + 1 :], len(self.rows[top])
        if not rows:
            raise InputError("nothing follows the header; the file may be cut off", place=self.place(top))
        if set(map(len, rows)) == {width}:
            return rows
        for row, cells in enumerate(rows, top + 1):
            if len(cells) < width or any(cells[width:]):
                short = len(cells) < width
                why = "the file may be cut off" if short else "a cell with the delimiter in it needs quotes"
                cause = f"has {counted(len(cells), 'cell')}, but the header has {width}; {why}"
                raise InputError(cause, place=self.place(row))
        return [cells[:width] for cells in rows]

    def first_blank(self) -> tuple[str, int] | None:
        """A row or a column that was left out, and its number. Past a workbook's last value, none can be seen."""
        is_text = self.delimiter is not None
        columns = set(range(self.width if is_text else max(self.columns, default=0))).difference(self.columns)
        rows = set(range(self.lines[0] if is_text and self.width > 1 else 1, self.lines[-1])).difference(self.lines)
        if is_text and self.hollow:
            rows.add(self.hollow)
        return ("row", min(rows)) if rows else ("column", min(columns) + 1) if columns else None

    def under(self, header: Sequence[str]) -> "CellGrid":
        """The same cells below this header."""
        return replace(self, rows=[list(header), *self.rows], lines=[0, *self.lines])


def _grid(rows: list[list[str]], lines: Sequence[int], delimiter: str | None) -> CellGrid:
    """From cells that have no white space around them."""
    filled = list(map(any, rows))
    blank = compress(zip(lines, rows, strict=True), map(not_, filled))
    hollow = next((line for line, cells in blank if len(cells) > 1), 0)
    rows, lines = list(compress(rows, filled)), list(compress(lines, filled))
    if not rows:
        raise InputError("the table is empty")
    width, found = max(map(len, rows)), set[int]()
    for cells in rows:
        found.update(compress(range(width), cells))
        if len(found) == width:
            break
    used = sorted(found)
    if len(used) < width:
        rows = [[cells[column] for column in used[: bisect_left(used, len(cells))]] for cells in rows]
    if delimiter is None:
        rows = [row + [""] * (len(used) - len(row)) for row in rows]
    return CellGrid(rows, lines, delimiter, used, width=width, hollow=hollow)


def from_text(text: str) -> CellGrid:
    """The delimiter is the one that a first line "sep=;" names, or else the one that splits most rows alike."""
    declared = re.match(r"sep=(.)\n", text)
    if declared and declared[1] in DELIMITERS:
        text, delimiter = text[5:], declared[1]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _regularity(text[:100_000], each))
    if '"' in text:
        rows, lines = _quoted(text, delimiter)
    else:
        _limit(text.count(delimiter) + 2 * text.count("\n"))
        rows = list(map(str.split, _lines(text), repeat(delimiter)))
        lines = range(1, len(rows) + 1)
    if not text.isascii() or any(space in text for space in _PADDING.replace(delimiter, "")):
        for cells in rows:
            cells[:] = map(str.strip, cells)
    return _grid(rows, lines, delimiter)


def _lines(text: str) -> Iterator[str]:
    """Each line without its end, and with no second copy of a large text."""
    start = 0
    while (end := text.find("\n", start + 2**20)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def _quoted(text: str, delimiter: str) -> tuple[list[list[str]], Sequence[int]]:
    reader = csv.reader((f"{line}\n" for line in _lines(text)), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, lines, line, cells = [], [], 1, 0
    try:
        for row in reader:
            rows.append(row)
            lines.append(line)
            line, cells = reader.line_num + 1, cells + len(row) + 1
            _limit(cells)
    except csv.Error as error:
        cause = "a quotation is never closed; the file may be cut off" if "end of data" in str(error) else error
        raise InputError(f"not a valid table: {cause}", place=f"line {line}") from None
    return rows, lines


def _regularity(sample: str, delimiter: str) -> int:
    try:
        rows = list(islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), 200))
    except csv.Error:
        return 0
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _limit(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells")


def from_workbook(content: bytes, sheet: str | None) -> CellGrid:
    """One sheet of an xlsx file: the one named, or the only one with cells."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("an xlsx file", "xlsx") from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"the workbook unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved) for saved in (True, False)
            )
            name = _sheet_name(values, sheet)
            rows = _cells(values[name], formulas[name])
            _refuse_merged(content, values[name], rows)
            return _grid(rows, range(1, len(rows) + 1), None)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # The zip, XML and workbook layers each have errors of their own for a damaged file.
        raise InputError(f"not a readable xlsx workbook; it may be damaged or cut off ({error})") from None


def _sheet_name(book: Any, wanted: str | None) -> str:
    for each in book.worksheets:
        # Some programs record a wrong size, which would hide cells.
        each.reset_dimensions()
    names = [each.title for each in book.worksheets]
    if wanted is not None and wanted not in names:
        raise InputError(unknown("sheet", wanted, names))
    if wanted is None:
        names = [n for n in names if any(value is not None for row in book[n].values for value in row)] or names[:1]
        if len(names) > 1:
            raise InputError(f"several sheets have cells ({', '.join(names)}); choose one with --sheet")
    return str(wanted or names[0])


def _cells(values: Any, formulas: Any) -> list[list[str]]:
    formulas.reset_dimensions()
    rows, cells = [], 0
    for row, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        _limit(cells := cells + len(row) + 1)
        for cell, source in zip(row, written, strict=True):
            if cell.data_type == "e":
                raise InputError(f"the cell holds the error {cell.value}", place=f"cell {source.coordinate}")
            if cell.value is None and source.data_type == "f" and cell.data_type not in ("s", "str"):
                cause = "this formula has no saved value; open the workbook in a spreadsheet program and save it"
                raise InputError(cause, place=f"cell {source.coordinate}")
        rows.append([cell_text(cell.value) for cell in row])
    return rows


def _refuse_merged(content: bytes, sheet: Any, rows: list[list[str]]) -> None:
    """Only the first of some merged cells has the value. A title, alone in its row above the table, is harmless."""
    from openpyxl.utils import range_boundaries

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # A sheet that is opened only to be read does not list its merged cells.
        written = archive.read(sheet._worksheet_path)
    top = next((line for line, cells in enumerate(rows, 1) if sum(map(bool, cells)) > 1), 0)
    for span in re.findall(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z0-9:]+)""", written):
        left, first, _, last = (bound or 1 for bound in range_boundaries(span.decode()))
        if last >= top and first <= len(rows) and any(rows[first - 1][left - 1 : left]):
            cause = "these cells are merged, so all but the first are blank; unmerge them and fill each in"
            raise InputError(cause, place=f"cells {span.decode()}")


def cell_text(value: object) -> str:
    """A typed cell as text. A date keeps its time of day, unless that is midnight."""
    if isinstance(value, float):
        return Stored(int(value) if value.is_integer() and abs(value) < 1e15 else value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes").removesuffix(" 00:00")
    return "" if value is None else str(value).strip()
