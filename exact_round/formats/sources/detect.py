"""The one way in: a file is recognised by its first bytes, and any source of a table becomes a grid of cells."""

import io
import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from exact_round.errors import InputError
from exact_round.files import MAX_BYTES, read_bytes
from exact_round.formats.sources.arrays import is_sparse, saved_array
from exact_round.formats.sources.cell_grid import CellGrid, cell_text, from_rows
from exact_round.formats.sources.delimited import from_text
from exact_round.formats.sources.frames import Frame, is_frame, is_series, read_frame
from exact_round.formats.sources.text import decode_names, source_name
from exact_round.formats.sources.workbooks import from_workbook

READ = "JSON, CSV, TSV, xlsx, npy, npz, OR-Library data and PrefLib's categorical files"
_FOREIGN = {
    b"PAR1": "a Parquet file",
    b"ARROW1": "an Arrow or Feather file",
    b"\x1f\x8b": "a gzip archive",
    b"\xfd7zXZ": "an xz archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"%PDF": "a PDF",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"\x89HDF": "an HDF5 file",
    b"SQLite format": "an SQLite database",
    b"MATLAB 5": "a MATLAB file",
    b"%%MatrixMarket": "a Matrix Market file",
    b"{\\rtf": "an RTF document",
    **{bytes([0x80, protocol]): "a Python pickle" for protocol in range(2, 6)},
}


@contextmanager
def only_one_sheet(what: str) -> Iterator[None]:
    """Around the reading of a file that --sheet does not apply to, so that no error advises that option."""
    try:
        yield
    except InputError as error:
        error.cause = error.cause.replace("choose one with --sheet", f"{what} must have just one")
        raise


def read_source(source: Any, encoding: str | None = None, sheet: str | None = None) -> tuple[Any, list[str]]:
    """What a source holds, and remarks on the reading.

    That is a `str` for a text file, a `CellGrid` for a workbook, an array for a NumPy file, and a `Frame` for a data
    frame or a series. Anything else in memory is returned as it is.
    """
    if not isinstance(source, str | os.PathLike):
        return read_frame(source) if is_frame(source) or is_series(source) else source, []
    return read_content(read_bytes(os.fspath(source)), encoding, sheet)


def read_content(content: bytes, encoding: str | None = None, sheet: str | None = None) -> tuple[Any, list[str]]:
    """As `read_source`, from the bytes of a file."""
    if (kind := _kind_of(content)) == "text":
        return decode_names(content, encoding)
    return from_workbook(content, sheet) if kind == "workbook" else saved_array(content, sheet), []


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
    return from_rows(list(map(cell_text, row)) for row in rows)


def name_of(source: Any) -> str:
    """What messages call a file, or a table in memory."""
    if isinstance(source, str | os.PathLike):
        return source_name(os.fspath(source))
    return "the data frame" if is_frame(source) else "the series" if is_series(source) else "the array"


def unknown_format(what: str) -> InputError:
    """The error for a format that is not read."""
    return InputError(f"unknown format: this is {what}. The formats read are {READ}")


def _kind_of(content: bytes) -> str:
    """One of "workbook", "array" and "text"."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    if what := next((what for mark, what in _FOREIGN.items() if content.startswith(mark)), None):
        raise unknown_format(what)
    if re.match(rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)", content[:200]):
        raise unknown_format("XML or a web page")
    if not content.startswith(b"PK\x03\x04"):
        return "array" if content.startswith(b"\x93NUMPY") else "text"
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members, size = archive.namelist(), sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return "workbook"
    if size > MAX_BYTES:
        raise InputError(f"the file unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")
    if members and all(member.endswith(".npy") for member in members):
        return "array"
    if "content.xml" in members:
        raise unknown_format("an OpenDocument file; save it as xlsx or CSV")
    if not any(member.endswith(".xml") and not member.startswith(("word/", "ppt/")) for member in members):
        raise unknown_format("a zip archive; unpack it")
    return "workbook"
