"""Groups from the columns of a table or a roster. A column whose values could be read in two ways is refused."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from exact_round.errors import InputError
from exact_round.formats.draft import Draft
from exact_round.formats.headers import column_and_value
from exact_round.formats.vocabulary import flag, means
from exact_round.model.fields import Data, count, mapping, within
from exact_round.model.spelling import alike, loosely
from exact_round.run.instance import naming

_SHOWN = 200
_ROSTER = "put that column in a roster, given with --machines or --jobs"


def add_groups(draft: Draft) -> None:
    """Add the groups that the options ask for to those that the draft has. Every pair must be in it by now."""
    headers, options = draft.headers, draft.headers.options
    keeps_total = options.keep_total or options.multiple is not None
    if not (keeps_total or headers.grouping):
        return
    if "groups" not in headers.problem.fields:
        raise InputError(f"{headers.problem.name} has no groups; bipartite and matching have")
    for header in headers.grouping.values():
        if header not in draft.group_columns:
            raise InputError(f"the column {header!r} makes no groups where it stands; {_ROSTER}")
    if options.multiple is not None:
        if "multiple" not in headers.problem.fields:
            raise InputError("--multiple is for a table of counts, with --problem bipartite")
        draft.data["multiple"] = within("--multiple", count, options.multiple)
    members = {"total": list(range(len(draft.edges)))} if keeps_total else {}
    for levels in headers.strata:
        members |= _strata(draft, levels)
    groups: dict[str, Data] = {name: {"name": name, "edges": edges} for name, edges in members.items()}
    for key, option, rules in ("minimum", "at-least", options.at_least), ("capacity", "at-most", options.at_most):
        for rule, given in within(option, mapping, rules or {}).items():
            limit = within(f"--{option} {rule}", count, given)
            for name, edges in _at_each_node(draft, rule, limit, is_minimum=key == "minimum"):
                group = groups.setdefault(name, {"name": name, "edges": edges})
                group[key] = (max if key == "minimum" else min)(limit, group.get(key, limit))
    own = draft.data.get("groups", [])
    # A file that was saved with its total may be opened with the same option again.
    draft.data["groups"] = [*own, *(group for group in groups.values() if group not in own)]


def _cells(draft: Draft, header: str) -> list[str | None]:
    """Each edge's cell: from its own row of the table, or from its node's row of a roster."""
    by, given, _ = draft.group_columns[header]
    cells = list(map(given.get, zip(*map(draft.edges.names, by), strict=True)))
    for edge, cell in enumerate(cells):
        if cell is None and edge not in draft.barred:
            pair = ", ".join(draft.edges.keys(*by)[edge])
            raise InputError(f"the pair ({pair}) has no row in the table, so its {header} is not known; {_ROSTER}")
    return cells


def _strata(draft: Draft, levels: Sequence[str]) -> dict[str, list[int]]:
    """A group for each value of the first column, and within it for each value of the next."""
    names = [""] * len(draft.edges)
    members = defaultdict(list)
    for header in levels:
        _group_names(draft, header)
        by, _, file = draft.group_columns[header]
        for edge, value in enumerate(_cells(draft, header)):
            if value:
                names[edge] = f"{names[edge]}, {header} {value}".removeprefix(", ")
                members[names[edge]].append(edge)
            elif edge not in draft.barred:
                who = " and ".join(f"{end} {draft.edges.names(end).at(edge)!r}" for end in by)
                raise InputError(f"--strata: the {header} of {who} is blank; every entry needs a stratum", source=file)
    return members


def _at_each_node(draft: Draft, rule: str, limit: int, is_minimum: bool) -> Iterator[tuple[str, list[int]]]:
    """For each job, its edges that have each value. A column of the jobs' roster divides each machine's instead."""
    header, chosen = column_and_value(rule)
    cells = _cells(draft, header)
    first, second = draft.headers.ends
    by = draft.group_columns[header].by
    end = first if by == (second,) else second
    labels = _group_names(draft, header, chosen, is_minimum)
    nodes = draft.edges.names(end)
    if len(by) > 1 and len(set(zip(nodes.numbers, cells, strict=True))) == len(nodes.names) < len(cells):
        cause = f"each {end} has one {header} on all its rows, so the rule may be meant for each {first}"
        raise InputError(f"{cause}; {_ROSTER}")
    stars = {node: defaultdict[str, list[int]](list) for node in draft.nodes(end)}
    for edge, (node, cell) in enumerate(zip(nodes, cells, strict=True)):
        if cell in labels:
            stars[node][labels[cell]].append(edge)
    # Where no edge passes 1, a group with no more edges than its capacity needs no keeping.
    harmless = limit if "max_x" in draft.headers.slots else 0
    wanted = dict.fromkeys(labels.values())
    for node, star in stars.items():
        # Under a minimum, a node with no such edge still gets its group, which makes the instance infeasible.
        kept = wanted if is_minimum else [label for label, edges in star.items() if len(edges) > harmless]
        yield from ((f"{node}: {label}", star[label]) for label in kept)


def _group_names(draft: Draft, header: str, chosen: str | None = None, is_minimum: bool = False) -> dict[str, str]:
    """The group of each value that a rule counts, or of every value if `chosen` is None.

    The groups' sizes go to `draft.groups_found`, so that whoever reads the result sees two names for one group.
    """
    _, given, file = draft.group_columns[header]
    values = list(filter(None, dict.fromkeys(given.values())))
    with naming(file):
        labels = _every_value(header, values) if chosen is None else _counted_values(header, values, chosen, is_minimum)
    sizes = Counter(map(labels.get, given.values()))
    names = sorted(set(labels.values()), key=str.casefold)
    shown = [f"{name.removeprefix(header).strip() or 'yes'}: {sizes[name]:,}" for name in names[:_SHOWN]]
    if names[_SHOWN:]:
        shown.append(f"{len(names) - _SHOWN:,} more groups")
    if sizes[None]:
        shown.append(f"in no group: {sizes[None]:,}")
    if (found := f"groups by {header} ({', '.join(shown)})") not in draft.groups_found:
        draft.groups_found.append(found)
    return labels


def _every_value(header: str, values: list[str]) -> dict[str, str]:
    if pair := next(alike(values), None):
        first, second = pair
        advice = "spell them the same if they are one group, and clearly apart if they are two"
        raise InputError(f"the column {header!r} has both {first!r} and {second!r}; {advice}")
    return {value: f"{header} {value}" for value in values}


def _counted_values(header: str, values: list[str], chosen: str, is_minimum: bool) -> dict[str, str]:
    """A rule counts the `chosen` value; or else the yeses of plain yes and no; or else every value."""
    if not values:
        raise InputError(f"the column {header!r} is blank, so its rule would count nobody")
    plain = [value for value in values if means(value, "yes", "no")]
    if plain == values and not chosen:
        # Even with no yes, the rule has its one group at each node.
        return dict.fromkeys(["yes", *filter(flag, values)], header)
    if chosen and flag(chosen) in map(flag, plain):
        return {value: f"{header} {chosen}" for value in values if flag(value) == flag(chosen)}
    groups = _every_value(header, values)
    # A cell that lists a value which another cell has would escape that value's group.
    holders: dict[str, str] = {}
    for value in values:
        for part in filter(None, map(str.strip, re.split(r"[;|\n]| / |(?<=[^\W\d]{2})/", value))):
            if (other := holders.setdefault(loosely(part), value)) != value:
                cause = f"the column {header!r} has both {other!r} and {value!r}, which share {part!r}"
                raise InputError(f"{cause}; a cell is one group, so give both the same value or clearly different ones")
    if chosen and chosen not in groups:
        raise InputError(f"no cell of the column {header!r} is {chosen!r}; it has {', '.join(map(repr, values[:10]))}")
    if chosen:
        return {chosen: groups[chosen]}
    doubts = list(filter(flag, plain))
    if None not in map(flag, values):
        doubts += [value for value in values if not flag(value)]
    elif is_minimum:
        # A minimum for each value would also ask for those that are marked as none.
        doubts += [value for value in values if value in plain or value.casefold() in ("none", "-", "–")]
    if doubts:
        doubt = doubts[0]
        cause = f"in the column {header!r}, {doubt!r} may be a group or a {'yes' if flag(doubt) else 'no'}"
        likely = next(filter(flag, values), "VALUE")
        raise InputError(f"{cause}; name each value that counts, as in {header}:{likely}=N")
    return groups
