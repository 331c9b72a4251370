"""The walk, step by step."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from exact_round.cli.cells import cell
from exact_round.cli.display import Screen
from exact_round.rational import fraction
from exact_round.run.instance import edge_labels
from exact_round.run.result import Result, Step, run_of

Change = tuple[int, Fraction, Fraction]
"""An edge, and its value before and after a move."""

PREFACE = (
    "Each step picks a direction that keeps every tight constraint tight. The point can go α along it or β against "
    "it before something else becomes tight. Going up with probability β/(α+β) leaves every mean unchanged."
)


def journey(result: Result) -> Iterator[tuple[Step, list[Change]]]:
    """Each recorded step, with the values that it changes."""
    stage, x = -1, list[Fraction]()
    for step in result.steps or ():
        if step.stage != stage:
            stage, x = step.stage, [fraction(value) for value in run_of(result).starts[step.stage]]
        length = step.alpha if step.branch == "up" else -step.beta
        changes = [(edge, x[edge], x[edge] + length * rate) for edge, rate in step.direction.items()]
        for edge, _, after in changes:
            x[edge] = after
        yield step, changes


def show_trace(screen: Screen, result: Result) -> None:
    """Print every step."""
    labels = edge_labels(run_of(result).checked)
    staged = any(step.stage for step in result.steps or ())
    screen.line()
    screen.line(PREFACE if result.steps else "The walk has no step: no move exists at the starting point.")
    for number, (step, changes) in enumerate(journey(result), 1):
        rows: list[dict[str, Any]] = []
        for edge, before, after in changes:
            fixed = "fixed" if after.denominator == 1 and result.problem != "polytope" else ""
            rows.append(
                {"edge": labels[edge], "direction": step.direction[edge], "before": before, "after": after, "": fixed}
            )
        screen.line()
        screen.line(f"Step {number}" + f" (stage {step.stage + 1})" * staged, "bold")
        for row, rule in zip(step.dropped, step.rules, strict=True):
            screen.line(f"Dropped {row.replace(':', ' of ', 1)}, by {rule}.")
        chooser = "The cost rule" if result.seed is None else "The coin"
        chance = cell(step.beta / (step.alpha + step.beta))
        lengths = f"α = {cell(step.alpha)}, β = {cell(step.beta)}"
        screen.line(f"{lengths}, so up has probability {chance}. {chooser} says {step.branch}.")
        screen.table("", rows)
