"""Judge one output of another program."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from exact_round.audit.law import whole_or_rational
from exact_round.errors import InfeasibleError, InputError, LimitError
from exact_round.model.fields import Data, list_of, non_negative, number, within
from exact_round.model.graph import Graph
from exact_round.model.guarantees import Guarantee, Rounded
from exact_round.model.judging import mean_costs
from exact_round.model.prepared import Options, Prepared
from exact_round.options import called_with
from exact_round.options.rounding import CheckOptions
from exact_round.oracle.certainties import Certainties
from exact_round.oracle.confirmation import confirm, is_confirmation
from exact_round.oracle.iterations.invariants import FLOAT_POINTS, Invariants
from exact_round.oracle.iterations.resolution import require_fine
from exact_round.oracle.outcome_check import Check
from exact_round.oracle.own_point import (
    ALONE,
    OwnPoint,
    feasible_point,
    from_any_optimum,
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
from exact_round.oracle.subject.answers import Response, has_floats
from exact_round.oracle.subject.labels import has_own_labels
from exact_round.oracle.subject.question import Question
from exact_round.oracle.verdicts import with_edge_name
from exact_round.rational import ONE, ZERO, Q, fraction, public, rational, readable
from exact_round.run.instance import (
    Instance,
    choose,
    edge_label,
    edge_labels,
    instance,
    is_integral,
    prepare,
    reading_details,
    record_of,
)


@called_with(CheckOptions)
def check(asked: CheckOptions) -> Check:
    """Hold one outcome to the guarantees that hold with probability one.

    With no point at all, it is held to what the theorem promises from any optimal point. For an announced plan, the
    result holds only if the plan has the `digest`, and gives the outcome under the `seed`.

    Parameters
    ----------
    {parameters}

    Examples
    --------
    >>> from exact_round import bipartite
    >>> [g.witness for g in check(bipartite(["1/2", "1/2"]), [1, 1]).guarantees if not g.holds]
    [{'left': 'all', 'degree': 2, 'fractional_degree': Fraction(1, 1)}]
    """
    checked = instance(asked.problem)
    options = choose(checked, asked.method, asked.objective)
    if is_confirmation(checked, asked.seed, asked.digest):
        others = {"derandomized": asked.derandomized, "own-lp": asked.own_lp, "points": asked.points is not None}
        if name := next(filter(others.get, others), None):
            raise InputError(f"--{name} does not go with a plan, --seed or --digest")
        return confirm(checked, asked.rounded, asked.seed, asked.digest, asked.encoding)
    method = judged_method(checked, asked.method) or options.method
    options = replace(options, method=method, derandomized=asked.derandomized)
    if (asked.rounded is None) == (asked.points is None) or (asked.points is not None and asked.fractional is not None):
        raise InputError(
            "give either an outcome or the points of a run, whose first is x and whose last is the outcome"
        )
    stated = None if asked.tolerance is None else within("tolerance", non_negative, asked.tolerance)
    of_points = FLOAT_POINTS if stated is None else stated
    if asked.points is None:
        usual = FLOAT_ERROR if has_floats(asked.rounded) else ZERO
        tolerances = _Tolerances(stated, of_points, usual if stated is None else stated)
        return _of_outcome(checked, options, asked, tolerances)
    require_one_walk(checked, options, "--points")
    run = read_run(asked.points, checked, of_points, asked.encoding)
    asked = replace(asked, rounded=run.outcome, fractional=run.fractional, snap=asked.snap or of_points or None)
    return _of_outcome(checked, options, asked, _Tolerances(stated, of_points, of_points), run)


class _Tolerances(NamedTuple):
    stated: Q | None
    of_points: Q
    of_outcome: Q


def _of_outcome(
    checked: Instance, options: Options, asked: CheckOptions, tolerances: _Tolerances, run: Response | None = None
) -> Check:
    # A pandas index that does not hold the instance's names says nothing of the edges' order.
    named = checked.to_dict() if has_own_labels(asked.rounded) else {}
    slack = fraction(tolerances.stated if tolerances.stated and is_integral(checked.problem) else ZERO)
    values = Question(named, record_of(checked).size, slack, numbered=False).read(asked.rounded)
    outcome = whole_or_rational(map(rational, values))
    is_alone = asked.fractional is None and (asked.own_lp or (not has_point(checked) and has_optimum(checked)))
    if is_alone:
        bare = without_point(checked, options)
        point = OwnPoint([], from_any_optimum(bare, prepare(bare, options), tolerances.of_points))
    else:
        point = _point(checked, options, asked, tolerances.of_points)
    if (prepared := point.prepared) is None:
        return Check(checked.problem, options.method, point.guarantees, {}, None, {})
    if not is_integral(checked.problem) and not all(each.holds for each in prepared.claims.judge(outcome)):
        require_fine(prepared, tolerances.of_outcome, checked.source)
    guarantees = [*point.guarantees, *prepared.claims.judge_within(outcome, tolerances.of_outcome)]
    if point.guarantees and not asked.own_lp:
        guarantees = [_beside_least_time(each, checked, options, prepared) for each in guarantees]
    if not asked.derandomized:
        guarantees += _means_refuted(checked, prepared, outcome)
    not_applicable = dict(prepared.claims.not_applicable)
    has_costs = any(prepared.costs or ())
    if prepared.judge_cost and asked.derandomized:
        guarantees += prepared.judge_cost(outcome)
    elif prepared.judge_cost and has_costs:
        not_applicable["cost"] = "one sample may cost more than the mean; say --derandomized to hold it to the cost"
    cost = fraction(prepared.cost(outcome)) if has_costs else None
    details = prepared.wording.describe(outcome) | reading_details(point.checked or checked)
    notes = [ALONE] if is_alone else []
    if is_alone:
        details = _without_our_point(details)
        guarantees = [with_edge_name(each, partial(edge_label, checked)) for each in guarantees]
    if run and run.trail:
        invariants = Invariants(prepared, edge_labels(checked), Selection(), tolerances.of_points)
        if invariants.why_not:
            raise InputError(f"--points cannot be judged: {invariants.why_not}")
        watched = invariants.of_runs([run])
        remarks = list(watched.remarks.values())
        if not all(each.holds for each in guarantees):
            remarks += watched.unexplained()
        guarantees = [*watched.guarantees, *guarantees]
        notes = [f"In this run, {text}" for text in remarks]
        details |= {"iterations": len(run.trail.points) - 1, "tolerance": tolerances.of_points}
    return Check(checked.problem, options.method, guarantees, not_applicable, cost, public(details), notes)


def _point(checked: Instance, options: Options, asked: CheckOptions, tolerance: Q) -> OwnPoint:
    """The point that the outcome is held to. A run's first point must be the instance's x, if it has one."""
    is_start = asked.points is not None
    tolerance = max(tolerance, rational(asked.snap or 0))
    if asked.own_lp:
        checked = without_point(checked, options)
    is_ours = has_point(checked) and not asked.own_lp and (judging_of(checked).needs_point or not is_start)
    if is_ours and not is_start:
        return OwnPoint([], prepare(checked, replace(options, derandomized=False)))
    if asked.fractional is None:
        cause = "an overlay's guarantees compare it with the x of its random first stage"
        raise InputError(f"the field 'fractional' is missing; {cause}, so the instance or the result must give that")
    x = within("fractional", list_of(number), asked.fractional)
    if len(x) != record_of(checked).size:
        raise InputError(f"has {len(x)} entries, not {record_of(checked).size}", ["fractional"])
    if asked.own_lp:
        return optimal_point(checked, options, x, tolerance, prepare(checked, options))
    if not is_ours:
        return feasible_point(checked, replace(options, derandomized=False), x, asked.snap, None)
    prepared = prepare(checked, options)
    for label, ours, theirs in zip(edge_labels(checked), prepared.fractional, x, strict=True):
        if abs(ours - theirs) > tolerance * max(abs(ours), ONE):
            cause = (
                f"the first point must be the instance's x, but has {label} at {readable(theirs)}, not {readable(ours)}"
            )
            if abs(ours - theirs) < max(abs(ours), ONE) / 100:
                cause += "; if it was printed with few digits, give a larger --tolerance"
            raise InputError(cause)
    return OwnPoint([], prepared)


def _means_refuted(checked: Instance, prepared: Prepared, outcome: Rounded) -> list[Guarantee]:
    """Unless the problem asks for a lottery, the outcome may be no draw. It then answers only for the budget."""
    judging = judging_of(checked)
    budgets = [each for each in prepared.claims.cost_limits if each.name == "budget"]
    if not judging.is_lottery and not budgets:
        return []
    promises = prepared.claims.promises() if judging.is_lottery else mean_costs(prepared, budgets)
    return Certainties(promises, judging.edge_counts(record_of(checked)), ZERO).broken_by(outcome)


def _without_our_point(details: Data) -> Data:
    hidden = "fractional_load", "guaranteed", "fractional_sum"
    return details | {
        key: [{title: cell for title, cell in row.items() if title not in hidden} for row in details[key]]
        for key in details.keys() & {"machines", "groups"}
    }


def _beside_least_time(guarantee: Guarantee, checked: Instance, options: Options, prepared: Prepared) -> Guarantee:
    """A bound in terms of the given point's T may be far from the optimum, so say both."""
    if guarantee.name != "makespan" or prepared.optimum.bound is not None:
        return guarantee
    theirs = readable(Graph.read(record_of(checked)).horizon(prepared.fractional))
    least = ""
    with suppress(InfeasibleError, LimitError):
        least = f"; the least T is {readable(prepare(checked, options).optimum.bound or 0)}"
    return replace(guarantee, statement=f"{guarantee.statement}, {theirs}{least}")
