"""A document is a title and a list of blocks. Every string in it is plain text, never markup.

>>> table = Listing([{"machine": "lathe", "load": 15}, {"machine": "mill", "load": 9}])
>>> print(Document("A shop", ["Two machines.", Section("Loads", [table])]).text())
A shop
Two machines.
<BLANKLINE>
Loads
machine  load
─────────────
lathe      15
mill        9
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from exact_round.model.guarantees import Guarantee

MAX_ROWS = 200

Labelled: TypeAlias = Mapping[str, object]


@dataclass(frozen=True)
class Strong:
    """A paragraph that must not be missed. A plain paragraph is a `str`."""

    text: str
    failure: bool = False


@dataclass(frozen=True)
class Code:
    """Lines to be copied, such as a command, a digest or a file. They are never wrapped."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Figures:
    """Named values. Those that are None are left out."""

    values: Labelled


@dataclass(frozen=True)
class Listing:
    """Rows that share their keys. Text shows the first `limit`, and a page the first `MAX_ROWS`."""

    rows: Sequence[Labelled]
    limit: int = MAX_ROWS


@dataclass(frozen=True)
class Guarantees:
    """Each guarantee with its theorem, the witness of each that fails, and the reason for each that is not claimed."""

    guarantees: Sequence[Guarantee]
    not_applicable: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Picture:
    """`draw` gets a matplotlib figure. It is called only for a page, and only if matplotlib is installed."""

    caption: str
    draw: Callable[[Any], None]


@dataclass(frozen=True)
class Section:
    """Blocks set apart, under a title that may be empty. If none of them shows anything, neither does the title."""

    title: str
    blocks: Sequence["Part"]


@dataclass(frozen=True)
class TextOnly:
    """Blocks that a page leaves out."""

    blocks: Sequence["Part"]


@dataclass(frozen=True)
class PageOnly:
    """Blocks that text leaves out. They are built only for a page."""

    build: Callable[[], Sequence["Part"]]


Part: TypeAlias = str | Strong | Code | Figures | Listing | Guarantees | Picture | Section | TextOnly | PageOnly


@dataclass(frozen=True)
class Document:
    """The writers load on first use, as they import rich."""

    title: str
    blocks: Sequence[Part]
    words: Mapping[str, str] = field(default_factory=dict)
    """A table's own noun for each kind of node, such as "reviewer" for "machine", for labels and guarantees."""
    alert: str = ""
    """What must be read even before the title."""

    def text(self) -> str:
        """As plain text, with tables of up to 120 columns."""
        from exact_round.report import writers

        return writers.plain(self)

    def show(self) -> None:
        """Print it on standard output: on a terminal, in colour and to its width."""
        from exact_round.report import writers

        writers.show(self)

    def html(self) -> str:
        """As one page that loads nothing from outside."""
        from exact_round.report import writers

        return writers.page(self)

    def fragment(self) -> str:
        """As one HTML element, for a notebook."""
        from exact_round.report import writers

        return writers.fragment(self)
