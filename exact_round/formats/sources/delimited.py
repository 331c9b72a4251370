"""CSV, TSV and their kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid, from_rows, limit_cells

_DELIMITERS = "\t;,|"
# What `str.strip` removes of ASCII; a line end can be in a cell only between quotes.
_PADDING = " \t\r\v\f\x1c\x1d\x1e\x1f"
_BLOCK = 2**18
# Equal cells share one string, until a column has too many different ones for its part of this number.
_SHARED = 200_000


def from_text(text: str) -> CellGrid:
    """The delimiter is the one that a first line "sep=;" names, or else the one that splits most rows alike."""
    if declared := re.match(f"sep=([{_DELIMITERS}])\n", text):
        text, delimiter = text[5:], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _regularity(text[:100_000], each))
    limit_cells(text.count(delimiter) + text.count("\n"))
    if '"' not in text and (columns := _full_columns(text, delimiter)):
        return CellGrid(columns, range(1, len(columns[0]) + 1), delimiter)
    return from_rows(_rows(text, delimiter), delimiter)


def _blocks(text: str) -> Iterator[str]:
    """Some whole lines at a time, without the last one's end, so that a large text is not copied whole."""
    start = 0
    while 0 <= (end := text.find("\n", start + _BLOCK)) < len(text) - 1:
        yield text[start:end]
        start = end + 1
    yield text[start:].removesuffix("\n")


def _may_be_padded(text: str, delimiter: str) -> bool:
    return not text.isascii() or any(space in text for space in _PADDING.replace(delimiter, ""))


def _full_columns(text: str, delimiter: str) -> list[list[str]] | None:
    """The columns that `from_rows` would give, but far sooner; or None if any row may be short, long or blank."""
    width = text.count(delimiter, 0, text.find("\n")) + 1
    padded = _may_be_padded(text, delimiter)
    columns, shared = [list[str]() for _ in range(width)], [dict[str, str]() for _ in range(width)]
    for block in _blocks(text):
        # Each line's end becomes a cell, so these must come at equal distances.
        cells, ends = block.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter), block.count("\n")
        if len(cells) != ends * (width + 1) + width or cells[width :: width + 1].count("\n") != ends:
            return None
        for place, (column, known) in enumerate(zip(columns, shared, strict=True)):
            own = list(map(str.strip, cells[place :: width + 1])) if padded else cells[place :: width + 1]
            column += map(known.setdefault, own, own) if len(known) * width < _SHARED else own
    filled = any(column[0] for column in columns) and all(islice(columns[0], 1, None)) and all(map(any, columns))
    return columns if filled else None


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The number of each row's first line, and its cells."""
    lines = chain.from_iterable(io.StringIO(f"{block}\n") for block in _blocks(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    padded = '"' in text or _may_be_padded(text, delimiter)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallows_rows(row, delimiter):
                cause = f"the quotation that opens here runs on to line {reader.line_num}, over what seem to be rows"
                raise InputError(f"{cause}; remove the stray quotes, or the cell's line breaks", place=f"line {line}")
            yield line, list(map(str.strip, row)) if padded else row
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"not a valid table ({error}); a quotation may be open, or the file cut off"
        raise InputError(cause, place=f"line {line}") from None


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether each of a row's several lines would, but for the quotes, have as many cells as the whole row has."""
    lines = list(filter(None, delimiter.join(row).split("\n")))
    return len(row) > 1 and len(lines) > 1 and all(line.count(delimiter) == len(row) - 1 for line in lines)


def _regularity(sample: str, delimiter: str) -> int:
    """The most rows that this delimiter splits into equally many cells."""
    try:
        rows = list(islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), 200))
    except csv.Error:
        return 0
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
