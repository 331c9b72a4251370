"""A table sorted into its fields, by column, with no number read yet. Both layouts end as one of these."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from exact_round.errors import InputError
from exact_round.formats.cells import CellGrid
from exact_round.formats.vocabulary import declares_conflict, flag, is_caption, means, mentions
from exact_round.model.columns import Names
from exact_round.model.fields import name
from exact_round.rational import excerpt

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells that give one field. `place` says where each is."""

    header: str
    texts: Sequence[str]
    place: Callable[[int], str]
    owners: Sequence[tuple[str, ...]] = ()
    """For a node's field, the node of each cell."""
    delimiter: str | None = None
    """That of its file, which bears on the decimal mark."""

    @classmethod
    def under(cls, grid: CellGrid, top: int) -> list["Cells"]:
        """Each column below the header in row `top`."""

        def column(title: str, texts: list[str]) -> "Cells":
            return cls(title, texts, lambda index: grid.place(top + 1 + index, title), (), grid.delimiter)

        return list(map(column, grid.row(top), grid.body(top)))

    def distinct(self, read: Callable[[str], T], texts: Sequence[str] | None = None) -> dict[str, T]:
        """Read each different text once; `texts` has them, if they are known. An error gets its first cell's place."""
        found = {}
        for text in dict.fromkeys(self.texts) if texts is None else texts:
            try:
                found[text] = read(text)
            except InputError as error:
                raise InputError(error.cause, place=self.place(self.texts.index(text))) from None
        return found

    def is_caption(self) -> bool:
        """Whether it has the nodes' titles or full names, which are skipped whatever they say."""
        return is_caption(self.header) and set(map(is_numeric, set(self.texts) - {""})) != {True}

    def may_restrict(self) -> bool:
        """Whether its header, its yeses or a word in it may allow or forbid pairs."""
        texts = set(self.texts)
        has_yeses = set(map(flag, texts)) in ({True}, {True, False}) or any(means(text, "yes") for text in texts)
        return has_yeses or mentions(self.header, "restriction") or any(map(declares_conflict, texts))

    def has_numbers(self) -> bool:
        """Whether a cell is a number, perhaps with its unit."""
        return any(is_numeric(re.sub(r" [^\W\d]+$", "", text)) for text in set(self.texts))

    def conflicts(self) -> list[bool]:
        """Whether each cell of a column of conflicts bars its pair."""
        found = self.distinct(_bars)
        if {"-1", "1"} <= {text.removesuffix(".0") for text in found}:
            cause = "the conflicts hold both -1 and 1; if 1 forces a pair, give them as 'constraint' with --constraints"
            raise InputError(cause, place=f"column {self.header!r}")
        return list(map(found.__getitem__, self.texts))


@dataclass
class SortedTable:
    """`ends` and an edge's field in `cells` have one entry for each edge."""

    ends: Mapping[str, Names]
    cells: Mapping[str, Cells]
    place: Callable[[int], str]
    headers: Mapping[str, str]
    """The table's own name for each end, if it has one."""
    found_in: Mapping[str, str]
    """Where each end was read from, in words."""
    held: str | None = None
    """The field of a matrix's cells."""
    listed: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Nodes that exist even with no edge."""
    remarks: list[str] = field(default_factory=list)
    labels: Sequence[tuple[str, Cells]] = ()
    """The columns that `Headers.labels` asks for."""
    unread: Sequence[Cells] = ()
    """The columns of free text."""
    title: str = ""
    """What stands above the header."""
    matrix: Sequence[Sequence[str]] = ()
    """A matrix by column, with its labels and its ignored lines, if there are any of those."""


def is_numeric(cell: str) -> bool:
    """Whether a cell is a number in some style, or a damaged one."""
    return bool(re.fullmatch(r"[\W\d_eE]*\d[\W_]*", cell[:200]))


def is_filler(cells: Sequence[str]) -> bool:
    """Whether a column is empty, or numbers the rows as pandas and R do."""
    return not any(cells) or any(all(cell == str(n) for n, cell in enumerate(cells, first)) for first in (0, 1))


def node_name(text: str) -> str:
    """A cell as a name. A spreadsheet saves a failed lookup as text, which would join unrelated rows."""
    if text.startswith("#") and re.fullmatch(r"#(?:N/A|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL)!|NAME\?)", text):
        raise InputError(f"the cell holds the error {text}")
    if not text:
        raise InputError("the cell is empty; fill in the name, or remove the row")
    return name(str(text))


def skipped(column: Cells) -> str:
    """The remark on a column of free text."""
    return f"the column {column.header!r} holds only text and is no field, so it was skipped"


def _bars(text: str) -> bool:
    if (answer := flag(text)) is None:
        advice = "write yes, 1 or conflict to bar it, and no, 0 or nothing to allow it"
        raise InputError(f"{excerpt(str(text))} does not say whether the pair is a conflict; {advice}")
    return answer
