"""`exact-round audit` and `exact-round lottery`: the commands that print a distribution."""

from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import (
    json_option,
    method_option,
    objective_option,
    outcomes_option,
    print_json,
    report_option,
    require_pictures,
    warn,
)
from exact_round.cli.progress import progress
from exact_round.cli.reading import FileCommand, file_options, open_instance
from exact_round.errors import LimitError

if TYPE_CHECKING:
    from exact_round.audit.audits import Audit
    from exact_round.run.instance import Instance


@click.command(cls=FileCommand)
@click.argument("file")
@method_option
@objective_option
@click.option(
    "--all-moves",
    is_flag=True,
    help="For a small bipartite instance: also check every cycle or path that the rounding could have chosen.",
)
@click.option(
    "--promise",
    multiple=True,
    metavar="MODULE:FUNC",
    help="FUNC(instance, outcome) must be true of every outcome. It may be repeated.",
)
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help="Give up, with exit code 2 and no verdict, after this many partly rounded points. [default: 1,250,000 for "
    "bipartite and the method prefix, else 30,000; fewer above 20 fractional edges]",
)
@click.option("--covariance", metavar="OUT.csv", help="Write the exact covariance of every pair of edges.")
@outcomes_option
@report_option
@json_option
@file_options
def audit(
    file: str,
    method: str | None,
    objective: str | None,
    all_moves: bool,
    promise: tuple[str, ...],
    max_states: int | None,
    covariance: str | None,
    csv: str | None,
    report: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Find every outcome's exact probability, and check the promises.

    It follows both sides of every coin that solve could toss on FILE, so it suits small instances. The exit code is 1
    if a guarantee fails.
    """
    from exact_round.audit import audits
    from exact_round.files import check_targets, write_whole
    from exact_round.formats.writers.covariances import require_writable, write_covariance

    check_targets([covariance, csv, report], [file])
    require_pictures(report)
    checked = open_instance(file, reading)
    if covariance:
        require_writable(checked)
    with progress("Auditing", "states") as update:
        found = audits.exact_audit(
            checked,
            method=method,
            objective=objective,
            all_moves=all_moves,
            promise=promise,
            max_states=max_states,
            progress=update,
        )
    if csv and not found.distribution.listed:
        verdict = "every guarantee holds" if found.holds else "a guarantee FAILS"
        cause = f"the outcomes are too many to list, so nothing was written ({verdict}). Leave out --csv"
        error = LimitError(f"{csv}: {cause}; `sample` writes draws, and `lottery` a short exact distribution")
        error.exit_code = error.exit_code if found.holds else 1
        raise error
    with progress("Writing"):
        if covariance:
            write_covariance(covariance, checked, found.distribution)
        if report:
            write_whole(report, [found._document().html()])
    _finish(found, checked, csv, as_json)


@click.command(cls=FileCommand)
@click.argument("file")
@objective_option
@outcomes_option
@json_option
@file_options
def lottery(file: str, objective: str | None, csv: str | None, as_json: bool, **reading: Any) -> None:
    """Write the fractional point as a short list of outcomes.

    Their chances average to that point. Draw one of them by any means. Each edge keeps its exact chance and each
    outcome keeps the hard guarantees, but the edges are not negatively correlated. It is for bipartite, matching,
    schedule and fair-outliers.
    """
    from exact_round.audit import lotteries
    from exact_round.files import check_targets
    from exact_round.run.disclosure import revealing_pairs

    check_targets([csv], [file])
    checked = open_instance(file, reading)
    with progress("Decomposing", "outcomes") as update:
        found = lotteries.lottery(checked, objective=objective, progress=update)
    for message in revealing_pairs(rounded for rounded, _ in found.distribution):
        warn(message)
    _finish(found, checked, csv, as_json)


def _finish(found: "Audit", checked: "Instance", csv: str | None, as_json: bool) -> None:
    from exact_round.formats.json_text import public_fields
    from exact_round.formats.writers.assignments import write_lottery
    from exact_round.report.audit import outcome_json

    if csv:
        write_lottery(csv, checked, found.distribution)
    if as_json:
        fields = public_fields(found)
        distribution = fields.pop("distribution")
        outcomes = outcome_json(distribution, found.problem) if distribution.listed else None
        marginals = distribution.marginals()
        print_json({"format": 1, "holds": found.holds, **fields, "marginals": marginals, "outcomes": outcomes})
    else:
        found._document().show()
    if not found.holds:
        raise SystemExit(1)
