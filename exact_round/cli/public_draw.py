"""The command line's two ends of a public draw: `solve --announce`, and `check` with a plan."""

import shlex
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

WHAT_IS_LEFT = (
    "This shows a fair draw only if the digest was published before anyone could know the seed, and if the plan holds "
    "the true instance. Neither can be seen from these files."
)


def announce_command(
    checked: "Instance", target: str, method: str | None, objective: str | None, as_json: bool
) -> None:
    """Write the plan, and say what to publish."""
    from exact_round.cli.display import Screen
    from exact_round.cli.sections import prospects
    from exact_round.formats.json_text import public_fields
    from exact_round.run.instance import origin_of
    from exact_round.run.result import solve

    with progress("Solving", "moves"):
        announced = solve(checked, method=method, objective=objective, announce=target)
    for note in announced.notes:
        warn(note)
    if as_json:
        print_json({"format": 1, **public_fields(announced)})
        return
    screen, plan = Screen(), shlex.quote(target)
    screen.line(f"{target}: a plan for {checked.source} ({announced.problem}). Nothing was drawn.", "bold")
    if summary := origin_of(checked).summary:
        screen.line(f"read as {summary}")
    screen.figures(prospects(checked, announced._plan))
    screen.line()
    screen.unbroken(f"digest  {announced.digest}")
    screen.line()
    screen.line("Publish the digest now, and say how and when the seed will be chosen.")
    screen.line(
        "Keep the plan: it cannot be made again. It holds the whole instance, so guard it as you guard the input."
    )
    screen.line("Once the seed is known, draw:")
    screen.command(f"exact-round solve {plan} --seed N --csv assignment.csv")
    screen.line("Anyone who has the plan can then confirm the draw:")
    screen.command(f"exact-round check {plan} assignment.csv --seed N --digest {announced.digest}")


def is_confirmation(checked: "Instance", seed: int | None, digest: str | None) -> bool:
    """Whether `check` is asked to confirm a draw. A plan is never judged in any weaker way."""
    from exact_round.run.instance import announced_of

    return bool(announced_of(checked)) or seed is not None or digest is not None


def confirm_command(
    checked: "Instance", result: str, seed: int | None, digest: str | None, encoding: str | None, as_json: bool
) -> None:
    """Confirm the draw, and exit 1 unless it holds."""
    from exact_round.cli.cells import decimal
    from exact_round.cli.display import Screen
    from exact_round.formats.json_text import public_fields
    from exact_round.formats.sources.text import source_name
    from exact_round.oracle.confirmation import confirm
    from exact_round.run.instance import is_scored, origin_of

    given = click.get_current_context().params
    if others := [name for name in ("derandomized", "own_lp", "points") if given.get(name)]:
        raise click.UsageError(f"--{others[0].replace('_', '-')} does not go with a plan, --seed or --digest")
    with progress("Drawing again", "moves"):
        found = confirm(checked, result, seed, digest, encoding)
    if as_json:
        print_json({"format": 1, "holds": found.holds, **public_fields(found)})
    else:
        screen, name = Screen(origin_of(checked).words), source_name(result)
        verdict = "confirmed as" if found.holds else "FAILS: it is not confirmed as"
        screen.line(f"{name}: {verdict} the draw of {checked.source} with seed {seed}", "bold")
        if found.cost is not None:
            screen.figures({"score": decimal(-found.cost)} if is_scored(checked) else {"cost": decimal(found.cost)})
        screen.guarantees(found.guarantees, found.not_applicable)
        screen.line()
        screen.unbroken(f"Plan's digest: {found.details['digest']}")
        if found.holds:
            screen.unbroken(f"Assignment's fingerprint: {found.details['fingerprint']}")
            screen.notes([*found.notes, WHAT_IS_LEFT])
    if not found.holds:
        raise SystemExit(1)


def read_outcome(
    checked: "Instance",
    result: str,
    encoding: str | None,
    method: str | None,
    objective: str | None,
    derandomized: bool,
    own_lp: bool,
) -> tuple[Any, Any]:
    """The `rounded` and `fractional` of a JSON result or of a table from `solve --csv`.

    A table has no fractional point. If the instance has none either, the one that `solve` finds stands in.
    """
    from dataclasses import replace

    from exact_round.formats.assignment_files import is_json, read_assignment, read_result
    from exact_round.formats.sources.text import read_bytes, source_name
    from exact_round.oracle.own_point import has_point
    from exact_round.rational import fraction
    from exact_round.run.instance import choose, prepare

    content = read_bytes(result)
    if is_json(content):
        return read_result(content, encoding)
    table = read_assignment(content, checked, encoding)
    rounded = list(map(fraction, table.vector()))
    for title in table.unread:
        warn(f"{source_name(result)}: the column {title!r} was not checked")
    if has_point(checked) or own_lp:
        return rounded, None
    warn(
        f"neither {checked.source} nor {source_name(result)} gives x, so the outcome is held to the optimal point that "
        "solve finds. One that was rounded from another optimum may fail; for that, give JSON with 'fractional'"
    )
    plan = prepare(checked, replace(choose(checked, method, objective), derandomized=derandomized))
    return rounded, list(plan.fractional)
