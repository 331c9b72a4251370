"""What a run prints beside its outcome is true: bounds, citations and the departures from the paper."""

from fractions import Fraction

import pytest
from support import CLAIMS, assignment, run, run_json
from support.builders import HALVES, pair, supplied

import exact_round as er
from exact_round.paper import multicast
from proofs_check import Malformed, Rejected, verify


def test_x_may_not_use_an_edge_that_cannot_run():
    outcome = run("solve", CLAIMS / "schedule-too-long.json")
    assert outcome.exit_code == 2
    assert "edges[0].x: must be 0, but is 1/100: job 'j' takes 100 on machine 'a', whose limit is 1" in outcome.stderr
    data = er.load(CLAIMS / "schedule-too-long.json").to_dict()
    data["machines"]["a"]["limit"] = 100
    certificate = er.solve(data, record=True).certificate()
    assert verify(certificate)
    certificate["instance"]["machines"]["a"]["limit"] = 99
    with pytest.raises(Rejected, match="too long"):
        verify(certificate)


def test_the_overlays_lp_value_is_below_the_cheapest_design(tmp_path):
    result = er.solve(er.load(CLAIMS / "overlay-lp-value.json"), record=True)
    assert 2 - Fraction(1, 10**8) < result.lp_value <= 2 < 870 < result.details["cost_of_the_LP_that_was_rounded"]
    assert verify(result.certificate()).not_checked == ()
    assert run("solve", CLAIMS / "overlay-lp-value.json", "--vipr", tmp_path / "out.vipr").exit_code == 0
    assert f"RTP range {result.lp_value} " in (tmp_path / "out.vipr").read_text()


def test_lemma_5_1_is_cited_only_for_its_own_boost():
    result = run_json("solve", CLAIMS / "overlay-boost.json")
    assert result["details"]["boost"] == "65536"
    assert "Lemma 5.1" not in str(result)
    assert "131072" in result["guarantees"][-1]["statement"]
    assert "Lemma 5.1" in er.solve(pair("0.99")).guarantees[-1].source


def test_the_configuration_lps_t_is_explained():
    text = run("solve", CLAIMS / "max-min-below-optimum.csv", "--problem", "max-min", "--seed", 0).stdout
    assert "1132" in text
    assert "The configuration LP's T is no utility" in text


def test_fairness_is_a_least_probability():
    data = assignment("fair-outliers", [("m", "j", 1)], jobs={"j": {"fairness": "1/2"}}, profit=1)
    assert list(er.exact_audit(data).distribution) == [((1,), 1)]


def test_counting_a_colours_variables_by_group_stops_at_a_vertex(monkeypatch):
    rows = [(r, sink, "s", weight, "1/2") for r, weight in (("a", 1), ("b", 2)) for sink in "uvw"]
    table = {r: {"color": "red"} for r in "ab"}
    data = assignment("overlay", rows, "reflector sink stream weight x", reflectors=table, demands=[])
    assert er.exact_audit(data, method="paper").holds
    by_row = multicast.d2_double_prime

    def by_group(walk, demand):
        by_row(walk, demand if walk.remaining() <= 4 else demand._replace(colors=[]))

    monkeypatch.setattr(multicast, "d2_double_prime", by_group)
    with pytest.raises(er.InvariantError, match="never a vertex fails in iteration 1"):
        er.solve(data, method="paper")


def test_any_feasible_solution_of_the_configuration_lp_is_rounded():
    report = er.exact_audit(supplied(HALVES), method="configuration")
    assert report.holds
    assert report.fractional == (Fraction(1, 2),) * 6
    assert report.distribution == er.Distribution({(1, 0, 0, 0, 1, 1): "1/2", (0, 1, 1, 1, 0, 0): "1/2"})
    poor = supplied([("p", ["u"], "1/2"), ("p", ["u"], "1/2"), ("q", ["v"], 1)], target=1)
    for method in ("best", "configuration", "additive"):
        for data in supplied(HALVES), poor:
            result = er.solve(data, method=method, seed=1, record=True)
            assert result.bound == 2
            assert verify(result.certificate()).not_checked == ()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (supplied([*HALVES, ("r", ["big"], 0)]), r"shares\[4\]: the instance has no person 'r'"),
        (supplied([*HALVES, ("p", ["w"], 0)]), "no edge joins person 'p' to good 'w'"),
        (supplied([*HALVES, ("p", ["u", "u"], 0)]), "listed twice"),
        (supplied([*HALVES, ("p", ["big", "u"], 0)]), "must be alone"),
        (supplied([*HALVES, ("p", ["u"], 0)]), "worth 1 in all"),
        (supplied(HALVES[1:]), "person 'p' sum to 1/2, not 1"),
        (supplied([("p", ["big"], 1), *HALVES[2:]]), "good 'big' sum to 3/2"),
        (supplied(HALVES, persons={"p": {"capacity": 2}}), "within capacities"),
    ],
)
def test_an_infeasible_solution_is_refused_by_the_solver_and_the_checker(data, message):
    with pytest.raises(er.InputError, match=message):
        er.solve(data, method="additive")
    certificate = er.solve(supplied(HALVES), method="additive", seed=0, record=True).certificate()
    with pytest.raises((Rejected, Malformed), match=r"configuration|'method'"):
        verify(certificate | {"instance": data})
