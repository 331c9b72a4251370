"""What a published file shows beside its assignment. A confirmation covers all of it, or is refused."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from typing import Any

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.assignment_files import node_finder
from exact_round.model.fields import mapping, number
from exact_round.run.overview import overview
from exact_round.run.result import Result, run_of

_PLAIN_PART = re.compile(
    r"\[Content_Types\]\.xml|.*\.rels|.*/|docProps/.*|xl/(workbook|styles|sharedStrings|theme/\w+|worksheets/\w+)\.xml"
    r"|xl/(printerSettings|persons)/.*|xl/metadata(\.xml)?"
)
_RICH_TEXT = re.compile(rb"<(\w+:)?rPr\b")
_WORDING = {"name", "statement", "source", "notes", "not_applicable", "checks"}
"""The fields of a result, and of its guarantees, that another release may word differently."""

_Finder = Callable[[str], set[str]]


def require_plain(content: bytes, names_in: _Finder) -> None:
    """Refuse a workbook that can show anything but the values of one sheet's cells."""
    if content.startswith(b"PK\x03\x04") and (feature := next(_features(content, names_in), None)):
        raise InputError(f"this workbook has {feature}, so it may show another assignment; publish it as CSV")


def _features(content: bytes, names_in: _Finder) -> Iterator[str]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(content))
    for part in archive.namelist():
        if not _PLAIN_PART.fullmatch(part):
            yield f"more than cells in it ({part})"
        elif _RICH_TEXT.search(archive.read(part)):
            yield "several styles within a cell"
    book = openpyxl.load_workbook(io.BytesIO(content))
    sheet, *others = [each for each in book.worksheets if each._cells] or book.worksheets
    if others:
        yield "several sheets"
    if any(map(names_in, book.sheetnames)):
        yield "a node's name on a tab"
    for each in book.worksheets:
        margins = each.oddHeader, each.oddFooter, each.evenHeader, each.evenFooter, each.firstHeader, each.firstFooter
        texts = [part.text or "" for margin in margins if margin for part in (margin.left, margin.center, margin.right)]
        if names_in(re.sub("&[A-Z]", " ", " ".join(texts))):
            yield "a node's name in the margin of its pages"
    if sheet.data_validations.count or any(cell.hyperlink for cell in sheet._cells.values()):
        yield "links or messages on its cells"
    lines = [*sheet.row_dimensions.values(), *sheet.column_dimensions.values()]
    sizes = [row.height for row in sheet.row_dimensions.values() if row.height is not None]
    sizes += [4 * column.width for column in sheet.column_dimensions.values()]
    if sheet.sheet_format.zeroHeight or any(line.hidden for line in lines) or any(size < 8 for size in sizes):
        yield "hidden rows or columns"
    if sheet.conditional_formatting or sheet.merged_cells.ranges or sheet.print_area:
        yield "conditional formats, merged cells or a print area"
    cells = [cell for cell in sheet._cells.values() if cell.value is not None]
    if any(cell.number_format not in ("General", "@") or cell.data_type == "f" for cell in cells):
        yield "number formats or formulas"
    top = min(cell.row for cell in cells)
    body = [cell for cell in cells if cell.row > top]
    if len({(copy(cell.font), copy(cell.fill)) for cell in {cell.style_id: cell for cell in body}.values()}) > 1:
        yield "rows in several fonts or colours"


def false_fields(published: Mapping[str, Any], drawn: Result) -> Iterator[str]:
    """Each field of a JSON result that is not the draw's own. A field may be left out."""
    own = {"format": 1, **json_text.public_fields(drawn), "steps": drawn.steps}
    if published.get("overview") is not None:
        own["overview"] = overview(drawn, thorough=True)
    expected = {"overview": None} | json_text.loads(json_text.dumps(own))
    rest = {key: value for key, value in published.items() if key != "rounded"}
    return _unlike(rest, expected, (), node_finder(run_of(drawn).checked))


def _is_same(theirs: object, ours: object) -> bool:
    """A number is the same however it is written."""
    try:
        return theirs == ours or number(theirs) == number(ours)
    except InputError:
        return False


def _unlike(theirs: Any, ours: Any, path: tuple[str, ...], names_in: _Finder) -> Iterator[str]:
    """Another release may have other guarantees, other words, and other keys for the same values in `details`."""

    def is_among(value: Any, choices: Iterable[Any], step: str) -> bool:
        return any(not any(_unlike(value, choice, (*path, step), names_in)) for choice in choices)

    if path and path[-1] in _WORDING and (len(path) == 1 or path[0] == "guarantees"):
        if names_in(_words(theirs)) - names_in(_words(ours)):
            yield ".".join(path)
    elif isinstance(theirs, dict) and isinstance(ours, dict):
        spare = [value for key, value in ours.items() if key not in theirs and path[:1] == ("details",)]
        for key, value in mapping(theirs).items():
            if key in ours:
                yield from _unlike(value, ours[key], (*path, key), names_in)
            elif names_in(key) or not is_among(value, spare, key):
                yield ".".join([*path, key])
    elif path == ("guarantees",) and isinstance(theirs, list):
        yield from (f"guarantees.{n}" for n, each in enumerate(theirs) if not is_among(each, ours, str(n)))
    elif isinstance(theirs, list) and isinstance(ours, list) and len(theirs) == len(ours):
        for index, (one, other) in enumerate(zip(theirs, ours, strict=True)):
            yield from _unlike(one, other, (*path, str(index)), names_in)
    elif not _is_same(theirs, ours):
        yield ".".join(path)


def _words(value: Any) -> str:
    """All the text in a value. The count under a key is none."""
    if isinstance(value, dict):
        value = [*value, *(each for each in value.values() if not isinstance(each, int))]
    return " ".join(map(_words, value)) if isinstance(value, list) else str(value)
