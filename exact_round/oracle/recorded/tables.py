"""Draws from a table: a row for each draw, or for indices a row for each item of each draw."""

import re
from collections import Counter
from collections.abc import Sequence
from math import ceil, floor
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.numbers.decimal_marks import decimal_mark, plain
from exact_round.formats.sources.cell_grid import CellGrid, from_text
from exact_round.oracle.recorded.legend import DRAW_LABELS, MAYBE_LABELS, NUMBER, Legend
from exact_round.rational import excerpt

PlacedDraws = list[tuple[str, Any]]
"""Each draw with its place."""

_TRUTHS = {"true": "1", "false": "0"}
_MISSING = {"", "NA", "NaN", "nan", "."}
_NO_EMPTY_DRAW = "a draw may choose nothing, which this table cannot show; number its rows, or write 0s and 1s"


def from_table_text(text: str, reading: Legend, has_header: bool = False) -> PlacedDraws:
    """CSV and its kin, and cells between spaces as R's write.table and NumPy's savetxt write them."""
    text = text.removeprefix("# ")
    if not re.search(r"[\t;,|]", text) and not any(_is_name(line, reading) for line in text.split("\n")):
        text = "\n".join(",".join(re.findall(r'"[^"]*"|\S+', line)) for line in text.split("\n"))
    grid, lines = from_text(text), re.sub(r"\Asep=.\n", "", text).split("\n")
    return from_grid(grid, reading, has_header, {number for number, line in enumerate(lines, 1) if not line.strip()})


def _is_name(line: str, reading: Legend) -> bool:
    """A name may have spaces in it."""
    return " " in line and reading.chosen.find(line.strip('"')) is not None


def from_grid(grid: CellGrid, reading: Legend, has_header: bool = False, blank: set[int] | None = None) -> PlacedDraws:
    """`blank` has the numbers of the lines with nothing on them, not even a delimiter."""
    rows = grid.rows
    start = next((number for number, row in enumerate(rows[:5]) if any(row[1:])), 0)
    # A title above the table has one cell, which is no draw.
    if any(NUMBER.fullmatch(row[0]) or reading.chosen.find(row[0]) is not None for row in rows[:start]):
        start = 0
    header = (
        rows[start] if has_header or _is_header(rows[start], rows[start + 1 :], reading, grid.place(start)) else None
    )
    if start and header is None:
        cause = (
            f"{excerpt(str(rows[0][0]))} may be a title or a draw that went wrong; delete it, or add a header below it"
        )
        raise InputError(cause, place=grid.place(0))
    if start:
        reading.remarks.append(f"What is above {grid.place(start)} was skipped as a title.")
    if not header or not any(cell.lower() in DRAW_LABELS for cell in header):
        _refuse_gaps(grid, start, set() if reading.indices else blank or set())
    start += header is not None
    body = [(grid.place(number), rows[number]) for number in range(start, len(rows))]
    if header is None or not body:
        return _chosen(body, None, reading) if reading.indices else _values(body, grid)
    # R's write.table names the rows, but gives that column no header.
    header = [""] * all(len(row) == len(header) + 1 for _, row in body) + header
    for place, row in body:
        if len(row) > len(header) or (len(row) < len(header) and not reading.indices):
            raise InputError(f"has {len(row)} cells, but the header has {len(header)}", place=place)
    try:
        if reading.indices:
            return _chosen([(place, row + [""] * (len(header) - len(row))) for place, row in body], header, reading)
        columns = reading.columns(header)
    except InputError as error:
        raise InputError(error.cause, place=error.place or grid.place(start - 1)) from None
    return _values([(place, [row[column] for column in columns]) for place, row in body], grid)


def _refuse_gaps(grid: CellGrid, start: int, harmless: set[int]) -> None:
    """An empty row among the draws may be a draw that went wrong, and leaving it out would hide that."""
    for line in sorted(set(range(grid.lines[start], grid.lines[-1])).difference(grid.lines, harmless)):
        cause = "this row is empty; delete it if it is no draw, and if it is one, number the rows in a column `draw`"
        raise InputError(cause, place=f"{'row' if grid.delimiter is None else 'line'} {line}")


def _is_header(row: Sequence[str], rest: Sequence[Sequence[str]], reading: Legend, place: str) -> bool:
    """Words are a header, unless they name what was chosen. Numbers are, if they label the columns and are no draw."""
    words = [cell for cell in row if cell not in _MISSING and not NUMBER.fullmatch(cell)]
    if reading.indices:
        if any(reading.chosen.find(cell) is not None for cell in words) and row[0] and not _are_slots(row, reading):
            return False
        if words or not row[0]:
            reading.remarks += [f"{place.capitalize()} was read as a header."] * bool(row[0])
            return True
        named = any(cell and not NUMBER.fullmatch(cell) for line in rest[:1] for cell in line)
        labels, counts = list(row) == list(map(str, range(len(row)))), Counter(row)
        values = [counts[str(entry)] for entry in range(len(reading.x))]
        valid = len(row) in (floor(reading.total), ceil(reading.total)) and not named
    else:
        if words or not row[0]:
            return True
        sets = [{str(first + k) for k in range(len(row))} for first in (0, 1)] + [{n[0] for n in reading.entries.each}]
        labels, valid = len(row) == len(reading.x) and set(row) in sets, True
        values = [int(cell) if cell.isdecimal() else -1 for cell in row]
    if not labels:
        return False
    valid &= bool(reading.slots) or all(v in (floor(x), ceil(x)) for v, x in zip(values, reading.x, strict=True))
    reading.remarks.append(
        f"{place.capitalize()} may be a header or a draw. It was read as a {'draw' if valid else 'header'}."
    )
    return not valid


def _are_slots(row: Sequence[str], reading: Legend) -> bool:
    """Whether these are the names of a permutation's rows, and not of its columns."""
    slots = reading.slots
    return bool(slots) and any(slots and slots.find(c) is not None and reading.chosen.find(c) is None for c in row)


def _values(rows: PlacedDraws, grid: CellGrid) -> PlacedDraws:
    mark = decimal_mark(((cell, place.__str__) for place, cells in rows for cell in cells), grid.delimiter)
    values: dict[str, Any] = {}
    for place, cells in rows:
        for cell in set(cells).difference(values):
            try:
                text = plain(_TRUTHS.get(cell.lower(), cell), mark)
            except InputError as error:
                raise InputError(error.cause, place=place) from None
            values[cell] = int(text) if text.isascii() and text.isdigit() else text
    return [(place, [values[cell] for cell in cells]) for place, cells in rows]


def _chosen(rows: PlacedDraws, header: Sequence[str] | None, reading: Legend) -> PlacedDraws:
    """The draws of a table of indices."""
    labels = [n for n, cell in enumerate(header or ()) if _is_label(cell, [row[n] for _, row in rows], reading)]
    if header:
        reading.skipped([header[n] for n in labels])
        kept = [n for n in range(len(header)) if n not in labels]
        if not kept:
            raise InputError("no column holds what was chosen")
        if reading.slots and len(kept) == len(reading.slots.each):
            kept = [kept[place] for place in reading.slots.order([header[n] for n in kept], reading.remarks)]
        for place, row in rows:
            if all(row[n] in _MISSING for n in kept) and not any(map(str.isdigit, "".join(row))):
                raise InputError("this row has neither a draw's number nor anything chosen", place=place)
        keys = next((keys for n in labels if len(set(keys := [row[n] for _, row in rows])) < len(rows)), None)
        rows = [(place, [row[n] for n in kept]) for place, row in rows]
        if keys and (reading.total != len(kept) or reading.total == 1):
            return _gathered(rows, keys, reading)
    if not labels and rows and reading.total < 1:
        raise InputError(_NO_EMPTY_DRAW)
    return [(place, [cell for cell in row if cell not in _MISSING]) for place, row in rows]


def _is_label(header: str, cells: Sequence[str], reading: Legend) -> bool:
    """Whether a column of a table of indices tells the draws apart."""
    if header.lower() not in MAYBE_LABELS:
        return header.lower() in DRAW_LABELS
    counting = len(cells) > 2 and list(cells) in ([str(first + k) for k in range(len(cells))] for first in (0, 1))
    positions = set(map(str, range(len(reading.chosen.each) + 1))) | _MISSING
    return counting or any(reading.chosen.find(cell) is None and cell not in positions for cell in cells)


def _gathered(rows: PlacedDraws, keys: Sequence[str], reading: Legend) -> PlacedDraws:
    """A long table has a row for each item of each draw."""
    if len(rows[0][1]) > 1 or reading.slots or reading.total == 1:
        raise InputError("several rows have the same draw's number; write each draw on one row")
    if reading.total < 1:
        raise InputError(_NO_EMPTY_DRAW)
    draws: dict[str, tuple[str, list[str]]] = {}
    for key, (place, row) in zip(keys, rows, strict=True):
        draws.setdefault(key, (place, []))[1].extend(cell for cell in row if cell not in _MISSING)
    reading.remarks.append("Rows with the same draw's number were read as one draw.")
    return list(draws.values())
