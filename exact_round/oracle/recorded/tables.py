"""What the headers and the names in recorded draws stand for, and draws from a table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import ceil, floor
from typing import Any, NamedTuple

from exact_round.errors import InputError, counted
from exact_round.formats.cells import CellGrid, at, counts_up
from exact_round.formats.label_matching import Naming, match, naming_of
from exact_round.formats.numbers import decimal_mark, plain
from exact_round.formats.vocabulary import means
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.problems import PROBLEMS

_NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9][0-9.,]*([eE][-+]?[0-9]+|/[0-9]+)?|true|false", re.IGNORECASE)
_MISSING = {"", "NA", "NaN", "nan", "."}
_SAY_INDICES = "if a row lists the positions chosen, say --returns indices"


class PlacedDraw(NamedTuple):
    """A draw as the file has it, not yet checked, and where it stands."""

    place: str
    cells: Any


class Legend:
    """The names that one instance's entries go by, and remarks on how its draws were read.

    An edge goes by its label, and by an end that no other edge has. `chosen` names what a draw of indices lists: the
    entries, or for a permutation the columns, and then `rows` names the rows.
    """

    def __init__(self, question: Question, problem: str, labels: Sequence[str]) -> None:
        self.question = question
        self.remarks: list[str] = []
        edges = question.data.get("edges", ())
        ends = [[edge[end] for edge in edges] for end in PROBLEMS[problem].ends]
        unique = [names for names in ends if len(set(names)) == question.size][-1:]
        self.entries = naming_of(*unique, labels, map("–".join, zip(*ends, strict=True)))
        self.x = [edge.get("x", 0) for edge in edges] or question.data.get("x", [0] * question.size)
        self.total = sum(self.x)
        self.indices = question.returns == "indices"
        sides = [naming_of(dict.fromkeys(names)) for names in ends] if self.indices and question.permutation else None
        self.rows, self.chosen = sides or (naming_of(), self.entries)
        self.choices = len(self.chosen) if sides else question.size

    def read(self, place: str, draw: Any) -> Outcome:
        """One number for each edge. An error gets the place."""
        try:
            return self.question.read(draw)
        except InputError as error:
            cause = error.cause
            entry = [f"entry {step + 1}" for step in error.path if isinstance(step, int)]
            if type(draw) is list and not self.indices and len(draw) != len(self.x):
                cause += f"; {_SAY_INDICES}"
            elif type(draw) is list and self.indices and str(self.choices) in map(str, draw):
                cause += "; positions count from 0, so subtract 1 from R's, or give each draw as 0s and 1s"
            raise InputError(cause, place=", ".join([place, *entry[-1:]])) from None

    def columns(self, header: Sequence[str], free_text: Sequence[int] = ()) -> list[int]:
        """For draws of values: each entry's column. Spare ones are skipped if they are text or number the draws."""
        spare = [n for n, cell in enumerate(header) if len(header) > len(self.x) and cell not in self.entries]
        labels = [n for n in spare if n in free_text or _is_counter(header[n]) or means(header[n], "counter or choice")]
        kept = self.without(header, labels)
        if len(kept) != len(self.x):
            cause = f"the header has {len(kept)} columns of values, but the instance has {len(self.x)} entries"
            others = [repr(header[n]) for n in kept if header[n] not in self.entries]
            if others:
                cause += f"; {_SAY_INDICES}" if len(others) == len(kept) else f"; {others[0]} names none of them"
            raise InputError(cause)
        return [kept[place] for place in self.order([header[n] for n in kept], self.entries)]

    def without(self, header: Sequence[str], skipped: Sequence[int]) -> list[int]:
        """The other columns, after a remark on each of those that are skipped."""
        self.remarks += [f"The column {repr(header[n]) if header[n] else 'of row names'} was skipped." for n in skipped]
        return [n for n in range(len(header)) if n not in skipped]

    def order(self, header: Sequence[str], naming: Naming) -> list[int]:
        """As `match`, for a file's header, which R may have respelt or numbered as V1, V2."""
        respelt: Naming = {_as_in_r(str(name)): place for name, place in naming.items()}
        if order := match(header, [naming]) or match(list(map(_as_in_r, header)), [respelt]):
            return order
        parts = [part for cell in header if (part := re.fullmatch(r"([a-z_ .]*)\[?([0-9]+)\]?", cell.lower()))]
        if len(parts) == len(set(naming.values())) and len({part[1] for part in parts}) == 1:
            numbered = match([int(part[2]) for part in parts], [], positions=True)
            # R puts an X before a name that is a number, but V only ever counts.
            named = None if parts[0][1] == "v" else match([part[2] for part in parts], [naming])
            if numbered and named and numbered != named:
                raise InputError(f"{header[0]!r} may name an entry or count the columns; write the names alone")
            if order := numbered or named:
                how = "the instance's order" if numbered else "names"
                self.remarks.append(f"The numbers in the headers {header[0]} to {header[-1]} were taken as {how}.")
                return order
        stranger = next((cell for cell in header if _as_in_r(cell) not in respelt), None)
        cause = "two name one entry" if stranger is None else f"{stranger!r} names no entry of the instance"
        raise InputError(f"of the headers, {cause}; name them like {next(iter(naming), '')!r}, or leave them out")

    def positions(self, draws: list[PlacedDraw]) -> list[PlacedDraw]:
        """Draws of indices, with positions for names."""
        if not all(_is_flat(draw.cells) for draw in draws):
            return draws
        cells = {str(cell) for _, draw in draws for cell in draw}
        as_values = cells <= {"0", "1", "0.0", "1.0"} and all(len(draw) == len(self.x) for _, draw in draws)
        if as_values and len(self.x) >= self.total + 1:
            raise InputError("each draw has a 0 or a 1 for every entry, which are not positions; say --returns values")
        found = {cell: self.chosen.get(cell.removesuffix(".0") if _NUMBER.fullmatch(cell) else cell) for cell in cells}
        if None in found.values():
            for place, draw in draws:
                for cell in draw:
                    if isinstance(cell, str) and found[cell] is None and not _NUMBER.fullmatch(cell):
                        raise InputError(f"{cell!r} names no entry of the instance", place=place)
            return draws
        numbers = {cell: int(text) for cell in cells if (text := cell.removesuffix(".0")).isdecimal()}
        if len(numbers) < len(cells) or max(numbers.values(), default=0) >= self.choices:
            self.remarks.append("The draws were read as the names of what was chosen.")
        elif numbers != found:
            raise InputError("these numbers may be positions from 0 or the entries' names; write 0s and 1s instead")
        return [PlacedDraw(place, [found[str(cell)] for cell in draw]) for place, draw in draws]


def _is_flat(draw: object) -> bool:
    return type(draw) is list and not any(isinstance(cell, list | tuple) for cell in draw)


def _as_in_r(name: str) -> str:
    """A name in lower case, with each mark of punctuation as a dot."""
    return re.sub(r"[\W_]", ".", name.casefold())


def _is_counter(header: str) -> bool:
    """Whether it heads a column that tells the draws apart. pandas calls a blank header "Unnamed: 0"."""
    return header.lower() in ("", "unnamed: 0") or means(header, "counter")


def from_grid(grid: CellGrid, legend: Legend) -> list[PlacedDraw]:
    """The draws below any title and header."""
    head, first = grid.head()[:5], grid.place(0)
    start = next((number for number, row in enumerate(head) if any(row[1:])), 0)
    # A title above the table has one cell, which is no draw.
    if not any(_NUMBER.fullmatch(row[0]) or row[0] in legend.chosen for row in head[:start]):
        grid = grid.from_row(start)
    header = grid.row(0) if grid.labelled or _has_header(grid, legend) else []
    if grid.title and not header:
        advice = "delete it, or add a header below it"
        raise InputError(f"{grid.title!r} may be a title or a draw that went wrong; {advice}", place=first)
    if grid.title:
        legend.remarks.append(f"What is above {grid.place(0)} was skipped as a title.")
    # An empty row may be a draw that went wrong. Only among rows of several values is a bare line end harmless.
    gaps = set() if any(map(_is_counter, header)) else grid.gaps(grid.lines[0])
    if grid.delimiter and len(grid.columns) > 1 and not legend.indices:
        gaps.intersection_update(grid.hollow_lines)
    if gaps:
        cause = "this row is empty; delete it if it is no draw, and if it is one, number the rows in a column `draw`"
        raise InputError(cause, place=f"{'row' if grid.delimiter is None else 'line'} {min(gaps)}")
    if header and len(grid) == 1:
        return []
    # R's write.table names the rows, but gives that column no header.
    if header and all(len(grid.row(row)) == len(header) + 1 for row in range(1, len(grid))):
        header = ["", *header]
        grid = replace(grid, labelled=True).under(header)
    with at(grid.place(0)):
        return _chosen(grid, header, legend) if legend.indices else _values(grid, header, legend)


def _has_header(grid: CellGrid, legend: Legend) -> bool:
    """Words are a header, unless they name what was chosen. Numbers are, if they label the columns and are no draw."""
    row, line = grid.row(0), grid.place(0).capitalize()
    words = [cell for cell in row if cell not in _MISSING and not _NUMBER.fullmatch(cell)]
    if not row[0] or (words and not legend.indices):
        return True
    if words:
        names_rows = any(cell in legend.rows and cell not in legend.chosen for cell in row)
        is_header = names_rows or legend.chosen.keys().isdisjoint(words)
        if is_header:
            legend.remarks.append(f"{line} was read as a header.")
        return is_header
    if not _are_labels(row, legend):
        return False
    try:
        values = legend.question.read(row)
        is_draw = all(floor(x) <= value <= ceil(x) for value, x in zip(values, legend.x, strict=True))
    except InputError:
        is_draw = False
    if legend.indices:
        is_draw &= floor(legend.total) <= len(row) <= ceil(legend.total)
        # No draw of positions stands above one of names.
        is_draw &= all(_NUMBER.fullmatch(cell) for cells in grid.head()[1:2] for cell in cells if cell)
    legend.remarks.append(f"{line} may be a header or a draw. It was read as a {'draw' if is_draw else 'header'}.")
    return not is_draw


def _are_labels(row: list[str], legend: Legend) -> bool:
    """Whether these numbers may head the columns, as pandas numbers them or as the entries' names."""
    from_0, from_1 = ([str(first + n) for n in range(len(row))] for first in (0, 1))
    if legend.indices:
        return row == from_0
    return len(row) == len(legend.x) and (set(row) in (set(from_0), set(from_1)) or bool(match(row, [legend.entries])))


def _values(grid: CellGrid, header: list[str], legend: Legend) -> list[PlacedDraw]:
    grid = grid if header else grid.under([""] * len(grid.row(0)))
    columns = grid.body()
    if header:
        free_text = [n for n, column in enumerate(columns) if not any(map(_NUMBER.fullmatch, column.texts))]
        columns = [columns[n] for n in legend.columns(header, free_text)]
    mark = decimal_mark(columns, points_may_group=grid.delimiter == ";")

    def read(cell: str) -> int | str:
        text = {"true": "1", "false": "0"}.get(cell.lower()) or plain(cell, mark)
        return int(text) if text.isascii() and text.isdigit() else text

    rows = zip(*(column.read(read) for column in columns), strict=True)
    return [PlacedDraw(grid.place(row), list(values)) for row, values in enumerate(rows, 1)]


def _chosen(grid: CellGrid, header: list[str], legend: Legend) -> list[PlacedDraw]:
    """A table of indices has a row for each draw or, if it is long, for each item of each draw."""
    start = 1 if header else 0
    columns = [column[start:] for column in grid.columns]
    labels = [n for n, title in enumerate(header) if _is_label(title, columns[n], legend)]
    kept = legend.without(header or [""] * len(columns), labels)
    if not kept:
        raise InputError("no column holds what was chosen")
    if header and len(kept) == len(legend.rows):
        kept = [kept[place] for place in legend.order([header[n] for n in kept], legend.rows)]
    keys = next((columns[n] for n in labels if len(set(columns[n])) < len(columns[n])), None)
    is_long = keys is not None and (legend.total != len(kept) or legend.total == 1)
    if is_long and (len(kept) > 1 or legend.rows or legend.total == 1):
        raise InputError("several rows have the same draw's number; write each draw on one row")
    if legend.total < 1 and (is_long or not labels):
        raise InputError("a draw may choose nothing, which this table cannot show; number its rows, or write 0s and 1s")
    if is_long:
        legend.remarks.append("Rows with the same draw's number were read as one draw.")
    draws: dict[object, PlacedDraw] = {}
    for row, cells in enumerate(zip(*columns, strict=True)):
        place, width = grid.place(start + row), len(grid.row(start + row))
        chosen = [cells[n] for n in kept if cells[n] not in _MISSING]
        if header and width > len(header):
            raise InputError(f"has {counted(width, 'cell')}, but the header has {len(header)}", place=place)
        if header and not chosen and not re.search(r"\d", "".join(cells)):
            raise InputError("this row has neither a draw's number nor anything chosen", place=place)
        draws.setdefault(keys[row] if keys and is_long else row, PlacedDraw(place, [])).cells.extend(chosen)
    return list(draws.values())


def _is_label(header: str, cells: Sequence[str], legend: Legend) -> bool:
    """Whether a column of a table of indices tells the draws apart."""
    if not means(header, "counter or choice"):
        return _is_counter(header)
    positions = set(map(str, range(legend.choices + 1))) | _MISSING
    return (len(cells) > 2 and counts_up(cells)) or not set(cells) <= legend.chosen.keys() | positions
