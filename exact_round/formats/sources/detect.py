"""What a file is, by its first bytes; and the cells of one that is a table."""

import io
import os
import re
import zipfile
from typing import Any

from exact_round.errors import InputError
from exact_round.formats.sources import frames
from exact_round.formats.sources.cell_grid import CellGrid, from_text, from_workbook
from exact_round.formats.sources.text import decode_names, read_bytes, source_name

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


def name_of(source: Any) -> str:
    """What messages call a file, or a table in memory."""
    if isinstance(source, str | os.PathLike):
        return source_name(os.fspath(source))
    return "the data frame" if frames.is_frame(source) else "the series" if frames.is_series(source) else "the array"


def unknown_format(what: str) -> InputError:
    """The error for a format that is not read."""
    return InputError(f"unknown format: this is {what}. The formats read are {READ}")


def kind_of(content: bytes) -> str:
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
            members = archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return "workbook"
    if members and all(member.endswith(".npy") for member in members):
        return "array"
    if "content.xml" in members:
        raise unknown_format("an OpenDocument file; save it as xlsx or CSV")
    if not any(member.endswith(".xml") and not member.startswith(("word/", "ppt/")) for member in members):
        raise unknown_format("a zip archive; unpack it")
    return "workbook"


def side_table(source: Any, encoding: str | None) -> tuple[CellGrid | None, list[str]]:
    """The cells of a side file or a frame, and remarks on the reading. A file of no conflicts may be empty."""
    if frames.is_frame(source):
        return frames.side_grid(source), []
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected the name of a file or a data frame, found {type(source).__name__}")
    content = read_bytes(os.fspath(source))
    if not content.removeprefix(b"\xef\xbb\xbf").strip():
        return None, ["the file is empty, so it changes nothing"]
    if (kind := kind_of(content)) == "array":
        raise InputError("a side file is a table with names in it, not an array")
    if kind == "workbook":
        try:
            return from_workbook(content, None), []
        except InputError as error:
            error.cause = error.cause.replace("choose one with --sheet", "a side file must have just one")
            raise
    text, remarks = decode_names(content, encoding)
    return from_text(text), remarks
