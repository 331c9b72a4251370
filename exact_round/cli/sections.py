"""What the screen and the report both say first about a result, in the table's own words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_round.cli.cells import Figure, decimal, plural
from exact_round.model.plan import Plan
from exact_round.rational import approximate, fraction
from exact_round.run.instance import Instance, is_scored, origin_of, record_of
from exact_round.run.overview import QUICK_PAIRS, Overview, best_cost
from exact_round.run.result import Result, run_of

_BOUNDS = {"max-min": "upper bound", "fair-outliers": "T (no fair lottery's longest schedule is shorter)"}


@dataclass(frozen=True)
class Section:
    """Under a title: figures or a table, and then sentences."""

    title: str
    lines: Sequence[str] = ()
    rows: Sequence[Mapping[str, Any]] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)


def figures(result: Result) -> dict[str, Any]:
    """The headline numbers of a result that has no overview."""
    shown: dict[str, Any] = {}
    if is_scored(run_of(result).checked):
        shown |= {"score": decimal(-result.cost), "the fractional point's score": decimal(-result.fractional_cost)}
    elif result.cost or result.fractional_cost or result.lp_value is not None:
        shown["cost"] = result.cost
        if result.lp_value is None:
            shown["fractional cost"] = result.fractional_cost
        shown["LP's cost"] = result.lp_value
    shown[_BOUNDS.get(result.problem, "T (no schedule is shorter)")] = result.bound
    return shown


def sections(found: Overview, result: Result, worst: int) -> list[Section]:
    """The overview as text, with at most `worst` of the worst-served jobs."""
    words = origin_of(run_of(result).checked).words
    machine, job = words.get("machine", "machine"), words.get("job", "job")
    parts = [_conflicts(found)]
    if found.worst_served:
        parts.append(_worst_served(found, machine, job, worst))
    if found.loads:
        parts.append(_loads(found, machine, job))
    if found.value or found.expected or found.best or found.measure == "score":
        parts.append(_value(found, result))
    return parts


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def _conflicts(found: Overview) -> Section:
    kept = found.barred - found.barred_but_assigned
    lines = [f"Barred pairs kept apart: {kept:,} of {found.barred:,}." if found.barred else "No pair is barred."]
    if found.forced:
        lines.append(f"Forced pairs assigned: {found.forced_and_assigned:,} of {found.forced:,}.")
    if found.unlisted:
        lines.append(f"The input leaves out {_count(found.unlisted, 'pair')}, which no draw can assign.")
    return Section("Conflicts", [" ".join(lines)])


def _worst_served(found: Overview, machine: str, job: str, worst: int) -> Section:
    title, means = f"Worst-served {plural(job)}", found.means()
    if len(means) > worst and not found.unserved and min(means) == max(means):
        return Section(title, [f"None: every {job} has the mean {found.measure} {decimal(means[0])}."])
    rows = [
        {
            job: served.job,
            f"mean {found.measure}": None if served.mean is None else Figure(decimal(served.mean)),
            "best possible": None if served.best_mean is None else Figure(decimal(served.best_mean)),
            plural(machine): [
                f"{name} ({decimal(value)})" for name, value in zip(served.machines, served.values, strict=True)
            ],
        }
        for served in found.worst_served[:worst]
    ]
    lines = [f"{_count(found.unserved, job)} got no {machine}."] * bool(found.unserved)
    if len(rows) > found.unserved:
        shown = [served.mean for served in found.worst_served[:worst] if served.mean is not None]
        if tied := means.count(shown[-1]) - shown.count(shown[-1]):
            lines.append(f"The last of these ties with {_count(tied, f'more {job}')}.")
        lines.append(
            f"The best possible is the mean that the {job} would have with its first choice of {plural(machine)}."
        )
    return Section(title, lines, rows)


def _loads(found: Overview, machine: str, job: str) -> Section:
    any_full = any(load.at_capacity for load in found.loads)
    rows = [
        {
            f"{plural(job)} each": load.jobs,
            plural(machine): load.machines,
            **({"at capacity": load.at_capacity} if any_full else {}),
            "such as": [*load.such_as, *["..."] * (load.machines > len(load.such_as))],
        }
        for load in found.loads
    ]
    return Section(f"Loads of the {_count(sum(load.machines for load in found.loads), machine)}", rows=rows)


def _value(found: Overview, result: Result) -> Section:
    measure, lines = found.measure, []
    shown = {measure: decimal(found.value), **_prospects(measure, found.expected, found.best)}
    if found.best is None and result.lp_value is not None:
        lines.append(
            f"What randomising cost takes a second LP. Above {QUICK_PAIRS:,} pairs, --report and --announce solve it."
        )
    return Section(measure.capitalize(), lines, figures=shown)


def prospects(checked: Instance, plan: Plan) -> dict[str, str]:
    """For a `matching`, what can be said of its score or cost before the draw."""
    if checked.problem != "matching" or (best := best_cost(record_of(checked), plan)) is None:
        return {}
    sign, measure = (-1, "score") if is_scored(checked) else (1, "cost")
    return _prospects(measure, sign * fraction(plan.cost(plan.fractional)), sign * fraction(best))


def _prospects(measure: str, expected: Fraction, best: Fraction | None) -> dict[str, str]:
    shown = {f"expected {measure} of a random draw": decimal(expected)}
    if best is not None:
        shown[f"best {measure} without randomising"] = decimal(best)
        shown["randomising costs, on average"] = _with_share(abs(best - expected), best)
    return shown


def _with_share(part: Fraction, whole: Fraction) -> str:
    return decimal(part) + (f" ({approximate(100 * part / abs(whole), 3)}% of the best)" if part and whole else "")
