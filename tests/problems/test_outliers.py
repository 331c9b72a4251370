import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, FIXTURES, assignment, failing, needs_data, plan_of, run, run_json, sums
from support.builders import random_market, solved
from support.reference import assignments, cost_of, every_path, makespan_of

import exact_round as er
import proofs_check
from exact_round.audit.law import tabulate
from exact_round.audit.verdicts import Judge
from exact_round.paper import outliers
from exact_round.problems.outliers import relaxation
from exact_round.rational import Q
from exact_round.walk.directions import WorkingSet
from exact_round.walk.enumerator import Budget
from exact_round.walk.randmove import Walk

WITNESSES = sorted([*FIXTURES.glob("outliers-*.json"), *FIXTURES.glob("fairness-*.json")])


def profit_of(data, vector):
    return sum(data["jobs"][job]["profit"] * runs for job, runs in sums(data, vector, "job").items())


@pytest.mark.parametrize("path", WITNESSES, ids=lambda path: path.stem)
def test_fixtures_solve_and_audit(path):
    for method in ("matching", "paper") if "fairness" in path.name else ("walk",):
        assert all(g["holds"] for g in run_json("solve", path, "--method", method)["guarantees"])
        assert run_json("audit", path, "--method", method)["holds"]


@pytest.mark.parametrize(
    ("name", "configuration", "rounded"),
    [
        ("config-1", 1, [1, 0, 0, 1]),
        ("config-2", 2, [0, 1, 0, 1]),
        ("config-3", 3, [1, 0, 1, 1, 0, 0]),
        ("config-4", 4, [1, 1, 0, 0, 1]),
        ("long-tail", 4, [0, 1, 1, 0, 1, 0, 1]),
        ("config-5", 5, [1]),
        ("long-path", 5, [1, 0, 1]),
    ],
)
def test_each_configuration_is_reached(name, configuration, rounded):
    result = er.solve(er.load(FIXTURES / f"outliers-{name}.json"))
    assert (result.details["last_iteration"], list(result.rounded)) == (f"Config-{configuration}", rounded)
    assert result.checks["Lemma 3.4"] >= result.checks["Lemma 3.5"] == 1


def test_outliers_against_brute_force():
    rng = random.Random(10)
    guessed = infeasible = 0
    for _ in range(500):
        epsilon = rng.choice([Fraction(1, 10), Fraction(1, 4), Fraction(1, 2), 1, 2])
        data = random_market(rng) | {"epsilon": epsilon}
        spans = [
            makespan_of(data, vector)
            for vector in assignments(data, optional=True)
            if cost_of(data, vector) <= data["budget"] and profit_of(data, vector) >= data["profit"]
        ]
        try:
            result = er.solve(data, record=True)
        except er.InfeasibleError as error:
            assert not spans
            assert proofs_check.verify(error.certificate()).status == "infeasible"
            infeasible += 1
            continue
        assert result.bound <= min(spans, default=result.bound)
        assert profit_of(data, result.rounded) >= data["profit"]
        assert cost_of(data, result.rounded) <= (1 + epsilon) * data["budget"]
        assert makespan_of(data, result.rounded) <= (2 + epsilon) * result.bound
        assert set(result.details["left_out"]) == data["jobs"].keys() - {
            edge["job"] for edge, runs in zip(data["edges"], result.rounded, strict=True) if runs
        }
        assert "budget" in proofs_check.verify(result.certificate()).guarantees
        guessed += result.details["branchings"] > 0
    assert guessed > 10
    assert infeasible > 10


@settings(max_examples=120)
@given(er.instances("outliers", max_edges=8))
def test_outliers_from_any_point(data):
    report = er.exact_audit(data)
    assert report.holds
    assert report.distribution == er.Distribution(every_path(plan_of(data)))


@settings(max_examples=60)
@given(er.instances("fair-outliers", max_edges=7), st.sampled_from(["matching", "paper"]))
def test_fairness_from_any_point(data, method):
    report = er.exact_audit(data, method=method)
    assert report.holds
    assert report.distribution == er.Distribution(every_path(plan_of(data, method)))
    assert er.lottery(data).holds


def test_fair_lotteries_from_the_lp():
    rng = random.Random(11)
    audited = 0
    for _ in range(100):
        data = random_market(rng, "fair-outliers")
        for job in data["jobs"].values():
            job["fairness"] = Fraction(rng.randint(0, 3), 4)
        for method, factor in (("matching", 2), ("paper", 3)) if (result := solved(data)) else ():
            outcomes = list(er.exact_audit(data, method=method).distribution)
            audited += 1
            assert sum(p * cost_of(data, v) for v, p in outcomes) <= data["budget"]
            assert sum(p * profit_of(data, v) for v, p in outcomes) >= data["profit"]
            assert all(makespan_of(data, v) <= factor * result.bound for v, _ in outcomes)
            for job, fields in data["jobs"].items():
                assert sum(p * sums(data, v, "job").get(job, 0) for v, p in outcomes) >= fields["fairness"]
    assert audited > 50


def test_an_expensive_fractional_edge_in_a_given_point_voids_only_the_budget():
    data = er.load(FIXTURES / "outliers-long-path.json").to_dict() | {"budget": "9/8"}
    result = er.solve(data)
    assert result.cost > Fraction(3, 2) * Fraction(9, 8)
    assert "fractional" in result.not_applicable["budget"]
    assert "n/a" in run("solve", FIXTURES / "outliers-long-path.json").stdout


def broken(path):
    with pytest.raises(er.InvariantError) as error:
        for seed in range(20):
            er.solve(er.load(FIXTURES / path), seed=seed)
    return error.value.invariant


def test_without_d1_the_vertex_has_too_many_constraints(monkeypatch):
    step_2 = outliers.step_2
    monkeypatch.setattr(outliers, "step_2", lambda system, loads, jobs: step_2(system, [], jobs))
    assert broken("outliers-long-path.json") == "Lemma 3.4"


def test_a_missing_configuration_is_caught(monkeypatch):
    monkeypatch.setattr(outliers.Vertex, "configuration", lambda self: None)
    assert broken("outliers-long-path.json") == "Lemma 3.4"


@pytest.mark.parametrize(
    "change", [{"epsilon": 2}, {"edges": assignment("", [("m", "a", 1, 0, "3/4"), ("m", "c", 1, 0, "3/4")])["edges"]}]
)
def test_without_step_3_lemma_3_5_fails(monkeypatch, change):
    monkeypatch.setattr(outliers, "step_3", lambda *_: False)
    with pytest.raises(er.InvariantError, match=r"Lemma 3\.5"):
        er.solve(er.load(FIXTURES / "outliers-config-2.json").to_dict() | {"profit": 0} | change)


@pytest.mark.parametrize(("kind", "invariant"), [("assign", "I2'"), ("profit", "I3'"), ("load", "load")])
def test_a_direction_that_ignores_a_row_is_caught(monkeypatch, kind, invariant):
    rows = [(f"m{i}", f"j{j}", 1 + i + j, 0, "1/4") for i in range(2 - (kind == "profit")) for j in range(3)]
    walk = plan_of(assignment("outliers", rows, profit=0)).rounding.start()
    ignored, real = {n for n, row in enumerate(walk.rows) if row.name.startswith(kind)}, WorkingSet.direction
    monkeypatch.setattr(WorkingSet, "direction", lambda self, tight, bounded: real(self, tight - ignored, bounded))
    monkeypatch.setattr(Walk, "_lengths", lambda *_: (Q(1, 999), Q(1, 999)))
    walk.offer()
    with pytest.raises(er.InvariantError) as error:
        walk.take(True)
    assert error.value.invariant == invariant


def test_i1_and_i4_are_reported_under_their_own_names():
    walk = plan_of(er.load(FIXTURES / "outliers-job-twice.json")).rounding.start()
    walk.offer()
    with pytest.raises(er.InvariantError, match="I4' fails"):
        walk.rewrite(min(walk._dropped), (None, None))
    with pytest.raises(er.InvariantError, match="I1' fails"):
        walk._shift_variable(0, Q(5))


def test_the_guessing_fails_loudly_and_has_a_limit(monkeypatch):
    data = er.load(FIXTURES / "outliers-guessing.json")
    assert er.solve(data).details["branchings"] > 0
    monkeypatch.setattr(relaxation, "MAX_BRANCHES", 1)
    with pytest.raises(er.LimitError):
        er.solve(data)
    monkeypatch.setattr(relaxation, "threshold", lambda *_: Q(10**6))
    with pytest.raises(er.InvariantError, match=r"Lemma 3\.7"):
        er.solve(data)


def test_guarantees_can_fail():
    rows = [(m, f"j{j}", 1, 1, "1/200") for m in "AB" for j in range(50)]
    plan = plan_of(assignment("outliers", rows, profit="1/2", budget=10, epsilon=1))
    assert failing(plan.claims.judge([0] * 100)) == {"profit"}
    assert failing(plan.claims.judge([1] * 100) + plan.judge_cost([1] * 100)) == {
        "once",
        "load",
        "makespan",
        "cost",
        "budget",
    }

    plan = plan_of(assignment("fair-outliers", rows, profit="1/2", budget=1, jobs={"j0": {"fairness": "1/100"}}))
    assert failing(plan.claims.judge([1] * 100)) == {"once", "load", "makespan"}
    for outcome, expected in ((0, {"fairness", "expected-profit"}), (1, {"expected-cost"})):
        judge = Judge(tabulate([([outcome] * 100, Q(1))]), Budget(9))
        judge.test(plan.claims.promises())
        assert failing(judge.guarantees) == {"marginals", *expected}


@needs_data
def test_a_real_instance_with_nine_tenths_of_the_profit():
    edges = er.load(DATA / "orlib" / "d20200.txt").to_dict()["edges"]
    result = er.solve({"problem": "outliers", "edges": edges, "profit": 180, "budget": 12241}, record=True)
    assert len(result.details["left_out"]) <= 20
    assert proofs_check.verify(result.certificate()).lp_checked
