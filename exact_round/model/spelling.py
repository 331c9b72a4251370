"""The one rule for spellings that may be one name: of nodes in any file, and of groups."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import accumulate
from unicodedata import lookup, normalize
from unicodedata import name as unicode_name

_ACCENTS = re.compile("[\u0300-\u036f\u00ad\u200b-\u200d\u2060\ufeff]")
_ZEROS = re.compile(r"(?<!\d[.,])\b([^\W\d]*)0+(?=\d)")
_MARKS = r"[\s.,_'’-]+"
_PUNCTUATION = re.compile(
    rf"(?<=[^\W\d]){_MARKS}(?=\w)|(?<=\d){_MARKS}(?=[^\W\d])|(?<=\d)\.0+$|\.$|^[#']|(?<!\d) | (?!\d)"
)
_TOKEN = re.compile(r"(?:[a-z\d]|(?<=\d)\.(?=\d))+|[^\W_]|[^\x00-\x7f’]")
"""A word in Latin letters, or one character of a script that may have no spaces."""


def loosely(name: str) -> str:
    """What is left of a name however it is typed, or saved by a spreadsheet.

    >>> list(map(loosely, ["UC-Zürich", "U.C. Zurich", "P007", "7.0", "1.05", "A-", "18 – 24", "Tromsø"]))
    ['uczurich', 'uczurich', 'p7', '7', '1.05', 'a-', '18-24', 'tromso']
    """
    name = _unadorned(name)
    return name if name.isalnum() else _PUNCTUATION.sub("", " ".join(name.split()))


def _unadorned(text: str) -> str:
    """Without letter case, accents, strokes and leading zeros, and with one shape of dash."""
    if not text.isascii():
        # Through upper case, Turkish's dotless i becomes an i.
        text = "".join(map(_base, _ACCENTS.sub("", normalize("NFKD", text)).upper()))
    return (_ZEROS.sub(r"\1", text) if "0" in text else text).casefold()


@cache
def _base(character: str) -> str:
    called = unicode_name(character, "")
    if letter := re.match(r"(LATIN \w+ LETTER \w) WITH ", called):
        return lookup(letter[1])
    return "-" if re.search(r"\b(DASH|HYPHEN|MINUS SIGN)$", called) else character


def finder(names: Iterable[str]) -> Callable[[str], set[str]]:
    """A function that gives those of the names that stand anywhere in a text.

    >>> sorted(finder(["Ann", "p1", "p", "1"])("Annual: p01由ann审阅"))
    ['Ann', 'p1']
    """
    known = {"".join(_TOKEN.findall(_unadorned(name))): name for name in names}
    longest = max(map(len, known), default=0)

    def names_in(text: str) -> set[str]:
        tokens = _TOKEN.findall(_unadorned(text))
        phrases = (each for first in range(len(tokens)) for each in accumulate(tokens[first : first + longest]))
        return {known[phrase] for phrase in phrases if phrase in known}

    return names_in


def alike(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each two different names that may be one."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(loosely(name), name)) != name:
            yield other, name
