"""The walk, step by step: which rules fired and why, what stopped the move each way, and which way it went."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import groupby

from exact_round.problems import PROBLEMS
from exact_round.rational import fraction
from exact_round.report import plots
from exact_round.report.cells import cell, in_words
from exact_round.report.document import Labelled, Listing, Part, Picture, Section
from exact_round.run.instance import edge_labels, origin_of
from exact_round.run.result import Result, Step, run_of
from exact_round.walk.explanation import Action, Explanation, Stop

STEPS_ON_PAGE = 50
RULES_ON_PAGE = 20
"""The most lines about rules that a page gives for one step."""
MAX_NAMED = 6
_KINDS = {"assign": "assignment"}
PREFACE = (
    "Each step picks a direction that keeps every tight constraint tight. The point can go α along it or β against "
    "it before something else becomes tight. Going up with probability β/(α+β) leaves every mean unchanged."
)


def walk(result: Result) -> list[Part]:
    """For a page: a picture of the whole walk, and its first steps."""
    if not result.steps:
        return _end(result, on_page=True)
    named = [
        replace(step, rules=tuple(each.name for each in why.actions if each.revision.bounds is None))
        for step, why in zip(result.steps, run_of(result).explanations, strict=False)
    ]
    caption = (
        f"Above: the first edges that move (at most {plots.NAMED}), with a dotted line wherever constraints "
        "are dropped. Below: the whole walk."
    )
    picture = Picture(caption, partial(plots.walk, named, edge_labels(run_of(result).checked)))
    blocks = [picture, *steps(result, on_page=True)]
    if len(result.steps) > STEPS_ON_PAGE:
        blocks.append(f"These are the first {STEPS_ON_PAGE} of {len(result.steps):,} steps; --trace prints them all.")
    return [Section("The walk", blocks)]


def steps(result: Result, on_page: bool = False) -> list[Part]:
    """A section for each step. A page has only the first."""
    if not result.steps:
        return [Section("", ["The walk has no step: no move exists at the starting point."]), *_end(result)]
    checked = run_of(result).checked
    labels, words = edge_labels(checked), origin_of(checked).words
    # An edge stops at a whole number. A polytope's variable, which is no edge, stops only at its bounds.
    whole_is_fixed = bool(PROBLEMS[result.problem].ends)
    staged = any(step.stage for step in result.steps)
    chooser = "The cost rule" if result.seed is None else "The coin"
    blocks: list[Part] = [Section("", [PREFACE])]
    for number, step in enumerate(result.steps[:STEPS_ON_PAGE] if on_page else result.steps, 1):
        lines = _rules(run_of(result).explanations[number - 1], labels, words, on_page)
        lines += [
            f"Up stops at α = {cell(step.alpha)}, where {_stopped(step.alpha_stops, labels)}.",
            f"Down stops at β = {cell(step.beta)}, where {_stopped(step.beta_stops, labels)}.",
            f"So up has probability {cell(step.beta / (step.alpha + step.beta))}. {chooser} says {step.branch}.",
        ]
        title = f"Step {number} (stage {step.stage + 1})" if staged else f"Step {number}"
        blocks.append(Section(title, [*lines, Listing(_changes(step, labels, whole_is_fixed))]))
    return blocks + _end(result, on_page)


def _end(result: Result, on_page: bool = False) -> list[Part]:
    """What the rules did after the last move, and Sched-Outlier's last iteration."""
    run = run_of(result)
    if run.moves is None:
        return []
    labels = edge_labels(run.checked)
    blocks: list[Part] = [*_rules(run.explanations[-1], labels, origin_of(run.checked).words, on_page)]
    if configuration := result.details.get("last_iteration"):
        rows: list[Labelled] = [
            {"edge": label, "before": fraction(before), "after": after}
            for label, before, after in zip(labels, run.end, result.rounded, strict=True)
            if before != int(after)
        ]
        blocks.append(f"The point is a vertex in {configuration}. The last iteration rounds it, with no coin.")
        blocks.append(Listing(rows))
    return [Section("At the end of the walk", blocks)] if blocks else []


def _rules(why: Explanation, labels: Sequence[str], words: Mapping[str, str], on_page: bool) -> list[str]:
    lines = [*_revised(why.earlier, labels, words), "That ends a stage."] if why.earlier else []
    lines += _revised(why.actions, labels, words)
    if on_page and len(lines) > RULES_ON_PAGE:
        lines[RULES_ON_PAGE:] = [f"... and {len(lines) - RULES_ON_PAGE:,} more; --trace prints them all."]
    return lines


def _row(name: str) -> str:
    """A row such as "load:lathe" in words. One that the instance named itself is left as it is."""
    kind, _, node = name.partition(":")
    return f"the {_KINDS.get(kind, kind)} of {node}" if node else name


def _revised(actions: Sequence[Action], labels: Sequence[str], words: Mapping[str, str]) -> Iterator[str]:
    """One sentence for the rows of one node that a rule drops together, and one for each that it rewrites."""

    def occasion(action: Action) -> tuple[str, str, str]:
        revision = action.revision
        return action.name, revision.why, revision.row.partition(":")[2] or revision.row

    for (rule, why, _), group in groupby(actions, occasion):
        together = list(group)
        if dropped := [_row(each.revision.row) for each in together if each.revision.bounds is None]:
            yield f"{rule} drops {_listed(dropped)}: {in_words(why, words)}."
        for each in together:
            if each.revision.bounds is not None:
                reason = "" if dropped else f": {in_words(why, words)}"
                lower, upper = (None if bound is None else bound + each.fixed for bound in each.revision.bounds)
                bounded = _bounded(_sum(each, labels), lower, upper)
                yield f"{rule} rewrites {_row(each.revision.row)} as {bounded}{reason}."


def _sum(action: Action, labels: Sequence[str]) -> str:
    """The whole row, so that its bounds are on the scale of the instance and of the stops."""
    terms = [labels[edge] if times == 1 else f"{cell(times)}·{labels[edge]}" for edge, times in action.weights.items()]
    if action.fixed or not terms:
        terms.append(f"{cell(action.fixed)} (fixed)")
    return " + ".join(terms)


def _bounded(total: str, lower: Fraction | None, upper: Fraction | None) -> str:
    if lower is None:
        return f"{total} ≤ {cell(upper)}"
    if upper is None:
        return f"{total} ≥ {cell(lower)}"
    return f"{total} = {cell(upper)}" if lower == upper else f"{cell(lower)} ≤ {total} ≤ {cell(upper)}"


def _listed(parts: Sequence[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def _stopped(stops: Sequence[Stop], labels: Sequence[str]) -> str:
    clauses = []
    for stop in stops[:MAX_NAMED]:
        name = _row(stop.row or "") if stop.edge is None else labels[stop.edge]
        clauses.append(f"{name} becomes whole" if stop.bound is None else f"{name} reaches {cell(stop.bound)}")
    if len(stops) > MAX_NAMED:
        clauses.append(f"{len(stops) - MAX_NAMED:,} more reach a bound")
    return _listed(clauses)


def _changes(step: Step, labels: Sequence[str], whole_is_fixed: bool) -> list[Labelled]:
    return [
        {
            "edge": labels[edge],
            "direction": step.direction[edge],
            "before": before,
            "after": after,
            "": "fixed" if whole_is_fixed and after.denominator == 1 else "",
        }
        for edge, before, after in plots.changes(step)
    ]
