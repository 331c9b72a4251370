"""Enumerate a rounding's exact distribution and check all that is promised of it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exact_round.audit.diagrams.components import in_a_row, independent_parts
from exact_round.audit.diagrams.diagram import Diagram
from exact_round.audit.diagrams.law import DiagramLaw, WalkLaw
from exact_round.audit.diagrams.stars import StarLaw, follow_stars, star_states
from exact_round.audit.distribution import Distribution
from exact_round.audit.findings import Established, from_diagram, from_list, observe, on_outcomes
from exact_round.audit.law import InnerOutcome, tabulate
from exact_round.audit.user_functions import UserFunction, user_functions
from exact_round.audit.verdicts import NEEDS_LIST
from exact_round.collector import collector_paused
from exact_round.errors import InputError, LimitError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee
from exact_round.model.prepared import Prepared
from exact_round.model.promises import Correlation, Promise
from exact_round.options import called_with
from exact_round.options.rounding import AuditOptions
from exact_round.problems import PROBLEMS
from exact_round.rational import fraction, public
from exact_round.reported import Reported
from exact_round.run.instance import (
    Instance,
    choose,
    instance,
    is_scored,
    naming,
    prepare,
    reading_details,
    record_of,
)
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.enumerator import Budget, End, Fork, can_list, enumerate_ends, explore, list_ends
from exact_round.walk.move import Process

# Up to so many outcomes, or as many as there are states, are judged one by one, if each correlated group is small.
SHORT_LIST = 2_000
SMALL_GROUP = 12
# Below so many fractional edges, both branches of every move of a vector are followed.
LONG_VECTOR = 64
RAISE_LIMIT = "Raise the limit with --max-states (max_states in Python)"


@dataclass(frozen=True)
class Audit(Reported):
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
    _instance: Instance = field(repr=False, compare=False)

    @property
    def holds(self) -> bool:
        """Whether every guarantee holds."""
        return all(guarantee.holds for guarantee in self.guarantees)


def default_max_states(process: Process) -> int:
    """The limit on listing outcomes, reached within about half a minute. Larger and general walks cost more a state."""
    quick = isinstance(process, CycleWalk)
    return max((4_000_000 if quick else 600_000) // max(process.remaining(), 20), 10)


@collector_paused()
@called_with(AuditOptions)
def exact_audit(asked: AuditOptions) -> Audit:
    """Follow both branches of every move of the code that samples, and check the exact distribution.

    If the outcomes are too many to list, the verdicts come from the diagram of the walk's states.

    Parameters
    ----------
    {parameters}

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
    checked = instance(asked.problem)
    options = replace(choose(checked, asked.method, asked.objective), dependent=True)
    if asked.all_moves and not PROBLEMS[checked.problem].has_all_moves:
        raise InputError("--all-moves is for bipartite instances")
    own = user_functions("--promise", asked.promise)
    prepared = prepare(checked, options)
    process = prepared.rounding.start()
    budget = Budget(default_max_states(process) if asked.max_states is None else asked.max_states, asked.progress)
    promises = prepared.claims.promises()
    with naming(checked.source):
        if prepared.claims.rows is None or prepared.price:
            established = from_list(prepared, promises, tabulate(enumerate_ends(process, budget)), budget)
            figures: Data = {"states": budget.states}
        else:
            explored = _explore(process, budget.max_states, asked)
            figures = {"states": explored.forks()}
            established = _from_states(prepared, promises, explored, budget)
    observe(prepared.claims.unpromised(), established.judge, Budget(budget.max_states))
    if asked.all_moves and prepared.rounding.network:
        from exact_round.audit.all_moves import check_all_moves

        guarantee, counts = check_all_moves(prepared.rounding.network(), promises, budget)
        established.judge.record(guarantee)
        figures |= counts
    found = audit_of(checked, options.method, prepared, established, figures)
    return _with_own_promises(found, own) if own else found


class _Explored(NamedTuple):
    """The states of a walk whose outcomes need not be listed, and how to make their law."""

    states: Sequence[Fork | End]
    law: Callable[[Diagram], DiagramLaw] = WalkLaw

    def forks(self) -> int:
        return sum(isinstance(state, Fork) for state in self.states)


def _explore(process: Process, limit: int, asked: AuditOptions) -> _Explored:
    if not isinstance(process, CycleWalk):
        return _Explored(list(explore(process, Budget(limit, asked.progress))))
    max_waiting = None
    if asked.max_states is None:
        max_waiting = 2 * limit
        limit = max(limit, 100_000_000 // (process.remaining() + 60))
    budget = Budget(limit, asked.progress)
    if process.remaining() >= LONG_VECTOR and (stars := follow_stars(process, Budget(limit))):
        return _Explored(star_states(stars, budget), partial(StarLaw, stars=stars))
    parts = [list(explore(part, budget, max_waiting)) for part in independent_parts(process)]
    return _Explored(parts[0] if len(parts) == 1 else in_a_row(parts))


def _from_states(prepared: Prepared, promises: Sequence[Promise], explored: _Explored, budget: Budget) -> Established:
    """List the outcomes if the budget pays for that. Judge a short list outcome by outcome, and else the diagram."""
    states, forks = explored.states, explored.forks()
    ends = None
    if forks <= budget.max_states:
        budget.spend(forks)
        if can_list(states, len(prepared.fractional), budget):
            ends = tabulate(list_ends(states, budget))
    groups = [group for promise in promises if isinstance(promise, Correlation) for group in promise.groups.values()]
    if ends and len(ends) <= max(SHORT_LIST, forks) and all(len(group) <= SMALL_GROUP for group in groups):
        with suppress(LimitError):
            return from_list(prepared, promises, ends, budget)
    found = from_diagram(prepared, promises, explored.law(Diagram(states)), Budget(budget.max_states))
    if found.judge.unsettled and ends:
        with suppress(LimitError):
            return from_list(prepared, promises, ends, budget)
    if found.judge.unsettled and all(guarantee.holds for guarantee in found.judge.guarantees):
        name, why = next(iter(found.judge.unsettled.items()))
        raise LimitError(f"there is no verdict on {name}: {why}. {RAISE_LIMIT}")
    return found._replace(outcomes=ends)


def with_point(found: Audit) -> Data:
    """The instance's dict as a user's function gets it, with the x that was rounded."""
    data = found._instance.to_dict()
    for edge, value in zip(data.get("edges", ()), found.fractional, strict=False):
        edge["x"] = value
    return data


def _with_own_promises(found: Audit, own: Sequence[UserFunction]) -> Audit:
    """Add the verdict on each of the user's promises. A witness is the likeliest outcome that breaks one."""
    own = user_functions("--promise", own, [*(each.name for each in found.guarantees), *found.not_applicable])
    if not found.distribution.listed:
        raise LimitError(f"there is no verdict on {own[0].name}: {NEEDS_LIST}. {RAISE_LIMIT}")
    table = found.distribution._table
    data = with_point(found)

    def judge(outcome: InnerOutcome) -> list[Guarantee]:
        # `public` makes copies, which a function may change.
        return [each.verdict(lambda: "", "x, outcome", public(data), public(outcome)) for each in own]

    verdicts = on_outcomes(judge, sorted(table, key=lambda outcome: -table[outcome]), table.__getitem__)
    return replace(found, guarantees=(*found.guarantees, *verdicts))


def audit_of(checked: Instance, method: str, prepared: Prepared, established: Established, figures: Data) -> Audit:
    """The public form, with the verdicts on the expected cost."""
    judge, cost, outcomes, notes = established
    details = figures | judge.details
    if is_scored(checked):
        details["expected_score"] = -cost
    elif cost or any(prepared.costs or ()):
        details["expected_cost"] = cost
    unsettled = {name: f"no verdict, as {why}" for name, why in judge.unsettled.items()}
    diagram = judge.law if isinstance(judge.law, DiagramLaw) else None
    ends = PROBLEMS[checked.problem].ends
    return Audit(
        checked.problem,
        method,
        tuple(map(fraction, prepared.fractional)),
        Distribution._of(outcomes, diagram, record_of(checked).edges.keys(*ends) if ends else ()),
        (*judge.guarantees, *(limit.of_mean(cost) for limit in prepared.claims.cost_limits)),
        {**prepared.claims.not_applicable, **judge.not_applicable, **unsettled},
        public(details | reading_details(checked)),
        (*notes, *prepared.wording.notes),
        checked,
    )
