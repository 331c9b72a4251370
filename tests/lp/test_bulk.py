"""The paths that wide and badly scaled programs take, each against plain exact arithmetic."""

import logging
import random
from array import array
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import exact_round as er
from exact_round import InvariantError, lp
from exact_round.lp import proof, solver
from exact_round.lp.exact import simplex
from exact_round.lp.floating import refinement, sifting
from exact_round.lp.model import Basis, Duals
from exact_round.model.graph import Graph, Side
from exact_round.model.relaxation import Relaxation
from exact_round.rational import ONE, ZERO, Q
from exact_round.vectors import Scaled
from proofs_check import verify


@pytest.fixture
def bulk(monkeypatch):
    for module, name in (solver, "BULK"), (solver, "SMALL"), (solver, "WIDE"), (sifting, "KEPT_PER_ROW"):
        monkeypatch.setattr(module, name, 1)
    monkeypatch.setattr(sifting, "DOUBTFUL_PER_ROW", 1)
    monkeypatch.setattr(solver, "WIDE_PER_ROW", 3)


def ratios(numerators, denominator):
    return Scaled(array("q", numerators), denominator)


def complete(machines, jobs, times, costs):
    edges = range(machines * jobs)
    return Graph(
        Side("machine", [f"m{i}" for i in range(machines)], [edge % machines for edge in edges]),
        Side("job", [f"j{j}" for j in range(jobs)], [edge // machines for edge in edges]),
        times,
        costs,
    )


def random_relaxation(rng):
    size, top = 6 * 9, rng.choice([2, 1000])
    times = [Q(rng.randint(0, 9)) for _ in range(size)]
    return Relaxation(
        complete(6, 9, times, ratios([rng.randint(-top, top) for _ in range(size)], 4)),
        rng.choice(["cost", "cost", "makespan"]),
        [(ONE, ONE)] * 9,
        rng.choices([None, 1, 1, 2, 2], k=6),
        limits=rng.choice([(), rng.choices([None, Q(3), Q(9)], k=6)]),
        budget=rng.choice([None, None, Q(-top // 2)]),
        max_x=rng.choices([ZERO, Q(1, 3), Q(1, 2), ONE, ONE], k=size),
        minimums=rng.choices([None, 1], k=6),
    )


def listed(program):
    """The same program with no block."""
    fields = {name: list(getattr(program, name)) for name in ("names", "entries", "cost", "lower", "upper")}
    return replace(program, block=None, **fields)


def agree(program, answer):
    plain = listed(program)
    proof.check(plain, replace(answer, duals=replace(answer.duals, program=plain, cost=list(answer.duals.cost))))


def test_answers_in_bulk_pass_the_check_that_prices_every_column(bulk):
    rng, kinds = random.Random(1), set()
    for _ in range(60):
        asked = random_relaxation(rng)
        asked = replace(asked, min_x=[top / 2 if rng.random() < 0.05 else ZERO for top in asked.max_x])
        program = asked.program(rng.choice([range(54), sorted(rng.sample(range(54), 50))]))
        assert program.block
        agree(program, answer := lp.minimise(program))
        kinds.add((asked.objective, type(answer)))
    assert len(kinds) == 4


def one_band(costs, values, lower=ZERO):
    program, size = lp.LinearProgram(), len(costs)
    for row in range(size):
        program.add_row(str(row), ZERO, ONE)
    program.add_block(
        lp.ColumnBlock(range(size), [lp.Band(range(size), range(size), values)], costs, [lower] * size, [ONE] * size)
    )
    return program


@pytest.mark.parametrize("unit", [ONE, Q(1, 10**80), Q(1, 10**200), Q(10**200), Q(1, 10**400), Q(10**400)])
def test_the_filter_at_the_edge_of_its_error_bound(bulk, unit):
    rng = random.Random(2)
    gaps = [sign * Q(1, 2**bits) for bits in range(40, 70) for sign in (-1, 0, 1) for _ in range(8)]
    values, duals = ([Q(rng.randint(1, 10**20), rng.randint(1, 10**20)) * unit for _ in gaps] for _ in range(2))
    program = one_band([a * y * (1 + gap) for a, y, gap in zip(values, duals, gaps, strict=True)], values)
    leaning = Duals(program, program.cost, duals, ZERO).leaning
    assert {column for column, value in leaning.items() if value < 0} == {c for c, gap in enumerate(gaps) if gap < 0}
    if unit == 1:
        # The floats alone would get some of those wrong, and they do settle every clear case.
        arrays = program.arrays
        rough = arrays.cost - arrays.values[:, 0] * np.array([float(dual) for dual in duals])
        assert any(rough[column] > 0 for column, gap in enumerate(gaps) if gap < 0)
        assert not any(gaps[column] > Q(1, 2**45) for column in leaning)


def test_ties_are_told_from_differences_that_floats_lose(bulk):
    program = one_band(ratios([2**60 - 1, 2**60, 2**60 + 1], 3), None)
    for dual, columns in (Q(2**60, 3), [0, 2]), (Q(2**60, 3) + Q(1, 7), [0, 1, 2]), (Q(2**64 + 2**60, 3), [0, 1, 2]):
        assert list(Duals(program, program.cost, [dual] * 3, ZERO).leaning) == columns


def test_a_lower_bound_is_neither_filtered_nor_skipped(bulk):
    program = one_band([ONE] * 3, None, Q(1, 2))
    good = lp.solve(program)
    assert good.duals.value == Q(3, 2)
    with pytest.raises(InvariantError, match="out of bounds"):
        proof.check(program, replace(good, x=[ZERO, ONE, Q(1, 2)]))


def test_a_column_that_is_cheaper_by_a_hair_refutes_a_proof(bulk):
    graph = complete(2, 1, [ZERO] * 2, [ONE, 1 - Q(1, 10**30)])
    program = Relaxation(graph, "cost", [(ONE, ONE)]).program(range(2))
    with pytest.raises(InvariantError, match="LP's proof"):
        proof.check(program, lp.Optimal([ONE, ZERO], Duals(program, program.cost, [ONE], ONE)))
    assert lp.solve(program).x == (0, 1)


@pytest.mark.parametrize("liar", ["prices", "basis", "infeasible", "refinement"])
def test_wrong_suggestions_change_no_optimum(bulk, monkeypatch, liar):
    rng = random.Random(4)
    programs = [random_relaxation(rng).program(range(54)) for _ in range(8)]
    right = [lp.solve(program) for program in programs]

    def any_basis(*_):
        return Basis(*(set(rng.sample(range(60), 15)) for _ in range(2)))

    if liar == "prices":
        monkeypatch.setattr(sifting, "rough_reduced_costs", lambda *_: np.array([rng.gauss() for _ in range(54)]))
    else:
        real = sifting.suggest
        lie = (
            (lambda p, *how: real(p, *how) if p.names[p.width - 1] == "violation" else None)
            if liar == "infeasible"
            else any_basis
        )
        monkeypatch.setattr(sifting, "suggest", lie)
    if liar == "refinement":
        monkeypatch.setattr(refinement, "refined", any_basis)
    for program, expected in zip(programs, right, strict=True):
        answer = lp.solve(program)
        assert type(answer) is type(expected)
        assert isinstance(answer, lp.Infeasible) or answer.duals.value == expected.duals.value


def badly_scaled(kind):
    rng = random.Random(5)
    times, costs = ([Q(rng.randint(1, 100)) for _ in range(5 * 30)] for _ in range(2))
    if kind == "one cost":
        costs[7] = Q(10**12)
    elif kind == "one job":
        times[:5] = [time * 10**9 for time in times[:5]]
    elif kind == "tiny jobs":
        times[:25] = [time / 10**12 for time in times[:25]]
    elif kind == "hairs":
        costs = [1 + cost / 10**30 for cost in costs]
    elif kind == "tiers":
        costs = [cost * Q(10) ** (12 * (edge // 5 % 4)) for edge, cost in enumerate(costs)]
    objective = "makespan" if kind == "one job" else "cost"
    return Relaxation(complete(5, 30, times, costs), objective, [(ONE, ONE)] * 30, limits=[Q(150)] * 5).program(
        range(150)
    )


@pytest.mark.parametrize("least", [1, 10**9], ids=["block", "lists"])
@pytest.mark.parametrize("kind", ["one cost", "one job", "tiny jobs", "hairs", "tiers"])
def test_bad_scaling_needs_no_exact_pivot(monkeypatch, kind, least):
    monkeypatch.setattr(solver, "BULK", least)
    program = badly_scaled(kind)
    expected = simplex.simplex(listed(program)).duals.value
    monkeypatch.delattr(simplex.BasicSolution, "change")
    assert lp.solve(program).duals.value == expected


def test_many_exact_pivots_are_never_silent(monkeypatch, caplog):
    program = badly_scaled("one cost")
    with caplog.at_level(logging.WARNING):
        expected = lp.solve(program).duals.value
        assert not caplog.records
        monkeypatch.setattr(sifting, "suggest", lambda *_: None)
        monkeypatch.setattr(refinement, "refined", lambda vertex: None)
        assert lp.solve(program).duals.value == expected
    assert "exact pivots" in caplog.text


@pytest.mark.parametrize("levels", [3, 10**6])
def test_a_wide_network_is_sifted_to_the_optimum_of_another_method(monkeypatch, levels):
    costs = np.random.RandomState(6).randint(levels, size=(120, 100))
    graph = complete(100, 120, [ZERO] * costs.size, ratios(costs.ravel().tolist(), 7))
    asked = Relaxation(graph, "cost", [(ONE, ONE)] * 120, [2] * 100, minimums=[1] * 100)
    # Each machine has two seats, and a bonus sees that the first is filled.
    seats = np.hstack([costs - 10**9, costs])
    best = int(seats[linear_sum_assignment(seats)].sum()) + 100 * 10**9
    real, widths = sifting.loaded, []
    monkeypatch.setattr(
        sifting, "loaded", lambda model, **options: widths.append(model.width) or real(model, **options)
    )
    monkeypatch.delattr(simplex.BasicSolution, "change")
    assert lp.solve(asked.program(range(costs.size))).duals.value == Q(best, 7)
    assert isinstance(lp.solve(replace(asked, capacities=[1] * 100).program(range(costs.size))), lp.Infeasible)
    assert max(widths) < costs.size / 4


def test_the_checker_accepts_proofs_made_in_bulk(bulk):
    edges = [
        {"machine": f"m{i}", "job": f"j{j}", "cost": i * j % 5, "max_x": "1/2"} for i in range(4) for j in range(6)
    ]
    roomy, cramped = (
        {"problem": "matching", "edges": edges, "machines": {f"m{i}": {"capacity": most} for i in range(4)}}
        for most in (2, 1)
    )
    verify(er.solve(roomy, seed=1, record=True).certificate())
    with pytest.raises(er.InfeasibleError) as caught:
        er.solve(cramped, seed=1)
    assert caught.value.certificate()["lp"]["kind"] == "infeasible"
    verify(caught.value.certificate())
