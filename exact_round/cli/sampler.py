"""`exact-round test`: judge another implementation, or the draws that it has written."""

import os
import shlex
import subprocess
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import json_option, method_option, print_json, report_option, require_pictures, stack
from exact_round.cli.progress import progress
from exact_round.cli.reading import FileCommand, file_options, open_instance
from exact_round.errors import InputError

if TYPE_CHECKING:
    from exact_round.oracle.report import SamplerReport

MAX_LINES = 40

_SETTINGS: dict[str, dict[str, Any]] = {
    "family": {
        "metavar": "F",
        "help": "What the code takes: k-of-n, stratified, vector, counts, weights, doubly-stochastic, matrix or graph.",
    },
    "takes": {
        "type": click.Choice(["instance", "array", "list"]),
        "default": "instance",
        "help": "FUNC(instance, rng); or FUNC(x) or FUNC(x, rng), with x in NumPy floats or in lists of Fraction.",
    },
    "returns": {
        "type": click.Choice(["values", "indices"]),
        "default": "values",
        "help": "A number for each entry of x, or the positions chosen.",
    },
    "only": {"metavar": "NAMES", "multiple": True, "help": "Judge only these promises, named with commas."},
    "skip": {"metavar": "NAMES", "multiple": True, "help": "Leave out these promises, such as correlation."},
    "derandomized": {"is_flag": True, "default": False, "help": "It is deterministic: judge hard guarantees and cost."},
    "tolerance": {"metavar": "P", "help": "How far a probability may be off. [default: 1e-9 if x is floats, else 0]"},
    "detect": {"metavar": "BIAS", "help": "Draw enough samples to catch this bias 99 times in 100."},
    "samples": {
        "type": int,
        "metavar": "N",
        "help": "Draw this many for each sampled instance, and more only on suspicion.",
    },
    "false_alarm": {"default": "1e-6", "metavar": "P", "help": "The total, over all sampled tests."},
    "seed": {"default": 0, "help": "Decides the generated instances and the samples."},
    "timeout": {"default": 5.0, "metavar": "S", "help": "Seconds for a call. A few, the first above all, get longer."},
    "max_paths": {"default": 20_000, "help": "Past this many paths, sample instead."},
}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


@click.command(cls=FileCommand)
@click.argument("files", metavar="[FILE...]", nargs=-1)
@click.option("--sampler", metavar="MODULE:FUNC", help="A Python function, as package.module:FUNC or FILE.py:FUNC.")
@click.option("--command", metavar="CMD", help="A program that speaks the line protocol. No shell runs it.")
@click.option("--draws", metavar="TABLE", help="Outcomes of the one FILE, already recorded as CSV or JSON lines.")
@stack([click.option(_flag(name), show_default="default" in each, **each) for name, each in _SETTINGS.items()])
@method_option
@click.option(
    "--generated", type=click.IntRange(0), default=30, show_default=True, help="Random instances after the corpus."
)
@click.option("--shrink/--no-shrink", default=None, help="Shrink a failure. [default: only with no FILE]")
@click.option("--save", metavar="OUT", help="Where a shrunk failure goes. [default: a new exact-round-failure.json]")
@report_option
@json_option
@file_options
def test(
    files: tuple[str, ...],
    sampler: str | None,
    command: str | None,
    draws: str | None,
    save: str | None,
    report: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Audit another implementation.

    With no FILE, it is tried on the hard cases and then on generated instances. For example:

    \b
      exact-round test --family k-of-n --takes array --sampler mylib:draw
    """
    from exact_round.cli.cells import outcome_json
    from exact_round.files import check_targets, write_whole
    from exact_round.formats.json_text import public_fields
    from exact_round.oracle.report import headline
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
    check_targets([save, report], [*files, (sampler or "").rpartition(":")[0], draws or "-"])
    if draws is not None and len(files) != 1:
        raise InputError("--draws needs the one FILE whose x was rounded")
    if settings["family"] or settings["takes"] != "instance":
        options["problem"] = options["problem"] or "bipartite"
    given = [open_instance(file, options) for file in files]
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

        write_whole(report, [sampler_page(title, *_in_words(found), _figures(found), _notes(found))])
    if as_json:
        fields: dict[str, Any] = public_fields(found) | {"instance": found.instance.to_dict()}
        fields |= {"saved": saved[0] if saved else None, "rerun": again}
        outcomes = outcome_json(fields.pop("distribution") or (), problem)
        print_json({"format": 1, "holds": found.holds, **fields, "outcomes": outcomes})
    else:
        _show(title, found, again)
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
        settings = {name: value for name, value in settings.items() if name not in ("generated", "shrink")}
        needed = [trial.samples_to_repeat() for trial in trials if not trial.exact or not trial.table]
        if needed and (max(needed) > 1 or report.mode != "exact"):
            settings["samples"] = max(needed)
    else:
        settings = settings | {"shrink": None, "problem": None if given or settings["family"] else report.problem}
    words = ["exact-round", "test", *(saved if alone else given)]
    for name, value in settings.items():
        if value != _SETTINGS.get(name, {}).get("default"):
            words += [_flag(name)] if value is True else [_flag(name), str(value)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _figures(report: "SamplerReport") -> dict[str, Any]:
    """The headline numbers of a test."""
    from exact_round.oracle.witnesses import short

    mixed = 0 < report.exact_instances < report.instances
    figures = {
        "mode": report.mode,
        "instances tried": report.instances,
        "of them exactly": report.exact_instances if mixed else None,
        "largest exact deviation": report.largest_deviation,
        "tolerance": report.tolerance or None,
        "samples in all": report.samples_drawn or None,
        "false-alarm probability": report.false_alarm,
    }
    return {label: short(value) for label, value in figures.items() if value is not None}


def _notes(report: "SamplerReport") -> list[str]:
    """What a reader must know of a test's verdict."""
    where = "" if not report.exact_instances else " on some instances"
    notes = [f"No exact verdict{where}, because {reason}." for reason in report.reasons]
    errors = sorted(report.refused.items(), key=lambda pair: -pair[1])
    notes += [f"It refused {times} instance{'s' * (times > 1)} with: {error}" for error, times in errors[:3]]
    if report.holds and report.mode == "exact":
        notes.append("Every path was followed, then confirmed with real floats and real generators.")
        notes.append("The verdict is exact for the instances tried.")
    elif report.holds:
        notes.append("The samples show no fault. That is evidence, not proof.")
    if report.holds and report.bias_ruled_out:
        notes[-1] += " The bias is ruled out with 99% confidence, and a smaller one can pass."
    return [*notes, *report.notes]


def _in_words(report: "SamplerReport") -> tuple["SamplerReport", dict[str, list[str]]]:
    """The report with each witness as a person reads it; and the instances that those name by number."""
    from exact_round.oracle.witnesses import explained, instance_lines

    guarantees, numbered = [], dict[tuple[str, ...], str]()
    for guarantee in report.guarantees:
        if not guarantee.holds:
            case = report._failures[guarantee.name].case
            lines = instance_lines(case)
            if case.family and case.size <= MAX_LINES:
                where = " ".join(map(str.strip, lines)).replace("] x =", "], so x =")
            else:
                where = case.checked.source or numbered.setdefault(tuple(lines), f"instance {len(numbered) + 1}")
            guarantee = replace(guarantee, witness={"on": where, **explained(guarantee, case)})
        guarantees.append(guarantee)
    return replace(report, guarantees=guarantees), {name.capitalize(): list(lines) for lines, name in numbered.items()}


def _show(title: str, report: "SamplerReport", again: str | None) -> None:
    from exact_round.cli.display import Screen
    from exact_round.oracle.witnesses import short
    from exact_round.rational import public

    screen, (worded, numbered) = Screen(), _in_words(report)
    screen.line(title, "bold")
    for name, lines in numbered.items():
        screen.line()
        for line in f"{name}:", *lines[:MAX_LINES]:
            screen.line(line)
    biased = report._failures.get("marginals")
    if biased or report.instances == 1:
        rows = public(biased.details.get("marginals", []) if biased else report.details.get("marginals", []))
        where = "".join(f" on {g.witness['on']}" for g in worded.guarantees if g.name == "marginals" and g.witness)
        screen.table(f"Marginals{where}", [{key: short(value) for key, value in row.items()} for row in rows], limit=30)
    screen.figures(_figures(report))
    screen.guarantees(worded.guarantees, report.not_applicable)
    screen.notes(_notes(report))
    if again:
        screen.line()
        screen.line("Each failing instance is saved. To meet the failures again:")
        screen.command(again)
