"""Find the instance's nodes in cells, and refuse to skip text that names them."""

import re
from collections.abc import Iterable, Sequence
from itertools import product
from unicodedata import normalize

from exact_round.errors import InputError
from exact_round.formats.cells import Cells, node_name
from exact_round.formats.draft import Draft
from exact_round.formats.headers import Headers
from exact_round.formats.vocabulary import describes, flag, is_numeric, means
from exact_round.model.spelling import finder, loosely


class KnownNodes:
    """The instance's nodes on one side."""

    def __init__(self, draft: Draft, end: str) -> None:
        self.end = end
        self.names = set(draft.nodes(end))
        self._headers = draft.headers
        self._alike = {loosely(name): name for name in draft.nodes(end)}

    def spelt(self, cell: str) -> str:
        """The name in a cell, in the instance's own Unicode form."""
        near = cell if cell in self.names else self._alike.get(loosely(cell), cell)
        return node_name(near if normalize("NFC", near) == normalize("NFC", cell) else cell)

    def find(self, cell: str) -> str:
        """The node that a cell names. Any other name is refused, as it would leave the real node without its rule."""
        if (name := self.spelt(cell)) in self.names:
            return name
        if near := self._alike.get(loosely(name)):
            raise InputError(f"there is no {self.end} {name!r}, but there is {near!r}; spell them the same")
        advice = f"correct the name, list it with {self._headers.roster_option(self.end)}, or remove the row"
        raise InputError(f"the instance has no {self.end} {name!r}; {advice}")

    def split(self, cell: str) -> list[str]:
        """The names in a cell that may list several, as "ann; bob" does."""
        parts = [] if cell in self.names else [part for each in re.split(r"[;,|\n]", cell) if (part := each.strip())]
        return parts if any(loosely(part) in self._alike for part in parts) else [cell]

    def knows(self, cell: str) -> bool:
        """Whether a cell has a node's name in it, exactly or nearly."""
        return cell in self.names or any(loosely(part) in self._alike for part in self.split(cell))

    def column(self, columns: list[Cells]) -> Cells:
        """The one column that is this side's: by its header, or else as the only one that has its names."""
        headers = self._headers
        named = [each for each in columns if headers.side(each.header) == self.end]
        if self.end == headers.ends[0]:
            named += [each for each in columns if describes(each.header, "address")]
        # A later column of 0s and 1s holds flags, even if a node is called 1.
        others = columns[:2] + [each for each in columns[2:] if not are_flags(each)]
        choices = named or [each for each in others if not has_meaning(each.header, headers)]
        exact = [each for each in choices if not self.names.isdisjoint(each.texts)]
        found = exact or [each for each in choices if any(map(self.knows, set(each.texts)))] or named[:1]
        found = [each for each in found if headers.field(each.header)] or found
        if not found:
            raise InputError(f"no column has a {self.end} of the instance, such as {min(self.names, default='')!r}")
        if len({tuple(each.texts) for each in found}) > 1:
            raise InputError(f"it is not certain which column has the {self.end}s; head that one alone {self.end!r}")
        return found[0]


def has_meaning(header: str, headers: Headers) -> bool:
    """Whether a header names a field, a side, a column of groups or the constraints."""
    is_field = headers.likely_field(header) or headers.field(header) in headers.slots
    return bool(is_field or headers.side(header) or headers.makes_groups(header) or means(header, "constraint"))


def are_flags(column: Cells) -> bool:
    return None not in map(flag, set(column.texts))


def skip_title(draft: Draft, title: str, file: str = "") -> None:
    """Say that a title was skipped, if there is one. One that names a pair may be a stray row, and is refused."""
    if not title:
        return
    found = (finder(draft.nodes(end))(title) for end in draft.headers.ends)
    if all(any(not is_numeric(name) for name in names) for names in found):
        raise InputError(f"{title!r} stands above the header and names a pair; make it a row, or remove it")
    # A report for the public shows this, so it does not quote the title, which may have a true count.
    draft.remark("the table does not start the file; what is above it was skipped as a title", file)


def skip_columns(draft: Draft, columns: Iterable[Cells], file: str = "") -> None:
    for column in columns:
        draft.remark(f"the column {column.header!r} holds only text and is no field, so it was skipped", file)


def refuse_names(columns: Sequence[Cells], draft: Draft, ends: Iterable[str]) -> None:
    """A skipped column that names nodes, such as a paper's authors, may be meant to bar them."""
    for known, column in product([KnownNodes(draft, end) for end in ends if columns], columns):
        for text in dict.fromkeys(column.texts):
            if known.knows(text):
                advice = "give those with --conflicts, or --ignore it"
                raise column.refusal(text, f"{text!r} is a {known.end}, so the column may forbid pairs; {advice}")
