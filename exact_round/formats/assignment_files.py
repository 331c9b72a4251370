"""Read back one outcome: the table of `solve --csv`, even after a spreadsheet has saved it, or a JSON result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.sources.cell_grid import CellGrid
from exact_round.formats.sources.detect import grid_of, only_one_sheet, read_content
from exact_round.formats.sources.text import decode
from exact_round.formats.writers.assignments import as_text, own_titles, score_text
from exact_round.model.fields import field_name, mapping, number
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
    unread: Sequence[str]
    """The headers of the columns that are no part of an assignment."""

    def vector(self) -> list[Q]:
        """A value for every edge. Raises `InputError` at the first row that has a fault."""
        values = [ZERO] * self.size
        for row in self.rows:
            if row.fault or row.edge is None:
                raise InputError(f"{row.label} {row.fault}", place=row.place)
            values[row.edge] = row.value
        return values


def is_json(content: bytes) -> bool:
    """Whether a result file is a JSON object or list and not a table, in any Unicode encoding."""
    return content[:4096].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")[:1] in (b"{", b"[", b"")


def read_result(content: bytes, encoding: str | None = None) -> tuple[Any, Any]:
    """The `rounded` and `fractional` fields of a JSON result. Its other fields are not read."""
    fields = {field_name(key): value for key, value in mapping(json_text.loads(decode(content, encoding))).items()}
    if "rounded" not in fields:
        raise InputError("the field 'rounded' is missing")
    return fields["rounded"], fields.get("fractional")


def read_assignment(content: bytes, checked: Instance, encoding: str | None = None) -> Assignment:
    """Rows and columns may come in any order. With no column `rounded`, each row counts once."""
    with only_one_sheet("an assignment"):
        table = _Table(grid_of(read_content(content, encoding)[0]))
    if table.has("improved"):
        raise InputError("this is an improved answer, and not the outcome of a rounding; write it without --improve")
    if table.has("probability_numerator"):
        raise InputError("this is a lottery of several outcomes, and not one assignment")
    rows, seen = [], dict[int | None, str]()
    for row in _pairs(table, checked) if PROBLEMS[checked.problem].ends else _variables(table, checked):
        first = seen.setdefault(row.edge, row.place)
        repeated = row.edge is not None and first != row.place
        rows.append(replace(row, fault=f"is already on {first}") if repeated else row)
    return Assignment(rows, record_of(checked).size, table.unread())


class _Table:
    """A grid under its header, which remembers the columns that were asked for."""

    def __init__(self, grid: CellGrid) -> None:
        self.grid, self.header = grid, grid.row(0)
        self.body = list(zip(*grid.body(0), strict=True)) if len(grid) > 1 else []
        self._titles = [field_name(title.removeprefix("'")) for title in self.header]
        self._read: set[int] = set()

    def has(self, title: str) -> bool:
        return field_name(title.removeprefix("'")) in self._titles

    def position(self, title: str) -> int:
        title = field_name(title.removeprefix("'"))
        if self._titles.count(title) > 1:
            raise InputError(f"two columns have the header {title!r}", place=self.grid.place(0))
        return self._titles.index(title)

    def cells(self, title: str) -> list[str]:
        self._read.add(column := self.position(title))
        return [row[column] for row in self.body]

    def numbers(self, title: str) -> list[Q]:
        values = []
        for row, cell in enumerate(self.cells(title), 1):
            try:
                values.append(number(cell if self.grid.delimiter == "," else cell.replace(",", ".")))
            except InputError as error:
                raise InputError(error.cause, place=self.grid.place(row, title)) from None
        return values

    def unread(self) -> list[str]:
        return [title for column, title in enumerate(self.header) if column not in self._read]


def _pairs(table: _Table, checked: Instance) -> Iterator[AssignmentRow]:
    ends, edges, origin = PROBLEMS[checked.problem].ends, record_of(checked).edges, origin_of(checked)
    columns = [table.cells(title) for title in _end_titles(table, checked)]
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
        yield AssignmentRow(
            table.grid.place(index + 1), "–".join(cells[index] for cells in columns), edge, value, fault
        )


def _end_titles(table: _Table, checked: Instance) -> Sequence[str]:
    """The headers that name a pair: the fields' names, or the table's own. If both fit, those in the written order."""
    ends, words = PROBLEMS[checked.problem].ends, origin_of(checked).words
    known = [list(ends), own_titles(checked), [words.get(end, end) for end in ends]]
    if fitting := [titles for titles in known if all(map(table.has, titles))]:
        return min(fitting, key=lambda titles: list(map(table.position, titles)))
    expected = " or ".join(dict.fromkeys(repr(",".join(titles)) for titles in known))
    raise InputError(f"an assignment needs the columns {expected}, as solve --csv writes it", place=table.grid.place(0))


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
    titles = "variable", "value", "numerator", "denominator"
    if not all(map(table.has, titles)):
        raise InputError(f"a vertex needs the columns {','.join(titles)!r}", place=table.grid.place(0))
    size = record_of(checked).size
    for row, (index, shown, top, bottom) in enumerate(zip(*map(table.numbers, titles), strict=True), 1):
        place, label = table.grid.place(row), f"x[{index}]"
        if not bottom:
            raise InputError("the denominator is 0", place=place)
        if index.q != 1 or not 0 <= index < size:
            yield AssignmentRow(place, label, None, top / bottom, "is not a variable of the instance")
        else:
            agree = shown == parse(approximate(top / bottom, 15))
            yield AssignmentRow(
                place, label, int(index.p), top / bottom, "" if agree else "has a value that is not its fraction"
            )
