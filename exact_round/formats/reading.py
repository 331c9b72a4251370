"""Open an instance, whatever its format."""

from dataclasses import replace
from typing import Any

from exact_round.collector import collector_paused
from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.formats.cells import CellGrid, cell_text
from exact_round.formats.draft import Draft
from exact_round.formats.editing import apply_options
from exact_round.formats.headers import Headers
from exact_round.formats.layouts import sort_table
from exact_round.formats.sources import orlib, preflib
from exact_round.formats.sources.detect import grid_of, is_json, name_of, read_source
from exact_round.formats.sources.frames import Frame
from exact_round.formats.tables import SortedTable, draft_of, table_origin
from exact_round.model.fields import field_name
from exact_round.model.record import Record
from exact_round.options import called_with
from exact_round.options.reading import ReadOptions
from exact_round.problems import PROBLEMS
from exact_round.public_draw.document import CHANGED, is_plan
from exact_round.run.instance import Instance, Origin, checked_instance, naming, noted, origin_of, problem_named, warned

_OPENING = {"path", "problem", "snap", "instance", "encoding"}
_SIDE_FILES = {"machines", "jobs", "conflicts", "constraints", "capacities"}
_FOR_ANY_FORMAT = {"fields", "default", "keep_total", "multiple", *_SIDE_FILES}
_FOR_SIDE_FILES = {"columns", "ignore", "decimal", "strata", "at_most", "at_least"}


@called_with(ReadOptions)
def load(options: ReadOptions) -> Instance:
    """Read a JSON, OR-Library, CSV, TSV, xlsx, npy, npz or PrefLib file, recognised by its content.

    Parameters
    ----------
    {parameters}

    Raises
    ------
    InputError, which names the file, the place and the cause.
    """
    return read_instance(options)


@collector_paused()
def read_instance(options: ReadOptions, checks_labels: bool = True) -> Instance:
    """As `load`. Without `checks_labels`, every label is a node, even one such as Total."""
    name = name_of(options.path)
    with naming(name):
        content, remarks = read_source(options.path, options.encoding, options.sheet)
        text = content if isinstance(content, str) else ""
        jobs = None
        if preflib.recognise(text):
            content, jobs = preflib.read(text)
        elif not name.lower().endswith((".csv", ".tsv")) and (numbers := orlib.recognise(text)):
            content = orlib.read(numbers, options.instance)
        elif text and options.instance not in (None, 1):
            raise InputError(f"there is no instance {options.instance}: the file holds 1")
        if text[-1:].isdigit() and jobs is None:
            remarks.append("the last line has no line end; if the file was cut off, its last number may be too")
        if isinstance(content, Record):
            checked = _from_data(content, options)
        elif content is text and (is_json(text) or name.lower().endswith(".json")):
            checked = _from_data(json_text.loads(text), options)
        else:
            content = grid_of(text) if content is text else content
            del text  # It may be large, and its cells now hold it all.
            checked = _from_table(content, jobs, options, checks_labels)
    return warned(noted(checked, remarks, name))


def _from_table(content: Any, jobs: list[str] | None, options: ReadOptions, checks_labels: bool) -> Instance:
    """`jobs` has the alternatives of a PrefLib file, which exist even with no edge."""
    if isinstance(content, CellGrid) and not options.no_labels and len(content.columns) < 2:
        formats = "JSON, CSV, TSV, xlsx, npy, npz, OR-Library data and PrefLib's categorical files"
        raise InputError(f"unknown format: this has no columns. The formats read are {formats}")
    if options.problem is None:
        kinds = ", ".join(name for name, each in PROBLEMS.items() if each.ends)
        raise InputError(f"this is neither JSON nor OR-Library data. To read it as a table, give --problem: {kinds}")
    if options.missing is not None and (jobs is not None or hasattr(content, "mask")):
        raise InputError("a pair that is masked, or that PrefLib leaves out, is a conflict; --missing would allow it")
    problem = problem_named(options.problem)
    if not problem.ends:
        raise InputError(f"a table lists edges, and {problem.name} has none; use JSON")
    headers = Headers(problem, options)
    table = sort_table(content, headers)
    if jobs:
        table.listed = {headers.ends[1]: jobs}
    draft = draft_of(table, headers)
    apply_options(draft, table, checks_labels)
    origin = replace(table_origin(table, draft), labels=_own_labels(content, table))
    return noted(draft.finish(), origin=origin)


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


def _from_data(found: Any, options: ReadOptions) -> Instance:
    """From JSON or OR-Library data. Of all the options, only `keep_headers` leaves a plan as it is."""
    used = {name for name, value in vars(options).items() if _is_given(value)} - _OPENING
    if is_plan(found):
        checked = checked_instance(found, options.snap)
        if used - {"keep_headers"} or options.problem not in (None, checked.problem):
            raise InputError(CHANGED)
        return noted(checked, origin=replace(origin_of(checked), keep_headers=True)) if used else checked
    allowed = _FOR_ANY_FORMAT | _FOR_SIDE_FILES if used & _SIDE_FILES else _FOR_ANY_FORMAT
    if name := min(used - allowed, default=None):
        advice = "; a column must come from --machines or --jobs" if name in _FOR_SIDE_FILES else ""
        raise InputError(f"this is not a table, so the option {name.replace('_', '-')!r} does not apply{advice}")
    if options.problem is not None and type(found) is dict and "problem" not in map(field_name, found):
        found = {"problem": options.problem, **found}
    if used:
        draft = Draft.of(found, options)
        apply_options(draft)
        checked = noted(draft.finish(), origin=Origin(", ".join(draft.groups_found)))
    else:
        checked = checked_instance(Instance(found) if isinstance(found, Record) else found, options.snap)
    if options.problem is not None and checked.problem != problem_named(options.problem).name:
        raise InputError(f"this is a {checked.problem} instance, not {options.problem}")
    return checked


def _is_given(value: object) -> bool:
    return bool(value) if isinstance(value, bool | str | list | tuple | dict) else value is not None
