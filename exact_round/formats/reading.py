"""Open an instance, whatever its format."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from exact_round.collector import collector_paused
from exact_round.errors import InputError
from exact_round.formats import json_text, orlib
from exact_round.formats.editing.changes import Changes
from exact_round.formats.editing.draft import Draft
from exact_round.formats.editing.groups import GroupOptions
from exact_round.formats.layouts.choosing import sort_table
from exact_round.formats.layouts.headers import Headers, Layout
from exact_round.formats.layouts.sorted_table import SortedTable
from exact_round.formats.layouts.to_draft import draft_of, table_origin
from exact_round.formats.sources import preflib
from exact_round.formats.sources.cell_grid import CellGrid, cell_text
from exact_round.formats.sources.detect import grid_of, is_json, name_of, read_source, unknown_format
from exact_round.formats.sources.frames import Frame
from exact_round.model.fields import field_name, one_of, within
from exact_round.model.record import Record
from exact_round.problems import PROBLEMS
from exact_round.run.announced.document import CHANGED, is_plan
from exact_round.run.instance import Instance, checked_instance, naming, noted, origin_of, problem_named, warned

UNENDED = "the last line has no line end; if the file was cut off, its last number may be too"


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
    machines: Any = None,
    jobs: Any = None,
    conflicts: Any = None,
    keep_total: bool = False,
    multiple: Any = None,
    strata: Sequence[str] | str = (),
    at_most: Mapping[str, Any] | None = None,
    at_least: Mapping[str, Any] | None = None,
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
    machines, jobs : the roster of that side, with any of its fields: a file, a frame or a list of names.
    conflicts : a file, a frame or a list of pairs; or a list of files and frames. Every pair in it is barred.
    keep_headers : a result written as CSV has the table's own headers and scores.
    keep_total : keep the sum of all edges between its floor and its ceiling.
    multiple : round a table of counts to multiples of this, and keep its margins and its total.
    strata : a header, or several; the sum for each of its values is kept. "region,town" nests one in the other.
    at_most, at_least : for each job, a limit on its edges with one value of a column, such as {"institution": 1}.
        A yes-or-no column counts its yeses, and "rank:senior" only that value.

    Raises
    ------
    InputError, which names the file, the place and the cause.
    """
    decimal = decimal and within("decimal", one_of("decimal mark", "point", "comma"), decimal)
    header = tuple(name.strip() for name in (header.split(",") if isinstance(header, str) else header or ()))
    ignore = (ignore,) if isinstance(ignore, str) else tuple(ignore)
    layout = Layout(columns or {}, ignore, maximize, matrix, decimal, header, no_labels, transpose, _words(words))
    groups = GroupOptions.of(keep_total, multiple, strata, at_most, at_least)
    layout = replace(layout, missing=missing, keep_headers=keep_headers, labels=groups.columns)
    files = [("machines", machines), ("jobs", jobs), ("capacities", capacities)]
    for option, given in ("conflicts", conflicts), ("constraints", constraints):
        is_several = isinstance(given, list | tuple) and not (given and isinstance(given[0], list | tuple))
        files += [(option, each) for each in (given if is_several else [given])]
    changes = Changes(fields or {}, default or {}, [file for file in files if file[1] is not None], encoding, groups)
    return read_instance(path, problem, layout, changes, snap, sheet, instance)


def _words(given: Mapping[Any, Any] | str | None) -> dict[str, object]:
    if not isinstance(given, str):
        return {str(text): score for text, score in (given or {}).items()}
    pairs = [pair.rpartition("=") for pair in given.split(",")]
    if not all(text.strip() for text, _, _ in pairs):
        raise InputError(f"--words takes WORD=SCORE,WORD=SCORE, not {given!r}")
    return {text: score for text, _, score in pairs}


def read_instance(
    source: Any,
    problem: str | None,
    layout: Layout,
    changes: Changes,
    snap: Any,
    sheet: str | None = None,
    which: int | None = None,
) -> Instance:
    """As `load`, with its options gathered."""
    with naming(name := name_of(source)):
        content, remarks = read_source(source, changes.encoding, sheet)
        text, jobs = content if isinstance(content, str) else "", None
        remarks += [UNENDED] * (text[-1:].isdigit() and not preflib.recognise(text))
        if preflib.recognise(text):
            content, jobs = preflib.read(text), preflib.alternatives(text)
        elif not name.lower().endswith((".csv", ".tsv")) and (numbers := orlib.recognise(text)):
            content, held = orlib.read(numbers, which)
            if held > 1 and which is None:
                remarks.append(f"the file holds {held} instances and this is the first; --instance K picks another")
        elif text and which not in (None, 1):
            raise InputError(f"there is no instance {which}: the file holds 1")
        if isinstance(content, Record) or (content is text and (is_json(text) or name.lower().endswith(".json"))):
            data = content if isinstance(content, Record) else json_text.loads(text)
            if sheet is not None:
                raise InputError("this is not a table, so it has no sheet to choose")
            checked = (_from_plan if is_plan(data) else _from_data)(data, problem, layout, changes, snap)
        else:
            content, text = grid_of(text) if content is text else content, ""
            checked = _from_table(content, jobs, problem, layout, changes, snap)
    return warned(noted(checked, remarks, name))


def _from_table(
    content: Any, jobs: list[str] | None, problem: str | None, layout: Layout, changes: Changes, snap: Any
) -> Instance:
    """`jobs` has the alternatives of a PrefLib file, which exist even with no edge."""
    if isinstance(content, CellGrid) and not layout.no_labels and len(content.columns) < 2:
        raise unknown_format("a text with no commas, semicolons, tabs or bars to make columns")
    if problem is None:
        kinds = ", ".join(name for name, each in PROBLEMS.items() if each.ends)
        raise InputError(f"this is neither JSON nor OR-Library data. To read it as a table, give --problem: {kinds}")
    if layout.missing is not None and (jobs is not None or hasattr(content, "mask")):
        raise InputError("a pair that is masked, or that PrefLib leaves out, is a conflict; --missing would allow it")
    if not problem_named(problem).ends:
        raise InputError(f"a table lists edges, and {problem} has none; use JSON")
    table = sort_table(content, headers := Headers(problem_named(problem), layout))
    if jobs:
        table.listed = {headers.ends[1]: jobs}
    changes.apply(draft := draft_of(table, headers), headers, table)
    origin = replace(table_origin(table, draft, headers), labels=_own_labels(content, table))
    return noted(draft.finish(snap), draft.remarks, origin=origin)


def _own_labels(content: Any, table: SortedTable) -> dict[str, dict[str, object]]:
    """The caller's own label for each name, such as the integer 7 for "7"."""
    if isinstance(content, CellGrid):
        return {}
    if not isinstance(content, Frame):
        return {end: {name: int(name) for name in names if name.isdigit()} for end, names in table.listed.items()}
    if table.held:
        axes = ([], content.index) if content.is_series else ([*content.columns[0], *content.index], content.titles)
        given = dict(zip(table.found_in, axes, strict=True))
    else:
        titles = map(cell_text, [*content.level_titles, *content.titles])
        columns = dict(zip(titles, [*content.levels, *content.columns], strict=True))
        given = {end: list(dict.fromkeys(columns.get(title, ()))) for end, title in table.headers.items()}
    return {end: {cell_text(label): label for label in labels} for end, labels in given.items()}


def _from_plan(found: Any, problem: str | None, layout: Layout, changes: Changes, snap: Any) -> Instance:
    """An announced plan. Of all the options, only `keep_headers` leaves it as it is."""
    checked = checked_instance(found, snap)
    if changes or replace(layout, keep_headers=False) != Layout() or problem not in (None, checked.problem):
        raise InputError(CHANGED)
    return noted(checked, origin=replace(origin_of(checked), keep_headers=True)) if layout.keep_headers else checked


def _from_data(found: Any, problem: str | None, layout: Layout, changes: Changes, snap: Any) -> Instance:
    """From JSON or OR-Library data. An option that names a column may be meant for a side file."""
    if layout.labels and not changes.files:
        raise InputError(f"this is not a table, so the column {layout.labels[0]!r} must come from --machines or --jobs")
    if layout != (Layout(layout.columns, layout.ignore, labels=layout.labels) if changes.files else Layout()):
        raise InputError("this is not a table, so it has no columns, matrix, words or decimal mark to choose")
    if problem is not None and type(found) is dict and "problem" not in map(field_name, found):
        found = {"problem": problem, **found}
    if not changes:
        checked = checked_instance(Instance(found) if isinstance(found, Record) else found, snap)
    else:
        changes.apply(draft := Draft.of(found), Headers(draft.problem, layout))
        checked = noted(draft.finish(snap), draft.remarks)
    if problem is not None and checked.problem != problem_named(problem).name:
        raise InputError(f"this is a {checked.problem} instance, not {problem}")
    return checked
