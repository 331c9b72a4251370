"""Side files with a row for each node: a roster, which lists them all, and a file of capacities."""

from dataclasses import replace

from exact_round.errors import InputError, counted
from exact_round.formats.editing.draft import Draft
from exact_round.formats.editing.slots import Slot, slot_for
from exact_round.formats.layouts.headers import Headers
from exact_round.formats.layouts.sorted_table import Cells, is_filler, is_numeric
from exact_round.formats.layouts.to_draft import node_values
from exact_round.formats.numbers.cell_values import Numbers, mark_of
from exact_round.formats.side_files.side_table import KnownNodes, column_of
from exact_round.formats.vocabulary import describes, mentions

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
    return _fields(rest, known.end, headers)


def read_capacities(draft: Draft, columns: list[Cells], known: KnownNodes, headers: Headers) -> NodeFields:
    """The fields of some machines. With no header, a row is a machine and its capacity."""
    slot_for(draft.problem, "capacity", "--capacities")
    is_bare = len(columns) == 2 and not any(column.header for column in columns)
    names = columns[0] if is_bare else column_of(known, columns, headers)
    owners = [(node,) for node in map(names.distinct(known.find).__getitem__, names.texts)]
    rest = [replace(column, owners=owners) for column in columns if column is not names]
    fields = _fields([replace(rest[0], header="capacity")] if is_bare else rest, known.end, headers)
    if all(slot.key != "capacity" for slot, _ in fields):
        raise InputError(f"a row is a {known.end} and its capacity; name that column with --column capacity=HEADER")
    return fields


def _fields(columns: list[Cells], end: str, headers: Headers) -> NodeFields:
    """A column that is no field of the nodes is skipped, unless it has numbers that may be meant as one."""
    own = {name: slot for name, slot in headers.slots.items() if slot.by == (end,)}
    fields: dict[str, Cells] = {}
    for column in columns:
        title = column.header
        if (name := headers.field(title) or headers.likely_field(title) or "") in own:
            if fields.setdefault(name, column) is not column:
                raise InputError(f"the columns {fields[name].header!r} and {title!r} both give {name!r}; --ignore one")
        elif own and any(map(is_numeric, column.texts)) and not _is_spoken_for(column, headers):
            if not title:
                raise InputError(f"a column of numbers needs a header, such as {next(iter(own))!r}")
            advice = f"read it with --column FIELD={title!r}, where FIELD is {' or '.join(own)}, or --ignore it"
            raise InputError(f"the column {title!r} has numbers, but is no field of a {end}; {advice}")
    mark = mark_of([Numbers(column, own[name].read) for name, column in fields.items()], headers.options.decimal)
    return [(own[name], node_values(column, own[name], mark)) for name, column in fields.items()]


def _is_spoken_for(column: Cells, headers: Headers) -> bool:
    """Whether a column makes groups, names or numbers the rows, or was given as conflicts too."""
    if not column.header:
        return is_filler(column.texts)
    return bool(headers.label(column.header)) or mentions(column.header, "identifier", "restriction")
