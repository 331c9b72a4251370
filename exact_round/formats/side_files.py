"""Files that go with an instance: rosters, capacities, conflicts, and constraints as OpenReview's matcher takes them.

A rule that is put on the wrong node leaves the right one free, so whatever could be read in two ways is refused.
"""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import compress, product
from typing import Any
from unicodedata import normalize

from exact_round.errors import InputError, counted
from exact_round.formats.cells import CellGrid, Cells, node_name
from exact_round.formats.draft import Draft
from exact_round.formats.headers import CONFLICT, Headers, Slot
from exact_round.formats.numbers import decimal_mark, word
from exact_round.formats.sources.detect import grid_of, name_of, read_source
from exact_round.formats.sources.frames import Frame
from exact_round.formats.tables import node_values
from exact_round.formats.vocabulary import describes, flag, is_caption, is_numeric, means, mentions, words
from exact_round.model.spelling import finder, loosely
from exact_round.rational import ZERO, Q, excerpt
from exact_round.run.instance import naming

_BARRED, _FREE, _FORCED = -1, 0, 1


class _Known:
    """The instance's nodes on one side."""

    def __init__(self, draft: Draft, end: str) -> None:
        self.end, self.names, self._headers = end, set(draft.nodes(end)), draft.headers
        self._alike = {loosely(name): name for name in draft.nodes(end)}

    def spelt(self, cell: str) -> str:
        """The name in a cell, in the instance's own Unicode form."""
        near = cell if cell in self.names else self._alike.get(loosely(cell), cell)
        return node_name(near if normalize("NFC", near) == normalize("NFC", cell) else cell)

    def find(self, cell: str) -> str:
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
        others = columns[:2] + [each for each in columns[2:] if not _are_flags(each)]
        choices = named or [each for each in others if not _has_meaning(each.header, headers)]
        found = [each for each in choices if any(map(self.knows, set(each.texts)))] or named[:1]
        found = [each for each in found if headers.field(each.header)] or found
        if not found:
            raise InputError(f"no column has a {self.end} of the instance, such as {min(self.names, default='')!r}")
        if len({tuple(each.texts) for each in found}) > 1:
            raise InputError(f"it is not certain which column has the {self.end}s; head that one alone {self.end!r}")
        return found[0]


def _has_meaning(header: str, headers: Headers) -> bool:
    is_field = headers.likely_field(header) or headers.field(header) in headers.slots
    return bool(is_field or headers.side(header) or headers.makes_groups(header) or means(header, "constraint"))


def _are_flags(column: Cells) -> bool:
    return None not in map(flag, set(column.texts))


def skip_text(draft: Draft, title: str, columns: Iterable[Cells] = (), prefix: str = "") -> None:
    """Say that a title and some columns of free text were skipped. A title that names a pair may be a stray row."""
    if title:
        found = (finder(draft.nodes(end))(title) for end in draft.headers.ends)
        if all(any(not is_numeric(name) for name in names) for names in found):
            raise InputError(f"{title!r} stands above the header and names a pair; make it a row, or remove it")
        # A report for the public shows this, so it does not quote the title, which may have a true count.
        draft.remarks.append(f"{prefix}the table does not start the file; what is above it was skipped as a title")
    for column in columns:
        draft.remarks.append(f"{prefix}the column {column.header!r} holds only text and is no field, so it was skipped")


def refuse_names(columns: Sequence[Cells], draft: Draft, ends: Iterable[str]) -> None:
    """A skipped column that names nodes, such as a paper's authors, may be meant to bar them."""
    for known, column in product([_Known(draft, end) for end in ends if columns], columns):
        for text in filter(known.knows, dict.fromkeys(column.texts)):
            advice = "give those with --conflicts, or --ignore it"
            raise column.refusal(text, f"{text!r} is a {known.end}, so the column may forbid pairs; {advice}")


def _several(given: Any) -> Any:
    """One file or a list of them, as a list. A list of rows is one file."""
    is_several = isinstance(given, list | tuple) and not (given and isinstance(given[0], list | tuple))
    return given if is_several else [given]


def _is_same(first: Any, second: Any) -> bool:
    return first is second or (isinstance(first, str | os.PathLike) and name_of(first) == name_of(second))


def _lists_pairs(header: str, end: str, headers: Headers) -> bool:
    is_own = headers.makes_groups(header) or headers.field(header) in headers.slots.keys() - headers.ends
    return not is_own and (mentions(header, "restriction") or headers.side(header) not in (None, end))


class SideFiles:
    """Reads them into a draft. The nodes' `fields` wait until the options have set theirs."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.headers, self.options = draft, draft.headers, draft.headers.options
        self.fields: list[tuple[Slot, dict[tuple[str, ...], object]]] = []
        self._rules: dict[tuple[str, ...], int] = {}
        self._file = ""

    def read_rosters(self) -> None:
        self._read("machines", self.options.machines)
        self._read("jobs", self.options.jobs)

    def read_others(self) -> None:
        self._read("capacities", self.options.capacities)
        for option, sources in ("conflicts", self.options.conflicts), ("constraints", self.options.constraints):
            for source in _several(sources):
                self._read(option, source)

    def _read(self, option: str, source: Any) -> None:
        if source is None:
            return
        headers, self._file, is_pairs = self.headers, name_of(source), option in ("conflicts", "constraints")
        if len(headers.ends) != 2:
            raise InputError(f"--{option} needs a problem whose edges are pairs, not {headers.problem.name}")
        end = headers.ends[1] if option == "jobs" else headers.ends[0]
        sides = [_Known(self.draft, each) for each in (headers.ends if is_pairs else [end])]
        with naming(self._file):
            content, remarks = read_source(source, self.options.encoding)
            self.draft.remarks += [f"{self._file}: {remark}" for remark in remarks]
            grid = _headed(content, sides, headers)
            skip_text(self.draft, grid.title, prefix=f"{self._file}: ")
            headers.seen |= dict.fromkeys(grid.row(0))
            columns = [each for each in grid.body() if not headers.ignores(each.header)] or grid.body()
            if is_pairs:
                if len(grid) > 1:
                    self._pairs(columns, sides, bars_all=option == "conflicts")
                return
            if any(_is_same(file, source) for file in _several(self.options.conflicts)):
                # These columns are judged when it is read as conflicts.
                columns = [each for each in columns if not _lists_pairs(each.header, end, headers)]
            (self._capacities if option == "capacities" else self._roster)(columns, *sides)

    def _roster(self, columns: list[Cells], known: _Known) -> None:
        """A node that is not on the roster is refused."""
        names = known.column(columns) if len(columns) > 1 else columns[0]
        nodes = names.read(known.spelt)
        if outside := known.names.difference(nodes):
            cause = f"the instance has {counted(len(outside), known.end)} that this roster has not"
            raise InputError(f"{cause}: {', '.join(map(repr, sorted(outside)[:10]))}")
        new = [node for node in nodes if node not in known.names]
        for node in new:
            if self.headers.side(node) or describes(node, "address") or describes(node, "total"):
                raise names.refusal(node, f"{node!r} looks like a header or a total; remove its row")
        self.draft.listed[known.end] = [*self.draft.listed.get(known.end, ()), *nodes]
        self.draft.rostered.add(known.end)
        owners = [(node,) for node in nodes]
        rest = [replace(column, owners=owners) for column in columns if column is not names]
        for column in rest:
            if self.headers.makes_groups(column.header):
                self.draft.add_group_column(column, (known.end,), self._file)
        for slot, values in self._node_fields(rest, known.end).items():
            numbers = {node: value for (node,), value in values.items() if isinstance(value, int | Q) and value}
            whole = sum(numbers.values())
            for node in (node for node in new if len(numbers) > 3 and 2 * numbers.get(node, 0) == whole):
                advice = "remove its row, or if it is a name, put it in the table too"
                raise names.refusal(node, f"the {slot.key} of {node!r} is the sum of the others'; {advice}")

    def _capacities(self, columns: list[Cells], known: _Known) -> None:
        """With no header, a row is a machine and its capacity."""
        capacity = self.headers.slot_for("capacity", "--capacities")
        if len(columns) == 2 and not any(column.header for column in columns):
            names, columns = columns[0], [replace(columns[1], header="capacity")]
        else:
            names = known.column(columns)
        owners = [(node,) for node in names.read(known.find)]
        rest = [replace(column, owners=owners) for column in columns if column is not names]
        if capacity not in self._node_fields(rest, known.end):
            raise InputError(f"a row is a {known.end} and its capacity; name that column with --column capacity=HEADER")

    def _node_fields(self, columns: list[Cells], end: str) -> dict[Slot, dict[tuple[str, ...], object]]:
        """A column that is no field of the nodes, and makes no groups, is skipped if it is free text."""
        headers, fields = self.headers, dict[Slot, Cells]()
        own = {name: slot for name, slot in headers.slots.items() if slot.by == (end,)}
        for column in columns:
            title = column.header
            if slot := own.get(headers.field(title) or headers.likely_field(title) or ""):
                if (first := fields.setdefault(slot, column)) is not column:
                    raise InputError(f"the columns {first.header!r} and {title!r} both give {slot.key!r}; --ignore one")
            elif not (headers.makes_groups(title) or column.is_filler()):
                self._skip(column, end, " or ".join(own))
        mark = decimal_mark(fields.values(), self.options.decimal)
        found = {slot: node_values(column, slot, mark) for slot, column in fields.items()}
        self.fields += found.items()
        return found

    def _skip(self, column: Cells, end: str, fields: str) -> None:
        title = column.header
        has_numbers = column.has_numbers() and not (column.is_caption() or mentions(title, "restriction"))
        if has_numbers and fields and not mentions(title, "identifier"):
            advice = f"read it with --column FIELD={title!r}, where FIELD is {fields}, or --ignore it"
            cause = f"has numbers, but is no field of a {end}; {advice}" if title else f"needs a header: {fields}"
            raise InputError(f"the column {title!r} {cause}")
        if not has_numbers:
            if column.may_restrict() and not column.is_caption():
                advice = "give those with --conflicts, make it a group as with --at-least, or --ignore it"
                raise InputError(f"the column {title!r} may forbid pairs; {advice}")
            refuse_names([column], self.draft, set(self.headers.ends) - {end})
        if not is_caption(title):
            skip_text(self.draft, "", [column], f"{self._file}: ")

    def _pairs(self, columns: list[Cells], sides: list[_Known], bars_all: bool) -> None:
        (first, second), names = sides, [known.column(columns) for known in sides]
        if names[0] is names[1]:
            raise InputError(f"a row is a {second.end} and a {first.end}, but there are no two such columns")
        if first.names.isdisjoint(names[0].texts) and first.names.issuperset(names[1].texts):
            raise InputError(f"the {first.end}s stand under {names[1].header!r}; exchange the headers")
        rest = [column for column in columns if column not in names]
        for column in rest:
            _refuse_further_names(column, names, sides, self.headers)
            texts = {text.removesuffix(".0") for text in column.texts} - {""}
            allows = _are_flags(column) and (False in map(flag, texts) or {"-1", "1"} <= texts)
            if bars_all and allows and column is not columns[0]:
                cause = f"--conflicts bars every pair, but the column {column.header!r} seems to allow some"
                raise InputError(f"{cause}; give the file with --constraints, or --ignore or remove the column")
        rules = ([] if bars_all else _constraints(rest, self.headers)) or [_BARRED] * len(names[0].texts)
        if _FORCED in rules and "min_x" not in self.headers.slots:
            raise InputError(f"only matching can force a pair, not {self.headers.problem.name}")
        rows = [row for row, rule in enumerate(rules) if rule != _FREE]
        listed = (_listed(column, known, rows) for column, known in zip(names, sides, strict=True))
        for row, machines, jobs in zip(rows, *listed, strict=True):
            for pair in product(machines, jobs):
                if self._rules.setdefault(pair, rules[row]) != rules[row]:
                    raise InputError(f"({', '.join(pair)}) is both barred and forced", place=names[0].place(row))
        _apply(self._rules, self.draft)


def _headed(content: Any, sides: list[_Known], headers: Headers) -> CellGrid:
    """A side file's cells below any title, and under a blank header if it has none."""
    grid, is_bare = grid_of(content), not isinstance(content, str | CellGrid | Frame)

    def is_data(cell: str) -> bool:
        return is_numeric(cell) or any(known.knows(cell) for known in sides)

    if isinstance(content, Frame):
        grid = replace(grid, columns=grid.columns[1:]) if content.level_titles == [None] else grid
        is_bare = content.titles in ([None], list(range(len(content.titles))))
    elif not is_bare:
        head = [list(filter(None, cells)) for cells in grid.head()]
        starts = (len(cells) > 1 if len(grid.columns) > 1 else headers.side(cells[0]) for cells in head)
        top = next(compress(range(len(head)), starts), 0)
        data = (row for row in range(top) if is_data(head[row][0]) or all(map(is_data, head[row][0].split())))
        grid = grid.from_row(next(data, top))
    first = grid.row(0)
    names_sides = len(first) > 1 and set(map(headers.side, first)) >= {known.end for known in sides}
    if is_bare or (any(map(is_data, first)) and not names_sides):
        return (grid if is_bare else replace(grid, labelled=False)).under([""] * len(first))
    is_familiar = grid.labelled or any(
        headers.asks_for(cell)
        or _has_meaning(cell, headers)
        or mentions(cell, "identifier", "constraint", "restriction")
        for cell in first
    )
    is_near = any(get_close_matches(cell, known.names) for cell in first for known in sides if not is_familiar)
    if not is_familiar and (is_near or len(first) == 1 or len(grid) == 1 or re.search(r"\d", "".join(first))):
        titles = " and ".join(repr(known.end) for known in sides)
        raise InputError(f"this may be a header or a misspelt row; head the names {titles}", place=grid.place(0))
    return grid


def _refuse_further_names(column: Cells, names: list[Cells], sides: list[_Known], headers: Headers) -> None:
    """A further column that names other nodes than its row's own may list more pairs, which would be left free."""
    texts, title = set(column.texts) - {""}, column.header
    if column.is_filler() or (_are_flags(column) and not headers.side(title)):
        return
    # Where the names are numbers, so are scores and counts. Only a header can tell those apart.
    is_about_nodes = not title or (mentions(title, "machine", "job", "restriction") and not headers.likely_field(title))
    if all(map(is_numeric, texts)) and not is_about_nodes:
        return
    # Under a header like that of the names, or under none, a misspelt name must not pass for a remark.
    is_like = is_about_nodes or any(set(words(title)) & set(words(own.header)) for own in names)
    is_list = is_like and not (is_caption(title) or mentions(title, "kind"))
    others = {text for text in texts if (is_list and not is_numeric(text)) or any(side.knows(text) for side in sides)}
    for row, cell in enumerate(column.texts):
        if cell in others and all(loosely(cell) != loosely(own.texts[row]) for own in names):
            cause = f"{excerpt(cell)} may name a node beyond this row's pair; give each pair a row of its own"
            raise InputError(f"{cause}, or if the column bars nothing, --ignore it", place=column.place(row))


def _listed(column: Cells, known: _Known, rows: list[int]) -> list[list[str]]:
    """The nodes in each of these rows. Under a header such as "conflicts", a blank cell lists none."""
    is_list = mentions(column.header, "restriction")
    if is_list and not mentions(column.header, "declared conflict"):
        raise InputError(f"the names under {column.header!r} may be the allowed ones; if not, head it 'conflicts'")
    cells = (column.texts[row] for row in rows)
    return column.read(lambda cell: list(map(known.find, known.split(cell))) if cell or not is_list else [], cells)


def _constraints(columns: list[Cells], headers: Headers) -> list[int]:
    """What each row of a file of constraints does, if a column says."""
    columns = [each for each in columns if mentions(each.header, "restriction")] or [
        each for each in columns if not (headers.side(each.header) or mentions(each.header, "description"))
    ]
    columns = [each for each in columns if len(columns) == 1 or not each.is_filler()]
    advice = "To bar every pair, give the file with --conflicts"
    if len(columns) > 1:
        raise InputError(f"several columns may hold the constraint; head that one 'constraint'. {advice}")
    if not columns:
        return []
    title, texts = columns[0].header, columns[0].texts
    if headers.field(title) == CONFLICT:
        return [_BARRED if bars else _FREE for bars in columns[0].conflicts()]
    if mentions(title, "kind") and mentions(title, "declared conflict") and not any(map(is_numeric, texts)):
        return [_FREE if flag(text) is False else _BARRED for text in texts]
    rules = columns[0].read(_constraint)
    is_explicit = mentions(title, "restriction") and mentions(title, "constraint")
    # Only OpenReview's form has a 1 beside a -1. Elsewhere a 1 may as well mark a conflict.
    is_plain = (not title or means(title, "constraint")) and (_BARRED in rules or _FORCED not in rules)
    if not (is_explicit or is_plain or set(rules) == {_BARRED}):
        cause = f"the column {title!r} is unclear" if title else "a 1 may bar its pair or force it"
        raise InputError(f"{cause}; head the column 'conflict' if a 1 bars, or 'constraint' if it forces. {advice}")
    return rules


def _constraint(text: str) -> int:
    value = Q(_BARRED) if means(text, CONFLICT) else word(text, "," if "," in text else ".")
    if isinstance(value, str) or value not in (_BARRED, _FREE, _FORCED):
        cause = f"a constraint is -1 (barred), 0 or 1 (forced), not {excerpt(str(text))}"
        raise InputError(f"{cause}; if a yes bars the pair, head the column 'conflict'")
    return int(value.p)


def _apply(rules: dict[tuple[str, ...], int], draft: Draft) -> None:
    pairs = zip(*map(draft.edges.names, draft.headers.ends), strict=True)
    edges = {pair: edge for edge, pair in enumerate(pairs) if pair in rules}
    if absent := [pair for pair, rule in rules.items() if rule == _FORCED and pair not in edges]:
        edges |= {pair: edge for edge, pair in enumerate(absent, len(draft.edges))}
        draft.add_edges(absent, ZERO)
        some = counted(len(absent), "forced pair")
        draft.remarks.append(f"{some} had no score and got 0, such as ({', '.join(absent[0])})")
    caps = draft.edges.given("max_x") if _FORCED in rules.values() else ()
    for pair, edge in edges.items():
        if rules[pair] == _FORCED and (edge in draft.barred or caps[edge] == 0):
            raise InputError(f"({', '.join(pair)}) is forced here, but the instance bars it")
        (draft.forced if rules[pair] == _FORCED else draft.barred).add(edge)
