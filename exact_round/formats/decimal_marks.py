"""Numbers in a table, which may have decimal commas and thousands separators.

One style holds for a whole file. The cells that can be read only one way decide it. If none can, and a cell
such as 1,234 depends on it, the reader asks.
"""

import re
from collections.abc import Callable, Iterable

from exact_round.errors import InputError


def _style(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group} '’\u00a0\u202f][0-9]{{3}})+"
    return re.compile(rf"[-+−]?(?:{grouped}|[0-9]*)(?:[{decimal}][0-9]*)?(?:[eE][-+]?[0-9]+)?\s*%?")


_STYLES = {".": _style(".", ","), ",": _style(",", ".")}
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[-.] ?[A-Za-z]{3}\b\S*|[A-Za-z]{3}[-.]\d{1,4}")


def decimal_mark(cells: Iterable[tuple[str, Callable[[], str]]], points_may_group: bool) -> str:
    """The file's decimal mark, from each numeric cell and a function that gives its place.

    Unless `points_may_group`, 1.234 is taken for a decimal where no other cell decides.
    """
    sure: dict[str, tuple[str, str]] = {}
    doubt = None
    for text, place in cells:
        if "," in text or "." in text:
            fits = [mark for mark, style in _STYLES.items() if style.fullmatch(text)]
            if len(fits) == 1 and fits[0] not in sure:
                sure[fits[0]] = text, place()
            elif len(fits) == 2 and doubt is None and ("," in text or points_may_group):
                doubt = text, place()
    if len(sure) == 2:
        (text, where), (other, elsewhere) = sure[","], sure["."]
        raise InputError(f"{text!r} has a decimal comma, but {other!r} ({elsewhere}) has a decimal point", place=where)
    if doubt and not sure:
        cause = f"{doubt[0]!r} may be a decimal or a number of thousands; give --decimal point or --decimal comma"
        raise InputError(cause, place=doubt[1])
    return next(iter(sure), ".")


def plain(text: str, mark: str) -> str:
    """A cell as the number readers take it. What is no number in this style is left for them to refuse."""
    if _STYLES[mark].fullmatch(text):
        return re.sub(r"[.,\s'’]", lambda found: "." if found[0] == mark else "", text)
    if _DATE.fullmatch(text):
        raise InputError(f"{text!r} looks like a date. A spreadsheet turns 1/3 into one unless the cell is text")
    if "." in text and mark == ",":
        raise InputError(f"{text!r} is not a number with a decimal comma")
    return text
