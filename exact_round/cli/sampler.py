"""`exact-round test`: judge another implementation, or the draws that it has written."""

import os
import shlex
import subprocess
import sys
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import json_option, method_option, print_json, report_option, require_pictures
from exact_round.cli.options import command_words, options_of, taken
from exact_round.cli.progress import progress
from exact_round.cli.reading import FileCommand, file_options, open_instance
from exact_round.errors import ExactRoundError, InputError
from exact_round.options.testing import SamplerOptions

if TYPE_CHECKING:
    from exact_round.oracle.report import SamplerReport
    from exact_round.run.instance import Instance


@click.command(cls=FileCommand)
@click.argument("files", metavar="[FILE...]", nargs=-1)
@click.option("--sampler", metavar="MODULE:FUNC", help="A Python function, as package.module:FUNC or FILE.py:FUNC.")
@click.option(
    "--command",
    metavar="CMD",
    help="A program in any language that answers each line of JSON (docs/guides/any-language.md). No shell runs it.",
)
@click.option("--draws", metavar="TABLE", help="Outcomes of the one FILE, already recorded as CSV or JSON lines.")
@options_of(SamplerOptions)
@method_option
@click.option(
    "--save", metavar="OUT", help="Write the failing instance to this file. [default: a new exact-round-failure.json]"
)
@click.option("--csv", metavar="OUT", help="With one FILE: write the code's exact distribution, as `audit` does.")
@click.option("--covariance", metavar="OUT.csv", help="With one FILE: write the exact covariance of every two entries.")
@report_option
@json_option
@file_options
def test(
    files: tuple[str, ...],
    sampler: str | None,
    command: str | None,
    draws: str | None,
    save: str | None,
    csv: str | None,
    covariance: str | None,
    report: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Test your own rounding or sampling code.

    Give one of --sampler, --command and --draws. With no FILE, the code is tried on hard cases and then on generated
    instances of the --family or the --problem. With a --family, a FILE may be a plain vector: a JSON list, or a table
    of one column. For example:

    \b
      exact-round test --family k-of-n --takes array --sampler mylib:draw
    """
    from exact_round.audit.user_functions import split_reference
    from exact_round.files import check_targets, write_whole
    from exact_round.oracle.inputs.families import family_named
    from exact_round.oracle.report import sampler_document
    from exact_round.oracle.sampler_check import check_sampler
    from exact_round.oracle.subject.program import split_command

    sources = {"sampler": sampler, "command": command, "draws": draws}
    source = {name: value for name, value in sources.items() if value is not None}
    if len(source) != 1:
        raise InputError("give either --sampler FILE.py:FUNC, --command CMD or --draws TABLE")
    settings = taken(SamplerOptions, options) | {"method": options.pop("method")}
    require_pictures(report)
    code = [name.rpartition(":")[0] for name in (sampler, settings["reference"], *settings["promise"]) if name]
    check_targets(
        [save, report, csv, covariance], [*files, *code, *split_command(command or ""), *filter(None, [draws])]
    )
    if (csv or covariance) and (len(files) != 1 or settings["shrink"] or draws or (command and not settings["coins"])):
        cause = "need one FILE, no --shrink, and either a --sampler or a --command with --coins"
        raise InputError(f"--csv and --covariance {cause}")
    if draws is not None and len(files) != 1:
        raise InputError("--draws needs the one FILE whose x was rounded")
    if settings["family"] or settings["takes"] != "instance":
        family = family_named(settings["family"], options["problem"])
        options["problem"] = family.problem if family else options["problem"] or "bipartite"
    given = [_open(file, settings["family"], options) for file in files]
    problem = options["problem"] or (given[0].problem if given else None)
    if problem is None:
        raise InputError("with no FILE, say what the code takes, as in --family k-of-n or --problem bipartite")
    (name,) = source.values()
    subject = sampler if command is None else split_command(command)
    if sampler is not None:
        split_reference(sampler, "--sampler")
    with progress("Testing", "tasks") as update:
        found = check_sampler(
            subject, problem, given or None, draws=draws, encoding=options["encoding"], progress=update, **settings
        )

    saved = _save(found, save) if save or not found.instance.source else []
    again = _again(found, saved, list(files), source | settings) if saved else None
    if report:
        write_whole(report, [sampler_document(found, name, again).html()])
    try:
        # Before the report, whose reader may close the pipe.
        if csv or covariance:
            _write_distribution(found, csv, covariance)
    finally:
        if as_json:
            _print_json(found, saved[0] if saved else None, again)
        else:
            sampler_document(found, name, again).show()
    if not found.holds:
        raise SystemExit(1)


def _print_json(report: "SamplerReport", saved: str | None, again: str | None) -> None:
    from exact_round.formats.json_text import public_fields
    from exact_round.report.audit import outcome_json

    fields: dict[str, Any] = public_fields(report) | {"instance": report.instance.to_dict()}
    fields |= {"saved": saved, "rerun": again}
    distribution = fields.pop("distribution")
    outcomes = outcome_json(distribution if distribution and distribution.listed else (), report.problem)
    print_json({"format": 1, "holds": report.holds, **fields, "outcomes": outcomes})


def _save(report: "SamplerReport", target: str | None) -> list[str]:
    """Write each distinct failing instance: the first to `target`, and the others beside it under their promises."""
    from exact_round.files import write_whole
    from exact_round.formats.json_text import instance_text

    saved: dict[str, str] = {}
    for name, trial in report._failures.items():
        if (text := instance_text(trial.case.checked)) not in saved:
            first = next(iter(saved.values()), None)
            saved[text] = _unused(f"{Path(first).with_suffix('')}.{name}") if first else target or _unused()
            write_whole(saved[text], [text])
    return list(saved.values())


def _unused(stem: str = "exact-round-failure") -> str:
    names = (f"{stem}{f'-{number}' if number > 1 else ''}.json" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _again(report: "SamplerReport", saved: list[str], given: list[str], settings: dict[str, Any]) -> str:
    """The command that meets the same failures: every option that was given, and the samples that they took.

    If a failure needs the calls before it, that is the whole test again.
    """
    trials = report._failures.values()
    if alone := all(trial.alone for trial in trials):
        settings = {name: value for name, value in settings.items() if name not in ("generated", "shrink", "size")}
        needed = [trial.samples_to_repeat() for trial in trials if not trial.exact or not trial.table]
        if needed and (max(needed) > 1 or report.mode != "exact"):
            settings["samples"] = max(needed)
    else:
        settings = settings | {"shrink": None} | ({} if given or settings["family"] else {"problem": report.problem})
    words = ["exact-round", "test", *(saved if alone else given), *command_words(SamplerOptions, settings)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _write_distribution(report: "SamplerReport", csv: str | None, covariance: str | None) -> None:
    from exact_round.formats.writers.assignments import write_lottery
    from exact_round.formats.writers.covariances import write_covariance

    if not report.exact_instances or report.distribution is None:
        why = "; ".join(report.reasons) or ("it gave no outcome" if report.distribution is None else "it was sampled")
        error = ExactRoundError(
            f"{csv or covariance}: not written, as the code's distribution is not known exactly: {why}"
        )
        error.exit_code = error.exit_code if report.holds else 1
        raise error
    if covariance:
        write_covariance(covariance, report.instance, report.distribution, decimals=bool(report.tolerance))
    if csv and not report.distribution.listed:
        raise ExactRoundError(f"{csv}: not written, as the outcomes of merged paths are too many to list")
    if csv:
        write_lottery(csv, report.instance, report.distribution)


def _open(file: str, family: str | None, options: dict[str, Any]) -> "Instance":
    """An instance; or a plain vector, matrix or list of a family's arguments."""
    from exact_round.formats.vector_files import read_vector
    from exact_round.oracle.inputs.families import family_named
    from exact_round.oracle.inputs.given import array_instance
    from exact_round.run.instance import naming, noted

    vector = read_vector(file, options["encoding"]) if family or options["problem"] == "bipartite" else None
    if vector is None:
        try:
            return open_instance(file, options)
        except InputError as error:
            if error.place and (chosen := family_named(family)) and chosen.vector:
                error.cause += ". A plain vector is a JSON list, or one column of numbers with decimal points"
            raise
    with naming(file):
        return noted(array_instance(vector, family_named(family), options["snap"]), source=file)
