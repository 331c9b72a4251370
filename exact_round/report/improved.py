"""The improved answer as a person reads it."""

from typing import Any

from exact_round.improve.search import Improved
from exact_round.rational import approximate
from exact_round.report.cells import decimal
from exact_round.run.instance import is_scored
from exact_round.run.result import Result, run_of

PAPER, IMPROVED = "The paper's outcome", "The improved answer"


def demands_met(result: Result) -> str:
    """For a design that was searched for a better one, how many demands each answer meets; else nothing."""
    run = run_of(result)
    if not run.prepared.claims.demands or not run.searched:
        return ""
    demands = run.prepared.claims.demands
    met = demands - run.prepared.claims.short(run.prepared.rounding.finish(run.end))
    other = (
        f"{IMPROVED} meets {demands:,} of {demands:,}." if result.improved else "No design that meets all was found."
    )
    return f"{PAPER} meets {met:,} of {demands:,} demands. {other}"


def figures(result: Result, improved: Improved) -> dict[str, Any]:
    """Its value beside the bound."""
    scored = improved.measure == "cost" and is_scored(run_of(result).checked)
    above = scored or improved.measure == "least utility"
    shown: dict[str, Any] = {"score": decimal(-improved.value)} if scored else {improved.measure: improved.value}
    if improved.bound is None or improved.gap is None:
        return shown | {"bound": "none, as the instance gives x and no LP was solved"}
    shown[f"certified {'upper' if above else 'lower'} bound"] = decimal(-improved.bound) if scored else improved.bound
    if improved.optimal:
        return shown | {"gap": "0, so it is optimal"}
    shown["gap"] = decimal(improved.gap) if scored else improved.gap
    if improved.bound:
        shown["gap as a share of the bound"] = f"{approximate(100 * improved.gap / abs(improved.bound), 3)}%"
    return shown
