import random
from itertools import product

import pytest

from exact_round import lp
from exact_round.lp import solver
from exact_round.model.graph import Graph, Side
from exact_round.model.relaxation import Relaxation, optimum
from exact_round.rational import ONE, ZERO, Q, dot
from exact_round.vectors import Scaled


def random_relaxation(rng):
    pairs = rng.sample(list(product(range(3), range(3))), rng.randint(5, 7))
    machines, jobs = (Side(kind, list("abc"), of) for kind, of in zip("mj", zip(*pairs, strict=True), strict=True))
    graph = Graph(machines, jobs, [ZERO] * len(pairs), [Q(rng.randint(-9, 9), 4) for _ in pairs])
    return Relaxation(
        graph,
        "cost",
        [(Q(degree), Q(degree)) for degree in rng.choices([1, 1, 1, 2], k=3)],
        rng.choices([None, 1, 2], k=3),
        max_x=rng.choices([ONE, ONE, ONE, Q(1, 2)], k=len(pairs)),
        minimums=rng.choices([None, 0, 1], k=3),
        min_x=rng.choices([ZERO, ZERO, ZERO, Q(1, 2)], k=len(pairs)),
    )


def points_in_halves(asked):
    """The rows are a network's and the bounds are halves, so every vertex is among these."""
    graph = asked.graph
    choices = [
        [Q(k, 2) for k in range(3) if low <= Q(k, 2) <= high]
        for low, high in zip(asked.min_x, asked.max_x, strict=True)
    ]
    for x in product(*choices):
        if graph.jobs.sums(x) == [low for low, _ in asked.degrees]:
            sides = zip(asked.minimums, graph.machines.sums(x), asked.capacities, strict=True)
            if all((low or 0) <= degree <= (high or 9) for low, degree, high in sides):
                yield list(x)


@pytest.mark.parametrize("small", [0, 10**9])
def test_minimums_and_lower_bounds_against_brute_force(monkeypatch, small):
    monkeypatch.setattr(solver, "SMALL", small)
    rng, kinds = random.Random(1), set()
    for _ in range(60):
        asked = random_relaxation(rng)
        answer, points = optimum(asked, range(len(asked.max_x))), list(points_in_halves(asked))
        kinds.add(bool(points))
        if points:
            assert list(answer.x) in points
            assert answer.value == min(dot(asked.graph.costs, x) for x in points)
        else:
            assert isinstance(answer, lp.Infeasible)
    assert kinds == {True, False}


@pytest.mark.parametrize("packed", [False, True])
def test_the_edges_within_their_limits(packed):
    column = Scaled([2, 3, 4, 5], 2)
    times = column if packed else column.values
    graph = Graph(Side("m", "ab", [0, 0, 1, 1]), Side("j", "xy", [0, 1, 0, 1]), times, times)
    assert list(graph.within([Q(5, 2), None])) == [0, 1, 2, 3]
    assert list(graph.within([ONE, None])) == [0, 2, 3]
    assert list(graph.within([Q(3, 2), Q(49, 20)])) == [0, 1, 2]
