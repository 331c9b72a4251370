"""Where a column or an option goes in an instance, worked out from the problem's own fields."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from exact_round.errors import InputError
from exact_round.model import fields
from exact_round.model.fields import Data, Entries, Nodes, Optional, Reader, within
from exact_round.model.problem import Problem


@dataclass(frozen=True)
class Slot:
    """The field `key` of the entries of `table`. An edge belongs to the entry with its values of `by`.

    With no `table` it is a field of the instance itself.
    """

    key: str
    read: Reader
    table: str = ""
    by: tuple[str, ...] = ()
    required: bool = False

    @property
    def is_text(self) -> bool:
        """Whether it holds a name."""
        return self.read is fields.name


def slots(problem: Problem) -> dict[str, Slot]:
    """Each field by its own name; or, where that is taken, after its owner's, as in `job_profit`."""
    own: dict[str, Slot] = {}
    others: list[Slot] = []
    for table, given in problem.fields.items():
        reader = given.read if isinstance(given, Optional) else given
        if not isinstance(reader, Entries | Nodes):
            own[table] = Slot(table, reader)
            continue
        by = tuple(reader.keys) if isinstance(reader, Entries) else (table.removesuffix("s"),)
        for key, field in reader.fields.items():
            slot = Slot(
                key, field.read if isinstance(field, Optional) else field, table, by, not isinstance(field, Optional)
            )
            if table == "edges":
                own[key] = slot
            elif key not in by:
                others.append(slot)
    for slot in others:
        own[f"{slot.table.removesuffix('s')}_{slot.key}" if slot.key in own else slot.key] = slot
    return own


def entry(data: Data, slot: Slot, edge: Data, index: dict[tuple[str, ...], Data]) -> Data:
    """The record that holds `slot` for an edge, made if need be. `index` remembers those in lists."""
    if slot.table == "edges":
        return edge
    if len(slot.by) == 1:
        record: Data = data.setdefault(slot.table, {}).setdefault(edge[slot.by[0]], {})
        return record
    if (key := (slot.table, *(edge[end] for end in slot.by))) not in index:
        index[key] = {end: edge[end] for end in slot.by}
        data.setdefault(slot.table, []).append(index[key])
    return index[key]


def set_fields(data: Data, problem: Problem, values: Mapping[str, Any]) -> None:
    """Give each field its value wherever it belongs, over what the file says."""
    known = {name: slot for name, slot in slots(problem).items() if problem.ends and not slot.is_text}
    for name, given in values.items():
        option = f"--{name.replace('_', '-')}"
        if name not in known:
            raise InputError(f"{problem.name} has no field that {option} could set")
        slot = known[name]
        value = within(option, slot.read, given)
        if not slot.table:
            data[slot.key] = value
            continue
        if len(slot.by) == 1:
            listed, index = data.get(slot.table, {}).values(), {}
        else:
            listed = data.get(slot.table, [])
            index = {(slot.table, *(record[end] for end in slot.by)): record for record in listed}
        for record in listed:
            record[slot.key] = value
        for edge in data["edges"]:
            entry(data, slot, edge, index)[slot.key] = value
