import gc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import networkx as nx
import pytest
from support import run, run_json

import exact_round as er
from exact_round.catalog import EXAMPLES
from exact_round.catalog.grids import shapes
from exact_round.paper import multicast
from exact_round.problems import PROBLEMS
from exact_round.walk import cycles
from proofs_check import claims
from proofs_check.claims import SWEPT

table = cache(claims.table)


def test_shapes_match_the_graph_atlas():
    atlas = Counter(
        graph.number_of_edges()
        for graph in nx.graph_atlas_g()
        if 1 <= graph.number_of_edges() <= 6 and nx.is_connected(graph) and nx.is_bipartite(graph)
    )
    assert Counter(map(len, shapes(6, sided=False))) == atlas
    assert Counter(map(len, shapes(3, sided=True))) == {1: 1, 2: 2, 3: 3}


def listed_as_swept(problem):
    return {
        row.claim
        for row in table()
        if any(each.status == "checked exhaustively" and f" {problem} " in each.scope for each in row.statuses)
    }


@pytest.mark.slow
def test_bipartite_to_four_edges():
    edges, denominator = SWEPT["bipartite"]
    found = run_json("sweep", "--problem", "bipartite", "--edges", edges, "--denominator", denominator)
    assert found["holds"]
    assert found["instances"] == 5 + 5**2 + 2 * 5**3 + 4 * 5**4
    # The one graph with a cycle is the square.
    assert found["reached"]["a cycle"] == 5**4
    assert (set(found["swept"]), found["not_reached"]) == (listed_as_swept("bipartite"), {})


@pytest.mark.slow
@pytest.mark.parametrize("problem", sorted(PROBLEMS.keys() - {"bipartite"}))
def test_every_other_problem(problem):
    edges, denominator = SWEPT.get(problem, (3, 3))
    found = er.sweep(problem, edges=edges, denominator=denominator)
    assert found.holds
    assert found.outcomes > found.instances > 10
    assert (set(found.swept), found.not_reached) == (listed_as_swept(problem), {})
    assert min(found.reached.values()) > 0


def here(problem, **sizes):
    with ThreadPoolExecutor(1) as executor:
        return er.sweep(problem, executor=executor, **sizes)


def test_a_claim_with_a_case_that_is_not_reached_is_not_swept(monkeypatch):
    monkeypatch.setitem(EXAMPLES, "schedule", replace(EXAMPLES["schedule"], extras=()))
    found = here("schedule", edges=4, denominator=2)
    assert (found.holds, found.swept) == (True, ())
    assert found.not_reached == {"Theorem 2.3": ["D2, sum below 1", "D2, sum above 1", "D3, sum 1", "D3, sum 2"]}


@pytest.mark.slow
def test_the_overlay_sweep_can_break_the_colour_bound_of_four(monkeypatch):
    def too_eager(walk, demand):
        if walk.degree(demand.weight) == 1:
            walk.drop(demand.weight, "")
        for row in demand.colors:
            walk.drop(row, "")

    monkeypatch.setattr(multicast, "d2_double_prime", too_eager)
    found = here("overlay", edges=1, denominator=2)
    assert found.swept == ()
    assert {guarantee.name for failure in found.failures for guarantee in failure["guarantees"]} == {"color"}


def test_a_sweep_reports_a_broken_walk(monkeypatch):
    monkeypatch.setattr(cycles, "odds_up", lambda alpha, beta: (alpha, alpha + beta))
    seen = []
    with ThreadPoolExecutor(1) as executor:
        found = er.sweep("bipartite", edges=1, executor=executor, progress=lambda *counts: seen.append(counts))
    assert (found.holds, found.failed, seen) == (False, 2, [(3, 3)])
    assert found.failures[0]["guarantees"][0].name == "P1"


def test_an_empty_grid_is_no_verdict():
    assert run("sweep", "--problem", "schedule", "--edges", 1).exit_code == 2


@pytest.mark.slow
def test_dask_gives_the_same_answer():
    distributed = pytest.importorskip("distributed")
    args = ("sweep", "--problem", "bipartite", "--edges", 3, "--denominator", 4)
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        assert run_json(*args, "--scheduler", local.scheduler_address) == run_json(*args)
    # Some of the cluster's threads last until it is collected, and would change what a later test's fork is told.
    del local
    gc.collect()
