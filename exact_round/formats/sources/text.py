"""The one place where bytes are read and decoded."""

import codecs
import re

from exact_round.errors import InputError
from exact_round.files import read_bytes as read_bytes
from exact_round.formats.sources.cell_grid import EmptyError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A byte that cp1252 lacks; a word with no plain letter; two letters of Shift JIS; or a letter of UTF-8.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|(?:[\x82-\x9f][\x40-\xfc]){2}"
    rb"|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}"
)


def source_name(path: str) -> str:
    """What messages call the file."""
    return "standard input" if path == "-" else path


def decode(content: bytes, encoding: str | None = None) -> str:
    """Text with plain newlines. A byte-order mark decides; then `encoding`; then UTF-16's zeros; else UTF-8."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        start = error.start if isinstance(error, UnicodeDecodeError) else 0
        line = content.count(b"\n", 0, start) + 1
        raise InputError(
            f"byte 0x{content[start]:02x} is not {encoding or 'UTF-8'} text; save the file as UTF-8, or name "
            "its code page, as in --encoding cp1252",
            place=f"line {line}",
        ) from None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("unknown format: this is not a text file, as it has a zero byte")
    if not text.strip():
        raise EmptyError("the file is empty")
    return text


def decode_names(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """As `decode`, with remarks, for a file in which only names depend on the code page.

    What is not UTF-8 is read as cp1252 if it looks Western: no part of it is UTF-8, and letters with accents stand
    among plain ones. In other scripts a letter's second byte may be a delimiter, so those are not guessed.
    """
    try:
        return decode(content, encoding), []
    except InputError as error:
        if encoding or not error.place or content.startswith(tuple(mark for mark, _ in _MARKS)):
            raise
        if b"\0" in content:
            raise InputError("unknown format: this is not a text file") from None
        if _NOT_WESTERN.search(content):
            raise
        place = error.place
    text = decode(content, "cp1252")
    first = next(re.finditer(r"[^\0-\x7f]", text)).start()
    word = re.split(r'[,;|"\t\n]', text[max(first - 30, 0) : first])[-1] + re.split(r'[,;|"\t\n]', text[first:][:30])[0]
    return text, [
        f"the file is not UTF-8, so it was read as Western European (cp1252), which gives {word!r} on {place}; "
        "if that is wrong, name its code page with --encoding"
    ]
