"""An instance that has been read but not yet checked, so that options and side files can still change it."""

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress
from operator import itemgetter
from typing import Any, NamedTuple
from unicodedata import normalize

from exact_round.errors import InputError
from exact_round.formats.slots import Slot, slots
from exact_round.formats.sorted_table import Cells
from exact_round.model.columns import Column, EdgeTable, Names, Scaled, constant, packed
from exact_round.model.fields import MAX_EDGES, Data, Entries, Fields, Nodes, Optional, Reader, number, reader_of
from exact_round.model.groups import renumbered
from exact_round.model.problem import Problem
from exact_round.model.record import Record
from exact_round.problems import PROBLEMS
from exact_round.rational import ONE, ZERO, Q
from exact_round.run.instance import Instance, checked_instance, read_fields


class Labels(NamedTuple):
    """A column that makes groups: the ends that its rows are about, each row's text, and its side file if any."""

    by: tuple[str, ...]
    texts: dict[tuple[str, ...], str]
    file: str


@dataclass
class Draft:
    """`data` has all but the edges. What the file left blank is still blank, and x is not yet checked."""

    problem: Problem
    data: Data
    edges: EdgeTable
    locate: Callable[[int, str], str] | None = None
    """For a table, the place of one field of an edge."""
    score: str = "cost"
    """The field that words and missing bids stand for."""
    barred: set[int] = field(default_factory=set)
    forced: set[int] = field(default_factory=set)
    listed: dict[str, list[str]] = field(default_factory=dict)
    """Nodes that exist even with no edge."""
    remarks: list[str] = field(default_factory=list)
    rostered: set[str] = field(default_factory=set)
    """The ends that have a roster."""
    barred_pairs: set[tuple[str, ...]] = field(default_factory=set)
    """What side files have barred, edge or not."""
    labels: dict[str, Labels] = field(default_factory=dict)
    """The columns that `Headers.labels` asks for."""
    groups_found: list[str] = field(default_factory=list)
    """For each of those, its groups in words."""

    @classmethod
    def of(cls, found: object) -> "Draft":
        """From JSON's data or a checked record."""
        record = found if isinstance(found, Record) else Record.of(read_fields(found, _lenient))
        return cls(PROBLEMS[record.problem], record.without_edges(), record.edges)

    def nodes(self, kind: str) -> list[str]:
        """Every node of one kind."""
        names = [*self.edges.names(kind).names, *self.data.get(f"{kind}s", ()), *self.listed.get(kind, ())]
        return list(dict.fromkeys(names))

    def add_labels(self, label: str, by: tuple[str, ...], cells: Cells, file: str = "") -> None:
        """Keep a column for the groups. A second with that header is refused: a rule could then mean either side."""
        if label in self.labels:
            raise InputError(f"two columns, here or in an earlier file, have the header {label!r}; rename one")
        texts: dict[tuple[str, ...], str] = {}
        for row, (owner, text) in enumerate(zip(cells.owners, cells.texts, strict=True)):
            if texts.setdefault(owner, normalize("NFC", text)) != normalize("NFC", text):
                raise InputError(f"an earlier row gives {owner[0]!r} another {label}", place=cells.place(row))
        self.labels[label] = Labels(by, texts, file)

    def entries(self, slot: Slot, owners: Iterable[tuple[str, ...]] | None = None) -> list[Data]:
        """The record that holds `slot` for each of these owners, or for every one; made if need be."""
        if not slot.table:
            return [self.data]
        if len(slot.by) == 1:
            names = self.nodes(slot.by[0]) if owners is None else [owner[0] for owner in owners]
            return [self.data.setdefault(slot.table, {}).setdefault(name, {}) for name in names]
        index = {tuple(entry[end] for end in slot.by): entry for entry in self.data.get(slot.table, ())}
        owners = list(dict.fromkeys([*index, *self.edges.keys(*slot.by)]) if owners is None else owners)
        for owner in owners:
            if owner not in index:
                index[owner] = dict(zip(slot.by, owner, strict=True))
                self.data.setdefault(slot.table, []).append(index[owner])
        return [index[owner] for owner in owners]

    def set_nodes(self, slot: Slot, values: Mapping[tuple[str, ...], object]) -> None:
        """Set one field of each of some owners."""
        for entry, value in zip(self.entries(slot, values), values.values(), strict=True):
            entry[slot.key] = value

    def put(self, key: str, column: Column) -> None:
        """Set one field of every edge."""
        self.edges = self.edges.with_column(key, column)

    def fill(self, key: str, value: Q) -> None:
        """Give a value to the edges that have none."""
        if key not in self.edges:
            self.put(key, constant(value, len(self.edges)))
        elif not isinstance(self.edges.columns[key], Scaled):
            self.put(key, self.edges.numbers(key, value))

    def add_edges(self, pairs: Sequence[tuple[str, ...]], score: Q) -> None:
        """Append edges that have only their score."""
        columns: dict[str, Names | Column] = {}
        for key in dict.fromkeys([*self.problem.ends, *self.edges.columns, self.score]):
            if key in self.problem.ends:
                added = map(itemgetter(self.problem.ends.index(key)), pairs)
                columns[key] = Names.of(chain(self.edges.names(key), added))
            else:
                columns[key] = [*self.edges.given(key), *[score if key == self.score else None] * len(pairs)]
        self.edges = EdgeTable(len(self.edges) + len(pairs), columns) if pairs else self.edges

    def refuse(self, edge: int, key: str, cause: str) -> InputError:
        """The error for one edge."""
        path: tuple[str | int, ...] = ("edges", edge, key) if key else ("edges", edge)
        return InputError(cause, path, place=self.locate(edge, key) if self.locate else "")

    def finish(self, snap: Any) -> Instance:
        """Bar and force the pairs, fill in the problem's defaults, and check all."""
        limit_edges(len(self.edges))
        fields = {name: slot for name, slot in slots(self.problem).items() if slot.table == "edges"}
        self._constrain("max_x" in fields)
        for name, slot in fields.items():
            if not slot.is_text and self.edges:
                self._complete(name, slot)
        for kind, names in self.listed.items():
            if f"{kind}s" in self.problem.fields:
                for name in names:
                    self.data.setdefault(f"{kind}s", {}).setdefault(name, {})
        if snap is not None and "x" in self.edges:
            return self._snapped(snap)
        for edge, value in enumerate(self.edges.numbers("x") if "x" in self.edges else ()):
            try:
                fields["x"].read(value)
            except InputError as error:
                raise self.refuse(edge, "x", error.cause) from None
        return checked_instance(Instance(Record.of(read_fields(self.data | {"edges": []}), self.edges)), snap)

    def _snapped(self, snap: Any) -> Instance:
        try:
            return checked_instance(self.data | {"edges": self.edges.dicts()}, snap)
        except InputError as error:
            match error.path:
                case ("edges", int(edge), str(key)):
                    raise self.refuse(edge, key, error.cause) from None
            raise

    def _constrain(self, bounded: bool) -> None:
        """A barred pair gets a `max_x` of 0 where the problem has that field, and is otherwise removed."""
        if "x" in self.edges:
            for edge in sorted(self.barred):
                if self.edges.given("x")[edge]:
                    raise self.refuse(edge, "x", "the pair is barred, but its x is not 0")
        if self.barred and not bounded:
            self._remove(self.barred)
            return
        for key in [key for key, column in self.edges.columns.items() if isinstance(column, list) and self.barred]:
            values = self.edges.given(key)
            self.put(key, [ZERO if v is None and edge in self.barred else v for edge, v in enumerate(values)])
        for key, edges, value in (
            ("max_x", self.forced, ONE),
            ("min_x", self.forced, ONE),
            ("max_x", self.barred, ZERO),
        ):
            if edges:
                values = list(self.edges.given(key))
                for edge in edges:
                    values[edge] = value
                self.put(key, values)

    def _remove(self, edges: set[int]) -> None:
        self.listed = {end: self.nodes(end) for end in self.problem.ends}
        kept = [edge not in edges for edge in range(len(self.edges))]
        columns: dict[str, Names | Column] = {
            key: Names.of(compress(column, kept))
            if isinstance(column, Names)
            else list(compress(self.edges.given(key), kept))
            for key, column in self.edges.columns.items()
        }
        self.edges = EdgeTable(sum(kept), columns if any(kept) else {})
        if "groups" in self.data:
            places = {old: new for new, old in enumerate(compress(range(len(kept)), kept))}
            self.data["groups"] = renumbered(self.data["groups"], places)
        if locate := self.locate:
            before = array("i", compress(range(len(kept)), kept))
            self.locate = lambda edge, key: locate(before[edge], key)

    def _complete(self, key: str, slot: Slot) -> None:
        """A table's blank cell may be a slip, so only JSON's absent field takes the default."""
        if key in self.edges and isinstance(self.edges.columns[key], Scaled):
            return
        if key in self.edges or slot.required:
            blank = next((edge for edge, value in enumerate(self.edges.given(key)) if value is None), None)
            if blank is not None and self.locate and key not in ("min_x", "max_x"):
                raise self._blank(blank, key)
            if blank is not None and (slot.required or key == "x"):
                raise self.refuse(blank, "", f"the field {key!r} is missing")
        if slot.default is not None:
            self.fill(key, slot.read(slot.default))
        if isinstance(column := self.edges.columns.get(key), list):
            self.put(key, packed(column))

    def _blank(self, edge: int, key: str) -> InputError:
        if key not in self.edges:
            return InputError(f"there is no column {key!r}; name one with --column {key}=HEADER, or --default {key}=N")
        option = "--missing SCORE" if key == self.score else f"--default {key}=N"
        cause = f"the cell is empty; fill it in, give {option}, or remove the row if there is no such edge"
        return self.refuse(edge, key, cause)


def limit_edges(count: int) -> None:
    """Refuse more edges than an instance may have."""
    if count > MAX_EDGES:
        raise InputError(f"has {count:,} edges; the limit is {MAX_EDGES:,}")


def _lenient(problem: Problem) -> Fields:
    """The problem's readers with no default, and with nothing required that an option could supply."""

    def loosened(key: str, given: Reader | Optional, kept: Sequence[str]) -> Reader | Optional:
        read = reader_of(given)
        if isinstance(read, Entries | Nodes):
            names = read.keys if isinstance(read, Entries) else ()
            read = replace(read, fields={name: loosened(name, each, names) for name, each in read.fields.items()})
        return read if key in kept else Optional(number if key == "x" else read)

    if not problem.ends:
        return problem.fields
    return {key: loosened(key, given, ["edges"]) for key, given in problem.fields.items()}
