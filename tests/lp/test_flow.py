"""The network simplex, against the general one and against NetworkX."""

import logging
import random

import networkx as nx
import pytest
from support.builders import program

import exact_round as er
from exact_round import lp
from exact_round.lp import solver
from exact_round.lp.exact import flow
from exact_round.lp.exact.simplex import BasicSolution, simplex
from exact_round.lp.floating import scaling, sifting


def random_network(rng):
    """Rows on two sides, arcs that are parallel or have loose ends, and bounds that are missing or equal."""
    height, width = rng.randint(1, 5), rng.randint(1, 12)
    split, rows = rng.randint(0, height), [[0] * width for _ in range(height)]
    for column in range(width):
        entry = rng.choice([1, -1])
        for row in rng.randint(-1, split - 1), rng.randint(split, height):
            if 0 <= row < height:
                rows[row][column] = entry
    sides = [(0, 0), (None, 1), (-1, None), (-1, 2), (None, None), (1, 1)]
    bounds = rng.choices([(0, 1), (0, "2/3"), (-1, 1), (0, None), (None, 1), (1, 1)], [5, 5, 5, 1, 1, 1], k=width)
    costs = [f"{rng.randint(-3, 3)}/{rng.randint(1, 3)}" for _ in range(width)]
    return program(costs, [(row, *rng.choice(sides)) for row in rows], bounds)


def first_vertex(built):
    return BasicSolution(built, simplex(built.without_cost()).basis)


def test_the_best_tree_is_an_optimal_basis():
    rng, kinds = random.Random(1), set()
    for _ in range(400):
        built = random_network(rng)
        expected = simplex(built)
        kinds.add(type(expected))
        if not isinstance(expected, lp.Infeasible):
            basis = flow.best_tree(first_vertex(built), range(len(built.names) + len(built.row_names)))
            assert (basis is None) == isinstance(expected, lp.Unbounded)
            if basis:
                found = BasicSolution(built, basis)
                assert not found.violations and not found.improving(found.duals)
                assert found.duals.value == expected.duals.value
    assert len(kinds) == 3


@pytest.mark.parametrize(
    "rows",
    [[[1, 1, 0], [0, 1, 1], [1, 0, 1]], [[2, 1, 1]], [[1, 0, 0]] * 3, [[1, 0, 0], [-1, 0, 0]]],
    ids=["an odd cycle", "an entry of 2", "three entries", "unequal entries"],
)
def test_what_is_no_network_is_declined(rows):
    built = program([-1] * 3, [(row, None, 1) for row in rows], [(0, 1)] * 3)
    assert flow.best_tree(first_vertex(built), range(3)) is None


def test_pivots_that_gain_nothing_are_given_up(monkeypatch):
    built = program([-1, 0], [([1, -1], None, 0)], [(0, 1)] * 2)
    assert flow.best_tree(first_vertex(built), range(2))
    monkeypatch.setattr(flow, "STALLS_PER_ARC", 0)
    assert flow.best_tree(first_vertex(built), range(2)) is None


def matching(costs):
    """A 30×40 instance, and its optimum by NetworkX. A unit of flow is a third of a job."""
    graph, edges = nx.DiGraph(), []
    graph.add_node("sink", demand=3 * (40 * 2 - 30))
    for i in range(30):
        graph.add_node(f"m{i}", demand=3)
        graph.add_edge(f"m{i}", "sink", capacity=6)
        for j in range(40):
            edges.append({"machine": f"m{i}", "job": f"j{j}", "cost": costs(), "max_x": "2/3"})
            graph.add_node(f"j{j}", demand=-6)
            graph.add_edge(f"j{j}", f"m{i}", capacity=2, weight=edges[-1]["cost"])
    machines = {f"m{i}": {"minimum": 1, "capacity": 3} for i in range(30)}
    jobs = {f"j{j}": {"requirement": 2} for j in range(40)}
    return {"problem": "matching", "machines": machines, "jobs": jobs, "edges": edges}, nx.min_cost_flow_cost(graph)


def test_costs_of_very_different_sizes_need_few_factorised_pivots(caplog):
    rng = random.Random(2)
    data, thrice = matching(lambda: rng.randint(-9, 9) * 10 ** rng.choice([0, 100, 120, 140, 240]))
    with caplog.at_level(logging.WARNING):
        assert 3 * er.solve(data, seed=1).lp_value == thrice
    assert not caplog.records


@pytest.mark.parametrize("hair", [0, 1], ids=["tied", "differences that floats lose"])
def test_a_tall_program_is_solved_with_no_refinement_or_factorised_pivot(monkeypatch, hair):
    rng = random.Random(3)
    data, thrice = matching(lambda: rng.randint(1, 3) * 10**30 + hair * rng.randint(0, 99))
    monkeypatch.setattr(solver, "TALL", 70)
    real, methods = sifting.loaded, []
    monkeypatch.setattr(
        sifting, "loaded", lambda model, **given: methods.append(given["solver"]) or real(model, **given)
    )
    monkeypatch.delattr(BasicSolution, "change")
    monkeypatch.delattr(solver._Repair, "_refined")
    assert 3 * er.solve(data, seed=1).lp_value == thrice
    assert methods == ["simplex"]


@pytest.mark.parametrize(("most", "rule"), [(3, sifting.STEEPEST_EDGE), (10**6, sifting.DEVEX)], ids=["bids", "scores"])
def test_a_wide_matching_is_sifted_once_by_the_dual_simplex(monkeypatch, most, rule):
    rng = random.Random(4)
    data, thrice = matching(lambda: rng.randint(1, most))
    monkeypatch.setattr(solver, "WIDE", 0)
    monkeypatch.setattr(scaling, "CACHED", 100)
    real, calls = sifting.loaded, []
    monkeypatch.setattr(sifting, "loaded", lambda model, **given: calls.append(given) or real(model, **given))
    monkeypatch.delattr(BasicSolution, "change")
    assert 3 * er.solve(data, seed=1).lp_value == thrice
    assert calls == [{"presolve": "off", **rule.options}]
