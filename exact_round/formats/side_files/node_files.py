"""Side files with a row for each node: a roster, and a file of capacities."""

from dataclasses import replace
from difflib import get_close_matches

from exact_round.errors import InputError, counted
from exact_round.formats.editing.draft import Draft
from exact_round.formats.editing.slots import Slot, slot_for
from exact_round.formats.layouts.headers import Headers, key
from exact_round.formats.layouts.sorted_table import Cells, is_numeric
from exact_round.formats.layouts.to_draft import node_values
from exact_round.formats.numbers.cell_values import Numbers, mark_of
from exact_round.formats.side_files.side_table import KnownNodes, SideTable, is_familiar
from exact_round.formats.vocabulary import describes, means, mentions

NodeFields = list[tuple[Slot, dict[tuple[str, ...], object]]]
"""Fields, each with the value that a file gives it at each node."""


def read_roster(draft: Draft, table: SideTable, known: KnownNodes, headers: Headers, remarks: list[str]) -> NodeFields:
    """Add the roster's nodes to the draft, and return their fields. A node that is not on the roster is refused."""
    names, first = _names(table, known, headers), table.columns[0]
    if table.headed:
        is_clear = any(is_familiar(column.header, headers) for column in table.columns)
    else:
        is_clear = len(table.columns) == 1 and (table.is_list or known.knows(first.texts[0]))
    if not is_clear:
        cause = f"this roster needs a header that names its columns, such as {known.end!r} for the names"
        raise InputError(cause, place=table.place(-table.headed))
    nodes = [node for (node,) in names.owners]
    if outside := known.names.difference(nodes):
        cause = f"the instance has {counted(len(outside), known.end)} that this roster has not"
        raise InputError(f"{cause}: {', '.join(map(repr, sorted(outside)[:10]))}")
    for row, node in enumerate(nodes):
        if node not in known.names and (headers.side(node) or describes(node, "address") or describes(node, "total")):
            raise InputError(f"{node!r} looks like a header or a total; remove its row", place=table.place(row))
    draft.listed[known.end] = [*draft.listed.get(known.end, ()), *nodes]
    draft.rostered.add(known.end)
    fields: dict[str, Cells] = {}
    for column in (
        each for each in table.columns if each.texts is not names.texts and not headers.ignores(each.header)
    ):
        title, name = column.header, headers.field(column.header) or headers.likely_field(column.header) or ""
        if label := headers.label(title):
            draft.add_labels(label, (known.end,), dict(zip(names.owners, column.texts, strict=True)))
        if name not in headers.slots or headers.slots[name].by != (known.end,):
            remarks += [] if label else _skipped(column, name, known, headers)
        elif fields.setdefault(name, column) is not column:
            raise InputError(f"the columns {fields[name].header!r} and {title!r} both give {name!r}; --ignore one")
        elif not headers.field(title):
            remarks.append(f"the column {title!r} was read as each {name}")
    return [_field(column, names, headers.slots[name], table, headers) for name, column in fields.items()]


def _skipped(column: Cells, name: str, known: KnownNodes, headers: Headers) -> list[str]:
    """Numbers may be meant as a field, so they get a remark; and under a misspelt field they are refused."""
    title, texts = column.header, set(column.texts) - {""}
    has_numbers = bool(title and texts) and all(map(is_numeric, texts)) and not mentions(title, "identifier")
    own = [field for field, slot in headers.slots.items() if slot.by == (known.end,)]
    if has_numbers and (near := get_close_matches(key(title), own, cutoff=0.75)):
        raise InputError(
            f"the column {title!r} may be {near[0]!r}; read it with --column {near[0]}={title!r}, or --ignore it"
        )
    # A column of conflicts is here only if the file was also given as such.
    is_doubtful = has_numbers or name or mentions(title, "capacity", "minimum", "requirement")
    if not is_doubtful or mentions(title, "restriction"):
        return []
    return [f"the column {title!r} is no field of a {known.end}, so it was skipped; --column reads it as one"]


def read_capacities(
    draft: Draft, table: SideTable, known: KnownNodes, headers: Headers, remarks: list[str]
) -> NodeFields:
    """Each listed machine's capacity. A row that names no machine has no effect."""
    names = _names(table, known, headers)
    rest = [column for column in table.columns if column.texts is not names.texts]
    if len(rest) > 1:
        rest = [column for column in rest if not headers.ignores(column.header)]
        exact = [column for column in rest if headers.field(column.header) == "capacity"]
        rest = exact or [column for column in rest if mentions(column.header, "capacity")] or rest
    if len(rest) != 1:
        raise InputError(f"a row is a {known.end} and its capacity; name that column with --column capacity=HEADER")
    title = rest[0].header
    if mentions(title, "minimum"):
        raise InputError(f"the column {title!r} reads like a minimum, not a capacity; give it with --machines")
    if title and not (headers.field(title) == "capacity" or mentions(title, "capacity") or means(title, "constraint")):
        remarks.append(f"the column {title!r} was read as each capacity")
    slot, given = _field(rest[0], names, slot_for(draft.problem, "capacity", "--capacities"), table, headers)
    if strangers := [node for (node,) in names.owners if node not in known.names]:
        what = f"a {known.end} that the instance does not have, such as {strangers[0]!r}"
        if known.rostered or len(strangers) == len(names.owners):
            raise InputError(f"{'a' if known.rostered else 'every'} row names {what}")
        remarks.append(f"{counted(len(strangers), 'row')} had no effect, naming {what}")
    return [(slot, {owner: value for owner, value in given.items() if owner[0] in known.names})]


def refuse_conflicts(table: SideTable, headers: Headers) -> None:
    """A further column that may forbid pairs is never skipped."""
    for title in (column.header for column in table.columns if mentions(column.header, "restriction")):
        if not (headers.ignores(title) or headers.label(title) or headers.field(title) in headers.slots):
            raise InputError(f"the column {title!r} may forbid pairs; give the file to --conflicts too, or --ignore it")


def _names(table: SideTable, known: KnownNodes, headers: Headers) -> Cells:
    """The column of names, with each row's node as its owner."""
    columns = table.candidates(known, headers) if table.headed else table.columns[:1]
    counts = list(map(known.count, columns))
    if len(table.columns) == 2 and counts and counts[0]:
        columns, counts = columns[:1], counts[:1]
    best = [column for column, count in zip(columns, counts, strict=True) if count == max(counts)]
    if len({tuple(column.texts) for column in best}) != 1:
        raise InputError(f"it is not clear which column has the instance's {known.end}s; head it {known.end!r}")
    found = best[0].distinct(known.find)
    return replace(best[0], owners=[(found[text],) for text in best[0].texts])


def _field(
    column: Cells, names: Cells, slot: Slot, table: SideTable, headers: Headers
) -> tuple[Slot, dict[tuple[str, ...], object]]:
    column = replace(column, owners=names.owners)
    mark = mark_of([Numbers(column, slot.read)], table.grid.delimiter, headers.layout.decimal)
    return slot, node_values(column, slot, mark)
