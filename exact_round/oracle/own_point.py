"""Judge code that solves the LP itself.

If it shows its point, that must be feasible, and have our exact T or cost. An outcome alone is held to what the
theorem promises from any optimal point.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exact_round.errors import InputError
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.model.judging import Judging
from exact_round.model.prepared import Options, Prepared
from exact_round.problems import PROBLEMS
from exact_round.rational import ZERO, Q, total
from exact_round.run.instance import Instance, checked_instance, prepare, record_of

FEASIBLE, OPTIMAL = "fractional", "optimal"
_FEASIBLE = FEASIBLE, "the LP", "the fractional point is feasible"
ALONE = "With no x to compare it with, an outcome is held to what the theorem promises from any optimal point."
ALONE_PROMISES = "mean-cost", "mean-budget", "budget", "shares"
"""The promises that only an outcome alone may have."""


@dataclass(frozen=True)
class OwnPoint:
    """The verdicts on a point."""

    guarantees: Sequence[Guarantee]
    prepared: Prepared | None = None
    """If it is feasible: the rounding of the exact point that it was snapped to."""
    moved: Q = ZERO
    """The sum of the changes that snapping made."""
    checked: Instance | None = None


def judging_of(checked: Instance) -> Judging:
    return PROBLEMS[checked.problem].judging


def judged_method(checked: Instance, method: str | None) -> str | None:
    """The method that other people's code is held to, if it is not the problem's default."""
    return method or judging_of(checked).method


def has_optimum(checked: Instance) -> bool:
    """Whether the point that the problem rounds is an optimum of its LP."""
    return not judging_of(checked).no_optimum


def has_point(checked: Instance) -> bool:
    """Whether the instance needs no fractional point from elsewhere."""
    record = record_of(checked)
    return not record.edges or record.point is not None or not judging_of(checked).needs_point


def require_one_walk(checked: Instance, options: Options, option: str) -> None:
    """An option that judges a point, or the walk from it, needs a method that has just one."""
    if (method := judging_of(checked).method) not in (None, options.method):
        raise InputError(f"{option} can be judged for {checked.problem} only under the method {method}")


def without_point(checked: Instance, options: Options) -> Instance:
    """The instance as code with its own LP gets it. Raises `InputError` if there is no LP to hold that code to."""
    if why := judging_of(checked).no_optimum:
        raise InputError(f"--own-lp does not apply: {why}")
    require_one_walk(checked, options, "--own-lp")
    if record_of(checked).point is None:
        return checked
    data = record_of(checked).to_data()
    data["edges"] = [{key: value for key, value in edge.items() if key != "x"} for edge in data["edges"]]
    return replace(checked, _record=record_of(checked_instance(data)))


def from_any_optimum(checked: Instance, ours: Prepared, tolerance: Q) -> Prepared:
    """Our own optimum, with only the claims that hold from every other one too."""
    claims = judging_of(checked).from_any_optimum(record_of(checked), ours, tolerance)
    return replace(ours, claims=claims, rounding=replace(ours.rounding, direct=False))


def feasible_point(
    checked: Instance, options: Options, x: Sequence[Q], snap: object, ours: Prepared | None
) -> OwnPoint:
    """Whether a point within `snap` of x is feasible. `ours` is prepared from our own LP, if that has been solved."""
    record, judging = record_of(checked), judging_of(checked)
    try:
        stated = checked_instance(judging.with_point(record, options, x), snap)
        prepared = judging.round_own(record, record_of(stated).point or [], lambda: ours or prepare(checked, options))
        if prepared is None:
            checked, prepared = stated, prepare(stated, replace(options, objective=None))
    except InputError as error:
        return OwnPoint([verdict(*_FEASIBLE, [{"cause": str(error)}])])
    moved = total(abs(new - old) for new, old in zip(prepared.fractional, x, strict=True))
    return OwnPoint([verdict(*_FEASIBLE, [])], prepared, moved, checked)


def optimal_point(checked: Instance, options: Options, x: Sequence[Q], tolerance: Q, ours: Prepared) -> OwnPoint:
    """Whether x is feasible and optimal, within the tolerance. `ours` is prepared from our own LP."""
    found = feasible_point(checked, options, x, tolerance or None, ours)
    if (prepared := found.prepared) is None:
        return found
    record, judging = record_of(checked), judging_of(checked)
    what = "cost" if ours.optimum.cost_lp else "T"
    breaches = judging.off_optimum(record, prepared.fractional, tolerance, ours)
    optimal = verdict(OPTIMAL, "the LP", f"the fractional point's {what} is the exact optimum", breaches)
    return replace(found, guarantees=[*found.guarantees, optimal], prepared=judging.with_own_lp(record, prepared))
