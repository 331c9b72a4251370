"""Apply the side files and the options to a draft.

A side file overrides an option, an option overrides the instance's own file, and that overrides a default.
"""

from exact_round.errors import InputError, counted
from exact_round.formats.cells import limit_edges
from exact_round.formats.draft import Draft
from exact_round.formats.groups import add_groups
from exact_round.formats.labels import check_labels, warn_of_alike
from exact_round.formats.side_files.names import refuse_names, skip_columns, skip_title
from exact_round.formats.side_files.reading import SideFiles
from exact_round.formats.tables import SortedTable, given_score
from exact_round.formats.vocabulary import is_caption
from exact_round.model.columns import constant
from exact_round.model.fields import within

_CEILINGS = {"capacity", "max_x", "limit", "fanout"}
"""A 0 in one of these fields excludes a node or a pair on purpose, so no option raises it."""


def apply_options(draft: Draft, table: SortedTable | None = None, checks_labels: bool = True) -> None:
    """Change the draft. What is in doubt in its `table` is refused once the rosters have given every node."""
    headers, options = draft.headers, draft.headers.options
    files = SideFiles(draft)
    files.read_rosters()
    if table:
        skip_title(draft, table.title)
        skip_columns(draft, table.unread)
        warn_of_alike(table, draft, checks_labels)
    if table and checks_labels:
        check_labels(table, draft)
        notes = [each for each in table.unread if not (is_caption(each.header) or headers.side(each.header))]
        refuse_names(notes, draft, headers.ends if len(table.found_in) > 1 else ())
    if options.missing is not None:
        _fill_missing(draft)
    files.read_others()
    headers.require([*(options.columns or {}).values(), *headers.grouping.values(), *headers.ignored.values()])
    add_groups(draft)

    fields, defaults = options.fields or {}, options.default or {}
    own = {(slot.key, name) for slot, values in files.fields for (name,) in values}
    if "minimum" not in fields:
        own |= {("minimum", name) for name, entry in draft.data.get("machines", {}).items() if "minimum" in entry}
    for name, value in fields.items():
        _set_field(draft, name, value)
    for name, value in defaults.items():
        _set_default(draft, name, value)
    for slot, values in files.fields:
        draft.set_nodes(slot, values)
    if "minimum" in {*fields, *defaults}:
        _lower_minimums(draft, own, is_capacity_for_all="capacity" in fields)


def _fill_missing(draft: Draft) -> None:
    """Give the score of --missing to each blank cell, and to each pair that is left out."""
    headers = draft.headers
    if (score := given_score("--missing", headers.options.missing)) is None:
        draft.barred.update(edge for edge, value in enumerate(draft.edges.given(draft.score)) if value is None)
        return
    if len(headers.ends) != 2:
        raise InputError(f"--missing needs a table of pairs, which {headers.problem.name} has not")
    value = within("--missing", headers.slots[draft.score].read, headers.sign(draft.score) * score)
    draft.fill(draft.score, value)
    down, across = map(draft.nodes, headers.ends)
    limit_edges(len(down) * len(across))
    present: dict[str, set[str]] = {node: set() for node in down}
    for node, other in zip(*map(draft.edges.names, headers.ends), strict=True):
        present[node].add(other)
    for node in *down, *across:
        if not node.strip("-–—?"):
            cause = f"{node!r} stands where a name should, and --missing would pair it with all"
            raise InputError(f"{cause}; remove its row")
    draft.add_edges([(node, other) for node in down for other in across if other not in present[node]], value)


def _set_default(draft: Draft, name: str, given: object) -> None:
    option = f"--default {name}"
    slot = draft.headers.slot_for(name.replace("-", "_"), option)
    value = within(option, slot.read, given)
    if slot.table == "edges":
        draft.fill(slot.key, value)
    else:
        for entry in draft.entries(slot):
            entry.setdefault(slot.key, value)


def _set_field(draft: Draft, name: str, given: object) -> None:
    """Give a field its value wherever it belongs, over what the file says, and say how much that was."""
    option = f"--{name.replace('_', '-')}"
    slot = draft.headers.slot_for(name, option)
    value = within(option, slot.read, given)
    on_edges = slot.table == "edges"
    # A cap on every pair yields to the least x that the file gives a pair.
    floors = draft.edges.given("min_x") if name == "max_x" and "min_x" in draft.edges else ()
    if on_edges and name not in draft.edges and not floors:
        draft.put(name, constant(value, len(draft.edges)))
        return
    entries = [] if on_edges else draft.entries(slot)
    old = draft.edges.given(name) if on_edges else [entry.get(slot.key) for entry in entries]
    new = [max(value, floor or value) for floor in floors] or [value] * len(old)
    kept = [place for place, each in enumerate(old) if each == 0] if slot.key in _CEILINGS and value else []
    for place in kept:
        new[place] = old[place]
    if on_edges:
        draft.put(name, new)
    for entry, each in zip(entries, new, strict=False):
        entry[slot.key] = each
    replaced = sum(was is not None and was != now for was, now in zip(old, new, strict=True))
    if replaced and slot.table:
        advice = f"--default {name}=N fills only blanks"
        draft.remarks.append(f"{option} replaced {counted(replaced, 'value')} that the file gave; {advice}")
    if kept:
        draft.remarks.append(f"{option} left {counted(len(kept), 'value')} of 0 as it was; it never raises a 0")


def _lower_minimums(draft: Draft, own: set[tuple[str, str]], is_capacity_for_all: bool) -> None:
    """Lower an option's minimum to a machine's own smaller capacity. `own` has each field and node that a file set."""
    lowered = 0
    for name, entry in draft.data.get("machines", {}).items():
        is_own = ("capacity", name) in own or not is_capacity_for_all or not entry["capacity"]
        if is_own and ("minimum", name) not in own and entry.get("capacity", entry["minimum"]) < entry["minimum"]:
            entry["minimum"] = entry["capacity"]
            lowered += 1
    if lowered:
        draft.remarks.append(f"the minimum was lowered to the smaller capacity of {counted(lowered, 'machine')}")
