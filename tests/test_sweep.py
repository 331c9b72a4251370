from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from support import run, run_json

import exact_round as er
from exact_round.audit.grids import shapes
from exact_round.problems.instance import PROBLEMS
from exact_round.walk import cycles
from proofs_check.claims import SWEPT


def test_shapes_match_the_graph_atlas():
    atlas = Counter(
        graph.number_of_edges()
        for graph in nx.graph_atlas_g()
        if 1 <= graph.number_of_edges() <= 6 and nx.is_connected(graph) and nx.is_bipartite(graph)
    )
    assert Counter(map(len, shapes(6, sided=False))) == atlas
    assert Counter(map(len, shapes(3, sided=True))) == {1: 1, 2: 2, 3: 3}


def test_bipartite_to_four_edges():
    edges, denominator = SWEPT["bipartite"]
    found = run_json("sweep", "--problem", "bipartite", "--edges", edges, "--denominator", denominator)
    assert found["holds"]
    assert found["instances"] == 5 + 5**2 + 2 * 5**3 + 4 * 5**4


@pytest.mark.parametrize("problem", sorted(PROBLEMS.keys() - {"bipartite"}))
def test_every_other_problem(problem):
    edges, denominator = SWEPT[problem]
    found = er.sweep(problem, edges=edges, denominator=denominator)
    assert found.holds
    assert found.outcomes > found.instances > 10


def test_a_sweep_reports_a_broken_walk(monkeypatch):
    monkeypatch.setattr(cycles, "odds_up", lambda alpha, beta: (alpha, alpha + beta))
    seen = []
    with ThreadPoolExecutor(1) as executor:
        found = er.sweep("bipartite", edges=1, executor=executor, progress=lambda *counts: seen.append(counts))
    assert (found.holds, found.failed, seen) == (False, 2, [(3, 3)])
    assert found.failures[0]["guarantees"][0].name == "P1"


def test_an_empty_grid_is_no_verdict():
    assert run("sweep", "--problem", "schedule", "--edges", 1).exit_code == 2


def test_dask_gives_the_same_answer():
    distributed = pytest.importorskip("distributed")
    args = ("sweep", "--problem", "bipartite", "--edges", 3, "--denominator", 4)
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        assert run_json(*args, "--scheduler", local.scheduler_address) == run_json(*args)
