"""The options for reading an instance, which every command with a FILE shares."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import PROBLEM_NAMES, stack, warn
from exact_round.cli.progress import progress
from exact_round.errors import InputError
from exact_round.files import one_command

if TYPE_CHECKING:
    from exact_round.run.instance import Instance

MAX_WARNINGS = 10

_FIELDS = {
    "Fields of matching (these override the file)": {
        "capacity": "The most jobs that each machine may get. Also for schedule, and for the persons of max-min.",
        "minimum": "The fewest jobs that each machine must get.",
        "requirement": "How many machines each job needs. [default: 1]",
        "max_x": "The highest chance that any one pair may have, such as 1/2. [default: 1]",
    },
    "Fields of schedule": {
        "limit": "The most time that each machine's jobs may take in the LP.",
        "budget": "The most that the assignment may cost. Also for outliers and fair-outliers.",
    },
    "Fields of outliers and fair-outliers": {
        "profit": "The total profit that the jobs which run must earn; for fair-outliers, on average.",
        "job_profit": "What each job earns if it runs. [default: 1]",
        "epsilon": "For outliers: the cost may reach 1 + N times the budget. A smaller N is slower. [default: 1/10]",
        "fairness": "For fair-outliers: the least chance of running that each job has. [default: 0]",
    },
    "Fields of max-min": {
        "lambda": "For the method configuration: a good is big if it is worth at least 1/N of the target value. "
        "[default: the paper's formula]",
    },
    "Fields of overlay": {
        "fanout": "The most copies of streams that each reflector may send.",
        "reliability": "The least chance that each sink receives a packet of a stream that it demands.",
        "boost": "What the first stage multiplies the LP's chances by before it draws. [default: 64 ln(demands)]",
    },
}
_FIELD_NAMES = [name for fields in _FIELDS.values() for name in fields]
_ONE_FILE = "machines", "jobs", "capacities"


class SectionOption(click.Option):
    """An option that the help lists under the heading `section`."""

    def __init__(self, *args: Any, section: str, **more: Any) -> None:
        super().__init__(*args, **more)
        self.section = section


class FileCommand(click.Command):
    """A command that reads files. Its help shows its own options first, and then each section's."""

    def invoke(self, ctx: click.Context) -> Any:
        with one_command():
            return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx)):
                sections.setdefault(getattr(option, "section", "Options"), []).append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)


def _option(section: str, name: str, metavar: str, text: str, **more: Any) -> Any:
    flag = f"--{name.replace('_', '-')}"
    return click.option(flag, cls=SectionOption, section=section, metavar=metavar, help=text, **more)


_any = partial(_option, "Reading any file")
_table = partial(_option, "Reading a table")
_side = partial(_option, "Side files (a header is optional, and further columns are allowed)", multiple=True)
_groups = partial(_option, "Groups, for bipartite and matching (a COLUMN may be in the table or in a roster)")

file_options = stack(
    [
        _any(
            "problem",
            "NAME",
            f"What the file describes: {PROBLEM_NAMES}. A table needs it; a JSON file names its own.",
        ),
        _any("snap", "TOL", "Repair a floating-point x: move each value by at most TOL, to an exactly feasible point."),
        _any("instance", "K", "Which of an OR-Library file's instances to read, from 1. [default: 1]", type=int),
        _any("encoding", "NAME", "The code page of a file that is not Unicode, such as cp1251."),
        _any("default", "FIELD=N", "Give a field this value only where the file leaves it blank.", multiple=True),
        _table("maximize", "HEADER", "Maximise the score in this column, or in the cells of a matrix."),
        _table("column", "FIELD=HEADER", "Read a field from this column, as in machine=email.", multiple=True),
        _table("ignore", "HEADER", "Skip this column, or this row of a matrix.", multiple=True),
        _table("header", "NAMES", "Name the columns of a table that has no header, as in paper,reviewer,score."),
        _table("matrix", "FIELD", "Read the table as a matrix whose cells are this field, such as x, cost or time."),
        _table("transpose", "", "Read the matrix's rows as jobs and its columns as machines.", is_flag=True),
        _table("no_labels", "", "Read a matrix with no names, and number its rows and columns from 0.", is_flag=True),
        _table(
            "words",
            "WORD=SCORE,…",
            "Score bids that are words, as in yes=2,maybe=1,conflict=barred. 'barred' forbids the pair.",
            multiple=True,
        ),
        _table("missing", "SCORE", "Give this score to each blank cell, and to each pair that the table leaves out."),
        _table("decimal", "point|comma", "Say which is the decimal mark, where cells such as 1,234 leave it open."),
        _table("sheet", "NAME", "Read this sheet of an xlsx workbook, or this array of an npz file."),
        _table("keep_headers", "", "Write --csv with the table's own headers, and each pair's score.", is_flag=True),
        _side("machines", "FILE", "The roster of machines, such as reviewers, with any of their fields."),
        _side("jobs", "FILE", "The roster of jobs, such as papers. A name outside a roster is an error."),
        _side("conflicts", "FILE", "Forbid every pair in this file. It may be repeated."),
        _side("constraints", "FILE", "Rows of job, machine and -1 (forbid), 0 or 1 (force). It may be repeated."),
        _side("capacities", "FILE", "Rows of machine and capacity. Unlike a roster, it may list only some."),
        _groups("keep_total", "", "Keep the grand total between its floor and its ceiling.", is_flag=True),
        _groups("multiple", "N", "For bipartite: round counts to multiples of N, and keep the margins and the total."),
        _groups(
            "strata",
            "COLUMN",
            "Keep the sum for each value of this column. region,town nests one column in another. Give the option "
            "twice to stratify in two ways.",
            multiple=True,
        ),
        _groups(
            "at_most",
            "COLUMN=N",
            "Give each job at most N machines with the same value, as in institution=1. A column of --jobs limits "
            "each machine's jobs instead. A yes-or-no column counts its yeses, and COLUMN:VALUE=N only that value.",
            multiple=True,
        ),
        _groups("at_least", "COLUMN=N", "The same for a minimum, as in senior=1 or rank:senior=1.", multiple=True),
        *(_option(title, name, "N", text) for title, fields in _FIELDS.items() for name, text in fields.items()),
    ]
)


def _pairs(usage: str, given: Sequence[str], once: bool = False) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in given:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{usage}, not {pair!r}")
        if name.strip().lower() == "conflict" and pairs.get(name, value) != value:
            raise InputError("--column: only one column can mark conflicts; give the others with --conflicts")
        if once and pairs.get(name, value) != value:
            raise InputError(f"{usage}, once for each column, but {name!r} has both {pairs[name]} and {value}")
        pairs[name] = value
    return pairs


def open_instance(path: str, options: dict[str, Any]) -> "Instance":
    """Load a file as `file_options` ask, and print its warnings."""
    from exact_round.formats.reading import load
    from exact_round.run.instance import quietly

    rest = {key: value for key, value in options.items() if key not in _FIELD_NAMES and key != "column"}
    for name in _ONE_FILE:
        if len(options[name]) > 1:
            raise InputError(f"--{name} takes one file; join them first")
        rest[name] = next(iter(options[name]), None)
    columns = _pairs("--column takes FIELD=HEADER", options["column"])
    rest["default"] = _pairs("--default takes FIELD=N", options["default"])
    for name in "at_most", "at_least":
        rest[name] = _pairs(f"--{name.replace('_', '-')} takes COLUMN=N", options[name], once=True)
    rest["words"] = ",".join(options["words"]) or None
    fields = {name: options[name] for name in _FIELD_NAMES if options[name] is not None}
    # Someone may be typing on standard input.
    with quietly(), nullcontext() if path == "-" else progress("Reading", "edges"):
        checked = load(path, fields=fields, columns=columns, **rest)
        warnings = checked.warnings
    for message in warnings[:MAX_WARNINGS]:
        warn(f"{checked.source}: {message}")
    if len(warnings) > MAX_WARNINGS:
        warn(f"{checked.source}: and {len(warnings) - MAX_WARNINGS:,} more warnings")
    return checked
