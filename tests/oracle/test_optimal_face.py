"""A matching's outcome alone, against a list of every optimal point on a grid that holds all the LP's vertices."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from support import failing

import exact_round as er


def test_an_edge_with_no_price_may_be_whole_in_every_optimum():
    edges = [
        {"machine": "a", "job": "j", "cost": 0},
        {"machine": "b", "job": "j", "cost": 0, "max_x": "3/4"},
        {"machine": "c", "job": "j", "cost": 2, "min_x": "1/4"},
    ]
    instance = {"problem": "matching", "jobs": {"j": {"requirement": 2}}, "edges": edges}
    (broken,) = (each for each in er.check(instance, [0, 1, 1]).guarantees if not each.holds)
    assert (broken.name, broken.witness["edge"], broken.witness["in_every_optimum"]) == ("optimal", 0, 1)
    assert er.check(instance, [1, 0, 1]).holds and er.check(instance, [1, 1, 0]).holds


def drawn(dice):
    """Three machines and two jobs, and in halves: the costs, and each edge's and each row's coefficients and bounds."""
    costs = [dice.randint(0, 2) for _ in range(6)]
    boxes = [dice.choice([(0, 2), (0, 2), (0, 2), (0, 1), (0, 1), (1, 2), (1, 1), (2, 2), (0, 0)]) for _ in range(6)]
    needs = [dice.randint(1, 2) for _ in range(2)]
    machines = [dice.choice([(0, 1), (0, 2), (0, 2), (1, 2)]) for _ in range(3)]
    group = dice.choice([(0, 1), (1, 2), (0, 2)])
    instance = {
        "problem": "matching",
        "edges": [
            {"machine": f"m{e // 2}", "job": f"j{e % 2}", "cost": costs[e]}
            | {"min_x": Fraction(low, 2), "max_x": Fraction(high, 2)}
            for e, (low, high) in enumerate(boxes)
        ],
        "jobs": {f"j{j}": {"requirement": need} for j, need in enumerate(needs)},
        "machines": {f"m{i}": {"minimum": low, "capacity": high} for i, (low, high) in enumerate(machines)},
        "groups": [{"name": "g", "edges": [0, 2], "minimum": group[0], "capacity": group[1]}],
    }
    sums = [[e] for e in range(6)] + [[0, 2, 4], [1, 3, 5], [0, 1], [2, 3], [4, 5], [0, 2]]
    bounds = [*boxes, *((2 * low, 2 * high) for low, high in [*zip(needs, needs, strict=True), *machines, group])]
    return instance, np.array(costs), np.array([[e in each for each in sums] for e in range(6)]), *np.array(bounds).T


@pytest.mark.parametrize("count", [25, pytest.param(300, marks=pytest.mark.slow)])
def test_an_outcome_holds_just_if_some_optimal_point_rounds_to_it(count):
    dice, grid, verdicts = random.Random(1), np.array(list(product(range(3), repeat=6))), []
    for _ in range(count):
        instance, costs, rows, low, high = drawn(dice)
        feasible = grid[((low <= grid @ rows) & (grid @ rows <= high)).all(axis=1)]
        if not len(feasible):
            continue
        optima = feasible[feasible @ costs == min(feasible @ costs)] @ rows
        low, high = low - low % 2, high + high % 2
        least, most = (
            np.where((optima == high).all(axis=0), high, low),
            np.where((optima == low).all(axis=0), low, high),
        )
        for outcome in product(range(2), repeat=6):
            values = 2 * np.array(outcome) @ rows
            if (values[6:8] == low[6:8]).all():
                verdicts.append(is_right := bool(((least <= values) & (values <= most)).all()))
                assert is_right != bool(failing(er.check(instance, outcome).guarantees)), (instance, outcome)
    assert set(verdicts) == {True, False}
