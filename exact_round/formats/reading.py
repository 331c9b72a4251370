"""Open an instance or a result, whatever its format."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from exact_round.collector import collector_paused
from exact_round.errors import InputError
from exact_round.formats import json_text, orlib
from exact_round.formats.columns import set_fields, slots
from exact_round.formats.grid import Grid, from_text, from_workbook
from exact_round.formats.tables import Layout, Table
from exact_round.formats.text import decode, read_bytes, source_name
from exact_round.model.fields import field_name, mapping, one_of, within
from exact_round.problems import PROBLEMS
from exact_round.run import instance as instances
from exact_round.run.instance import Instance, naming, noted, problem_named

UNENDED = "the last line has no line end; if the file was cut off, its last number may be too"


@collector_paused()
def load(
    path: str | os.PathLike[str],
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
) -> Instance:
    """Read a JSON, OR-Library, CSV, TSV or xlsx file, recognised by its content. "-" is standard input.

    Parameters
    ----------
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
    sheet : the sheet of a workbook.

    Raises
    ------
    InputError, which names the file, the place and the cause.
    """
    name = os.fspath(path)
    decimal = decimal and within("decimal", one_of("decimal mark", "point", "comma"), decimal)
    layout = Layout(columns or {}, (ignore,) if isinstance(ignore, str) else tuple(ignore), maximize, matrix, decimal)
    with naming(source_name(name)):
        found, remarks = _recognise(name, encoding, sheet, instance)
        if isinstance(found, Grid):
            checked = _from_grid(found, problem, layout, fields or {}, snap)
        elif layout != Layout() or sheet is not None:
            raise InputError("this is not a table, so it has no columns, matrix, decimal mark or sheet to choose")
        else:
            checked = _from_data(found, problem, fields or {}, snap)
        return noted(checked, remarks, source_name(name))


def _recognise(name: str, encoding: str | None, sheet: str | None, which: int | None) -> tuple[Any, list[str]]:
    """A grid, a checked OR-Library instance or JSON's data; and remarks on the reading."""
    content = read_bytes(name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    text = "" if content.startswith(b"PK\x03\x04") else decode(content, encoding)
    remarks = [UNENDED] if text[-1:].isdigit() else []
    is_json = name.lower().endswith(".json") or re.match(r'\s*(\{|\[\s*($|[\[\]{"0-9]))', text)
    if not name.lower().endswith((".csv", ".tsv")) and (numbers := orlib.recognise(text)):
        record, held = orlib.read(numbers, which)
        if held > 1 and which is None:
            remarks.append(f"the file holds {held} instances and this is the first; --instance K picks another")
        return Instance(record), remarks
    if which not in (None, 1):
        raise InputError(f"there is no instance {which}: the file holds 1")
    if not text:
        return from_workbook(content, sheet), []
    return (json_text.loads(text), []) if is_json else (from_text(text), remarks)


def _from_grid(grid: Grid, problem: str | None, layout: Layout, fields: Mapping[str, Any], snap: Any) -> Instance:
    if problem is None:
        kinds = ", ".join(name for name, each in PROBLEMS.items() if each.ends)
        raise InputError(f"this is neither JSON nor OR-Library data. To read it as a table, give --problem: {kinds}")
    table = Table(grid, problem_named(problem), layout)
    set_fields(table.data, PROBLEMS[problem], fields)
    try:
        checked = instances.instance(table.data, snap=snap)
    except InputError as error:
        match error.path:
            case ("edges", int(index), *rest):
                error.place = grid.place(table.rows[index], *map(str, rest[:1]))
        raise
    scored = bool(layout.maximize) and "cost" in slots(PROBLEMS[problem])
    return noted(checked, table.remarks, scored=scored)


def _from_data(found: Any, problem: str | None, fields: Mapping[str, Any], snap: Any) -> Instance:
    if problem is not None and type(found) is dict and "problem" not in map(field_name, found):
        found = {"problem": problem, **found}
    adjust = (lambda data: set_fields(data, PROBLEMS[data["problem"]], fields)) if fields else None
    checked = instances.checked_instance(found, snap, adjust)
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
