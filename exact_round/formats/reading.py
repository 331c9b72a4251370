"""Open an instance or a result, whatever its format."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from exact_round.collector import collector_paused
from exact_round.errors import InputError
from exact_round.formats import json_text, orlib
from exact_round.formats.editing.changes import Changes
from exact_round.formats.editing.draft import Draft
from exact_round.formats.layouts import to_draft as tables
from exact_round.formats.layouts.headers import Headers, Layout
from exact_round.formats.layouts.sorted_table import SortedTable
from exact_round.formats.sources import frames, preflib
from exact_round.formats.sources.cell_grid import CellGrid, cell_text, from_text, from_workbook
from exact_round.formats.sources.detect import READ, kind_of, name_of
from exact_round.formats.sources.text import decode, decode_names, read_bytes
from exact_round.model.fields import field_name, mapping, one_of, within
from exact_round.model.record import Record
from exact_round.problems import PROBLEMS
from exact_round.run.instance import Instance, checked_instance, naming, noted, problem_named, warned

UNENDED = "the last line has no line end; if the file was cut off, its last number may be too"


@dataclass
class _Table:
    """Cells, or an array's entries. `jobs` exist even with no edge."""

    cells: CellGrid | frames.Entries
    frame: Any = None
    jobs: list[str] = field(default_factory=list)
    masked: bool = False
    """Whether a pair that is left out is a conflict, and not a missing bid."""
    series: Any = None


@collector_paused()
def load(
    path: str | os.PathLike[str] | Any,
    *,
    problem: str | None = None,
    instance: int | None = None,
    encoding: str | None = None,
    snap: Any = None,
    fields: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
    maximize: str | None = None,
    matrix: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    default: Mapping[str, Any] | None = None,
    header: Sequence[str] | str | None = None,
    no_labels: bool = False,
    transpose: bool = False,
    words: Mapping[Any, Any] | str | None = None,
    missing: Any = None,
    constraints: Any = None,
    capacities: Any = None,
    keep_headers: bool = False,
) -> Instance:
    """Read a JSON, OR-Library, CSV, TSV, xlsx, npy, npz or PrefLib file, recognised by its content.

    Parameters
    ----------
    path : the file, or "-" for standard input; or else a data frame, a series, an array or a SciPy sparse matrix.
    problem : needed for a table; any other file must agree with it.
    instance : which of the several that an OR-Library file may hold, from 1. The default is the first.
    encoding : the code page of a file that is not Unicode.
    snap : as for `exact_round.instance`.
    fields : values for the whole instance or for all its nodes or edges, such as {"capacity": 6}.
    columns : for a table, the header of each field whose own name is not its header.
    ignore : headers of columns to skip.
    maximize : the header of a score. The cost is minus that score.
    matrix : the field that a labelled matrix holds.
    decimal : "point" or "comma", where the cells do not show which.
    sheet : the sheet of a workbook, or the array of a .npz file.
    default : as `fields`, but only where the file leaves a blank.
    header : the names of the columns of a table that has no header row.
    no_labels : the table is a matrix with no names. Its rows and columns are numbered from 0.
    transpose : the matrix's rows are jobs.
    words : the score of each bid in words, such as {"yes": 2, "conflict": "barred"}.
    missing : the score of a blank cell, and of a pair that the table leaves out.
    constraints : a file or frame, or a list of them, with rows of job, machine and -1 (barred), 0 or 1 (forced).
    capacities : a file or frame with rows of machine and capacity.
    keep_headers : a result written as CSV has the table's own headers and scores.

    Raises
    ------
    InputError, which names the file, the place and the cause.
    """
    decimal = decimal and within("decimal", one_of("decimal mark", "point", "comma"), decimal)
    layout = Layout(
        columns or {},
        (ignore,) if isinstance(ignore, str) else tuple(ignore),
        maximize,
        matrix,
        decimal,
        tuple(name.strip() for name in (header.split(",") if isinstance(header, str) else header or ())),
        no_labels,
        transpose,
        _words(words),
        missing,
        keep_headers,
    )
    side = constraints if isinstance(constraints, list | tuple) else [] if constraints is None else [constraints]
    changes = Changes(fields or {}, default or {}, side, capacities, encoding)
    with naming(name := name_of(path)):
        found, remarks = _recognise(path, encoding, sheet, instance)
        if isinstance(found, _Table):
            checked = _from_table(found, problem, layout, changes, snap)
        elif layout != Layout() or sheet is not None:
            raise InputError(
                "this is not a table, so it has no columns, matrix, words, decimal mark or sheet to choose"
            )
        else:
            checked = _from_data(found, problem, changes, snap)
    return warned(noted(checked, remarks, name))


def _words(given: Mapping[Any, Any] | str | None) -> dict[str, object]:
    if not isinstance(given, str):
        return {str(text): score for text, score in (given or {}).items()}
    pairs = [pair.rpartition("=") for pair in given.split(",")]
    if not all(text.strip() for text, _, _ in pairs):
        raise InputError(f"--words takes WORD=SCORE,WORD=SCORE, not {given!r}")
    return {text: score for text, _, score in pairs}


def _recognise(source: Any, encoding: str | None, sheet: str | None, which: int | None) -> tuple[Any, list[str]]:
    """A table, a checked OR-Library record or JSON's data; and remarks on the reading."""
    if frames.is_series(source):
        if source.index.nlevels == 1:
            return _Table(frames.entries(source.to_numpy()), series=source), []
        if source.name is None:
            raise InputError("a series of pairs needs a name that says what it holds, as in rename('score')")
        source = source.to_frame()
    if frames.is_frame(source):
        return _Table(frames.grid(source), source), []
    if not isinstance(source, str | os.PathLike):
        return _Table(frames.entries(source), masked=hasattr(source, "mask")), []
    name = os.fspath(source).lower()
    content = read_bytes(os.fspath(source))
    text, remarks = decode_names(content, encoding) if (kind := kind_of(content)) == "text" else ("", [])
    unended = [UNENDED] if text[-1:].isdigit() else []
    if preflib.recognise(text):
        return _Table(preflib.read(text), jobs=preflib.alternatives(text), masked=True), remarks
    if not name.endswith((".csv", ".tsv")) and (numbers := orlib.recognise(text)):
        record, held = orlib.read(numbers, which)
        if held > 1 and which is None:
            unended.append(f"the file holds {held} instances and this is the first; --instance K picks another")
        return record, remarks + unended
    if which not in (None, 1):
        raise InputError(f"there is no instance {which}: the file holds 1")
    if kind != "text":
        return _Table(from_workbook(content, sheet) if kind == "workbook" else frames.saved_entries(content, sheet)), []
    del content
    if name.endswith(".json") or re.match(r'\s*(\{|\[\s*($|[\[\]{"0-9]))', text):
        return json_text.loads(text), remarks
    return _Table(from_text(text)), remarks + unended


def _from_table(table: _Table, problem: str | None, layout: Layout, changes: Changes, snap: Any) -> Instance:
    if isinstance(table.cells, CellGrid) and not layout.no_labels and all(len(row) < 2 for row in table.cells.rows):
        raise InputError(
            f"unknown format: no commas, semicolons, tabs or bars make columns. The formats read are {READ}"
        )
    if problem is None:
        kinds = ", ".join(name for name, each in PROBLEMS.items() if each.ends)
        raise InputError(f"this is neither JSON nor OR-Library data. To read it as a table, give --problem: {kinds}")
    if table.masked and layout.missing is not None:
        raise InputError("a pair that is masked, or that PrefLib leaves out, is a conflict; --missing would allow it")
    headers = Headers(problem_named(problem), layout)
    sheet = _sheet(table, headers)
    draft = tables.draft_of(sheet, headers)
    changes.apply(draft, layout)
    origin = replace(tables.origin_of(sheet, draft, headers), labels=_labels(table, sheet))
    return noted(draft.finish(snap), draft.remarks, origin=origin)


def _sheet(table: _Table, headers: Headers) -> SortedTable:
    if not isinstance(grid := table.cells, CellGrid):
        return frames.sheet(grid, headers, table.series)
    if table.frame is not None:
        # A frame's labels are labels, whatever they look like.
        if headers.layout.no_labels:
            raise InputError("a data frame has labels; to do without them, pass its to_numpy()")
        # An index with no name labels a matrix's rows, unless a column names a side.
        titles, layout = grid.rows[0][1:], headers.layout
        numbered = all(str(label).isdigit() for label in getattr(table.frame, "index", ()))
        if (
            layout.header
            or any(map(headers.side, titles if numbered else ()))
            or set(headers.ends) <= set(map(headers.field, titles))
        ):
            grid = frames.without_index(grid)
        elif (across := getattr(table.frame.columns, "name", None)) and not headers.side(grid.rows[0][0]):
            others = [end for end in headers.ends if end != headers.side(str(across))]
            grid.rows[0][0] = others[0] if len(others) == 1 else grid.rows[0][0]
        if layout.header:
            grid = replace(grid, rows=grid.rows[1:], lines=grid.lines[1:])
        return tables.sheet_of(replace(grid, labelled=True), headers)
    sheet = tables.sheet_of(grid, headers)
    return replace(sheet, listed={headers.ends[1]: table.jobs}) if table.jobs else sheet


def _labels(table: _Table, sheet: SortedTable) -> dict[str, dict[str, object]]:
    """The caller's own label for each name, such as the integer 7 for "7"."""
    if table.series is not None:
        return {list(sheet.listed)[-1]: frames.index_labels(table.series)}
    if not isinstance(table.cells, CellGrid):
        return {end: {name: int(name) for name in names if name.isdigit()} for end, names in sheet.listed.items()}
    if (frame := table.frame) is None or not hasattr(frame, "index"):
        return {}
    if sheet.held:
        down = [*frame.index, *frame.iloc[:, 0]][::-1]
        given = dict(zip(sheet.found_in, (down, frame.columns), strict=True))
    else:
        flat = frame.reset_index(drop=not any(frame.index.names))
        titles = {cell_text(title): title for title in flat.columns}
        given = {end: flat[titles[title]].drop_duplicates() for end, title in sheet.headers.items() if title in titles}
    return {end: {cell_text(label): label for label in labels} for end, labels in given.items()}


def _from_data(found: Any, problem: str | None, changes: Changes, snap: Any) -> Instance:
    if problem is not None and type(found) is dict and "problem" not in map(field_name, found):
        found = {"problem": problem, **found}
    if not changes:
        checked = checked_instance(Instance(found) if isinstance(found, Record) else found, snap)
    else:
        changes.apply(draft := Draft.of(found), Layout())
        checked = noted(draft.finish(snap), draft.remarks)
    if problem is not None and checked.problem != problem_named(problem).name:
        raise InputError(f"this is a {checked.problem} instance, not {problem}")
    return checked


def load_result(path: str, encoding: str | None = None) -> tuple[Any, Any]:
    """The `rounded` and `fractional` fields of a result file. Its other fields are not read."""
    fields = mapping(json_text.loads(decode(read_bytes(path), encoding)))
    fields = {field_name(key): value for key, value in fields.items()}
    if "rounded" not in fields:
        raise InputError("the field 'rounded' is missing")
    return fields["rounded"], fields.get("fractional")
