"""Round an instance once, and report the result."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from exact_round.errors import InputError, InvariantError
from exact_round.problems.base import Guarantee
from exact_round.problems.instance import PROBLEMS, Instance, choose, instance, naming, prepare
from exact_round.rational import dot, fraction, public
from exact_round.walk.drivers import by_coin, by_cost, drive
from exact_round.walk.move import Move


@dataclass(frozen=True)
class Step:
    """One move: up is x + alpha·direction, down is x − beta·direction. `dropped` rows went just before it."""

    direction: Mapping[int, Fraction]
    alpha: Fraction
    beta: Fraction
    branch: Literal["up", "down"]
    dropped: tuple[str, ...]


@dataclass(frozen=True)
class Result:
    """A rounded instance. Vectors follow the order of its edges."""

    problem: str
    method: str
    fractional: Sequence[Fraction] = field(repr=False)
    rounded: Sequence[int | Fraction]
    """Integers; for `polytope`, the vertex."""
    cost: Fraction
    fractional_cost: Fraction
    lp_value: Fraction | None
    """The LP's optimal cost, when cost was minimised."""
    bound: Fraction | None
    """T: at most the optimum makespan, or at least the optimum max-min value."""
    seed: int | None
    """None when the run was derandomised."""
    guarantees: Sequence[Guarantee] = field(repr=False)
    not_applicable: Mapping[str, str] = field(repr=False)
    """Guarantees that this run does not claim, each with the reason."""
    checks: Mapping[str, int] = field(repr=False)
    """How often each invariant was checked."""
    details: Mapping[str, Any] = field(repr=False)
    """The problem's own figures and tables."""
    notes: Sequence[str] = field(repr=False)
    steps: Sequence[Step] | None = field(repr=False)
    """Every move, if `record` was asked for."""


def solve(
    problem: Instance | Mapping[str, Any],
    *,
    seed: int | None = None,
    derandomize: bool = False,
    method: str | None = None,
    objective: str | None = None,
    record: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Result:
    """Solve the LP unless the instance gives `x`, round, and check every invariant and guarantee.

    Parameters
    ----------
    problem : an `Instance`, or a dict in the shape of an instance file.
    seed : sample with this seed. With neither `seed` nor `derandomize`, the problem's default applies.
    derandomize : always take the branch whose cost is not higher.
    method : one of the problem's methods.
    objective : for `schedule`, "cost" or "makespan".
    record : keep every step.
    progress : called with the number of moves made so far.

    Raises
    ------
    InputError, InfeasibleError; InvariantError if any check fails, so a result's guarantees all hold.

    References
    ----------
    Saha and Srinivasan, A New Approximation Technique for Resource-Allocation Problems.

    Examples
    --------
    >>> edges = [{"machine": m, "job": j, "time": 2} for m in "AB" for j in "xyz"]
    >>> result = solve({"problem": "schedule", "edges": edges})
    >>> result.bound, result.details["makespan"]
    (Fraction(3, 1), Fraction(4, 1))
    """
    checked = instance(problem)
    if seed is not None and derandomize:
        raise InputError("give a seed or derandomize, not both")
    if seed is None and not derandomize and not PROBLEMS[checked.problem].derandomizes:
        seed = secrets.randbits(48)
    options = choose(checked, method, objective, seed)
    plan = prepare(checked, options)

    steps: list[Step] = []
    moves = 0

    def observe(move: Move, up: bool) -> None:
        nonlocal moves
        moves += 1
        if record:
            direction = {index: fraction(rate) for index, rate in sorted(move.direction.items())}
            steps.append(
                Step(direction, fraction(move.alpha), fraction(move.beta), "up" if up else "down", move.dropped)
            )
        if progress and not moves % 100:
            progress(moves)

    process = plan.start()
    with naming(checked.source):
        point = drive(process, by_cost(plan.costs) if seed is None else by_coin(seed), observe)
    rounded = plan.finish(point)

    guarantees, not_applicable = plan.judge(rounded), dict(plan.not_applicable)
    if plan.judge_cost and seed is None:
        guarantees += plan.judge_cost(rounded)
    elif plan.judge_cost and any(plan.costs or ()):
        not_applicable["cost"] = "a sampled run bounds cost in expectation only; derandomise to bound it"
    for guarantee in guarantees:
        if not guarantee.holds:
            raise InvariantError(guarantee.source, f"not true that {guarantee.statement}: {guarantee.witness}")

    return Result(
        problem=checked.problem,
        method=options.method,
        fractional=tuple(map(fraction, plan.fractional)),
        rounded=tuple(value if isinstance(value, int) else fraction(value) for value in rounded),
        cost=fraction(dot(plan.costs, rounded) if plan.costs else 0),
        fractional_cost=fraction(dot(plan.costs, plan.fractional) if plan.costs else 0),
        lp_value=public(plan.lp_value),
        bound=public(plan.bound),
        seed=seed,
        guarantees=tuple(guarantees),
        not_applicable=not_applicable,
        checks=process.checks(),
        details=public(plan.describe(rounded)),
        notes=tuple(plan.notes),
        steps=tuple(steps) if record else None,
    )
