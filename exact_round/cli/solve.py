"""`exact-round solve`."""

from typing import TYPE_CHECKING, Any

import click

from exact_round.cli.common import (
    file_options,
    json_option,
    method_option,
    objective_option,
    open_instance,
    print_json,
)
from exact_round.cli.progress import progress

if TYPE_CHECKING:
    from exact_round.problems.solving import Result


@click.command()
@click.argument("file")
@click.option("--seed", type=int, metavar="N", help="Sample with this seed.")
@click.option("--derandomize", is_flag=True, help="Always take the branch whose cost is not higher.")
@method_option
@objective_option
@json_option
@file_options
def solve(
    file: str,
    seed: int | None,
    derandomize: bool,
    method: str | None,
    objective: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Solve the LP unless FILE gives x, round, and check.

    FILE is JSON or OR-Library data; - reads standard input.
    """
    from exact_round.formats.json_text import public_fields
    from exact_round.problems import solving

    checked = open_instance(file, reading)
    with progress("Solving", "moves") as update:
        result = solving.solve(
            checked, seed=seed, derandomize=derandomize, method=method, objective=objective, progress=update
        )
    if as_json:
        fields = public_fields(result)
        del fields["steps"]
        print_json({"format": 1, **fields})
    else:
        _show(result, checked.source)


def figures(result: "Result") -> dict[str, Any]:
    """The headline numbers of a result."""
    from exact_round.cli.cells import heading
    from exact_round.cli.display import is_table

    shown: dict[str, Any] = {}
    if result.cost or result.fractional_cost or result.lp_value is not None:
        shown["cost"] = result.cost
        if result.lp_value is None:
            shown["fractional cost"] = result.fractional_cost
        shown["LP's cost"] = result.lp_value
    shown["T (no schedule is shorter)"] = result.bound
    return shown | {heading(key): value for key, value in result.details.items() if not is_table(value)}


def _show(result: "Result", source: str) -> None:
    from exact_round.cli.display import Screen

    screen = Screen()
    how = "derandomised" if result.seed is None else f"seed {result.seed}"
    screen.line(f"{source}: {result.problem}, method {result.method}, {how}", "bold")
    screen.details(result.details)
    screen.figures(figures(result))
    screen.guarantees(result.guarantees, result.not_applicable)
    checks = ", ".join(f"{name} ×{times:,}" for name, times in result.checks.items())
    moved = any(result.checks.values())
    screen.notes([f"Checked during the walk: {checks}." if moved else "The walk needed no move.", *result.notes])
