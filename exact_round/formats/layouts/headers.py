"""What the caller has said about a table, and what its headers stand for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from exact_round.errors import InputError
from exact_round.formats.editing.slots import slots
from exact_round.model.fields import field_name, unknown
from exact_round.model.problem import Problem

CONFLICT = "conflict"
"""Not a field of any problem, but a column may give it."""

_ALIASES = ("reviewer", "paper")
CONFLICTS = (
    *(CONFLICT, "conflicts", "conflicted", "is_conflict", "has_conflict", "conflict?", "conflict_of_interest", "coi"),
    *("barred", "forbidden", "excluded"),
)
_NOUNS = (
    ("reviewer", "referee", "bidder", "member", "pc", "user", "profile", "worker", "machine", "person"),
    ("paper", "submission", "manuscript", "article", "proposal", "task", "job", "good", "item"),
)
_QUALIFIERS = {"id", "ids", "no", "nr", "number", "name", "names", "title", "email", "pc"}


@dataclass(frozen=True)
class Layout:
    """What the caller has said about a table. `load` describes each entry."""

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


def key(header: str) -> str:
    """A header without regard to letter case, spaces and hyphens."""
    return field_name(header.replace("-", " "))


class Headers:
    """The field that each possible header stands for."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        if not problem.ends:
            raise InputError(f"a table lists edges, and {problem.name} has none; use JSON")
        self.problem, self.layout, self.ends = problem, layout, problem.ends
        self.slots = {name: slot for name, slot in slots(problem).items() if slot.table}
        self.score = "value" if "value" in self.slots else "cost"
        self._ignored = set(map(key, layout.ignore))
        chosen = {key(name): header for name, header in layout.columns.items()}
        for name in layout.columns:
            if key(name) not in (*self.slots, CONFLICT):
                raise InputError(f"--column: {unknown('field', name, [*self.slots, CONFLICT])}")
        names = {name: name for name in self.slots} | dict.fromkeys(CONFLICTS, CONFLICT)
        if len(self.ends) == 2:
            names |= dict(zip(_ALIASES, self.ends, strict=True))
        # A side that the caller has named is read from that column alone.
        names = {header: name for header, name in names.items() if name not in self.ends or name not in chosen}
        chosen |= {self.score: layout.maximize} if layout.maximize else {}
        names |= {key(header): name for name, header in chosen.items()}
        self.known = {header: name for header, name in names.items() if header not in self._ignored}

    def field(self, header: str) -> str | None:
        """The field under this header."""
        return self.known.get(key(header))

    def ignores(self, header: str) -> bool:
        """Whether the caller asked to skip it."""
        return key(header) in self._ignored

    def side(self, header: str) -> str | None:
        """The end of an edge that a header names, also loosely: "Paper ID" names jobs."""
        if (name := self.field(header)) in self.ends:
            return name
        word = noun(header)
        return next((end for end, nouns in zip(self.ends, _NOUNS, strict=False) if word in nouns), None)


def noun(header: str) -> str | None:
    """The kind of thing that a header names, if it is a usual one: "paper" for "Paper ID"."""
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
    if len(words) > 1:
        words = [word for word in words if word not in _QUALIFIERS]
    word = words[0].removesuffix("s") if len(words) == 1 else None
    return word if any(word in nouns for nouns in _NOUNS) else None
