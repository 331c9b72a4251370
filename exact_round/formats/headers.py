"""The field that each header stands for, under the caller's options."""

from collections.abc import Iterable
from itertools import chain

from exact_round.errors import InputError
from exact_round.formats.slots import slots
from exact_round.formats.vocabulary import describes, means, noun
from exact_round.model.fields import field_name, list_of, unknown, within
from exact_round.model.fields import name as read_name
from exact_round.model.problem import Problem
from exact_round.options.reading import ReadOptions

CONFLICT = "conflict"
"""Not a field of any problem, but a column may give it."""


def key(header: str) -> str:
    """A header without regard to letter case, spaces and hyphens."""
    return field_name(header.replace("-", " "))


def column_and_value(rule: str) -> tuple[str, str]:
    """The two parts of a rule such as "rank:senior". The value may be blank."""
    header, colon, value = rule.rpartition(":")
    return (header.strip(), value.strip()) if colon else (rule.strip(), "")


def _names(option: str, given: object) -> list[str]:
    return list(within(option, list_of(read_name), [given] if isinstance(given, str) else given))


class Headers:
    """The field that each possible header stands for, in a table and in its side files."""

    def __init__(self, problem: Problem, options: ReadOptions) -> None:
        self.problem, self.options, self.ends = problem, options, problem.ends
        self.slots = {name: slot for name, slot in slots(problem).items() if slot.table}
        self.score = "value" if "value" in self.slots else "cost"
        self.negates = bool(options.maximize) and self.score == "cost"
        self.ignored = _names("ignore", options.ignore)
        self.strata = [list(map(str.strip, levels.split(","))) for levels in _names("strata", options.strata)]
        rules = [*_names("at_most", list(options.at_most or ())), *_names("at_least", list(options.at_least or ()))]
        self.labels = list(dict.fromkeys([*chain(*self.strata), *(column_and_value(rule)[0] for rule in rules)]))
        """The columns that make groups."""
        if len(set(map(key, self.labels))) < len(self.labels):
            raise InputError("the options name one column in two spellings; spell it one way")
        self._ignored, self._seen = set(map(key, self.ignored)), dict[str, str]()
        chosen = {key(name): header for name, header in (options.columns or {}).items()}
        for name in chosen.keys() - {*self.slots, CONFLICT}:
            raise InputError(f"--column: {unknown('field', name, [*self.slots, CONFLICT])}")
        names = {name: name for name in (*self.slots, CONFLICT)}
        if len(self.ends) == 2:
            names |= dict(zip(("reviewer", "paper"), self.ends, strict=True))
        # A side that the caller has named is read from that column alone.
        names = {header: name for header, name in names.items() if name not in self.ends or name not in chosen}
        chosen |= {self.score: options.maximize} if options.maximize else {}
        names |= {key(header): name for name, header in chosen.items()}
        self.known = {header: name for header, name in names.items() if header not in self._ignored}

    def field(self, header: str) -> str | None:
        """The field under this header."""
        return self.known.get(key(header), CONFLICT if means(header, CONFLICT) and not self.ignores(header) else None)

    def likely_field(self, header: str) -> str | None:
        """The node's field that a header describes in other words: "Max papers" describes the capacity."""
        fields = [name for name in ("capacity", "minimum", "requirement") if name in self.slots]
        return next((name for name in fields if describes(header, name)), None)

    def asks_for(self, header: str) -> bool:
        """Whether it is a field, or an option has said what to do with it."""
        return bool(self.field(header) or self.ignores(header) or self.label(header))

    def ignores(self, header: str) -> bool:
        """Whether the caller asked to skip it."""
        return key(header) in self._ignored

    def label(self, header: str) -> str | None:
        """The entry of `labels` that asks for this header."""
        return next((label for label in self.labels if key(label) == key(header)), None)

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
