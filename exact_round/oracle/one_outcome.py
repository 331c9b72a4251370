"""Judge one output of another program."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_round.audit.law import whole_or_rational
from exact_round.errors import InfeasibleError, InputError, LimitError
from exact_round.model.fields import Data, list_of, non_negative, number, within
from exact_round.model.graph import Graph
from exact_round.model.guarantees import Guarantee, witness_of
from exact_round.model.prepared import Options, Prepared
from exact_round.oracle.any_optimum import ALONE, from_any_optimum
from exact_round.oracle.confirmation import confirm
from exact_round.oracle.iterations.invariants import FLOAT_POINTS, Invariants
from exact_round.oracle.iterations.resolution import require_fine
from exact_round.oracle.outcome_check import Check
from exact_round.oracle.own_point import (
    OwnPoint,
    feasible_point,
    has_optimum,
    has_point,
    judged_method,
    judging_of,
    optimal_point,
    require_one_walk,
    without_point,
)
from exact_round.oracle.own_promises import FLOAT_ERROR
from exact_round.oracle.recorded.points import read_run
from exact_round.oracle.selection import Selection
from exact_round.oracle.subject.answers import has_floats
from exact_round.oracle.subject.labels import has_own_labels
from exact_round.oracle.subject.question import Question
from exact_round.rational import ONE, ZERO, Q, fraction, public, rational, readable
from exact_round.run.instance import (
    Instance,
    announced_of,
    choose,
    edge_labels,
    instance,
    is_integral,
    prepare,
    reading_details,
    record_of,
)


def check(
    problem: Instance | Mapping[str, Any],
    rounded: Any = None,
    fractional: Sequence[Any] | None = None,
    *,
    method: str | None = None,
    objective: str | None = None,
    derandomized: bool = False,
    snap: Any = None,
    seed: Any = None,
    digest: str | None = None,
    points: Any = None,
    own_lp: bool = False,
    tolerance: Any = None,
    encoding: str | None = None,
) -> Check:
    """Hold one outcome to the guarantees that hold with probability one.

    `fractional` is the point that was rounded, where the instance has no `x`. It must be feasible, once `snap` has
    moved it, and with `own_lp` optimal too. With no point at all, the outcome is held to what the theorem promises
    from any optimal point.
    With `derandomized` the cost guarantees apply too.

    In place of both, `points` has a run's point after each iteration, from x to the outcome: as rows, or in a file of
    this `encoding`. The run is then held to the walk's invariants as well. Each row may be off by `tolerance` (1e-7)
    times the sum of its coefficients. A polytope's vertex that is given as floats has a tolerance of 1e-9.

    If `problem` is an announced plan, give `seed` and `digest`. The result then holds only if the plan has that digest
    and gives `rounded` under that seed; `rounded` may be the name of the published CSV file.

    >>> from exact_round import bipartite
    >>> [g.witness for g in check(bipartite(["1/2", "1/2"]), [1, 1]).guarantees if not g.holds]
    [{'left': 'all', 'degree': 2, 'fractional_degree': Fraction(1, 1)}]
    """
    checked = instance(problem)
    if announced_of(checked) or seed is not None or digest is not None:
        choose(checked, method, objective)
        if points is not None or own_lp:
            raise InputError("points and own_lp do not go with a plan, a seed or a digest")
        return confirm(checked, rounded, seed, digest)
    options = replace(choose(checked, judged_method(checked, method), objective), derandomized=derandomized)
    slack = None if tolerance is None else within("tolerance", non_negative, tolerance)
    if (rounded is None) == (points is None) or (points is not None and fractional is not None):
        raise InputError(
            "give either an outcome or the points of a run, whose first is x and whose last is the outcome"
        )
    allowed, run = FLOAT_POINTS if slack is None else slack, None
    if points is not None:
        require_one_walk(checked, options, "--points")
        run = read_run(points, checked, allowed, encoding)
        rounded, fractional = run.outcome, run.fractional
    # Numbers that are no names come from the caller's own frame, and say nothing of the edges' order.
    named = checked.to_dict() if has_own_labels(rounded) else {}
    whole = fraction(slack) if slack and is_integral(checked.problem) else Fraction(0)
    values = Question(named, record_of(checked).size, whole, numbered=False).read(rounded)
    outcome = whole_or_rational(map(rational, values))
    if is_alone := fractional is None and (own_lp or (not has_point(checked) and has_optimum(checked))):
        bare = without_point(checked, options)
        point = OwnPoint([], from_any_optimum(record_of(bare), prepare(bare, options), allowed))
    else:
        snap = snap or (allowed or None if run else None)
        point = _point(checked, options, fractional, own_lp, snap, allowed, bool(run))
    if (prepared := point.prepared) is None:
        return Check(checked.problem, options.method, point.guarantees, {}, None, {})

    near = allowed if run else (FLOAT_ERROR if has_floats(rounded) else ZERO) if slack is None else slack
    if not is_integral(checked.problem) and not all(each.holds for each in prepared.claims.judge(outcome)):
        require_fine(prepared, near, checked.source)
    guarantees = [*point.guarantees, *prepared.claims.judge_within(outcome, near)]
    if point.guarantees and not own_lp:
        guarantees = [_beside_least_time(each, checked, options, prepared) for each in guarantees]
    not_applicable = dict(prepared.claims.not_applicable)
    if prepared.judge_cost and derandomized:
        guarantees += prepared.judge_cost(outcome)
    elif prepared.judge_cost and any(prepared.costs or ()):
        not_applicable["cost"] = "one sample may cost more than the mean; say --derandomized to hold it to the cost"
    cost = fraction(prepared.cost(outcome)) if any(prepared.costs or ()) else None
    details, notes = prepared.wording.describe(outcome) | reading_details(point.checked or checked), list[str]()
    if is_alone:
        details, notes = _without_our_point(details), [ALONE]
    if run and run.trail:
        invariants = Invariants(prepared, edge_labels(checked), Selection(), allowed)
        if invariants.why_not:
            raise InputError(f"--points cannot be judged: {invariants.why_not}")
        watched = invariants.of_runs([run])
        remarks = list(watched.remarks.values())
        if not all(each.holds for each in guarantees):
            remarks += watched.unexplained()
        guarantees, notes = [*watched.guarantees, *guarantees], [f"In this run, {text}" for text in remarks]
        details |= {"iterations": len(run.trail.points) - 1, "tolerance": allowed}
    guarantees = [_named(each, checked) for each in guarantees] if is_alone else guarantees
    return Check(checked.problem, options.method, guarantees, not_applicable, cost, public(details), notes)


def _point(
    checked: Instance, options: Options, given: Any, own_lp: bool, snap: Any, tolerance: Q, is_start: bool
) -> OwnPoint:
    """The point that the outcome is held to. `is_start` says that the `given` point is the first of a run's."""
    if own_lp:
        checked = without_point(checked, options)
    is_ours = has_point(checked) and not own_lp and (judging_of(checked).needs_point or not is_start)
    if is_ours and not is_start:
        return OwnPoint([], prepare(checked, replace(options, derandomized=False)))
    if given is None:
        cause = "an overlay's guarantees compare it with the x of its random first stage"
        raise InputError(f"the field 'fractional' is missing; {cause}, so the instance or the result must give that")
    x = within("fractional", list_of(number), given)
    if len(x) != record_of(checked).size:
        raise InputError(f"has {len(x)} entries, not {record_of(checked).size}", ["fractional"])
    if own_lp:
        return optimal_point(checked, options, x, max(tolerance, rational(snap or 0)), prepare(checked, options))
    if not is_ours:
        return feasible_point(checked, replace(options, derandomized=False), x, snap, None)
    prepared = prepare(checked, options)
    for label, ours, theirs in zip(edge_labels(checked), prepared.fractional, x, strict=True):
        if abs(ours - theirs) > max(tolerance, rational(snap or 0)) * max(abs(ours), ONE):
            cause = (
                f"the first point must be the instance's x, but has {label} at {readable(theirs)}, not {readable(ours)}"
            )
            if abs(ours - theirs) < max(abs(ours), ONE) / 100:
                cause += "; if it was printed with few digits, give a larger --tolerance"
            raise InputError(cause)
    return OwnPoint([], prepared)


def _without_our_point(details: Data) -> Data:
    hidden = "fractional_load", "guaranteed", "fractional_sum"
    return details | {
        key: [{title: cell for title, cell in row.items() if title not in hidden} for row in details[key]]
        for key in details.keys() & {"machines", "groups"}
    }


def _named(guarantee: Guarantee, checked: Instance) -> Guarantee:
    witness = witness_of(guarantee)
    if "edge" not in witness:
        return guarantee
    return replace(guarantee, witness={**witness, "name": edge_labels(checked)[witness["edge"]]})


def _beside_least_time(guarantee: Guarantee, checked: Instance, options: Options, prepared: Prepared) -> Guarantee:
    """A bound in terms of the given point's T may be far from the optimum, so say both."""
    if guarantee.name != "makespan" or prepared.optimum.bound is not None:
        return guarantee
    theirs = readable(Graph.read(record_of(checked)).horizon(prepared.fractional))
    least = ""
    with suppress(InfeasibleError, LimitError):
        least = f"; the least T is {readable(prepare(checked, options).optimum.bound or 0)}"
    return replace(guarantee, statement=f"{guarantee.statement}, {theirs}{least}")
