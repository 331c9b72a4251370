"""The public functions pass the oracle, and each check in the plain loops can fail."""

import random
from fractions import Fraction
from pathlib import Path

import pytest
from support import FIXTURES, assignment
from support.broken_walks import INSTANCE
from support.builders import HALVES, graph, supplied

import exact_round as er
from exact_round import paper
from exact_round.paper import allocation, bipartite, multicast, outliers, rand_move, scheduling
from exact_round.rational import Q

SAMPLERS = [
    (paper.dependent_rounding, "bipartite", None),
    (paper.sched_cap, "schedule", None),
    (paper.sched_cap, "matching", None),
    (paper.sched_cap, "fair-outliers", None),
    (paper.sched_outlier, "outliers", None),
    (paper.sched_outlier, "fair-outliers", "paper"),
    (paper.overlay, "overlay", None),
    (paper.sched_cap, "max-min", "additive"),
    (paper.random_vertex, "polytope", None),
]


@pytest.mark.slow
@pytest.mark.parametrize(("sampler", "problem", "method"), SAMPLERS)
def test_it_passes_the_oracle_exactly(sampler, problem, method):
    er.assert_sampler(sampler, problem=problem, method=method, exact_only=True, size=6, generated=4)


@pytest.mark.slow
def test_max_min_passes_the_oracle_exactly():
    er.assert_sampler(paper.max_min, "max-min", [supplied(HALVES)], method="configuration", exact_only=True)


def coin(seed):
    rng = random.Random(seed)
    return lambda p: rng.random() < p


def test_the_coin_and_the_watcher_get_fractions():
    chances, points = [], []
    outcome = paper.dependent_rounding(graph([("a", "u", "5/4"), ("a", "v", "3/4")]), chances.append, points.append)
    assert (outcome, chances, points) == ([1, 1], [Fraction(1, 4)], [[1, 1]])
    assert {type(value) for value in chances + points[0]} == {Fraction}


def test_max_min_gives_one_person_the_big_good_and_the_other_a_share_of_the_rest():
    outcomes = {tuple(paper.max_min(supplied(HALVES), coin(seed))) for seed in range(40)}
    assert {(each[0], each[3]) for each in outcomes} == {(0, 1), (1, 0)}
    assert {(sum(each[1:3]) * each[0], sum(each[4:6]) * each[3]) for each in outcomes} == {(0, 0)}
    assert {sum(each) for each in outcomes} == {1, 2}


@pytest.mark.parametrize(
    ("sampler", "data", "message"),
    [
        (paper.overlay, INSTANCE, "rounds overlay, not schedule"),
        (paper.sched_cap, INSTANCE | {"machines": {"m0": {"capacty": 2}}}, "did you mean 'capacity'"),
        (paper.sched_cap, INSTANCE | {"machines": {"m0": {"capacity": 1}}}, "'m0' has degree 2"),
        (paper.dependent_rounding, graph([("a", "u", 1)]) | {"multiple": 5}, "no groups, multiples"),
        (paper.sched_cap, assignment("max-min", [("p", "g", 1, "1/2")], "person good value x"), "x is another"),
    ],
)
def test_what_it_cannot_round_is_refused(sampler, data, message):
    with pytest.raises(er.InputError, match=message):
        sampler(data, coin(0))


def scaled_steps(factor, real=rand_move.longest_step):
    return lambda polytope, r: real(polytope, r) * factor


def lone_variable(polytope):
    return {polytope.free[0]: Q(1)}


def reinstating(system, machine):
    system.drop(machine.load, "")
    system.rewrite(machine.load, (None, None))


def dropping_everything(system, *rows):
    for row in range(len(system.rows)):
        if not system.rows[row].firm:
            system.drop(row, "")


def nothing(*arguments):
    return None


def fixture(name):
    return er.load(FIXTURES / f"{name}.json")


SCHEDULE = paper.sched_cap, INSTANCE
UNCAPPED = paper.sched_cap, INSTANCE | {"machines": {}}
TWO_JOBS = assignment("matching", [("m", j, 1, 1, "3/4") for j in "ab"], jobs={j: {"requirement": 0} for j in "ab"})
CROWDED = assignment("outliers", [("m", f"j{j}", 1, 0, "1/2") for j in range(6)], profit=3)
STAR = paper.dependent_rounding, graph([("a", right, "1/2") for right in "uvwx"])
OVERLAY = paper.overlay, fixture("overlay-fanout")


@pytest.mark.parametrize(
    ("claim", "run", "module", "changes"),
    [
        ("I1", SCHEDULE, rand_move, {"longest_step": scaled_steps(9)}),
        ("load", SCHEDULE, rand_move, {"null_direction": lone_variable, "longest_step": lambda *_: Q(1, 99)}),
        ("I3", SCHEDULE, scheduling, {"d3": scheduling.d1}),
        ("I3", SCHEDULE, scheduling, {"d3": lambda system, machine: system.rewrite(machine.capacity, (None, Q(9)))}),
        ("I4", SCHEDULE, scheduling, {"d2": reinstating, "d3": reinstating}),
        ("Lemma 2.4", SCHEDULE, scheduling, {"step_2": nothing}),
        ("Lemma 2.5(i)", SCHEDULE, scheduling, {"step_2": lambda system, m, _: [system.bounds.pop(r, 0) for r in m]}),
        ("Lemma 2.5(ii)", UNCAPPED, scheduling, {"step_2": dropping_everything}),
        ("Lemma 2.7(ii)", (paper.sched_cap, TWO_JOBS), scheduling, {"modified_d2": scheduling.d2}),
        ("P2", STAR, bipartite, {"cycle_or_maximal_path": lambda left, right, y: [y.index(Q(1, 2))]}),
        ("Lemma 3.4", (paper.sched_outlier, fixture("outliers-long-path")), outliers, {"step_2": nothing}),
        ("Lemma 3.6(i)", (paper.sched_outlier, CROWDED), outliers, {"last_iteration": lambda *_: [Q(0)] * 6}),
        ("Lemma 3.6(ii)", (paper.sched_outlier, CROWDED), outliers, {"last_iteration": lambda *_: [Q(1)] * 6}),
        ("never a vertex", OVERLAY, multicast, {"step_2": nothing}),
        ("Lemma 5.3", OVERLAY, multicast, {"step_2": dropping_everything}),
        ("Theorem 4.1", (paper.max_min, supplied(HALVES)), allocation, {"sched_cap": lambda *_, **__: [Q(1)] * 6}),
    ],
)
def test_a_broken_loop_is_caught(claim, run, module, changes, monkeypatch):
    for name, change in changes.items():
        monkeypatch.setattr(module, name, change)
    sampler, data = run
    with pytest.raises(er.InvariantError) as error:
        for seed in range(60):
            sampler(data, coin(seed))
    assert error.value.invariant == claim


def test_each_file_can_be_read_in_a_sitting():
    assert max(len(path.read_bytes().splitlines()) for path in Path(paper.__file__).parent.glob("*.py")) < 200
