"""Refuse the labels of a table that may be no node of their own: a second spelling, a field, a heading or a summary.

A name on a roster is a node, whatever it looks like.
"""

from collections.abc import Iterator
from itertools import chain, islice

from exact_round.errors import InputError
from exact_round.formats.draft import Draft
from exact_round.formats.numbers import word
from exact_round.formats.summaries import CELLS, subtotals, summary_lines
from exact_round.formats.tables import SortedTable
from exact_round.formats.vocabulary import describes, means
from exact_round.model.columns import Scaled
from exact_round.model.spelling import alike
from exact_round.rational import Q

_MARGINS = ("All", "(all)")
"""What pandas and R call the totals that they add after the last row or column."""


def check_labels(table: SortedTable, draft: Draft) -> None:
    for end in (end for end in table.found_in if end not in draft.rostered):
        for name, cause in _doubts(table, draft, end):
            if len(table.ends) == 2:
                cause += f"; if it is a name of its own, list every name with {draft.headers.roster_option(end)}"
            places = (table.place(edge) for edge, node in enumerate(table.ends[end]) if node == name)
            raise InputError(f"the label {name!r} {cause}", place=next(places, ""))


def _doubts(table: SortedTable, draft: Draft, end: str) -> Iterator[tuple[str, str]]:
    headers, scored = draft.headers, set(table.ends[end].names)
    names = list(dict.fromkeys([*table.listed.get(end, ()), *table.ends[end].names]))
    skip = "skip it with --ignore" if table.held else "remove its rows"
    yield from ((name, f"may be {other!r}; spell them the same") for other, name in alike(names))
    for name in names:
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


def _summaries(table: SortedTable, draft: Draft, end: str, names: list[str]) -> Iterator[tuple[str, str]]:
    """Among the nodes `names`, which are in the table's order; down a list; and with the ignored lines too."""
    side, (other,) = table.ends[end], (table.ends[each] for each in table.ends if each != end)
    column, sign = draft.edges.columns[draft.score], draft.headers.sign(draft.score)
    stored = column.at if isinstance(column, Scaled) else draft.edges.given(draft.score).__getitem__

    def shown(edge: int) -> Q | None:
        return None if (value := stored(edge)) is None or (not value and edge in draft.barred) else sign * value

    count = max(3, CELLS * len(other.names) // len(draft.edges))
    place_of = {name: place for place, name in enumerate(names)}
    crossings: dict[int, dict[int, Q]] = {}
    for edge in other.edges_at(range(min(count, len(other.names)))):
        if (value := shown(edge)) is not None:
            crossings.setdefault(other.numbers[edge], {})[place_of[side.at(edge)]] = value
    yield from chain(summary_lines(list(crossings.values()), names), subtotals(shown, side))
    if table.whole:
        ((_, *labels), *lines), nodes, mark = table.whole[end], set(other.names), table.mark(draft.headers)
        read = ([word(text, mark) for text in line[1:]] for line in lines if line[0] in nodes)
        whole = [{n: value for n, value in enumerate(line) if isinstance(value, Q)} for line in islice(read, count)]
        yield from ((name, what) for name, what in summary_lines(whole, labels) if name in place_of)
