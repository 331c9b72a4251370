"""Enumerate a rounding's exact distribution and check all that is promised of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_round.audit.distribution import Distribution, Table, tabulate
from exact_round.audit.verdicts import Judge, in_expectation, on_every_outcome, sums_to_one
from exact_round.errors import InputError
from exact_round.model.guarantees import Guarantee
from exact_round.model.plan import Plan, integers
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
from exact_round.walk.enumerator import Budget, enumerate_ends
from exact_round.walk.move import Process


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
    """A limit that is reached within about half a minute. Larger and general walks cost more a state."""
    quick = isinstance(process, CycleWalk)
    return max((4_000_000 if quick else 600_000) // max(process.remaining(), 20), 10)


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
    with naming(checked.source):
        ends = tabulate(enumerate_ends(process, budget))
    outcomes = (
        ends if plan.rounding.finish is integers else tabulate((plan.rounding.finish(p), c) for p, c in ends.items())
    )
    judge, promises = Judge(ends, budget), plan.claims.promises()
    judge.test(promises)
    details: dict[str, Any] = {"states": budget.states, **judge.details}
    if all_moves and plan.rounding.network:
        from exact_round.audit.all_moves import check_all_moves

        guarantee, counts = check_all_moves(plan.rounding.network(), promises, budget)
        judge.guarantees.append(guarantee)
        details |= counts
    return report(checked, options.method, plan, outcomes, judge, details, plan.wording.notes)


def report(
    checked: Instance,
    method: str,
    plan: Plan,
    outcomes: Table,
    judge: Judge,
    details: dict[str, Any],
    notes: Sequence[str],
    more: Sequence[Guarantee] = (),
) -> Audit:
    """Add the checks that every distribution gets to those that `judge` made."""
    cost, cost_kept = in_expectation(plan, outcomes)
    if is_scored(checked):
        details = details | {"expected_score": -cost}
    elif cost or any(plan.costs or ()):
        details = details | {"expected_cost": cost}
    return Audit(
        checked.problem,
        method,
        tuple(map(fraction, plan.fractional)),
        Distribution._of(outcomes),
        (sums_to_one(outcomes), *on_every_outcome(plan, outcomes), *judge.guarantees, *cost_kept, *more),
        {**plan.claims.not_applicable, **judge.not_applicable},
        public(details | reading_details(checked)),
        tuple(notes),
    )
