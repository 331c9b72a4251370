"""The points of our own walks hold under every method, exactly and as floats; and a spoiled point does not."""

from fractions import Fraction
from random import Random

import pytest
from support import failing, plan_of

import exact_round as er
from exact_round.oracle.inputs import corpus
from exact_round.oracle.iterations.wording import NAMES
from exact_round.rational import fraction, rational

WALKS = [
    ("polytope", None),
    ("bipartite", None),
    ("schedule", None),
    ("matching", "walk"),
    ("matching", "prefix"),
    ("outliers", None),
    ("fair-outliers", "matching"),
    ("fair-outliers", "paper"),
    ("max-min", "additive"),
    ("overlay", "sharp"),
    ("overlay", "paper"),
]


def own_run(instance, method, rng):
    """Either branch of each move is as likely as the other, so that rare ones are met."""
    plan = plan_of(instance, method)
    walk, points = plan.rounding.start(), [plan.fractional]
    while walk.offer():
        walk.take(rng.random() < 0.5)
        points.append(walk.point())
    return [[fraction(rational(value)) for value in point] for point in (*points, plan.rounding.finish(points[-1]))]


def assert_they_hold(instances, method):
    rng = Random(0)
    for instance in instances:
        points = own_run(instance, method, rng)
        for rows, tolerance in (points, 0), ([list(map(float, point)) for point in points], None):
            found = er.check(instance, points=rows, method=method, tolerance=tolerance)
            assert [each for each in found.guarantees if not each.holds] == [], instance.to_dict()
            assert not found.notes or tolerance is None


@pytest.mark.parametrize("problem, method", WALKS)
def test_some_runs_hold(problem, method):
    assert_they_hold([*corpus.generated(problem, 6, 1), corpus.large(problem, 25, 1)], method)


@pytest.mark.slow
@pytest.mark.parametrize("problem, method", WALKS)
def test_runs_on_the_hard_cases_and_at_size_hold(problem, method):
    hard = [instance for *_, instance in corpus.hard_cases(problem) if "configurations" not in instance.to_dict()]
    assert_they_hold([*hard, *hard, *corpus.generated(problem, 30, 2), corpus.large(problem, 70, 2)], method)


@pytest.mark.parametrize("problem, method", WALKS)
def test_a_spoiled_point_is_found_at_its_iteration(problem, method):
    instance = corpus.large(problem, 25, 1)
    points = own_run(instance, method, Random(0))
    points[1] = [value + Fraction(k + 1, 1000) for k, value in enumerate(points[1])]
    found = er.check(instance, points=points, method=method).guarantees
    assert {name.lower() for name in failing(found)} <= NAMES
    assert {each.witness["iteration"] for each in found if not each.holds} == {1}


def test_a_method_of_several_walks_is_refused():
    instance = next(instance for name, _, instance in corpus.hard_cases("max-min") if name == "small-goods")
    with pytest.raises(er.InputError, match="only under the method additive"):
        er.check(instance, points=own_run(instance, "additive", Random(0)), method="configuration")
