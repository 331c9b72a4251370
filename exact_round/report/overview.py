"""What a person who must act on a `matching` reads first, in the table's own words."""

from fractions import Fraction

from exact_round.model.prepared import Prepared
from exact_round.problems import PROBLEMS
from exact_round.rational import approximate, fraction
from exact_round.report.cells import Figure, cell, decimal, heading, plural
from exact_round.report.document import Figures, Listing, PageOnly, Part, Section, Strong, TextOnly
from exact_round.run.instance import Instance, is_scored, origin_of, reading_details, record_of
from exact_round.run.overview import QUICK_PAIRS, Overview, best_cost
from exact_round.run.result import Result, run_of

WORST_IN_TEXT = 5


def overview_blocks(found: Overview, result: Result) -> list[Part]:
    """How the table was read, warnings, conflicts, the worst-served jobs, loads and the score."""
    checked = run_of(result).checked
    origin = origin_of(checked)
    machine, job = origin.words.get("machine", "machine"), origin.words.get("job", "job")
    blocks: list[Part] = [f"{heading(key)} {cell(value)}" for key, value in reading_details(checked).items()]
    if warnings := checked.warnings:
        count = Strong(f"Warnings: {len(warnings):,}. Read them before you use this.")
        where = "A command prints them on standard error. In Python they are the instance's `warnings`."
        blocks += [count, TextOnly([where]), warnings_block(checked)]
    blocks.append(_conflicts(found))
    if found.worst_served:
        blocks.append(_worst_served(found, machine, job))
    if found.loads:
        blocks.append(_loads(found, machine, job))
    if found.value or found.expected or found.best or is_scored(checked):
        blocks.append(_value(found, result))
    return blocks


def warnings_block(checked: Instance) -> PageOnly:
    """A command has printed them already, on standard error."""
    return PageOnly(lambda: [Listing([{"warning": message} for message in checked.warnings])])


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


def _worst_served(found: Overview, machine: str, job: str) -> Section:
    title, means = f"Worst-served {plural(job)}", found.means()
    if len(means) > WORST_IN_TEXT and not found.unserved and min(means) == max(means):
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
        for served in found.worst_served
    ]
    blocks: list[Part] = [Listing(rows, WORST_IN_TEXT)]
    if found.unserved:
        blocks.append(f"{_count(found.unserved, job)} got no {machine}.")
    if len(rows) > found.unserved:
        blocks.append(
            f"The best possible is the mean that the {job} would have with its first choice of {plural(machine)}."
        )
    return Section(title, blocks)


def _loads(found: Overview, machine: str, job: str) -> Section:
    any_full = any(load.at_capacity for load in found.loads)
    rows = [
        {
            f"{plural(job)} each": load.jobs,
            plural(machine): load.machines,
            **({"at capacity": load.at_capacity} if any_full else {}),
            "such as": [*load.such_as, "..."] if load.machines > len(load.such_as) else load.such_as,
        }
        for load in found.loads
    ]
    return Section(f"Loads of the {_count(sum(load.machines for load in found.loads), machine)}", [Listing(rows)])


def _value(found: Overview, result: Result) -> Section:
    measure = found.measure
    blocks: list[Part] = [Figures({measure: decimal(found.value), **_prospects(measure, found.expected, found.best)})]
    if found.best is None and result.lp_value is not None:
        blocks.append(
            f"What randomising cost takes a second LP. Above {QUICK_PAIRS:,} pairs, --report and --announce solve it."
        )
    return Section(measure.capitalize(), blocks)


def prospects(checked: Instance, prepared: Prepared) -> dict[str, str]:
    """For a `matching`, what can be said of its score or cost before the draw."""
    if not PROBLEMS[checked.problem].has_overview or (best := best_cost(record_of(checked), prepared)) is None:
        return {}
    sign, measure = (-1, "score") if is_scored(checked) else (1, "cost")
    return _prospects(measure, sign * fraction(prepared.cost(prepared.fractional)), sign * fraction(best))


def _prospects(measure: str, expected: Fraction, best: Fraction | None) -> dict[str, str]:
    shown = {f"expected {measure} of a random draw": decimal(expected)}
    if best is not None:
        shown[f"best {measure} without randomising"] = decimal(best)
        loss = abs(best - expected)
        share = f" ({approximate(100 * loss / abs(best), 3)}% of the best)" if loss and best else ""
        shown["randomising costs, on average"] = decimal(loss) + share
    return shown
