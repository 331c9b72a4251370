"""The model in Statements.v against the solver's trees and the checker's verdicts."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product
from math import ceil, floor

import pytest
from support import FIXTURES, assignment, plan_of, sums
from support.coq import Node, evaluate, listing, model, needs_coq, solver_tree, tree, vector

import exact_round as er
from proofs_check import Rejected, verify

pytestmark = [needs_coq, pytest.mark.filterwarnings("ignore:.*so it is not sure to end at")]

HALF = Fraction(1, 2)
MOST_MOVES = 64
"""Coq is slow to read a larger tree."""
WALKS = [("bipartite", None), ("matching", None), ("schedule", None), ("overlay", "sharp"), ("overlay", "paper")]
FIXTURE_NAMES = {
    "bipartite": ["choose-two", "committee", "footnote"],
    "schedule": ["schedule-demo"],
    "overlay": ["overlay-cost"],
}
COLUMNS = {"bipartite": "left right x cost", "overlay": "reflector sink x cost weight"}
RULES = {
    ("matching", None): {"D1", "D2", "Modified D2", "D3"},
    ("schedule", None): {"D1", "D2", "D3"},
    ("overlay", "sharp"): {"D1″", "E10's rule"},
    ("overlay", "paper"): {"D1″", "D2″", "E9's rule"},
}


def crowded(problem, seed):
    """A small instance with many tight rows, and with ties that let directions of 1 and -1 keep a load."""
    pick, rows = random.Random(seed), []
    lefts, rights, degree = (5, 1 + seed % 2, 5 - 2 * (seed % 2)) if problem == "overlay" else (2 + seed % 2, 3, 2)
    for right in range(rights):
        parts = {left: pick.randint(1, 3) for left in pick.sample(range(lefts), pick.randint(2, degree))}
        scale = sum(parts.values()) + (0 if problem == "schedule" else pick.choice([0, 0, 1]))
        scale = 4 if problem == "matching" and pick.random() < 1 / 3 else scale
        for left, part in parts.items():
            rows.append((f"l{left}", f"r{right}", Fraction(part, scale), pick.randint(0, 3), pick.choice([1, 1, 1, 2])))
    data = assignment(problem, rows, COLUMNS.get(problem, "machine job x cost time"))
    if problem == "bipartite":
        return data
    held = sums(data, [row[2] for row in rows], "reflector" if problem == "overlay" else "machine")
    limits = {name: ceil(total) + (pick.random() < 1 / 4) for name, total in held.items()}
    if problem != "overlay":
        jobs = {row[1]: {"requirement": 0} if problem == "matching" else {} for row in rows}
        machines = {name: {"capacity": limit} for name, limit in limits.items()}
        if problem == "matching" and seed % 4 < 2:
            machines = {name: {"minimum": floor(held[name]), "capacity": limit + 1} for name, limit in limits.items()}
        return data | {"machines": machines, "jobs": jobs}
    return data | {
        "edges": [edge | {"stream": "s"} for edge in data["edges"]],
        "reflectors": {name: {"fanout": f, "color": pick.choice(["red"] * 3 + ["blue"])} for name, f in limits.items()},
        "demands": [{"sink": sink, "stream": "s", "weight": 0} for sink in dict.fromkeys(row[1] for row in rows)],
    }


def examples(problem):
    """Crowded instances. The overlay also gets five links of one colour, the fewest that D2″ keeps."""
    cases = [crowded(problem, seed) for seed in range(20)]
    if problem == "overlay":
        rows = [(f"l{index}", "r", "s", "1/5", weight) for index, weight in enumerate([1, 1, 2, 2, 3])]
        reflectors = {row[0]: {"color": "red"} for row in rows}
        demands = [{"sink": "r", "stream": "s", "weight": 0}]
        cases.append(
            assignment(problem, rows, "reflector sink stream x weight", reflectors=reflectors, demands=demands)
        )
    return cases


def nodes(node):
    return [] if node is None else [node, *nodes(node.up), *nodes(node.down)]


def fractions(ratios):
    return tuple(Fraction(*ratio) for ratio in ratios)


@pytest.mark.parametrize(("problem", "method"), [*WALKS, ("polytope", None)])
def test_the_solvers_trees_are_legal_and_have_its_distribution(problem, method, tmp_path):
    cases = [er.load(FIXTURES / f"{name}.json") for name in FIXTURE_NAMES.get(problem, [])]
    cases += [case["instance"] for case in er.corpus(problem)]
    cases += [] if problem == "polytope" else examples(problem)
    cases = [data for data in cases if len(nodes(solver_tree(data, method))) <= MOST_MOVES]
    assert len(cases) >= 15
    judge = "strategy" if problem == "polytope" else "rounding"
    terms, rules = [], set()
    for data in cases:
        (walk, hypothesis), root = model(data, method), solver_tree(data, method)
        rules |= {rule for node in nodes(root) for rule in node.rules}
        costs = vector(plan_of(data, method).costs or [])
        answer = f"({hypothesis}, {judge} W t, leaves W t, cheapest W {costs} t)"
        terms.append(f"let W := {walk} in let t := {tree(root)} in {answer}")
    assert rules == RULES.get((problem, method), set())

    for data, (hypothesis, legal, leaves, cheapest) in zip(cases, evaluate(tmp_path, terms), strict=True):
        assert hypothesis and legal, data
        found = Counter()
        for top, bottom, point in leaves:
            found[fractions(point)] += Fraction(top, bottom)
        assert found == dict(er.exact_audit(data, method=method).distribution), data
        assert fractions(cheapest) == er.solve(data, method=method, derandomize=True).rounded, data


def test_sabotaged_trees_are_not_legal(tmp_path):
    four = assignment("bipartite", [("pick", item, HALF) for item in "abcd"], "left right x")
    good, r6 = solver_tree(four), Node(dict(enumerate([1, 1, -1, -1])), HALF, HALF)
    sabotaged = {
        "R6's direction": r6,
        "a tight row moves": Node({0: 1}, HALF, HALF, Node({1: 1, 2: -1}, HALF, HALF)),
        "a fixed edge moves": good._replace(up=good),
        "a short step": good._replace(alpha=good.alpha / 2, up=None),
        "a long step": good._replace(beta=good.beta * 2, down=None),
        "rates other than 1": good._replace(
            direction={e: 2 * r for e, r in good.direction.items()}, alpha=HALF / 2, beta=HALF / 2
        ),
        "no direction": Node({}, HALF, HALF),
    }
    walk = model(four)[0]
    verdicts = evaluate(tmp_path, [f"strategy {walk} {tree(each)}" for each in sabotaged.values()])
    assert dict(zip(sabotaged, verdicts, strict=True)) == dict.fromkeys(sabotaged, False)

    # R6's direction is a legal RandMove, and only the shape of dependent rounding forbids it.
    fixed_sum = [{"coefficients": [1] * 4, "sense": "=", "rhs": 2}]
    polytope = model({"problem": "polytope", "x": [HALF] * 4, "bounds": [0, 1], "constraints": fixed_sum})[0]
    unfinished = tree(good._replace(up=None))
    terms = [f"rounding {walk} {tree(good)}", f"rounding {polytope} {tree(r6)}", f"strategy {walk} {unfinished}"]
    assert evaluate(tmp_path, [*terms, f"rounding {walk} {unfinished}"]) == [True, True, True, False]


def test_a_tight_colour_of_five_binds_although_the_weight_is_kept(tmp_path):
    walk, fifth = model(examples("overlay")[-1], "paper")[0], Fraction(1, 5)
    moves = Node({0: 1, 1: 1, 2: -1}, fifth, fifth), Node({0: 1, 1: -1}, fifth, fifth)
    assert evaluate(tmp_path, [f"strategy {walk} {tree(move)}" for move in moves]) == [False, True]


def refusal(certificate, done, move):
    """The rule by which the checker refuses `move` after the certificate's first steps, or None."""
    step = certificate["steps"][done] | {
        "direction": {str(edge): rate for edge, rate in move.direction.items()},
        "alpha": str(move.alpha),
        "beta": str(move.beta),
    }
    try:
        verify(certificate | {"steps": [*certificate["steps"][:done], step]})
    except Rejected as rejection:
        return rejection.rule if rejection.step == done + 1 else None
    return None


def attempts(certificate, done, x, direction):
    """Moves along `direction`, ending with the one that the checker accepts if there is one."""
    data, stars, lengths = certificate["instance"], {}, set()
    for index, edge in enumerate(data["edges"]):
        color = data.get("reflectors", {}).get(edge.get("reflector"), {}).get("color")
        for key in *edge.items(), (edge.get("sink"), color):
            stars.setdefault(key, []).append(index)
    for star in stars.values():
        if rate := sum(direction.get(edge, 0) for edge in star):
            value = sum(x[edge] for edge in star)
            lengths |= {abs((k - value) / rate) for k in range(floor(value) - 1, ceil(value) + 2)}
    room = [(ceil(x[e]) - x[e], x[e] - floor(x[e]))[::rate] for e, rate in direction.items()]
    move = Node(direction, *map(min, zip(*room, strict=True)))
    yield move
    for side in "alpha", "beta":
        if refusal(certificate, done, move) == side:
            tried = (move._replace(**{side: length}) for length in sorted(lengths))
            move = next(each for each in tried if refusal(certificate, done, each) != side)
            yield move


@pytest.mark.parametrize(("problem", "method"), WALKS)
def test_the_model_and_the_checker_accept_the_same_moves(problem, method, tmp_path):
    """From each state of a run, try directions that the solver would not take."""
    terms, expected, pick = [], [], random.Random(0)
    for seed, data in enumerate(examples(problem)):
        result = er.solve(data, method=method, seed=seed, record=True)
        certificate = result.certificate() | {"coins": "external"}
        certificate["result"]["seed"] = None
        x, path, walk = list(result.fractional), "{}", model(data, method)[0]
        for done, step in enumerate(result.steps):
            floating = [edge for edge, value in enumerate(x) if value.denominator != 1]
            signs = [s for s in product([0, 1, -1], repeat=len(floating)) if any(s)]
            signs = [s for s in signs if next(filter(None, s)) == 1]
            by_rule = {}
            for rates in pick.sample(signs, min(len(signs), 40)):
                direction = {edge: rate for edge, rate in zip(floating, rates, strict=True) if rate}
                for move in attempts(certificate, done, x, direction):
                    by_rule.setdefault(refusal(certificate, done, move), []).append(move)
            tried = [(rule, move) for rule, moves in by_rule.items() for move in moves[:4]]
            terms.append(f"[seq strategy {walk} {path.format('t')} | t <- {listing(tree(move) for _, move in tried)}]")
            expected.append([rule for rule, _ in tried])
            branches = "{} Stop)" if step.branch == "up" else "Stop {})"
            path = path.format(tree(Node(step.direction, step.alpha, step.beta)).replace("Stop Stop)", branches))
            for edge, rate in step.direction.items():
                x[edge] += rate * (step.alpha if step.branch == "up" else -step.beta)

    for term, legal, refusals in zip(terms, evaluate(tmp_path, terms), expected, strict=True):
        assert legal == [rule is None for rule in refusals], term
    tally = Counter(rule for refusals in expected for rule in refusals)
    assert min(tally[None], tally["direction"]) >= 50
    assert problem == "bipartite" or tally["alpha"] + tally["beta"]
