"""Options that set a field of the instance, or of all its nodes or edges."""

from collections.abc import Mapping
from typing import Any

from exact_round.errors import counted
from exact_round.formats.draft import Draft
from exact_round.formats.slots import slot_for
from exact_round.model.columns import constant
from exact_round.model.fields import within

_CEILINGS = {"capacity", "max_x", "limit", "fanout"}
"""A 0 in one of these fields excludes a node or a pair on purpose, so no option raises it."""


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
        value, on_edges = within(option, slot.read, given), slot.table == "edges"
        # A cap on every pair yields to the least x that the file gives a pair.
        floors = draft.edges.given("min_x") if slot.key == "max_x" and "min_x" in draft.edges else ()
        if on_edges and slot.key not in draft.edges and not floors:
            draft.put(slot.key, constant(value, len(draft.edges)))
            continue
        entries = [] if on_edges else draft.entries(slot)
        old = draft.edges.given(slot.key) if on_edges else [entry.get(slot.key) for entry in entries]
        new = [max(value, floor or value) for floor in floors] or [value] * len(old)
        kept = [place for place, each in enumerate(old) if each == 0] if slot.key in _CEILINGS and value else []
        for place in kept:
            new[place] = old[place]
        if on_edges:
            draft.put(slot.key, new)
        for entry, each in zip(entries, new, strict=False):
            entry[slot.key] = each
        if slot.table and (replaced := sum(a is not None and a != b for a, b in zip(old, new, strict=True))):
            advice = f"--default {name}=N fills only blanks"
            draft.remarks.append(f"{option} replaced {counted(replaced, 'value')} that the file gave; {advice}")
        if kept:
            draft.remarks.append(f"{option} left {counted(len(kept), 'value')} of 0 as it was; it never raises a 0")
