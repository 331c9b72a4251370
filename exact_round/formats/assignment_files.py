"""Read back one outcome: the table of `solve --csv`, even after a spreadsheet has saved it, or a JSON result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.cells import CellGrid
from exact_round.formats.sorted_table import Cells, is_filler, is_numeric
from exact_round.formats.sources.detect import grid_of, is_json, read_content
from exact_round.formats.vocabulary import flag
from exact_round.formats.writers.assignments import VERTEX_TITLES, as_text, own_titles, score_text
from exact_round.model.fields import field_name, mapping, number
from exact_round.model.spelling import finder
from exact_round.problems import PROBLEMS
from exact_round.rational import ONE, ZERO, Q, approximate, parse
from exact_round.run.instance import Instance, origin_of, record_of


@dataclass(frozen=True)
class AssignmentRow:
    """One row of an assignment."""

    place: str
    label: str
    edge: int | None
    """None if the instance has no such pair."""
    value: Q
    fault: str = ""
    """Why the row cannot belong to an outcome of the instance."""


@dataclass(frozen=True)
class Assignment:
    """The rows of a table, matched to an instance's edges."""

    rows: Sequence[AssignmentRow]
    size: int
    unread: Sequence[Cells] = ()
    """The columns that are no part of an assignment."""
    title: str = ""

    def vector(self, has_name: Callable[[str], object]) -> list[Q]:
        """A value for every edge. A row with a fault is refused, and so is a further column that is no free text."""
        for column in (each for each in self.unread if each.header or not is_filler(each.texts)):
            if any(is_numeric(text) or flag(text) is not None or has_name(text) for text in set(column.texts) - {""}):
                cause = f"the column {column.header!r} may be part of the outcome"
                raise InputError(f"{cause}; head it 'rounded' if it has the values, or else remove it")
        values = [ZERO] * self.size
        for row in self.rows:
            if row.fault or row.edge is None:
                raise InputError(f"{row.label} {row.fault}", place=row.place)
            values[row.edge] = row.value
        return values


def read_result(content: bytes, encoding: str | None = None, sheet: str | None = None) -> Mapping[str, Any] | CellGrid:
    """The fields of a JSON result, or the cells of a table."""
    text, _ = read_content(content, encoding, sheet)
    if not is_json(text):
        return grid_of(text)
    found = mapping(json_text.loads(text))
    if len(fields := {field_name(key): value for key, value in found.items()}) < len(found):
        raise InputError("a field appears twice, in two spellings")
    if "rounded" not in fields:
        raise InputError("the field 'rounded' is missing")
    return fields


def read_assignment(grid: CellGrid, checked: Instance) -> Assignment:
    """Rows and columns may come in any order. With no column `rounded`, each row counts once."""
    titles = _end_titles(checked)
    table = next((each for top in grid.head() if (each := _Table(grid, top)).fitting(titles)), None)
    if table is None:
        expected = " or ".join(dict.fromkeys(repr(",".join(each)) for each in titles))
        raise InputError(f"an assignment needs the columns {expected}, as solve --csv writes it", place=grid.place(0))
    if table.has("improved"):
        raise InputError("this is an improved answer, and not the outcome of a rounding; write it without --improve")
    if table.has("probability_numerator"):
        raise InputError("this is a lottery of several outcomes, and not one assignment")
    above = [cell for row in range(table.top) for cell in grid.row(row) if cell]
    for text in filter(node_finder(checked), above):
        raise InputError(f"{text!r} stands above the header, and may assign a pair; remove it")
    rows, seen = [], dict[int | None, str]()
    for row in _pairs(table, checked) if PROBLEMS[checked.problem].ends else _variables(table, checked):
        first = seen.setdefault(row.edge, row.place)
        repeated = row.edge is not None and first != row.place
        rows.append(replace(row, fault=f"is already on {first}") if repeated else row)
    return Assignment(rows, record_of(checked).size, list(table.unread.values()), " ".join(above))


def node_finder(checked: Instance) -> Callable[[str], set[str]]:
    """A function that gives the instance's nodes that a text names."""
    return finder(name for end in PROBLEMS[checked.problem].ends for name in record_of(checked).edges.names(end).names)


class _Table:
    """A grid under its header, which remembers the columns that were not asked for."""

    def __init__(self, grid: CellGrid, top: int) -> None:
        self.grid, self.top = grid, top
        self._titles = list(map(_title, grid.row(top)))

    @cached_property
    def unread(self) -> dict[int, Cells]:
        return dict(enumerate(Cells.under(self.grid, self.top)))

    def fitting(self, choices: Sequence[Sequence[str]]) -> Sequence[str]:
        return next((titles for titles in choices if all(map(self.has, titles))), ())

    def place(self, row: int) -> str:
        return self.grid.place(self.top + 1 + row)

    def has(self, title: str) -> bool:
        return _title(title) in self._titles

    def cells(self, title: str) -> Cells:
        if self._titles.count(_title(title)) > 1:
            raise InputError(f"two columns have the header {title!r}", place=self.grid.place(self.top))
        return self.unread.pop(self._titles.index(_title(title)))

    def numbers(self, title: str) -> list[Q]:
        cells = self.cells(title)
        found = cells.distinct(lambda cell: number(cell.replace(",", ".")))
        return list(map(found.__getitem__, cells.texts))


def _title(header: str) -> str:
    return field_name(header.removeprefix("'"))


def _pairs(table: _Table, checked: Instance) -> Iterator[AssignmentRow]:
    ends, edges, origin = PROBLEMS[checked.problem].ends, record_of(checked).edges, origin_of(checked)
    columns = [table.cells(title).texts for title in table.fitting(_end_titles(checked))]
    names = [_numbered(cells, edges.names(end).names) for cells, end in zip(columns, ends, strict=True)]
    keys = list(zip(*names, strict=True))
    wanted = set(keys)
    pairs = enumerate(zip(*(edges.names(end).numbers for end in ends), strict=True))
    edge_of: dict[tuple[int | None, ...], int] = {pair: edge for edge, pair in pairs if pair in wanted}
    values = table.numbers("rounded") if table.has("rounded") else [ONE] * len(keys)
    score_title = origin.headers.get(origin.score)
    scores = table.numbers(score_title) if score_title and table.has(score_title) else None
    for index, (key, value) in enumerate(zip(keys, values, strict=True)):
        edge, fault = edge_of.get(key), ""
        if edge is None:
            fault = "is not a pair of the instance"
        elif scores and scores[index] != parse(right := score_text(checked, origin.score, edge)):
            fault = f"has the {score_title} {right} in the instance"
        yield AssignmentRow(table.place(index), "–".join(cells[index] for cells in columns), edge, value, fault)


def _end_titles(checked: Instance) -> list[Sequence[str]]:
    """The headers that name a pair: the fields' names, or the table's own. No header stands for two ends."""
    ends, words = PROBLEMS[checked.problem].ends, origin_of(checked).words
    end_of: dict[str, int] = {}
    choices: list[Sequence[str]] = [ends, own_titles(checked), [words.get(end, end) for end in ends]]
    clear = [each for each in choices if all(end_of.setdefault(_title(t), n) == n for n, t in enumerate(each))]
    return clear if ends else [VERTEX_TITLES]


def _numbered(cells: Sequence[str], names: Sequence[str]) -> list[int | None]:
    """The node that each cell names. A spreadsheet may have kept or dropped the apostrophe that guards a name."""
    guarded, bare = _spellings(list(map(as_text, names))), _spellings(names)
    found = [guarded.get(cell) or bare.get(cell) or [] for cell in cells]
    for nodes in found:
        if len(nodes) > 1:
            alike = " and ".join(repr(names[node]) for node in nodes[:2])
            raise InputError(f"the names {alike} look the same in a table; check the result of solve --json instead")
    return [nodes[0] if nodes else None for nodes in found]


def _spellings(names: Sequence[str]) -> dict[str, list[int]]:
    """The nodes by the text that a cell with their name is read as."""
    nodes: dict[str, list[int]] = {}
    for node, name in enumerate(names):
        nodes.setdefault(name.replace("\r\n", "\n").replace("\r", "\n").strip(), []).append(node)
    return nodes


def _variables(table: _Table, checked: Instance) -> Iterator[AssignmentRow]:
    """A polytope's vertex has a row for each variable, with its value as two integers and as a decimal."""
    size = record_of(checked).size
    for row, (index, shown, top, bottom) in enumerate(zip(*map(table.numbers, VERTEX_TITLES), strict=True)):
        place, label = table.place(row), f"x[{index}]"
        if not bottom:
            raise InputError("the denominator is 0", place=place)
        if index.q != 1 or not 0 <= index < size:
            yield AssignmentRow(place, label, None, top / bottom, "is not a variable of the instance")
        else:
            fault = "" if shown == parse(approximate(top / bottom, 15)) else "has a value that is not its fraction"
            yield AssignmentRow(place, label, int(index.p), top / bottom, fault)
