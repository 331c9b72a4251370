"""All that an audit establishes of one rounding, from its list of outcomes or from its diagram."""

from collections.abc import Sequence
from dataclasses import dataclass

from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.distribution import Distribution
from exact_round.audit.law import Table, tabulate
from exact_round.audit.verdicts import NEEDS_LIST, TOTAL, Judge, on_outcomes, sums_to_one
from exact_round.errors import LimitError
from exact_round.model.fields import Data
from exact_round.model.guarantees import verdict
from exact_round.model.prepared import Prepared, integers
from exact_round.model.promises import Correlation, Promise
from exact_round.rational import Q, total
from exact_round.walk.enumerator import Budget

BY_EXTREMES = (
    "These verdicts come from the diagram of the walk's states. Each guarantee about every outcome was checked "
    "where each quantity that it bounds is least, and where it is greatest."
)
BY_ONE_STEP = (
    "Negative correlation was established for all subsets at once, by the one-step inequality at every state: "
    "no move pushes two members of a group the same way."
)
NOT_PROMISED = "not promised with these groups; the table 'Correlation not promised' has what was found"


@dataclass
class Findings:
    """`judge` holds the verdicts and the tables, and can be asked further questions."""

    judge: Judge
    cost: Q
    """The expected cost."""
    outcomes: Table | None
    diagram: DiagramLaw | None = None
    notes: Sequence[str] = ()

    def distribution(self, ends: Sequence[tuple[str, ...]] = ()) -> Distribution:
        """The public form, with these names for each edge's nodes."""
        return Distribution._of(self.outcomes, self.diagram, ends)


def from_list(prepared: Prepared, promises: Sequence[Promise], ends: Table, budget: Budget) -> Findings:
    """Judge the promises on the points where a walk ends, and the guarantees on the outcomes that they become."""
    finish = prepared.rounding.finish
    outcomes = ends if finish is integers else tabulate((finish(end), chance) for end, chance in ends.items())
    judge = Judge(ends, budget)
    judge.guarantees += [sums_to_one(outcomes), *on_outcomes(prepared.claims.judge, outcomes, outcomes.__getitem__)]
    judge.test(promises)
    if outcomes is ends and not prepared.price:
        return Findings(judge, prepared.cost(judge.mean), outcomes)
    return Findings(judge, total(chance * prepared.cost(rounded) for rounded, chance in outcomes.items()), outcomes)


def from_diagram(
    prepared: Prepared, promises: Sequence[Promise], law: DiagramLaw, outcomes: Table | None, max_states: int
) -> Findings:
    """Judge the diagram. `outcomes` are only handed on. `max_states` limits the search for a correlated subset."""
    diagram, judge = law.diagram, Judge(law, Budget(max_states))
    breaches: list[Data] = [{"probability_of_a_move": chance} for chance in diagram.improper()]
    if diagram.reach[-1] != 1:
        breaches.append({"sum": diagram.reach[-1]})
    judge.record(verdict(*TOTAL, breaches))
    rows = prepared.claims.rows() if prepared.claims.rows else {}
    extremes = diagram.extremes([diagram.linear(form) for forms in rows.values() for form in forms])
    for guarantee in on_outcomes(prepared.claims.judge, extremes, lambda outcome: law.chance(dict(enumerate(outcome)))):
        if guarantee.name not in rows:
            judge.unsettled[guarantee.name] = NEEDS_LIST
        judge.record(guarantee)
    judge.test(promises)
    notes = [BY_EXTREMES]
    if judge.by_one_step:
        others = f" The exceptions were searched for a subset: {', '.join(judge.searched)}." if judge.searched else ""
        notes.append(BY_ONE_STEP + others)
    return Findings(judge, prepared.cost(law.mean), outcomes, law, notes)


def observe(correlations: Sequence[Correlation], judge: Judge, budget: Budget) -> None:
    """Where negative correlation is not promised, add a row that says what was found, and fail nothing."""
    promised = {guarantee.name for guarantee in judge.guarantees}
    rows: list[Data] = []
    for correlation in correlations:
        for label, members in correlation.groups.items():
            row: Data = {"among": label, "negative": True, "subset": None, "b": None, "joint": None, "product": None}
            try:
                if failure := judge.correlated(members, budget):
                    row |= {"negative": False, **failure.witness([member.name for member in members])}
            except LimitError:
                row["negative"] = None
            rows.append(row)
    if rows:
        judge.details["correlation_not_promised"] = rows
        judge.not_applicable |= {each.name: NOT_PROMISED for each in correlations if each.name not in promised}
