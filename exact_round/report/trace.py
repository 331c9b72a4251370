"""The walk, step by step: which rules fired and why, what stopped the move each way, and which way it went."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from exact_round.rational import fraction
from exact_round.report import plots
from exact_round.report.cells import cell, in_words
from exact_round.report.document import Listing, Part, Picture, Section
from exact_round.report.rows import bound_words, row_words
from exact_round.run.instance import edge_labels, is_integral, origin_of
from exact_round.run.result import Result, Step, run_of
from exact_round.walk.explanation import Action, Stop

STEPS_ON_PAGE = 50
RULES_ON_PAGE = 20
"""The most lines about rules that a page gives for one step."""
MAX_NAMED = 6
PREFACE = (
    "Each step picks a direction that keeps every tight constraint tight. The point can go α along it or β against "
    "it before something else becomes tight. Going up with probability β/(α+β) leaves every mean unchanged."
)


def walk(result: Result) -> list[Part]:
    """For a page: a picture of the walk, and its first steps."""
    if result.steps is None:
        return []
    parts = steps(result, on_page=True)
    if len(result.steps) > STEPS_ON_PAGE:
        parts.append(f"These are the first {STEPS_ON_PAGE} of {len(result.steps):,} steps; --trace prints them all.")
    if result.steps:
        draw = partial(plots.walk, result.steps, edge_labels(run_of(result).checked))
        parts.insert(0, Picture(f"The first edges that move (at most {plots.NAMED}).", draw))
    return [Section("The walk", parts)]


def steps(result: Result, on_page: bool = False) -> list[Part]:
    """A section for each step, and one for what follows the last. The result must have recorded its steps."""
    narrator = _Narrator(result, on_page)
    moves = result.steps or ()
    parts: list[Part] = [Section("", [PREFACE if moves else "The walk has no step: no move exists at its start."])]
    for number, step in enumerate(moves[:STEPS_ON_PAGE] if on_page else moves):
        stage = f" (stage {step.stage + 1})" if moves[-1].stage else ""
        parts.append(Section(f"Step {number + 1}{stage}", [*narrator.rules(number), *narrator.move(step)]))
    return [*parts, Section("At the end of the walk", [*narrator.rules(len(moves)), *narrator.last_iteration()])]


class _Narrator:
    """Puts the recorded steps of one result into words."""

    def __init__(self, result: Result, on_page: bool) -> None:
        self._result, self._run, self._on_page = result, run_of(result), on_page
        self._labels, self._words = edge_labels(self._run.checked), origin_of(self._run.checked).words

    def rules(self, number: int) -> list[str]:
        """What the rules did after this many steps."""
        why = self._run.explanations[number]
        lines = [*self._revised(why.earlier), "That ends a stage."] if why.earlier else []
        lines += self._revised(why.actions)
        if self._on_page and len(lines) > RULES_ON_PAGE:
            lines[RULES_ON_PAGE:] = [f"... and {len(lines) - RULES_ON_PAGE:,} more; --trace prints them all."]
        return lines

    def move(self, step: Step) -> Iterator[Part]:
        chooser = "The cost rule" if self._result.seed is None else "The coin"
        yield f"Up stops at α = {cell(step.alpha)}, where {self._stopped(step.alpha_stops)}."
        yield f"Down stops at β = {cell(step.beta)}, where {self._stopped(step.beta_stops)}."
        yield f"So up has probability {cell(step.beta / (step.alpha + step.beta))}. {chooser} says {step.branch}."
        # A polytope's variable may pass through a whole number.
        whole_is_fixed = is_integral(self._result.problem)
        rows = [
            {
                "edge": self._labels[edge],
                "direction": step.direction[edge],
                "before": before,
                "after": after,
                "": "fixed" if whole_is_fixed and after.denominator == 1 else "",
            }
            for edge, before, after in plots.changes(step)
        ]
        yield Listing(rows)

    def last_iteration(self) -> Iterator[Part]:
        """How Sched-Outlier rounded the vertex at which its walk ended. Nothing for any other algorithm."""
        if configuration := self._result.details.get("last_iteration"):
            yield f"The point is a vertex in {configuration}. The last iteration rounds it, with no coin."
            edges = zip(self._labels, map(fraction, self._run.end), self._result.rounded, strict=True)
            yield Listing([{"edge": label, "before": old, "after": new} for label, old, new in edges if old != new])

    def _revised(self, actions: Sequence[Action]) -> Iterator[str]:
        """A rewrite that follows a drop for the same reason does not repeat the reason."""
        told = None
        for action in actions:
            revision = action.revision
            row = bound_words(revision.row)
            reason = f": {in_words(revision.why, self._words)}"
            if revision.bounds is None:
                told = action.name, revision.why
                yield f"{action.name} drops {row}{reason}."
            else:
                lower, upper = (None if bound is None else bound + action.fixed for bound in revision.bounds)
                bounded = _bounded(self._sum(action), lower, upper)
                reason = "" if (action.name, revision.why) == told else reason
                yield f"{action.name} rewrites {row} as {bounded}{reason}."

    def _sum(self, action: Action) -> str:
        """The whole row, so that its bounds are on the scale of the instance and of the stops."""
        terms = [self._labels[e] if by == 1 else f"{cell(by)}·{self._labels[e]}" for e, by in action.weights.items()]
        if action.fixed or not terms:
            terms.append(f"{cell(action.fixed)} (fixed)")
        return " + ".join(terms)

    def _stopped(self, stops: Sequence[Stop]) -> str:
        clauses = []
        for stop in stops[:MAX_NAMED]:
            name = row_words(stop.row or "") if stop.edge is None else self._labels[stop.edge]
            clauses.append(f"{name} becomes whole" if stop.bound is None else f"{name} reaches {cell(stop.bound)}")
        if len(stops) > MAX_NAMED:
            clauses.append(f"{len(stops) - MAX_NAMED:,} more reach a bound")
        *first, last = clauses
        return f"{', '.join(first)} and {last}" if first else last


def _bounded(total: str, lower: Fraction | None, upper: Fraction | None) -> str:
    if lower is None:
        return f"{total} ≤ {cell(upper)}"
    if upper is None:
        return f"{total} ≥ {cell(lower)}"
    return f"{total} = {cell(upper)}" if lower == upper else f"{cell(lower)} ≤ {total} ≤ {cell(upper)}"
