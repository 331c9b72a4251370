"""Refuse the labels of a table that may be no node of their own: a second spelling, a field, a heading or a summary.

A name on a roster is a node, whatever it looks like.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice

from exact_round.errors import InputError
from exact_round.formats.draft import Draft
from exact_round.formats.numbers import word
from exact_round.formats.summaries import CELLS, subtotals, summary_lines
from exact_round.formats.tables import SortedTable
from exact_round.formats.vocabulary import describes, means
from exact_round.model.spelling import alike
from exact_round.model.warnings import read_as_two
from exact_round.rational import Q
from exact_round.vectors import Scaled

_MARGINS = ("All", "(all)")
"""What pandas and R call the totals that they add after the last row or column."""


def warn_of_alike(table: SortedTable, draft: Draft, checks_labels: bool) -> None:
    """Warn of the alike names that are not refused, unless both the table and a roster have both of them."""
    for end in table.found_in:
        if end in draft.rostered or not checks_labels:
            settled = {*table.listed.get(end, ()), *table.ends[end].names} if end in draft.rostered else set()
            for first, second in alike(draft.nodes(end)):
                if not {first, second} <= settled:
                    draft.remark(read_as_two(repr(first), repr(second)))


def check_labels(table: SortedTable, draft: Draft) -> None:
    for end in table.found_in:
        if end not in draft.rostered and (doubt := next(_doubts(table, draft, end), None)):
            name, cause = doubt
            if len(table.ends) == 2:
                cause += f"; if it is a name of its own, list every name with {draft.headers.roster_option(end)}"
            places = (table.place(edge) for edge, node in enumerate(table.ends[end]) if node == name)
            raise InputError(f"the label {name!r} {cause}", place=next(places, ""))


def _doubts(table: SortedTable, draft: Draft, end: str) -> Iterator[tuple[str, str]]:
    """Each label of one side that is in doubt, with the reason and the advice."""
    headers = draft.headers
    scored = set(table.ends[end].names)
    names = list(dict.fromkeys([*table.listed.get(end, ()), *table.ends[end].names]))
    skip = "skip it with --ignore" if table.held else "remove its rows"
    yield from ((name, f"may be {other!r}; spell them the same") for other, name in alike(names))
    every_name = set(names)
    for name in names:
        if _lists_others(name, every_name):
            yield name, "seems to list several names; give each pair a row of its own"
        if table.held:
            if headers.options.missing is not None and name not in scored and not name.isdigit():
                yield name, f"has no cell, so it may be a heading, which --missing would pair with all; {skip}"
            # Among the jobs, Max stands where the machines' capacities would. Among the machines it is somebody.
            field = headers.likely_field(name)
            if field and not (means(name, "also a name") and headers.slots[field].by == (end,)):
                yield name, f"looks like a field; read it with --column {field}={name!r}, or {skip}"
            if means(name, "identifier"):
                yield name, f"looks like a header; {skip}"
        is_margin = name in _MARGINS and name in names[1:][-1:]
        if is_margin or (describes(name, "total") and not means(name, "also a name")):
            yield name, f"looks like a total; {skip}"
    if len(table.ends) == 2 and len(names) > 1 and draft.score in draft.edges:
        for name, what in _summaries(table, draft, end, names):
            yield name, f"is {what}; {'remove it' if name.isdigit() else skip}"


def _lists_others(name: str, names: set[str]) -> bool:
    """Whether a label is like "ann;bob". Only a semicolon is telling beside one name, as "Lee, Ann" may be a person."""
    parts = re.split(r"\s*[;,|\n]\s*", name)
    return len(parts) > 1 and len(names.intersection(parts)) >= (1 if ";" in name else 2)


def _summaries(table: SortedTable, draft: Draft, end: str, names: list[str]) -> Iterator[tuple[str, str]]:
    """Each summary among the nodes `names`, which are in the table's order, with what it is."""
    side = table.ends[end]
    (other,) = (table.ends[each] for each in table.ends if each != end)
    column = draft.edges.columns[draft.score]
    sign = draft.headers.sign(draft.score)
    # `given` would make every number of a long column, and only some are read.
    stored = column if isinstance(column, Scaled) else draft.edges.given(draft.score)

    def shown(edge: int) -> Q | None:
        """The number in an edge's cell. The 0 that a barring word left is none."""
        value = stored[edge]
        return None if value is None or (not value and edge in draft.barred) else sign * value

    count = max(3, CELLS * len(other.names) // len(draft.edges))
    place_of = {name: place for place, name in enumerate(names)}
    crossings: dict[int, dict[int, Q]] = {}
    for edge in other.edges_at(range(min(count, len(other.names)))):
        if (value := shown(edge)) is not None:
            crossings.setdefault(other.numbers[edge], {})[place_of[side.at(edge)]] = value
    yield from chain(summary_lines(list(crossings.values()), names), subtotals(shown, side))
    if table.whole:
        # A total still counts the lines that are ignored.
        (_, *labels), *lines = table.whole[end]
        nodes = set(other.names)
        mark = table.mark(draft.headers)
        read = ([word(text, mark) for text in line[1:]] for line in lines if line[0] in nodes)
        whole = [{n: value for n, value in enumerate(line) if isinstance(value, Q)} for line in islice(read, count)]
        yield from ((name, what) for name, what in summary_lines(whole, labels) if name in place_of)
