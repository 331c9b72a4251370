"""Groups from the columns of a table or a roster, so that nobody lists edge indices."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from exact_round.errors import InputError, counted
from exact_round.formats.cells import cell_text
from exact_round.formats.draft import Draft
from exact_round.formats.group_values import counted_values, every_value
from exact_round.formats.headers import Headers, column_and_value
from exact_round.formats.slots import slots
from exact_round.formats.sources.frames import is_series
from exact_round.model.fields import Data, count, list_of, mapping, probability, within
from exact_round.run.instance import naming

_SHOWN = 200
_ROSTER = "put that column in a roster, given with --machines or --jobs"
_MISSING = ("", "nan", "<NA>", "NaT")
"""How NumPy and pandas print a missing value."""


def add_groups(draft: Draft, headers: Headers) -> None:
    """Add the groups that the options ask for to those that the draft has. Every pair must be in it by now."""
    options = headers.options
    keeps_total = options.keep_total or options.multiple is not None
    if not (keeps_total or headers.labels):
        return
    if "groups" not in draft.problem.fields:
        raise InputError(f"{draft.problem.name} has no groups; bipartite and matching have")
    if options.multiple is not None:
        if "multiple" not in draft.problem.fields:
            raise InputError("--multiple is for a table of counts, with --problem bipartite")
        draft.data["multiple"] = within("--multiple", count, options.multiple)
    members = {"total": list(range(len(draft.edges)))} if keeps_total else {}
    members |= {name: edges for levels in headers.strata for name, edges in _strata(draft, levels)}
    groups: dict[str, Data] = {name: {"name": name, "edges": edges} for name, edges in members.items()}
    for key, option, rules in ("minimum", "at-least", options.at_least), ("capacity", "at-most", options.at_most):
        for rule, given in within(option, mapping, rules or {}).items():
            limit = within(f"--{option} {rule}", count, given)
            for name, edges in _at_each_node(draft, rule, key, limit):
                group = groups.setdefault(name, {"name": name, "edges": edges})
                group[key] = (max if key == "minimum" else min)(limit, group.get(key, limit))
    own = draft.data.get("groups", [])
    # A file that was saved with its total may be opened with the same option again.
    draft.data["groups"] = [*own, *(group for group in groups.values() if group not in own)]


def array_fields(weights: Any, size: int, strata: Any, keep_total: bool, multiple: Any) -> Data:
    """The fields that the same options give to an array with `size` edges. `strata` has a label for each."""
    members = {"total": list(range(size))} if keep_total or multiple is not None else {}
    if strata is not None:
        indexes = [list(each.index) for each in (weights, strata) if is_series(each) and hasattr(each, "index")]
        if indexes[1:] and indexes[0] != indexes[1]:
            raise InputError("its index is not that of the weights; give them in one order", ["strata"])
        labels = within("strata", list_of(cell_text), list(strata) if is_series(strata) else strata)
        if len(labels) != size:
            raise InputError(f"has {counted(len(labels), 'label')}, but the weights have {size:,} entries", ["strata"])
        for edge, label in enumerate(labels):
            if label in _MISSING:
                raise InputError("is blank; every entry needs a stratum", ["strata", edge])
            members.setdefault(f"stratum {label}", []).append(edge)
    groups = [{"name": name, "edges": edges} for name, edges in members.items()]
    return ({"groups": groups} if groups else {}) | ({} if multiple is None else {"multiple": multiple})


def _cells(draft: Draft, header: str) -> list[str]:
    """Each edge's cell: from its own row of the table, or from its node's row of a roster."""
    by, given, _ = draft.labels[header]
    if len(by) == 1:
        nodes = draft.edges.names(by[0])
        return list(map([given.get((node,), "") for node in nodes.names].__getitem__, nodes.numbers))
    pairs = draft.edges.keys(*by)
    for edge, pair in enumerate(pairs):
        if pair not in given and edge not in draft.barred:
            cause = f"the pair ({', '.join(pair)}) has no row in the table, so its {header} is not known"
            raise InputError(f"{cause}; {_ROSTER}")
    return [given.get(pair, "") for pair in pairs]


def _strata(draft: Draft, levels: Sequence[str]) -> Iterator[tuple[str, list[int]]]:
    """A group for each value of the first column, and within it for each value of the next."""
    names = [""] * len(draft.edges)
    for header in levels:
        members: dict[str, list[int]] = {}
        by, given, file = draft.labels[header]
        with naming(file):
            _note_groups(draft, header, every_value(header, given.values()))
        for edge, value in enumerate(_cells(draft, header)):
            if not value and edge not in draft.barred:
                who = " and ".join(f"{end} {draft.edges.keys(end)[edge][0]!r}" for end in by)
                raise InputError(f"--strata: the {header} of {who} is blank; every entry needs a stratum", source=file)
            if value:
                names[edge] = f"{names[edge]}, {header} {value}".removeprefix(", ")
                members.setdefault(names[edge], []).append(edge)
        yield from members.items()


def _at_each_node(draft: Draft, rule: str, key: str, limit: int) -> Iterator[tuple[str, list[int]]]:
    """For each job, its edges that have each value. A column of the jobs' roster divides each machine's instead."""
    header, chosen = column_and_value(rule)
    cells, (first, second), (by, given, file) = _cells(draft, header), draft.problem.ends, draft.labels[header]
    end = first if by == (second,) else second
    with naming(file):
        labels = counted_values(header, given.values(), chosen, is_minimum=key == "minimum")
    _note_groups(draft, header, labels)
    nodes = draft.edges.names(end)
    if len(by) > 1 and len(set(zip(nodes.numbers, cells, strict=True))) == len(nodes.names) < len(cells):
        cause = f"each {end} has one {header} on all its rows, so the rule may be meant for each {first}"
        raise InputError(f"{cause}; {_ROSTER}")
    stars: list[dict[str, list[int]]] = [defaultdict(list) for _ in nodes.names]
    for edge, (number, label) in enumerate(zip(nodes.numbers, map(labels.get, cells), strict=True)):
        if label:
            stars[number][label].append(edge)
    found = dict(zip(nodes.names, stars, strict=True))
    if key == "minimum":
        # A node with no such edge still gets its group, which then makes the instance infeasible.
        wanted = dict.fromkeys(labels.values())
        for node in draft.nodes(end):
            yield from ((f"{node}: {label}", found.get(node, {}).get(label, [])) for label in wanted)
        return
    # Where no edge passes 1, a group with no more edges than its capacity needs no keeping.
    harmless = limit if slots(draft.problem)["x"].read is probability else 0
    for node, star in found.items():
        yield from ((f"{node}: {label}", edges) for label, edges in star.items() if len(edges) > harmless)


def _note_groups(draft: Draft, header: str, labels: Mapping[str, str]) -> None:
    """Say which groups a column has, so that a reader sees two names for one."""
    sizes = Counter(map(labels.get, draft.labels[header].texts.values()))
    names = sorted(set(labels.values()), key=str.casefold)
    shown = [f"{name.removeprefix(header).strip() or 'yes'}: {sizes[name]:,}" for name in names[:_SHOWN]]
    if names[_SHOWN:]:
        shown.append(f"{len(names) - _SHOWN:,} more groups")
    if sizes[None]:
        shown.append(f"in no group: {sizes[None]:,}")
    if (found := f"groups by {header} ({', '.join(shown)})") not in draft.groups_found:
        draft.groups_found.append(found)
