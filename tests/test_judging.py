"""The judge of distributions and the refusal of given points, each at the edge of what it allows."""

import math
from fractions import Fraction

import pytest
from support import FIXTURES, assignment, failing, plan_of
from test_audit import every_path
from test_max_min import goods

import exact_round as er
from exact_round.audit.correlation import Search
from exact_round.audit.distribution import tabulate
from exact_round.audit.judging import Judge
from exact_round.audit.tails import chernoff, tails
from exact_round.problems.base import span
from exact_round.problems.promises import Correlation, Events, Indicator, Marginals, Means
from exact_round.rational import Q
from exact_round.walk.cases import recording
from exact_round.walk.enumerator import Budget

HALF = Q(1, 2)


def judged(outcomes, *promises, tolerance=None):
    judge = Judge(tabulate((outcome, Q(1, len(outcomes))) for outcome in outcomes), Budget(999), tolerance)
    judge.test(promises)
    return judge


def test_the_chernoff_bounds_are_those_printed_in_theorem_1_2():
    mean = 3.5
    for threshold in (0, 1, 3, 4, 9):
        delta = abs(threshold / mean - 1)
        above = (math.e**delta / (1 + delta) ** (1 + delta)) ** mean
        printed = math.exp(-mean * delta**2 / 2) if threshold < mean else above
        assert float(chernoff(Q(7, 2), threshold)()) == pytest.approx(printed)


def test_each_tail_is_listed_with_its_side():
    rows = [
        (r["tail"], r["threshold"], r["probability"]) for r in tails("", {0b00: Q(1, 4), 0b101: HALF, 3: Q(1, 4)}, 2)
    ]
    assert rows == [("≤", 0, Q(1, 4)), ("≥", 2, Q(1, 4))]
    assert not list(tails("", {0: Q(1)}, 2))


@pytest.mark.parametrize(
    ("low", "high", "tolerance", "holds"),
    [
        (1, 1, 0, True),
        (2, None, 0, False),
        (None, 0, 0, False),
        (2, None, 2, True),
        (None, 0, 2, True),
        (2, 3, 1, False),
    ],
)
def test_a_mean_may_miss_by_the_tolerance_times_its_weights(low, high, tolerance, holds):
    promise = Means("means", "", "", [("", {0: 2}, span(low, high))])
    assert judged([[0], [1]], promise, tolerance=Q(tolerance, 4)).guarantees[0].holds is holds


@pytest.mark.parametrize(("tolerance", "holds"), [(Q(1, 4), True), (Q(1, 5), False)])
def test_a_marginal_or_a_joint_probability_may_miss_by_the_tolerance(tolerance, holds):
    pair = [Indicator(str(entry), [entry], 1, HALF) for entry in (0, 1)]
    for promise in Marginals("", [Q(3, 2), Q(7, 4)]), Correlation("", "", "", {"alone": pair[:1], "pair": pair}):
        judge = judged([[1, 1], [2, 2]], promise, tolerance=tolerance)
        assert (judge.guarantees[0].holds, judge.deviation) == (holds, Q(1, 4))


def test_an_event_may_have_just_its_least_probability():
    for least, holds in (HALF, True), (Q(501, 1000), False):
        promise = Events("event", "", "", [("", lambda point: point[0])], least)
        assert judged([[0], [1]], promise).guarantees[0].holds is holds


def test_each_group_is_searched_unless_it_is_distributed_as_an_earlier_one():
    z = [Indicator(str(entry), [entry], 0, HALF) for entry in range(5)]
    groups = {"apart": z[:2], "together": z[1:3], "four": z[:4], "three": z[:3]}
    judge = judged([[1, 0, 0, 1, 0], [0, 1, 1, 0, 0]], Correlation("", "", "", groups))
    assert judge.guarantees[0].witness["among"] == "together"
    assert {row["sum_of"] for row in judge.details["tails"]} == {*groups, "the first 2 of four"}


def test_the_search_gives_a_smallest_subset_and_if_thorough_the_largest_excess():
    masks = {0b1111: HALF, 0: HALF}
    quick, thorough = (Search(masks, 4, Budget(99), thorough=flag) for flag in (False, True))
    assert len(quick.failure.subset) == len(thorough.failure.subset) == 2
    assert thorough.largest == HALF - Q(1, 16)
    # Only the last two of four indicators agree.
    masks = {first | last: Q(1, 8) for first in range(4) for last in (0, 0b1100)}
    assert Search(masks, 4, Budget(99)).failure.subset == (2, 3)


def one_sink(x, color):
    rows, table = [(r, "d", "s", 1, x) for r in "ab"], {r: {"color": color} for r in "ab"}
    return assignment("overlay", rows, "reflector sink stream weight x", reflectors=table, demands=[])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (one_sink("2/3", "red"), "has total 4/3, which is 1/3 above 1$"),
        (assignment("outliers", [(m, "j", 1, 0, "2/3") for m in "ab"], profit=0), "degree 4/3, which is 1/3 above 1"),
        (assignment("outliers", [("m", "j", 1, 0, "2/3")], profit=1), "profit 2/3, which is 1/3 below 1"),
        (assignment("outliers", [("m", "j", 1, 3, "2/3")], profit=0, budget=1), "cost 2, which is 1 above 1"),
        (assignment("schedule", [("m", "j", 1, 3, 1)], budget=2), "cost 3, which is 1 above 2"),
        (assignment("matching", [("m", "j", 1, "2/3")], "machine job x max_x"), "is 1/3 above max_x, 2/3$"),
    ],
)
def test_an_infeasible_point_is_refused(data, message):
    with pytest.raises(er.InputError, match=message):
        er.solve(data)


def test_reflectors_with_no_colour_share_no_limit():
    assert er.exact_audit(one_sink("2/3", None)).distribution.marginals() == [Fraction(2, 3)] * 2


def test_fairness_is_held_to_the_probability_itself():
    plan = plan_of(assignment("fair-outliers", [("m", "j", 1, 0, "2/3")], jobs={"j": {"fairness": "2/3"}}))
    assert failing(judged([[0], [1]], *plan.promises()).guarantees) == {"marginals", "fairness"}


def test_max_min_promises_the_marginals_of_its_additive_stage():
    plan = plan_of(goods([(person, "g", 1) for person in "pq"]), "additive")
    assert failing(judged([[1, 0]], *plan.promises()).guarantees) == {"marginals"}


def test_a_variable_that_starts_at_a_bound_must_stay_there():
    plan = plan_of({"problem": "polytope", "x": [0, "1/2"], "constraints": [], "bounds": [0, 1]})
    assert failing(plan.judge([0, 1])) == set()
    assert failing(plan.judge([1, 1])) == {"face"}


def test_sched_cap_lets_two_jobs_above_one_both_leave_but_theorem_2_2_does_not():
    rows = [("a", job, 1, 0, "3/4") for job in "uv"] + [(f"own {job}", job, 1, 0, "1/4") for job in "uv"]
    for problem, both_leave in ("schedule", True), ("matching", False):
        outcomes = er.exact_audit(assignment(problem, rows)).distribution
        assert bool(outcomes.probability([0, 0, 1, 1])) is both_leave


CUBE = {"problem": "polytope", "x": ["1/3", "1/2", "1/4"], "bounds": [0, 1]}
CUT = [{"coefficients": [1, 1, 1], "sense": "<=", "rhs": "3/2"}]


@pytest.mark.parametrize(
    "data",
    [
        CUBE | {"constraints": CUT},
        assignment("matching", [("m", j, 0, 0, "1/3") for j in "uvwx"], jobs={j: {"requirement": 0} for j in "uvwx"})
        | {"machines": {"m": {"capacity": 2}}},
        assignment("matching", [(m, j, 1 + ord(j) % 3, 0, "2/5") for m in "abc" for j in "uv"]),
    ],
)
def test_states_are_joined_only_if_their_slacks_are_equal(data):
    assert er.exact_audit(data).distribution == er.Distribution(every_path(plan_of(data)))


def test_the_checks_of_all_stages_are_added_up():
    result = er.solve(er.load(FIXTURES / "max-min-small-items.json"), seed=1, record=True)
    matched = sum(step.stage == 1 for step in result.steps)
    assert result.checks["P1"] == result.checks["P2"] == matched > 0
    assert result.checks["progress"] == result.checks["I1"] + matched == len(result.steps)


@pytest.mark.parametrize(
    ("edges", "kind"),
    [
        ("au av bu bv", "a cycle"),
        ("au", "a path from side to side"),
        ("au av bv", "a path from side to side"),
        ("au bu", "a path between left nodes"),
        ("au av", "a path between right nodes"),
        ("au bu bv cv", "a path between left nodes"),
    ],
)
def test_each_kind_of_move_is_recorded_under_its_name(edges, kind):
    with recording() as reached:
        er.solve(assignment("bipartite", [(*edge, "1/2") for edge in edges.split()], "left right x"))
    assert reached == {kind}
