"""Cells as exact numbers, which may have decimal commas and thousands separators.

One style holds for a whole file. The cells that can be read only one way decide it. If none can, and a cell
such as 1,234 depends on it, the reader asks.
"""

import re
from collections.abc import Callable, Iterable

from exact_round.errors import InputError
from exact_round.formats.cells import Cells, Stored
from exact_round.model.columns import Column
from exact_round.model.fields import Reader, number, one_of, within
from exact_round.rational import Q


def _style(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group} '’\u00a0\u202f][0-9]{{3}})+"
    return re.compile(rf"[-+−]?(?:{grouped}|[0-9]*)(?:[{decimal}][0-9]*)?(?:[eE][-+]?[0-9]+)?\s*%?")


_STYLES = {".": _style(".", ","), ",": _style(",", ".")}
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[-.] ?[A-Za-z]{3}\b\S*|[A-Za-z]{3}[-.]\d{1,4}")


def decimal_mark(columns: Iterable[Cells], chosen: str | None = None, points_may_group: bool | None = None) -> str:
    """The mark that the caller chose, or else the one that the cells show.

    Where no other cell decides, 1.234 is in doubt if `points_may_group`. By default it is, unless commas or nothing
    split the table.
    """
    if chosen:
        return "." if within("decimal", one_of("decimal mark", "point", "comma"), chosen) == "point" else ","
    shown: dict[str, tuple[Cells, str]] = {}
    for cells in columns:
        may_group = cells.delimiter not in (None, ",") if points_may_group is None else points_may_group
        for text in cells.decimals.witnesses() if cells.delimiter and cells.decimals else cells.texts:
            if type(text) is not Stored and ("," in text or "." in text):
                marks = "".join(mark for mark, style in _STYLES.items() if style.fullmatch(text))
                if len(marks) == 1 or "," in text or may_group:
                    shown.setdefault(marks, (cells, text))
    sure = [mark for mark in _STYLES if mark in shown]
    if len(sure) == 2:
        (cells, text), (_, other) = shown[","], shown["."]
        raise cells.refusal(text, f"{text!r} has a decimal comma, but {other!r} has a decimal point")
    if ".," in shown and not sure:
        cells, text = shown[".,"]
        advice = "give --decimal point or --decimal comma"
        raise cells.refusal(text, f"{text!r} may be a decimal or a number of thousands; {advice}")
    return sure[0] if sure else "."


def plain(text: str, mark: str) -> str:
    """A cell as the number readers take it. What is no number in this style is left for them to refuse."""
    mark = "." if type(text) is Stored else mark
    if _STYLES[mark].fullmatch(text):
        return re.sub(r"[.,\s'’]", lambda found: "." if found[0] == mark else "", text)
    if _DATE.fullmatch(text):
        raise InputError(f"{text!r} looks like a date. A spreadsheet turns 1/3 into one unless the cell is text")
    if "." in text and mark == ",":
        raise InputError(f"{text!r} is not a number with a decimal comma")
    return text


def word(text: str, mark: str = ".") -> str | Q:
    """A bid without regard to letter case and spacing. One that is a number is its value, as pandas writes -1.0."""
    try:
        return number(plain(text, mark))
    except InputError:
        return " ".join(text.casefold().split())


def read_in_bulk(cells: Cells, read: Callable[[str], Q | None], check: Reader, mark: str, sign: int) -> Column:
    """As `cells.read(read)`, where `read` gives `check` of `sign` times each plain decimal.

    `check` must accept an interval, as only the extremes of those decimals meet it.
    """
    bulk = cells.take_decimals()
    if not bulk:
        return cells.read(read)
    odd = bulk.settle(mark, sign)
    try:
        for value in bulk.extremes():
            check(value)
    except InputError:
        return cells.read(read)  # This refuses the first such cell, with its place.
    return bulk.column(dict(zip(odd, cells.read(read, map(cells.texts.__getitem__, odd)), strict=True)))
