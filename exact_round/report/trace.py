"""The walk, step by step."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from exact_round.rational import fraction
from exact_round.report import plots
from exact_round.report.cells import cell
from exact_round.report.document import Block, Picture, Row, Section, Table
from exact_round.run.instance import edge_labels
from exact_round.run.result import Result, Step, run_of

STEPS_ON_PAGE = 50
PREFACE = (
    "Each step picks a direction that keeps every tight constraint tight. The point can go α along it or β against "
    "it before something else becomes tight. Going up with probability β/(α+β) leaves every mean unchanged."
)


def journey(result: Result) -> Iterator[tuple[Step, list[plots.Change]]]:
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


def walk(result: Result) -> list[Block]:
    """For a page: a picture of the whole walk, and its first steps."""
    if not result.steps:
        return []
    caption = (
        f"Above: the first edges that move (at most {plots.NAMED}), with a dotted line wherever constraints "
        "are dropped. Below: the whole walk."
    )
    picture = Picture(caption, lambda: plots.walk(journey(result), edge_labels(run_of(result).checked)))
    blocks = [picture, *steps(result, STEPS_ON_PAGE)]
    if len(result.steps) > STEPS_ON_PAGE:
        blocks.append(f"These are the first {STEPS_ON_PAGE} of {len(result.steps):,} steps; --trace prints them all.")
    return [Section("The walk", blocks)]


def steps(result: Result, limit: int | None = None) -> list[Block]:
    """A section for each step."""
    if not result.steps:
        return [Section("", ["The walk has no step: no move exists at the starting point."])]
    labels = edge_labels(run_of(result).checked)
    staged = any(step.stage for step in result.steps)
    blocks: list[Block] = [Section("", [PREFACE])]
    for number, (step, changes) in enumerate(islice(journey(result), limit), 1):
        rows: list[Row] = []
        for edge, before, after in changes:
            fixed = "fixed" if after.denominator == 1 and result.problem != "polytope" else ""
            rows.append(
                {"edge": labels[edge], "direction": step.direction[edge], "before": before, "after": after, "": fixed}
            )
        lines = [
            f"Dropped {row.replace(':', ' of ', 1)}, by {rule}."
            for row, rule in zip(step.dropped, step.rules, strict=True)
        ]
        chooser = "The cost rule" if result.seed is None else "The coin"
        chance = cell(step.beta / (step.alpha + step.beta))
        lengths = f"α = {cell(step.alpha)}, β = {cell(step.beta)}"
        lines.append(f"{lengths}, so up has probability {chance}. {chooser} says {step.branch}.")
        title = f"Step {number} (stage {step.stage + 1})" if staged else f"Step {number}"
        blocks.append(Section(title, [*lines, Table(rows)]))
    return blocks
