import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from support.builders import program
from support.reference import first_dependency, inner

from exact_round import InvariantError, lp, rational
from exact_round.lp import proof, solver
from exact_round.lp.exact.simplex import simplex
from exact_round.lp.floating import sifting
from exact_round.lp.model import Basis
from exact_round.rational import Q, fraction


@pytest.fixture(params=["no hint", "HiGHS"])
def solve(request, monkeypatch):
    monkeypatch.setattr(solver, "SMALL", 10**9 if request.param == "no hint" else 0)
    return lp.solve


def test_infeasible_system_with_a_free_variable(solve):
    answer = solve(program([0, 0], [([1, 1], 1, 1), ([1, 2], 0, 0)], [(None, None), (0, None)]))
    assert isinstance(answer, lp.Infeasible)
    assert answer.duals.used() == ["r0", "r1"]


@pytest.mark.parametrize("cost", [[0, 0], [1, -1], [-1, 1]])
def test_single_point(solve, cost):
    assert solve(program(cost, [([1, "1/10"], 10, 10), ([1, 1], None, 10)])).x == (10, 0)


@pytest.mark.parametrize("sign", [1, -1])
def test_coefficients_that_differ_by_1e_minus_30(solve, sign):
    tiny = sign * Fraction(1, 10**30)
    assert solve(program([1, 1 + tiny], [([1, 1], 1, 1)])).x == ((1, 0) if sign > 0 else (0, 1))
    crossing = solve(program([0, 0], [([1, 1], 1, 1), ([1, 1 + tiny], 1 + tiny / 2, 1 + tiny / 2)]))
    assert crossing.x == (Q(1, 2), Q(1, 2))
    narrow = solve(program([1], [([1], 1, None), ([1], None, 1 + tiny)]))
    assert isinstance(narrow, lp.Optimal if sign > 0 else lp.Infeasible)


def test_beales_cycling_example(solve):
    rows = [(["1/4", -8, -1, 9], None, 0), (["1/2", -12, "-1/2", 3], None, 0), ([0, 0, 1, 0], None, 1)]
    assert solve(program(["-3/4", 20, "-1/2", 6], rows)).duals.value == Q(-5, 4)


def test_unbounded(solve):
    answer = solve(program([-1, 0], [([1, -1], None, 3)]))
    assert answer.ray[0] == answer.ray[1] > 0


def test_numbers_beyond_floats(solve):
    assert solve(program([10**400, 1], [([10**400, 1], 5, None)])).duals.value == 5


def random_lp(rng):
    size = rng.randint(1, 3)
    rows = []
    for _ in range(rng.randint(0, 4)):
        low = rng.randint(-3, 2)
        sides = rng.choice([(low, None), (None, low + 2), (low, low), (low, low + 2)])
        rows.append(([rng.randint(-2, 2) for _ in range(size)], *sides))
    bounds = [(low, low + rng.randint(0, 3)) for low in rng.choices([-2, 0, 0, 1], k=size)]
    return [rng.randint(-3, 3) for _ in range(size)], rows, bounds


def vertices(rows, bounds):
    size = len(bounds)
    rows = rows + [([int(i == j) for j in range(size)], *bounds[i]) for i in range(size)]
    planes = [[*row[0], -side] for row in rows for side in set(row[1:]) if side is not None]
    for chosen in combinations(planes, size):
        *x, last = first_dependency(chosen, size + 1)
        values = [(inner(coefficients, x), low, high) for coefficients, low, high in rows]
        if last and all((low is None or low <= v) and (high is None or v <= high) for v, low, high in values):
            yield x


def test_random_programs_against_vertex_enumeration(solve):
    rng = random.Random(1)
    kinds = set()
    for _ in range(300):
        cost, rows, bounds = random_lp(rng)
        answer, corners = solve(program(cost, rows, bounds)), list(vertices(rows, bounds))
        kinds.add(type(answer))
        if corners:
            assert [fraction(value) for value in answer.x] in corners
            assert fraction(answer.duals.value) == min(inner(cost, corner) for corner in corners)
        else:
            assert isinstance(answer, lp.Infeasible)
    assert kinds == {lp.Optimal, lp.Infeasible}


def test_any_suggestion_is_repaired():
    rng = random.Random(2)
    for _ in range(600):
        cost, rows, bounds = random_lp(rng)
        built = program(cost, rows, [rng.choice([b, b, (b[0], None), (None, b[1]), (None, None)]) for b in bounds])
        everything = range(len(cost) + len(rows))
        wrong = Basis(*({v for v in everything if rng.random() < 0.5} for _ in range(2)))
        repaired, plain = simplex(built, wrong), simplex(built)
        proof.check(built, repaired)
        assert type(repaired) is type(plain)
        if isinstance(plain, lp.Optimal):
            assert repaired.duals.value == plain.duals.value


@pytest.mark.parametrize("unit", [1, 10**18, Fraction(1, 10**18)])
def test_highs_finds_the_basis_in_any_unit(unit):
    built = program([unit, 2 * unit], [([1, 1], 1, 1), ([3 * unit, unit], None, 2 * unit)], [(0, 1), (0, 1)])
    assert sifting.suggest(built).basic == {0, 1}


def test_false_proofs_are_caught():
    built = program([1, 2], [([1, 1], 1, None)])
    good = lp.solve(built)
    for bad in (
        replace(good, x=[Q(0), Q(1)]),
        replace(good, x=[Q(0), Q(1, 2)]),
        replace(good, x=[Q(0), Q(1)], duals=replace(good.duals, rows=[Q(2)], value=Q(2))),
        replace(good, duals=replace(good.duals, value=Q(0))),
        lp.Infeasible(good.duals),
        lp.Infeasible(replace(good.duals, cost=[Q(0)] * 2, rows=[Q(0)], value=Q(0))),
        lp.Unbounded(good.x, [Q(1), Q(0)]),
        lp.Unbounded(good.x, [Q(-1), Q(0)]),
    ):
        with pytest.raises(InvariantError, match="LP's proof"):
            proof.check(built, bad)


@pytest.mark.parametrize(("iterations", "kept"), [(9, 5), (1, 2), (3, 1)])
def test_sifting_changes_no_optimum(monkeypatch, iterations, kept):
    rng = random.Random(3)
    built = lp.LinearProgram()
    for row in range(12):
        built.add_row(str(row), *((Q(1), Q(1)) if row < 8 else (None, Q(60))))
    for column in range(400):
        built.add_column(
            column, [(column % 8, Q(1)), (8 + column % 4, Q(rng.randint(1, 60)))], Q(rng.randint(1, 999)), Q(0), Q(1)
        )
    plain = lp.solve(built).duals.value
    monkeypatch.setattr(solver, "WIDE", 0)
    for name, value in ("ROUGH_ITERATIONS", iterations), ("KEPT_PER_ROW", kept):
        monkeypatch.setattr(sifting, name, value)
    assert lp.solve(built).duals.value == plain
    basis, _ = sifting._sifted(built, sifting.scaled(built)[0], sifting.INTERIOR_POINT)
    assert len(basis.basic) == 12


def test_long_numbers_change_no_answer(monkeypatch):
    rng = random.Random(4)
    programs = []
    for _ in range(150):
        cost, rows, bounds = random_lp(rng)
        programs.append(program([Fraction(each, rng.randint(1, 9)) for each in cost], rows, bounds))
    plain = [lp.solve(built) for built in programs]
    monkeypatch.setattr(rational, "LONG_BITS", 0)
    for built, expected in zip(programs, plain, strict=True):
        assert lp.solve(built).proof() == expected.proof()
    terms = [Fraction(rng.randint(-99, 99), rng.randint(1, 99)) for _ in range(50)]
    assert fraction(rational.total([3, *map(rational.rational, terms)])) == 3 + sum(terms)


def test_a_long_number_becomes_the_same_fraction():
    top, bottom = -(3**2000), 2**3001
    assert fraction(Q(top, bottom)).as_integer_ratio() == (top, bottom)
    assert fraction(Q(top, bottom)) * 2 == Fraction(2 * top, bottom)


def test_a_near_basis_spares_asking_highs(solve, monkeypatch):
    near = solve(program([1, 2], [([1, 1], 1, 1), ([3, 1], None, 2)])).basis
    monkeypatch.delattr(sifting, "suggest")
    assert solve(program([1, 2], [([1, 1], 1, 1), ([5, 1], None, 2)]), near).x == (Q(1, 4), Q(3, 4))
    assert solve(program([2, 1], [([1, 1], 1, 1), ([5, 1], None, 2)]), near).x == (0, 1)
