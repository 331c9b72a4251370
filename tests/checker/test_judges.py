"""The solver and the checker state each guarantee separately. On every outcome, good or bad, they must agree.

A sound walk never breaks a guarantee, so here the checker's replay is replaced by the outcome itself.
"""

from fractions import Fraction
from itertools import product

import pytest
from support import assignment
from support.builders import goods

import exact_round as er
from exact_round.rational import rational
from exact_round.run.instance import choose, prepare
from proofs_check.checker.problems import CHECKERS, max_min, outliers
from proofs_check.checker.reading import Node
from proofs_check.checker.replay import Steps
from proofs_check.checker.run import Run


def star(problem, times, x, **fields):
    """One machine; job j costs j + 1."""
    return assignment(problem, [("m", f"j{j}", time, j + 1, x) for j, time in enumerate(times)], **fields)


def pairs(times, x=Fraction(1, 2), **fields):
    """Machine a shares each job with b, on which it takes no time and costs more."""
    rows = [row for j, time in enumerate(times) for row in (("a", f"j{j}", time, 1, x), ("b", f"j{j}", 0, 3, 1 - x))]
    return assignment("schedule", rows, **fields)


def one_colour(size, sinks, x):
    rows = [(f"r{i}", f"d{j}", "s", 1, 1, x) for i in range(size) for j in range(sinks)]
    table = {f"r{i}": {"fanout": 1, "color": "red", "cost": i} for i in range(size)}
    return assignment("overlay", rows, "reflector sink stream weight cost x", reflectors=table, demands=[])


def from_the_lp(rows):
    demands = [{"sink": "d", "stream": "s", "weight": 1}]
    return assignment("overlay", rows, "reflector sink stream weight cost", demands=demands, boost=2)


SHORT = [(m, j, "1/4", 0, "1/2") for m in "ab" for j in "uv"] + [("whole", "u", "1/4", 0, 0)]
DEAR = [("a", "u", 1, 1, "1/2"), ("b", "v", 1, 2, 1), ("b", "w", 1, 3, 0)]
OPTIONAL = {f"j{j}": {"requirement": 0} for j in range(1, 4)}
SHARED = [(m, "j", 1, 1, "1/4") for m in "ab"]
TWO_BY_TWO = [("a", "u", "1/2", 1), ("a", "v", "1/2", 3), ("b", "u", "5/4", 0), ("b", "v", 0, 2)]
GOODS = [(p, f"g{j}", 1 + (p == "q")) for p in "pq" for j in range(3)]
CASES = {
    "bipartite": (assignment("bipartite", TWO_BY_TWO, "left right x cost"), "walk"),
    "matching": (star("matching", [2] * 4, "1/2", jobs=OPTIONAL | {"j0": {"requirement": 0}}), "walk"),
    "capacity": (
        assignment("matching", [(m, j, 1, 1, "1/2") for m in "ab" for j in "uv"], machines={"a": {"capacity": 1}}),
        "prefix",
    ),
    "minimum": (
        assignment(
            "matching",
            [("a", "w", 1, 1, 1, 1), *((m, j, 1, 1, "1/2", "1/2") for m in "ab" for j in "uv")],
            "machine job time cost x min_x",
            machines={"a": {"minimum": 2}, "b": {"minimum": 0}},
        ),
        "walk",
    ),
    "makespan": (pairs([1, 1, 1], Fraction(1, 3), machines={"a": {"capacity": 2}}, budget=7), "walk"),
    "limit": (pairs([2, 2, 1], Fraction(1, 5), machines={"a": {"limit": 2}, "b": {"limit": 0}}), "walk"),
    "outliers": (star("outliers", [2, 2, 2, 1], "1/7", profit="1/2", epsilon="1/2", budget=40), "walk"),
    "cheap outliers": (
        assignment("outliers", [("m", f"j{j}", 1, 1, "1/5") for j in range(5)], profit=1, epsilon=1, budget=2),
        "walk",
    ),
    "twice": (assignment("outliers", SHARED, profit=0, budget=1), "walk"),
    "fair": (star("fair-outliers", [1] * 4, "1/4"), "matching"),
    "fair by the paper": (star("fair-outliers", [1] * 4, "1/4"), "paper"),
    "fair, twice": (assignment("fair-outliers", [*SHARED, ("c", "k", 0, 0, "1/2")]), "paper"),
    "additive": (goods(GOODS, persons={"p": {"capacity": 2}}), "additive"),
    "best": (goods([(p, f"g{j}", 1) for p in "pq" for j in range(3)]), "best"),
    "sharp": (one_colour(3, 1, "1/3"), "sharp"),
    "paper": (one_colour(5, 1, "1/5"), "paper"),
    "fanout": (one_colour(1, 3, "1/3"), "sharp"),
    "short jobs": (assignment("schedule", SHORT, machines={"a": {"limit": "1/4"}, "whole": {"limit": 1}}), "walk"),
    "whole outliers": (assignment("outliers", [("a", "j", "1/4", 1, 0), ("a", "k", 0, "1/2", 0)], profit=0), "walk"),
    "just cheap": (assignment("outliers", DEAR, profit=0, epsilon="1/2", budget=6), "walk"),
    "just expensive": (assignment("outliers", DEAR, profit=0, epsilon="1/2", budget="59/10"), "walk"),
    "total cost": (from_the_lp([(r, "d", "s", 1, cost) for r, cost in zip("abc", (1, 3, 4), strict=True)]), "sharp"),
    "whole weight": (from_the_lp([("a", "d", "s", "1/2", 1), ("b", "d", "s", "1/2", 1)]), "sharp"),
}


def checkers_verdicts(certificate, outcome, monkeypatch):
    for owner, name in (
        (Steps, "round"),
        (outliers, "sched_outlier"),
        (outliers, "last_iteration"),
        (max_min, "leftovers"),
    ):
        monkeypatch.setattr(owner, name, lambda *_: outcome)
    monkeypatch.setattr(max_min, "round_configurations", lambda *_: (outcome, outcome))
    return derived_from(certificate)


def derived_from(certificate):
    top, steps = Node(certificate), Steps([], "cost", None)
    run = Run(top["instance"], certificate["method"], top["objective"], top["lp"], steps, top["result"])
    derived = CHECKERS[certificate["instance"]["problem"]].derive(run)
    return derived.guarantees | derived.cost_guarantees, derived.cost


def solvers_verdicts(plan, outcome):
    found = plan.claims.judge(outcome) + (plan.judge_cost(outcome) if plan.judge_cost else [])
    assert all((guarantee.witness is None) == guarantee.holds for guarantee in found)
    return {guarantee.name: guarantee.holds for guarantee in found}, Fraction(str(plan.cost(outcome)))


def both(data, method):
    checked = er.instance(data)
    certificate = er.solve(checked, method=method, derandomize=True, record=True).certificate()
    return prepare(checked, choose(checked, method, None)), certificate


@pytest.mark.parametrize("name", CASES)
def test_on_every_rounding(name, monkeypatch):
    plan, certificate = both(*CASES[name])
    size, floors = len(plan.fractional), [int(value) if name == "bipartite" else 0 for value in plan.fractional]
    outcomes = [[a + b for a, b in zip(floors, bits, strict=True)] for bits in product((0, 1), repeat=size)]
    if certificate["instance"]["problem"] != "max-min":
        outcomes.append([3] + [0] * (size - 1))
    seen = set()
    for outcome in outcomes:
        verdicts = solvers_verdicts(plan, outcome)
        assert verdicts == checkers_verdicts(certificate, outcome, monkeypatch), outcome
        seen |= set(verdicts[0].values())
    assert seen == {True, False}


def test_on_points_of_a_polytope(monkeypatch):
    rows = [
        {"coefficients": [1, 1, 1], "sense": "=", "rhs": 1},
        {"coefficients": [1, 0, 0], "sense": "<=", "rhs": "1/2"},
        {"coefficients": [0, 1, 0], "sense": ">=", "rhs": 0},
    ]
    data = {"problem": "polytope", "x": ["1/3"] * 3, "constraints": rows, "bounds": [0, 1], "cost": [0, 1, 2]}
    plan, certificate = both(data, "walk")
    for point in product((0, Fraction(1, 2), 1), repeat=3):

        def replay(self, walk, costs, point=point):
            # The same rows at the other point.
            walk.floating = {i: (0, 1) for i, value in enumerate(point) if 0 < value < 1}
            for row, given in zip(walk.rows.values(), rows, strict=True):
                row.value = sum(a * b for a, b in zip(given["coefficients"], point, strict=True))
                row.floating = {i: given["coefficients"][i] for i in walk.floating}
            return point

        monkeypatch.setattr(Steps, "replay", replay)
        assert solvers_verdicts(plan, [rational(value) for value in point]) == derived_from(certificate), point
