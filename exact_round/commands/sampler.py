"""`exact-round test`."""

import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from exact_round.audit.user_functions import split_reference
from exact_round.commands.progress import progress
from exact_round.commands.terminal import open_instance, print_json, require_pictures
from exact_round.errors import ExactRoundError, InputError
from exact_round.files import check_targets, write_whole
from exact_round.formats.json_text import instance_text, public_fields
from exact_round.formats.vector_files import read_vector
from exact_round.formats.writers.assignments import write_lottery
from exact_round.formats.writers.covariances import write_covariance
from exact_round.model.fields import Data
from exact_round.options import command_words
from exact_round.options.testing import SamplerOptions
from exact_round.oracle.inputs.families import family_named
from exact_round.oracle.inputs.family import Family
from exact_round.oracle.inputs.given import array_instance
from exact_round.oracle.report import SamplerReport, sampler_document
from exact_round.oracle.sampler_check import check_sampler
from exact_round.oracle.subject.program import split_command
from exact_round.report.audit import outcome_json
from exact_round.run.instance import Instance, naming, noted


def run(
    files: Sequence[str],
    reading: Data,
    options: Data,
    save: str | None,
    csv: str | None,
    covariance: str | None,
    report: str | None,
    as_json: bool,
    **sources: str | None,
) -> None:
    source = {kind: name for kind, name in sources.items() if name is not None}
    if len(source) != 1:
        raise InputError("give either --sampler FILE.py:FUNC, --command CMD or --draws TABLE")
    (name,) = source.values()
    sampler, draws = source.get("sampler"), source.get("draws")
    command = split_command(name) if "command" in source else None
    require_pictures(report)
    code = [each.rpartition(":")[0] for each in (sampler, options["reference"], *options["promise"]) if each]
    check_targets([save, report, csv, covariance], [*files, *code, *(command or ()), *filter(None, [draws])])
    if (csv or covariance) and (len(files) != 1 or options["shrink"] or draws or (command and not options["coins"])):
        cause = "need one FILE, no --shrink, and either a --sampler or a --command with --coins"
        raise InputError(f"--csv and --covariance {cause}")
    if draws is not None and len(files) != 1:
        raise InputError("--draws needs the one FILE whose x was rounded")
    family = family_named(options["family"], reading["problem"])
    if options["family"] or options["takes"] != "instance":
        reading["problem"] = family.problem if family else reading["problem"] or Family.problem
    given = [_open(file, family, reading) for file in files]
    if not given and not reading["problem"]:
        raise InputError("with no FILE, say what the code takes, as in --family k-of-n or --problem bipartite")
    if sampler is not None:
        split_reference(sampler, "--sampler")
    with progress("Testing", "tasks") as update:
        more = {"instances": given or None, "draws": draws, "encoding": reading["encoding"], "progress": update}
        found = check_sampler(sampler or command, reading["problem"] or given[0].problem, **more, **options)

    saved = _save(found, save) if save or not found.instance.source else []
    again = _again(found, saved, files, source | options) if saved else None
    if report:
        write_whole(report, [sampler_document(found, name, again).html()])
    try:
        # Before the verdict, whose reader may close the pipe.
        if csv or covariance:
            _write_distribution(found, csv, covariance)
    finally:
        if as_json:
            print_json({"holds": found.holds, **_fields(found), "saved": next(iter(saved), None), "rerun": again})
        else:
            sampler_document(found, name, again).show()
    if not found.holds:
        raise SystemExit(1)


def _open(file: str, family: Family | None, reading: Data) -> Instance:
    """An instance; or a plain vector, matrix or list of a family's arguments."""
    may_be_plain = family or reading["problem"] == Family.problem
    if may_be_plain and (array := read_vector(file, reading["encoding"])) is not None:
        with naming(file):
            return noted(array_instance(array, family, reading["snap"]), source=file)
    try:
        return open_instance(file, reading)
    except InputError as error:
        if error.place and family and family.vector:
            error.cause += ". A plain vector is a JSON list, or one column of numbers with decimal points"
        raise


def _fields(report: SamplerReport) -> Data:
    outcomes = report.distribution if report.distribution and report.distribution.listed else ()
    fields = {name: value for name, value in public_fields(report).items() if name != "distribution"}
    return fields | {"instance": report.instance.to_dict(), "outcomes": outcome_json(outcomes, report.problem)}


def _save(report: SamplerReport, target: str | None) -> list[str]:
    """Write each distinct failing instance: the first to `target`, and the others beside it under their promises."""
    saved: dict[str, str] = {}
    first = target or _unused("exact-round-failure")
    for name, trial in report._failures.items():
        if (text := instance_text(trial.case.checked)) not in saved:
            saved[text] = _unused(f"{Path(first).with_suffix('')}.{name}") if saved else first
            write_whole(saved[text], [text])
    return list(saved.values())


def _unused(stem: str) -> str:
    names = (f"{stem}-{number}.json" if number > 1 else f"{stem}.json" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _again(report: SamplerReport, saved: Sequence[str], files: Sequence[str], options: Data) -> str:
    """The command that meets the same failures: every option that was given, and the samples that they took.

    If a failure needs the calls before it, that is the whole test again.
    """
    trials = report._failures.values()
    if all(trial.recurs for trial in trials):
        files = saved
        options = {key: value for key, value in options.items() if key not in ("generated", "shrink", "size")}
        needed = [trial.samples_to_repeat() for trial in trials if not trial.exact or not trial.table]
        if needed and "draws" not in options and (max(needed) > 1 or report.mode != "exact"):
            options["samples"] = max(needed)
    else:
        options = options | {"shrink": None}
        if not files and not options["family"]:
            options["problem"] = report.problem
    words = ["exact-round", "test", *files, *command_words(SamplerOptions, options)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _write_distribution(report: SamplerReport, csv: str | None, covariance: str | None) -> None:
    if not report.exact_instances or report.distribution is None:
        why = "; ".join(report.reasons) or ("it gave no outcome" if report.distribution is None else "it was sampled")
        error = ExactRoundError(f"{csv or covariance}: not written, as the distribution is not known exactly: {why}")
        error.exit_code = error.exit_code if report.holds else 1
        raise error
    if covariance:
        write_covariance(covariance, report.instance, report.distribution, decimals=bool(report.tolerance))
    if csv and not report.distribution.listed:
        raise ExactRoundError(f"{csv}: not written, as the outcomes of merged paths are too many to list")
    if csv:
        write_lottery(csv, report.instance, report.distribution)
