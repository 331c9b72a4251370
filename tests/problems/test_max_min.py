import csv
import math
import random
from fractions import Fraction
from itertools import combinations

import pytest
from support import DATA, FIXTURES, failing, needs_data, plan_of, run, run_json, sums
from support.builders import crowd, goods, program
from support.reference import assignments, every_path, within_capacities

import exact_round as er
import proofs_check
from exact_round import lp
from exact_round.audit.law import tabulate
from exact_round.audit.verdicts import Judge
from exact_round.problems.max_min import knapsack
from exact_round.problems.max_min.configuration import ConfigurationRounding
from exact_round.problems.max_min.configuration_lp import greatest_target
from exact_round.problems.max_min.instance import read_graph
from exact_round.problems.max_min.parameters import Parameters
from exact_round.rational import Q, rational
from exact_round.run.instance import record_of
from exact_round.walk.enumerator import Budget, enumerate_ends
from exact_round.walk.stages import Stages
from proofs_check.checker.problems import max_min


def random_goods(rng, top=6):
    persons, items = rng.randint(1, 3), rng.randint(1, 6)
    rows = [(f"p{i}", f"g{j}", Fraction(rng.randint(0, top), 2)) for i in range(persons) for j in range(items)]
    return goods([row for row in rows if rng.random() < 0.9] or rows, **{"lambda": rng.choice([None, 1, 1, "3/2", 2])})


def utilities(data, vector):
    return sums(data, vector, "person", "value")


@pytest.mark.slow
def test_against_brute_force():
    rng = random.Random(12)
    for seed in range(120):
        data = random_goods(rng)
        limited = rng.random() < 0.3
        if limited:
            data["persons"] = {edge["person"]: {"capacity": rng.randint(0, 3)} for edge in data["edges"]}
        vectors = (v for v in assignments(data, "good", optional=True) if within_capacities(data, v, "person"))
        best = max(min(utilities(data, vector).values()) for vector in vectors)
        for method in ("additive", "best") if limited else ("additive", "best", "configuration"):
            result = er.solve(data, method=method, seed=seed, record=True)
            have = utilities(data, result.rounded)
            assert result.bound >= best >= min(have.values()) == result.details["least_utility"]
            assert within_capacities(data, result.rounded, "person")
            assert set(sums(data, result.rounded, "good").values()) <= ({0, 1} if limited else {1})
            assert result.details["least_utility"] == max(result.details["least_utility_by_method"].values())
            for person in have if method == "additive" else ():
                assert have[person] >= best - max(e["value"] for e in data["edges"] if e["person"] == person)
            assert proofs_check.verify(result.certificate()).lp_checked


def written_out_is_feasible(data, ratio, target):
    """The configuration LP with a column for every valid subset."""
    columns = []
    for person in (persons := sorted({edge["person"] for edge in data["edges"]})):
        own = [(edge["good"], edge["value"]) for edge in data["edges"] if edge["person"] == person]
        small = [item for item in own if item[1] * ratio < target]
        columns += [{person, good} for good, value in own if value * ratio >= target]
        for bundle in (c for size in range(len(small) + 1) for c in combinations(small, size)):
            if sum(value for _, value in bundle) >= target:
                columns.append({person, *(good for good, _ in bundle)})
    names = persons + sorted({edge["good"] for edge in data["edges"]})
    rows = [([int(name in column) for column in columns], 1 if name in persons else None, 1) for name in names]
    return isinstance(lp.solve(program([0] * len(columns), rows)), lp.Optimal)


@pytest.mark.parametrize("small", [0, lp.SMALL], ids=["suggested prices", "exact prices"])
def test_column_generation_agrees_with_the_lp_in_full(monkeypatch, small):
    monkeypatch.setattr(lp, "SMALL", small)
    rng = random.Random(13)
    for _ in range(60):
        data, ratio = random_goods(rng, top=12), rng.choice([1, Fraction(3, 2), 2, 30])
        found = greatest_target(read_graph(record_of(er.instance(data))), rational(ratio))
        target = Fraction(str(found.target))
        unit = Fraction(1, math.lcm(*(edge["value"].denominator for edge in data["edges"])))
        assert written_out_is_feasible(data, ratio, target)
        assert not written_out_is_feasible(data, ratio, target + unit)


@pytest.mark.parametrize("scale", [1, 10**30])
def test_knapsacks_against_all_subsets(scale):
    rng = random.Random(14)
    for _ in range(150):
        size, target = rng.randint(0, 7), rng.randint(1, 25)
        values, prices = [rng.randint(1, 9) for _ in range(size)], [rng.randint(0, 5) * scale for _ in range(size)]
        subsets = (c for length in range(size + 1) for c in combinations(range(size), length))
        best = min((sum(prices[i] for i in c) for c in subsets if sum(values[i] for i in c) >= target), default=None)
        assert max_min.cheapest_cover(list(zip(values, prices, strict=True)), target) == best
        if best is None:
            assert knapsack.cheapest_cover(values, prices, target) is None
        for find in () if best is None else (knapsack.cheapest_cover, knapsack._by_table, knapsack._by_frontier):
            chosen = find(values, prices, target)
            assert sum(values[i] for i in chosen) >= target
            assert sum(prices[i] for i in chosen) == best


def test_the_constants_by_arb_and_by_decimal():
    for k in (1, 2, 3, 9, 10, 100, 10**6):
        ours = Parameters.of(k)
        theirs = max_min.paper_lambda(k), max_min.epsilon_1(k), max_min.psi(k)
        assert (ours.ratio, ours.margin, ours.psi) == tuple(map(rational, theirs))
        assert float(ours.ratio) == pytest.approx(max(1, 26 * math.sqrt(k * math.log(k))))
    assert (Parameters.of(10).psi, Parameters.of(100).psi) == (6, 9)


def audited(rounding):
    ends = tabulate(enumerate_ends(Stages(rounding.stages()), Budget(10**6)))
    judge = Judge(ends, Budget(10**6))
    judge.test(rounding.promises(0))
    return judge


def test_step_c_discards_a_good_that_all_claim():
    rounding = crowd()
    nobody, all_but_one = [0] * 21, [1] + [0] * 20
    assert rounding.parameters.psi == 6
    assert rounding.steps_a_and_b(nobody) == [0, 1, 1] * 7
    assert rounding.step_c(nobody) == [0, 0, 1] * 7
    assert rounding.step_d(all_but_one).x == [0, 0, 0] + [0, Q(1, 7), Q(1, 7)] * 6
    judge = audited(rounding)
    assert not failing(judge.guarantees)
    shared = next(row for row in judge.details["events"] if "shared" in row["event"])
    assert shared["probability"] == 1 - Q(1, 7**7)
    assert judge.not_applicable.keys() == {"Lemma 4.6", "Lemma 4.8", "Lemma 4.9"}


def test_step_a_discards_a_good_that_is_nearly_always_matched():
    rows = [("p", "g", 2), ("p", "h", 2), ("q", "g", 1), ("q", "k", 1), ("q", "l", 2)]
    shares = {(0, (0,)): Q(1, 2), (0, (1,)): Q(1, 2), (1, (2, 3)): Q(1, 2), (1, (4,)): Q(1, 2)}
    rounding = ConfigurationRounding(
        read_graph(record_of(er.instance(goods(rows)))), Parameters.of(2, Q(1)), Q(2), shares
    )
    assert rounding.steps_a_and_b([0, 1, 0, 0, 0]) == [0, 0, 0, 1, 0]


def test_false_promises_and_stages_are_caught():
    rounding = crowd()
    together = tabulate([([1, 0, 0] * 7 + [0] * 21, Q(1, 2)), ([0] * 42, Q(1, 2))])
    judge = Judge(together, Budget(10**6))
    judge.test(rounding.promises(0))
    assert failing(judge.guarantees) >= {"matched", "person-correlation", "good-correlation", "Lemma 4.7"}
    with pytest.raises(er.InvariantError, match="not big"):
        rounding.allocation([0, 1, 0] + [0] * 18, [0] * 21)
    with pytest.raises(er.InvariantError, match=r"Lemma 2\.7"):
        rounding.allocation([0] * 21, [0, 1, 1] + [0] * 18)
    plan = plan_of(goods([(p, f"g{j}", 1) for p in "pq" for j in range(4)], persons={"p": {"capacity": 3}}))
    assert failing(plan.claims.judge([1] * 8)) == {"goods", "capacity", "bound"}
    assert failing(plan.claims.judge([0] * 8)) == {"utility"}


def test_lemma_4_6_is_asserted_for_nine_persons_with_the_papers_lambda():
    data = goods([(f"p{i}", f"g{j}", 1) for i in range(9) for j in (i, i + 1)])
    assert "Lemma 4.6" in {g.name for g in er.exact_audit(data, method="configuration").guarantees}
    judge = Judge(tabulate([([0] * 36, Q(1))]), Budget(10**6))
    judge.test(plan_of(data, "configuration").claims.promises())
    assert "Lemma 4.6" in failing(judge.guarantees)


def test_audits_reach_the_small_items():
    data = er.load(FIXTURES / "max-min-small-items.json")
    for method in ("best", "configuration", "additive"):
        report = er.exact_audit(data, method=method)
        assert report.holds
        assert report.distribution == er.Distribution(every_path(plan_of(data, method)))
    assert {step.stage for s in range(9) for step in er.solve(data, seed=s, record=True).steps} == {0, 1, 2}


@pytest.mark.parametrize("method", ["best", "configuration", "additive"])
def test_corner_cases(method):
    def least(rows, **fields):
        result = er.solve(goods(rows, **fields), method=method)
        return result.details["least_utility"], result.details["unallocated"]

    assert least([("p", "a", 3), ("p", "b", 4)]) == (7, [])
    assert least([(p, "a", 5) for p in "pqr"]) == (0, [])
    assert least([(p, g, 0) for p in "pq" for g in "ab"]) == (0, [])
    assert least([], persons={"alone": {}}) == (0, [])
    with pytest.raises(er.InputError, match="no person"):
        least([])


def test_the_configuration_method_refuses_limits():
    with pytest.raises(er.InputError, match="no limits"):
        er.solve(goods([("p", "a", 1)], persons={"p": {"capacity": 0}}), method="configuration")


def test_the_command_shows_bundles_and_the_bound():
    path = FIXTURES / "max-min-small-items.json"
    for expected in ("goods", "least utility", "upper bound"):
        assert expected in run("solve", path).stdout
    assert "Lemma 4.7" in run("audit", path).stdout
    assert run_json("solve", path)["bound"]


@needs_data
def test_reviewers_as_persons():
    with open(DATA / "bids" / "conference1.csv", newline="") as file:
        data = goods([tuple(row) for row in csv.reader(file)][1:])
    result = er.solve(data, method="additive", seed=0)
    assert result.bound >= result.details["least_utility"] >= result.bound - 1
