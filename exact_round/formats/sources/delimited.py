"""CSV, TSV and their kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, repeat

from exact_round.errors import InputError
from exact_round.formats.sources.cell_grid import CellGrid, from_rows, limit_cells

DELIMITERS = "\t;,|"
# What `str.strip` removes of ASCII; a line end can be in a cell only between quotes.
_PADDING = ' \t\r\v\f\x1c\x1d\x1e\x1f"'


def from_text(text: str) -> CellGrid:
    """The delimiter is the one that a first line "sep=;" names, or else the one that splits most rows alike."""
    declared = re.match(r"sep=(.)\n", text)
    if declared and declared[1] in DELIMITERS:
        text, delimiter = text[5:], declared[1]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _regularity(text[:100_000], each))
    lines, numbers = chain.from_iterable(_blocks(text)), list[int]() if '"' in text else None
    if numbers is None:
        limit_cells(text.count(delimiter))
    rows = map(str.split, lines, repeat(delimiter)) if numbers is None else _quoted(lines, delimiter, numbers)
    if not text.isascii() or any(space in text for space in _PADDING.replace(delimiter, "")):
        rows = (list(map(str.strip, cells)) for cells in rows)
    return from_rows(rows, delimiter, numbers)


def _blocks(text: str) -> Iterator[list[str]]:
    """The lines without their ends, a megabyte at a time, so that a large text is not copied whole."""
    start = 0
    while (end := text.find("\n", start + 2**20)) >= 0:
        yield text[start:end].split("\n")
        start = end + 1
    yield text[start:].removesuffix("\n").split("\n")


def _quoted(lines: Iterator[str], delimiter: str, numbers: list[int]) -> Iterator[list[str]]:
    """Each row, after adding the number of its first line to `numbers`."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            numbers.append(line)
            line = reader.line_num + 1
            yield row
    except csv.Error as error:
        cause = "a quotation is never closed; the file may be cut off" if "end of data" in str(error) else error
        raise InputError(f"not a valid table: {cause}", place=f"line {line}") from None


def _regularity(sample: str, delimiter: str) -> int:
    try:
        rows = list(islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), 200))
    except csv.Error:
        return 0
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
