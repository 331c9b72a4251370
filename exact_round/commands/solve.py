"""`exact-round solve`."""

import atexit
import gc
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from exact_round.cli.common import (
    csv_option,
    json_option,
    method_option,
    objective_option,
    print_json,
    report_option,
    require_pictures,
)
from exact_round.cli.progress import progress
from exact_round.cli.public_draw import announce_command
from exact_round.cli.reading import FileCommand, file_options, open_instance
from exact_round.collector import collector_paused
from exact_round.errors import InfeasibleError, InputError


@click.command(cls=FileCommand)
@click.argument("file")
@click.option(
    "--seed",
    type=int,
    metavar="N",
    help="Draw at random with this seed, a whole number below 2^256. [default: schedule, outliers and overlay are "
    "derandomised; the other problems get a fresh seed, which is printed]",
)
@click.option(
    "--derandomize",
    is_flag=True,
    help="Use no randomness: at each step, move the way that does not raise the cost.",
)
@click.option(
    "--announce",
    metavar="PLAN.json",
    help="For a public draw: solve the LP, draw nothing, write the plan and print its digest. "
    "Once the seed is known, run solve PLAN.json --seed N.",
)
@method_option
@objective_option
@click.option(
    "--improve/--no-improve",
    default=None,
    help="For schedule, max-min and overlay: also search for a second answer that keeps every limit and meets every "
    "demand. [default: only when a derandomised overlay leaves a demand short]",
)
@click.option(
    "--improve-seconds",
    type=float,
    metavar="S",
    help="Stop that search after S seconds. Implies --improve. [default: 10]",
)
@click.option(
    "--certificate",
    metavar="OUT",
    help="Write the instance, the LP's proof and every step as JSON, for proofs-check verify to recheck.",
)
@click.option(
    "--vipr",
    metavar="OUT",
    help="Write the proof that the LP's cost is optimal in the VIPR format, for the viprchk checker.",
)
@csv_option
@report_option
@click.option(
    "--trace", is_flag=True, help="Print every step of the rounding, with what stopped it and what it changed."
)
@json_option
@file_options
@collector_paused()
def solve(
    file: str,
    seed: int | None,
    derandomize: bool,
    announce: str | None,
    method: str | None,
    objective: str | None,
    improve: bool | None,
    improve_seconds: float | None,
    certificate: str | None,
    vipr: str | None,
    csv: str | None,
    report: str | None,
    trace: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Round one instance to whole numbers, and check every guarantee.

    FILE is JSON, OR-Library data, a CSV, TSV or xlsx table, or a plan from --announce; - reads standard input.
    Unless FILE gives the fractional point x, the linear program (LP) is solved first to find it.
    """
    from exact_round.files import check_targets, write_whole
    from exact_round.formats.json_text import public_fields
    from exact_round.formats.writers.assignments import write_assignment
    from exact_round.rational import exact
    from exact_round.report.result import full_document, result_document
    from exact_round.run.overview import overview
    from exact_round.run.result import run_of
    from exact_round.run.result import solve as solve_instance
    from exact_round.vectors import converted

    # As Python exits it would search every object for cycles, several times over.
    atexit.register(gc.freeze)
    if announce is not None:
        drawing: dict[str, object] = {
            "seed": seed is not None,
            "derandomize": derandomize,
            "improve": improve or improve_seconds,
        }
        drawing |= {"certificate": certificate, "vipr": vipr, "csv": csv, "report": report, "trace": trace}
        if given := [name for name, value in drawing.items() if value]:
            raise InputError(
                f"--announce draws nothing, so it takes no --{given[0]}; announce first, then draw the plan"
            )
        announce_command(open_instance(file, reading), announce, method, objective, as_json)
        return
    check_targets([certificate, vipr, csv, report])
    require_pictures(report)
    checked = open_instance(file, reading)
    try:
        with progress("Solving", "moves") as update:
            result = solve_instance(
                checked,
                seed=seed,
                derandomize=derandomize,
                method=method,
                objective=objective,
                record=bool(certificate or report or trace),
                improve=improve,
                improve_seconds=improve_seconds,
                progress=update,
            )
    except InfeasibleError as error:
        _write_proofs(error.certificate, certificate, error._answer, vipr if error._answer else None)
        raise
    with progress("Writing"):
        _write_proofs(result.certificate, certificate, run_of(result).prepared.optimum.cost_lp, vipr)
        # Unless it was asked for, the improved answer does not displace the outcome that a script expects.
        shown = result.improved if improve or improve_seconds else None
        if csv:
            write_assignment(csv, checked, (shown or result).rounded, value_header="improved" if shown else "rounded")
            if result.improved or improve or improve_seconds:
                other = "; with --improve it would have the improved answer" if result.improved else ""
                note = f"{csv} has the improved answer." if shown else f"{csv} has the paper's outcome{other}."
                result = replace(result, notes=(*result.notes, note))
        found = overview(result, thorough=bool(report or result.digest))
        if report:
            write_whole(report, [result_document(result, found).html()])
    if as_json:
        steps = {"steps": result.steps} if trace else {}
        fractional = converted(run_of(result).prepared.fractional, exact)
        print_json({"format": 1, **public_fields(result), "fractional": fractional, "overview": found, **steps})
    else:
        full_document(result, found, steps=trace).show()


def _write_proofs(certify: Callable[[], object], certificate: str | None, answer: object, vipr: str | None) -> None:
    from exact_round import lp
    from exact_round.files import write_whole
    from exact_round.formats.json_text import dumps
    from exact_round.formats.writers.vipr import lines

    if certificate:
        write_whole(certificate, [dumps(certify()), "\n"])
    if vipr:
        if not isinstance(answer, lp.Optimal | lp.Infeasible):
            raise InputError("--vipr writes the proof of a cost LP, and this run solved none; use --certificate")
        write_whole(vipr, lines(answer))
