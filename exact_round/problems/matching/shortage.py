"""Why a `matching` is infeasible, as a count that anyone can repeat.

Without groups the LP is a flow, so some set of nodes on one side needs more than the other side can give it
(Hoffman's condition). The sets tried are a whole side, each single node, and the nodes that the LP's proof names. Each
group is then counted alone, with the others at its node, and with all that have a minimum. Nothing is said of a set
unless its count falls short.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from exact_round.errors import counted
from exact_round.model.graph import Side
from exact_round.model.groups import Groups
from exact_round.model.record import CAPACITY, MINIMUM, Nouns, Record
from exact_round.problems.matching.instance import REQUIREMENT
from exact_round.rational import ZERO, Q, readable, total

_SHOWN = 5


@dataclass(frozen=True)
class _Nodes:
    """One side, under the user's noun, with the least and the greatest degree of each node."""

    side: Side
    noun: str
    least: Sequence[int]
    most: Sequence[int | None]
    forced: Sequence[Q]
    """The sum of `min_x` at each node."""
    named: Sequence[int]
    """Those in the LP's proof."""


def shortage(record: Record, conflict: Sequence[str], words: Nouns) -> str:
    """The first count that falls short; or nothing, if none of those tried does."""
    min_x, max_x, rows = record.edges.numbers("min_x", ZERO), record.edges.numbers("max_x"), set(conflict)
    unit = "review" if words.get("job") in ("paper", "submission") else "assignment"

    def nodes(side: Side, row: str, least: Sequence[int | None], most: Sequence[int | None]) -> _Nodes:
        named = [node for node, name in enumerate(side.names) if f"{row}:{name}" in rows]
        return _Nodes(side, words.get(side.kind, side.kind), [n or 0 for n in least], most, side.sums(min_x), named)

    side = Side.read(record, "job")
    needs = side.field(record, REQUIREMENT)
    jobs = nodes(side, "assign", needs, needs)
    side = Side.read(record, "machine")
    machines = nodes(side, "capacity", side.field(record, MINIMUM), side.field(record, CAPACITY))

    groups = Groups.read(record)

    def reasons() -> Iterator[str]:
        yield from _totals(jobs, machines, unit)
        for each in jobs, machines:
            yield from _overbooked(each, unit)
        for each in jobs, machines:
            yield from _alone(each, max_x, unit)
        for needy, other in (jobs, machines), (machines, jobs):
            for group in needy.named, range(len(needy.least)):
                yield from _together(needy, other, [node for node in group if needy.least[node]], min_x, max_x, unit)
        yield from _group_alone(groups, min_x, max_x, unit)
        if groups:
            for each in jobs, machines:
                yield from _groups_at_a_node(each, groups, max_x, unit)
        if any(groups.minimums):
            needy = _needy_groups(groups, len(max_x), rows)
            for other, chosen in product((machines, jobs), (needy.named, range(len(needy.least)))):
                yield from _together(needy, other, chosen, min_x, max_x, unit)

    return next(reasons(), "")


def _totals(jobs: _Nodes, machines: _Nodes, unit: str) -> Iterator[str]:
    needed, asked = sum(jobs.least), sum(machines.least)
    sides = f"{counted(len(jobs.least), jobs.noun)} and {counted(len(machines.least), machines.noun)}"
    if None not in machines.most and (room := sum(most or 0 for most in machines.most)) < needed:
        yield f"{counted(needed, unit)} needed, {room:,} available, with {sides}"
    if asked > needed:
        yield f"The minimums add up to {counted(asked, unit)}, but there are only {needed:,} to give, with {sides}"


def _overbooked(nodes: _Nodes, unit: str) -> Iterator[str]:
    for name, forced, most in zip(nodes.side.names, nodes.forced, nodes.most, strict=True):
        if most is not None and forced > most:
            given = counted(readable(forced), unit)
            yield f"The forced pairs give {nodes.noun} {name!r} {given}, but it may have only {most}"


def _alone(nodes: _Nodes, max_x: Sequence[Q], unit: str) -> Iterator[str]:
    if not any(nodes.least):
        return
    for name, least, star in zip(nodes.side.names, nodes.least, nodes.side.all_stars(), strict=True):
        if why := _too_few(star, max_x, least):
            yield f"{nodes.noun.capitalize()} {name!r} needs {counted(least, unit)}, but {why}"


def _too_few(edges: Sequence[int], max_x: Sequence[Q], least: int) -> str:
    """Why these edges cannot add up to `least`; nothing if they can."""
    caps = [max_x[edge] for edge in edges if max_x[edge]]
    if (room := total(caps)) >= least:
        return ""
    if not caps:
        return "all its pairs are barred" if edges else "it has no candidate"
    if room == len(caps):
        return f"it has only {counted(len(caps), 'candidate')}"
    if len(caps) == 1:
        return f"its one candidate is capped at {readable(room)}"
    return f"its {len(caps):,} candidates are capped at {readable(room)} in all"


def _group_alone(groups: Groups, min_x: Sequence[Q], max_x: Sequence[Q], unit: str) -> Iterator[str]:
    for name, edges, least, most in zip(groups.names, groups.edges, groups.minimums, groups.capacities, strict=True):
        if least and (why := _too_few(edges, max_x, least)):
            yield f"Group {name!r} needs {counted(least, unit)}, but {why}"
        if most is not None and (forced := total(min_x[edge] for edge in edges)) > most:
            given = counted(readable(forced), unit)
            yield f"The forced pairs give group {name!r} {given}, but it may have only {most}"


def _groups_at_a_node(nodes: _Nodes, groups: Groups, max_x: Sequence[Q], unit: str) -> Iterator[str]:
    """Groups that lie within one node's edges, and share none, may together allow too little or ask too much."""
    within: dict[int, list[int]] = {}
    taken: set[int] = set()
    for group in groups.limited:
        ends = {nodes.side.of[edge] for edge in groups.edges[group]}
        if len(ends) == 1 and taken.isdisjoint(groups.edges[group]):
            taken.update(groups.edges[group])
            within.setdefault(ends.pop(), []).append(group)
    reach = nodes.side.sums(max_x)
    for node, own in within.items():
        who, most = f"{nodes.noun.capitalize()} {nodes.side.names[node]!r}", nodes.most[node]
        excess = {}
        for group in own:
            offered, capacity = total(max_x[edge] for edge in groups.edges[group]), groups.capacities[group]
            if capacity is not None and offered > capacity:
                excess[groups.names[group]] = offered - capacity
        if (room := reach[node] - total(excess.values())) < nodes.least[node]:
            needs = counted(nodes.least[node], unit)
            yield f"{who} needs {needs}, but can have only {readable(room)} within the capacity of {_listed([*excess])}"
        asked = {groups.names[group]: least for group in own if (least := groups.minimums[group])}
        if most is not None and sum(asked.values()) > most:
            have, needed = counted(most, unit), sum(asked.values())
            yield f"{who} may have only {have}, but needs {needed:,} for the minimum of {_listed([*asked])}"


def _needy_groups(groups: Groups, size: int, rows: Container[str]) -> _Nodes:
    """Groups that have a minimum and share no edge, as one more side. The other edges are at its node -1."""
    names: list[str] = []
    minimums: list[int] = []
    of = [-1] * size
    for name, edges, least in zip(groups.names, groups.edges, groups.minimums, strict=True):
        if least and all(of[edge] < 0 for edge in edges):
            for edge in edges:
                of[edge] = len(names)
            names.append(name)
            minimums.append(least)
    named = [number for number, name in enumerate(names) if f"group:{name}" in rows]
    return _Nodes(Side("group", names, of), "group", minimums, (), (), named)


def _listed(groups: Sequence[str]) -> str:
    noun = "groups" if len(groups) > 1 else "group"
    return f"{noun} {_first_few(list(map(repr, groups)))}"


def _first_few(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= _SHOWN else [*names[:_SHOWN], "..."])


def _together(
    needy: _Nodes, other: _Nodes, group: Sequence[int], min_x: Sequence[Q], max_x: Sequence[Q], unit: str
) -> Iterator[str]:
    """Count what the other side can give the group: what each node's pairs allow, within its unforced capacity."""
    inside, reach, elsewhere = set(group), [ZERO] * len(other.least), list(other.forced)
    for edge, node in enumerate(needy.side.of if group else ()):
        if node in inside:
            reach[other.side.of[edge]] += max_x[edge]
            elsewhere[other.side.of[edge]] -= min_x[edge]
    limits = zip(reach, other.most, elsewhere, strict=True)
    room = total(top if most is None else min(top, most - taken) for top, most, taken in limits)
    if room < (needed := sum(needy.least[node] for node in group)):
        names = _first_few([needy.side.names[node] for node in group])
        yield (
            f"{counted(needed, unit)} needed by {counted(len(group), needy.noun)} ({names}), "
            f"{readable(room)} available from their {counted(sum(map(bool, reach)), 'candidate')}"
        )
