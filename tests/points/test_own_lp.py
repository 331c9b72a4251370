"""Code that brings its own fractional point, and the promises about means that are not marginals."""

from fractions import Fraction
from pathlib import Path

import pytest
from planted.bugs import BUGS
from planted.versions import Version
from support import assignment, failing, run, run_json

import exact_round as er
from exact_round.catalog import EXAMPLES
from exact_round.oracle.case import Setup
from exact_round.oracle.inputs import corpus
from exact_round.oracle.runner.instances import small_cases
from exact_round.oracle.selection import Selection
from exact_round.rational import ZERO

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


@pytest.mark.parametrize(("other", "lines"), [([1, 0, 0, 1], set()), ([1, 0, 1, 0], {"optimal"})])
def test_an_lp_may_give_another_optimum_each_time(other, lines):
    def sample(instance, rng):
        point = [0, 1, 1, 0] if rng.random() < 0.5 else other
        return {"fractional": point, "rounded": point}

    assert failed(sample, TIE, own_lp=True) == lines


@pytest.mark.parametrize("outcome", [[0, 1, 1, 0], [1, 0, 0, 1]])
def test_an_outcome_alone_may_come_from_any_optimum(outcome):
    assert not failed(lambda instance, rng: outcome, TIE, own_lp=True, derandomized=True)
    assert er.check(TIE, outcome).holds and er.check(TIE, outcome, own_lp=True).holds


def test_ties_in_files_as_users_give_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tie.txt").write_text("2 2\n" + "1 1\n" * 5)
    Path("tie.py").write_text("def straight(instance, rng): return [1, 0, 0, 1]\n")
    Path("tie.json").write_text('{"rounded": [1, 0, 0, 1]}')
    assert run_json("test", "tie.txt", "--sampler=tie.py:straight", "--derandomized", "--own-lp")["holds"]
    assert run_json("check", "tie.txt", "tie.json")["holds"]
    Path("tie.csv").write_text("paper,reviewer,score\np1,ann,1\np1,bob,1\np1,cy,0\n")
    for reviewer, code in ("ann", 0), ("bob", 0), ("cy", 1):
        Path("theirs.csv").write_text(f"paper,reviewer\np1,{reviewer}\n")
        found = run("check", "tie.csv", "theirs.csv", "--problem=matching", "--maximize=score")
        assert found.exit_code == code and "any optimal point" in found.stdout and not found.stderr


PAIR = [("A", "j", 1, 0), ("B", "j", 1, 9), ("A", "k", 1, 0), ("B", "k", 1, 9)]
JOBS = [(machine, job, 1, cost) for job in "jkl" for machine, cost in (("A", 0), ("B", 1))]
CAPPED = assignment("matching", PAIR, machines={"A": {"capacity": 1}})
HALVES = assignment("matching", [("A", "j", 1, 0, "1/2"), ("B", "j", 1, 1, 1)], "machine job time cost max_x")


@pytest.mark.parametrize(
    ("instance", "outcome", "lines"),
    [
        (SLOW, [0, 1], {"makespan"}),
        (SLOW, [0, 0], {"assigned"}),
        (TIE, [0.5] * 4, {"edges"}),
        (assignment("schedule", PAIR, budget=9), [0, 1, 0, 1], {"budget"}),
        (assignment("schedule", JOBS, machines={"A": {"limit": 1}}), [1, 0, 1, 0, 0, 1], set()),
        (assignment("schedule", JOBS, machines={"A": {"limit": 1}}), [1, 0] * 3, {"limit"}),
        (assignment("schedule", JOBS, machines={"A": {"limit": 1}}), [0, 1] * 3, {"cost"}),
        (CAPPED, [0, 1, 1, 0], set()),
        (assignment("matching", [("A", "j", 0), ("B", "j", 1)], "machine job max_x"), [1, 0], {"edges", "optimal"}),
        (CAPPED, [1, 0, 0, 1], set()),
        (CAPPED, [0, 1, 0, 1], {"optimal", "cost"}),
        (CAPPED, [1, 0, 1, 0], {"optimal", "capacity"}),
        (SLOW | {"problem": "outliers", "profit": 1}, [1, 0], set()),
        (SLOW | {"problem": "outliers", "profit": 1}, [0, 0], {"profit"}),
        (SLOW | {"problem": "outliers", "profit": 1, "budget": 1}, [0, 1], {"makespan"}),
        (SLOW | {"problem": "fair-outliers", "profit": 1}, [0, 1], {"makespan"}),
        (assignment("max-min", [("p", good, 1) for good in "ghi"], "person good value"), [1, 0, 0], {"utility"}),
    ],
)
def test_an_outcome_alone_is_held_to_each_theorem(instance, outcome, lines):
    assert failing(er.check(instance, outcome, own_lp=True, derandomized=True).guarantees) == lines


@pytest.mark.parametrize("problem", ["matching", "schedule", "outliers", "fair-outliers", "max-min"])
def test_our_own_outcomes_keep_what_is_promised_from_any_optimum(problem):
    for turn, checked in enumerate(corpus.generated(problem, 12, 5)):
        data = EXAMPLES[problem].for_own_lp(checked, turn, False).to_dict()
        data["edges"] = [{key: edge[key] for key in edge.keys() - {"x"}} for edge in data["edges"]]
        backwards = data | {"edges": data["edges"][::-1]}
        if "groups" not in data:
            assert er.check(data, er.solve(backwards, seed=turn).rounded[::-1], own_lp=True).holds


@pytest.mark.parametrize(("chance", "lines"), [("1/2", set()), ("1/4", {"mean-cost"}), ("3/4", {"shares"})])
def test_outcomes_alone_are_held_to_their_means(chance, lines):
    def sample(instance, rng):
        return [1, 0] if rng.random() < Fraction(chance) else [0, 1]

    assert failed(sample, HALVES, own_lp=True) == lines


def test_recorded_outcomes_may_come_from_any_optimum():
    assert er.check_sampler(None, "schedule", TIE, draws=[[0, 1, 1, 0], [1, 0, 0, 1]], own_lp=True).holds


def test_code_may_not_give_its_point_only_now_and_then():
    def sample(instance, rng):
        return [1, 0] if rng.random() < 0.5 else {"fractional": [1, 0], "rounded": [1, 0]}

    assert failed(sample, SLOW, own_lp=True) == {"runs"}


def test_one_huge_number_hides_no_loss_elsewhere():
    costs = assignment("matching", [("a", "p", 0, 1), ("b", "p", 0, 90), ("a", "q", 0, 10**9)])
    assert failing(er.check(costs, [0, 1, 1], [0, 1, 1], own_lp=True).guarantees) == {"optimal"}
    assert er.check(costs, [1, 0, 1], [1 - 1e-9, 1e-9, 1], own_lp=True).holds
    gains = assignment("matching", [("a", "p", 0, -5), ("b", "p", 0, 0), ("a", "q", 0, 10**9)])
    assert failing(er.check(gains, [0, 1, 1]).guarantees) == {"optimal"}
    values = assignment("max-min", [("p", "g", 1), ("q", "g", 1), ("r", "h", 10**9)], "person good value")
    assert failing(er.check(values, [1, 0, 1], [0.9, 0.1, 1], own_lp=True).guarantees) == {"optimal"}


def test_a_solver_in_floats_may_see_a_tie():
    instance = assignment("matching", [("a", "p", 0, 0.3), ("b", "p", 0, 0.1 + 0.2)])
    assert er.check(instance, [0, 1], [0, 1], own_lp=True).holds
    assert not er.check(instance, [0, 1], [0, 1], own_lp=True, tolerance=0).holds


def test_our_instances_for_the_configuration_method_have_no_capacities():
    setup = Setup("configuration", ZERO, Selection(), None, "instance", "values", 0)
    assert any("capacity" in str(checked.to_dict()) for *_, checked in corpus.hard_cases("max-min"))
    assert all(case.options.method == "configuration" for case in small_cases("max-min", setup, 3, None))


def test_an_overlay_needs_the_point_of_its_first_stage():
    data = next(corpus.generated("overlay", 1, 0)).to_dict()
    data["edges"] = [{key: edge[key] for key in edge.keys() - {"x"}} for edge in data["edges"]]
    with pytest.raises(er.InputError, match="first stage"):
        er.check(data, [0] * len(data["edges"]))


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
