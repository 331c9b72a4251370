"""`exact-round solve`."""

import atexit
import gc
from collections.abc import Callable
from dataclasses import replace

from exact_round import lp
from exact_round.collector import collector_paused
from exact_round.commands.progress import progress
from exact_round.commands.terminal import open_instance, print_json, require_pictures, warn
from exact_round.errors import InfeasibleError, InputError, answer_of
from exact_round.files import check_targets, write_whole
from exact_round.formats.json_text import dumps, public_fields
from exact_round.formats.writers import vipr as vipr_format
from exact_round.formats.writers.assignments import write_assignment
from exact_round.model.fields import Data
from exact_round.rational import exact
from exact_round.report.announcement import announcement_document
from exact_round.report.result import full_document, result_document
from exact_round.run.instance import Instance
from exact_round.run.overview import overview
from exact_round.run.result import Result, run_of, solve
from exact_round.vectors import converted


@collector_paused()
def run(
    file: str,
    reading: Data,
    options: Data,
    certificate: str | None,
    vipr: str | None,
    csv: str | None,
    report: str | None,
    trace: bool,
    as_json: bool,
) -> None:
    # As Python exits it would search every object for cycles, several times over.
    atexit.register(gc.freeze)
    improves = bool(options["improve"] or options["improve_seconds"])
    if options["announce"] is not None:
        drawing = {"seed": options["seed"] is not None, "derandomize": options["derandomize"], "improve": improves}
        drawing |= {"certificate": certificate, "vipr": vipr, "csv": csv, "report": report, "trace": trace}
        if name := next(filter(drawing.get, drawing), None):
            raise InputError(f"--announce draws nothing, so it takes no --{name}; announce first, then draw the plan")
        return _announce(open_instance(file, reading), options, as_json)
    check_targets([certificate, vipr, csv, report])
    require_pictures(report)
    checked = open_instance(file, reading)
    try:
        with progress("Solving", "moves") as update:
            result: Result = solve(checked, **options, record=bool(certificate or report or trace), progress=update)
    except InfeasibleError as error:
        answer = answer_of(error)
        _write_proofs(error.certificate, certificate, answer, vipr if answer else None)
        raise
    prepared = run_of(result).prepared
    with progress("Writing"):
        _write_proofs(result.certificate, certificate, prepared.optimum.cost_lp, vipr)
        if csv:
            result = _write_table(csv, checked, result, improves)
        found = overview(result, thorough=bool(report or result.digest))
        if report:
            write_whole(report, [result_document(result, found).html()])
    if as_json:
        steps = {"steps": result.steps} if trace else {}
        fractional = converted(prepared.fractional, exact)
        print_json({**public_fields(result), "fractional": fractional, "overview": found, **steps})
    else:
        full_document(result, found, steps=trace).show()


def _announce(checked: Instance, options: Data, as_json: bool) -> None:
    target: str = options["announce"]
    with progress("Solving", "moves"):
        announced = solve(checked, method=options["method"], objective=options["objective"], announce=target)
    for note in announced.notes:
        warn(note)
    if as_json:
        print_json(public_fields(announced))
    else:
        announcement_document(announced, checked, target).show()


def _write_table(csv: str, checked: Instance, result: Result, improves: bool) -> Result:
    """Unless it was asked for, an improved answer does not displace the outcome. A note says which was written."""
    if improves and result.improved:
        write_assignment(csv, checked, result.improved.rounded, value_header="improved")
        return replace(result, notes=(*result.notes, f"{csv} has the improved answer."))
    write_assignment(csv, checked, result.rounded, value_header="rounded")
    if not improves and not result.improved:
        return result
    other = "; with --improve it would have the improved answer" if result.improved else ""
    return replace(result, notes=(*result.notes, f"{csv} has the paper's outcome{other}."))


def _write_proofs(certify: Callable[[], object], certificate: str | None, answer: object, vipr: str | None) -> None:
    if certificate:
        write_whole(certificate, [dumps(certify()), "\n"])
    if vipr:
        if not isinstance(answer, lp.Optimal | lp.Infeasible):
            raise InputError("--vipr writes the proof of a cost LP, and this run solved none; use --certificate")
        write_whole(vipr, vipr_format.lines(answer))
