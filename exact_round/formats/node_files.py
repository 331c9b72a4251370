"""Side files with a row for each node: a roster, which lists them all, and a file of capacities."""

from dataclasses import replace

from exact_round.errors import InputError, counted
from exact_round.formats.draft import Draft
from exact_round.formats.headers import Headers
from exact_round.formats.numbers import Numbers, mark_of
from exact_round.formats.side_files import KnownNodes, column_of, refuse_names
from exact_round.formats.slots import Slot, slot_for
from exact_round.formats.sorted_table import Cells, is_filler, skipped
from exact_round.formats.tables import node_values
from exact_round.formats.vocabulary import describes, is_caption, mentions
from exact_round.rational import Q

NodeFields = list[tuple[Slot, dict[tuple[str, ...], object]]]
"""Fields, each with the value that a file gives it at each node."""


def read_roster(draft: Draft, columns: list[Cells], known: KnownNodes, headers: Headers, file: str) -> NodeFields:
    """Add the roster's nodes to the draft, and return their fields. A node that is not on the roster is refused."""
    names = column_of(known, columns, headers) if len(columns) > 1 else columns[0]
    nodes = list(map(names.distinct(known.spelt).__getitem__, names.texts))
    if outside := known.names.difference(nodes):
        cause = f"the instance has {counted(len(outside), known.end)} that this roster has not"
        raise InputError(f"{cause}: {', '.join(map(repr, sorted(outside)[:10]))}")
    for row, node in enumerate(nodes):
        if node not in known.names and (headers.side(node) or describes(node, "address") or describes(node, "total")):
            raise InputError(f"{node!r} looks like a header or a total; remove its row", place=names.place(row))
    draft.listed[known.end] = [*draft.listed.get(known.end, ()), *nodes]
    draft.rostered.add(known.end)
    owners = [(node,) for node in nodes]
    rest = [replace(column, owners=owners) for column in columns if column is not names]
    for column in rest:
        if label := headers.label(column.header):
            draft.add_labels(label, (known.end,), column, file)
    fields = _fields(draft, rest, known.end, headers, file)
    for slot, values in fields:
        numbers = {node: value for (node,), value in values.items() if isinstance(value, int | Q) and value}
        whole = sum(numbers.values())
        for node, value in numbers.items():
            if node not in known.names and len(numbers) > 3 and 2 * value == whole:
                cause = f"the {slot.key} of {node!r} is the sum of the others'; remove its row"
                raise InputError(
                    f"{cause}, or if it is a name, put it in the table too", place=names.place(nodes.index(node))
                )
    return fields


def read_capacities(draft: Draft, columns: list[Cells], known: KnownNodes, headers: Headers, file: str) -> NodeFields:
    """The fields of some machines. With no header, a row is a machine and its capacity."""
    slot_for(draft.problem, "capacity", "--capacities")
    is_bare = len(columns) == 2 and not any(column.header for column in columns)
    names = columns[0] if is_bare else column_of(known, columns, headers)
    owners = [(node,) for node in map(names.distinct(known.find).__getitem__, names.texts)]
    rest = [replace(column, owners=owners) for column in columns if column is not names]
    fields = _fields(draft, [replace(rest[0], header="capacity")] if is_bare else rest, known.end, headers, file)
    if all(slot.key != "capacity" for slot, _ in fields):
        raise InputError(f"a row is a {known.end} and its capacity; name that column with --column capacity=HEADER")
    return fields


def _fields(draft: Draft, columns: list[Cells], end: str, headers: Headers, file: str) -> NodeFields:
    """A column that is no field of the nodes, and makes no groups, is skipped if it is free text."""
    own = {name: slot for name, slot in headers.slots.items() if slot.by == (end,)}
    fields: dict[str, Cells] = {}
    for column in columns:
        title = column.header
        if (name := headers.field(title) or headers.likely_field(title) or "") in own:
            if fields.setdefault(name, column) is not column:
                raise InputError(f"the columns {fields[name].header!r} and {title!r} both give {name!r}; --ignore one")
        elif is_caption(title) and not headers.label(title):
            refuse_names([column] if column.is_caption() else [], draft, set(draft.problem.ends) - {end})
        elif not (headers.label(title) if title else is_filler(column.texts)):
            _require_free_text(draft, column, list(own), end)
            draft.remarks.append(f"{file}: {skipped(column)}")
    mark = mark_of([Numbers(column, own[name].read) for name, column in fields.items()], headers.options.decimal)
    return [(own[name], node_values(column, own[name], mark)) for name, column in fields.items()]


def _require_free_text(draft: Draft, column: Cells, fields: list[str], end: str) -> None:
    title = column.header
    if column.has_numbers() and not mentions(title, "restriction"):
        if not fields or mentions(title, "identifier"):
            return
        if not title:
            raise InputError(f"a column of numbers needs a header, such as {fields[0]!r}")
        advice = f"read it with --column FIELD={title!r}, where FIELD is {' or '.join(fields)}, or --ignore it"
        raise InputError(f"the column {title!r} has numbers, but is no field of a {end}; {advice}")
    if column.may_restrict():
        advice = "give those with --conflicts, make it a group as with --at-least, or --ignore it"
        raise InputError(f"the column {title!r} may forbid pairs; {advice}")
    refuse_names([column], draft, set(draft.problem.ends) - {end})
