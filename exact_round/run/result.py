"""Round an instance once, and report the result."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import count
from typing import Any, Literal, ParamSpec, Protocol, cast, overload

from exact_round import lp
from exact_round.collector import collector_paused
from exact_round.errors import InfeasibleError, InputError
from exact_round.improve.search import Improved, check_request, improvement
from exact_round.model.guarantees import Guarantee, require_all
from exact_round.model.prepared import Options, Prepared
from exact_round.options import called_with
from exact_round.options.rounding import SolveOptions
from exact_round.problems import PROBLEMS
from exact_round.problems.polytope.drop_rules import DROP
from exact_round.public_draw.document import CHANGED
from exact_round.public_draw.document import FORMAT as PLAN_FORMAT
from exact_round.rational import Vector, fraction, public, public_outcome, rational
from exact_round.reported import Reported
from exact_round.run.announcing import Announcement, announce_plan
from exact_round.run.certificate import certificate
from exact_round.run.instance import (
    Instance,
    announced_of,
    choose,
    instance,
    naming,
    origin_of,
    prepare,
    reading_details,
    record_of,
)
from exact_round.run.seeds import fresh_seed, whole_seed
from exact_round.vectors import Indexed, converted, is_zero
from exact_round.walk.drivers import by_coin, by_cost, drive
from exact_round.walk.explanation import Explanation, Revision, Stop
from exact_round.walk.move import Move, Route

P = ParamSpec("P")


@dataclass(frozen=True)
class Step:
    """One move: up is x + alpha·direction, down is x − beta·direction. `dropped` rows went just before it."""

    direction: Mapping[int, Fraction]
    alpha: Fraction
    beta: Fraction
    branch: Literal["up", "down"]
    dropped: tuple[str, ...]
    rules: tuple[str, ...]
    """The rule that dropped each of those rows."""
    stage: int
    before: Mapping[int, Fraction]
    """The value of each edge of the direction, before the move."""
    alpha_stops: tuple[Stop, ...]
    """What reaches a bound at the upper end, and so allows no longer step."""
    beta_stops: tuple[Stop, ...]
    """The same at the lower end."""
    revisions: tuple[Revision, ...]
    """Each row that a rule dropped or rewrote just before the move, and why."""


@dataclass(frozen=True)
class Run:
    """What lies behind a result, for its certificate, its trace and its report."""

    checked: Instance
    options: Options
    prepared: Prepared
    moves: Route | None
    end: Vector
    rounded: Vector
    searched: bool
    """Whether an improved answer was sought."""

    @cached_property
    def explanations(self) -> Sequence[Explanation]:
        """One for each recorded move, and one for the end. Only a reader pays for them, by walking the way again."""
        process, found = self.prepared.rounding.start(), []
        for move, up in [*(self.moves or ()), (None, False)]:
            if process.offer() != move:
                raise InputError("the drop rule must depend on the state alone, but it did not repeat its choices")
            found.append(process.explain())
            if move:
                process.take(up)
        return found


@dataclass(frozen=True)
class Result(Reported):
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
    _run: Run = field(repr=False, compare=False)
    improved: Improved | None = field(default=None, repr=False)
    """An answer beside `rounded` that keeps the instance's own constraints, if one was sought and found."""
    digest: str | None = field(default=None, repr=False)
    """The digest of the announced plan that this was drawn from, if any."""

    @cached_property
    def steps(self) -> Sequence[Step] | None:
        """Every move, if `record` was asked for."""
        return None if self._run.moves is None else tuple(_steps(self._run.moves, self._run.explanations))

    def to_frame(self) -> Any:
        """A pandas frame with each edge's ends, under the instance's own labels, and its `fractional` and `rounded`."""
        try:
            import pandas
        except ImportError:
            raise InputError("a data frame needs pandas: pip install pandas") from None
        origin, edges, columns = origin_of(self._run.checked), record_of(self._run.checked).edges, {}
        for end in PROBLEMS[self.problem].ends:
            labels = origin.labels.get(end, {})
            columns[origin.headers.get(end, end)] = [labels.get(name, name) for name in edges.names(end)]
        return pandas.DataFrame({**columns, "fractional": list(self.fractional), "rounded": list(self.rounded)})

    def certificate(self) -> dict[str, Any]:
        """The run as plain data for `json.dump` or `proofs_check.verify`. It needs `record`."""
        run = self._run
        if run.moves is None:
            raise InputError("a certificate needs the steps: call solve with record=True")
        if record_of(run.checked)[DROP]:
            raise InputError("a run with the caller's own drop rule has no certificate: no checker knows the rule")
        result: dict[str, object] = {
            "status": "solved",
            "seed": self.seed,
            "fractional": list(run.prepared.fractional),
            "rounded": [value if isinstance(value, int) else rational(value) for value in self.rounded],
            "cost": rational(self.cost),
            "lp_value": run.prepared.optimum.lp_value,
            "bound": run.prepared.optimum.bound,
            "guarantees": [{"name": guarantee.name, "holds": guarantee.holds} for guarantee in self.guarantees],
        }
        if self.improved:
            result["improved"] = {"rounded": list(self.improved.rounded), "value": rational(self.improved.value)}
        if not run.prepared.rounding.direct:
            result["end"] = [rational(value) for value in run.end]
        proof = run.prepared.optimum.proof() if run.prepared.optimum.proof else None
        moves = run.prepared.rounding.certified(run.moves)
        if not (plan := announced_of(run.checked)):
            return certificate(record_of(run.checked).written(), run.options, proof, moves, result)
        stated = {"format": PLAN_FORMAT, "digest": plan.digest, **plan.head}
        return certificate(plan.instance(), run.options, proof, moves, result) | {"plan": stated}


def _steps(moves: Route, explanations: Sequence[Explanation]) -> Iterator[Step]:
    for (move, up), why in zip(moves, explanations[:-1], strict=True):
        yield Step(
            direction={index: fraction(rate) for index, rate in sorted(move.direction.items())},
            alpha=fraction(move.alpha),
            beta=fraction(move.beta),
            branch="up" if up else "down",
            dropped=tuple(row for row, _ in move.dropped),
            rules=tuple(rule for _, rule in move.dropped),
            stage=move.stage,
            before=why.before,
            alpha_stops=why.alpha_stops,
            beta_stops=why.beta_stops,
            revisions=tuple(action.revision for action in why.actions),
        )


def run_of(result: Result) -> Run:
    return result._run


def _refutation(checked: Instance, options: Options, proof: dict[str, Any], answer: object) -> dict[str, Any]:
    if not proof and isinstance(answer, lp.Infeasible):
        proof = answer.proof()
    result = {"status": "infeasible", "seed": options.seed}
    return certificate(record_of(checked).written(), options, proof, (), result)


def _outcome(rounded: Vector) -> tuple[int | Fraction, ...]:
    if set(map(type, rounded)) == {int}:
        return tuple(cast(Sequence[int], rounded))
    return public_outcome(rounded)


class _Solve(Protocol[P]):
    """For type checkers: what `solve` returns depends on `announce`."""

    @overload
    def __call__(  # type: ignore[overload-overlap]
        self, problem: Any, *, announce: str | os.PathLike[str], **options: str | None
    ) -> Announcement: ...
    @overload
    def __call__(self, *args: P.args, **keywords: P.kwargs) -> Result: ...


def _overloaded(function: Callable[P, Result | Announcement]) -> _Solve[P]:
    return cast(_Solve[P], function)


@_overloaded
@collector_paused()
@called_with(SolveOptions)
def solve(asked: SolveOptions) -> Result | Announcement:
    """Solve the LP unless the instance gives `x`, round, and check every invariant and guarantee.

    An announced plan, read by `load`, is drawn with `seed`.

    Parameters
    ----------
    {parameters}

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
    checked = instance(asked.problem)
    check_request(checked.problem, asked.improve, asked.improve_seconds)
    seed, announced = whole_seed(asked.seed), announced_of(checked)
    if seed is not None and asked.derandomize:
        raise InputError("give a seed or derandomize, not both")
    replaces_draw = asked.derandomize or asked.improve or asked.improve_seconds is not None
    if asked.announce is not None:
        if seed is not None or replaces_draw or asked.record:
            raise InputError("a plan is announced before its seed exists, and nothing is drawn, recorded or improved")
        return announce_plan(checked, asked.method, asked.objective, os.fspath(asked.announce))
    if announced and replaces_draw:
        raise InputError(f"{CHANGED}, nor one that would replace the draw", source=checked.source)
    if announced and seed is None:
        raise InputError("a plan is drawn with the public seed: give --seed N", source=checked.source)
    if seed is None and not asked.derandomize and not PROBLEMS[checked.problem].derandomizes:
        seed = fresh_seed()
    options = choose(checked, asked.method, asked.objective, seed)
    return _rounded(checked, replace(options, derandomized=seed is None, dependent=True), asked)


def _rounded(checked: Instance, options: Options, asked: SolveOptions) -> Result:
    seed, announced = options.seed, announced_of(checked)
    try:
        prepared = prepare(checked, options)
    except InfeasibleError as error:
        error.certify_with(partial(_refutation, checked, options))
        raise

    moves: list[tuple[Move, bool]] = []
    made = count(1)

    def observe(move: Move, up: bool) -> None:
        if asked.record:
            moves.append((move, up))
        done = next(made)
        if asked.progress and done % 100 == 0:
            asked.progress(done)

    process = prepared.rounding.start()
    with naming(checked.source):
        point = drive(process, by_cost(prepared.costs) if seed is None else by_coin(seed), observe)
    rounded = Indexed(prepared.rounding.finish(point))

    guarantees, not_applicable = prepared.claims.judge(rounded), dict(prepared.claims.not_applicable)
    if prepared.judge_cost and seed is None:
        guarantees += prepared.judge_cost(rounded)
    elif prepared.judge_cost and not is_zero(prepared.costs or ()):
        not_applicable["cost"] = "a sampled run bounds cost in expectation only; derandomise to bound it"
    require_all(guarantees)
    improved, remarks = improvement(
        record_of(checked), options, prepared, rounded, asked.improve, asked.improve_seconds
    )
    return Result(
        improved=improved,
        digest=announced.digest if announced else None,
        problem=checked.problem,
        method=options.method,
        fractional=tuple(converted(prepared.fractional, fraction)),
        rounded=_outcome(rounded),
        cost=fraction(prepared.cost(rounded)),
        fractional_cost=fraction(prepared.cost(prepared.fractional)),
        lp_value=public(prepared.optimum.lp_value),
        bound=public(prepared.optimum.bound),
        seed=seed,
        guarantees=tuple(guarantees),
        not_applicable=not_applicable,
        checks=process.checks(),
        details=public(prepared.wording.describe(rounded) | prepared.wording.explain(point) | reading_details(checked)),
        notes=(*prepared.wording.notes, *remarks),
        _run=Run(checked, options, prepared, moves if asked.record else None, point, rounded, searched=bool(remarks)),
    )
