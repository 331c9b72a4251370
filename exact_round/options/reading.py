"""The options for reading an instance: the keywords of `load`, and the options of every command with a FILE."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Annotated, Any

from exact_round.options import PROBLEM_NAMES, Argument, Option, joined, listed, one_file, pairs

_any = partial(Option, "Reading any file")
_table = partial(Option, "Reading a table")
_side = partial(Option, "Side files (FILE#SHEET picks a sheet of a workbook)", "FILE")
_groups = partial(Option, "Groups, for bipartite and matching (a COLUMN may be in the table or in a roster)")

_DICT = "In Python, a dict."
_ROSTER = "In Python, also a frame or a list of names."
_ROWS = "In Python, also a frame, a list of rows, or a list of files and frames."


@dataclass(frozen=True)
class ReadOptions:
    """What `load` is called with."""

    path: Annotated[Any, Argument('The file, "-" for standard input, or a frame, series, array or sparse matrix.')]
    _: KW_ONLY
    problem: Annotated[
        str | None,
        _any("NAME", f"What the file describes: {PROBLEM_NAMES}. A table needs it; a JSON file names its own."),
    ] = None
    snap: Annotated[
        Any, _any("TOL", "Repair a floating-point x: move each value by at most TOL, to an exactly feasible point.")
    ] = None
    instance: Annotated[int | None, _any("K", "Which of an OR-Library file's instances to read, from 1.", kind=int)] = (
        None
    )
    encoding: Annotated[str | None, _any("NAME", "The code page of a file that is not Unicode, such as cp1251.")] = None
    fields: Annotated[
        Mapping[str, Any] | None,
        Argument('Values for the whole instance, or for all its nodes or edges, such as {"capacity": 6}.'),
    ] = None
    default: Annotated[
        Mapping[str, Any] | None,
        _any("FIELD=N", "Give a field this value only where the file leaves it blank.", _DICT, gather=pairs),
    ] = None

    maximize: Annotated[
        str | None, _table("HEADER", "Maximise the score in this column, or in the cells of a matrix.")
    ] = None
    columns: Annotated[
        Mapping[str, str] | None,
        _table(
            "FIELD=HEADER", "Read a field from this column, as in machine=email.", _DICT, gather=pairs, flag="--column"
        ),
    ] = None
    ignore: Annotated[Sequence[str], _table("HEADER", "Skip this column, or this row of a matrix.", gather=listed)] = ()
    header: Annotated[
        Sequence[str] | str | None,
        _table("NAMES", "Name the columns of a table that has no header, as in paper,reviewer,score."),
    ] = None
    matrix: Annotated[
        str | None, _table("FIELD", "Read the table as a matrix whose cells are this field, such as x, cost or time.")
    ] = None
    transpose: Annotated[bool, _table("", "Read the matrix's rows as jobs and its columns as machines.")] = False
    no_labels: Annotated[bool, _table("", "Read a matrix with no names, and number its rows and columns from 0.")] = (
        False
    )
    words: Annotated[
        Mapping[Any, Any] | str | None,
        _table(
            "WORD=SCORE,…",
            "Score bids that are words, as in yes=2,maybe=1,conflict=barred. 'barred' forbids the pair.",
            "In Python, also a dict.",
            gather=joined,
        ),
    ] = None
    missing: Annotated[
        Any, _table("SCORE", "Give this score to each blank cell, and to each pair that the table leaves out.")
    ] = None
    decimal: Annotated[
        str | None, _table("point|comma", "Say which is the decimal mark, where cells such as 1,234 leave it open.")
    ] = None
    sheet: Annotated[
        str | None, _table("NAME", "Read this sheet of an xlsx workbook, or this array of an npz file.")
    ] = None
    keep_headers: Annotated[
        bool, _table("", "Write --csv with the table's own headers, and its scores, to keep private.")
    ] = False

    machines: Annotated[
        Any, _side("The roster of machines, such as reviewers, with any of their fields.", _ROSTER, gather=one_file)
    ] = None
    jobs: Annotated[
        Any, _side("The roster of jobs, such as papers. A name outside a roster is an error.", _ROSTER, gather=one_file)
    ] = None
    conflicts: Annotated[Any, _side("Forbid every pair in this file. It may be repeated.", _ROWS, gather=listed)] = None
    constraints: Annotated[
        Any, _side("Rows of job, machine and -1 (forbid), 0 or 1 (force). It may be repeated.", _ROWS, gather=listed)
    ] = None
    capacities: Annotated[
        Any, _side("Rows of machine and capacity. Unlike a roster, it may list only some.", gather=one_file)
    ] = None

    keep_total: Annotated[bool, _groups("", "Keep the grand total between its floor and its ceiling.")] = False
    multiple: Annotated[
        Any, _groups("N", "For bipartite: round counts to multiples of N, and keep the margins and the total.")
    ] = None
    strata: Annotated[
        Sequence[str] | str,
        _groups(
            "COLUMN",
            "Keep the sum for each value of this column. region,town nests one column in another. Give the option "
            "twice to stratify in two ways.",
            gather=listed,
        ),
    ] = ()
    at_most: Annotated[
        Mapping[str, Any] | None,
        _groups(
            "COLUMN=N",
            "Give each job at most N machines with the same value, as in institution=1. A column of --jobs limits "
            "each machine's jobs instead. A column of yes and no counts its yeses, and COLUMN:VALUE=N only that value.",
            _DICT,
            gather=pairs,
        ),
    ] = None
    at_least: Annotated[
        Mapping[str, Any] | None,
        _groups("COLUMN=N", "The same for a minimum, as in senior=1 or rank:senior=1.", _DICT, gather=pairs),
    ] = None
