"""The fast engine makes the very moves of the paper's plain loops."""

import random

import networkx as nx
import pytest
from support import plan_of
from support.builders import random_graph

import exact_round as er
from exact_round.catalog import EXAMPLES
from exact_round.catalog.styles import STYLES
from exact_round.paper import bipartite
from exact_round.rational import rational
from exact_round.run.instance import record_of
from exact_round.walk.coin import SeededCoin


class Trail:
    """A seeded coin that keeps each chance, and a watcher that keeps each point."""

    def __init__(self, seed):
        self.flip, self.chances, self.points = SeededCoin(seed).flip, [], []

    def coin(self, chance):
        self.chances.append(chance)
        return self.flip(chance)

    def watch(self, point):
        self.points.append(list(point))


def fast_run(rounding, seed):
    trail, walk = Trail(seed), rounding.start()
    while move := walk.offer():
        walk.take(trail.coin(move.probability))
        trail.watch(walk.point())
    outcome = rounding.finish(walk.point())
    return trail, walk.point(), outcome


def instances(problem):
    examples, rng = EXAMPLES[problem], random.Random(problem)
    yield from ({"problem": problem, **fields} for _, _, fields in examples.hard_cases)
    for style in [style for style in STYLES if not style.has_hub] * 3:
        yield {"problem": problem, **examples.mixed(rng.randint, rng.randint(6, 30), style)}


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        ("schedule", "walk"),
        ("matching", "walk"),
        ("outliers", "walk"),
        ("fair-outliers", "matching"),
        ("max-min", "additive"),
        ("overlay", "sharp"),
        ("overlay", "paper"),
        ("polytope", "walk"),
    ],
)
def test_every_move_is_the_plain_one(problem, method):
    moves = 0
    for seed, data in enumerate(instances(problem)):
        rounding = plan_of(data, method).rounding
        (fast, end, outcome), plain = fast_run(rounding, seed), Trail(seed)
        rounded = rounding.plain(plain.coin, plain.watch)
        assert plain.chances == fast.chances
        assert plain.points[: len(fast.points)] == fast.points
        assert rounded == (end if problem == "max-min" else outcome)  # Only `solve` hands out leftovers.
        moves += len(fast.points)
    assert moves > 50


def test_every_trail_is_legal_and_is_shifted_as_the_plain_step_shifts_it():
    rng, kinds = random.Random(1), set()
    for seed in range(40):
        data = random_graph(rng, size=rng.choice([4, 4, 12]))
        ends = [(edge["left"], edge["right"]) for edge in data["edges"]]
        walk, plain = plan_of(data).rounding.start(), Trail(seed)
        y, flip = list(record_of(er.instance(data)).point), SeededCoin(seed).flip
        while move := walk.offer():
            edges = list(move.direction)
            floating = nx.Graph([pair for pair, value in zip(ends, y, strict=True) if value.q != 1])
            part = nx.Graph([ends[edge] for edge in edges])
            tips = [node for node, degree in part.degree if degree != 2]
            assert nx.is_connected(part)
            assert [floating.degree[node] for node in tips] in ([], [1, 1])
            kinds.add(len(tips))

            bipartite.move_along(y, edges, plain.coin)
            walk.take(flip(move.probability))
            assert (plain.chances[-1], y) == (move.probability, walk.point())
    assert kinds == {0, 2}


def test_the_fair_walk_is_the_plain_one_as_far_as_its_vertex():
    moves = 0
    for seed, data in enumerate(instances("fair-outliers")):
        steps, plain = er.solve(data, method="paper", seed=seed, record=True).steps, Trail(seed)
        plan_of(data, "paper").rounding.plain(plain.coin, plain.watch)
        for number, step in enumerate(step for step in steps if not step.stage):
            length = step.alpha if step.branch == "up" else -step.beta
            assert plain.chances[number] == rational(step.beta / (step.alpha + step.beta))
            for edge, rate in step.direction.items():
                assert plain.points[number][edge] == rational(step.before[edge] + length * rate)
            moves += 1
    assert moves > 50
