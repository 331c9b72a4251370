"""PrefLib's categorical preferences (.cat), in which its conference bids are published, as a list of bids in words.

After a header of lines "# KEY: value", each line is "count: category, category, ...", with the best category first.
A category is one alternative's number, or several in braces. An alternative that a line leaves out is no edge, which is
how those files record a conflict.
"""

import re

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid, at, from_rows, limit_edges

_SET = r"\{(?:[0-9]{1,9}(?:,[0-9]{1,9})*)?\}|[0-9]{1,9}"
_LINE = re.compile(rf"([0-9]{{1,9}}):((?:{_SET})(?:,(?:{_SET}))*)")


def recognise(text: str) -> bool:
    return text.lstrip()[:1] == "#" and bool(re.search(r"(?im)^\s*#\s*DATA TYPE:", text[:5000]))


def read(text: str) -> tuple[CellGrid, list[str]]:
    """The columns reviewer, paper and bid; and every alternative's name, also of one that no voter lists."""
    found = re.findall(r"(?m)^[ \t]*#([^:\n]*):(.*)$", text)
    about = {" ".join(key.upper().split()): value.strip() for key, value in found}
    if (kind := about["DATA TYPE"]).lower() != "cat":
        raise InputError(f"unknown format: this is a PrefLib file of type {kind!r}, which has no categories")
    names = {key.split()[-1]: name for key, name in about.items() if key.startswith("ALTERNATIVE NAME ")}
    rows, voters = [(0, ["reviewer", "paper", "bid"])], 0
    for line, written in enumerate(text.split("\n"), 1):
        if (written := written.strip()) and not written.startswith("#"):
            with at(f"line {line}"):
                count, bids = _bids(re.sub(r"\s*([:,{}])\s*", r"\1", written), about, names)
                limit_edges(len(rows) + count * max(len(bids), 1))
            rows += [(line, [f"voter {voters + n}", *bid]) for n in range(1, count + 1) for bid in bids]
            voters += count
    if (stated := about.get("NUMBER VOTERS", str(voters))) != str(voters):
        raise InputError(f"the header says {stated} voters, but there are {voters}; the file may be cut off")
    return from_rows(rows, ","), [name or item for item, name in names.items()]


def _bids(line: str, about: dict[str, str], names: dict[str, str]) -> tuple[int, list[tuple[str, str]]]:
    if not (match := _LINE.fullmatch(line)):
        raise InputError("expected a count and categories, as in '1: {2,5},3,{}'")
    groups, bids = re.findall(_SET, match[2]), []
    if (stated := about.get("NUMBER CATEGORIES", str(len(groups)))) != str(len(groups)):
        raise InputError(f"has {len(groups)} categories, but the header says {stated}")
    size = about.get("NUMBER ALTERNATIVES", "")[:20]
    for rank, group in enumerate(groups, 1):
        for item in re.findall("[0-9]+", group):
            if item not in names and size.isdecimal() and not int("1" in names) <= int(item) <= int(size):
                raise InputError(f"there is no alternative {item}; the header says that there are {size}")
            bids.append((names.get(item) or item, about.get(f"CATEGORY NAME {rank}") or f"category {rank}"))
    return int(match[1]), bids
