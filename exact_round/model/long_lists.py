"""A long list of edges, checked by column with the readers of their fields.

Only the form that a plan has is taken: the same fields in every edge, and each number a string such as "-2/3". Any
other list is read entry by entry, which alone says where a fault is.
"""

import re
from array import array
from collections.abc import Sequence
from math import lcm
from operator import itemgetter
from typing import Any

from exact_round.model.columns import MAX_SHIFT, Column, EdgeTable, Names, Scaled, constant
from exact_round.model.fields import MAX_EDGES, Entries, Optional, Reader

LONG = 2_000
_RATIO = re.compile(r"-?[0-9]{1,60}(?:/[1-9][0-9]{0,60})?")


def by_column(reader: object, edges: Any) -> EdgeTable | None:
    """The edges, if they are many and have that form. An `InputError` from here has no place."""
    if not isinstance(reader, Entries) or type(edges) is not list or not LONG <= len(edges) <= MAX_EDGES:
        return None
    if set(map(type, edges)) != {dict} or len(set(map(len, edges))) > 1 or edges[0].keys() - reader.fields.keys():
        return None
    columns: dict[str, Names | Column] = {}
    for key in edges[0]:
        field, cells = reader.fields[key], _cells(edges, key)
        read = field.read if isinstance(field, Optional) else field
        if cells is None or (column := _names(cells, read) if key in reader.keys else _numbers(cells, read)) is None:
            return None
        columns[key] = column
    for key in [key for key in reader.fields if key not in columns]:
        if not isinstance(field := reader.fields[key], Optional):
            return None
        if field.default is not None:
            columns[key] = constant(field.read(field.default), len(edges))
    table = EdgeTable(len(edges), columns)
    pairs = set(zip(*(table.names(end).numbers for end in reader.keys), strict=True))
    return table if len(pairs) == len(edges) else None


def _cells(edges: Sequence[dict[str, Any]], key: str) -> list[str] | None:
    try:
        cells = list(map(itemgetter(key), edges))
    except KeyError:
        return None
    return cells if set(map(type, cells)) == {str} else None


def _names(cells: Sequence[str], read: Reader) -> Names:
    column = Names.of(cells)
    return Names(list(map(read, column.names)), column.numbers)


def _numbers(cells: list[str], read: Reader) -> Scaled | None:
    """An edge's field accepts an interval, so only the least and the greatest number meet its reader."""
    texts = cells[:1] if cells[0] == cells[-1] and cells.count(cells[0]) == len(cells) else cells
    if not all(map(_RATIO.fullmatch, texts)):
        return None
    parts = [text.partition("/") for text in texts]
    bottoms, bottom = set(map(itemgetter(2), parts)), 1
    for each in bottoms:
        if (bottom := lcm(bottom, int(each or 1))) > 10**MAX_SHIFT:
            return None
    factors = {each: bottom // int(each or 1) for each in bottoms}
    tops = [int(top) * factors[own] for top, _, own in parts]
    least, most = min(tops), max(tops)
    read(texts[tops.index(least)])
    read(texts[tops.index(most)])
    return Scaled((array("q", tops) if max(-least, most) < 2**63 else tops) * (len(cells) // len(tops)), bottom)
