"""Draws from a table: a row for each draw, or for indices a row for each item of each draw."""

import re
from collections import Counter
from collections.abc import Sequence
from math import ceil, floor
from typing import Any

from exact_round.errors import InputError, counted
from exact_round.formats.cells import CellGrid, at
from exact_round.formats.decimal_marks import decimal_mark, plain
from exact_round.formats.vocabulary import means
from exact_round.oracle.recorded.legend import NUMBER, Legend, PlacedDraws, is_counter, match_header
from exact_round.rational import excerpt

_TRUTHS = {"true": "1", "false": "0"}
_MISSING = {"", "NA", "NaN", "nan", "."}
_NO_EMPTY_DRAW = "a draw may choose nothing, which this table cannot show; number its rows, or write 0s and 1s"


def with_commas(text: str, legend: Legend) -> str:
    """Cells between spaces, as R's write.table and NumPy's savetxt write them, as CSV. A name may have spaces in it."""
    lines = text.removeprefix("# ").split("\n")
    if not re.search(r"[\t;,|]", text) and not any(" " in line and line.strip('"') in legend.chosen for line in lines):
        lines = [",".join(re.findall(r'"[^"]*"|\S+', line)) for line in lines]
    return "\n".join(lines)


def from_grid(grid: CellGrid, legend: Legend) -> PlacedDraws:
    """The draws below any title and header."""
    rows = list(map(grid.row, range(len(grid))))
    start = next((number for number, row in enumerate(rows[:5]) if any(row[1:])), 0)
    # A title above the table has one cell, which is no draw.
    if any(NUMBER.fullmatch(row[0]) or row[0] in legend.chosen for row in rows[:start]):
        start = 0
    headed = grid.labelled or _is_header(rows[start], rows[start + 1 : start + 2], legend, grid.place(start))
    if start and not headed:
        cause = f"{excerpt(str(rows[0][0]))} may be a title or a draw that went wrong"
        raise InputError(f"{cause}; delete it, or add a header below it", place=grid.place(0))
    if start:
        legend.remarks.append(f"What is above {grid.place(start)} was skipped as a title.")
    if not (headed and any(map(is_counter, rows[start]))):
        _refuse_gaps(grid, start, legend)
    body = [(grid.place(number), rows[number]) for number in range(start + headed, len(rows))]
    if not headed or not body:
        return _chosen(body, None, legend) if legend.indices else _values(body, grid)
    # R's write.table names the rows, but gives that column no header.
    has_row_names = all(len(row) == len(rows[start]) + 1 for _, row in body)
    header = ["", *rows[start]] if has_row_names else rows[start]
    for place, row in body:
        if len(row) > len(header) or (len(row) < len(header) and not legend.indices):
            raise InputError(f"has {counted(len(row), 'cell')}, but the header has {len(header)}", place=place)
    with at(grid.place(start)):
        if legend.indices:
            return _chosen([(place, row + [""] * (len(header) - len(row))) for place, row in body], header, legend)
        words = [n for n, title in enumerate(header) if title not in legend.entries and _is_free_text(n, body)]
        columns = legend.columns(header, words if len(header) - len(words) >= len(legend.x) else [])
    return _values([(place, [row[column] for column in columns]) for place, row in body], grid)


def _is_free_text(column: int, body: PlacedDraws) -> bool:
    return not any(NUMBER.fullmatch(row[column]) for _, row in body)


def _refuse_gaps(grid: CellGrid, start: int, legend: Legend) -> None:
    """An empty row may be a draw that went wrong. Only among rows of several values is a bare line end harmless."""
    gaps = grid.gaps(grid.lines[start])
    if grid.delimiter and len(grid.columns) > 1 and not legend.indices:
        gaps.intersection_update(grid.hollow_lines)
    if gaps:
        cause = "this row is empty; delete it if it is no draw, and if it is one, number the rows in a column `draw`"
        raise InputError(cause, place=f"{'row' if grid.delimiter is None else 'line'} {min(gaps)}")


def _is_header(row: Sequence[str], rest: Sequence[Sequence[str]], legend: Legend, place: str) -> bool:
    """Words are a header, unless they name what was chosen. Numbers are, if they label the columns and are no draw."""
    words = [cell for cell in row if cell not in _MISSING and not NUMBER.fullmatch(cell)]
    if legend.indices:
        names_rows = any(cell in legend.rows and cell not in legend.chosen for cell in row)
        if any(cell in legend.chosen for cell in words) and row[0] and not names_rows:
            return False
        if words or not row[0]:
            if row[0]:
                legend.remarks.append(f"{place.capitalize()} was read as a header.")
            return True
        named = any(cell and not NUMBER.fullmatch(cell) for line in rest for cell in line)
        labels, counts = list(row) == list(map(str, range(len(row)))), Counter(row)
        values = [counts[str(entry)] for entry in range(len(legend.x))]
        valid = len(row) in (floor(legend.total), ceil(legend.total)) and not named
    else:
        if words or not row[0]:
            return True
        sets = [{str(first + k) for k in range(len(row))} for first in (0, 1)] + [set(legend.plain_names)]
        labels, valid = len(row) == len(legend.x) and set(row) in sets, True
        values = [int(cell) if cell.isdecimal() else -1 for cell in row]
    if not labels:
        return False
    valid &= bool(legend.rows) or all(v in (floor(x), ceil(x)) for v, x in zip(values, legend.x, strict=True))
    legend.remarks.append(
        f"{place.capitalize()} may be a header or a draw. It was read as a {'draw' if valid else 'header'}."
    )
    return not valid


def _values(rows: PlacedDraws, grid: CellGrid) -> PlacedDraws:
    mark = decimal_mark(((cell, place.__str__) for place, cells in rows for cell in cells), grid.delimiter == ";")
    values: dict[str, Any] = {}
    for place, cells in rows:
        for cell in set(cells).difference(values):
            with at(place):
                text = plain(_TRUTHS.get(cell.lower(), cell), mark)
            values[cell] = int(text) if text.isascii() and text.isdigit() else text
    return [(place, [values[cell] for cell in cells]) for place, cells in rows]


def _chosen(rows: PlacedDraws, header: Sequence[str] | None, legend: Legend) -> PlacedDraws:
    """The draws of a table of indices."""
    labels = [n for n, cell in enumerate(header or ()) if _is_label(cell, [row[n] for _, row in rows], legend)]
    if header:
        if not (kept := legend.without(header, labels)):
            raise InputError("no column holds what was chosen")
        if len(kept) == len(legend.rows):
            kept = [kept[place] for place in match_header([header[n] for n in kept], legend.rows, legend.remarks)]
        for place, row in rows:
            if all(row[n] in _MISSING for n in kept) and not any(map(str.isdigit, "".join(row))):
                raise InputError("this row has neither a draw's number nor anything chosen", place=place)
        keys = next((keys for n in labels if len(set(keys := [row[n] for _, row in rows])) < len(rows)), None)
        rows = [(place, [row[n] for n in kept]) for place, row in rows]
        if keys and (legend.total != len(kept) or legend.total == 1):
            return _gathered(rows, keys, legend)
    if not labels and rows and legend.total < 1:
        raise InputError(_NO_EMPTY_DRAW)
    return [(place, [cell for cell in row if cell not in _MISSING]) for place, row in rows]


def _is_label(header: str, cells: Sequence[str], legend: Legend) -> bool:
    """Whether a column of a table of indices tells the draws apart."""
    if not means(header, "counter or choice"):
        return is_counter(header)
    counting = len(cells) > 2 and list(cells) in ([str(first + k) for k in range(len(cells))] for first in (0, 1))
    positions = set(map(str, range(legend.choices + 1))) | _MISSING
    return counting or any(cell not in legend.chosen and cell not in positions for cell in cells)


def _gathered(rows: PlacedDraws, keys: Sequence[str], legend: Legend) -> PlacedDraws:
    """A long table has a row for each item of each draw."""
    if len(rows[0][1]) > 1 or legend.rows or legend.total == 1:
        raise InputError("several rows have the same draw's number; write each draw on one row")
    if legend.total < 1:
        raise InputError(_NO_EMPTY_DRAW)
    draws: dict[str, tuple[str, list[str]]] = {}
    for key, (place, row) in zip(keys, rows, strict=True):
        draws.setdefault(key, (place, []))[1].extend(cell for cell in row if cell not in _MISSING)
    legend.remarks.append("Rows with the same draw's number were read as one draw.")
    return list(draws.values())
