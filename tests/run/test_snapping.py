import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assignment, run, run_json, save, sums

import exact_round as er
from exact_round.problems import PROBLEMS

TOLERANCE = Fraction(1, 10**6)
NEARLY = [("A", "j", 1, 0, 0.3333333332), ("B", "j", 1, 0, 0.6666666665)]


def point(data):
    return data["x"] if "x" in data else [edge["x"] for edge in data["edges"]]


def test_by_default_a_broken_row_is_an_error_with_its_size(tmp_path):
    message = run_json("solve", save(tmp_path, assignment("schedule", NEARLY)), code=2)["error"]
    assert "job 'j' has degree 0.9999999997, which is 3e-10 below 1" in message
    assert "--snap" in message


def test_a_degree_a_hair_from_an_integer_is_a_warning(tmp_path):
    outcome = run(
        "solve", save(tmp_path, assignment("bipartite", [("all", r[0], r[-1]) for r in NEARLY], "left right x"))
    )
    assert outcome.exit_code == 0
    assert "left 'all' has degree 0.9999999997, which is 3e-10 from 1" in outcome.stderr


def test_snap_reports_the_largest_change(tmp_path):
    path = save(tmp_path, assignment("schedule", NEARLY))
    result = run_json("solve", path, "--snap", "1e-9")
    assert result["fractional"] == ["1/3", "2/3"]
    assert Fraction(result["details"]["largest_change_by_snap"]) == Fraction(1, 6 * 10**9)
    assert "largest change is ≈1.6666667e-10" in run("audit", path, "--snap", "1e-9").stderr
    assert run("solve", path, "--snap", "1e-11").exit_code == 2


def test_simple_fractions_are_preferred_where_they_are_feasible():
    def snapped(x, tolerance="1e-9"):
        return point(er.bipartite(x, snap=tolerance).to_dict())

    assert snapped([1 / 6] * 6 + [2 / 7]) == [Fraction(1, 6)] * 6 + [Fraction(2, 7)]
    assert snapped([1 / 3, 0.1234567891])[1] == Fraction("0.1234567891")
    assert snapped([0.123, 0.877], "0.01") == [Fraction("0.123"), Fraction("0.877")]
    thirds = [("A", "j", 1, 1, "0.3333333333"), ("B", "j", 1, 0, "0.6666666667")]
    within_budget = er.instance(assignment("schedule", thirds, budget="0.3333333333"), snap="1e-9")
    assert within_budget.snapped == 0


def test_snapping_keeps_least_loads_and_lower_bounds():
    rows = [("a", "u", "0.2999999999", "0.3"), ("a", "v", "0.7"), ("b", "u", "0.7"), ("b", "v", "0.3000000002")]
    data = assignment("matching", rows, "machine job x min_x", machines={"a": {"minimum": 1}})
    data["edges"][0]["min_x"] = Fraction("0.3000000001")
    x = er.solve(er.instance(data, snap="1e-9")).fractional
    assert x[0] >= Fraction("0.3000000001")
    assert x[0] + x[1] == x[0] + x[2] == 1


@pytest.mark.parametrize(
    "enter",
    [
        lambda data, folder: er.instance(data),
        lambda data, folder: er.solve(data),
        lambda data, folder: er.exact_audit(data),
        lambda data, folder: er.lottery(data),
        lambda data, folder: er.check(data, [1, 0, 0]),
        lambda data, folder: er.load(save(folder, data)),
        lambda data, folder: er.bipartite([1 / 3] * 3),
        lambda data, folder: er.dependent_round([1 / 3] * 3),
    ],
)
def test_every_entry_point_warns_once_of_a_nearly_whole_degree(tmp_path, enter):
    data = assignment("bipartite", [("all", j, 1 / 3) for j in "uvw"], "left right x")
    with pytest.warns(UserWarning, match="not sure to end at 1") as caught:
        enter(data, tmp_path)
    assert [warning.filename for warning in caught] == [__file__]


def test_values_just_outside_their_range_are_brought_in():
    checked = er.instance(
        assignment("schedule", [("A", "j", 1, 0, -1e-12), ("B", "j", 1, 0, "1.0000000002")]), snap=1e-9
    )
    assert (point(checked.to_dict()), checked.snapped) == ([0, 1], Fraction(2, 10**10))
    assert sum(er.dependent_round([1 / 3, 1 / 3, 1 / 3, -1e-17], snap=1e-9)) == 1


@pytest.mark.parametrize("problem", sorted(PROBLEMS.keys() - {"max-min"}))
@settings(max_examples=40)
@given(source=st.data(), seed=st.integers(0, 99))
def test_a_noisy_point_becomes_exactly_feasible(problem, source, seed):
    data, rng = source.draw(er.instances(problem, max_edges=10)), random.Random(seed)
    exact = point(data)
    noisy = [value + Fraction(rng.randint(-999, 999), 10**12) for value in exact]
    if problem == "polytope":
        given_ = data | {"x": noisy}
    else:
        given_ = data | {"edges": [edge | {"x": value} for edge, value in zip(data["edges"], noisy, strict=True)]}
    checked = er.instance(given_, snap=TOLERANCE)
    moved = point(checked.to_dict())
    assert checked.snapped == max(abs(a - b) for a, b in zip(moved, noisy, strict=True)) <= TOLERANCE
    assert list(er.solve(checked, seed=0).fractional) == moved
    for end in set(PROBLEMS[problem].ends) - {"sink", "stream"}:
        for node, degree in sums(data, exact, end).items():
            assert degree.denominator > 1 or sums(data, moved, end)[node] == degree


def test_no_nearby_point():
    data = assignment("schedule", [("A", "j", 1, 1, 0.5), ("B", "j", 1, 1, 0.4999999)], budget=0.9999999)
    with pytest.raises(er.InputError, match=r"no point within .*the budget"):
        er.instance(data, snap=TOLERANCE)


def test_check_snaps_the_results_point(tmp_path):
    path = save(tmp_path, assignment("schedule", [row[:4] for row in NEARLY]))
    result = save(tmp_path, {"rounded": [1, 0], "fractional": [row[4] for row in NEARLY]}, "result.json")
    assert (run("check", path, result).exit_code, run("check", path, result, "--snap", "1e-9").exit_code) == (1, 0)
