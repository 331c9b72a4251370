"""Outcomes that a program or a past lottery has already written, as the subject of a test.

Whatever could be read in two ways is refused, since a misread column would be judged as a bias.
"""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import ceil, floor
from typing import Any

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.grid import Grid, from_text, from_workbook
from exact_round.formats.numerals import decimal_mark, plain
from exact_round.formats.text import decode, read_bytes, source_name
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.oracle.subject.streams import Tally
from exact_round.problems.instance import naming

_TRUTHS = {"true": "1", "false": "0"}
_NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9][0-9.,]*([eE][-+]?[0-9]+|/[0-9]+)?|true|false", re.IGNORECASE)
_ROW_NAMES = {"", "draw", "id", "seed", "run", "sample", "outcome", "index", "replicate", "rep", "date", "unnamed: 0"}
_GENERIC = re.compile(r"([a-z_ .]*)\[?([0-9]+)\]?")
_LISTS = ("outcomes", "samples")

_Rows = list[tuple[str, Any]]
"""Each draw with its place."""


@dataclass
class Recorded:
    """The draws, where each outcome first stands, and what a reader should know of how they were read."""

    tally: Tally = field(default_factory=Counter)
    places: dict[Outcome, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def read_draws(
    draws: "str | os.PathLike[str] | Iterable[Any]",
    question: Question,
    names: Sequence[Sequence[str]],
    encoding: str | None,
) -> Recorded:
    """From a CSV, xlsx, JSON or JSON lines file, or from the outcomes themselves. `names` has each entry's names."""
    found = Recorded()
    is_file = isinstance(draws, str | os.PathLike)
    with naming(source_name(os.fspath(draws)) if isinstance(draws, str | os.PathLike) else "draws"):
        if isinstance(draws, str | os.PathLike):
            rows = _from_file(os.fspath(draws), question, names, encoding, found.remarks)
        elif hasattr(draws, "columns") and hasattr(draws, "to_csv"):
            rows = _from_grid(from_text(draws.to_csv(index=False)), question, names, found.remarks, has_header=True)
        else:
            rows = [(f"draw {number}", row) for number, row in enumerate(draws, 1)]
        if not rows:
            raise InputError("there are no draws" + " below the header" * is_file)
        if question.returns == "indices":
            rows = _positions(rows, question, names, found.remarks)
        known: dict[str, Outcome] = {}
        for place, row in rows:
            key = repr(row) if type(row) is list else None
            try:
                outcome = known[key] if key in known else question.read(row)
            except InputError as error:
                raise _located(error, place, question) from None
            if key:
                known[key] = outcome
            found.tally[outcome] += 1
            found.places.setdefault(outcome, place)
    return found


def _located(error: InputError, place: str, question: Question) -> InputError:
    entry = [f"entry {step + 1}" for step in error.path if isinstance(step, int)]
    cause = error.cause
    if question.returns == "values" and "entries, not" in cause:
        cause += "; if a row lists the positions chosen, say --returns indices"
    elif "is not a position" in cause:
        cause += "; positions count from 0, so subtract 1 from R's, or give each draw as 0s and 1s"
    return InputError(cause, place=", ".join([place, *entry[-1:]]))


def _from_file(
    path: str, question: Question, names: Sequence[Sequence[str]], encoding: str | None, remarks: list[str]
) -> _Rows:
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return _from_grid(from_workbook(content, None), question, names, remarks)
    text = decode(content, encoding)
    if text.lstrip()[0] in "[{":
        return _from_json(text)
    if not re.search(r"[\t;,|]", text):
        # As R's write.table and NumPy's savetxt write it.
        text = "\n".join(",".join(re.findall(r'"[^"]*"|\S+', line)) for line in text.split("\n"))
    return _from_grid(from_text(text), question, names, remarks)


def _from_json(text: str) -> _Rows:
    """One value a line; or one value in all, which is a list of draws or an object that holds one."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    try:
        whole = json_text.loads(text)
    except InputError as error:
        if "Extra data" not in error.cause:
            raise
    else:
        if isinstance(whole, list) and all(isinstance(draw, list | dict) for draw in whole):
            whole = {"outcomes": whole}
        return _in_value(whole, "")
    rows = []
    for number, line in lines:
        try:
            rows += _in_value(json_text.loads(line), f"line {number}")
        except InputError as error:
            raise InputError(error.cause, place=f"line {number}") from None
    return rows


def _in_value(value: Any, place: str) -> _Rows:
    listed = next((value[key] for key in _LISTS if key in value), None) if isinstance(value, dict) else None
    if not isinstance(listed, list):
        return [(place or "line 1", _draw(value, place))]
    places = (f"{place}, draw {number}".removeprefix(", ") for number in range(1, len(listed) + 1))
    return [(each, _draw(draw, each)) for each, draw in zip(places, listed, strict=True)]


def _draw(value: Any, place: str) -> Any:
    if not isinstance(value, dict):
        return value
    if "probability" in value:
        raise InputError("these are outcomes with probabilities, not draws", place=place)
    if "rounded" not in value:
        raise InputError('expected a list, or an object with "rounded"', place=place)
    return value["rounded"]


def _from_grid(
    grid: Grid, question: Question, names: Sequence[Sequence[str]], remarks: list[str], has_header: bool = False
) -> _Rows:
    rows, indices = grid.rows, question.returns == "indices"
    # A title above the table has one cell.
    start = 0 if indices else next((n for n, row in enumerate(rows[:5]) if len(row) > 1 and any(row[1:])), 0)
    if any(_NUMBER.fullmatch(row[0]) for row in rows[:start]):
        start = 0
    header = rows[start] if has_header or _is_header(rows[start], question, names) else None
    start += header is not None
    body = rows[start:]
    columns = None
    if header is not None and body:
        # R's write.table names the rows, but gives that column no header.
        header = [""] * (not indices and all(len(row) == len(header) + 1 for row in body)) + header
        columns = _columns(header, question, names, remarks, grid.place(start - 1))
    if indices and floor(sum(edge["x"] for edge in question.data.get("edges", ()))) == 0:
        raise InputError("a draw may choose nothing, which a table cannot show; write JSON lines, or 0s and 1s")
    picked = []
    for number, row in enumerate(body, start):
        if header is not None and (len(row) > len(header) or (len(row) < len(header) and not indices)):
            raise InputError(f"has {len(row)} cells, but the header has {len(header)}", place=grid.place(number))
        cells = row if columns is None else [row[column] for column in columns if column < len(row)]
        picked.append((grid.place(number), [cell for cell in cells if cell not in ("", "NA")] if indices else cells))
    if indices:
        return picked
    mark = decimal_mark(((cell, place.__str__) for place, cells in picked for cell in cells), grid.delimiter)
    values: dict[str, Any] = {}
    for place, cells in picked:
        for cell in set(cells).difference(values):
            try:
                values[cell] = (
                    int(cell) if cell.isascii() and cell.isdigit() else plain(_TRUTHS.get(cell.lower(), cell), mark)
                )
            except InputError as error:
                raise InputError(error.cause, place=place) from None
    return [(place, [values[cell] for cell in cells]) for place, cells in picked]


def _is_header(row: Sequence[str], question: Question, names: Sequence[Sequence[str]]) -> bool:
    """Words are a header unless they name what was chosen; numbers, if they count the columns and are no outcome."""
    known = {name for each in names for name in each}
    if question.returns == "indices":
        return (
            not any(cell in known for cell in row if not _NUMBER.fullmatch(cell))
            and any(
                cell.lower() in _ROW_NAMES - {""} or _GENERIC.fullmatch(cell.lower())
                for cell in row
                if not _NUMBER.fullmatch(cell)
            )
        ) or (row[0] == "" and any(row))
    if (
        not any(_NUMBER.fullmatch(cell) for cell in row)
        or row[0].lower() in _ROW_NAMES
        or any(cell in known for cell in row if not _NUMBER.fullmatch(cell))
    ):
        return True
    counting = [[str(first + k) for k in range(len(row))] for first in (0, 1)]
    if len(row) != question.size or not (list(row) in counting or (known >= set(row) and len(set(row)) == len(row))):
        return False
    x = [edge["x"] for edge in question.data.get("edges", ())]
    return not all(cell in (str(floor(v)), str(ceil(v))) for cell, v in zip(row, x, strict=False))


def _columns(
    header: Sequence[str], question: Question, names: Sequence[Sequence[str]], remarks: list[str], place: str
) -> list[int]:
    """The column of each entry: by name if the header has the names, and else in order."""
    where = {name: entry for entry, each in enumerate(names) for name in each}
    kept = [column for column, cell in enumerate(header) if cell in where or cell.lower() not in _ROW_NAMES]
    if skipped := [repr(cell) for column, cell in enumerate(header) if column not in kept]:
        remarks.append(f"The column {' and '.join(skipped)} was skipped.")
    if question.returns == "indices":
        return kept
    cells = [header[column] for column in kept]
    if len(cells) != question.size:
        cause = f"the header has {len(cells)} columns of values, but the instance has {question.size} entries"
        raise InputError(f"{cause}; if a row lists the positions chosen, say --returns indices", place=place)
    folded = {name.casefold(): entry for name, entry in where.items()}
    entries = [where.get(cell, folded.get(cell.casefold())) for cell in cells]
    if set(entries) == set(range(question.size)):
        return [kept[entries.index(entry)] for entry in range(question.size)]
    generic = [_GENERIC.fullmatch(cell.lower()) for cell in cells]
    numbers = [int(found[2]) for found in generic if found]
    if len({found and found[1] for found in generic}) == 1 and sorted(numbers) in (
        list(range(first, first + question.size)) for first in (0, 1)
    ):
        remarks.append(f"The columns {cells[0]} to {cells[-1]} were taken, by their numbers, in the instance's order.")
        return [kept[numbers.index(number)] for number in sorted(numbers)]
    stranger = next((cell for cell, entry in zip(cells, entries, strict=True) if entry is None), None)
    cause = f"the column {stranger!r} names no entry of the instance" if stranger else "two columns name one entry"
    example = ", ".join(each[0] for each in names[:3])
    raise InputError(f"{cause}; name the columns {example} and so on, or leave out the header", place=place)


def _positions(rows: _Rows, question: Question, names: Sequence[Sequence[str]], remarks: list[str]) -> _Rows:
    """Draws that name what they chose, with positions for the names."""
    where = {name: entry for entry, each in enumerate(names) for name in each}
    flat = [(place, row) for place, row in rows if type(row) is list and not any(type(cell) is list for cell in row)]
    cells = {str(cell) for _, row in flat for cell in row}
    if len(flat) < len(rows) or question.permutation or not cells:
        return rows
    if not cells <= where.keys():
        for place, row in flat:
            for cell in (cell for cell in row if isinstance(cell, str) and not _NUMBER.fullmatch(cell)):
                if cell not in where:
                    raise InputError(f"{cell!r} names no entry of the instance", place=place)
        return rows
    if all(cell.isdecimal() and int(cell) < question.size for cell in cells):
        if any(where[cell] != int(cell) for cell in cells):
            raise InputError("these numbers may be positions from 0 or the entries' names; give each draw as 0s and 1s")
        return rows
    remarks.append("The draws were read as the names of the entries chosen.")
    return [(place, [where[str(cell)] for cell in row]) for place, row in rows]
