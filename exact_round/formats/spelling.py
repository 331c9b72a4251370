"""The one rule for spellings that may be one name: of nodes in a table, of nodes in a side file, and of groups."""

import re
from collections.abc import Iterable
from unicodedata import normalize

_ACCENTS = re.compile("[\u0300-\u036f\u00ad\u200b-\u200d\u2060\ufeff]")
_MARKS = r"[\s.,_'’–-]+"
_PUNCTUATION = re.compile(rf"(?<=[^\W\d]){_MARKS}(?=\w)|(?<=\d){_MARKS}(?=[^\W\d])|(?<=\d)\.0+$|\.$|^[#']")


def loosely(name: str) -> str:
    """What is left of a name however it is typed, or saved by a spreadsheet.

    >>> list(map(loosely, ["UC-Zürich", "U.C. Zurich", "007", "7.0", "1.5", "A-"]))
    ['uczurich', 'uczurich', '7', '7', '1.5', 'a-']
    """
    if not (name.isascii() and name.isalnum()):
        name = _PUNCTUATION.sub("", " ".join(_ACCENTS.sub("", normalize("NFKD", name)).split()))
    return name.casefold().lstrip("0") or name[:1]


def alike(names: Iterable[str]) -> tuple[str, str] | None:
    """The first two different names that may be one."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(loosely(name), name)) != name:
            return other, name
    return None
