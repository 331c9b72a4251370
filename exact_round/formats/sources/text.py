"""The one place where bytes become text."""

from charset_normalizer import from_bytes
from charset_normalizer.utils import iana_name

from exact_round.errors import InputError

_ADVICE = "name its code page with --encoding"


def source_name(path: str) -> str:
    """What messages call the file."""
    return "standard input" if path == "-" else path


def decode(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Text with plain newlines, and a remark if it is not Unicode and the caller has named no code page."""
    page = iana_name(encoding or "cp1252", strict=False)
    allowed = ["utf_8", page, "utf_16", "utf_32", *(() if encoding else ("utf_16_le", "utf_16_be"))]
    # The library ranks its readings by how much they look like prose, which a table of names does not.
    readings = from_bytes(content, cp_isolation=allowed, threshold=1.0, preemptive_behaviour=False)
    found = min(readings, key=lambda reading: allowed.index(reading.encoding), default=None)
    if found is None or "\0" in (text := str(found)):
        raise InputError(f"unknown format: this is not text in Unicode or {page}; if it is text, {_ADVICE}")
    if not text or text.isspace():
        raise InputError("the file is empty")
    remarks = []
    if found.encoding == page and not encoding:
        remarks.append(f"the file is not Unicode, so it was read as cp1252; if its names look wrong, {_ADVICE}")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a"), remarks
