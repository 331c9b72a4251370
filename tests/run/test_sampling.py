"""`sample` against `solve`, and `test --draws` on what it writes."""

import json
import random
from fractions import Fraction
from itertools import islice

import pytest
from support import FIXTURES, run, run_json, save
from support.builders import graph, network, random_graph, random_matching

import exact_round as er
from exact_round.problems import PROBLEMS
from exact_round.problems.overlay import relaxation
from exact_round.walk import cycles, replay, trails
from exact_round.walk.cycles import CycleWalk
from exact_round.walk.trails import Trails

POLYTOPE = {
    "problem": "polytope",
    "x": ["1/3", "1/2", "1/4"],
    "bounds": [0, 1],
    "constraints": [{"coefficients": [1, 1, 1], "sense": "<=", "rhs": "3/2"}],
}


def assert_as_solve(data, count, method=None):
    checked = er.instance(data)
    expected = [er.solve(checked, seed=5 + k, method=method).rounded for k in range(count)]
    assert list(er.sample(checked, count, seed=5, method=method)) == expected


@pytest.mark.parametrize(("entries", "edges_per_move"), [(10**6, 64), (100, 64), (10**6, 2)])
def test_draw_k_is_that_of_solve_however_much_is_remembered(monkeypatch, entries, edges_per_move):
    monkeypatch.setattr(replay, "MAX_ENTRIES", entries)
    monkeypatch.setattr(trails, "EDGES_PER_MOVE", edges_per_move)
    rng = random.Random(1)
    assert_as_solve(er.bipartite([Fraction(k, 11) for k in range(1, 11)]), 60)
    assert_as_solve(er.bipartite([]), 2)
    for _ in range(3):
        assert_as_solve(random_graph(rng), 20)
        for method in ("walk", "prefix"):
            assert_as_solve(random_matching(rng), 15, method)


@pytest.mark.parametrize(
    "name", ["schedule-demo", "outliers-config-4", "fairness-cost", "max-min-small-items", "overlay-fanout"]
)
def test_every_problem_and_method_draws_as_solve_does(name):
    checked = er.load(FIXTURES / f"{name}.json")
    for method in PROBLEMS[checked.problem].methods[: 1 if checked.problem == "max-min" else None]:
        assert_as_solve(checked, 8, method)


def test_an_overlay_solves_one_lp_and_draws_its_first_stage_anew(monkeypatch):
    data = network(random.Random(7), boost=1)
    assert len({er.solve(data, seed=seed).fractional for seed in range(5, 9)}) > 1
    assert_as_solve(data, 4)
    calls, real = [], relaxation._both
    monkeypatch.setattr(relaxation, "_both", lambda *args: calls.append(1) or real(*args))
    assert len(list(er.sample(data, 4))) == 4
    assert calls == [1]


def test_draws_are_streamed_with_progress():
    assert len(list(islice(er.sample(er.bipartite(["1/2"]), 10**30), 3))) == 3
    calls = []
    list(er.sample(er.bipartite(["1/2"] * 10), 250, progress=lambda *done: calls.append(done)))
    assert calls == [(100, 250), (200, 250), (250, 250)]


@pytest.mark.parametrize(("count", "seed"), [(-1, 0), (1.0, 0), (True, 0), (1, -1), (1, "1"), (2, 2**256 - 1)])
def test_bad_options_are_refused_at_the_call(count, seed):
    with pytest.raises(er.InputError):
        er.sample(er.bipartite(["1/2"]), count, seed=seed)


def test_a_biased_move_is_caught(monkeypatch):
    monkeypatch.setattr(cycles, "odds_up", lambda alpha, beta: (1, 3))
    with pytest.raises(er.InvariantError, match="P1"):
        next(er.sample(er.bipartite(["1/2"] * 2), 1))


def test_a_bad_outcome_ends_the_stream_and_leaves_no_file(monkeypatch, tmp_path):
    monkeypatch.setattr(Trails, "find", lambda self, floating: [self._alive.index(1)])
    monkeypatch.setattr(CycleWalk, "_check_degrees", lambda *_: None)
    path = save(tmp_path, er.bipartite(["1/2"] * 2).to_dict())
    answer = run_json("sample", path, "--count=99", "--seed=0", "--csv", tmp_path / "out.csv", code=1)
    assert f"with seed {len(answer['outcomes'])}, not true that each node's degree" in answer["error"]
    assert all(sum(outcome) == 1 for outcome in answer["outcomes"])
    assert list(tmp_path.iterdir()) == [path]


def test_the_command_prints_the_same_draws_in_every_form(tmp_path):
    words = "sample", FIXTURES / "choose-two.json", "--count=5"
    answer = run_json(*words, "--csv", tmp_path / "out.csv")
    draws = list(er.sample(er.load(words[1]), 5, seed=answer["seed"]))
    assert list(map(tuple, answer["outcomes"])) == draws
    table = run(*words, "--seed", answer["seed"]).stdout
    assert table == (tmp_path / "out.csv").read_text(encoding="utf-8-sig")
    assert table.splitlines()[1:] == [",".join(map(str, [answer["seed"] + k, *d])) for k, d in enumerate(draws)]


def named(*names, left="all"):
    return graph([(left, name, x) for name, x in zip(names, ("1/10", "9/10", "5/2"), strict=True)])


@pytest.mark.parametrize(
    "data",
    [
        er.bipartite([["1/10", "9/10"], ["1/2", "2"]]).to_dict(),
        named("seed", "draw", "é, ü"),
        named('a "b"', "2", "1", left="=sum"),
        named("edge2", "edge1", "a;b;c;d;e\tf"),
        named("all–b", "b", "c\nd"),
        json.loads((FIXTURES / "outliers-config-4.json").read_text()),
        random_matching(random.Random(3)),
        POLYTOPE,
    ],
)
def test_the_oracle_reads_what_sample_writes(data, tmp_path):
    path, table, listing = save(tmp_path, data), tmp_path / "draws.csv", tmp_path / "draws.json"
    listing.write_text(run("sample", path, "--count=60", "--seed=1", "--csv", table, "--json").stdout)
    direct = er.check_sampler(problem=data["problem"], instances=er.load(path), draws=list(er.sample(data, 60, seed=1)))
    for draws in table, listing:
        found = er.check_sampler(problem=data["problem"], instances=er.load(path), draws=draws)
        assert found.holds
        assert found.distribution == direct.distribution
        assert run_json("test", path, "--draws", draws)["samples_drawn"] == 60
