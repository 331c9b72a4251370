"""The command line's two ends of a public draw: `solve --announce`, and `check` with a plan."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import print_json, stack, warn
from exact_round.cli.progress import progress

if TYPE_CHECKING:
    from exact_round.run.instance import Instance

confirm_options = stack(
    [
        click.option("--seed", type=int, metavar="N", help="To confirm a public draw: the published seed."),
        click.option("--digest", metavar="D", help="To confirm a public draw: the plan's digest, as it was published."),
    ]
)


def announce_command(
    checked: "Instance", target: str, method: str | None, objective: str | None, as_json: bool
) -> None:
    """Write the plan, and say what to publish."""
    from exact_round.formats.json_text import public_fields
    from exact_round.report.announcement import announcement_document
    from exact_round.run.result import solve

    with progress("Solving", "moves"):
        announced = solve(checked, method=method, objective=objective, announce=target)
    for note in announced.notes:
        warn(note)
    if as_json:
        print_json({"format": 1, **public_fields(announced)})
    else:
        announcement_document(announced, checked, target).show()


def is_confirmation(checked: "Instance", seed: int | None, digest: str | None) -> bool:
    """Whether `check` is asked to confirm a draw. A plan is never judged in any weaker way."""
    from exact_round.run.instance import announced_of

    return bool(announced_of(checked)) or seed is not None or digest is not None


def confirm_command(
    checked: "Instance", result: str, seed: int | None, digest: str | None, encoding: str | None, as_json: bool
) -> None:
    """Confirm the draw, and exit 1 unless it holds."""
    from exact_round.formats.json_text import public_fields
    from exact_round.formats.sources.text import source_name
    from exact_round.oracle.confirmation import confirm, confirmation_document

    given = click.get_current_context().params
    if others := [name for name in ("derandomized", "own_lp", "points") if given.get(name)]:
        raise click.UsageError(f"--{others[0].replace('_', '-')} does not go with a plan, --seed or --digest")
    with progress("Drawing again", "moves"):
        found = confirm(checked, result, seed, digest, encoding)
    if as_json:
        print_json({"format": 1, "holds": found.holds, **public_fields(found)})
    else:
        confirmation_document(found, checked, source_name(result)).show()
    if not found.holds:
        raise SystemExit(1)


def read_outcome(checked: "Instance", result: str, encoding: str | None) -> tuple[Any, Any]:
    """The `rounded` and `fractional` of a JSON result or of a table from `solve --csv`, which has no point."""
    from exact_round.files import read_bytes
    from exact_round.formats.assignment_files import node_finder, read_assignment, read_result
    from exact_round.formats.sources.detect import split_sheet
    from exact_round.rational import fraction

    path, sheet = split_sheet(result)
    found = read_result(read_bytes(path), encoding, sheet)
    if isinstance(found, Mapping):
        return found["rounded"], found.get("fractional")
    return list(map(fraction, read_assignment(found, checked).vector(node_finder(checked)))), None
