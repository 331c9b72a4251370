"""A long list of edges, written by column, and checked by column with the readers of their fields.

Only the form that a plan has is taken: the same fields in every edge, and each number a string such as "-2/3". Any
other list is read entry by entry, which alone says where a fault is.
"""

import re
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from json.encoder import encode_basestring_ascii as quoted
from math import lcm
from operator import itemgetter
from typing import Any

from exact_round.model.columns import Column, EdgeTable, Names, constant
from exact_round.model.fields import MAX_EDGES, Data, Entries, Optional, Reader, reader_of
from exact_round.vectors import MAX_SHIFT, Scaled

LONG = 2_000
_RATIO = re.compile(r"-?[0-9]{1,60}(?:/[1-9][0-9]{0,60})?")


@dataclass(frozen=True)
class TextColumns:
    """Many edges as a file has them, by field."""

    columns: Mapping[str, list[str]]

    @classmethod
    def of(cls, edges: Any) -> "TextColumns | None":
        """None unless they are a long list of objects with the same keys, and only strings as values."""
        if type(edges) is not list or not LONG <= len(edges) <= MAX_EDGES:
            return edges if isinstance(edges, TextColumns) else None
        if set(map(type, edges)) != {dict} or len(set(map(len, edges))) > 1 or not edges[0]:
            return None
        try:
            columns = {key: list(map(itemgetter(key), edges)) for key in edges[0]}
        except KeyError:
            return None
        return cls(columns) if all(set(map(type, cells)) == {str} for cells in (columns, *columns.values())) else None

    @classmethod
    def written(cls, table: EdgeTable) -> "TextColumns | None":
        """None unless the edges are many, and each field is held in an array."""
        if len(table) < LONG or not all(isinstance(column, Names | Scaled) for column in table.columns.values()):
            return None
        return cls({key: list(table.cells(key, as_text=True)) for key in table.columns})

    def dicts(self) -> list[Data]:
        """The list of objects."""
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*self.columns.values(), strict=True)]

    def canonical(self) -> str:
        """That list as JSON, with sorted keys, no spaces and only ASCII."""
        keys = sorted(self.columns)
        template = "{" + ",".join(quoted(key).replace("%", "%%") + ":%s" for key in keys) + "}"
        rows = zip(*(map(quoted, self.columns[key]) for key in keys), strict=True)
        return f"[{','.join(map(template.__mod__, rows))}]"

    def checked(self, reader: object) -> EdgeTable | None:
        """None if they must be read entry by entry. An `InputError` from here has no place."""
        if not isinstance(reader, Entries) or self.columns.keys() - reader.fields.keys():
            return None
        size = len(next(iter(self.columns.values())))
        columns: dict[str, Names | Column] = {}
        for key in dict.fromkeys([*self.columns, *reader.fields]):
            field = reader.fields[key]
            read = reader_of(field)
            if cells := self.columns.get(key):
                if (column := _names(cells, read) if key in reader.keys else _numbers(cells, read)) is None:
                    return None
                columns[key] = column
            elif not isinstance(field, Optional):
                return None
            elif field.default is not None:
                columns[key] = constant(read(field.default), size)
        table = EdgeTable(size, columns)
        pairs = set(zip(*(table.names(end).numbers for end in reader.keys), strict=True))
        return table if len(pairs) == size else None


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
