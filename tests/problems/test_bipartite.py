import random
from fractions import Fraction
from math import ceil, floor

import networkx as nx
import numpy as np
import pytest
from support import failing, plan_of, sums
from support.builders import graph, random_graph
from support.reference import step_lengths, unit_box

import exact_round as er
import proofs_check
from exact_round.walk import cycles, trails
from exact_round.walk.trails import Trails


@pytest.mark.parametrize("edges_per_move", [trails.EDGES_PER_MOVE, 1], ids=["replanting", "keeping the tree"])
@pytest.mark.parametrize("bits", [cycles.MAX_BITS, 0], ids=["integers", "rationals"])
def test_each_move_is_a_rand_move_in_the_degree_polytope(monkeypatch, bits, edges_per_move):
    monkeypatch.setattr(cycles, "MAX_BITS", bits)
    monkeypatch.setattr(trails, "EDGES_PER_MOVE", edges_per_move)
    rng = random.Random(5)
    for seed in range(80):
        data = random_graph(rng)
        x = [edge["x"] for edge in data["edges"]]
        rows = [(row, floor(value), ceil(value)) for (row, _, _), value in zip(unit_box(len(x)), x, strict=True)]
        for side in ("left", "right"):
            for node, degree in sums(data, x, side).items():
                rows.append(([int(edge[side] == node) for edge in data["edges"]], floor(degree), ceil(degree)))
        result = er.solve(data, seed=seed, record=True)
        for step in result.steps:
            direction = [step.direction.get(edge, 0) for edge in range(len(x))]
            assert (step.alpha, step.beta) == step_lengths(x, direction, rows)
            length = step.alpha if step.branch == "up" else -step.beta
            x = [value + length * rate for value, rate in zip(x, direction, strict=True)]
        assert list(result.rounded) == x
        assert result.checks["P1"] == result.checks["P2"] == len(result.steps)


def test_large_graphs_pass_the_independent_checker():
    rng = random.Random(18)
    for size, degree in (40, 30), (300, 4), (400, 2):
        pairs = sorted({(rng.randrange(size), rng.randrange(size)) for _ in range(size * degree)})
        data = graph([(str(u), str(v), Fraction(rng.randint(1, 99), 100)) for u, v in pairs])
        assert proofs_check.verify(er.solve(data, seed=1, record=True).certificate()).steps > size


def test_one_seed_gives_one_answer_on_integers_and_on_rationals(monkeypatch):
    data = random_graph(random.Random(19), size=14)
    first = er.solve(data, seed=5).rounded
    monkeypatch.setattr(cycles, "MAX_BITS", 0)
    assert er.solve(data, seed=5).rounded == first


PATH = graph([("a", "u", "1/2"), ("a", "v", "1/2"), ("b", "v", "1/2")])


def test_a_path_that_is_not_maximal_trips_p2(monkeypatch):
    monkeypatch.setattr(Trails, "find", lambda self, floating: [0])
    with pytest.raises(er.InvariantError, match="P2 fails in iteration 1 at left a"):
        er.solve(PATH)


def test_swapped_step_lengths_trip_p1(monkeypatch):
    monkeypatch.setattr(cycles, "odds_up", lambda alpha, beta: (alpha, alpha + beta))
    with pytest.raises(er.InvariantError, match="P1"):
        er.dependent_round(["1/3", "2/3"])


@pytest.mark.parametrize(("scale", "invariant"), [(0, "progress"), (3, "P1")])
def test_a_step_of_the_wrong_length_is_caught(scale, invariant):
    walk = plan_of(PATH).rounding.start()
    walk.offer()
    trail, alpha, beta, move = walk._offered
    walk._offered = trail, alpha * scale, beta, move
    with pytest.raises(er.InvariantError, match=invariant):
        walk.take(True)


def test_guarantees_can_fail():
    judge = plan_of(PATH).claims.judge
    assert [failing(judge(v)) for v in ([1, 0, 1], [1, 1, 0], [2, -1, 2])] == [set(), {"degrees"}, {"edges", "degrees"}]


def test_vectors_and_matrices_come_back_in_their_shape():
    assert sum(er.dependent_round([0.1] * 30)) == 3
    assert er.dependent_round([]) == []
    assert er.dependent_round([[2, 0], [1, 5]]) == [[2, 0], [1, 5]]
    for dtype in (np.float64, np.float32):
        rounded = er.dependent_round(np.array([[0.1, 1.9], [0.9, 0.1]], dtype=dtype))
        assert rounded.sum(axis=1).tolist() == [2, 1]
        assert rounded.sum(axis=0).tolist() == [1, 2]


def test_a_float_sum_that_misses_an_integer_warns():
    with pytest.warns(UserWarning, match="1e-16 from 1"):
        er.dependent_round([1 / 3] * 3)


def test_networkx_graphs():
    cycle = nx.cycle_graph(6)
    nx.set_edge_attributes(cycle, Fraction(1, 2), "weight")
    rounded = er.dependent_round(cycle)
    assert nx.is_perfect_matching(cycle, {edge for edge, value in rounded.items() if value})
    labelled = nx.complete_bipartite_graph(1, 2)
    nx.set_edge_attributes(labelled, 1, "share")
    assert {edge["left"] for edge in er.bipartite(labelled, attribute="share").to_dict()["edges"]} == {"0"}


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (nx.cycle_graph(3), "not bipartite"),
        (nx.path_graph(2), r"edge \(0, 1\): has no attribute"),
        (nx.MultiGraph([(0, 1)]), "multigraph"),
        (nx.Graph([(1, "1")]), "print alike"),
        ([[1, 2], [3]], r"weights\[1\]: has 1 entries"),
        ([0.5, -1], r"weights\[1\]: must not be negative"),
        (np.array([[np.nan]]), r"weights\[0\]\[0\]: 'nan' is not a finite"),
        (7, "expected a list"),
    ],
)
def test_bad_shapes(weights, message):
    with pytest.raises(er.InputError, match=message):
        er.bipartite(weights)


@pytest.mark.parametrize("shape", [nx.path_graph, nx.cycle_graph, nx.star_graph])
def test_long_graphs_need_no_recursion(shape):
    long = shape(5000)
    nx.set_edge_attributes(long, "1/2", "x")
    assert abs(sum(er.dependent_round(long).values()) - 2500) <= 1
