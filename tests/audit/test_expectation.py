"""Whatever is promised of the expected cost is true, and an audit checks it."""

import random
from fractions import Fraction

import pytest
from support import CLAIMS, FIXTURES, assignment, failing, plan_of
from support.builders import network, random_market
from support.reference import cost_of

import exact_round as er
from exact_round.audit.audits import audit_of
from exact_round.audit.findings import from_list
from exact_round.catalog import on_random_graph
from exact_round.problems import PROBLEMS
from exact_round.problems.outliers import sched_outlier
from exact_round.rational import Q
from exact_round.walk.enumerator import Budget


def expected_cost(data, report):
    return sum(chance * cost_of(data, rounded) for rounded, chance in report.distribution)


def test_a_seeded_outliers_run_keeps_the_budget_in_expectation():
    data = er.load(CLAIMS / "outliers-expected-cost.json").to_dict()
    report = er.exact_audit(data)
    assert report.details["expected_cost"] == expected_cost(data, report) <= Fraction(11, 5)
    assert report.holds
    assert "mean-budget" in {guarantee.name for guarantee in report.guarantees}
    assert er.solve(data, seed=1).fractional == report.fractional != er.solve(data).fractional


def test_the_audit_catches_a_search_that_ignores_the_last_iteration(monkeypatch):
    monkeypatch.setattr(sched_outlier, "most_added_last", lambda *_: Q(0))
    report = er.exact_audit(er.load(CLAIMS / "outliers-expected-cost.json"))
    assert failing(report.guarantees) == {"mean-budget"}
    assert round(report.details["expected_cost"]) == 1997


def test_random_markets_keep_the_budget_in_expectation():
    rng, audited = random.Random(30), 0
    for _ in range(150):
        data = random_market(rng) | {"epsilon": rng.choice([Fraction(1, 10), Fraction(1, 2), 2])}
        try:
            report = er.exact_audit(data)
        except er.InfeasibleError:
            continue
        audited += 1
        assert report.holds
        assert expected_cost(data, report) <= (1 + data["epsilon"]) * data["budget"]
    assert audited > 80


@pytest.mark.parametrize("problem", sorted(PROBLEMS.keys() - {"max-min"}))
def test_every_cost_guarantee_of_a_derandomised_run_is_audited(problem):
    rng = random.Random(31)
    data = on_random_graph(problem, rng.randint, 5)
    if problem == "polytope":
        data["cost"] = [1] * len(data["x"])
    elif problem == "bipartite":
        data["edges"][0]["cost"] = 1
    elif problem in ("schedule", "outliers"):
        data = er.load(FIXTURES / ("schedule-demo.json" if problem == "schedule" else "outliers-guessing.json"))
    elif problem == "overlay":
        data = network(rng, 3, 2)
    sure, sampled, audited = (
        {guarantee.name for guarantee in found.guarantees}
        for found in (er.solve(data, derandomize=True), er.solve(data, seed=0), er.exact_audit(data))
    )
    assert {name for name in audited if name.startswith("mean-")} == {f"mean-{n}" for n in sure - sampled} != set()


def test_the_expected_cost_may_reach_its_limit_but_not_pass_it():
    data = er.instance(assignment("schedule", [("a", "j", 1, 0, "1/2"), ("b", "j", 1, 4, "1/2")], budget=3))
    plan = plan_of(data)
    for dear, broken in (2, set()), (3, {"mean-cost"}), (4, {"mean-cost", "mean-budget"}):
        table = {outcome: Q(n, 4) for outcome, n in [((0, 1), dear), ((1, 0), 4 - dear)] if n}
        found = audit_of(data, "walk", plan, from_list(plan, [], table, Budget(0)), {})
        assert (found.details["expected_cost"], failing(found.guarantees)) == (dear, broken)
