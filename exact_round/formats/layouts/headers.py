"""The options that describe a table, and the field that each header stands for under them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from exact_round.errors import InputError
from exact_round.formats.editing.slots import slots
from exact_round.formats.vocabulary import describes, means, noun
from exact_round.model.fields import field_name, unknown
from exact_round.model.problem import Problem

CONFLICT = "conflict"
"""Not a field of any problem, but a column may give it."""


@dataclass(frozen=True)
class Layout:
    """The options of `load` that describe a table."""

    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    maximize: str | None = None
    matrix: str | None = None
    decimal: str | None = None
    header: Sequence[str] = ()
    no_labels: bool = False
    transpose: bool = False
    words: Mapping[str, object] = field(default_factory=dict)
    missing: object = None
    keep_headers: bool = False
    labels: Sequence[str] = ()
    """The headers of columns to keep as text in `Draft.labels`, from the list of edges or from a roster."""
    summaries: bool = True
    """Whether to look for totals among the nodes."""


def key(header: str) -> str:
    """A header without regard to letter case, spaces and hyphens."""
    return field_name(header.replace("-", " "))


class Headers:
    """The field that each possible header stands for, in a table and in its side files."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self.problem, self.layout, self.ends = problem, layout, problem.ends
        self.slots = {name: slot for name, slot in slots(problem).items() if slot.table}
        self.score = "value" if "value" in self.slots else "cost"
        self.negates = bool(layout.maximize) and self.score == "cost"
        self._ignored, self._seen = set(map(key, layout.ignore)), dict[str, str]()
        chosen = {key(name): header for name, header in layout.columns.items()}
        for name in layout.columns:
            if key(name) not in (*self.slots, CONFLICT):
                raise InputError(f"--column: {unknown('field', name, [*self.slots, CONFLICT])}")
        names = {name: name for name in (*self.slots, CONFLICT)}
        if len(self.ends) == 2:
            names |= dict(zip(("reviewer", "paper"), self.ends, strict=True))
        # A side that the caller has named is read from that column alone.
        names = {header: name for header, name in names.items() if name not in self.ends or name not in chosen}
        chosen |= {self.score: layout.maximize} if layout.maximize else {}
        names |= {key(header): name for name, header in chosen.items()}
        self.known = {header: name for header, name in names.items() if header not in self._ignored}

    def field(self, header: str) -> str | None:
        """The field under this header."""
        return self.known.get(key(header), CONFLICT if means(header, CONFLICT) and not self.ignores(header) else None)

    def likely_field(self, header: str) -> str | None:
        """The node's field that a header describes in other words: "Max papers" describes the capacity."""
        fields = [name for name in ("capacity", "minimum", "requirement") if name in self.slots]
        return next((name for name in fields if describes(header, name)), None)

    def ignores(self, header: str) -> bool:
        """Whether the caller asked to skip it."""
        return key(header) in self._ignored

    def label(self, header: str) -> str | None:
        """The entry of `Layout.labels` that asks for this header."""
        return next((label for label in self.layout.labels if key(label) == key(header)), None)

    def side(self, header: str) -> str | None:
        """The end of an edge that a header names, also in other words: "Paper ID" names jobs."""
        if (name := self.field(header)) in self.ends:
            return name
        word = noun(header)
        return next((end for end, kind in zip(self.ends, ("machine", "job"), strict=False) if means(word, kind)), None)

    def see(self, headers: Iterable[str]) -> None:
        """Note the headers that some file has."""
        self._seen |= {key(header): header for header in headers}

    def require(self, headers: Iterable[str]) -> None:
        """Refuse an option that names a column which no file has had."""
        for header in headers:
            if key(header) not in self._seen:
                raise InputError(unknown("column", header, list(self._seen.values())[:50]))

    def needlessly_ignored(self) -> list[str]:
        """A remark on each header to skip that no file has had."""
        return [f"--ignore: there is no column {name!r}" for name in self.layout.ignore if key(name) not in self._seen]
