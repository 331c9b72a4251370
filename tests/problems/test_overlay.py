import math
import random
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIXTURES, assignment, failing, plan_of, run, run_json, sums
from support.builders import network, pair
from support.reference import cost_of, every_path

import exact_round as er
import proofs_check
from exact_round.paper import multicast
from exact_round.problems.overlay import first_stage
from exact_round.problems.overlay.instance import joined

METHODS = ("sharp", "paper")


def failure_of(data, vector, sink):
    paths = (edge for edge, used in zip(data["edges"], vector, strict=True) if used and edge["sink"] == sink)
    return math.prod(1 - (1 - edge["failure"]) * Fraction(49, 50) for edge in paths)


@pytest.mark.parametrize(("name", "method"), list(product(["overlay-cost", "overlay-fanout"], METHODS)))
def test_witnesses(name, method):
    path = FIXTURES / f"{name}.json"
    assert run_json("audit", path, "--method", method)["holds"]
    assert "falls short" in run("solve", path, "--method", method).stdout


@settings(max_examples=120)
@given(er.instances("overlay", max_edges=7), st.sampled_from(METHODS))
@pytest.mark.slow
def test_the_second_stage_from_any_point(data, method):
    report, x = er.exact_audit(data, method=method), [edge["x"] for edge in data["edges"]]
    assert report.holds
    assert report.distribution == er.Distribution(every_path(plan_of(data, method)))
    for rounded, _ in report.distribution:
        for name, used in sums(data, rounded, "reflector").items():
            assert used <= data["reflectors"][name]["fanout"] + 1
        for sink, weight in sums(data, x, "sink", "weight").items():
            heaviest = max(edge["weight"] for edge in data["edges"] if edge["sink"] == sink)
            assert sums(data, rounded, "sink", "weight")[sink] >= weight - heaviest


def test_large_colour_classes():
    rng = random.Random(15)
    for seed in range(60):
        size = rng.randint(3, 7)
        rows = [
            (f"r{i}", f"d{j}", "s", rng.randint(1, 9), Fraction(1, size)) for i in range(2 * size) for j in range(size)
        ]
        table = {f"r{i}": {"fanout": 1, "color": "AB"[i % 2]} for i in range(2 * size)}
        data = assignment("overlay", rows, "reflector sink stream weight x", reflectors=table, demands=[])
        for method, most in zip(METHODS, (2, 4), strict=True):
            result = er.solve(data, method=method, seed=seed, record=True)
            assert max(row["copies"] for row in result.details["colors"]) <= most
            assert proofs_check.verify(result.certificate()).steps == result.checks["never a vertex"]


def test_the_lp_is_below_every_design_and_failures_are_exact():
    rng = random.Random(16)
    for _ in range(6):
        data = network(rng, reflectors=4, sinks=2)

        def price(vector, data=data):
            used = [name for name, count in sums(data, vector, "reflector").items() if count]
            feeds = sum(feed["cost"] for feed in data["feeds"] if feed["reflector"] in used)
            return cost_of(data, vector) + feeds + sum(data["reflectors"][name]["cost"] for name in used)

        for table in data["reflectors"].values():
            table["fanout"] = 2
        designs = [
            v for v in product((0, 1), repeat=8) if all(failure_of(data, v, d) <= Fraction(1, 10) for d in ("d0", "d1"))
        ]
        result = er.solve(data)
        assert result.lp_value <= min(map(price, designs))
        assert result.cost == price(result.rounded)
        for row, sink in zip(result.details["demands"], ("d0", "d1"), strict=True):
            assert row["failure"] == failure_of(data, result.rounded, sink)
            assert (row["verdict"] == "met") == (row["failure"] <= Fraction(1, 10))


def test_a_small_boost_really_draws():
    data = network(random.Random(27), boost=1)
    results = [er.solve(data, seed=seed, record=True) for seed in range(30)]
    assert len({result.fractional for result in results}) > 3
    assert max(result.details["first_stage_draws"] for result in results) > 1
    assert er.solve(data).fractional == results[0].fractional
    assert all(proofs_check.verify(result.certificate()).lp_checked for result in results)


def test_the_boost_doubles_until_a_draw_is_accepted(monkeypatch):
    real = first_stage.acceptable
    monkeypatch.setattr(first_stage, "acceptable", lambda net, draw, value: draw.draws > 8 and real(net, draw, value))
    result = er.solve(network(random.Random(17), boost=1), record=True)
    assert result.details["boost"] >= 4
    with pytest.raises(proofs_check.Rejected, match="another draw"):
        proofs_check.verify(result.certificate())


def test_the_default_boost():
    assert [first_stage.default_boost(sinks) for sinks in (0, 1, 2, 100)] == [1, 1, 45, 295]


def test_rounded_logarithms_never_make_a_network_infeasible():
    result = er.solve(pair("0.99"), record=True)
    assert result.details["demands"][0]["failure"] == Fraction(1, 100)
    assert proofs_check.verify(result.certificate()).status == "solved"
    with pytest.raises(er.InfeasibleError, match="demands d/s") as error:
        er.solve(pair("0.991"))
    assert proofs_check.verify(error.value.certificate()).status == "infeasible"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": [{"sink": "d", "stream": "s", "weight": 1}]}, "weights throughout"),
        ({"demands": [{"sink": "d", "stream": "s", "reliability": 1}]}, "must be below 1"),
        ({"demands": [{"sink": "d", "stream": "s"}]}, "'reliability' is missing"),
        ({"feeds": [{"reflector": "a", "stream": "s"}]}, r"edges\[1\]: no feed"),
        ({"boost": "1/2"}, "at least 1"),
    ],
)
def test_bad_networks(change, message):
    with pytest.raises(er.InputError, match=message):
        er.solve(pair("0.5") | change)


def test_names_with_slashes_do_not_collide():
    assert len({joined("a/b", "c"), joined("a", "b/c"), joined("a\\", "b/c"), joined("a\\/b", "c")}) == 4


def test_the_printed_rules_stop_at_a_vertex(monkeypatch):
    monkeypatch.setattr(multicast, "d2_double_prime", lambda walk, demand: [walk.drop(c, "") for c in demand.colors])
    with pytest.raises(er.InvariantError, match="never a vertex"):
        er.solve(er.load(FIXTURES / "overlay-cost.json"), method="paper")


def test_a_reinstated_row_is_caught(monkeypatch):
    def reinstate(walk, row):
        walk.drop(row, "")
        walk.rewrite(row, (None, None))

    monkeypatch.setattr(multicast, "d1_double_prime", reinstate)
    with pytest.raises(er.InvariantError, match="I2'' fails"):
        er.solve(er.load(FIXTURES / "overlay-cost.json"))


def test_guarantees_can_fail():
    rows = [(f"r{i}", f"d{j}", "s", 1, 1, "1/3") for i in range(3) for j in range(3)]
    table = {f"r{i}": {"fanout": 1, "color": "red"} for i in range(3)}
    plan = plan_of(assignment("overlay", rows, "reflector sink stream weight cost x", reflectors=table, demands=[]))
    assert failing(plan.claims.judge([1] * 9) + plan.judge_cost([1] * 9)) == {"fanout", "color", "cost"}
    assert failing(plan.claims.judge([0] * 9)) == {"weight"}
    assert "total-cost" in failing(plan_of(network(random.Random(17), boost=1)).judge_cost([99] * 20))
