"""A promise about a mean that leaves no room for chance is refuted by one outcome."""

import pytest
from support import failing

import exact_round as er
from exact_round.oracle.case import Role, Setup
from exact_round.oracle.inputs import corpus
from exact_round.oracle.runner.instances import posed
from exact_round.oracle.selection import Selection
from exact_round.rational import ZERO


def shop(problem, *edges, **fields):
    """Each edge is its machine, its job, its cost and perhaps its x."""
    rows = [dict(zip(("machine", "job", "cost", "x"), edge, strict=False), time=1) for edge in edges]
    return er.instance({"problem": problem, "edges": rows, **fields})


TWO_JOBS = ("m", "j", 0), ("m", "k", 0)
ALWAYS = shop("fair-outliers", *TWO_JOBS, jobs={"j": {"fairness": 1}})
FREE_OR_DEAR = ("m", "j", 0), ("n", "j", 1)
HALVES = [(machine, job, 0, "1/2") for job in "jk" for machine in "mn"]
ONE_GOOD_EACH = {"problem": "max-min", "edges": [{"person": name, "good": name, "value": 1} for name in "pq"]}

REFUTED = [
    (ALWAYS, [1, 0], [0, 1], "fairness"),
    (shop("fair-outliers", *TWO_JOBS, profit=2), [1, 1], [1, 0], "expected-profit"),
    (shop("fair-outliers", *FREE_OR_DEAR, budget=0, profit="1/2"), [1, 0], [0, 1], "expected-cost"),
    (shop("fair-outliers", *HALVES[:2]), [1, 0], [0, 0], "marginals"),
    (shop("outliers", *FREE_OR_DEAR, profit=1, budget=0), [1, 0], [0, 1], "mean-budget"),
    (shop("schedule", ("m", "j", 2), ("n", "j", 3), budget=2), [1, 0], [0, 1], "mean-budget"),
]


def recorded(instance, right, wrong, **options):
    own_lp = "x" not in er.instance(instance).to_dict()["edges"][0]
    problem = er.instance(instance).problem
    return er.check_sampler(None, problem, instance, draws=[*right * 499, wrong], own_lp=own_lp, **options)


@pytest.mark.parametrize(("instance", "right", "wrong", "name"), REFUTED)
def test_one_outcome_refutes_it(instance, right, wrong, name):
    assert er.check(instance, right).holds
    assert failing(er.check(instance, wrong).guarantees) == {name}
    (line,) = (each for each in recorded(instance, [right], wrong).guarantees if each.name == name)
    assert not line.holds and line.witness["first_at"] == "draw 500"


@pytest.mark.parametrize(
    ("problem", "limit"), [("schedule", {"m": {"capacity": 1}}), ("matching", {"n": {"minimum": 1}})]
)
def test_marginals_at_a_machines_limit_are_there_in_every_draw(problem, limit):
    instance, right = shop(problem, *HALVES, machines=limit), [[1, 0, 0, 1], [0, 1, 1, 0]]
    assert recorded(instance, right, right[0]).holds
    assert "marginals" in failing(recorded(instance, right, [0, 1, 0, 1]).guarantees)


def test_a_mean_utility_that_takes_every_good_is_due_in_every_draw():
    assert failing(recorded(ONE_GOOD_EACH, [[1, 1]], [1, 0]).guarantees) == {"mean-utility"}


@pytest.mark.parametrize("options", [{"tolerance": "1/100"}, {"skip": "once"}, {"skip": "fairness"}])
def test_a_tolerance_or_a_skipped_guarantee_leaves_room(options):
    assert recorded(ALWAYS, [[1, 0]], [0, 1], **options).holds


def test_a_mean_with_room_is_not_judged_by_one_outcome():
    assert er.check(shop("fair-outliers", *TWO_JOBS, jobs={"j": {"fairness": "999/1000"}}), [0, 1]).holds
    assert er.check(shop("schedule", ("m", "j", 2), ("n", "j", 3), budget="2.001"), [0, 1]).holds


@pytest.mark.parametrize("problem", ["matching", "schedule", "outliers", "fair-outliers", "max-min"])
@pytest.mark.parametrize("alone", [False, True])
def test_no_outcome_of_our_own_walk_refutes_a_mean(problem, alone):
    setup = Setup(None, ZERO, Selection(), None, "instance", "values", 0, own_lp=alone, alone=alone)
    for turn, each in enumerate(corpus.followable(problem, None)):
        case = posed(each.instance, setup, turn, Role.SMALL, "")
        for outcome, _ in er.exact_audit(case.checked, method=case.options.method).distribution:
            assert not failing(case.judge(tuple(outcome))), each.name
            assert er.check(case.checked, list(outcome)).holds, each.name
