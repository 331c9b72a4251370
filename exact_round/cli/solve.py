"""`exact-round solve`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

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
from exact_round.cli.reading import FileCommand, file_options, open_instance
from exact_round.collector import collector_paused
from exact_round.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from exact_round.run.result import Result


_BOUNDS = {"max-min": "upper bound", "fair-outliers": "T (no fair lottery's longest schedule is shorter)"}


@click.command(cls=FileCommand)
@click.argument("file")
@click.option("--seed", type=int, metavar="N", help="Sample with this seed.")
@click.option("--derandomize", is_flag=True, help="Always take the branch whose cost is not higher.")
@method_option
@objective_option
@click.option(
    "--improve/--no-improve",
    default=None,
    help="Also seek an answer within the instance's own limits. [default: only if an overlay leaves a demand short]",
)
@click.option("--improve-seconds", type=float, metavar="S", help="The time allowed for that. [default: 10]")
@click.option("--certificate", metavar="OUT", help="Write the whole run, for proofs-check verify.")
@click.option("--vipr", metavar="OUT", help="Write the cost LP's proof in VIPR format.")
@csv_option
@report_option
@click.option("--trace", is_flag=True, help="Print the walk step by step.")
@json_option
@file_options
@collector_paused()
def solve(
    file: str,
    seed: int | None,
    derandomize: bool,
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
    """Solve the LP unless FILE gives x, round, and check.

    FILE is JSON, OR-Library data, or a CSV, TSV or xlsx table; - reads standard input.
    """
    from exact_round.files import check_targets, write_whole
    from exact_round.formats.json_text import public_fields
    from exact_round.formats.writers.assignments import write_assignment
    from exact_round.rational import exact
    from exact_round.run.result import run_of
    from exact_round.run.result import solve as solve_instance

    check_targets([certificate, vipr, csv, report], [file])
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
    _write_proofs(result.certificate, certificate, run_of(result).plan.optimum.cost_lp, vipr)
    how = "derandomised" if result.seed is None else f"seed {result.seed}"
    title = f"{checked.source}: {result.problem}, method {result.method}, {how}"
    # Unless it was asked for, the improved answer does not displace the outcome that a script expects.
    shown = result.improved if improve or improve_seconds else None
    if csv:
        write_assignment(csv, checked, (shown or result).rounded, value_header="improved" if shown else "rounded")
        if result.improved or improve or improve_seconds:
            other = "; with --improve it would have the improved answer" * bool(result.improved and not shown)
            note = f"{csv} has the improved answer." if shown else f"{csv} has the paper's outcome{other}."
            result = replace(result, notes=(*result.notes, note))
    if report:
        from exact_round.cli.report.pages import solve_page

        write_whole(report, [solve_page(title, result, figures(result))])
    if as_json:
        steps = {"steps": result.steps} if trace else {}
        fractional = [exact(value) for value in run_of(result).plan.fractional]
        print_json({"format": 1, **public_fields(result), "fractional": fractional, **steps})
    else:
        _show(title, result, trace)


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


def figures(result: "Result") -> dict[str, Any]:
    """The headline numbers of a result."""
    from exact_round.run.instance import is_scored
    from exact_round.run.result import run_of

    shown: dict[str, Any] = {}
    if is_scored(run_of(result).checked):
        shown |= {"score": -result.cost, "the fractional point's score": -result.fractional_cost}
    elif result.cost or result.fractional_cost or result.lp_value is not None:
        shown["cost"] = result.cost
        if result.lp_value is None:
            shown["fractional cost"] = result.fractional_cost
        shown["LP's cost"] = result.lp_value
    shown[_BOUNDS.get(result.problem, "T (no schedule is shorter)")] = result.bound
    return shown


def _show(title: str, result: "Result", trace: bool) -> None:
    from exact_round.cli import improved
    from exact_round.cli.display import Screen
    from exact_round.cli.trace import show_trace

    screen = Screen()
    if met := improved.demands_met(result):
        screen.line(met, "bold")
    screen.line(title, "bold")
    if result.improved:
        screen.line()
        screen.line(improved.PAPER.upper(), "bold")
    if trace:
        show_trace(screen, result)
    screen.details(result.details, figures(result))
    screen.guarantees(result.guarantees, result.not_applicable)
    if result.improved:
        screen.line()
        screen.line(improved.IMPROVED.upper(), "bold")
        screen.details(result.improved.details, improved.figures(result, result.improved))
    checks = ", ".join(f"{name} ×{times:,}" for name, times in result.checks.items() if times)
    screen.notes([f"Checked during the walk: {checks}." if checks else "The walk needed no move.", *result.notes])
