"""Open an instance or a result, whatever its format."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from exact_round.collector import collector_paused
from exact_round.errors import InputError
from exact_round.formats import json_text, orlib, tables
from exact_round.formats.draft import Draft
from exact_round.formats.grid import Grid, from_text, from_workbook
from exact_round.formats.headers import Headers, Layout
from exact_round.formats.overrides import set_defaults, set_fields
from exact_round.formats.text import decode, read_bytes, source_name
from exact_round.model.fields import field_name, mapping, one_of, within
from exact_round.model.record import Record
from exact_round.problems import PROBLEMS
from exact_round.run.instance import Instance, checked_instance, naming, noted, problem_named

UNENDED = "the last line has no line end; if the file was cut off, its last number may be too"


@dataclass(frozen=True)
class Changes:
    """What the caller lays over a file of any format."""

    fields: Mapping[str, Any] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)

    def apply(self, draft: Draft, headers: Headers | None) -> None:
        """An option goes over the file, and a default only where it is blank."""
        set_fields(draft, self.fields)
        set_defaults(draft, self.defaults)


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
    default: Mapping[str, Any] | None = None,
    header: Sequence[str] | str | None = None,
    no_labels: bool = False,
    transpose: bool = False,
    words: Mapping[Any, Any] | str | None = None,
    missing: Any = None,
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
    default : as `fields`, but only where the file leaves a blank.
    header : the names of the columns of a table that has no header row.
    no_labels : the table is a matrix with no names. Its rows and columns are numbered from 0.
    transpose : the matrix's rows are jobs.
    words : the score of each bid in words, such as {"yes": 2, "conflict": "barred"}.
    missing : the score of a blank cell, and of a pair that the table leaves out.

    Raises
    ------
    InputError, which names the file, the place and the cause.
    """
    name = os.fspath(path)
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
    )
    changes = Changes(fields or {}, default or {})
    with naming(source_name(name)):
        found, remarks = _recognise(name, encoding, sheet, instance)
        if isinstance(found, Grid):
            checked = _from_table(found, problem, layout, changes, snap)
        elif layout != Layout() or sheet is not None:
            raise InputError(
                "this is not a table, so it has no columns, matrix, words, decimal mark or sheet to choose"
            )
        else:
            checked = _from_data(found, problem, changes, snap)
        return noted(checked, remarks, source_name(name))


def _words(given: Mapping[Any, Any] | str | None) -> dict[str, object]:
    if not isinstance(given, str):
        return {str(text): score for text, score in (given or {}).items()}
    pairs = [pair.rpartition("=") for pair in given.split(",")]
    if not all(text.strip() for text, _, _ in pairs):
        raise InputError(f"--words takes WORD=SCORE,WORD=SCORE, not {given!r}")
    return {text: score for text, _, score in pairs}


def _recognise(name: str, encoding: str | None, sheet: str | None, which: int | None) -> tuple[Any, list[str]]:
    """A grid, a checked OR-Library record or JSON's data; and remarks on the reading."""
    content = read_bytes(name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as xlsx or CSV")
    text = "" if content.startswith(b"PK\x03\x04") else decode(content, encoding)
    if text:
        content = b""
    remarks = [UNENDED] if text[-1:].isdigit() else []
    is_json = name.lower().endswith(".json") or re.match(r'\s*(\{|\[\s*($|[\[\]{"0-9]))', text)
    if not name.lower().endswith((".csv", ".tsv")) and (numbers := orlib.recognise(text)):
        record, held = orlib.read(numbers, which)
        if held > 1 and which is None:
            remarks.append(f"the file holds {held} instances and this is the first; --instance K picks another")
        return record, remarks
    if which not in (None, 1):
        raise InputError(f"there is no instance {which}: the file holds 1")
    if not text:
        return from_workbook(content, sheet), []
    return (json_text.loads(text), []) if is_json else (from_text(text), remarks)


def _from_table(grid: Grid, problem: str | None, layout: Layout, changes: Changes, snap: Any) -> Instance:
    if problem is None:
        kinds = ", ".join(name for name, each in PROBLEMS.items() if each.ends)
        raise InputError(f"this is neither JSON nor OR-Library data. To read it as a table, give --problem: {kinds}")
    headers = Headers(problem_named(problem), layout)
    sheet = tables.sheet_of(grid, headers)
    draft = tables.draft_of(sheet, headers)
    changes.apply(draft, headers)
    origin = tables.origin_of(sheet, draft, headers)
    return noted(draft.finish(snap), draft.remarks, origin=origin)


def _from_data(found: Any, problem: str | None, changes: Changes, snap: Any) -> Instance:
    if problem is not None and type(found) is dict and "problem" not in map(field_name, found):
        found = {"problem": problem, **found}
    if changes == Changes():
        checked = checked_instance(Instance(found) if isinstance(found, Record) else found, snap)
    else:
        changes.apply(draft := Draft.of(found), None)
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
