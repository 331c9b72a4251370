import random
from fractions import Fraction
from math import ceil

import pytest
from support import assignment, plan_of

import exact_round as er
from exact_round.rational import ONE, Q
from exact_round.walk.forest import Forest


def matching(rng):
    pairs = [(f"m{i}", f"j{j}") for i in range(rng.randint(1, 7)) for j in range(7) if rng.random() < 0.7] or [
        ("m", "j")
    ]
    bottom = rng.choice([2, 3, 12])
    rows = [(*pair, 0, 0, Fraction(rng.randint(0, bottom), bottom)) for pair in rng.sample(pairs, len(pairs))]
    machines = {
        machine: {"capacity": ceil(sum(row[-1] for row in rows if row[0] == machine))}
        for machine, _ in pairs
        if rng.random() < 0.3
    }
    return assignment("matching", rows, machines=machines, jobs={job: {"requirement": 0} for _, job in pairs})


def polytope(rng):
    """A network whose tight rows are dropped, so that nodes return to the ground."""
    ends = [(rng.randrange(5), rng.randrange(4, 10)) for _ in range(rng.randint(1, 25))]
    x = [Fraction(rng.randint(1, 5), 6) for _ in ends]
    rows = []
    for node in 0, 1, 2, 3, 5, 6, 7, 8:
        a, sense = [int(node in pair) for pair in ends], rng.choice(["=", "<="])
        rhs = sum(value for value, member in zip(x, a, strict=True) if member) + (sense == "<=") * Fraction(1, 6)
        rows.append({"coefficients": a, "sense": sense, "rhs": rhs})
    data = {"problem": "polytope", "x": x, "constraints": rows, "bounds": [0, 1]}
    return er.instance(data, drop=lambda state: [row for row in state.rows if len(row.floating) <= row.index % 5])


@pytest.mark.parametrize("make", [matching, polytope])
def test_every_move_is_that_of_elimination(monkeypatch, make):
    rng = random.Random(1)
    instances = [make(rng) for _ in range(100)]
    assert all(isinstance(plan_of(each).rounding.start()._working, Forest) for each in instances)
    ours = [er.solve(each, seed=1, record=True) for each in instances]
    monkeypatch.setattr(Forest, "of", lambda columns, rows: None)
    for each, result in zip(instances, ours, strict=True):
        plain = er.solve(each, seed=1, record=True)
        assert (result.steps, result) == (plain.steps, plain)


@pytest.mark.parametrize(
    "columns",
    [
        [[(0, ONE), (1, ONE)], [(1, ONE), (2, ONE)], [(2, ONE), (0, ONE)]],
        [[(0, ONE), (1, ONE), (2, ONE)]],
        [[(0, ONE), (1, Q(2))]],
    ],
    ids=["odd cycle", "three rows", "a weight"],
)
def test_other_rows_are_no_network(columns):
    rows = [{c: dict(entries)[r] for c, entries in enumerate(columns) if r in dict(entries)} for r in range(3)]
    assert Forest.of(columns, rows) is None


def test_a_wrong_cycle_is_caught(monkeypatch):
    real = Forest._cycle
    monkeypatch.setattr(Forest, "_cycle", lambda *given: dict.fromkeys(real(*given), ONE))
    rows = [(machine, job, 0, 0, "1/2") for machine in "ab" for job in "xy"]
    with pytest.raises(er.InvariantError, match="a tight row moved"):
        er.solve(assignment("schedule", rows, machines={name: {"capacity": 1} for name in "ab"}), seed=1)
