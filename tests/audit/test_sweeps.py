import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import networkx as nx
import pytest
from support import run, run_json
from support.builders import graph

import exact_round as er
from exact_round.audit.orders import distinct_orders
from exact_round.catalog import EXAMPLES
from exact_round.catalog.grids import shapes
from exact_round.paper import multicast
from exact_round.problems import PROBLEMS
from exact_round.walk import cycles
from proofs_check import claims
from proofs_check.statuses import SWEPT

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


def dask_gives_the_same_answer(distributed):
    args = ("sweep", "--problem", "bipartite", "--edges", 3, "--denominator", 4)
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        assert run_json(*args, "--scheduler", local.scheduler_address) == run_json(*args)


def test_a_closed_executor_is_a_clear_error():
    with ThreadPoolExecutor(1) as executor:
        pass
    with pytest.raises(er.LimitError, match="cluster stopped"):
        er.sweep("bipartite", executor=executor)


def a_closed_cluster_is_a_clear_error(distributed):
    local = distributed.LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with local, distributed.Client(local) as client, pytest.raises(er.LimitError, match="cluster stopped"):
        er.sweep("bipartite", edges=5, executor=client.get_executor(pure=False), progress=lambda *_, c=local: c.close())


@pytest.mark.slow
@pytest.mark.parametrize("check", [dask_gives_the_same_answer, a_closed_cluster_is_a_clear_error])
def test_on_a_cluster(check):
    """In a process of its own, since some of Dask's threads never end, and would change how later tests fork."""
    pytest.importorskip("distributed")
    code = f"import distributed, runpy; runpy.run_path({__file__!r})[{check.__name__!r}](distributed)"
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, check=True)


def few_outcomes(instance, distribution):
    return len(distribution) <= len(instance["edges"]) or len(distribution) < 3


def test_a_conjecture_gets_a_smallest_counterexample_on_any_executor():
    found = er.sweep("bipartite", edges=10, denominator=4, conjecture=few_outcomes)
    assert found == here("bipartite", edges=10, denominator=4, conjecture=few_outcomes)
    assert (found.holds, found.failed, found.swept) == (False, 0, ())
    # One edge has two outcomes, and two halves have two. A quarter would come first in the grid.
    assert [str(edge["x"]) for edge in found.counterexample["instance"]["edges"]] == ["1/3", "1/3"]
    assert "few_outcomes FAILS" in str(found)


def test_a_conjecture_that_holds_names_its_range():
    found = er.sweep("schedule", edges=2, conjecture=lambda instance, d: d.expectation(0) == instance["edges"][0]["x"])
    assert found.holds
    assert "up to 2 edges" in found.grid
    assert "one order" in str(found)


def test_the_greatest_value_and_a_witness(tmp_path, monkeypatch):
    (tmp_path / "asked.py").write_text(
        "def together(instance, d):\n"
        "    return d.covariance(1, 2) if len(instance['edges']) > 2 else None\n"
        "def apart(instance, d):\n"
        "    return d.negative_correlation(range(len(instance['edges'])))\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    words = "--edges=3", "--denominator=2", "--maximize=asked:together", "--conjecture=asked:apart"
    found = run_json("sweep", "--problem=bipartite", *words, code=1)
    assert (found["maximum"]["value"], found["instances"]) == ("1/4", 6)
    assert found["counterexample"]["instance"] == found["maximum"]["instance"]
    assert found["counterexample"]["witness"] == {"subset": [1, 2], "b": 1, "joint": "1/2", "product": "1/4"}


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"conjecture": lambda instance, d: 1 / 0}, r'on \{.*"x": "1/3".*ZeroDivisionError'),
        ({"conjecture": lambda instance, d: None}, "True or False"),
        ({"maximize": lambda instance, d: [1]}, "must return a number"),
        ({"maximize": lambda instance, d: None}, "None for every instance"),
    ],
)
def test_a_faulty_question_is_an_error(question, message):
    with pytest.raises(er.InputError, match=message):
        er.sweep("bipartite", edges=1, **question)


def test_every_order_of_the_edges_rounds_like_one_that_is_swept():
    shape = ("a", "u"), ("a", "v"), ("a", "w"), ("b", "u"), ("c", "u")

    def entropies(edges):
        points = (graph([(u, v, f"{n}/3") for (u, v), n in zip(edges, x, strict=True)]) for x in thirds)
        return tuple(sorted(er.exact_audit(point).distribution.entropy() for point in points))

    thirds, swept = list(product((1, 2), repeat=5)), distinct_orders(shape)
    assert {entropies(edges) for edges in list(permutations(shape))[::11]} == set(map(entropies, swept))
    assert len(swept) == 2


@pytest.mark.slow
def test_a_script_needs_no_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, exact_round as er\n"
        "multiprocessing.set_start_method('forkserver', force=True)\n"
        "print(er.sweep('bipartite', edges=2).holds)\n"
    )
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == "True\n"
