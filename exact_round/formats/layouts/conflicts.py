"""Columns that forbid pairs. One that reads like a conflict is honoured or refused, never skipped."""

import re
from collections.abc import Iterable

from exact_round.errors import InputError
from exact_round.formats.layouts.headers import CONFLICTS, key
from exact_round.rational import excerpt

_BARS = r"confli[ck]\w*|conflit\w*|cois?|bar(?:red)?|forbid\w*|exclu\w+|block\w*|veto\w*|recus\w+|ban(?:ned)?"
_HEADER = re.compile(
    rf"confli|(?<![a-z])(?:{_BARS}|constraints?|(?:in)?eligible|(?:dis|not_)?allowed|(?:un)?available|forced?)(?![a-z])"
)
_CELL = re.compile(
    r"(?:[a-z]+_){0,2}(?:confli[ck]t[a-z]*|conflit|coi)(?:_of_interest|_declared.*|_with_.*|_*[(:].*|\W*)"
    r"|barred|forbidden|excluded|blocked|veto(?:ed)?|recused|banned"
)
_TIES = re.compile(r"author|institut|affiliat|same|advis|collab|colleague|related|coi|can(?:not|_?t)?_|no_?review")
"""In a header over yes and no, these are the grounds of a conflict."""
_YES = {"yes", "y", "true", "t", "1", "1.0", "-1", "-1.0", "x", "✓", "conflict", "conflicted", "coi", "barred"}
_NO = {"", "no", "n", "false", "f", "0", "0.0", "none", "no conflict"}


def in_header(header: str) -> bool:
    """Whether a header says that its column allows or forbids pairs."""
    return any(_HEADER.search(key(each)) for each in (header, re.sub("(?<=[a-z])(?=[A-Z])", " ", header)))


def marks_conflicts(header: str) -> bool:
    """Whether a yes or a 1 under this header is sure to bar a pair."""
    return key(header) in CONFLICTS


def in_cell(text: str) -> bool:
    """Whether a cell declares a conflict. A title that only mentions one does not."""
    return len(text) < 40 and bool(_CELL.fullmatch(key(text)))


def suspected(header: str, cells: Iterable[str]) -> bool:
    """Whether a column that was not understood may forbid pairs."""
    words = {cell.casefold() for cell in cells}
    marks_ties = bool(_TIES.search(key(header))) and words <= _YES | _NO and bool(words & _YES)
    return in_header(header) or marks_ties or any(map(in_cell, words))


def bars(text: str) -> bool:
    """Read one cell of a column of conflicts."""
    word = text.casefold()
    if word not in _YES and word not in _NO:
        raise InputError(
            f"{excerpt(str(text))} does not say whether the pair is a conflict; write yes, 1 or conflict to bar it, "
            "and no, 0 or nothing to allow it"
        )
    return word in _YES


def require_one_sign(cells: Iterable[str], place: str) -> None:
    """Where both -1 and 1 occur, 1 may well force a pair."""
    if {"-1", "1"} <= {cell.removesuffix(".0") for cell in set(cells)}:
        cause = "the conflicts hold both -1 and 1; if 1 forces a pair, give them with --constraints, as 'constraint'"
        raise InputError(cause, place=place)
