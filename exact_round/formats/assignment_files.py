"""Read back one outcome: the table of `solve --csv`, even after a spreadsheet has saved it, or a JSON result."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from unicodedata import normalize

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.cells import CellGrid, Cells
from exact_round.formats.sources.detect import grid_of, is_json, read_content
from exact_round.formats.vocabulary import flag, is_numeric
from exact_round.formats.writers.assignments import VERTEX_TITLES, as_text, own_titles, score_text
from exact_round.model.fields import field_name, mapping, number
from exact_round.model.spelling import finder
from exact_round.problems import PROBLEMS
from exact_round.rational import ONE, ZERO, Q, approximate, parse
from exact_round.run.instance import Instance, origin_of, record_of


@dataclass(frozen=True)
class AssignmentRow:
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
        for column in (each for each in self.unread if not each.is_filler()):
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
    fields = {field_name(key): value for key, value in found.items()}
    if len(fields) < len(found):
        raise InputError("a field appears twice, in two spellings")
    if "rounded" not in fields:
        raise InputError("the field 'rounded' is missing")
    return fields


def read_assignment(grid: CellGrid, checked: Instance) -> Assignment:
    """Rows and columns may come in any order. With no column `rounded`, each row counts once."""
    choices = _end_titles(checked)
    head = [set(map(_key, cells)) for cells in grid.head()]
    fits = [(top, titles) for top, keys in enumerate(head) for titles in choices if keys >= set(map(_key, titles))]
    if not fits:
        expected = " or ".join(dict.fromkeys(repr(",".join(each)) for each in choices))
        raise InputError(f"an assignment needs the columns {expected}, as solve --csv writes it", place=grid.place(0))
    top, titles = fits[0]
    if "improved" in head[top]:
        raise InputError("this is an improved answer, and not the outcome of a rounding; write it without --improve")
    if "probability_numerator" in head[top]:
        raise InputError("this is a lottery of several outcomes, and not one assignment")
    grid = grid.from_row(top)
    if grid.title and node_finder(checked)(grid.title):
        raise InputError(f"{grid.title!r} stands above the header, and may assign a pair; remove it")
    unread = grid.body()
    names = [column for title in titles for column in _take(unread, title)]
    found = _pairs(grid, names, unread, checked) if PROBLEMS[checked.problem].ends else _variables(grid, names, checked)
    rows = []
    places: dict[int | None, str] = {}
    for row in found:
        first = places.setdefault(row.edge, row.place)
        is_repeated = row.edge is not None and first != row.place
        rows.append(replace(row, fault=f"is already on {first}") if is_repeated else row)
    return Assignment(rows, record_of(checked).size, unread, grid.title)


def node_finder(checked: Instance) -> Callable[[str], set[str]]:
    """A function that gives the instance's nodes that a text names."""
    return finder(name for end in PROBLEMS[checked.problem].ends for name in record_of(checked).edges.names(end).names)


def _key(header: str) -> str:
    return field_name(header.removeprefix("'"))


def _take(unread: list[Cells], title: str) -> list[Cells]:
    """Remove the column with this header from the list. Returns it in a list, which is empty if there is none."""
    found = [column for column in unread if _key(column.header) == _key(title)]
    if len(found) > 1:
        raise InputError(f"two columns have the header {title!r}", place=found[0].place(-1))
    unread[:] = [column for column in unread if column not in found]
    return found


def _numbers(cells: Cells) -> list[Q]:
    return cells.read(lambda cell: number(cell.replace(",", ".")))


def _end_titles(checked: Instance) -> list[Sequence[str]]:
    """The headers that name a pair: the fields' names, or the table's own. No header stands for two ends."""
    ends, words = PROBLEMS[checked.problem].ends, origin_of(checked).words
    end_of: dict[str, int] = {}
    choices: list[Sequence[str]] = [ends, own_titles(checked), [words.get(end, end) for end in ends]]
    clear = [each for each in choices if all(end_of.setdefault(_key(t), n) == n for n, t in enumerate(each))]
    return clear if ends else [VERTEX_TITLES]


def _pairs(grid: CellGrid, names: list[Cells], unread: list[Cells], checked: Instance) -> Iterator[AssignmentRow]:
    """A row for each pair that the columns of `names` give. The values and the scores are taken out of `unread`."""
    origin = origin_of(checked)
    sides = list(map(record_of(checked).edges.names, PROBLEMS[checked.problem].ends))
    keys = list(zip(*(_numbered(cells, side.names) for cells, side in zip(names, sides, strict=True)), strict=True))
    wanted = set(keys)
    pairs = enumerate(zip(*(side.numbers for side in sides), strict=True))
    edge_of: dict[tuple[int | None, ...], int] = {pair: edge for edge, pair in pairs if pair in wanted}
    values = next(map(_numbers, _take(unread, "rounded")), [ONE] * len(keys))
    title = origin.headers.get(origin.score)
    scores = next(map(_numbers, _take(unread, title)), None) if title else None
    for row, edge in enumerate(map(edge_of.get, keys)):
        label = "–".join(cells.texts[row] for cells in names)
        fault = ""
        if edge is None:
            fault = "is not a pair of the instance"
        elif scores and scores[row] != parse(right := score_text(checked, origin.score, edge)):
            fault = f"has the {title} {right} in the instance"
        yield AssignmentRow(grid.place(row + 1), label, edge, values[row], fault)


def _numbered(cells: Cells, names: Sequence[str]) -> list[int | None]:
    """The node that each cell names. A spreadsheet may have kept or dropped the apostrophe that guards a name."""
    guarded: dict[str, list[int]] = {}
    bare: dict[str, list[int]] = {}
    for node, name in enumerate(names):
        for nodes, text in (guarded, as_text(name)), (bare, name):
            nodes.setdefault(re.sub("\r\n?", "\n", text).strip(), []).append(node)

    def find(cell: str) -> int | None:
        # An accent may have been saved in the other of Unicode's two forms.
        spellings = cell, normalize("NFC", cell), normalize("NFD", cell)
        nodes = next((known[text] for text in spellings for known in (guarded, bare) if text in known), [])
        if len(nodes) > 1:
            alike = " and ".join(repr(names[node]) for node in nodes)
            raise InputError(f"the names {alike} look the same in a table; check the result of solve --json instead")
        return nodes[0] if nodes else None

    return cells.read(find)


def _variables(grid: CellGrid, columns: list[Cells], checked: Instance) -> Iterator[AssignmentRow]:
    """A polytope's vertex has a row for each variable, with its value as two integers and as a decimal."""
    for row, (index, shown, top, bottom) in enumerate(zip(*map(_numbers, columns), strict=True), 1):
        place, label = grid.place(row), f"x[{index}]"
        if not bottom:
            raise InputError("the denominator is 0", place=place)
        if index.q != 1 or not 0 <= index < record_of(checked).size:
            yield AssignmentRow(place, label, None, top / bottom, "is not a variable of the instance")
        else:
            fault = "" if shown == parse(approximate(top / bottom, 15)) else "has a value that is not its fraction"
            yield AssignmentRow(place, label, int(index.p), top / bottom, fault)
