"""The result of `solve` on the screen."""

from typing import Any

from exact_round.cli import improved, sections
from exact_round.cli.cells import is_table
from exact_round.cli.display import Screen
from exact_round.cli.trace import show_trace
from exact_round.run.instance import origin_of
from exact_round.run.overview import Overview
from exact_round.run.result import Result, run_of

SHORT_TABLE = 40
"""After an overview, a table with more rows than this is left to the files."""


def show_result(title: str, result: Result, found: Overview | None, trace: bool) -> None:
    """Print a result. A `matching` leads with its overview."""
    checked = run_of(result).checked
    screen = Screen(origin_of(checked).words)
    if met := improved.demands_met(result):
        screen.line(met, "bold")
    screen.line(title, "bold")
    if result.digest:
        screen.unbroken(f"Plan's digest: {result.digest}")
    if result.improved:
        screen.line()
        screen.line(improved.PAPER.upper(), "bold")
    if trace:
        show_trace(screen, result)
    if found:
        _show_overview(screen, result, found)
    else:
        screen.details(result.details, sections.figures(result))
    screen.guarantees(result.guarantees, result.not_applicable)
    if result.improved:
        screen.line()
        screen.line(improved.IMPROVED.upper(), "bold")
        screen.details(result.improved.details, improved.figures(result, result.improved))
    checks = ", ".join(f"{name} ×{times:,}" for name, times in result.checks.items() if times)
    screen.notes([f"Checked during the walk: {checks}." if checks else "The walk needed no move.", *result.notes])


def _show_overview(screen: Screen, result: Result, found: Overview) -> None:
    checked = run_of(result).checked
    if summary := origin_of(checked).summary:
        screen.line(f"read as {summary}")
    if warnings := len(checked.warnings):
        screen.line(f"Warnings: {warnings:,}, printed above on standard error. Read them before you use this.", "bold")
    for section in sections.sections(found, result, worst=5):
        if section.rows:
            screen.table(section.title, section.rows)
        elif section.figures:
            screen.figures(section.figures, section.title)
        else:
            screen.line()
            screen.line(section.title, "bold")
        for line in section.lines:
            screen.line(line)
    details: dict[str, Any] = {key: value for key, value in result.details.items() if key != "read_as"}
    long = [key for key, value in details.items() if is_table(value) and len(value) > SHORT_TABLE]
    screen.details({key: value for key, value in details.items() if key not in long}, {})
    if long:
        screen.line()
        screen.line("--csv writes every assigned pair, and --json has every table in full.")
