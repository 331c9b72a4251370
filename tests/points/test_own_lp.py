"""Code that brings its own fractional point, and the promises about means that are not marginals."""

from fractions import Fraction

import pytest
from planted.bugs import BUGS
from planted.versions import Version
from support import assignment, failing

import exact_round as er

TIE = assignment("schedule", [(machine, job, 1) for job in "jk" for machine in "AB"])
SLOW = assignment("schedule", [("fast", "j", 1), ("slow", "j", 100)])
SHARED = assignment("max-min", [("p", "g", 3), ("q", "g", 1)], "person good value")
"""The LP gives p a quarter of the good, so that T is 3/4."""


def answering(fractional, rounded):
    def sample(instance, rng):
        assert not any("x" in edge for edge in instance["edges"])
        return {"fractional": fractional, "rounded": rounded}

    return sample


def failed(sampler, instance, **options):
    return failing(er.check_sampler(sampler, instance["problem"], instance, samples=20, **options).guarantees)


@pytest.mark.parametrize("point", [[0, 1, 1, 0], [1, 0, 0, 1]])
def test_any_optimum_is_right(point):
    assert not failed(answering(point, point), TIE, own_lp=True, derandomized=True)


def test_without_own_lp_the_report_says_that_we_chose_x():
    report = er.check_sampler(lambda instance, rng: [1, 0, 0, 1], "schedule", TIE, derandomized=True)
    assert "so we chose it" in str(report)


@pytest.mark.parametrize("point, line", [([0, 1], "optimal"), ([0.5, 0], "fractional"), ([1 - 1e-5, 1e-5], "optimal")])
def test_a_point_that_is_not_an_optimum_fails(point, line):
    assert failing(er.check(SLOW, [round(point[0]), round(point[1])], point, own_lp=True).guarantees) == {line}


def test_a_test_judges_the_point_as_well():
    assert failed(answering([0, 1], [0, 1]), SLOW, own_lp=True, derandomized=True) == {"optimal"}
    assert failed(answering([0.5, 0], [1, 0]), SLOW, own_lp=True, derandomized=True) == {"fractional"}


def test_an_optimum_in_floats_passes():
    assert er.check(SLOW, [1, 0], [1 - 1e-9, 1e-12], own_lp=True).holds


def test_a_dearer_point_fails_where_the_cost_is_minimised():
    instance = assignment("matching", [("A", "j", 1, 1), ("B", "j", 1, 5)])
    found = er.check(instance, [0, 1], [0, 1], own_lp=True).guarantees
    assert [each.witness for each in found if not each.holds] == [{"cost": 5, "optimum": 1}]


def test_no_theorem_is_cited_for_a_given_points_time():
    found = er.check(SLOW, [0, 1], [0, 1], derandomized=True)
    makespan = next(each for each in found.guarantees if each.name == "makespan")
    assert found.holds and "Theorem" not in makespan.source
    assert makespan.statement.endswith("T is the given point's, 100; the least T is 1")


def test_the_rounding_is_judged_from_the_codes_own_point():
    def sample(chance):
        half = [Fraction(1, 2)] * 4
        return lambda instance, rng: {
            "fractional": half,
            "rounded": [0, 1, 1, 0] if rng.random() < chance else [1, 0, 0, 1],
        }

    assert not failed(sample(Fraction(1, 2)), TIE, own_lp=True)
    assert failed(sample(Fraction(1, 3)), TIE, own_lp=True) == {"marginals"}


def test_an_lp_may_give_another_optimum_each_time():
    def sample(instance, rng):
        point = [0, 1, 1, 0] if rng.random() < 0.5 else [1, 0, 0, 1]
        return {"fractional": point, "rounded": point}

    assert not failed(sample, TIE, own_lp=True)


def test_a_problem_with_no_lp_is_refused():
    with pytest.raises(er.InputError, match="has no LP"):
        er.check(er.bipartite(["1/2", "1/2"]), [1, 0], ["1/2", "1/2"], own_lp=True)


@pytest.mark.parametrize("chance, lines", [("1/4", set()), ("1/2", {"mean-utility", "least-marginals"})])
def test_max_min_is_held_to_its_means(chance, lines):
    def sample(instance, rng):
        return {"fractional": [0.25, 0.75], "rounded": [1, 0] if rng.random() < Fraction(chance) else [0, 1]}

    assert failed(sample, SHARED, own_lp=True) == lines


@pytest.mark.slow
def test_sched_outlier_is_held_to_its_expected_cost(tmp_path):
    rows = [
        (f"{name}{k}", f"j{k}", 1, cost, x) for k in range(2) for name, cost, x in [("a", 0, "0.99"), ("b", 1, "0.01")]
    ]
    instance = assignment("outliers", rows, epsilon=1, profit=2, budget="1/50")
    right, wrong = Version("outliers", {}), BUGS["outliers: the chances are exchanged"]
    assert not failed(right.save(tmp_path / "right.py", watched=False), instance)
    assert failed(wrong.save(tmp_path / "wrong.py", watched=False), instance) == {"mean-cost"}
