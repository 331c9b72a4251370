"""What the caller lays over a file.

A side file goes over an option, an option over the file, and the file over a default.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from exact_round.errors import counted
from exact_round.formats.editing.draft import Draft
from exact_round.formats.editing.field_options import set_defaults, set_fields
from exact_round.formats.editing.slots import slot_for
from exact_round.formats.layouts import side_files
from exact_round.formats.layouts.headers import Headers, Layout
from exact_round.formats.sources.detect import name_of, side_table
from exact_round.run.instance import naming


@dataclass(frozen=True)
class Changes:
    """`load` describes each entry. `encoding` is that of the side files."""

    fields: Mapping[str, Any] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    constraints: Sequence[Any] = ()
    capacities: Any = None
    encoding: str | None = None

    def __bool__(self) -> bool:
        return bool(self.fields or self.defaults or self.constraints) or self.capacities is not None

    def apply(self, draft: Draft, layout: Layout) -> None:
        """Change the draft."""
        for source in self.constraints:
            with naming(name := name_of(source)):
                grid, remarks = side_table(source, self.encoding)
                remarks += side_files.constrain(draft, grid, Headers(draft.problem, layout)) if grid else []
            draft.remarks += [f"{name}: {remark}" for remark in remarks]
        quotas = {} if self.capacities is None else self._quotas(draft, layout)
        machines = draft.data.get("machines", {})
        own = {name for name, entry in machines.items() if "minimum" in entry and "minimum" not in self.fields}
        set_fields(draft, self.fields)
        set_defaults(draft, self.defaults)
        if quotas:
            slot = slot_for(draft.problem, "capacity", "--capacities")
            for entry, quota in zip(draft.entries(slot, [(name,) for name in quotas]), quotas.values(), strict=True):
                entry["capacity"] = quota
        if "minimum" in {*self.fields, *self.defaults}:
            self._lower_minimums(draft, own, quotas)

    def _quotas(self, draft: Draft, layout: Layout) -> dict[str, int]:
        with naming(name := name_of(self.capacities)):
            grid, remarks = side_table(self.capacities, self.encoding)
            quotas, more = side_files.capacities(draft, grid, Headers(draft.problem, layout)) if grid else ({}, [])
        entries = draft.data.get(slot_for(draft.problem, "capacity", "--capacities").table, {})
        if replaced := sum(entries.get(node, {}).get("capacity", quota) != quota for node, quota in quotas.items()):
            more.append(f"it replaced {counted(replaced, 'value')} that the instance gave")
        draft.remarks += [f"{name}: {remark}" for remark in (*remarks, *more)]
        return quotas

    def _lower_minimums(self, draft: Draft, own: set[str], quotas: Mapping[str, int]) -> None:
        """A minimum for all yields to a machine's own smaller capacity. Beside a capacity for all it stands."""
        lowered = 0
        for name, entry in draft.data.get("machines", {}).items():
            personal = name in quotas or "capacity" not in self.fields or not entry["capacity"]
            if personal and name not in own and entry.get("capacity", entry["minimum"]) < entry["minimum"]:
                entry["minimum"] = entry["capacity"]
                lowered += 1
        if lowered:
            draft.remarks.append(f"the minimum was lowered to the smaller capacity of {counted(lowered, 'machine')}")
