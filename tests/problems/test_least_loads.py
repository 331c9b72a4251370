"""Least loads and forced pairs, against brute force; and the counts that explain infeasibility."""

import copy
import random
from collections import Counter
from itertools import combinations, product

import pytest
from support import assignment, failing, sums
from support.certificates import certify

import exact_round as er
from exact_round.problems import sched_cap
from proofs_check import Malformed, Rejected, verify

COLUMNS = "machine job time cost max_x min_x"


def conference(rng, cap):
    rows = [
        (m, j, rng.randint(0, 3), rng.randint(-5, 5), *((1, 1) if rng.random() < 0.1 else (cap, 0)))
        for m, j in product("abc", "uvw")
        if rng.random() < 0.9
    ]
    machines = {m: {"minimum": (least := rng.randint(0, 2)), "capacity": least + rng.randint(0, 2)} for m in "abc"}
    return assignment(
        "matching", rows, COLUMNS, machines=machines, jobs={j: {"requirement": rng.randint(1, 2)} for j in "uvw"}
    )


def valid(data, rounded):
    loads, degrees = Counter(sums(data, rounded, "machine")), Counter(sums(data, rounded, "job"))
    return (
        all(entry["minimum"] <= loads[m] <= entry["capacity"] for m, entry in data["machines"].items())
        and all(degrees[j] == entry["requirement"] for j, entry in data["jobs"].items())
        and all(value >= edge["min_x"] for edge, value in zip(data["edges"], rounded, strict=True))
    )


def test_the_lp_has_the_optimum_of_brute_force_or_a_count_that_falls_short():
    rng, seen = random.Random(8), Counter()
    for _ in range(25):
        data = conference(rng, 1)
        stars = [[e for e, edge in enumerate(data["edges"]) if edge["job"] == j] for j in data["jobs"]]
        picks = product(
            *(combinations(star, job["requirement"]) for star, job in zip(stars, data["jobs"].values(), strict=True))
        )
        used = [{edge for star in pick for edge in star} for pick in picks]
        costs = [
            sum(data["edges"][edge]["cost"] for edge in edges)
            for edges in used
            if valid(data, [edge in edges for edge in range(len(data["edges"]))])
        ]
        seen[bool(costs)] += 1
        if costs:
            assert er.solve(data).lp_value == min(costs)
        else:
            with pytest.raises(er.InfeasibleError, match=r"proof\. (?!These)"):
                er.solve(data)
        verify(certify(data, seed=1))
    assert min(seen[True], seen[False]) > 5


def test_both_methods_lotteries_and_certificates_keep_them():
    rng, fractional = random.Random(3), 0
    for _ in range(40):
        data = conference(rng, "2/3")
        try:
            reports = [er.lottery(data), *(er.exact_audit(data, method=method) for method in ("walk", "prefix"))]
        except er.InfeasibleError:
            continue
        fractional += len(reports[0].distribution) > 1
        assert all(report.holds and all(valid(data, x) for x, _ in report.distribution) for report in reports)
        for method in "walk", "prefix":
            verify(certify(data, seed=2, method=method))
    assert fractional > 5


def long_and_short():
    """With its load pinned, the machine could trade two short jobs for the long one."""
    rows = [("a", f"j{j}", time, 0, x) for j, (time, x) in enumerate([(1, "3/4"), (9, "1/2"), (1, "3/4")])]
    return assignment(
        "matching", rows, machines={"a": {"minimum": 2}}, jobs={row[1]: {"requirement": 0} for row in rows}
    )


def test_a_walk_that_forgets_the_minimum_is_caught_by_the_audit_and_the_checker(monkeypatch):
    data = long_and_short()
    assert er.exact_audit(data).holds
    forged = certify(data | {"machines": {}}, seed=0)
    forged["instance"]["machines"] = data["machines"]
    with pytest.raises(Rejected):
        verify(forged)
    limits_of = sched_cap.limits_of
    monkeypatch.setattr(sched_cap, "limits_of", lambda machines, capacities, minimums: limits_of(machines, capacities))
    assert failing(er.exact_audit(data).guarantees) == {"minimum"}


def test_an_outcome_without_its_forced_pair_fails():
    data = assignment("matching", [("a", "u", 1, 1), ("b", "u", 0)], "machine job x min_x")
    found = {guarantee.name: guarantee.witness for guarantee in er.check(data, [0, 1]).guarantees}
    assert found["forced"] == {"machine": "a", "job": "u"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data["machines"]["a"].update(capacity=1), "minimum 2, above its capacity 1"),
        (lambda data: data["machines"]["a"].update(minimum=3), "degree 2, which is 1 below 3"),
        (lambda data: data["machines"]["a"].update(minimum="1/2"), "whole number"),
        (lambda data: data["edges"][0].update(min_x=1), "1/4 below min_x"),
        (lambda data: data["edges"][0].update(min_x=1, max_x="3/4"), "min_x 1, above its max_x 3/4"),
    ],
)
def test_the_solver_and_the_checker_refuse_alike(change, message):
    certificate = copy.deepcopy(certify(long_and_short(), seed=0))
    change(certificate["instance"])
    with pytest.raises(er.InputError, match=message):
        er.solve(certificate["instance"])
    with pytest.raises((Malformed, Rejected)):
        verify(certificate)


def test_crossed_bounds_prove_nothing():
    certificate = certify(assignment("matching", [("a", "u"), ("a", "v")], machines={"a": {"capacity": 1}}), seed=0)
    verify(certificate)
    for change in (
        {"machines": {"a": {"capacity": 1, "minimum": 2}}},
        {"edges": [{"machine": "a", "job": j, "min_x": 1, "max_x": 0} for j in "uv"]},
    ):
        with pytest.raises(Malformed, match="is above"):
            verify(certificate | {"instance": certificate["instance"] | change})


@pytest.mark.parametrize(
    ("pairs", "fields", "message"),
    [
        (product(range(20), range(50)), {"requirement": 3, "capacity": 6}, "150 reviews needed, 120 available"),
        (product("ab", "u"), {"minimum": 1}, "minimums add up to 2 reviews, but there are only 1"),
        (product("ab", "u"), {"requirement": 3}, "Paper 'u' needs 3 reviews, but it has only 2 candidates"),
        (product("ab", "u"), {"max_x": "1/3"}, "its 2 candidates are capped at 2/3 in all"),
        (product("ab", "u"), {"min_x": 1}, "forced pairs give paper 'u' 2 reviews, but it may have only 1"),
        (["au", "av", "bw", "cw"], {"capacity": 1}, r"2 reviews needed by 2 papers \(u, v\), 1 available from"),
        (["au", "bu", "cv", "cw"], {"minimum": 1}, r"2 reviews needed by 2 reviewers \(a, b\), 1 available"),
    ],
)
def test_infeasibility_in_the_users_words_and_numbers(tmp_path, pairs, fields, message):
    (tmp_path / "a.csv").write_text("reviewer,paper\n" + "".join(f"{m},{j}\n" for m, j in pairs))
    with pytest.raises(er.InfeasibleError, match=message):
        er.solve(er.load(tmp_path / "a.csv", problem="matching", fields=fields))
