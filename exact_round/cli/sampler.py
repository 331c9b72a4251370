"""`exact-round test`: judge another implementation, or the draws that it has written."""

import os
import shlex
import subprocess
import sys
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import (
    FAMILY_NAMES,
    json_option,
    method_option,
    print_json,
    report_option,
    require_pictures,
    stack,
)
from exact_round.cli.progress import progress
from exact_round.cli.reading import FileCommand, SectionOption, file_options, open_instance
from exact_round.errors import ExactRoundError, InputError

if TYPE_CHECKING:
    from exact_round.oracle.report import SamplerReport
    from exact_round.run.instance import Instance

MAX_ROWS = 30

_CALL, _PROMISES, _INSTANCES, _EFFORT = "How the code is called", "What it is held to", "Instances", "Effort and errors"

_SETTINGS: dict[str, dict[str, Any]] = {
    "family": {
        "section": _CALL,
        "metavar": "F",
        "help": f"What x is, for code that rounds a vector or a matrix: {FAMILY_NAMES}.",
    },
    "takes": {
        "section": _CALL,
        "type": click.Choice(["instance", "array", "list"]),
        "default": "instance",
        "help": "The function's first argument: the instance as a dict, x as NumPy floats, or x as a list of Fraction.",
    },
    "returns": {
        "section": _CALL,
        "type": click.Choice(["values", "indices"]),
        "default": "values",
        "help": "The answer: a number for each entry of x, or the positions chosen.",
    },
    "own_lp": {
        "section": _CALL,
        "is_flag": True,
        "help": 'The code solves the LP itself. It gets no x, and answers {"fractional": [...], "rounded": [...]}. '
        "That point must be feasible and optimal.",
    },
    "coins": {
        "section": _CALL,
        "is_flag": True,
        "help": "The --command takes every random choice through coin(p), so every path can be followed exactly.",
    },
    "only": {
        "section": _PROMISES,
        "metavar": "NAMES",
        "multiple": True,
        "help": "Judge only these promises, as in edges,degrees,marginals. The report shows each one's name.",
    },
    "skip": {
        "section": _PROMISES,
        "metavar": "NAMES",
        "multiple": True,
        "help": "Leave out these promises. `correlation` and `invariants` each stand for all of their kind.",
    },
    "promise": {
        "section": _PROMISES,
        "metavar": "MODULE:FUNC",
        "multiple": True,
        "help": "A promise of your own: FUNC(x, outcome) must be true of every outcome. It may be repeated.",
    },
    "reference": {
        "section": _PROMISES,
        "metavar": "MODULE:FUNC",
        "help": "FUNC(x) gives the right distribution, as a dict from outcomes to probabilities, in place of E[X] = x.",
    },
    "derandomized": {
        "section": _PROMISES,
        "is_flag": True,
        "help": "The code is deterministic: judge the hard guarantees and the cost, and no distribution.",
    },
    "tolerance": {
        "section": _PROMISES,
        "metavar": "P",
        "help": "How far a probability, or a row of a point, may be off. [default: for code that works in floats, 1e-9 "
        "and 1e-7; else 0]",
    },
    "size": {
        "section": _INSTANCES,
        "type": int,
        "metavar": "N",
        "help": "Generate instances of up to N edges. Those of more than 10 are sampled, not followed. [default: 200]",
    },
    "seed": {
        "section": _INSTANCES,
        "default": 0,
        "metavar": "N",
        "help": "The seed of the generated instances and of the samples.",
    },
    "detect": {
        "section": _EFFORT,
        "metavar": "BIAS",
        "help": "Sample until an error of this size in an entry's mean is caught or ruled out. [default: 0.012, for "
        "up to 45 seconds]",
    },
    "samples": {
        "section": _EFFORT,
        "type": int,
        "metavar": "N",
        "help": "Draw this many for each sampled instance, and more only on suspicion.",
    },
    "false_alarm": {
        "section": _EFFORT,
        "default": "1e-6",
        "metavar": "P",
        "help": "The probability, at most, that samples fail correct code.",
    },
    "timeout": {
        "section": _EFFORT,
        "default": 5.0,
        "metavar": "S",
        "help": "Call it a hang if one call takes over S seconds. A few calls, the first above all, get longer.",
    },
    "max_paths": {
        "section": _EFFORT,
        "default": 20_000,
        "metavar": "N",
        "help": "Sample an instance if the code's random choices on it have more than N paths.",
    },
}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


@click.command(cls=FileCommand)
@click.argument("files", metavar="[FILE...]", nargs=-1)
@click.option("--sampler", metavar="MODULE:FUNC", help="A Python function, as package.module:FUNC or FILE.py:FUNC.")
@click.option(
    "--command",
    metavar="CMD",
    help="A program in any language that answers each line of JSON, as docs/any-language.md says. No shell runs it.",
)
@click.option("--draws", metavar="TABLE", help="Outcomes of the one FILE, already recorded as CSV or JSON lines.")
@stack(
    [
        click.option(_flag(name), cls=SectionOption, show_default="default" in each, **each)
        for name, each in _SETTINGS.items()
    ]
)
@method_option
@click.option(
    "--generated",
    cls=SectionOption,
    section=_INSTANCES,
    type=click.IntRange(0),
    metavar="N",
    default=30,
    show_default=True,
    help="How many small random instances follow the hard cases. There is a large one for every four, up to eight.",
)
@click.option(
    "--shrink/--no-shrink",
    cls=SectionOption,
    section=_INSTANCES,
    default=None,
    help="Make a failing instance as small as it can be. [default: only with no FILE]",
)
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
    from exact_round.cli.cells import outcome_json
    from exact_round.files import check_targets, write_whole
    from exact_round.formats.json_text import public_fields
    from exact_round.oracle.report import closing_notes, figures, headline, in_words, refusals
    from exact_round.oracle.sampler_check import check_sampler
    from exact_round.oracle.subject.loading import split_reference
    from exact_round.oracle.subject.program import split_command

    sources = {"sampler": sampler, "command": command, "draws": draws}
    source = {name: value for name, value in sources.items() if value is not None}
    if len(source) != 1:
        raise InputError("give either --sampler FILE.py:FUNC, --command CMD or --draws TABLE")
    settings = {key: options.pop(key) for key in (*_SETTINGS, "method", "generated", "shrink")}
    settings |= {key: ",".join(settings[key]) if settings[key] else None for key in ("only", "skip")}
    require_pictures(report)
    code = [name.rpartition(":")[0] for name in (sampler, settings["reference"], *settings["promise"]) if name]
    check_targets([save, report, csv, covariance], [*files, *code, draws or "-"])
    if (csv or covariance) and (len(files) != 1 or settings["shrink"] or draws or (command and not settings["coins"])):
        cause = "need one FILE, no --shrink, and either a --sampler or a --command with --coins"
        raise InputError(f"--csv and --covariance {cause}")
    if draws is not None and len(files) != 1:
        raise InputError("--draws needs the one FILE whose x was rounded")
    if settings["family"] or settings["takes"] != "instance":
        options["problem"] = options["problem"] or "bipartite"
    given = [_open(file, settings["family"], options) for file in files]
    problem = options["problem"] or (given[0].problem if given else None)
    if problem is None:
        raise InputError("with no FILE, say what the code takes, as in --family k-of-n or --problem bipartite")
    (name,) = source.values()
    subject = sampler if command is None else split_command(command)
    if sampler is not None:
        split_reference(sampler)
    with progress("Testing", "instances") as update:
        found = check_sampler(
            subject, problem, given or None, draws=draws, encoding=options["encoding"], progress=update, **settings
        )

    saved = _save(found, save) if save or not found.instance.source else []
    again = _again(found, saved, list(files), source | settings) if saved else None
    title = f"{name}: {headline(found)}"
    if report:
        from exact_round.cli.report.pages import sampler_page

        write_whole(
            report, [sampler_page(title, *in_words(found), figures(found), refusals(found) + closing_notes(found))]
        )
    if as_json:
        fields: dict[str, Any] = public_fields(found) | {"instance": found.instance.to_dict()}
        fields |= {"saved": saved[0] if saved else None, "rerun": again}
        outcomes = outcome_json(fields.pop("distribution") or (), problem)
        print_json({"format": 1, "holds": found.holds, **fields, "outcomes": outcomes})
    else:
        _show(title, found, again)
    if csv or covariance:
        _write_distribution(found, csv, covariance)
    if not found.holds:
        raise SystemExit(1)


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
        settings = settings | {"shrink": None, "problem": None if given or settings["family"] else report.problem}
    words = ["exact-round", "test", *(saved if alone else given)]
    for name, value in settings.items():
        if isinstance(value, tuple):
            words += [word for each in value for word in (_flag(name), each)]
        elif value is not False and value != _SETTINGS.get(name, {}).get("default"):
            words += [_flag(name)] if value is True else [_flag(name), str(value)]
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
    if csv:
        write_lottery(csv, report.instance, report.distribution)
    if covariance:
        write_covariance(covariance, report.instance, report.distribution, decimals=bool(report.tolerance))


def _open(file: str, family: str | None, options: dict[str, Any]) -> "Instance":
    """An instance; or for `bipartite`, a plain vector."""
    from exact_round.formats.vector_files import read_vector
    from exact_round.oracle.inputs.families import family_named
    from exact_round.oracle.lineup import array_instance
    from exact_round.run.instance import naming, noted

    vector = read_vector(file, options["encoding"]) if options["problem"] == "bipartite" else None
    if vector is None:
        try:
            return open_instance(file, options)
        except InputError as error:
            if family and error.cause.startswith("no header has"):
                error.cause += ". A plain vector is a JSON list, or one column of numbers with decimal points"
            raise
    with naming(file):
        return noted(array_instance(vector, family_named(family), options["snap"]), source=file)


def _show(title: str, report: "SamplerReport", again: str | None) -> None:
    from exact_round.cli.display import Screen
    from exact_round.oracle.report import closing_notes, figures, in_words, refusals
    from exact_round.oracle.witnesses import short
    from exact_round.rational import public

    screen, (worded, numbered) = Screen(), in_words(report)
    screen.line(title, "bold")
    for line in refusals(report):
        screen.line(line)
    for name, lines in numbered.items():
        screen.line()
        for line in f"{name}:", *lines:
            screen.line(line)
    biased = report._failures.get("marginals")
    if biased or (report.instances == 1 and report.sizes[0] <= MAX_ROWS):
        rows = public(biased.details.get("marginals", []) if biased else report.details.get("marginals", []))
        where = "".join(f" on {g.witness['on']}" for g in worded.guarantees if g.name == "marginals" and g.witness)
        screen.table(
            f"Marginals{where}", [{key: short(value) for key, value in row.items()} for row in rows], limit=MAX_ROWS
        )
    screen.figures(figures(report))
    screen.guarantees(worded.guarantees, report.not_applicable)
    screen.notes(closing_notes(report))
    if again:
        screen.line()
        screen.line("Each failing instance is saved. To meet the failures again:")
        screen.command(again)
