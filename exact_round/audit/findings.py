"""All that an audit establishes of one rounding, from its list of outcomes or from its diagram."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from exact_round.audit.diagrams.law import DiagramLaw
from exact_round.audit.law import InnerOutcome, Table, tabulate
from exact_round.audit.verdicts import NEEDS_LIST, Judge, members
from exact_round.errors import InputError, LimitError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee, verdict, with_parts
from exact_round.model.prepared import Prepared, integers
from exact_round.model.promises import Correlation, Promise
from exact_round.rational import Q, public, total
from exact_round.walk.enumerator import Budget

TOTAL = "total", "definition", "the probabilities sum to 1"
BY_EXTREMES = (
    "These verdicts come from the diagram of the walk's states. Each guarantee about every outcome was checked "
    "where each quantity that it bounds is least, and where it is greatest."
)
BY_ONE_STEP = (
    "Negative correlation was tested for all subsets at once, by the one-step inequality at every state: no move may "
    "push two members of a group the same way. Subsets were searched only where that failed."
)
NOT_PROMISED = "not promised with these groups; the table 'Correlation not promised' has what was found"


class Established(NamedTuple):
    """What an audit found. `judge` holds the verdicts and the law, and `outcomes` is None if they are too many."""

    judge: Judge
    expected_cost: Q
    outcomes: Table | None
    notes: Sequence[str] = ()


def from_list(prepared: Prepared, promises: Sequence[Promise], ends: Table, budget: Budget) -> Established:
    """Judge the promises on the points where a walk ends, and the guarantees on the outcomes that they become."""
    finish = prepared.rounding.finish
    outcomes = ends if finish is integers else tabulate((finish(end), chance) for end, chance in ends.items())
    judge = Judge(ends, budget)
    judge.guarantees += [sums_to_one(outcomes), *on_outcomes(prepared.claims.judge, outcomes, outcomes.__getitem__)]
    judge.test(promises)
    if outcomes is ends and not prepared.price:
        return Established(judge, prepared.cost(judge.mean), outcomes)
    return Established(judge, total(chance * prepared.cost(rounded) for rounded, chance in outcomes.items()), outcomes)


def from_diagram(prepared: Prepared, promises: Sequence[Promise], law: DiagramLaw, budget: Budget) -> Established:
    """Judge the promises on the law, and each guarantee where the sums that it bounds are least and greatest."""
    diagram = law.diagram
    judge = Judge(law, budget)
    breaches: list[Data] = [{"probability_of_a_move": chance} for chance in diagram.improper]
    if law.reach[-1] != 1:
        breaches.append({"sum": law.reach[-1]})
    judge.record(verdict(*TOTAL, breaches))
    rows = prepared.claims.rows() if prepared.claims.rows else {}
    extremes = diagram.extremes([diagram.linear(form) for forms in rows.values() for form in forms])
    for guarantee in on_outcomes(prepared.claims.judge, extremes, lambda outcome: law.chance(dict(enumerate(outcome)))):
        if guarantee.name not in rows:
            judge.unsettled[guarantee.name] = NEEDS_LIST
        judge.record(guarantee)
    judge.test(promises)
    notes = [BY_EXTREMES]
    if any(isinstance(promise, Correlation) for promise in promises):
        notes.append(BY_ONE_STEP)
    return Established(judge, prepared.cost(law.mean), None, notes)


def sums_to_one(table: Table) -> Guarantee:
    """The probabilities are positive and sum to 1."""
    mass = total(table.values())
    breaches: list[Data] = [] if mass == 1 else [{"sum": mass}]
    breaches += [{"rounded": list(vector), "probability": p} for vector, p in table.items() if p.p <= 0]
    return verdict(*TOTAL, breaches)


def on_outcomes(
    judge: Callable[[InnerOutcome], Iterable[Guarantee]],
    outcomes: Iterable[InnerOutcome],
    probability: Callable[[InnerOutcome], Q],
) -> list[Guarantee]:
    """Each probability-one guarantee on these outcomes. A witness names the first that breaks it."""
    found: dict[str, Guarantee] = {}
    for rounded in outcomes:
        for guarantee in judge(rounded):
            if guarantee.holds:
                found.setdefault(guarantee.name, guarantee)
            elif guarantee.name not in found or found[guarantee.name].holds:
                about = public({"outcome": rounded, "probability": probability(rounded)})
                found[guarantee.name] = with_parts(guarantee, about)
    return list(found.values())


def observe(correlations: Sequence[Correlation], judge: Judge, budget: Budget) -> None:
    """Where negative correlation is not promised, add a row that says what was found, and fail nothing."""
    promised = {guarantee.name for guarantee in judge.guarantees}
    rows: list[Data] = []
    for correlation in correlations:
        for label, group in correlation.groups.items():
            row: Data = {"among": label, "negative": True, "subset": None, "b": None, "joint": None, "product": None}
            try:
                if failure := judge.law.failure(members(group), budget):
                    row |= {"negative": False, **failure.witness([each.name for each in group])}
            except (InputError, LimitError):
                row["negative"] = None
            rows.append(row)
    if rows:
        judge.details["correlation_not_promised"] = rows
        judge.not_applicable |= {each.name: NOT_PROMISED for each in correlations if each.name not in promised}
