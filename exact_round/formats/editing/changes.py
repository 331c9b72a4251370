"""Apply the side files and the options to a draft.

A side file overrides an option, an option overrides the instance's own file, and that overrides a default.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from exact_round.errors import InputError, counted
from exact_round.formats.editing.draft import Draft
from exact_round.formats.editing.field_options import set_defaults, set_fields
from exact_round.formats.editing.groups import GroupOptions
from exact_round.formats.layouts.headers import Headers
from exact_round.formats.layouts.sorted_table import SortedTable
from exact_round.formats.layouts.summaries import check_summaries
from exact_round.formats.layouts.to_draft import fill_missing
from exact_round.formats.side_files.node_files import NodeFields, read_capacities, read_roster, refuse_conflicts
from exact_round.formats.side_files.pair_files import read_pairs
from exact_round.formats.side_files.side_table import KnownNodes, SideTable
from exact_round.formats.sources.cell_grid import EmptyError
from exact_round.formats.sources.detect import name_of
from exact_round.run.instance import naming

_ROSTERS = ("machines", "jobs")


@dataclass(frozen=True)
class Changes:
    """The options of `load` that change an instance. `encoding` is that of the side files."""

    fields: Mapping[str, Any] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    files: Sequence[tuple[str, Any]] = ()
    """Each side file after the name of its option, with the rosters first."""
    encoding: str | None = None
    groups: GroupOptions = field(default_factory=GroupOptions)

    def __bool__(self) -> bool:
        return bool(self.fields or self.defaults or self.files or self.groups)

    def apply(self, draft: Draft, headers: Headers, table: SortedTable | None = None) -> None:
        """Change the draft, which came from `table` if that is given."""
        layout = headers.layout
        given = [each for file in self.files if file[0] in _ROSTERS for each in self._read(*file, draft, headers)]
        if table and layout.summaries:
            check_summaries(table, draft, headers)
        if layout.missing is not None:
            fill_missing(draft, headers)
        given += [each for file in self.files if file[0] not in _ROSTERS for each in self._read(*file, draft, headers)]
        headers.require([*layout.columns.values(), *layout.labels])
        draft.remarks += headers.needlessly_ignored()
        self.groups.apply(draft)

        machines = draft.data.get("machines", {})
        own = {name for name, entry in machines.items() if "minimum" in entry and "minimum" not in self.fields}
        set_fields(draft, self.fields)
        set_defaults(draft, self.defaults)
        for slot, values in given:
            draft.set_nodes(slot, values)
        if "minimum" in {*self.fields, *self.defaults}:
            listed = {(slot.key, name) for slot, values in given for (name,) in values}
            self._lower_minimums(draft, own | {name for key, name in listed if key == "minimum"}, listed)

    def _read(self, option: str, source: Any, draft: Draft, headers: Headers) -> NodeFields:
        """Read one side file. What it says of pairs is applied at once, and the nodes' fields are returned."""
        if len(ends := headers.ends) != 2:
            raise InputError(f"--{option} needs a problem whose edges are pairs, which {draft.problem.name} is not")
        name, is_pairs = name_of(source), option in ("conflicts", "constraints")
        given, remarks = NodeFields(), list[str]()
        sides = [KnownNodes(draft, end) for end in (ends if is_pairs else [ends[option == "jobs"]])]
        try:
            with naming(name):
                table = SideTable.open(source, sides, headers, self.encoding, remarks)
                if is_pairs:
                    remarks += read_pairs(draft, table, sides, headers, bar_all=option == "conflicts")
                else:
                    read = read_roster if option in _ROSTERS else read_capacities
                    is_checked = option in _ROSTERS or len(table.columns) > 2
                    if is_checked and not any(kind == "conflicts" and _same(file, source) for kind, file in self.files):
                        refuse_conflicts(table, headers)
                    before = set(draft.labels)
                    given = read(draft, table, sides[0], headers, remarks)
                    draft.label_files |= dict.fromkeys(draft.labels.keys() - before, name)
        except EmptyError as error:
            if option in _ROSTERS:
                raise
            remarks.append(f"{error.cause}, so it changes nothing")
        for slot, values in given:
            entries = draft.data.get(slot.table, {})
            if changed := sum(entries.get(node, {}).get(slot.key, new) != new for (node,), new in values.items()):
                remarks.append(f"it replaced {counted(changed, 'value')} that the instance gave")
        draft.remarks += [f"{name}: {remark}" for remark in remarks]
        return given

    def _lower_minimums(self, draft: Draft, own: set[str], listed: set[tuple[str, str]]) -> None:
        """A minimum for all yields to a machine's own smaller capacity. Beside a capacity for all it stands."""
        lowered = 0
        for name, entry in draft.data.get("machines", {}).items():
            personal = ("capacity", name) in listed or "capacity" not in self.fields or not entry["capacity"]
            if personal and name not in own and entry.get("capacity", entry["minimum"]) < entry["minimum"]:
                entry["minimum"] = entry["capacity"]
                lowered += 1
        if lowered:
            draft.remarks.append(f"the minimum was lowered to the smaller capacity of {counted(lowered, 'machine')}")


def _same(first: Any, second: Any) -> bool:
    return first is second or (isinstance(first, str | os.PathLike) and name_of(first) == name_of(second))
