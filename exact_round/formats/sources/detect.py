"""The one way in: a file is recognised by its first bytes, and any source of a table becomes a grid of cells."""

import io
import os
import re
import zipfile
from collections.abc import Iterable, Mapping
from typing import Any

from charset_normalizer import from_bytes
from charset_normalizer.utils import iana_name

from exact_round.errors import InputError
from exact_round.files import MAX_BYTES, read_bytes
from exact_round.formats.cells import CellGrid, cell_text, from_rows
from exact_round.formats.sources.arrays import is_sparse, saved_array
from exact_round.formats.sources.delimited import from_text
from exact_round.formats.sources.frames import Frame, is_frame, is_series, read_frame
from exact_round.formats.sources.workbooks import from_workbook


def read_source(source: Any, encoding: str | None = None, sheet: str | None = None) -> tuple[Any, list[str]]:
    """What a source holds, and remarks on the reading. A file's name may end in #SHEET.

    That is a `str` for a text file, a `CellGrid` for a workbook, an array for a NumPy file, and a `Frame` for a data
    frame or a series. Anything else in memory is returned as it is.
    """
    if not isinstance(source, str | os.PathLike):
        return read_frame(source) if is_frame(source) or is_series(source) else source, []
    path, named = split_sheet(os.fspath(source))
    return read_content(read_bytes(path), encoding, sheet if named is None else named)


def split_sheet(name: str) -> tuple[str, str | None]:
    """The file and the sheet of FILE#SHEET. Either may have a # of its own."""
    if not os.path.exists(name):
        for mark in re.finditer("#", name):
            if os.path.isfile(name[: mark.start()]):
                return name[: mark.start()], name[mark.end() :]
    return name, None


def read_content(content: bytes, encoding: str | None = None, sheet: str | None = None) -> tuple[Any, list[str]]:
    """As `read_source`, from the bytes of a file."""
    if content.startswith(b"PK\x03\x04"):
        return saved_array(content, sheet) if _holds_arrays(content) else from_workbook(content, sheet), []
    if content.startswith(b"\x93NUMPY"):
        return saved_array(content, sheet), []
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    if sheet is not None:
        raise InputError("this is no workbook, so it has no sheet to choose")
    return _decode(content, encoding)


def _holds_arrays(content: bytes) -> bool:
    """Whether a zip archive is NumPy's. A damaged one is left for the reader of workbooks to refuse."""
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise InputError(f"the file unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")
    return all(member.filename.endswith(".npy") for member in members)


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Text with plain newlines, and a remark if it is not Unicode and the caller has named no code page."""
    page = iana_name(encoding or "cp1252", strict=False)
    advice = "name its code page with --encoding"
    allowed = ["utf_8", page, "utf_16", "utf_32", *(() if encoding else ("utf_16_le", "utf_16_be"))]
    # The library ranks its readings by how much they look like prose, which a table of names does not.
    readings = from_bytes(content, cp_isolation=allowed, threshold=1.0, preemptive_behaviour=False)
    found = min(readings, key=lambda reading: allowed.index(reading.encoding), default=None)
    if found is None or "\0" in (text := str(found)):
        raise InputError(f"unknown format: this is not text in Unicode or {page}; if it is text, {advice}")
    if not text or text.isspace():
        raise InputError("the file is empty")
    remarks = []
    if found.encoding == page and not encoding:
        remarks.append(f"the file is not Unicode, so it was read as cp1252; if its names look wrong, {advice}")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a"), remarks


def is_json(content: object) -> bool:
    """Whether it is a text that starts as a JSON object or list does."""
    return isinstance(content, str) and bool(re.match(r'\s*(\{|\[\s*($|[-\[\]{"0-9]|true|false|null|NaN))', content))


def grid_of(content: Any) -> CellGrid:
    """The cells of what `read_source` returned. Each item of a list or an array is a row, or a row's only cell."""
    if isinstance(content, CellGrid):
        return content
    if isinstance(content, str | Frame):
        return from_text(content) if isinstance(content, str) else content.grid()
    if not isinstance(content, Iterable) or isinstance(content, Mapping | bytes) or is_sparse(content):
        raise InputError(f"expected the name of a file, a data frame or a list, found {type(content).__name__}")
    rows = (row if isinstance(row, Iterable) and not isinstance(row, str) else [row] for row in content)
    return from_rows(enumerate((list(map(cell_text, row)) for row in rows), 1))


def name_of(source: Any) -> str:
    """What messages call a file, or a table in memory."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if os.fspath(source) == "-" else os.fspath(source)
    if is_frame(source):
        return "the data frame"
    return "the series" if is_series(source) else "the array"
