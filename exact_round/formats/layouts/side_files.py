"""Files of conflicts, forced pairs and quotas that go with an instance, as OpenReview's matcher takes them.

A row that names no node of the instance changes nothing, so it is counted in a warning. Where it is likely to mean a
node, by a spelling or with its columns exchanged, it is refused.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from unicodedata import normalize

from exact_round.errors import InputError, counted
from exact_round.formats.editing.draft import Draft
from exact_round.formats.editing.slots import slot_for, slots
from exact_round.formats.layouts import conflicts
from exact_round.formats.layouts.headers import Headers, key
from exact_round.formats.layouts.sorted_table import is_numeric, node_name
from exact_round.formats.numbers.decimal_marks import plain
from exact_round.formats.sources.cell_grid import CellGrid
from exact_round.model.fields import count, number, within
from exact_round.model.graph import plain_name
from exact_round.rational import ZERO, Q, excerpt

_BARRED, _FREE, _FORCED = -1, 0, 1
_CONSTRAINT_HEADER = re.compile(r"constraint\w*|weight|value|v3|")
"""Under any other header, a 1 or a 0 may well mean a conflict."""
_CAPACITY_HEADER = re.compile(r"cap(acit|s?$)|quota|max|limit|^(weight|value|v2|)$")
_TITLE_ROWS = 50
_DESCRIPTIONS = {"title", "name", "email", "first", "last", "first_name", "last_name", "given_name", "family_name"}


class _Known:
    """The instance's nodes of one kind."""

    def __init__(self, draft: Draft, kind: str) -> None:
        self.kind, self.names = kind, set(draft.nodes(kind))
        self._alike = {_loosely(name): name for name in draft.nodes(kind)}

    def find(self, cell: str) -> str:
        """The name in a cell, as the instance has it if they differ only in how Unicode stores an accent."""
        if not cell:
            raise InputError(f"the {self.kind} is missing")
        if cell in self.names or (near := self._alike.get(_loosely(cell))) is None:
            return node_name(str(cell))
        if normalize("NFC", near) != normalize("NFC", cell):
            raise InputError(f"there is no {self.kind} {str(cell)!r}, but there is {near!r}; spell them alike")
        return near


def _loosely(name: str) -> str:
    """Also without what a spreadsheet does to a number: 007 and 7.0 are 7."""
    return plain_name(name).removesuffix(".0").lstrip("0#'")


def _rows(grid: CellGrid, start: int, width: int, read: Callable[[list[str]], None], remarks: list[str]) -> None:
    if start == len(grid.rows):
        remarks.append(f"{grid.place(start - 1)} was read as a header and no row follows, so the file changes nothing")
    for row in range(start, len(grid.rows)):
        try:
            cells = grid.rows[row]
            if len(cells) < width or any(cells[width:]):
                raise InputError(f"has {counted(len(cells), 'cell')}, but the first row has {width}")
            read(cells)
        except InputError as error:
            error.place = grid.place(row)
            raise


def _doubt_header(grid: CellGrid, top: int, sides: Sequence[_Known], headers: Headers, remarks: list[str]) -> None:
    """A header that names no side may be a row with a slip in it."""
    cells = grid.rows[top]
    if not any(map(headers.side, cells)):
        for known, cell in product(sides, filter(None, cells[: len(sides)])):
            within(grid.place(top), known.find, cell)
        remarks.append(f"{grid.place(top)} was read as a header: {', '.join(cells)}")


def _first_row(grid: CellGrid, remarks: list[str]) -> int:
    """The first row with more than a title in it."""
    top = next((row for row, cells in enumerate(grid.rows[:_TITLE_ROWS]) if sum(map(bool, cells)) > 1), 0)
    if top:
        remarks.append(f"the table starts on {grid.place(top)}; what is above it was skipped")
    return top


def _number(text: str) -> Q:
    """In either style, as a whole number has only zeros after its decimal mark."""
    if text[-4:-3] in (".", ","):
        raise InputError(f"{str(text)!r} may be a decimal or a number of thousands; write a plain whole number")
    return number(plain(text, "," if "," in text else "."))


@dataclass(frozen=True)
class _Columns:
    """Where a file of constraints has what. `flags` says that its third column marks conflicts."""

    machine: int = 1
    job: int = 0
    value: int | None = None
    flags: bool = False
    title: str = ""
    """The third column's header."""


def _constraint_columns(first: list[str], headers: Headers, names: set[str], place: str) -> tuple[_Columns, bool]:
    """The columns, and whether the first row is a header."""
    sides = [headers.side(cell) for cell in first]
    # Of several columns that name one side, the one that the instance was read from has its names.
    order = sorted(range(len(first)), key=lambda column: headers.field(first[column]) is None)
    found = [next((column for column in order if sides[column] == end), None) for end in headers.ends]
    if found[0] is None or found[1] is None:
        if len(first) not in (2, 3):
            machine, job = headers.ends
            cause = f"has {counted(len(first), 'cell')}; a row is a {job}, a {machine} and perhaps -1, 0 or 1"
            raise InputError(f"{cause}, unless a header names them (--column applies here too)", place=place)
        swapped = sides[0] == headers.ends[0] or sides[1] == headers.ends[1]
        columns = _Columns(int(not swapped), int(swapped), 2 if len(first) == 3 else None)
        # Any other first row that names no node has no effect, and gets the warning for that.
        if len(first) == 2 or is_numeric(first[2]) or any(cell in names for cell in first[:2]):
            return columns, any(sides[:2]) and not any(cell in names for cell in first[:2])
        return replace(columns, flags=_holds_flags(first[2], place), title=first[2]), True
    rest = [column for column, side in enumerate(sides) if side is None and first[column]]
    rest = [column for column in rest if not headers.ignores(first[column]) and key(first[column]) not in _DESCRIPTIONS]
    values = [column for column in rest if conflicts.in_header(first[column])] or rest
    if len(values) > 1:
        titles = ", ".join(repr(str(first[column])) for column in values)
        raise InputError(f"which of {titles} holds the constraint? Skip the others with --ignore", place=place)
    flags = bool(values) and _holds_flags(first[values[0]], place)
    return _Columns(found[0], found[1], next(iter(values), None), flags, first[values[0]] if values else ""), True


def _holds_flags(title: str, place: str) -> bool:
    """Under a header such as "conflict", a 1 must never be taken to force the pair."""
    if conflicts.in_header(title) and not conflicts.marks_conflicts(title) and not key(title).startswith("constraint"):
        raise _unclear(title, place)
    return conflicts.marks_conflicts(title)


def _unclear(title: str, place: str = "") -> InputError:
    cause = f"the column {str(title)!r} is unclear; call it 'conflict' if a yes or a 1 bars the pair"
    return InputError(f"{cause}, 'constraint' if -1 bars and 1 forces it, or --ignore it to bar every row", place=place)


def _constraint(text: str, flags: bool) -> int:
    if flags:
        return _BARRED if conflicts.bars(text) else _FREE
    if conflicts.marks_conflicts(text):
        return _BARRED
    if not is_numeric(text) or (value := _number(text)) not in (_BARRED, _FREE, _FORCED):
        raise InputError(f"a constraint is -1 (barred), 0 or 1 (forced), not {excerpt(str(text))}")
    return int(value.p)


def constrain(draft: Draft, grid: CellGrid, headers: Headers) -> list[str]:
    """Bar and force the pairs of a file of constraints. Returns remarks."""
    if len(headers.ends) != 2:
        raise InputError(f"--constraints lists pairs, and an edge of {draft.problem.name} is not one")
    remarks: list[str] = []
    top = _first_row(grid, remarks)
    machines, jobs = (_Known(draft, end) for end in headers.ends)
    columns, headed = _constraint_columns(grid.rows[top], headers, machines.names | jobs.names, grid.place(top))
    if headed:
        _doubt_header(grid, top, (machines, jobs), headers, remarks)
    if columns.flags and columns.value is not None:
        conflicts.require_one_sign(
            (row[columns.value] for row in grid.rows if len(row) > columns.value), grid.place(top)
        )
    title = next((cell for row in grid.rows[:top] for cell in row if conflicts.in_header(cell)), "")
    doubted = title and not any(key(t).startswith("constraint") for t in (title, columns.title))
    shared = machines.names & jobs.names
    rules: dict[tuple[str, str], int] = {}
    strangers: list[tuple[str, str]] = []

    def read(cells: list[str]) -> None:
        pair = machine, job = machines.find(cells[columns.machine]), jobs.find(cells[columns.job])
        rule = _BARRED if columns.value is None else _constraint(cells[columns.value], columns.flags)
        if rule != _BARRED and not columns.flags and not _CONSTRAINT_HEADER.fullmatch(key(columns.title)):
            raise _unclear(columns.title)
        if rule == _FORCED and doubted:
            cause = f"a 1 forces the pair, but the title {excerpt(str(title))} suggests that it bars it"
            raise InputError(f"{cause}; head its column 'conflict' or 'constraint'")
        if machine not in machines.names or job not in jobs.names:
            if machine in jobs.names and job in machines.names and not shared:
                raise InputError(f"{job!r} is a {machines.kind} and {machine!r} a {jobs.kind}; {_order(headers)}")
            if rule == _FORCED:
                raise InputError(f"({machine}, {job}) is forced, but the instance does not have both")
            strangers.extend([pair] * (rule == _BARRED))
        elif rule == _FORCED and "min_x" not in slots(draft.problem):
            raise InputError(f"only matching can force a pair, not {draft.problem.name}")
        elif rule != _FREE and rules.setdefault(pair, rule) != rule:
            raise InputError(f"({machine}, {job}) is both barred and forced")

    _rows(grid, top + headed, len(grid.rows[top]), read, remarks)
    if strangers:
        what = f"a {machines.kind} or {jobs.kind} that the instance does not have, such as ({', '.join(strangers[0])})"
        if not rules:
            raise InputError(f"every barred pair names {what}; {_order(headers)}")
        remarks.append(f"{counted(len(strangers), 'barred pair')} had no effect, naming {what}")
    if not headed and shared:
        remarks.append(f"{machines.kind}s and {jobs.kind}s share names, so check the columns: {_order(headers)}")
    return [*remarks, *_apply(draft, rules)]


def _order(headers: Headers) -> str:
    return f"with no header, the {headers.ends[1]} comes first and the {headers.ends[0]} second"


def _apply(draft: Draft, rules: dict[tuple[str, str], int]) -> Iterator[str]:
    ends = draft.problem.ends
    pairs = zip(*map(draft.edges.names, ends), strict=True)
    edges = {pair: edge for edge, pair in enumerate(pairs) if pair in rules}
    if absent := [pair for pair, rule in rules.items() if rule == _FORCED and pair not in edges]:
        edges |= {pair: len(draft.edges) + offset for offset, pair in enumerate(absent)}
        draft.add_edges(dict(zip(ends, zip(*absent, strict=True), strict=True)), ZERO)
        yield f"{counted(len(absent), 'forced pair')} had no score and got 0, such as ({', '.join(absent[0])})"
    caps = draft.edges.given("max_x") if _FORCED in rules.values() else ()
    for pair, edge in edges.items():
        if rules[pair] == _FORCED and (edge in draft.barred or caps[edge] == 0):
            raise InputError(f"({', '.join(pair)}) is forced here, but the instance bars it")
        (draft.forced if rules[pair] == _FORCED else draft.barred).add(edge)


def capacities(draft: Draft, grid: CellGrid, headers: Headers) -> tuple[dict[str, int], list[str]]:
    """Each listed machine's capacity, and remarks."""
    (kind,) = slot_for(draft.problem, "capacity", "--capacities").by
    remarks: list[str] = []
    known, top = _Known(draft, kind), _first_row(grid, remarks)
    first = grid.rows[top]
    if len(first) < 2 or any(first[2:]):
        cause = f"has {counted(len(first), 'cell')}; a row is a {kind} and its capacity"
        raise InputError(cause, place=grid.place(top))
    headed = not any(map(is_numeric, first)) and first[0] not in known.names
    if headed:
        _doubt_header(grid, top, (known,), headers, remarks)
    name = int(headed and headers.side(first[1]) == kind and headers.side(first[0]) != kind)
    if headed and ("min" in key(first[1 - name]).split("_") or key(first[1 - name]).startswith("minim")):
        raise InputError(f"the column {first[1 - name]!r} reads like a minimum, not a capacity", place=grid.place(top))
    if headed and not _CAPACITY_HEADER.search(key(first[1 - name])):
        remarks.append(f"the column {str(first[1 - name])!r} was read as each capacity")
    given: dict[str, int] = {}
    strangers: list[str] = []

    def read(cells: Sequence[str]) -> None:
        node, value = known.find(cells[name]), count(_number(cells[1 - name])) if cells[1 - name] else None
        if node not in known.names:
            strangers.append(node)
        elif value is not None and given.setdefault(node, value) != value:
            raise InputError(f"an earlier row gives {kind} {node!r} another capacity")

    _rows(grid, top + headed, 2, read, remarks)
    if strangers:
        what = f"a {kind} that the instance does not have, such as {strangers[0]!r}"
        if not given:
            raise InputError(f"every row names {what}")
        remarks.append(f"{counted(len(strangers), 'row')} had no effect, naming {what}")
    return given, remarks
