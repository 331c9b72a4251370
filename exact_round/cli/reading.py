"""The options for reading an instance, which every command with a FILE shares."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import stack, warn
from exact_round.cli.progress import progress
from exact_round.errors import InputError

if TYPE_CHECKING:
    from exact_round.run.instance import Instance

MAX_WARNINGS = 10
_TARGETS = "csv", "report", "certificate", "vipr", "covariance", "announce"
"""The options that write a file, which must not be a side file."""

_FIELDS = {
    "capacity": "Each machine's or person's capacity.",
    "minimum": "For matching: each machine's least number of jobs.",
    "limit": "Each machine's load limit.",
    "requirement": "Each job's requirement.",
    "max_x": "The most that any edge's x may be.",
    "budget": "The budget.",
    "profit": "The profit required.",
    "job_profit": "Each job's profit.",
    "fairness": "Each job's least probability of running.",
    "epsilon": "For outliers: ε.",
    "lambda": "For max-min: λ.",
    "fanout": "Each reflector's fanout.",
    "reliability": "Each demand's reliability.",
    "boost": "For overlay: the first stage's boost.",
}


class ReadingOption(click.Option):
    """An option that the help lists under its own heading."""


class FileCommand(click.Command):
    """A command whose help shows its own options first, and then those for reading."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, kind in ("Options", click.Option), ("Reading the file", ReadingOption):
            options = (each for each in self.get_params(ctx) if type(each) is kind)
            with formatter.section(title):
                formatter.write_dl([row for each in options if (row := each.get_help_record(ctx))])


def _option(name: str, metavar: str, text: str, **more: Any) -> Any:
    return click.option(f"--{name.replace('_', '-')}", cls=ReadingOption, metavar=metavar, help=text, **more)


file_options = stack(
    [
        _option("problem", "P", "The problem. A table needs it; a JSON file names its own."),
        _option("snap", "TOL", "Move x, by at most TOL an edge, to an exactly feasible point."),
        _option("instance", "K", "Which instance of an OR-Library file, from 1.", type=int),
        _option("encoding", "NAME", "The file's code page, such as cp1252."),
        _option("column", "FIELD=HEADER", "Read a field from the column with this header.", multiple=True),
        _option("ignore", "HEADER", "Skip this column.", multiple=True),
        _option("maximize", "HEADER", "Maximise the score in this column."),
        _option("matrix", "FIELD", "The table is a labelled matrix of this field."),
        _option("decimal", "point|comma", "The decimal mark, where the cells do not show it."),
        _option("sheet", "NAME", "The sheet of an xlsx workbook, or the array of an npz file."),
        _option("header", "NAMES", "The table has no header row; these are its columns, with commas."),
        _option("no_labels", "", "The table is a matrix with no names.", is_flag=True),
        _option("transpose", "", "The matrix's rows are jobs.", is_flag=True),
        _option(
            "words", "WORD=SCORE,…", "Scores for bids in words. The score 'barred' forbids the pair.", multiple=True
        ),
        _option("missing", "SCORE", "The score of a blank cell, and of a pair that the table leaves out."),
        _option("default", "FIELD=N", "Fill a field only where the file leaves it blank.", multiple=True),
        _option("constraints", "FILE", "Rows of job, machine and -1 (barred), 0 or 1 (forced).", multiple=True),
        _option("capacities", "FILE", "Rows of machine and capacity.", multiple=True),
        _option("keep_headers", "", "Write --csv with the table's own headers and scores.", is_flag=True),
        *(_option(name, "N", text) for name, text in _FIELDS.items()),
    ]
)


def _pairs(usage: str, given: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in given:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{usage}, not {pair!r}")
        if name.strip().lower() == "conflict" and pairs.get(name, value) != value:
            raise InputError("--column: only one column can mark conflicts; give the others with --constraints")
        pairs[name] = value
    return pairs


def open_instance(path: str, options: dict[str, Any]) -> "Instance":
    """Load a file as `file_options` ask, and print its warnings."""
    from exact_round.files import check_targets
    from exact_round.formats.reading import load
    from exact_round.run.instance import quietly

    context = click.get_current_context(silent=True)
    targets = [context.params.get(name) for name in _TARGETS] if context else []
    check_targets(targets, [*options["constraints"], *options["capacities"]])
    if len(options["capacities"]) > 1:
        raise InputError("--capacities takes one file; join them first")

    rest = {key: value for key, value in options.items() if key not in _FIELDS and key != "column"}
    columns = _pairs("--column takes FIELD=HEADER", options["column"])
    rest["default"] = _pairs("--default takes FIELD=N", options["default"])
    rest |= {"words": ",".join(options["words"]) or None, "capacities": next(iter(options["capacities"]), None)}
    fields = {name: options[name] for name in _FIELDS if options[name] is not None}
    # Someone may be typing on standard input.
    with quietly(), nullcontext() if path == "-" else progress("Reading", "edges"):
        checked = load(path, fields=fields, columns=columns, **rest)
        warnings = checked.warnings
    for message in warnings[:MAX_WARNINGS]:
        warn(f"{checked.source}: {message}")
    if len(warnings) > MAX_WARNINGS:
        warn(f"{checked.source}: and {len(warnings) - MAX_WARNINGS:,} more warnings")
    return checked
