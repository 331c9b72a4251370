"""A table sorted into its fields, by column, with no number read yet."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from exact_round.errors import InputError
from exact_round.model.columns import Names
from exact_round.model.fields import name


@dataclass(frozen=True)
class Cells:
    """The cells that give one field. `place` says where each is."""

    header: str
    texts: Sequence[str]
    place: Callable[[int], str]
    owners: Sequence[tuple[str, ...]] = ()
    """For a node's field, the node of each cell."""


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
    delimiter: str | None = None
    listed: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Nodes that exist even with no edge."""
    remarks: list[str] = field(default_factory=list)


def is_numeric(cell: str) -> bool:
    """Whether a cell is a number in some style, or a damaged one."""
    return bool(re.fullmatch(r"[\W\d_eE]*\d[\W_]*", cell[:200]))


def node_name(text: str) -> str:
    """A cell as a name. A spreadsheet saves a failed lookup as text, which would join unrelated rows."""
    if re.fullmatch(r"#(?:N/A|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL)!|NAME\?)", text):
        raise InputError(f"the cell holds the error {text}")
    return name(text)


def skipped(header: str) -> str:
    """The remark on a column of commentary."""
    return f"the column {header!r} holds only text and is no field, so it was skipped"
