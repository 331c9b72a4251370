"""Arithmetic on arrays, and a matching's vertex and proof in it, each against plain rationals."""

import random
from dataclasses import replace

import numpy as np
import pytest

import exact_round as er
from exact_round import InvariantError, lp, vectors
from exact_round.integer_arrays import Exact
from exact_round.lp import model, proof, solver
from exact_round.lp.exact.matching import basic_solution
from exact_round.lp.exact.simplex import simplex
from exact_round.model.graph import Graph, Side
from exact_round.model.relaxation import Relaxation
from exact_round.rational import ONE, ZERO, Q

SIZES = [1, 2**31, 2**61, 2**62, 2**63 - 1, 2**63, 2**90]


@pytest.mark.parametrize("top", SIZES)
@pytest.mark.parametrize("bottoms", [[1], [1, 2, 3], [2**62], [2**70], [3**200, 5**200]])
def test_no_result_overflows(top, bottoms):
    rng = random.Random(top)
    for tops in [top], [-top], [top, -top, 0, 1]:
        a, b = ([Q(rng.choice(own), rng.choice(bottoms)) for _ in range(6)] for own in (tops, [-top, 0]))
        assert (Exact.of(a) - Exact.of(b)).rationals() == [p - q for p, q in zip(a, b, strict=True)]
        assert Exact.of(a).dot(Exact.of(b)) == sum(p * q for p, q in zip(a, b, strict=True))
        assert Exact.of(a).sums(np.array([0, 0, 0, 0, 0, 2]), 3).rationals() == [sum(a[:5]), 0, a[5]]
        assert Exact.of(a).is_whole().tolist() == [value.q == 1 for value in a]
        assert (Exact.of([ZERO] * 6) - Exact.of(a)).rationals() == [-value for value in a]


def programs(seed, monkeypatch):
    """One matching's LP as a block, and as plain columns."""
    rng, edges = random.Random(seed), range(5 * 6)
    scale = rng.choice([ONE, Q(2**62), Q(1, 3**200)])
    graph = Graph(
        Side("machine", list("abcde"), [edge % 5 for edge in edges]),
        Side("job", list("uvwxyz"), [edge // 5 for edge in edges]),
        [ZERO] * 30,
        [rng.randint(-9, 9) * scale for _ in edges],
    )
    relaxation = Relaxation(
        graph,
        "cost",
        [(ONE, ONE)] * 6,
        rng.choices([None, 2, 2, 3], k=5),
        minimums=rng.choices([None, 1], k=5),
        min_x=rng.choices([ZERO, ZERO, Q(1, 7)], k=30),
        max_x=rng.choices([Q(1, 3), Q(1, 2), ONE], k=30),
    )
    allowed = edges if seed % 2 else edges[1:]
    monkeypatch.setattr(solver, "BULK", 99)
    plain = relaxation.program(allowed)
    monkeypatch.setattr(solver, "BULK", 1)
    return relaxation.program(allowed), plain


def is_proved(program, x, rows, value):
    try:
        proof.check(program, lp.Optimal(x, model.Duals(program, program.cost, rows, value)))
    except InvariantError as error:
        return error.cause
    return True


def test_the_vertex_of_a_basis_is_the_simplex_methods(monkeypatch):
    for seed in range(12):
        block, plain = programs(seed, monkeypatch)
        expected = simplex(plain)
        found = basic_solution(block, expected.basis)
        assert (found.x, found.duals.rows, found.duals.value) == (expected.x, expected.duals.rows, expected.duals.value)


def test_both_proofs_refuse_the_same_answers(monkeypatch):
    verdicts = set()
    for seed in range(8):
        rng, (block, plain) = random.Random(seed), programs(seed, monkeypatch)
        answer = simplex(plain)
        for _ in range(40):
            x, rows, value = list(answer.x), list(answer.duals.rows), answer.duals.value
            spoiled, step = rng.choice([x, rows, [ZERO]]), rng.choice([-1, 1]) * rng.choice([ONE, Q(1, 2**70)])
            spoiled[rng.randrange(len(spoiled))] += step
            if spoiled is x and rng.random() < 0.7:
                x[rng.randrange(len(x))] -= step
            verdicts.add(verdict := is_proved(block, x, rows, value))
            assert verdict == is_proved(plain, x, rows, value)
    assert len(verdicts) == 5


def test_a_basis_that_is_not_optimal_is_left_to_the_simplex_method(monkeypatch):
    monkeypatch.setattr(solver, "SMALL", 1)
    block, plain = programs(1, monkeypatch)
    worst = simplex(replace(plain, cost=[-cost for cost in plain.cost])).basis
    for start in worst, model.Basis(set(range(11)), set()):
        assert lp.solve(block, start).duals.value == simplex(plain).duals.value


def test_a_result_in_bulk_is_the_same(monkeypatch):
    data = er.load("fixtures/bids-demo.csv", problem="matching", maximize="score", default={"max_x": "1/2"})
    plain = er.solve(data, seed=1)
    monkeypatch.setattr(vectors, "MANY_EDGES", 1)
    assert er.solve(data, seed=1) == plain
