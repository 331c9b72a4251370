import subprocess
import sys
from collections import Counter
from contextlib import nullcontext
from fractions import Fraction

import pytest
from support import ROOT, assignment, failing, plan_of, run, save
from support.broken_walks import BREAKS, INSTANCE, caught, lengths

import exact_round as er
from exact_round.model.prepared import integers
from exact_round.paper import scheduling
from exact_round.rational import Q
from exact_round.walk import randmove
from exact_round.walk.drivers import by_cost, drive
from exact_round.walk.move import Move, check_unbiased


def test_the_unbroken_walk_passes_and_counts_its_checks():
    result = er.solve(INSTANCE, seed=1, record=True)
    for name in ("I1", "Lemma 2.4", "unbiased", "progress"):
        assert result.checks[name] == len(result.steps) > 0
    dropped, counts = set(), Counter()
    for step in result.steps:
        dropped.update(step.dropped)
        counts["I4"] += bool(dropped)
        for name, kind, end in ("load", "load", "machine"), ("I3", "capacity", "machine"), ("I2", "assign", "job"):
            counts[name] += any(f"{kind}:{INSTANCE['edges'][edge][end]}" not in dropped for edge in step.direction)
    assert counts.items() <= result.checks.items()
    assert 0 < counts["load"] < len(result.steps) > counts["I4"] > 0


def test_a_row_that_was_never_live_in_a_move_is_not_counted(tmp_path):
    data = assignment("schedule", [(machine, "j", 1, 0, "1/2") for machine in "ab"])
    counts = {"I1": 1, "I2": 1, "I3": 0, "I4": 1, "Lemma 2.4": 1, "load": 0, "unbiased": 1, "progress": 1}
    assert er.solve(data).checks == counts
    assert "load ×" not in run("solve", save(tmp_path, data)).stdout


def walk_with_a_dropped_row():
    walk = plan_of(INSTANCE).rounding.start()
    walk.drop(0, "")
    return walk


@pytest.mark.parametrize("rows_per_move", [500, 1], ids=["every move", "every few"])
@pytest.mark.parametrize(
    ("tamper", "cause"),
    [
        (lambda walk: walk._live.update({0: walk._live.pop(2)}), "load:m0: a dropped row was reinstated"),
        (lambda walk: walk._bounded.add(0) or walk._tight.add(0), "load:m0: a dropped row was reinstated"),
        (lambda walk: walk._dropped.clear(), "load:m0: a row is neither live nor dropped"),
    ],
)
def test_i4_compares_the_rows_and_not_their_number(monkeypatch, rows_per_move, tamper, cause):
    monkeypatch.setattr(randmove, "ROWS_PER_MOVE", rows_per_move)
    walk = walk_with_a_dropped_row()
    tamper(walk)
    with pytest.raises(er.InvariantError, match=f"I4 fails in iteration {'1 ' * (rows_per_move > 1)}.*{cause}"):
        drive(walk, lambda move: True)


@pytest.mark.parametrize(("invariant", "patches"), BREAKS, ids=[name for name, _ in BREAKS])
def test_a_broken_walk_is_caught(invariant, patches):
    error = caught(patches)
    assert error.invariant == invariant
    assert error.iteration >= 1
    assert bool(error.row) == (invariant in ("I2", "I3", "I4", "load"))


def test_also_under_python_dash_o():
    command = [sys.executable, "-O", "-m", "support.broken_walks"]
    lines = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True, check=True).stdout.splitlines()
    assert lines == ["False", *(name for name, _ in BREAKS)]


def test_plain_d2_breaks_lemma_2_7_and_the_command_exits_1(monkeypatch, tmp_path):
    monkeypatch.setattr(scheduling, "modified_d2", scheduling.d2)
    path = save(
        tmp_path,
        assignment("matching", [("m", j, 1, 1, "3/4") for j in "ab"], jobs={j: {"requirement": 0} for j in "ab"}),
    )
    outcome = run("solve", path, "--derandomize")
    assert outcome.exit_code == 1
    assert "Lemma 2.7(ii) fails" in outcome.stderr


def test_a_fractional_end_is_caught():
    with pytest.raises(er.InvariantError, match="integrality"):
        integers([Q(1), Q(1, 2)])


ROWS = [(machine, job, 1, cost, "1/2") for machine, cost in (("A", 1), ("B", 3)) for job in "uvwxyz"]
FAIR, ALL_ON_A, ALL_ON_B = [1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1], [1] * 6 + [0] * 6, [0] * 6 + [1] * 6


@pytest.mark.parametrize(
    ("problem", "fields", "rounded", "broken"),
    [
        ("schedule", {}, FAIR, set()),
        ("schedule", {}, [1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1], {"load"}),
        ("schedule", {}, [0, *FAIR[1:]], {"assigned"}),
        ("schedule", {}, [7] + [0] * 11, {"edges", "assigned", "load", "makespan"}),
        (
            "schedule",
            {"machines": {"A": {"capacity": 3, "limit": 3}}},
            ALL_ON_A,
            {"capacity", "load", "limit"},
        ),
        ("schedule", {"budget": 12}, ALL_ON_B, {"load", "cost", "budget"}),
        ("matching", {}, FAIR, set()),
        ("matching", {}, [0, *FAIR[1:]], {"requirement", "job-degree", "load"}),
        (
            "matching",
            {"machines": {"A": {"capacity": 3}}},
            [1] * 4 + FAIR[4:],
            {"job-degree", "capacity", "load", "cost"},
        ),
    ],
)
def test_each_guarantee_can_fail(problem, fields, rounded, broken):
    plan = plan_of(assignment(problem, ROWS, **fields))
    assert failing(plan.claims.judge(rounded) + plan.judge_cost(rounded)) == broken


@pytest.mark.parametrize(
    ("up", "down", "odds", "broken"),
    [(1, 2, (2, 3), None), (2, 3, (6, 10), None), (0, 1, (1, 1), "progress"), (1, 0, (0, 1), "progress")]
    + [(2, 3, odds, "unbiased") for odds in ((3, -1), (1, 2), (2, 5))],
)
def test_a_move_needs_two_positive_lengths_and_their_odds(up, down, odds, broken):
    with pytest.raises(er.InvariantError, match=f"{broken} fails") if broken else nullcontext():
        assert check_unbiased(Move({0: 1}, up, down, 1, odds), 1) is None


def test_derandomising_follows_the_costs_slope_and_goes_up_on_a_tie():
    choose = by_cost([Q(1), Q(1)])
    assert [choose(Move({0: Q(2), 1: Q(-fall)}, 1, 1, 1, (1, 2))) for fall in (1, 2, 3)] == [False, True, True]


def under(rhs, x=("1/4",), bounds=(0, 1)):
    row = {"coefficients": [1] * len(x), "sense": "<=", "rhs": rhs}
    return {"problem": "polytope", "x": x, "constraints": [row], "bounds": bounds}


def test_moving_a_row_that_stays_slack_is_no_progress():
    with lengths(Q(1, 2)), pytest.raises(er.InvariantError, match="progress fails in iteration 1"):
        er.solve(under("1/2"), seed=0)


@pytest.mark.parametrize("bounds", [(Q(1, 2), None), (None, Q(1, 8))])
def test_a_row_may_not_be_rewritten_past_the_point(bounds):
    with pytest.raises(er.InvariantError, match="out of bounds"):
        plan_of(under("1/2")).rounding.start().rewrite(0, bounds)


def test_a_fixed_variable_is_checked_again_at_the_end():
    walk = plan_of(under("1/2", ("1/4", "1/4"))).rounding.start()
    drive(walk, lambda move: True)
    assert (walk.iteration, walk.remaining()) == (2, 1)
    walk._x[min(walk._fixed)] += Q(1, 9)
    with pytest.raises(er.InvariantError, match="I1 fails in iteration 2: a fixed variable changed"):
        walk.offer()


@pytest.mark.parametrize("bounds", [(-1, 1), (0, 2), (0, Fraction(1, 2))])
def test_a_variable_stops_at_its_own_bounds(bounds):
    assert {end for (end,), _ in er.exact_audit(under(9, bounds=bounds)).distribution} == set(bounds)


def test_a_direction_with_only_one_end_is_refused():
    with pytest.raises(er.InputError, match="unbounded"):
        er.solve(under(1, bounds=(None, None)))


def test_a_walk_of_many_rows_counts_only_the_moves_at_which_it_compared_its_rows(monkeypatch):
    every = er.solve(INSTANCE, seed=1).checks
    monkeypatch.setattr(randmove, "ROWS_PER_MOVE", 12)
    assert 0 < er.solve(INSTANCE, seed=1).checks["I4"] < every["I4"]


@pytest.mark.parametrize("where", ["_bounded", "_tight"])
def test_a_dropped_row_may_neither_stop_a_move_nor_be_held(where):
    walk = walk_with_a_dropped_row()
    getattr(walk, where).add(0)
    with pytest.raises(er.InvariantError, match="reinstated"):
        walk._check_dropped()
