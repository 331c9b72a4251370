"""Hold a diagram against a plan's guarantees and promises."""

from collections.abc import Iterator, Sequence

from exact_round.audit.correlation import Failure
from exact_round.audit.diagrams.correlation import failing_one_step, is_indicator, search, summed, whole_histogram
from exact_round.audit.diagrams.diagram import Diagram, Linear
from exact_round.audit.diagrams.distribution import DiagramDistribution
from exact_round.audit.diagrams.moments import Moments
from exact_round.audit.distribution import Table
from exact_round.audit.tails import tails_of
from exact_round.audit.verdicts import TOTAL, Findings, Judge, on_outcomes
from exact_round.errors import LimitError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.model.plan import Plan
from exact_round.model.promises import Correlation, Events, Indicator, Promise
from exact_round.rational import ONE, ZERO, Q
from exact_round.walk.enumerator import Budget

BY_EXTREMES = (
    "These verdicts come from the diagram of the walk's states. Each guarantee about every outcome was checked "
    "where each quantity that it bounds is least, and where it is greatest."
)
BY_ONE_STEP = (
    "Negative correlation was established for all subsets at once, by the one-step inequality at every state: "
    "no move pushes two members of a group the same way."
)
NEEDS_LIST = "it needs a list of the outcomes, and they are too many"


def from_diagram(
    plan: Plan, promises: Sequence[Promise], diagram: Diagram, outcomes: Table | None, max_states: int
) -> Findings:
    """Judge the diagram. `outcomes` are only handed on. `max_states` limits the search for a correlated subset."""
    moments = Moments(diagram)
    judge = DiagramJudge(moments, Budget(max_states))
    judge.test(promises)
    hard, unsettled = on_every_path(plan, diagram)
    unsettled |= judge.unsettled
    mass = diagram.reach[-1]
    breaches: list[Data] = [{"probability_of_a_move": chance} for chance in diagram.improper()]
    guarantees = [verdict(*TOTAL, breaches + [{"sum": mass}] * (mass != 1)), *hard, *judge.guarantees]
    notes = [BY_EXTREMES]
    if judge.by_one_step:
        others = f" The exceptions were searched for a subset: {', '.join(judge.searched)}." * bool(judge.searched)
        notes.append(BY_ONE_STEP + others)
    return Findings(
        DiagramDistribution(moments, outcomes),
        plan.cost(diagram.mean),
        [guarantee for guarantee in guarantees if not guarantee.holds or guarantee.name not in unsettled],
        judge.not_applicable,
        dict(judge.details),
        judge,
        notes,
        {name: why for name, why in unsettled.items() if all(g.holds for g in guarantees if g.name == name)},
    )


def on_every_path(plan: Plan, diagram: Diagram) -> tuple[list[Guarantee], dict[str, str]]:
    """The plan's own judge on the extreme outcomes of each entry and row; and the guarantees that this leaves open."""
    rows = plan.claims.rows() if plan.claims.rows else {}
    forms = [{}, *({entry: 1} for entry in sorted(diagram.raised)), *(form for each in rows.values() for form in each)]
    outcomes = dict.fromkeys(outcome for form in forms for outcome in diagram.extremes(diagram.linear(form)))
    found = on_outcomes(plan, outcomes, lambda outcome: {"probability": diagram.probability(outcome)})
    return found, {guarantee.name: NEEDS_LIST for guarantee in found if guarantee.name not in rows}


class DiagramJudge(Judge):
    """Tests promises on a diagram. One that is in `unsettled` has no verdict, unless it was found to fail."""

    def __init__(self, moments: Moments, budget: Budget) -> None:
        super().__init__({}, budget)
        self.mean = moments.diagram.mean
        self.unsettled: dict[str, str] = {}
        self.by_one_step = 0
        self.searched: list[str] = []
        self._moments, self._diagram = moments, moments.diagram
        self._counts: dict[Linear, dict[int, Q]] = {}

    def correlated(self, group: Sequence[Indicator], budget: Budget) -> Failure | None:
        """As for a list, but the one-step inequality may spare the search."""
        functions = self._linear(group)
        return search(self._moments, functions, budget) if failing_one_step(self._moments, [functions]) else None

    def _linear(self, group: Sequence[Indicator]) -> list[Linear]:
        return [self._diagram.linear(dict.fromkeys(z.entries, 1), -z.floor) for z in group]

    def _events(self, promise: Events) -> Iterator[Data]:
        self.unsettled[promise.name] = NEEDS_LIST
        return iter(())

    def _correlation(self, promise: Correlation) -> Iterator[Data]:
        diagram = self._diagram
        groups = {label: self._linear(group) for label, group in promise.groups.items() if len(group) > 1}
        failing = failing_one_step(self._moments, list(groups.values())) if groups else set()
        for number, (label, group) in enumerate(groups.items()):
            if not all(is_indicator(diagram, function) for function in group):
                why = f"one of {label} can end beyond its floor or its ceiling"
                self.unsettled |= {promise.name: why, "tails": why}
                continue
            self._tails(label, group, len(group))
            if (half := len(group) // 2) > 1:
                self._tails(f"the first {half} of {label}", group, half)
            if number not in failing:
                self.by_one_step += 1
                continue
            self.searched.append(label)
            try:
                if failure := search(self._moments, group, self._budget):
                    yield {"among": label, **failure.witness([z.name for z in promise.groups[label]])}
            except LimitError:
                why = f"a move pushes two of {label} the same way, and their subsets are too many to search"
                self.unsettled[promise.name] = why

    def _tails(self, label: str, group: Sequence[Linear], size: int) -> None:
        count = summed(group, [1] * size)
        if count not in self._counts:
            # A whole group's count is often a degree, whose range is known and whose mean then says all.
            low, high = self._diagram.span(count) if size == len(group) else (ZERO, Q(size))
            if high == low + 1:
                mean = self._diagram.expectation(count)
                self._counts[count] = {int(low): high - mean, int(high): mean - low}
            else:
                self._counts[count] = {int(low): ONE} if high == low else whole_histogram(self._diagram, count)
        chances = [self._counts[count].get(value, ZERO) for value in range(size + 1)]
        self.details.setdefault("tails", []).extend(tails_of(label, chances))
