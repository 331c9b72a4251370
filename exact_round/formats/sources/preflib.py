"""PrefLib's categorical preferences (.cat), in which its conference bids are published, as a list of bids in words.

After a header of lines "# KEY: value", each line is "count: category, category, ...", with the best category first.
A category is one alternative's number, or several in braces. An alternative that a line leaves out is no edge, which is
how those files record a conflict.
"""

import re

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid, at, from_rows
from exact_round.formats.draft import limit_edges

_SET = r"\{(?:[0-9]{1,9}(?:,[0-9]{1,9})*)?\}|[0-9]{1,9}"
_LINE = re.compile(rf"([0-9]{{1,9}}):((?:{_SET})(?:,(?:{_SET}))*)")


def recognise(text: str) -> bool:
    """Whether the text starts with PrefLib's header."""
    return text.lstrip()[:1] == "#" and bool(re.search(r"(?im)^\s*#\s*DATA TYPE:", text[:5000]))


def read(text: str) -> CellGrid:
    """The columns are reviewer ("voter 1" and so on), paper (the alternative's name) and bid (the category's)."""
    found = re.findall(r"(?m)^[ \t]*#([^:\n]*):(.*)$", text)
    about = {" ".join(key.upper().split()): value.strip() for key, value in found}
    if (kind := about["DATA TYPE"]).lower() != "cat":
        raise InputError(f"unknown format: this is a PrefLib file of type {kind!r}, which has no categories")
    rows, lines, voters = [["reviewer", "paper", "bid"]], [0], 0
    for line, written in enumerate(text.split("\n"), 1):
        if (written := written.strip()) and not written.startswith("#"):
            with at(f"line {line}"):
                count, bids = _bids(re.sub(r"\s*([:,{}])\s*", r"\1", written), about)
                limit_edges(len(rows) + count * max(len(bids), 1))
            rows += [[f"voter {voters + n}", *bid] for n in range(1, count + 1) for bid in bids]
            lines += [line] * (count * len(bids))
            voters += count
    if about.get("NUMBER VOTERS", str(voters)) != str(voters):
        stated = about["NUMBER VOTERS"]
        raise InputError(f"the header says {stated} voters, but there are {voters}; the file may be cut off")
    return from_rows(rows, ",", lines)


def alternatives(text: str) -> list[str]:
    """Every alternative's name, also of one that no voter lists."""
    return [name.strip() or number for number, name in re.findall(r"(?im)^\s*#\s*ALTERNATIVE NAME (\d+):(.*)$", text)]


def _bids(line: str, about: dict[str, str]) -> tuple[int, list[tuple[str, str]]]:
    if not (match := _LINE.fullmatch(line)):
        raise InputError("expected a count and categories, as in '1: {2,5},3,{}'")
    groups = re.findall(_SET, match[2])
    if about.get("NUMBER CATEGORIES", str(len(groups))) != str(len(groups)):
        raise InputError(f"has {len(groups)} categories, but the header says {about['NUMBER CATEGORIES']}")
    size = about.get("NUMBER ALTERNATIVES", "")
    if size.isdecimal():
        for item in re.findall("[0-9]+", match[2]):
            least = int("ALTERNATIVE NAME 1" in about)
            if f"ALTERNATIVE NAME {item}" not in about and not least <= int(item) <= int(size[:20]):
                raise InputError(f"there is no alternative {item}; the header says that there are {size}")
    return int(match[1]), [
        (about.get(f"ALTERNATIVE NAME {item}") or item, about.get(f"CATEGORY NAME {rank}") or f"category {rank}")
        for rank, group in enumerate(groups, 1)
        for item in re.findall("[0-9]+", group)
    ]
