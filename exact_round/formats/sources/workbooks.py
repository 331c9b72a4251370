"""One sheet of an xlsx workbook. A cell whose value the file does not truly hold is refused."""

import io
import re
import warnings
import zipfile
from typing import Any

from exact_round.errors import InputError, missing_extra
from exact_round.formats.cells import CellGrid, cell_text, from_rows, limit_cells
from exact_round.model.fields import unknown


def from_workbook(content: bytes, sheet: str | None) -> CellGrid:
    """The sheet that is named, or else the only visible one with cells."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("an xlsx file", "xlsx") from None
    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(content)) as archive:
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved) for saved in (True, False)
            )
            name = _sheet_name(values, sheet)
            # A library that writes formulas saves 0 for each, and asks the spreadsheet program to compute them.
            settings = b"".join(archive.read(part) for part in archive.namelist() if part.endswith("workbook.xml"))
            uncomputed = re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", settings)
            chosen: Any = values[name]
            rows = _cells(chosen, formulas[name], (None, 0) if uncomputed else (None,))
            _refuse_merged(archive.read(chosen._worksheet_path), rows)
            return from_rows(rows.items())
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # The zip, XML and workbook layers each have errors of their own for a damaged file.
        raise InputError(f"not an xlsx workbook, or one that is damaged or cut off ({error})") from None


def _sheet_name(book: Any, wanted: str | None) -> str:
    for each in book.worksheets:
        # Some programs record a wrong size, which would hide cells.
        each.reset_dimensions()
    names: list[str] = [each.title for each in book.worksheets]
    if wanted in names:
        return wanted
    if wanted is not None:
        raise InputError(unknown("sheet", wanted, names))
    shown = [name for name in names if book[name].sheet_state == "visible"]
    used = [name for name in shown if any(value is not None for row in book[name].values for value in row)]
    if len(used) > 1:
        raise InputError(f"several sheets have cells ({', '.join(used)}); choose one, as in FILE#{used[0]}")
    return (used or shown)[0]


def _cells(values: Any, formulas: Any, stand_ins: tuple[int | None, ...]) -> dict[int, list[str]]:
    """The rows that have a value, by their numbers, each as far as its last value."""
    from openpyxl.utils.escape import unescape

    formulas.reset_dimensions()
    rows, cells = {}, 0
    for line, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        limit_cells(cells := cells + len(row) + 1)
        texts: list[str] = []
        for cell, source in zip(row, written, strict=True):
            if cell.data_type == "e":
                raise InputError(f"the cell holds the error {cell.value}", place=f"cell {source.coordinate}")
            if source.data_type == "f" and cell.value in stand_ins and cell.data_type not in ("s", "str"):
                cause = "this formula has no saved value; open the workbook in a spreadsheet program and save it"
                raise InputError(cause, place=f"cell {source.coordinate}")
            is_text = isinstance(cell.value, str)
            texts.append(cell_text(re.sub("\r\n?", "\n", unescape(cell.value)) if is_text else cell.value))
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows[line] = texts
    return rows


def _refuse_merged(xml: bytes, rows: dict[int, list[str]]) -> None:
    """Only the first of some merged cells has the value. A title, alone in its row above the table, is harmless."""
    from openpyxl.utils import range_boundaries

    top = next((line for line, cells in rows.items() if sum(map(bool, cells)) > 1), 0)
    # A sheet that is opened only to be read does not list its merged cells.
    for span in re.findall(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z0-9:]+)""", xml):
        left, first, _, last = (bound or 1 for bound in range_boundaries(span.decode()))
        if last >= top and any(rows.get(first, [])[left - 1 : left]):
            cause = "these cells are merged, so all but the first are blank; unmerge them and fill each in"
            raise InputError(cause, place=f"cells {span.decode()}")
