"""A grid of cells as an instance: a list of edges under a header, or a matrix with labels.

Nothing is guessed. A column that is not understood is refused if it may be a misspelt one that matters.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial

from exact_round.errors import InputError
from exact_round.formats.columns import Slot, entry, slots
from exact_round.formats.grid import Grid, Stored
from exact_round.formats.numerals import decimal_mark, plain
from exact_round.model.fields import Data, field_name, number, unknown
from exact_round.model.problem import Problem

MAX_TITLE_ROWS = 50
_ALIASES = ("reviewer", "paper")
_TOTALS = {"total", "totals", "sum", "grand_total"}


@dataclass(frozen=True)
class Layout:
    """What the caller has said about a table."""

    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    maximize: str | None = None
    matrix: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class _Cell:
    row: int
    header: str
    slot: Slot
    text: str


def _key(header: str) -> str:
    return field_name(header.replace("-", " "))


class Table:
    """`data` is the instance, not yet checked. `rows` has each edge's row, for messages."""

    def __init__(self, grid: Grid, problem: Problem, layout: Layout) -> None:
        if not problem.ends:
            raise InputError(f"a table lists edges, and {problem.name} has none; use JSON")
        self._grid, self._problem, self._layout = grid, problem, layout
        self._slots = {name: slot for name, slot in slots(problem).items() if slot.table}
        self._score = "value" if "value" in self._slots else "cost"
        self._names = self._header_names()
        self.remarks: list[str] = []
        self.rows: list[int] = []
        self.data: Data = {"problem": problem.name, "edges": []}
        top = None if layout.matrix else self._find_header()
        self._fill(list(self._matrix() if top is None else self._edge_list(top)))

    def _header_names(self) -> dict[str, str]:
        """The field that each possible header stands for."""
        names = {name: name for name in self._slots}
        if len(self._problem.ends) == 2:
            names |= dict(zip(_ALIASES, self._problem.ends, strict=True))
        chosen = dict(self._layout.columns) | ({self._score: self._layout.maximize} if self._layout.maximize else {})
        for name, header in chosen.items():
            if _key(name) not in self._slots:
                raise InputError(f"--column: {unknown('field', name, self._slots)}")
            names[_key(header)] = _key(name)
        return {header: name for header, name in names.items() if header not in map(_key, self._layout.ignore)}

    def _find_header(self) -> int | None:
        for row, cells in enumerate(self._grid.rows[:MAX_TITLE_ROWS]):
            if {self._names.get(_key(cell)) for cell in cells} >= set(self._problem.ends):
                return row
        return None

    def _body(self, top: int) -> Iterator[tuple[int, list[str]]]:
        grid, width = self._grid, len(self._grid.rows[top])
        if top:
            self.remarks.append(f"the header is on {grid.place(top)}; what is above it was skipped")
        if top + 1 == len(grid.rows):
            raise InputError("nothing follows the header; the file may be cut off", place=grid.place(top))
        for row in range(top + 1, len(grid.rows)):
            cells = grid.rows[row]
            if len(cells) < width or any(cells[width:]):
                why = (
                    "the file may be cut off" if len(cells) < width else "a cell with the delimiter in it needs quotes"
                )
                raise InputError(f"has {len(cells)} cells, but the header has {width}; {why}", place=grid.place(row))
            yield row, cells[:width]

    def _edge_list(self, top: int) -> Iterator[list[_Cell]]:
        headers, place = self._grid.rows[top], self._grid.place(top)
        used: dict[str, int] = {}
        for column, header in enumerate(headers):
            if _key(header) in map(_key, self._layout.ignore):
                continue
            if not header and self._is_filler(top, column):
                continue
            if (name := self._names.get(_key(header))) is None and self._is_commentary(top, column):
                self.remarks.append(f"the column {header!r} holds only text and is no field, so it was skipped")
                continue
            if name is None:
                advice = f"read it with --column FIELD={header!r} or --maximize, or skip it with --ignore"
                raise InputError(f"{unknown('column', header, self._slots)} ({advice})", place=place)
            if used.setdefault(name, column) != column:
                raise InputError(f"the columns {headers[used[name]]!r} and {header!r} both give {name!r}", place=place)
        asked = [*self._layout.columns.values(), *([self._layout.maximize] if self._layout.maximize else [])]
        for header in asked:
            if _key(header) not in map(_key, headers):
                raise InputError(unknown("column", header, headers), place=place)
        for name, slot in self._slots.items():
            if slot.table == "edges" and slot.required and name not in used:
                raise InputError(f"there is no column {name!r}; name one with --column {name}=HEADER", place=place)
        order = sorted(used, key=lambda name: name not in self._problem.ends)
        for row, cells in self._body(top):
            yield [_Cell(row, headers[used[name]], self._slots[name], cells[used[name]]) for name in order]

    def _is_filler(self, top: int, column: int) -> bool:
        """Whether a column is empty, or numbers the rows as pandas and R do."""
        cells = [row[column] if column < len(row) else "" for row in self._grid.rows[top + 1 :]]
        return not any(cells) or any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))

    def _is_commentary(self, top: int, column: int) -> bool:
        """Whether a column has no number in it, and a header that is not close to a field's."""
        cells = (row[column] for row in self._grid.rows[top + 1 :] if column < len(row))
        numeric = any(re.fullmatch(r"[\W\d_eE]*\d[\W_]*", cell) for cell in cells)
        return not numeric and not get_close_matches(_key(self._grid.rows[top][column]), self._names)

    def _matrix(self) -> Iterator[list[_Cell]]:
        """Rows are the first of the problem's ends, unless the corner names the second. A blank cell is no edge."""
        grid, ends = self._grid, self._problem.ends
        top = next((row for row, cells in enumerate(grid.rows) if any(cells[1:])), 0)
        corner, *labels = grid.rows[top]
        first = self._names.get(_key(corner.replace("\\", "/").partition("/")[0]))
        fieldlike = any(len(label) > 3 and get_close_matches(_key(label), ends, cutoff=0.75) for label in labels[:50])
        fieldlike |= any(self._names.get(_key(label)) in (self._slots if corner else ends) for label in labels)
        if (
            len(ends) != 2
            or not labels
            or not (self._layout.matrix or ((not corner or first in ends) and not fieldlike))
        ):
            raise self._no_header(top)
        required = [name for name, slot in self._slots.items() if slot.required and name not in ends]
        held = self._layout.matrix or self._layout.maximize or next(iter(required), None)
        slot = self._slots.get(self._names.get(_key(held or ""), ""))
        if slot is None or slot.table != "edges" or slot.is_text:
            options = ", ".join(name for name, s in self._slots.items() if s.table == "edges" and not s.is_text)
            raise InputError(f"say what the matrix holds with --matrix FIELD, one of: {options}")
        down, across = (self._slots[end] for end in (ends[::-1] if first == ends[1] else ends))
        seen: set[tuple[str, str]] = set()

        def label(kind: Slot, text: str, row: int) -> None:
            if _key(text) in _TOTALS or (kind.key, text) in seen:
                why = (
                    "appears twice" if (kind.key, text) in seen else "looks like a total, which would be read as a node"
                )
                raise InputError(f"the label {text!r} {why}", place=grid.place(row))
            if text:
                seen.add((kind.key, text))

        for text in labels:
            label(across, text, top)
        for row, (name, *cells) in self._body(top):
            label(down, name, row)
            for header, text in zip(labels, cells, strict=True):
                if text:
                    yield [
                        _Cell(row, corner, down, name),
                        _Cell(top, "", across, header),
                        _Cell(row, header, slot, text),
                    ]
        # A job with no edge still has to be placed, so a blank line or column of the matrix must not vanish.
        for kind, text in sorted(seen):
            if f"{kind}s" in self._problem.fields:
                self.data.setdefault(f"{kind}s", {})[text] = {}

    def _no_header(self, row: int) -> InputError:
        headers = self._grid.rows[row]
        missing = [end for end in self._problem.ends if end not in (self._names.get(_key(cell)) for cell in headers)]
        near = get_close_matches(missing[0], headers[:50], n=1) if missing else []
        advice = f"is {near[0]!r} misspelt? If not, name" if near else "name"
        return InputError(
            f"no header has the columns {', '.join(self._problem.ends)}; {advice} the column with "
            f"--column {(missing or ['FIELD'])[0]}=HEADER, or give --matrix FIELD for a labelled matrix",
            place=self._grid.place(row),
        )

    def _fill(self, edges: Sequence[Sequence[_Cell]]) -> None:
        grid, index = self._grid, dict[tuple[str, ...], Data]()
        written = (cell for cells in edges for cell in cells if not cell.slot.is_text and type(cell.text) is not Stored)
        numeric = ((cell.text, partial(grid.place, cell.row, cell.header)) for cell in written)
        mark = {"point": ".", "comma": ","}.get(self._layout.decimal or "") or decimal_mark(numeric, grid.delimiter)
        for cells in edges:
            edge: Data = {}
            for cell in cells:
                try:
                    self._store(cell, edge, mark, index)
                except InputError as error:
                    error.place = grid.place(cell.row, cell.header)
                    raise
            self.data["edges"].append(edge)
            self.rows.append(cells[0].row)

    def _store(self, cell: _Cell, edge: Data, mark: str, index: dict[tuple[str, ...], Data]) -> None:
        slot = cell.slot
        if not cell.text:
            if slot.table == "edges":
                raise InputError("the cell is empty; fill it in, or remove the row if there is no such edge")
            return
        mark = "." if type(cell.text) is Stored else mark
        value: object = str(cell.text) if slot.is_text else number(plain(cell.text, mark))
        if self._layout.maximize and (slot.table, slot.key) == ("edges", "cost"):
            value = -number(value)
        # An x is checked later, after --snap has seen it.
        value = value if slot.key == "x" else slot.read(value)
        if entry(self.data, slot, edge, index).setdefault(slot.key, value) != value:
            owner = " and ".join(f"{end} {edge[end]!r}" for end in slot.by)
            raise InputError(f"an earlier row gives {owner} another {slot.key}")
