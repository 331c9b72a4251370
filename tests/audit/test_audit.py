import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from support import FIXTURES, bids, failing, needs_data, plan_of, run, run_json, save, sums
from support.builders import graph, random_graph, random_matching
from support.reference import every_path, within_capacities

import exact_round as er
from exact_round.audit import all_moves, decomposition, findings, lotteries, verdicts
from exact_round.audit.law import tabulate
from exact_round.audit.tails import tails
from exact_round.model.promises import Indicator
from exact_round.rational import Q
from exact_round.walk import trails
from exact_round.walk.enumerator import Budget
from exact_round.walk.trails import Trails

HALF = Fraction(1, 2)


@pytest.mark.parametrize("edges_per_move", [trails.EDGES_PER_MOVE, 2], ids=["replanting", "keeping the tree"])
def test_merging_changes_nothing(monkeypatch, edges_per_move):
    monkeypatch.setattr(trails, "EDGES_PER_MOVE", edges_per_move)
    rng = random.Random(6)
    for _ in range(25):
        for data, method in (
            (random_graph(rng, 3), None),
            (random_matching(rng), "walk"),
            (random_matching(rng), "prefix"),
            (random_matching(rng, "schedule"), None),
        ):
            report = er.exact_audit(data, method=method)
            assert report.holds
            assert report.distribution == er.Distribution(every_path(plan_of(data, method)))
            assert report.distribution.marginals() == [edge["x"] for edge in data["edges"]]


def test_samples_follow_the_audited_distribution():
    committee = er.load(FIXTURES / "committee.json")
    counts = Counter(er.solve(committee, seed=seed).rounded for seed in range(1500))
    exact = dict(er.exact_audit(committee).distribution)
    assert counts.keys() <= exact.keys()
    assert all(abs(Fraction(counts[outcome], 1500) - p) < Fraction(1, 25) for outcome, p in exact.items())


def test_prefix_keeps_every_prefix_sum_and_both_methods_pass_the_same_checks():
    rng = random.Random(7)
    for _ in range(40):
        data = random_matching(rng)
        walk, prefix = (er.exact_audit(data, method=method) for method in ("walk", "prefix"))
        assert walk.holds
        assert walk.guarantees == prefix.guarantees
        order = sorted(range(len(data["edges"])), key=lambda e: -data["edges"][e]["time"])
        for (rounded, _), machine in product(prefix.distribution, ("m0", "m1", "m2")):
            drift = 0
            for e in order:
                drift += (rounded[e] - data["edges"][e]["x"]) * (data["edges"][e]["machine"] == machine)
                assert abs(drift) < 1


def test_the_papers_footnote():
    report = er.exact_audit(er.load(FIXTURES / "footnote.json"))
    assert report.holds
    assert dict(report.distribution) == {(1, 0, 0, 1): HALF, (0, 1, 1, 0): HALF}
    witness = report.distribution.negative_correlation(range(4)).witness
    assert witness["subset"] in ([0, 3], [1, 2])
    assert (witness["joint"], witness["product"]) == (HALF, Fraction(1, 4))


def test_r6_an_arbitrary_direction_breaks_negative_correlation():
    rows = [[1, 1, 1, 1], [1, -1, 0, 0], [0, 0, 1, -1]]
    constraints = [{"coefficients": row, "sense": "=", "rhs": sum(row) * HALF} for row in rows]
    report = er.exact_audit({"problem": "polytope", "x": [HALF] * 4, "constraints": constraints, "bounds": [0, 1]})
    assert report.holds
    assert dict(report.distribution) == {(1, 1, 0, 0): HALF, (0, 0, 1, 1): HALF}
    assert report.distribution.negative_correlation(range(4)).witness["joint"] == HALF

    group = [Indicator(str(i), [i], 0, Q(1, 2)) for i in range(4)]
    breach = next(all_moves.one_step(group, [Q(1, 2)] * 4, [1, 1, 0, 0], [0, 0, 1, 1], Q(1, 2)))
    assert breach == {"subset": ["0", "1"], "b": 1, "mean_after": Q(1, 2), "before": Q(1, 4)}


def test_the_subset_search_against_the_definition():
    rng = random.Random(8)
    verdicts = Counter()
    for _ in range(400):
        size = rng.randint(1, 4)
        pool = [v for v in product((0, 1), repeat=size) if rng.random() < 0.3 or sum(v) == size // 2]
        found = er.Distribution.from_samples(pool + rng.choices(pool, k=2))

        def chance(subset, b, found=found):
            return sum(p for outcome, p in found if all(outcome[i] == b for i in subset))

        bad = [
            len(subset)
            for length in range(2, size + 1)
            for subset, b in product(combinations(range(size), length), (0, 1))
            if chance(subset, b) > math.prod(chance([i], b) for i in subset)
        ]
        witness = found.negative_correlation(range(size)).witness
        assert (witness and len(witness["subset"])) == min(bad, default=None)
        assert not witness or witness["joint"] == chance(witness["subset"], witness["b"])
        verdicts[min(bad, default=0)] += 1
    assert verdicts[0] and verdicts[2] and verdicts[3]


def test_a_failure_for_b_0_alone_is_found():
    odd = er.Distribution.from_samples([(0, 0, 0), (1, 1, 0), (1, 0, 1), (0, 1, 1)])
    expected = {"subset": [0, 1, 2], "b": 0, "joint": Fraction(1, 4), "product": Fraction(1, 8)}
    assert odd.negative_correlation(range(3)).witness == expected


def test_choosing_one_of_many_needs_no_subset_search():
    assert er.exact_audit(er.bipartite(["1/40"] * 40)).holds


def judged(data, outcomes):
    plan, table = plan_of(data), tabulate((vector, Q(*p)) for vector, p in outcomes)
    judge = verdicts.Judge(table, Budget(1000))
    judge.test(plan.claims.promises())
    return failing(
        [findings.sums_to_one(table), *findings.on_outcomes(plan.claims.judge, table, table.get), *judge.guarantees]
    )


def test_each_verdict_can_fail():
    pair = graph([("a", "u", HALF), ("a", "v", HALF)])
    assert judged(pair, [((1, 0), (1, 2)), ((0, 1), (1, 2))]) == set()
    assert judged(pair, [((1, 0), (1, 3)), ((0, 1), (2, 3))]) == {"marginals"}
    assert "total" in judged(pair, [((1, 0), (1, 2))])
    assert judged(pair, [((1, 1), (1, 2)), ((0, 0), (1, 2))]) == {"degrees", "vertex-correlation", "right-correlation"}
    apart = graph([(f"a{i}", f"b{i}", HALF) for i in range(8)])
    together = [((1,) * 8, (1, 2)), ((0,) * 8, (1, 2))]
    assert judged(apart, together) == {"left-correlation", "right-correlation", "tails"}


def test_tail_bounds_enclose_the_formulas():
    rows = {row["threshold"]: row for row in tails("", {2: Q(1)}, 4)}
    for threshold, bound in ((1, math.exp(-2 * 0.5**2 / 2)), (3, math.exp(-2 * (1.5 * math.log(1.5) - 0.5)))):
        row = rows[threshold]
        assert 0 < row["bound_high"] - row["bound_low"] < Q(1, 10**30)
        assert float(row["bound_low"]) == pytest.approx(bound)


def test_distribution_queries():
    found = er.Distribution([((0, 2), "1/4"), ((1, 0), 0.5), ((0, 2), Fraction(1, 4))])
    assert len(found) == 2
    assert found.probability([0, 2]) == found.probability(lambda v: v[0] == 1) == HALF
    assert found.expectation({0: 4, 1: "1/2"}) == Fraction(5, 2)
    assert found.covariance(0, 1) == -HALF
    assert (found.tail([0, 1], at_most=1), found.tail(1, at_least=3)) == (HALF, 0)
    for bad in ([((0,), "1/2")], [((0,), 2), ((1,), -1)], [((0,), HALF), ((0, 1), HALF)], [(0, 1, 1)]):
        with pytest.raises(er.InputError):
            er.Distribution(bad)
    with pytest.raises(er.InputError, match="no index 2"):
        found.expectation(2)
    with pytest.raises(er.InputError, match="0 or 1"):
        found.negative_correlation([0, 1])


def test_all_moves_counts_every_cycle_and_maximal_path():
    kite = graph([(u, v, "1/3") for u in "ab" for v in "xy"] + [("a", "p", "1/3"), ("b", "q", "1/3")])
    assert sorted(map(len, all_moves.legal_trails(plan_of(kite).rounding.start()))) == [4, 4, 4]
    report = run_json("audit", FIXTURES / "committee.json", "--all-moves")
    assert report["holds"]
    assert report["details"]["states_under_all_moves"] > report["details"]["states"]


def test_all_moves_catches_an_illegal_move(monkeypatch):
    monkeypatch.setattr(all_moves, "legal_trails", lambda walk: [[0, 2, 1, 3]] if walk.remaining() == 4 else [])
    assert failing(er.exact_audit(er.bipartite([HALF] * 4), all_moves=True).guarantees) == {"all-moves"}


def test_the_limit_gives_no_partial_answer():
    answer = run_json("audit", FIXTURES / "committee.json", "--max-states", 3, code=2)
    assert "outcomes" not in answer
    assert "--max-states" in answer["error"]
    assert "lottery" in answer["error"]


def test_a_failed_audit_exits_1_with_the_subset_and_both_numbers(monkeypatch, tmp_path):
    monkeypatch.setattr(Trails, "find", lambda self, floating: [0, 2, 1, 3])
    outcome = run("audit", save(tmp_path, er.bipartite([HALF] * 4).to_dict()))
    assert outcome.exit_code == 1
    for expected in ("FAILS", "subset: ", "joint: 1/2", "product: 1/4"):
        assert expected in outcome.stdout


def test_lotteries_are_short_and_exact():
    rng = random.Random(9)
    for _ in range(40):
        for data in (random_graph(rng, 5), random_matching(rng), random_matching(rng, "schedule")):
            x = [edge["x"] for edge in data["edges"]]
            report = er.lottery(data)
            assert report.holds
            assert len(report.distribution) <= 1 + sum(value.denominator > 1 for value in x)
            assert [sum(p * rounded[e] for rounded, p in report.distribution) for e in range(len(x))] == x


def test_a_long_lottery_is_caught(monkeypatch):
    pair = graph([("a", "u", HALF), ("b", "v", HALF)])
    monkeypatch.setattr(lotteries, "decompose", lambda *_: [(v, Q(1, 4)) for v in product((0, 1), repeat=2)])
    assert failing(er.lottery(pair).guarantees) == {"size"}


def test_a_lottery_of_a_long_cycle_and_of_a_dense_graph_is_exact():
    rng = random.Random(10)
    ring = graph([(f"a{(k + 1) // 2 % 30}", f"b{k // 2}", Fraction(1 + k % 2, 3)) for k in range(60)])
    dense = er.bipartite([[Fraction(rng.randrange(999), 997) for _ in range(9)] for _ in range(8)])
    for data, size in (ring, 2), (dense, 73):
        report = er.lottery(data)
        assert report.holds
        assert len(report.distribution) <= size
        assert report.distribution.marginals() == list(report.fractional)


def test_a_wrong_repair_is_caught(monkeypatch):
    square = er.bipartite([["1/3", "2/3"], ["2/3", "1/3"]])
    monkeypatch.setattr(decomposition._Outcome, "_path", lambda *_: [])
    assert failing(er.lottery(er.bipartite(["1/3", "1/4", "5/12"])).guarantees) == {"degrees"}
    monkeypatch.undo()
    monkeypatch.setattr(decomposition, "with_whole_degrees", lambda network: network)
    assert er.lottery(square).holds
    with pytest.raises(er.InvariantError, match="no alternating cycle"):
        er.lottery(er.bipartite(["1/3"]))


def test_the_lottery_command(tmp_path):
    assert "not keep negative correlation" in run("lottery", FIXTURES / "schedule-demo.json").stdout
    assert sum(Fraction(o["probability"]) for o in run_json("lottery", FIXTURES / "committee.json")["outcomes"]) == 1
    path = save(tmp_path, {"problem": "polytope", "x": [], "constraints": []})
    assert "has no lottery" in run_json("lottery", path, code=2)["error"]


@needs_data
@pytest.mark.slow
def test_a_lottery_for_a_real_conference():
    data = bids("conference3.csv")
    report = er.lottery(data)
    assert report.holds
    assert report.details["expected_cost"] == Fraction(-775, 2)
    for rounded, _ in report.distribution:
        assert within_capacities(data, rounded)
        assert set(sums(data, rounded, "job").values()) == {3}


@pytest.mark.parametrize("copies", [1, 12])
def test_a_query_that_could_be_misread_is_refused(copies):
    found = er.exact_audit(er.bipartite(["1/4", "3/4", "1/3"] * copies)).distribution
    assert found.listed == (copies == 1)
    for quantity in [True, False, True], np.array([True, False]), pd.Series({0: 2, 1: 1}):
        with pytest.raises(er.InputError, match=r"for a mask|indices or weights"):
            found.expectation(quantity)
    for query in found.negative_association, found.covariance_matrix, found.negative_correlation:
        with pytest.raises(er.InputError, match="expected a list"):
            query(3)
