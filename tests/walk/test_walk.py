import hashlib
import random
from fractions import Fraction
from math import ceil
from unittest.mock import patch

import pytest
from support import assignment, failing, plan_of
from support.reference import dense_rand_move, inner, unit_box

import exact_round as er
from exact_round.rational import Q
from exact_round.walk.coin import SeededCoin
from proofs_check import verify
from proofs_check.checker import replay


def polytope(x, rows, **fields):
    constraints = [{"coefficients": a, "sense": sense, "rhs": b} for a, sense, b in rows]
    return {"problem": "polytope", "x": x, "constraints": constraints, **fields}


def random_polytope(rng):
    size = rng.randint(1, 8)
    x = [Fraction(rng.randint(0, 6), 6) for _ in range(size)]
    rows = []
    for _ in range(rng.randint(0, 7)):
        a, sense = rng.choices([-1, 0, 0, 1, 1, 3], k=size), rng.choice(["<=", "=", ">="])
        slack = {"<=": 1, "=": 0, ">=": -1}[sense] * Fraction(rng.randint(0, 2), 3)
        rows.append((a, sense, inner(a, x) + slack))
    return x, rows


@pytest.mark.parametrize("dropping", [False, True])
def test_every_move_is_that_of_the_dense_reference(dropping):
    def rule(state):
        return [row for row in state.rows if len(row.floating) <= 2 + row.index % 3] if dropping else []

    rng = random.Random(3)
    for seed in range(300):
        x, rows = random_polytope(rng)
        data = polytope(x, rows, bounds=[0, 1])
        result = er.solve(er.instance(data, drop=rule if dropping else None), seed=seed, record=True)
        live = {
            f"constraint:{i}": (a, None if sense == "<=" else b, None if sense == ">=" else b)
            for i, (a, sense, b) in enumerate(rows)
        }
        for step in result.steps:
            live = {name: row for name, row in live.items() if name not in step.dropped}
            direction, alpha, beta = dense_rand_move(x, [*live.values(), *unit_box(len(x))])
            assert (step.alpha, step.beta) == (alpha, beta)
            assert step.direction == {i: rate for i, rate in enumerate(direction) if rate}
            x = [value + (alpha if step.branch == "up" else -beta) * r for value, r in zip(x, direction, strict=True)]
        assert list(result.rounded) == x
        assert dropping or dense_rand_move(x, [*live.values(), *unit_box(len(x))]) is None


TRIANGLE = polytope([1, 1], [([1, 0], ">=", 0), ([0, 1], ">=", 0), ([2, 3], "<=", 7)])


def test_a_polytope_need_not_lie_in_the_unit_box():
    ends = {er.solve(TRIANGLE, seed=seed).rounded for seed in range(40)}
    assert ends == {(0, 0), (Fraction(7, 2), 0), (0, Fraction(7, 3))}


def test_derandomising_does_not_raise_the_cost():
    assert er.solve(TRIANGLE | {"cost": [1, 1]}, derandomize=True).cost == 0


def test_polytope_guarantees_can_fail():
    def judged(data, point):
        return failing(plan_of(data).claims.judge([Q(value) for value in point]))

    assert judged(TRIANGLE, [1, 0]) == {"vertex"}
    assert "feasible" in judged(TRIANGLE, [-1, 0])
    assert judged(TRIANGLE | {"x": [2, 1]}, [0, 0]) == {"face"}


def test_bad_polytopes_are_refused():
    with pytest.raises(er.InputError, match="unbounded"):
        er.solve(polytope([1, 1], [([1, 1], "=", 2)]))
    with pytest.raises(er.InputError, match="constraint:2 has value 8, which is 1 above 7"):
        er.solve(TRIANGLE | {"x": [1, 2]})
    with pytest.raises(er.InputError, match=r"constraints\[0\].coefficients: has 2 entries"):
        er.solve(TRIANGLE | {"x": [1]})
    with pytest.raises(er.InputError, match=r"some of state\.rows"):
        er.solve(er.instance(TRIANGLE, drop=lambda state: [0]))


def test_a_rule_is_asked_again_at_a_vertex():
    data = polytope(["1/2", "1/2"], [([1, 1], "=", 1), ([1, -1], "=", 0)], bounds=[0, 1])
    rule = er.instance(data, drop=lambda state: state.rows[-1:] if state.at_vertex else [])
    assert sorted(er.solve(rule, seed=1).rounded) == [0, 1]


def test_the_coin_is_the_documented_function_of_sha_256():
    coin = SeededCoin(7)
    for draw in range(50):
        digits = int(hashlib.sha256(f"walk:7:{draw}:0".encode()).hexdigest(), 16)
        assert coin.flip(Q(1, 3)) == (Fraction(digits, 2**256) < Fraction(1, 3))


def test_the_coin_reads_more_digits_when_the_first_do_not_decide():
    digits = int("".join(hashlib.sha256(f"walk:7:0:{block}".encode()).hexdigest() for block in range(2)), 16)
    assert SeededCoin(7).flip(Q(digits + 1, 2**512))
    assert not SeededCoin(7).flip(Q(digits, 2**512))
    assert SeededCoin(7).flip(Q(1))
    assert not SeededCoin(7).flip(Q(0))


def test_numbers_stay_small_on_a_dense_point():
    rng = random.Random(4)
    rows = []
    for job in range(60):
        shares = [rng.randint(1, 9) for _ in range(7)]
        shares.append(100 - sum(shares))
        rows += [(f"m{i}", f"j{job}", rng.randint(1, 99), 0, Fraction(s, 100)) for i, s in enumerate(shares)]
    steps = er.solve(assignment("matching", rows), seed=0, record=True).steps
    assert max(step.alpha.denominator.bit_length() for step in steps) < 250
    assert max(len(step.direction) for step in steps) <= 2 * 8 + 2


def test_section_2_moves_are_those_of_the_dense_reference():
    """The rows are the checker's, which applies the drop rules itself."""
    rng, compared = random.Random(20), []

    def move(walk, direction, alpha, beta, up):
        size = len(walk.x)
        rows = [([row.floating.get(i, 0) for i in range(size)], row) for row in walk.rows.values() if row.live]
        shifted = [(a, *(b if b is None else b - row.value + inner(a, walk.x) for b in row.bounds)) for a, row in rows]
        expected = dense_rand_move(walk.x, shifted + unit_box(size))
        compared.append(([direction.get(i, 0) for i in range(size)], alpha, beta) == expected)
        return real(walk, direction, alpha, beta, up)

    real = replay.Walk.move
    for seed in range(25):
        rows = [
            (f"m{i}", f"j{j}", rng.randint(0, 5), 0, Fraction(rng.randint(2, 5), 6)) for j in range(4) for i in range(3)
        ]
        data = assignment("matching", rows, machines={"m0": {"capacity": ceil(sum(row[-1] for row in rows[::3]))}})
        with patch.object(replay.Walk, "move", move):
            verify(er.solve(data, seed=seed, record=True).certificate())
    assert len(compared) > 200
    assert all(compared)
