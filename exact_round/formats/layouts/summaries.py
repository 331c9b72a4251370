"""Find the rows and columns that are no nodes, such as totals and quotas, before they are assigned as if they were.

One whose label says so is refused. One that only equals the sum, mean or count of the others gets a warning, in any
language. A name in a roster is a node, whatever it looks like.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby

from exact_round.errors import InputError
from exact_round.formats.editing.draft import Draft
from exact_round.formats.layouts.headers import Headers
from exact_round.formats.layouts.sorted_table import SortedTable
from exact_round.formats.vocabulary import describes, mentions
from exact_round.model.columns import Names, Scaled
from exact_round.rational import Q, total

_MARGINS = ("All", "(all)")
"""What pandas and R call the totals that they add after the last row or column."""
_ROUNDING = Q(1, 200)
_EVIDENCE = 2
"""How many of a row's cells must match the others' sum, mean or count without being a copy of one of them."""


def check_summaries(table: SortedTable, draft: Draft, headers: Headers) -> None:
    """Refuse, or remark on, each node of the table that seems to be none."""
    for end in (end for end in table.found_in if end not in draft.rostered):
        names, found = table.ends[end], dict[str, str]()
        if len(headers.ends) == 2 and draft.score in draft.edges:
            (other,) = (each for kind, each in table.ends.items() if kind != end)
            found = _by_arithmetic(names, other, _scores(draft, headers))
        skip = "skip it with --ignore" if table.held else "remove its rows"
        roster = f"; if it is a name, list it with --{('machines', 'jobs')[headers.ends.index(end) > 0]}"
        for name in dict.fromkeys([*names.names, *table.listed.get(end, ())]):
            is_margin = name in _MARGINS and name in names.names[1:][-1:]
            if table.held and (field := headers.likely_field(name)):
                cause = f"looks like a field and not a name; read it with --column {field}={name!r}, or {skip}"
            elif is_margin or describes(name, "total") or (name in found and mentions(name, "total")):
                cause = f"looks like a total and not a name; {skip}"
            else:
                continue
            place = table.place(names.numbers.index(names.names.index(name))) if name in names.names else ""
            raise InputError(f"the label {name!r} {cause}{roster * (len(headers.ends) == 2)}", place=place)
        for name, kind in found.items():
            draft.remarks.append(
                f"{name!r} is the {kind} of the others on its side; if it is a summary, {skip}{roster}"
            )


def _scores(draft: Draft, headers: Headers) -> Callable[[int], Q | None]:
    """Each edge's score, with the sign that the table gave it."""
    column = draft.edges.columns[draft.score]
    score = column.at if isinstance(column, Scaled) else draft.edges.given(draft.score).__getitem__
    return (lambda edge: (value := score(edge)) and -value) if headers.negates and draft.score == "cost" else score


def _by_arithmetic(names: Names, other: Names, score: Callable[[int], Q | None]) -> dict[str, str]:
    """The nodes whose every score is the sum, the mean or the count of the others', to two decimals."""
    if len(names.names) < 3 or len(other.names) < _EVIDENCE:
        return {}
    dense = sorted(node for node, degree in names.degrees().items() if degree == len(other.names))
    evidence = {(node, kind): 0 for node in dense for kind in ("sum", "mean", "count")}
    for seen, edges in enumerate(_edges_by_node(other) if dense else (), 1):
        values = {names.numbers[edge]: value for edge in edges if (value := score(edge)) is not None}
        whole, others, copies = total(values.values()), len(values) - 1, Counter(values.values())
        for node, kind in list(evidence):
            value = values.get(node)
            if value is not None and others:
                target = Q(others) if kind == "count" else (whole - value) / (others if kind == "mean" else 1)
                evidence[node, kind] += others > 1 and copies[value] == 1
                # Equal scores are each other's mean, so a long run of copies ends the search.
                if abs(value - target) <= min(_ROUNDING, abs(target) / 50) and seen <= 4 * evidence[node, kind] + 3:
                    continue
            del evidence[node, kind]
        if not evidence:
            break
    return {names.names[node]: kind for (node, kind), count in evidence.items() if count >= _EVIDENCE}


def _edges_by_node(side: Names) -> Iterator[list[int]]:
    """The first few nodes nearly always end the search, so the edges are sorted only after those."""
    edges, few = range(len(side.numbers)), min(len(side.names), 4)
    yield from (side.edges_at([node]) for node in range(few))
    groups = groupby(sorted(edges, key=side.numbers.__getitem__), side.numbers.__getitem__)
    yield from (list(group) for node, group in groups if node >= few)
