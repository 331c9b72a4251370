"""StatementsFirstStage.v against the overlay's own draws, and against the checker's acceptance test."""

import random
from fractions import Fraction
from itertools import combinations

from support import assignment
from support.builders import solved
from support.coq import evaluate, exact, grow, listing, needs_coq, number, numbered, quotas, tree, vector

import exact_round as er
from exact_round.run.instance import choose, prepare
from proofs_check.checker.problems.overlay import Opening, Overlay, after_draw
from proofs_check.checker.reading import Node

pytestmark = needs_coq
REFLECTORS, SINKS = ["r0", "r1", "r2", "r3"], ["d0", "d1"]


def network(rng):
    rows = [(r, d, "s", rng.randint(2, 6), rng.randint(0, 3)) for r in REFLECTORS for d in SINKS]
    return assignment(
        "overlay",
        rows,
        "reflector sink stream weight cost",
        reflectors={r: {"fanout": 1, "color": rng.choice("ab"), "cost": rng.randint(0, 9)} for r in REFLECTORS},
        feeds=[{"reflector": r, "stream": "s", "cost": rng.randint(0, 3)} for r in REFLECTORS],
        demands=[{"sink": d, "stream": "s", "weight": rng.randint(3, 7)} for d in SINKS],
        boost=rng.choice(["1", "3/2"]),
    )


def design(data, point):
    """There is one stream, so a feed has its reflector's number."""
    edges, fields = data["edges"], data["reflectors"].values()
    reflector, demand = (numbered(edge[end] for edge in edges)[0] for end in ("reflector", "sink"))
    weights, costs = (vector(edge[key] for edge in edges) for key in ("weight", "cost"))
    x, y = vector(point.get(str(e), 0) for e in range(len(edges))), vector(point.get(f"y:{r}/s", 0) for r in REFLECTORS)
    limits = f"{quotas(each['fanout'] for each in fields)} {quotas('ab'.index(each['color']) for each in fields)}"
    needs = vector(each["weight"] for each in data["demands"])
    fixed = " ".join(vector(each["cost"] for each in table) for table in (fields, data["feeds"]))
    net = f"(Network {len(edges)} {reflector} {demand} {weights} {x} {limits})"
    return f"(Design {net} {reflector} {y} {len(SINKS)} {needs} {costs} {fixed})"


def runs(count):
    """Runs whose second stage has something to round."""
    rng, found = random.Random(3), []
    while len(found) < count:
        result = solved(data := network(rng), seed=len(found), record=True)
        if result and result.steps:
            found.append((data, result, result.certificate()["lp"]))
    return found


def numbers(names):
    return listing(name[1] for name in names)


def test_the_solvers_draws_are_accepted_and_its_trees_round_them(tmp_path):
    cases, terms = runs(8), []
    for data, result, lp in cases:
        checked = er.instance(data)
        plan = prepare(checked, choose(checked, None, None)).redraw(result.seed)
        boost, opened, sent = number(lp["boost"]), numbers(lp["opened"]), numbers(lp["fed"])
        facts = [
            f"is_draw D {boost} {opened} {sent}",
            f"accepted D {boost} {opened} {sent} {number(result.lp_value)}",
            f"rounding W {tree(grow(plan.rounding.start()))}",
        ]
        answer = f"({listing(facts)}, point W (origin W), ratio (total_cost D {vector(result.rounded)}))"
        walk = f"overlay true (second_stage D {boost} {sent})"
        terms.append(f"let D := {design(data, lp['point'])} in let W := {walk} in {answer}")
    for (_, result, _), (facts, x, cost) in zip(cases, evaluate(tmp_path, terms, "StatementsFirstStage"), strict=True):
        assert facts == [True] * 3
        assert [Fraction(*value) for value in x] == list(result.fractional)
        assert Fraction(*cost) == result.cost


def test_the_model_and_the_checker_accept_the_same_draws(tmp_path):
    terms, expected = [], []
    for data, result, lp in runs(5):
        net = Overlay(Node(er.instance(data).to_dict()))
        point, boost = {name: exact(value) for name, value in lp["point"].items()}, exact(lp["boost"])
        possible = [r for r in REFLECTORS if f"y:{r}/s" in point]
        draws = [draw for size in range(1, 5) for draw in combinations(possible, size)]
        for value in exact(result.lp_value), exact(result.lp_value) / 2:
            left = [after_draw(net, point, value, Opening(boost, d, [f"{r}/s" for r in d])) for d in draws]
            expected.append([x is not None for x in left])
            test = f"accepted {design(data, point)} {number(boost)} draw draw {number(value)}"
            terms.append(f"[seq {test} | draw <- {listing(map(numbers, draws))}]")
    assert evaluate(tmp_path, terms, "StatementsFirstStage") == expected
    assert min(sum(row.count(verdict) for row in expected) for verdict in (True, False)) >= 8
