"""The cells of a CSV, TSV or xlsx file, as text, with the place of each row."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Any

from exact_round.errors import InputError, missing_extra
from exact_round.formats.text import MAX_BYTES
from exact_round.model.fields import MAX_EDGES, unknown

DELIMITERS = "\t;,|"
MAX_CELLS = 10 * MAX_EDGES


class Stored(str):
    """A workbook's true number, which has a decimal point whatever the style of the cells that hold text."""


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, without the columns that are. `delimiter` is None for a workbook."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None

    def place(self, row: int, header: str = "") -> str:
        """Where a row is in the file, and which column is meant."""
        line = f"{'row' if self.delimiter is None else 'line'} {self.lines[row]}"
        return f"{line}, column {header!r}" if header else line


def _grid(numbered: list[tuple[int, list[str]]], delimiter: str | None) -> Grid:
    kept = [
        (line, cells) for line, row in numbered if any(cells := [c if type(c) is Stored else c.strip() for c in row])
    ]
    if not kept:
        raise InputError("the table is empty")
    used = sorted({column for _, cells in kept for column, cell in enumerate(cells) if cell})
    rows = [[cells[column] for column in used if column < len(cells)] for _, cells in kept]
    if delimiter is None:
        rows = [row + [""] * (len(used) - len(row)) for row in rows]
    return Grid(rows, [line for line, _ in kept], delimiter)


def from_text(text: str) -> Grid:
    """The delimiter is the one that a first line "sep=;" names, or else the one that splits most rows alike."""
    declared = re.match(r"sep=(.)\n", text)
    if declared and declared[1] in DELIMITERS:
        text, delimiter = text[5:], declared[1]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _regularity(text[:100_000], each))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    numbered, line, cells = [], 1, 0
    try:
        for row in reader:
            numbered.append((line, row))
            line, cells = reader.line_num + 1, cells + len(row) + 1
            _limit(cells)
    except csv.Error as error:
        cause = "a quotation is never closed; the file may be cut off" if "end of data" in str(error) else error
        raise InputError(f"not a valid table: {cause}", place=f"line {line}") from None
    return _grid(numbered, delimiter)


def _regularity(sample: str, delimiter: str) -> int:
    try:
        rows = list(islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), 200))
    except csv.Error:
        return 0
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _limit(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells")


def from_workbook(content: bytes, sheet: str | None) -> Grid:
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
            return _grid(_cells(values[name], formulas[name]), None)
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


def _cells(values: Any, formulas: Any) -> list[tuple[int, list[str]]]:
    formulas.reset_dimensions()
    numbered, cells = [], 0
    for line, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        _limit(cells := cells + len(row) + 1)
        for cell, source in zip(row, written, strict=True):
            if cell.value is None and source.data_type == "f" and cell.data_type not in ("s", "str"):
                cause = "this formula has no saved value; open the workbook in a spreadsheet program and save it"
                raise InputError(cause, place=f"cell {source.coordinate}")
        numbered.append((line, [_text(cell.value) for cell in row]))
    return numbered


def _text(value: object) -> str:
    if isinstance(value, float):
        return Stored(int(value) if value.is_integer() and abs(value) < 1e15 else value)
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return "" if value is None else str(value)
