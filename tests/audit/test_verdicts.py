"""The judge of distributions and the refusal of given points, each at the edge of what it allows."""

import math
import random
from fractions import Fraction
from itertools import combinations, permutations, product

import pytest
from support import FIXTURES, assignment, failing, plan_of, sums
from support.builders import goods, pair
from support.reference import every_path

import exact_round as er
from exact_round.audit.correlation import SubsetSearch
from exact_round.audit.findings import on_outcomes, sums_to_one
from exact_round.audit.law import tabulate
from exact_round.audit.tails import chernoff, tails
from exact_round.audit.verdicts import Judge
from exact_round.model.guarantees import span
from exact_round.model.promises import Correlation, Events, Indicator, Marginals, Means
from exact_round.rational import Q
from exact_round.walk.cases import recording
from exact_round.walk.cycles import CycleWalk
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
    rows = [(r["tail"], r["threshold"], r["probability"]) for r in tails("", {0: Q(1, 4), 1: HALF, 2: Q(1, 4)}, 2)]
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
    both = [Indicator(str(entry), [entry], 1, HALF) for entry in (0, 1)]
    for promise in Marginals("", [Q(3, 2), Q(7, 4)]), Correlation("", "", "", {"alone": both[:1], "both": both}):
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
    quick, thorough = (SubsetSearch(Budget(99), thorough=flag) for flag in (False, True))
    assert len(quick.failure(masks, 4).subset) == len(thorough.failure(masks, 4).subset) == 2
    assert thorough.largest == HALF - Q(1, 16)
    # Only the last two of four indicators agree.
    masks = {first | last: Q(1, 8) for first in range(4) for last in (0, 0b1100)}
    assert SubsetSearch(Budget(99)).failure(masks, 4).subset == (2, 3)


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
    assert failing(judged([[0], [1]], *plan.claims.promises()).guarantees) == {"marginals", "fairness"}


def test_max_min_promises_the_marginals_of_its_additive_stage():
    plan = plan_of(goods([(person, "g", 1) for person in "pq"]), "additive")
    assert failing(judged([[1, 0]], *plan.claims.promises()).guarantees) == {"marginals"}


def test_a_variable_that_starts_at_a_bound_must_stay_there():
    plan = plan_of({"problem": "polytope", "x": [0, "1/2"], "constraints": [], "bounds": [0, 1]})
    assert failing(plan.claims.judge([0, 1])) == set()
    assert failing(plan.claims.judge([1, 1])) == {"face"}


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
        assignment(
            "matching",
            [("m", j, int(j == "x"), 0, "1/3") for j in "uvwx"],
            jobs={j: {"requirement": 0} for j in "uvwx"},
        )
        | {"machines": {"m": {"capacity": 2}}},
        assignment("matching", [(m, j, 1 + ord(j) % 3, 0, "2/5") for m in "abc" for j in "uv"]),
        assignment("schedule", [(m, j, 1 + (ord(j) * ord(m)) % 5, 0, "1/3") for m in "abc" for j in "uvw"]),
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


def test_p2_fails_exactly_when_a_degree_passes_its_floor_or_ceiling():
    x = [Fraction(1, 2)] * 4 + [Fraction(1, 4), Fraction(3, 4)]
    rows = [(*edge, value) for edge, value in zip(["au", "av", "bu", "bv", "cv", "cw"], x, strict=True)]
    data = assignment("bipartite", rows, "left right x")
    network, verdicts = plan_of(data).rounding.network(), set()
    for trail, up in product((t for size in range(1, 5) for t in permutations(range(6), size)), (True, False)):
        walk = CycleWalk(network)
        move = walk.offer_along(trail)
        step = Fraction(str(move.alpha if up else -move.beta))
        after = [value + step * move.direction.get(edge, 0) for edge, value in enumerate(x)]
        kept = all(
            math.floor(degree) <= sums(data, after, side)[node] <= math.ceil(degree)
            for side in ("left", "right")
            for node, degree in sums(data, x, side).items()
        )
        verdicts.add(kept)
        if kept:
            walk.take(up)
        else:
            with pytest.raises(er.InvariantError, match="P2 fails"):
                walk.take(up)
    assert verdicts == {True, False}


def test_the_failing_subset_is_a_smallest_one():
    rng, sizes = random.Random(60), set()
    for _ in range(60):
        masks = dict.fromkeys(rng.sample(range(32), 8), Q(1, 8))

        def chance(subset, b, masks=masks):
            return sum((p for mask, p in masks.items() if all(mask >> bit & 1 == b for bit in subset)), Q(0))

        subsets = (subset for size in range(2, 6) for subset in combinations(range(5), size))
        bad = [s for s in subsets for b in (0, 1) if chance(s, b) > math.prod(chance([i], b) for i in s)]
        failure = SubsetSearch(Budget(999)).failure(masks, 5)
        assert (failure and len(failure.subset)) == min(map(len, bad), default=None)
        sizes.add(failure and len(failure.subset))
    assert 2 in sizes


def test_a_failure_says_where_and_by_how_much():
    assert sums_to_one({(0,): Q(1), (1,): Q(0)}).witness == {"rounded": [1], "probability": 0}
    assert judged([[1]], Marginals("", [Q(1, 4)])).guarantees[0].witness["difference"] == Fraction(3, 4)
    edges = on_outcomes(plan_of(er.bipartite(["1/2"])).claims.judge, [(2,)], lambda outcome: Q(1))[0]
    assert edges.witness == {"edge": 0, "x": Fraction(1, 2), "rounded": 2, "outcome": [2], "probability": 1}
    four = Correlation("", "", "", {"": [Indicator("", [entry], 0, HALF) for entry in range(4)]})
    assert judged([[0] * 4, [1] * 4], four, tolerance=Q(0)).deviation == HALF - Q(1, 16)


def test_an_indicators_mean_leaves_out_the_floor():
    promises = plan_of(er.bipartite(["5/4", "5/2"])).claims.promises()[1:]
    means = {z.mean for promise in promises for group in promise.groups.values() for z in group}
    assert means == {Q(1, 4), HALF, Q(3, 4)}


def test_the_budget_allows_just_its_states():
    budget = Budget(2)
    budget.spend(1, 20)
    assert budget.states == 1
    with pytest.raises(er.LimitError):
        budget.spend(pasts=1)


def test_a_result_states_only_the_guarantees_of_its_method():
    data = assignment("fair-outliers", [("m", "j", 3, 0, "1/2")])
    for method, load, factor in ("matching", "within one job", 2), ("paper", "plus two jobs", 3):
        result = er.solve(data, method=method)
        assert load in result.guarantees[2].statement
        assert result.guarantees[3].statement == f"the makespan is at most {factor}T, where T is the given point's"
        assert (result.details["T_of_x"], list(result.not_applicable)) == (3, ["expected-cost"])
    for method, erratum in ("sharp", "E10"), ("paper", "E9"):
        assert er.solve(one_sink("1/2", "red"), method=method).guarantees[1].source.endswith(erratum)
    data = goods([("p", good, 1) for good in "uvw"])
    for method, floor, not_claimed in ("additive", 2, []), ("configuration", 0, ["Theorem 4.1"]):
        result = er.solve(data, method=method)
        assert (result.details["persons"][0]["guaranteed"]["low"], list(result.not_applicable)) == (floor, not_claimed)
        assert not plan_of(data, method).rounding.direct


def test_a_demand_that_is_met_exactly_is_met():
    rows = [("r", sink, "s", 1, "1/2" if sink == "short" else 1) for sink in ("exact", "short")]
    demands = [{"sink": "exact", "stream": "s", "weight": 1}, {"sink": "short", "stream": "s", "weight": "1/2"}]
    plan = plan_of(assignment("overlay", rows, "reflector sink stream weight x", demands=demands))
    assert plan.wording.describe([1, 0])["demands_that_fall_short"] == ["short/s"]
    for reliability, generous in ("0.99", True), ("0.9", False):
        result = er.solve(pair(reliability))
        assert result.details["demands_that_fall_short"] == []
        assert any("network's favour" in note for note in result.notes) is generous


def test_walks_with_other_values_or_another_search_tree_have_other_futures():
    walks = [plan_of(assignment("fair-outliers", [("m", "j", 1, 0, x)])).rounding.start() for x in ("1/3", "1/4")]
    for walk in walks:
        for row in range(len(walk.rows)):
            walk.drop(row, "")
    assert walks[0].state()[0] != walks[1].state()[0]
    first, second = (plan_of(er.bipartite(["1/2", "1/2"])).rounding.start()._trails for _ in range(2))
    first._plant(5)
    second._plant(5)
    second._grow(9)
    assert first.state() != second.state()


def test_the_witness_is_the_marginal_that_is_furthest_off():
    assert judged([[1, 1, 1]], Marginals("", [HALF, Q(1, 4), HALF])).guarantees[0].witness["edge"] == 1


@pytest.mark.parametrize(
    ("tolerance", "broken"), [(None, {"all", "tails"}), (Q(1, 10), {"all", "tails"}), (HALF, set())]
)
def test_a_tail_may_pass_its_bound_by_the_tolerance(tolerance, broken):
    eight = Correlation("all", "", "", {"": [Indicator("", [entry], 0, HALF) for entry in range(8)]})
    assert failing(judged([[0] * 8, [1] * 8], eight, tolerance=tolerance).guarantees) == broken
