"""Where each field goes in an instance, and which field a header stands for under the caller's options."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from exact_round.errors import InputError
from exact_round.formats.vocabulary import describes, means, noun
from exact_round.model import fields
from exact_round.model.fields import Entries, Nodes, Optional, Reader, field_name, list_of, reader_of, unknown, within
from exact_round.model.problem import Problem
from exact_round.options.reading import ReadOptions

CONFLICT = "conflict"
"""Not a field of any problem, but a column may give it."""


@dataclass(frozen=True)
class Slot:
    """The field `key` of the entries of `table`, or of the instance. An edge belongs to the entry with its `by`."""

    key: str
    read: Reader
    table: str = ""
    by: tuple[str, ...] = ()
    required: bool = False
    default: object = None

    @property
    def is_text(self) -> bool:
        return self.read is fields.name


def _slots(problem: Problem, snaps: bool) -> dict[str, Slot]:
    """Each field by its own name; or, where that is taken, after its owner's, as in `job_profit`."""
    own: dict[str, Slot] = {}
    others: list[Slot] = []
    for table, given in problem.fields.items():
        if isinstance(given, Optional) and not given.tabular:
            continue
        reader = reader_of(given)
        if not isinstance(reader, Entries | Nodes):
            own[table] = Slot(table, reader)
            continue
        by = tuple(reader.keys) if isinstance(reader, Entries) else (table.removesuffix("s"),)
        for key, field in reader.fields.items():
            # Snapping may lift an x that is a hair below 0, so it must see it first.
            read = fields.number if snaps and key == "x" else reader_of(field)
            slot = Slot(key, read, table, by, not isinstance(field, Optional), getattr(field, "default", None))
            if table == "edges":
                own[key] = slot
            elif key not in by:
                others.append(slot)
    for slot in others:
        own[f"{slot.table.removesuffix('s')}_{slot.key}" if slot.key in own else slot.key] = slot
    return own


def key(header: str) -> str:
    """A header without regard to letter case, spaces and hyphens."""
    return field_name(header.replace("-", " "))


def column_and_value(rule: str) -> tuple[str, str]:
    """The two parts of a rule such as "rank:senior". The value may be blank."""
    header, colon, value = rule.rpartition(":")
    return (header.strip(), value.strip()) if colon else (rule.strip(), "")


def _names(option: str, given: object) -> list[str]:
    return list(within(option, list_of(fields.name), [given] if isinstance(given, str) else given))


class Headers:
    """What each possible header stands for, in a table and in its side files."""

    def __init__(self, problem: Problem, options: ReadOptions) -> None:
        self.problem, self.options, self.ends = problem, options, problem.ends
        self._every_slot = _slots(problem, options.snap is not None)
        self.slots = {name: slot for name, slot in self._every_slot.items() if slot.table}
        self.edge_fields = [name for name, slot in self.slots.items() if slot.table == "edges" and not slot.is_text]
        self.score = "value" if "value" in self.slots else "cost"
        self.ignored = {key(header): header for header in _names("ignore", options.ignore)}
        self.strata = [list(map(str.strip, levels.split(","))) for levels in _names("strata", options.strata)]
        rules = [*_names("at_most", list(options.at_most or ())), *_names("at_least", list(options.at_least or ()))]
        grouping = [*chain(*self.strata), *(column_and_value(rule)[0] for rule in rules)]
        self.grouping = {key(header): header for header in grouping}
        """The columns that make groups, as the options spell them."""
        if len(self.grouping) < len(set(grouping)):
            raise InputError("the options name one column in two spellings; spell it one way")
        self.seen = dict[str, None]()
        """The headers that the files have had."""
        names = {name: name for name in (*self.slots, CONFLICT)}
        chosen = {key(name): header for name, header in (options.columns or {}).items()}
        if strangers := chosen.keys() - names:
            raise InputError(f"--column: {unknown('field', min(strangers), names)}")
        if len(self.ends) == 2:
            names |= dict(zip(("reviewer", "paper"), self.ends, strict=True))
        # A side that the caller has named is read from that column alone.
        names = {header: name for header, name in names.items() if name not in self.ends or name not in chosen}
        chosen |= {self.score: options.maximize} if options.maximize else {}
        names |= {key(header): name for name, header in chosen.items()}
        self.known = {header: name for header, name in names.items() if header not in self.ignored}

    def field(self, header: str) -> str | None:
        """The field that stands under a header, or `CONFLICT`."""
        bars = means(header, CONFLICT) and not self.ignores(header)
        return self.known.get(key(header), CONFLICT if bars else None)

    def likely_field(self, header: str) -> str | None:
        """The node's field that a header describes in other words: "Max papers" describes the capacity."""
        names = [name for name in ("capacity", "minimum", "requirement") if name in self.slots]
        return next((name for name in names if describes(header, name)), None)

    def side(self, header: str) -> str | None:
        """The end of an edge that a header names, also in other words: "Paper ID" names jobs."""
        if (name := self.field(header)) in self.ends:
            return name
        word = noun(header)
        return next((end for end, kind in zip(self.ends, ("machine", "job"), strict=False) if means(word, kind)), None)

    def ignores(self, header: str) -> bool:
        return key(header) in self.ignored

    def makes_groups(self, header: str) -> bool:
        return key(header) in self.grouping

    def asks_for(self, header: str) -> bool:
        """Whether it is a field, or an option has said what to do with it."""
        return bool(self.field(header)) or self.ignores(header) or self.makes_groups(header)

    def require(self, headers: Iterable[str]) -> None:
        """Refuse an option that names a column which no file has had."""
        for header in headers:
            if key(header) not in map(key, self.seen):
                raise InputError(unknown("column", header, list(self.seen)[:50]))

    def sign(self, name: str) -> int:
        """What turns a table's number into this field: a score to maximise is minus the cost."""
        return -1 if name == self.score == "cost" and self.options.maximize else 1

    def slot_for(self, name: str, option: str) -> Slot:
        """The numeric field that an option sets."""
        slot = self._every_slot.get(name)
        if slot is None or slot.is_text or not self.ends:
            raise InputError(f"{self.problem.name} has no field that {option} could set")
        return slot

    def roster_option(self, end: str) -> str:
        return "--machines" if end == self.ends[0] else "--jobs"
