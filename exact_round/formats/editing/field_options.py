"""Options that set a field of the instance, or of all its nodes or edges."""

from collections.abc import Mapping
from typing import Any

from exact_round.errors import counted
from exact_round.formats.editing.draft import Draft
from exact_round.formats.editing.slots import Slot, slot_for
from exact_round.model.columns import constant
from exact_round.model.fields import within
from exact_round.rational import Q

_CEILINGS = {"capacity", "max_x", "limit", "fanout"}
"""A 0 in one of these shuts a node or a pair out, and no option lets it back in."""


def set_defaults(draft: Draft, values: Mapping[str, Any]) -> None:
    """Give each field its value where the file leaves it blank."""
    for name, given in values.items():
        option = f"--default {name}"
        slot = slot_for(draft.problem, name.replace("-", "_"), option)
        value = within(option, slot.read, given)
        if slot.table == "edges":
            draft.fill(slot.key, value)
        else:
            for entry in draft.entries(slot):
                entry.setdefault(slot.key, value)


def set_fields(draft: Draft, values: Mapping[str, Any]) -> None:
    """Give each field its value wherever it belongs, over what the file says, and say how much that was."""
    for name, given in values.items():
        option = f"--{name.replace('_', '-')}"
        slot = slot_for(draft.problem, name, option)
        value = within(option, slot.read, given)
        replaced, kept = (_set_edges if slot.table == "edges" else _set_entries)(draft, slot, value)
        if replaced and slot.table:
            advice = f"--default {name}=N fills only blanks"
            draft.remarks.append(f"{option} replaced {counted(replaced, 'value')} that the file gave; {advice}")
        if kept:
            draft.remarks.append(
                f"{option} left {counted(kept, 'value')} of 0 as the file gave, since it never raises a 0"
            )


def _stays(slot: Slot, old: Any, value: Any) -> bool:
    return slot.key in _CEILINGS and old is not None and not old and bool(value)


def _set_entries(draft: Draft, slot: Slot, value: Any) -> tuple[int, int]:
    replaced = kept = 0
    for entry in draft.entries(slot):
        if _stays(slot, old := entry.get(slot.key), value):
            kept += 1
        else:
            replaced += old is not None and old != value
            entry[slot.key] = value
    return replaced, kept


def _set_edges(draft: Draft, slot: Slot, value: Q) -> tuple[int, int]:
    """A cap on every pair yields to the least x that the file gives a pair."""
    floors = draft.edges.given("min_x") if slot.key == "max_x" and "min_x" in draft.edges else None
    if slot.key not in draft.edges and floors is None:
        draft.put(slot.key, constant(value, len(draft.edges)))
        return 0, 0
    values: list[Q | None] = []
    replaced = kept = 0
    for edge, old in enumerate(draft.edges.given(slot.key)):
        if _stays(slot, old, value):
            kept += 1
            values.append(old)
        else:
            values.append(max(value, floors[edge] or value) if floors else value)
            replaced += old is not None and old != values[-1]
    draft.put(slot.key, values)
    return replaced, kept
