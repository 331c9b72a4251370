"""Side files with a row for each node: a roster, which lists them all, and a file of capacities."""

import re
from dataclasses import replace

from exact_round.errors import InputError, counted
from exact_round.formats.cells import Cells
from exact_round.formats.draft import Draft
from exact_round.formats.headers import Slot
from exact_round.formats.numbers import decimal_mark
from exact_round.formats.side_files.names import KnownNodes, refuse_names, skip_columns
from exact_round.formats.tables import node_values
from exact_round.formats.vocabulary import describes, is_caption, mentions
from exact_round.rational import Q

NodeFields = dict[Slot, dict[tuple[str, ...], object]]
"""Each field that a file has, with its value at each node."""


class NodeFile:
    """One such file, about the nodes `known`. Its nodes and groups go into the draft, and its fields are returned."""

    def __init__(self, draft: Draft, known: KnownNodes, file: str) -> None:
        self.draft, self.known, self.file = draft, known, file
        self.headers = draft.headers

    def roster(self, columns: list[Cells]) -> NodeFields:
        """A node that is not on the roster is refused."""
        known = self.known
        names = known.column(columns) if len(columns) > 1 else columns[0]
        nodes = names.read(known.spelt)
        if outside := known.names.difference(nodes):
            cause = f"the instance has {counted(len(outside), known.end)} that this roster has not"
            raise InputError(f"{cause}: {', '.join(map(repr, sorted(outside)[:10]))}")
        new = [node for node in nodes if node not in known.names]
        for node in new:
            if self.headers.side(node) or describes(node, "address") or describes(node, "total"):
                raise names.refusal(node, f"{node!r} looks like a header or a total; remove its row")
        # A database's shell ends its output with a line such as "(2 rows)".
        if new and new[-1] == nodes[-1] and re.match(rf"\W*{len(nodes) - 1} [^\W\d]", new[-1]):
            raise names.refusal(new[-1], f"{new[-1]!r} seems to count the rows above it; remove its row")
        self.draft.listed[known.end] = [*self.draft.listed.get(known.end, ()), *nodes]
        self.draft.rostered.add(known.end)
        owners = [(node,) for node in nodes]
        rest = [replace(column, owners=owners) for column in columns if column is not names]
        for column in rest:
            if self.headers.makes_groups(column.header):
                self.draft.add_group_column(column, (known.end,), self.file)
        fields = self._fields(rest)
        for slot, values in fields.items():
            numbers = {node: value for (node,), value in values.items() if isinstance(value, int | Q) and value}
            whole = sum(numbers.values())
            for node in new:
                if len(numbers) > 3 and 2 * numbers.get(node, 0) == whole:
                    advice = "remove its row, or if it is a name, put it in the table too"
                    raise names.refusal(node, f"the {slot.key} of {node!r} is the sum of the others'; {advice}")
        return fields

    def capacities(self, columns: list[Cells]) -> NodeFields:
        """With no header, a row is a machine and its capacity."""
        known = self.known
        capacity = self.headers.slot_for("capacity", "--capacities")
        if len(columns) == 2 and not any(column.header for column in columns):
            names, columns = columns[0], [replace(columns[1], header="capacity")]
        else:
            names = known.column(columns)
        owners = [(node,) for node in names.read(known.find)]
        rest = [replace(column, owners=owners) for column in columns if column is not names]
        fields = self._fields(rest)
        if capacity not in fields:
            raise InputError(f"a row is a {known.end} and its capacity; name that column with --column capacity=HEADER")
        return fields

    def _fields(self, columns: list[Cells]) -> NodeFields:
        """A column that is no field of the nodes, and makes no groups, is skipped if it is free text."""
        headers = self.headers
        fields: dict[Slot, Cells] = {}
        own = {name: slot for name, slot in headers.slots.items() if slot.by == (self.known.end,)}
        for column in columns:
            title = column.header
            if slot := own.get(headers.field(title) or headers.likely_field(title) or ""):
                if (first := fields.setdefault(slot, column)) is not column:
                    raise InputError(f"the columns {first.header!r} and {title!r} both give {slot.key!r}; --ignore one")
            elif not (headers.makes_groups(title) or column.is_filler()):
                self._skip(column, " or ".join(own))
        mark = decimal_mark(fields.values(), headers.options.decimal)
        return {slot: node_values(column, slot, mark) for slot, column in fields.items()}

    def _skip(self, column: Cells, fields: str) -> None:
        """Refuse a column that may hold one of these `fields`, or forbid pairs."""
        title, end = column.header, self.known.end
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
            skip_columns(self.draft, [column], self.file)
