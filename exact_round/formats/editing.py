"""Apply the side files and the options to a draft.

A side file overrides an option, an option overrides the instance's own file, and that overrides a default.
"""

import os
from typing import Any

from exact_round.errors import InputError, counted
from exact_round.formats.decimal_marks import decimal_mark
from exact_round.formats.draft import Draft
from exact_round.formats.field_options import set_defaults, set_fields
from exact_round.formats.groups import add_groups
from exact_round.formats.headers import Headers
from exact_round.formats.labels import check_labels
from exact_round.formats.node_files import NodeFields, read_capacities, read_roster
from exact_round.formats.numbers import Numbers
from exact_round.formats.pair_files import read_pairs
from exact_round.formats.side_files import KnownNodes, read_columns, refuse_names, refuse_pair
from exact_round.formats.sorted_table import SortedTable
from exact_round.formats.sources.detect import name_of
from exact_round.formats.tables import fill_missing
from exact_round.formats.vocabulary import is_caption, mentions
from exact_round.model.fields import number
from exact_round.run.instance import naming


def apply_options(draft: Draft, headers: Headers, table: SortedTable | None = None) -> None:
    """Change the draft. The labels of `table` are checked once the rosters are known."""
    options, given = headers.options, NodeFields()
    for option, source in ("machines", options.machines), ("jobs", options.jobs):
        given += _read(option, source, draft, headers)
    if table:
        _check_table(table, draft, headers)
    if options.missing is not None:
        fill_missing(draft, headers)
    given += _read("capacities", options.capacities, draft, headers)
    for option, sources in ("conflicts", options.conflicts), ("constraints", options.constraints):
        for source in _several(sources):
            _read(option, source, draft, headers)
    headers.require([*(options.columns or {}).values(), *headers.labels, *headers.ignored])
    add_groups(draft, headers)

    fields, defaults, machines = options.fields or {}, options.default or {}, draft.data.get("machines", {})
    listed = {(slot.key, name) for slot, values in given for (name,) in values}
    listed |= {("minimum", name) for name, entry in machines.items() if "minimum" in entry and "minimum" not in fields}
    set_fields(draft, fields)
    set_defaults(draft, defaults)
    for slot, values in given:
        draft.set_nodes(slot, values)
    if "minimum" in {*fields, *defaults}:
        _lower_minimums(draft, listed, is_capacity_for_all="capacity" in fields)


def _check_table(table: SortedTable, draft: Draft, headers: Headers) -> None:
    """Refuse what is in doubt, now that every node is known."""
    if headers.options.multiple is not None and "x" in table.cells and not headers.options.decimal:
        # Among counts, 1.234 may be over a thousand in any file.
        decimal_mark(Numbers(table.cells["x"], number).witnesses(), points_may_group=True)
    check_labels(table, draft, headers)
    refuse_pair(table.title, draft)
    remarks = [each for each in table.unread if not (is_caption(each.header) or headers.side(each.header))]
    refuse_names(remarks, draft, headers.ends if len(table.found_in) > 1 else ())


def _several(given: Any) -> Any:
    """One file or a list of them, as a list. A list of rows is one file."""
    return given if isinstance(given, list | tuple) and not (given and isinstance(given[0], list | tuple)) else [given]


def _read(option: str, source: Any, draft: Draft, headers: Headers) -> NodeFields:
    """Read one side file. What it says of pairs is applied at once, and the nodes' fields are returned."""
    if source is None:
        return []
    if len(ends := headers.ends) != 2:
        raise InputError(f"--{option} needs a problem whose edges are pairs, which {draft.problem.name} is not")
    is_pairs = option in ("conflicts", "constraints")
    sides = [KnownNodes(draft, end) for end in (ends if is_pairs else [ends[1] if option == "jobs" else ends[0]])]
    with naming(name := name_of(source)):
        columns, remarks = read_columns(source, draft, sides, headers)
        draft.remarks += [f"{name}: {remark}" for remark in remarks]
        if is_pairs:
            if columns[0].texts:
                read_pairs(draft, columns, sides, headers, bar_all=option == "conflicts")
            return []
        if any(_same(file, source) for file in _several(headers.options.conflicts)):
            # These columns are judged when it is read as conflicts.
            columns = [each for each in columns if not _lists_pairs(each.header, sides[0].end, headers)]
        return (read_capacities if option == "capacities" else read_roster)(draft, columns, sides[0], headers, name)


def _lists_pairs(header: str, end: str, headers: Headers) -> bool:
    if headers.label(header) or headers.field(header) in headers.slots.keys() - headers.ends:
        return False
    return mentions(header, "restriction") or headers.side(header) not in (None, end)


def _lower_minimums(draft: Draft, listed: set[tuple[str, str]], is_capacity_for_all: bool) -> None:
    """Lower an option's minimum to a machine's smaller capacity, unless that capacity is also an option's for all."""
    lowered = 0
    for name, entry in draft.data.get("machines", {}).items():
        is_own = ("capacity", name) in listed or not is_capacity_for_all or not entry["capacity"]
        if is_own and ("minimum", name) not in listed and entry.get("capacity", entry["minimum"]) < entry["minimum"]:
            entry["minimum"] = entry["capacity"]
            lowered += 1
    if lowered:
        draft.remarks.append(f"the minimum was lowered to the smaller capacity of {counted(lowered, 'machine')}")


def _same(first: Any, second: Any) -> bool:
    return first is second or (isinstance(first, str | os.PathLike) and name_of(first) == name_of(second))
