"""Enumerate a rounding's exact distribution and check all that is promised of it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_round.audit.diagrams.diagram import Diagram
from exact_round.audit.diagrams.verdicts import from_diagram
from exact_round.audit.distribution import Distribution, tabulate
from exact_round.audit.observed import observe
from exact_round.audit.verdicts import Findings, from_list, on_mean_cost
from exact_round.collector import collector_paused
from exact_round.errors import InputError, LimitError
from exact_round.model.groups import ClaimsWithDoubts
from exact_round.model.guarantees import Guarantee
from exact_round.model.plan import Plan
from exact_round.model.promises import Correlation, Promise
from exact_round.rational import fraction, public
from exact_round.run.instance import (
    Instance,
    choose,
    instance,
    is_scored,
    naming,
    prepare,
    reading_details,
)
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.enumerator import Budget, End, Fork, can_list, enumerate_ends, explore, list_ends
from exact_round.walk.move import Process

# Up to so many outcomes, or as many as there are states, are judged one by one, if each correlated group is small.
SHORT_LIST = 2_000
SMALL_GROUP = 12


@dataclass(frozen=True)
class Audit:
    """A whole distribution and the verdicts on it. A promise that fails is reported, not raised."""

    problem: str
    method: str
    fractional: Sequence[Fraction] = field(repr=False)
    distribution: Distribution
    guarantees: Sequence[Guarantee] = field(repr=False)
    not_applicable: Mapping[str, str] = field(repr=False)
    details: Mapping[str, Any] = field(repr=False)
    """Figures and tables: the states visited, tail probabilities, means, events."""
    notes: Sequence[str] = field(repr=False)

    @property
    def holds(self) -> bool:
        """Whether every guarantee holds."""
        return all(guarantee.holds for guarantee in self.guarantees)


def default_max_states(process: Process) -> int:
    """The limit on listing outcomes, reached within about half a minute. Larger and general walks cost more a state."""
    quick = isinstance(process, CycleWalk)
    return max((4_000_000 if quick else 600_000) // max(process.remaining(), 20), 10)


def _explored(process: Process, max_states: int | None, progress: Callable[[int], None] | None) -> list[Fork | End]:
    """The states of a walk whose outcomes need not be listed. By default, dependent rounding may then have more."""
    limit = default_max_states(process) if max_states is None else max_states
    if max_states is not None or not isinstance(process, CycleWalk):
        return list(explore(process, Budget(limit, progress)))
    budget = Budget(max(limit, 100_000_000 // (process.remaining() + 60)), progress)
    return list(explore(process, budget, max_waiting=2 * limit))


@collector_paused()
def exact_audit(
    problem: Instance | Mapping[str, Any],
    *,
    method: str | None = None,
    objective: str | None = None,
    all_moves: bool = False,
    max_states: int | None = None,
    progress: Callable[[int], None] | None = None,
) -> Audit:
    """Follow both branches of every move of the code that samples, and check the exact distribution.

    If the outcomes are too many to list, the verdicts come from the diagram of the walk's states.

    Parameters
    ----------
    problem, method, objective : as for `solve`.
    all_moves : for `bipartite`, also check every legal move in every state that legal moves reach.
    max_states : the limit on work. The default falls as the number of fractional edges grows.
    progress : called with the number of states so far.

    Raises
    ------
    LimitError past `max_states`: part of a distribution is never returned. Also what `solve` raises.

    Examples
    --------
    >>> from exact_round import bipartite
    >>> report = exact_audit(bipartite(["1/2", "1/4", "1/4"]))
    >>> report.holds, report.distribution.probability([0, 1, 0])
    (True, Fraction(1, 4))
    """
    checked = instance(problem)
    options = choose(checked, method, objective)
    if all_moves and checked.problem != "bipartite":
        raise InputError("--all-moves is for bipartite instances")
    plan = prepare(checked, options)
    process = plan.rounding.start()
    budget = Budget(default_max_states(process) if max_states is None else max_states, progress)
    promises = plan.claims.promises()
    with naming(checked.source):
        if plan.claims.rows is None or plan.price:
            ends = tabulate(enumerate_ends(process, budget))
            findings, states = from_list(plan, promises, ends, budget), budget.states
        else:
            explored = _explored(process, max_states, progress)
            states = sum(isinstance(state, Fork) for state in explored)
            findings = _from_states(plan, promises, explored, states, budget)
    findings.details = {"states": states, **findings.details}
    if isinstance(plan.claims, ClaimsWithDoubts):
        observe(plan.claims.unpromised(), findings, budget.max_states)
    if all_moves and plan.rounding.network:
        from exact_round.audit.all_moves import check_all_moves

        guarantee, counts = check_all_moves(plan.rounding.network(), promises, budget)
        findings.guarantees.append(guarantee)
        findings.details |= counts
    return report(checked, options.method, plan, findings)


def _from_states(
    plan: Plan, promises: Sequence[Promise], states: Sequence[Fork | End], forks: int, budget: Budget
) -> Findings:
    """List the outcomes if the budget pays for that. Judge a short list outcome by outcome, and else the diagram."""
    ends = None
    if forks <= budget.max_states:
        budget.spend(forks)
        if can_list(states, len(plan.fractional), budget):
            ends = tabulate(list_ends(states, budget))
    groups = [group for promise in promises if isinstance(promise, Correlation) for group in promise.groups.values()]
    small = all(len(group) <= SMALL_GROUP for group in groups)
    short = small and ends is not None and len(ends) <= max(SHORT_LIST, forks)
    if ends is not None and short:
        with suppress(LimitError):
            return from_list(plan, promises, ends, budget)
    findings = from_diagram(plan, promises, Diagram(states), ends, budget.max_states)
    if findings.unsettled and ends is not None and not short:
        with suppress(LimitError):
            return from_list(plan, promises, ends, budget)
    if findings.unsettled and all(guarantee.holds for guarantee in findings.guarantees):
        name, why = next(iter(findings.unsettled.items()))
        raise LimitError(
            f"there is no verdict on {name}: {why}. Raise the limit with --max-states (max_states in Python)"
        )
    return findings


def report(checked: Instance, method: str, plan: Plan, findings: Findings, more: Sequence[Guarantee] = ()) -> Audit:
    """The findings with the verdicts on their expected cost, in their public form."""
    cost, details = findings.cost, findings.details
    if is_scored(checked):
        details = details | {"expected_score": -cost}
    elif cost or any(plan.costs or ()):
        details = details | {"expected_cost": cost}
    unsettled = {name: f"no verdict, as {why}" for name, why in findings.unsettled.items()}
    return Audit(
        checked.problem,
        method,
        tuple(map(fraction, plan.fractional)),
        findings.distribution,
        (*findings.guarantees, *on_mean_cost(plan, cost), *more),
        {**plan.claims.not_applicable, **findings.not_applicable, **unsettled},
        public(details | reading_details(checked)),
        (*findings.notes, *plan.wording.notes),
    )
