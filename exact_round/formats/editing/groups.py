"""Groups from the columns of a table or a roster, so that nobody lists edge indices."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Self

from exact_round.errors import InputError, counted
from exact_round.formats.editing.draft import Draft
from exact_round.formats.layouts.headers import key as header_key
from exact_round.formats.sources.cell_grid import cell_text
from exact_round.formats.sources.frames import is_series
from exact_round.formats.vocabulary import flag
from exact_round.model.fields import Data, count, list_of, mapping, within
from exact_round.model.fields import name as read_name
from exact_round.model.graph import plain_name
from exact_round.run.instance import naming

TOTAL = "total"
_MISSING = ("", "nan", "<NA>", "NaT")
"""How NumPy and pandas print a missing value."""


@dataclass(frozen=True)
class GroupOptions:
    """The options of `load` that make groups."""

    keep_total: bool = False
    multiple: Any = None
    strata: Sequence[str] = ()
    at_most: Mapping[str, Any] = field(default_factory=dict)
    at_least: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, keep_total: bool, multiple: Any, strata: Any, at_most: Any = None, at_least: Any = None) -> Self:
        """From a caller's arguments, which may have any type."""
        headers = within("strata", list_of(read_name), [strata] if isinstance(strata, str) else strata)
        most, least = (
            {within(option, read_name, rule): limit for rule, limit in within(option, mapping, rules or {}).items()}
            for option, rules in (("at_most", at_most), ("at_least", at_least))
        )
        return cls(keep_total, multiple, headers, most, least)

    def __bool__(self) -> bool:
        return bool(self.keep_total or self.multiple is not None or self.columns)

    @property
    def columns(self) -> tuple[str, ...]:
        """The headers that the options name."""
        rules = [_column_and_value(rule)[0] for rule in (*self.at_most, *self.at_least)]
        named = [*(header for levels in self.strata for header in _levels(levels)), *rules]
        for first, second in combinations(dict.fromkeys(named), 2):
            if header_key(first) == header_key(second):
                raise InputError(f"the options name one column as {first!r} and as {second!r}; spell it one way")
        return tuple(dict.fromkeys(named))

    def apply(self, draft: Draft) -> None:
        """Add the groups to those that the draft has. Every pair must be in it by now."""
        if not self:
            return
        if "groups" not in draft.problem.fields:
            raise InputError(f"{draft.problem.name} has no groups; bipartite and matching have")
        if self.multiple is not None:
            if "multiple" not in draft.problem.fields:
                raise InputError("--multiple is for a table of counts, with --problem bipartite")
            draft.data["multiple"] = within("--multiple", count, self.multiple)
        groups = _total(len(draft.edges)) if self.keep_total or self.multiple is not None else []
        strata = {name: edges for levels in self.strata for name, edges in _strata(draft, _levels(levels))}
        groups += [{"name": name, "edges": edges} for name, edges in strata.items()]
        limited: dict[str, Data] = {}
        for key, option, rules in ("minimum", "--at-least", self.at_least), ("capacity", "--at-most", self.at_most):
            for rule, given in rules.items():
                limit = within(f"{option} {rule}", count, given)
                for name, edges in _at_each_node(draft, rule, key, limit):
                    if (group := limited.get(name)) is None:
                        limited[name] = {"name": name, "edges": edges, key: limit}
                    else:
                        group[key] = (max if key == "minimum" else min)(limit, group.get(key, limit))
        own = draft.data.get("groups", [])
        # A file that was saved with its total may be opened with the same option again.
        draft.data["groups"] = [*own, *(group for group in [*groups, *limited.values()] if group not in own)]


def array_fields(weights: Any, size: int, strata: Any, keep_total: bool, multiple: Any) -> Data:
    """The fields that the same options give to an array with `size` edges. `strata` has a label for each."""
    groups = _total(size) if keep_total or multiple is not None else []
    if strata is not None:
        indexes = [list(each.index) for each in (weights, strata) if is_series(each) and hasattr(each, "index")]
        if indexes[1:] and indexes[0] != indexes[1]:
            raise InputError("its index is not that of the weights; give them in one order", ["strata"])
        labels = within("strata", list_of(cell_text), list(strata) if is_series(strata) else strata)
        if len(labels) != size:
            raise InputError(f"has {counted(len(labels), 'label')}, but the weights have {size:,} entries", ["strata"])
        members: dict[str, list[int]] = {}
        for edge, label in enumerate(labels):
            if label in _MISSING:
                raise InputError("is blank; every entry needs a stratum", ["strata", edge])
            members.setdefault(f"stratum {label}", []).append(edge)
        groups += [{"name": name, "edges": edges} for name, edges in members.items()]
    return ({"groups": groups} if groups else {}) | ({} if multiple is None else {"multiple": multiple})


def _total(size: int) -> list[Data]:
    return [{"name": TOTAL, "edges": list(range(size))}]


def _levels(strata: str) -> list[str]:
    return [header.strip() for header in strata.split(",")]


def _column_and_value(rule: str) -> tuple[str, str]:
    header, colon, value = rule.rpartition(":")
    return (header.strip(), value.strip()) if colon else (rule.strip(), "")


def _loosely(value: str) -> str:
    """What is left of a group's name however it is typed.

    >>> list(map(_loosely, ["UC-Zürich", "U.C. Zurich", "7.0", "A-"]))
    ['uczurich', 'uczurich', '7', 'a-']
    """
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", plain_name(value)))
    return re.sub(r"(?<=[a-z])[ .,_'’-]+(?=[a-z])|(?<=\d)\.0+$", "", letters)


def _cells(draft: Draft, header: str) -> list[str]:
    """Each edge's cell: from its own row of the table, or from its node's row of a roster."""
    by, given = draft.labels[header]
    seen: dict[str, str] = {}
    for value in dict.fromkeys(given.values()):
        if (other := seen.setdefault(_loosely(value), value)) != value and flag(value) is None:
            cause = f"the column {header!r} has both {other!r} and {value!r}"
            advice = "spell them the same if they are one group, and clearly apart if they are two"
            raise InputError(f"{cause}; {advice}", source=draft.label_files.get(header, ""))
    if len(by) == 1:
        nodes = draft.edges.names(by[0])
        return list(map([given.get((node,), "") for node in nodes.names].__getitem__, nodes.numbers))
    pairs = draft.edges.keys(*by)
    for edge, pair in enumerate(pairs):
        if pair not in given and edge not in draft.barred:
            raise InputError(
                f"the pair ({', '.join(pair)}) has no row in the table, so its {header} is not known; "
                "put that column in a roster, given with --machines or --jobs"
            )
    return [given.get(pair, "") for pair in pairs]


def _strata(draft: Draft, levels: Sequence[str]) -> Iterator[tuple[str, list[int]]]:
    """A group for each value of the first column, and within it for each value of the next."""
    names = [""] * len(draft.edges)
    for header in levels:
        members: dict[str, list[int]] = {}
        for edge, value in enumerate(_cells(draft, header)):
            if not value and edge not in draft.barred:
                who = " and ".join(f"{end} {draft.edges.keys(end)[edge][0]!r}" for end in draft.labels[header][0])
                cause = f"--strata: the {header} of {who} is blank; every entry needs a stratum"
                raise InputError(cause, source=draft.label_files.get(header, ""))
            if value:
                names[edge] = f"{names[edge]}, {header} {value}".removeprefix(", ")
                members.setdefault(names[edge], []).append(edge)
        yield from members.items()


def _at_each_node(draft: Draft, rule: str, key: str, limit: int) -> Iterator[tuple[str, list[int]]]:
    """For each job, its edges that have each value. A column of the jobs' roster divides each machine's instead."""
    header, chosen = _column_and_value(rule)
    cells, (first, second) = _cells(draft, header), draft.problem.ends
    end = first if draft.labels[header][0] == (second,) else second
    with naming(draft.label_files.get(header, "")):
        labels = _labels(draft, header, chosen, key)
    nodes = draft.edges.names(end)
    stars: list[dict[str, list[int]]] = [defaultdict(list) for _ in nodes.names]
    for edge, (number, label) in enumerate(zip(nodes.numbers, map(labels.get, cells), strict=True)):
        if label:
            stars[number][label].append(edge)
    found = dict(zip(nodes.names, stars, strict=True))
    if len(draft.labels[header][0]) > 1 and len(set(zip(nodes.numbers, cells, strict=True))) == len(stars) < len(cells):
        draft.remarks.append(
            f"each {end} has one {header} on all its rows, so the rule limits its whole degree. For a rule at each "
            f"{first}, put the column in a roster, given with --jobs"
        )
    if key == "minimum":
        # A node with no such edge still gets its group, which then makes the instance infeasible.
        wanted = dict.fromkeys(labels.values())
        for node in draft.nodes(end):
            yield from ((f"{node}: {label}", found.get(node, {}).get(label, [])) for label in wanted)
        return
    # In a matching no edge passes 1, so a group with no more edges than its capacity needs no keeping.
    harmless = limit if draft.problem.name == "matching" else 0
    for node, star in found.items():
        yield from ((f"{node}: {label}", edges) for label, edges in star.items() if len(edges) > harmless)


def _refuse_lists(header: str, values: Sequence[str]) -> None:
    """A cell that lists a value which another cell has would escape that value's group."""
    holders: dict[str, str] = {}
    for value in values:
        for part in filter(None, map(str.strip, re.split(r"[;|\n]| / ", value))):
            if (other := holders.setdefault(_loosely(part), value)) != value and flag(part) is None:
                cause = f"the column {header!r} has both {other!r} and {value!r}, which share {part!r}"
                raise InputError(f"{cause}; a cell is one group, so give both the same value or clearly different ones")


def _labels(draft: Draft, header: str, chosen: str, key: str) -> dict[str, str]:
    """The cells that a rule counts, each with the name of its group: the chosen value, or the yeses, or every value."""
    by, given = draft.labels[header]
    values = list(dict.fromkeys(given.values()))
    _refuse_lists(header, values)
    if chosen and flag(chosen) is not None and all(flag(value) is not None for value in values):
        alike = [value for value in values if value and flag(value) == flag(chosen)]
        if alike:
            return dict.fromkeys(alike, f"{header} {chosen}")
    if chosen:
        if chosen not in values:
            shown = ", ".join(map(repr, [value for value in values if value][:10]))
            raise InputError(f"no cell of the column {header!r} is {chosen!r}; it has {shown or 'only blanks'}")
        return {chosen: f"{header} {chosen}"}
    if all(flag(value) is not None for value in values):
        if not any(map(flag, values)):
            draft.remarks.append(
                f"the column {header!r} was read as yes or no, and has no yes, so its rule counts nobody; to count a "
                f"value, give {header}:VALUE=N"
            )
        elif len(by) > 1 and "" in values and any(value and not flag(value) for value in values):
            draft.remarks.append(f"the column {header!r} has blanks beside its yeses and noes; each was read as no")
        # Even with no yes, the rule has its one group at each node.
        return {"yes": header} | {value: header for value in values if flag(value)}
    # A minimum for each value would also ask for those that are marked as none.
    marks = {"yes", "true", *(("no", "false", "none", "-", "–") if key == "minimum" else ())}
    if mark := next((value for value in values if value.casefold() in marks), None):
        odd = max((value for value in values if flag(value) is None), key=mark.__ne__)
        raise InputError(
            f"the column {header!r} holds {mark!r}, but also {odd!r}; mend that cell, or name the value that counts, "
            f"as in {header}:VALUE=N"
        )
    if blanks := sum(not value for value in given.values()):
        what = counted(blanks, by[0] if len(by) == 1 else "pair")
        draft.remarks.append(f"the column {header!r} is blank for {what}, which its rule does not count")
    return {value: f"{header} {value}" for value in values if value}
