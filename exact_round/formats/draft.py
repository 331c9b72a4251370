"""An instance that has been read but not yet checked, so that options and side files can still change it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from operator import itemgetter
from typing import NamedTuple
from unicodedata import normalize

from exact_round.errors import InputError
from exact_round.formats.cells import Cells, limit_edges
from exact_round.formats.headers import Headers, Slot, key
from exact_round.model.columns import Column, EdgeTable, Names, constant, packed
from exact_round.model.fields import Data, Entries, Fields, Nodes, Optional, Reader, number, reader_of
from exact_round.model.groups import renumbered
from exact_round.model.problem import Problem
from exact_round.model.record import Record
from exact_round.options.reading import ReadOptions
from exact_round.problems import PROBLEMS
from exact_round.rational import ONE, ZERO, Q
from exact_round.run.instance import Instance, checked_instance, noted, read_fields
from exact_round.vectors import Scaled


class GroupColumn(NamedTuple):
    """A column that makes groups: the ends that its rows are about, each row's text, and its side file if any."""

    by: tuple[str, ...]
    texts: dict[tuple[str, ...], str]
    file: str


@dataclass
class Draft:
    """`data` has all but the edges. What the file left blank is still blank."""

    headers: Headers
    data: Data
    edges: EdgeTable
    locate: Callable[[int, str], str] | None = None
    """For a table, the place of one field of an edge."""
    score: str = "cost"
    """The field that words and missing bids stand for."""
    listed: dict[str, Sequence[str]] = field(default_factory=dict)
    """Nodes that exist even with no edge."""
    barred: set[int] = field(default_factory=set)
    forced: set[int] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    rostered: set[str] = field(default_factory=set)
    """The ends that have a roster."""
    group_columns: dict[str, GroupColumn] = field(default_factory=dict)
    groups_found: list[str] = field(default_factory=list)
    """For each of those, its groups in words."""

    @classmethod
    def of(cls, found: object, options: ReadOptions) -> "Draft":
        """From JSON's data or a checked record. No default is filled in, and any field but a name may be missing."""

        def loosened(name: str, given: Reader | Optional, required: Sequence[str]) -> Reader | Optional:
            read = reader_of(given)
            if isinstance(read, Entries | Nodes):
                ends = read.keys if isinstance(read, Entries) else ()
                read = replace(read, fields={each: loosened(each, own, ends) for each, own in read.fields.items()})
            if name == "x" and options.snap is not None:
                read = number
            return read if name in required else Optional(read)

        def readers(problem: Problem) -> Fields:
            loose = {name: loosened(name, given, ["edges"]) for name, given in problem.fields.items()}
            return loose if problem.ends else problem.fields

        record = found if isinstance(found, Record) else Record.of(read_fields(found, readers))
        return cls(Headers(PROBLEMS[record.problem], options), record.without_edges(), record.edges)

    def nodes(self, end: str) -> list[str]:
        names = [*self.edges.names(end).names, *self.data.get(f"{end}s", ()), *self.listed.get(end, ())]
        return list(dict.fromkeys(names))

    def remark(self, text: str, file: str = "") -> None:
        """Keep a warning about the instance, or about one of its side files."""
        self.remarks.append(f"{file}: {text}" if file else text)

    def add_group_column(self, cells: Cells, by: tuple[str, ...], file: str = "") -> None:
        """A second column with its header is refused, since a rule could then mean either side."""
        if (header := self.headers.grouping[key(cells.header)]) in self.group_columns:
            raise InputError(f"two columns, here or in an earlier file, have the header {header!r}; rename one")
        texts = cells.by_owner(normalize("NFC", text) for text in cells.texts)
        self.group_columns[header] = GroupColumn(by, texts, file)

    def entries(self, slot: Slot, owners: Iterable[tuple[str, ...]] | None = None) -> list[Data]:
        """The record that holds `slot` for each of these owners, or for every one; made if need be."""
        if not slot.table:
            return [self.data]
        if len(slot.by) == 1:
            names = self.nodes(slot.by[0]) if owners is None else [name for (name,) in owners]
            return [self.data.setdefault(slot.table, {}).setdefault(name, {}) for name in names]
        index = {tuple(entry[end] for end in slot.by): entry for entry in self.data.get(slot.table, ())}
        owners = dict.fromkeys([*index, *self.edges.keys(*slot.by)] if owners is None else owners)
        found = [index.setdefault(owner, dict(zip(slot.by, owner, strict=True))) for owner in owners]
        self.data[slot.table] = list(index.values())
        return found

    def set_nodes(self, slot: Slot, values: Mapping[tuple[str, ...], object]) -> None:
        for entry, value in zip(self.entries(slot, values), values.values(), strict=True):
            entry[slot.key] = value

    def put(self, name: str, column: Column) -> None:
        self.edges = self.edges.with_column(name, column)

    def put_at(self, name: str, edges: set[int], value: Q) -> None:
        if edges:
            values = list(self.edges.given(name))
            for edge in edges:
                values[edge] = value
            self.put(name, values)

    def fill(self, name: str, value: Q) -> None:
        """Give a value to the edges that have none."""
        if name not in self.edges:
            self.put(name, constant(value, len(self.edges)))
        elif not isinstance(self.edges.columns[name], Scaled):
            self.put(name, self.edges.numbers(name, value))

    def add_edges(self, pairs: Sequence[tuple[str, ...]], score: Q) -> None:
        """Append edges that have only their score."""
        if not pairs:
            return
        ends = self.headers.ends
        columns: dict[str, Names | Column] = {}
        for name in dict.fromkeys([*ends, *self.edges.columns, self.score]):
            if name in ends:
                columns[name] = Names.of(chain(self.edges.names(name), map(itemgetter(ends.index(name)), pairs)))
            else:
                columns[name] = [*self.edges.given(name), *[score if name == self.score else None] * len(pairs)]
        self.edges = EdgeTable(len(self.edges) + len(pairs), columns)

    def finish(self) -> Instance:
        """Bar and force the pairs, fill in the problem's defaults, and check all."""
        limit_edges(len(self.edges))
        kept: Sequence[int] = range(len(self.edges))
        try:
            for edge in sorted(self.barred) if "x" in self.edges else ():
                if self.edges.given("x")[edge]:
                    raise InputError("the pair is barred, but its x is not 0", ("edges", edge, "x"))
            if "max_x" in self.headers.slots:
                self._bound()
            elif self.barred:
                kept = [edge for edge in kept if edge not in self.barred]
                self._keep(kept)
            for name in self.headers.edge_fields if self.edges else ():
                self._complete(name)
            return noted(self._checked(), self.remarks)
        except InputError as error:
            # The error names the edge as the file numbers it, with the barred ones.
            match error.path:
                case ("edges", int(edge), str(name)):
                    error.path = "edges", kept[edge], name
                    error.place = self.locate(kept[edge], name) if self.locate else ""
            raise

    def _bound(self) -> None:
        """A forced pair's chance is 1. A barred pair's is 0, and so are its blank cells."""
        for name, column in self.edges.columns.items():
            if isinstance(column, list):
                self.put_at(name, {edge for edge in self.barred if column[edge] is None}, ZERO)
        self.put_at("max_x", self.forced, ONE)
        self.put_at("min_x", self.forced, ONE)
        self.put_at("max_x", self.barred, ZERO)

    def _keep(self, edges: Sequence[int]) -> None:
        """Remove the other edges, but not their nodes."""
        self.listed = {end: self.nodes(end) for end in self.headers.ends}
        columns: dict[str, Names | Column] = {}
        for name, column in self.edges.columns.items() if edges else ():
            if isinstance(column, Names):
                columns[name] = Names.of(map(column.at, edges))
            else:
                columns[name] = list(map(self.edges.given(name).__getitem__, edges))
        self.edges = EdgeTable(len(edges), columns)
        if "groups" in self.data:
            self.data["groups"] = renumbered(self.data["groups"], {old: new for new, old in enumerate(edges)})

    def _complete(self, name: str) -> None:
        """A table's blank cell may be a slip, so only JSON's absent field takes the default."""
        slot = self.headers.slots[name]
        is_table = self.locate is not None
        if isinstance(self.edges.columns.get(name), Scaled):
            return
        option = f"--default {name}=N"
        if slot.required and name not in self.edges and is_table:
            raise InputError(f"there is no column {name!r}; name one with --column {name}=HEADER, or {option}")
        is_all_or_none = name not in ("min_x", "max_x") if is_table else name == "x"
        if slot.required or (is_all_or_none and name in self.edges):
            for edge, value in enumerate(self.edges.given(name)):
                if value is None:
                    option = "--missing SCORE" if name == self.score and is_table else option
                    cause = f"the value is missing; fill it in, give {option}, or remove the edge"
                    raise InputError(cause, ("edges", edge, name))
        if slot.default is not None:
            self.fill(name, slot.read(slot.default))
        if isinstance(column := self.edges.columns.get(name), list):
            self.put(name, packed(column))

    def _checked(self) -> Instance:
        for end, names in self.listed.items():
            for name in names if f"{end}s" in self.headers.problem.fields else ():
                self.data.setdefault(f"{end}s", {}).setdefault(name, {})
        snap = self.headers.options.snap
        if snap is not None and "x" in self.edges:
            return checked_instance(self.data | {"edges": self.edges.dicts()}, snap)
        return checked_instance(Instance(Record.of(read_fields(self.data | {"edges": []}), self.edges)), snap)
