"""Refuse the labels of a table that may be no node of their own: a second spelling, a field, a heading or a summary.

A name on a roster is a node, whatever it looks like.
"""

from exact_round.errors import InputError
from exact_round.formats.draft import Draft
from exact_round.formats.headers import Headers
from exact_round.formats.sorted_table import SortedTable
from exact_round.formats.summaries import summaries
from exact_round.formats.vocabulary import describes, means
from exact_round.model.spelling import alike

_MARGINS = ("All", "(all)")
"""What pandas and R call the totals that they add after the last row or column."""


def check_labels(table: SortedTable, draft: Draft, headers: Headers) -> None:
    """Raise `InputError` at the first such label."""
    for end in (end for end in table.found_in if end not in draft.rostered):
        names = list(dict.fromkeys([*table.listed.get(end, ()), *table.ends[end].names]))
        if doubt := _doubt(table, draft, headers, end, names):
            name, cause = doubt
            if len(headers.ends) == 2:
                option = "--machines" if end == headers.ends[0] else "--jobs"
                cause += f"; if it is a name of its own, list every name with {option}"
            edge = next((edge for edge, node in enumerate(table.ends[end]) if node == name), None)
            raise InputError(f"the label {name!r} {cause}", place="" if edge is None else table.place(edge))


def _doubt(table: SortedTable, draft: Draft, headers: Headers, end: str, names: list[str]) -> tuple[str, str] | None:
    if pair := alike(names):
        return pair[1], f"may be {pair[0]!r}; spell them the same"
    skip = "skip it with --ignore" if table.held else "remove its rows"
    scored = set(table.ends[end].names) if table.held and headers.options.missing is not None else set(names)
    for name in names:
        if name not in scored and not name.isdigit():
            return name, f"has no cell, so it may be a heading, which --missing would pair with all; {skip}"
        field = headers.likely_field(name) if table.held else None
        # Among the jobs, Max stands where the machines' capacities would. Among the machines it is somebody.
        if field and not (means(name, "also a name") and headers.slots[field].by == (end,)):
            return name, f"looks like a field; read it with --column {field}={name!r}, or {skip}"
        if table.held and means(name, "identifier"):
            return name, f"looks like a header; {skip}"
        is_margin = name in _MARGINS and name in names[1:][-1:]
        if is_margin or (describes(name, "total") and not means(name, "also a name")):
            return name, f"looks like a total; {skip}"
    if len(headers.ends) == 2 and len(names) > 1 and draft.score in draft.edges:
        for name, what in summaries(table, draft, headers, end, names):
            return name, f"is {what}; {'remove it' if name.isdigit() else skip}"
    return None
