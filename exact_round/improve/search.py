"""An answer beside the paper's outcome that keeps the instance's own constraints.

HiGHS suggests it, and exact code accepts it. A suggestion that is feasible only within a float's tolerance is cut
off, and HiGHS is asked again while time remains.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_round.errors import InputError, InvariantError
from exact_round.lp.floating.integer import IntegerProgram, IntegerRow
from exact_round.model.guarantees import Rounded
from exact_round.model.integral import REACH, Chosen, Integral
from exact_round.model.prepared import Options, Prepared
from exact_round.model.record import Record
from exact_round.problems import PROBLEMS
from exact_round.rational import fraction, public

SECONDS = 10
FOUND = (
    "The improved answer keeps all of the instance's own constraints, as checked exactly. It can vary with the time "
    "allowed (--improve-seconds), and makes no promise about a distribution."
)
NOT_FOUND = (
    "No answer that keeps all of the instance's own constraints was found. That does not show that there is none."
)
OUT_OF_TIME = "The search ran out of time; --improve-seconds allows more."


@dataclass(frozen=True)
class Improved:
    """An answer that keeps every constraint of the instance. Its vector follows the order of the edges."""

    rounded: Sequence[int]
    value: Fraction
    bound: Fraction | None
    """The run's certified bound on `value`. An instance that gives x has none."""
    gap: Fraction | None
    """How far `value` is from `bound`."""
    optimal: bool
    """Whether it meets the bound. If not, it may still be optimal, but nothing shows that."""
    measure: str
    """What `value` is: "cost", "makespan" or "least utility"."""
    details: Mapping[str, Any] = field(repr=False)


def check_request(problem: str, improve: bool | None, seconds: float | None) -> None:
    """Before long work: refuse options that cannot be met."""
    if seconds is not None and (improve is False or isinstance(seconds, bool) or not 0 < seconds <= 10**6):
        raise InputError("--improve-seconds must be a positive number, and does not go with --no-improve")
    if (improve or seconds is not None) and not PROBLEMS[problem].integral:
        names = (each.name for each in PROBLEMS.values() if each.integral)
        raise InputError(f"--improve is for {', '.join(names)}; not for {problem}")


def improvement(
    record: Record, options: Options, prepared: Prepared, rounded: Rounded, improve: bool | None, seconds: float | None
) -> tuple[Improved | None, list[str]]:
    """The improved answer if one is wanted and found, and what to say of the search.

    Unasked, it is wanted for a derandomised outcome that leaves a demand short.
    """
    pose = PROBLEMS[record.problem].integral
    if improve is None:
        improve = seconds is not None or bool(options.derandomized and prepared.claims.short(rounded))
    if not improve or pose is None:
        return None, []
    deadline, posed = time.monotonic() + (seconds or SECONDS), pose(record, options)
    choice = _search(posed, [int(value) for value in rounded], deadline)
    if choice is None:
        return None, [NOT_FOUND, OUT_OF_TIME] if time.monotonic() >= deadline else [NOT_FOUND]
    value = posed.value(choice)
    bound = prepared.optimum.lp_value if prepared.optimum.bound is None else prepared.optimum.bound
    gap = None if bound is None else posed.sign * (value - bound)
    if gap is not None and gap < 0:
        raise InvariantError("the bound", f"an answer of {posed.measure} {value} beats the certified bound {bound}")
    details = public(posed.describe(choice))
    found = Improved(tuple(choice), fraction(value), public(bound), public(gap), gap == 0, posed.measure, details)
    return found, [FOUND]


def _search(posed: Integral, outcome: Chosen, deadline: float) -> Chosen | None:
    """The best of HiGHS's answers and the paper's outcome, of those that keep every constraint.

    A better value lets huge numbers be left out, so the search is repeated as long as it brings one.
    """
    best = None if posed.breaches(outcome) else outcome
    if not outcome:
        return best
    cuts: list[IntegerRow] = []
    while True:
        known = None if best is None else posed.value(best)
        program = posed.program(known)
        program.rows += [*posed.rows, *cuts]
        suggested = [posed.complete(choice) for choice in program.suggest(best, deadline)]
        broken = posed.breaches(suggested[0]) if suggested else []
        valid = next((choice for choice in suggested if not posed.breaches(choice)), None)
        better = valid is not None and (known is None or posed.sign * (posed.value(valid) - known) < 0)
        best = valid if better else best
        if time.monotonic() >= deadline or not (broken or (better and _is_spread(program))):
            return best
        cuts += broken


def _is_spread(program: IntegerProgram) -> bool:
    """Whether the numbers that decide the value range so widely that HiGHS may have missed a better answer."""
    lines = [program.costs, *(row.coefficients.values() for row in program.rows)]
    sizes = ([abs(value) for value in line if value] for line in lines)
    return any(max(line) >= REACH * min(line) for line in sizes if line)
