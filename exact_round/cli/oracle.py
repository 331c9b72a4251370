"""`exact-round check`, `test` and `corpus`: the commands for other people's code."""

import os
import shlex
from itertools import count
from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import (
    json_option,
    method_option,
    objective_option,
    print_json,
    report_option,
    require_pictures,
)
from exact_round.cli.progress import progress
from exact_round.cli.reading import FileCommand, file_options, open_instance
from exact_round.errors import InputError

if TYPE_CHECKING:
    from exact_round.oracle.sampler_check import SamplerReport


@click.command(cls=FileCommand)
@click.argument("file")
@click.argument("result")
@method_option
@objective_option
@click.option("--derandomized", is_flag=True, help="Hold the outcome to the cost guarantees too.")
@json_option
@file_options
def check(
    file: str, result: str, method: str | None, objective: str | None, derandomized: bool, as_json: bool, **reading: Any
) -> None:
    """Judge another program's output.

    RESULT is JSON with "rounded", and with "fractional" when FILE has no x.
    """
    from exact_round.cli.display import Screen
    from exact_round.formats.json_text import public_fields
    from exact_round.formats.reading import load_result
    from exact_round.formats.text import source_name
    from exact_round.oracle import one_outcome
    from exact_round.problems.instance import choose, naming

    snap = reading["snap"]
    checked = open_instance(file, reading)
    choose(checked, method, objective)
    with naming(source_name(result)):
        rounded, fractional = load_result(result, reading["encoding"])
        found = one_outcome.check(
            checked, rounded, fractional, method=method, objective=objective, derandomized=derandomized, snap=snap
        )
    if as_json:
        print_json({"format": 1, "holds": found.holds, **public_fields(found)})
    else:
        screen = Screen()
        screen.line(f"{source_name(result)}: one outcome for {checked.source} ({found.problem})", "bold")
        screen.details(found.details, {"cost": found.cost})
        screen.guarantees(found.guarantees, found.not_applicable)
        screen.notes(["One outcome cannot show a bias: `exact-round test` judges the distribution."])
    if not found.holds:
        raise SystemExit(1)


@click.command(cls=FileCommand)
@click.argument("files", metavar="[FILE...]", nargs=-1)
@click.option(
    "--sampler", metavar="FILE.py:FUNC", help="A Python function (instance, rng) that returns the rounded list."
)
@click.option("--command", metavar="CMD", help="A program that speaks the line protocol. No shell runs it.")
@method_option
@click.option("--tolerance", default="0", show_default=True, metavar="P", help="How far a probability may be off.")
@click.option("--samples", type=int, metavar="N", help="For each sampled instance. [default: 2,000; 10,000 with FILE]")
@click.option(
    "--false-alarm", default="1e-6", show_default=True, metavar="P", help="The total, over all sampled tests."
)
@click.option("--seed", default=0, show_default=True, help="Decides the generated instances and the samples.")
@click.option("--timeout", default=5.0, show_default=True, metavar="S", help="Seconds before a call counts as a hang.")
@click.option("--max-paths", default=20_000, show_default=True, help="Past this many paths, sample instead.")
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
    save: str | None,
    report: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Audit another implementation.

    With no FILE, it is tried on the hard cases and then on generated instances.
    """
    from exact_round.cli.cells import outcome_json
    from exact_round.formats.json_text import instance_text, public_fields
    from exact_round.formats.writing import check_targets, write_whole
    from exact_round.oracle.sampler_check import check_sampler
    from exact_round.oracle.subject.loading import load_sampler

    if (sampler is None) == (command is None):
        raise InputError("give either --sampler FILE.py:FUNC or --command CMD")
    own = ("method", "tolerance", "samples", "false_alarm", "seed", "timeout", "max_paths", "generated", "shrink")
    settings = {key: options.pop(key) for key in own}
    require_pictures(report)
    check_targets([save, report], [*files, (sampler or "").rpartition(":")[0]])
    given = [open_instance(file, options) for file in files]
    problem = options["problem"] or (given[0].problem if given else None)
    if problem is None:
        raise InputError("with no FILE, say which problem the code solves, as in --problem bipartite")
    subject = load_sampler(sampler) if sampler is not None else command or ""
    with progress("Testing", "instances") as update:
        found = check_sampler(subject, problem, given or None, progress=update, **settings)

    saved: str | None = None
    again = None
    if not found.holds and (save or not found.instance.source):
        saved = save or _unused_name()
        write_whole(saved, [instance_text(found.instance)])
        words = ["exact-round", "test", saved, "--sampler" if sampler else "--command", sampler or command or ""]
        words += [f"--{key}={settings[key]}" for key in ("method", "tolerance") if settings[key] not in (None, "0")]
        again = shlex.join(words)
    title = f"{sampler or command}: {'passes' if found.holds else 'FAILS'} as {problem}"
    if report:
        from exact_round.cli.report.pages import sampler_page

        write_whole(report, [sampler_page(title, found, report_figures(found), report_notes(found))])
    if as_json:
        fields: dict[str, Any] = public_fields(found) | {"instance": found.instance.to_dict(), "saved": saved}
        outcomes = outcome_json(fields.pop("distribution") or (), problem)
        print_json({"format": 1, "holds": found.holds, **fields, "outcomes": outcomes})
    else:
        _show(title, found, again)
    if not found.holds:
        raise SystemExit(1)


def _unused_name() -> str:
    names = (f"exact-round-failure{f'-{number}' if number > 1 else ''}.json" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def report_figures(report: "SamplerReport") -> dict[str, Any]:
    """The headline numbers of a test."""
    mixed = 0 < report.exact_instances < report.instances
    return {
        "mode": report.mode,
        "instances tried": report.instances,
        "of them exactly": report.exact_instances if mixed else None,
        "largest exact deviation": report.largest_deviation,
        "tolerance": report.tolerance or None,
        "samples an instance": report.samples,
        "false-alarm probability": report.false_alarm,
        "bias caught 99 times in 100": report.detectable_bias,
    }


def report_notes(report: "SamplerReport") -> list[str]:
    """What a reader must know of a test's verdict."""
    from exact_round.oracle.sampler_check import hints

    notes = [f"No exact verdict, because {reason}." for reason in report.reasons] + hints(report)
    if report.holds and report.mode == "exact":
        notes.append("Every path was followed. The verdict is exact for the instances tried.")
    elif report.holds:
        notes.append("The samples show no fault. That is evidence, not proof: a smaller bias can pass.")
    return notes


def _show(title: str, report: "SamplerReport", again: str | None) -> None:
    from exact_round.cli.display import Screen
    from exact_round.formats.json_text import instance_text

    screen = Screen()
    screen.line(title, "bold")
    if not report.holds:
        screen.line()
        screen.line(f"On {report.instance.source}" if report.instance.source else "On this instance:")
        for line in [] if report.instance.source else instance_text(report.instance).splitlines()[:40]:
            screen.line(line)
    if report.instances == 1 or not report.holds:
        screen.table("Marginals", report.details.get("marginals", []), limit=30)
    screen.figures(report_figures(report))
    screen.guarantees(report.guarantees, report.not_applicable)
    screen.notes(report_notes(report))
    if again:
        screen.line("The instance is saved. To run it again:")
        screen.command(again)


@click.command()
@click.option("--problem", metavar="P", help="Only this problem's cases.")
@json_option
def corpus(problem: str | None, as_json: bool) -> None:
    """List the hard cases; with --json, export them with exact answers."""
    from exact_round.cli.display import Screen
    from exact_round.oracle.cases import corpus as cases
    from exact_round.problems.instance import problem_named

    if as_json:
        print_json({"format": 1, "cases": cases.corpus(problem)})
        return
    problem_named(problem or "bipartite")
    screen = Screen()
    screen.table("Hard cases", [{"case": name, "edges": len(graph), "why": why} for name, why, graph in cases.CASES])
    screen.notes(["--json gives each case's instance and exact answers, for every problem."])
