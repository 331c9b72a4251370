"""What a recorded step says of itself."""

import random
from fractions import Fraction
from itertools import count

import pytest
from support import FIXTURES, ROOT, assignment
from support.builders import random_graph, random_matching

import exact_round as er
from exact_round.walk.explanation import Revision, Stop

THIRD = Fraction(1, 3)


def steps_of(data, **options):
    return er.solve(data, record=True, **{"seed": 1} | options).steps


def test_d2_drops_a_load_and_rewrites_a_capacity_which_then_stops_the_step():
    rows = [("A", "w", 1, 0, 1), *(("A", job, 1, 0, THIRD) for job in "uv")]
    jobs = {job: {"requirement": 0} for job in "uv"}
    first, second, *_ = steps_of(
        assignment("matching", rows, jobs=jobs, machines={"A": {"capacity": 3}}), seed=None, derandomize=True
    )
    why, floating = "the machine has two floating jobs", {1: THIRD, 2: THIRD}
    assert first.revisions == (
        Revision("load:A", "D2", why, floating, None),
        Revision("capacity:A", "D2", why, floating, (None, 1)),
    )
    assert first.before == {1: THIRD}
    assert first.alpha_stops == (Stop(None, "capacity:A", 2),)
    assert first.beta_stops == (Stop(1, None, 0), Stop(None, "assign:u", 0))
    assert (second.before, second.revisions) == ({1: 2 * THIRD, 2: THIRD}, ())


def examples():
    rng = random.Random(5)
    for _ in range(10):
        yield random_graph(rng), None
        yield random_matching(rng), "walk"
        yield random_matching(rng), "prefix"
    for name in "outliers-job-twice", "overlay-fanout", "committee":
        yield er.load(FIXTURES / f"{name}.json"), None
    yield er.load(ROOT / "tests" / "run" / "plans" / "fair-outliers-paper.json"), None
    yield er.load(ROOT / "tests" / "run" / "plans" / "max-min.json"), None


def test_the_edges_that_stop_a_step_are_those_that_are_whole_at_its_end():
    named_rows = 0
    for data, method in examples():
        for step in steps_of(data, method=method):
            for length, stops in (step.alpha, step.alpha_stops), (-step.beta, step.beta_stops):
                ends = {edge: step.before[edge] + length * rate for edge, rate in step.direction.items()}
                whole = {edge: value for edge, value in ends.items() if value.denominator == 1}
                assert {stop.edge: stop.bound for stop in stops if stop.row is None} == whole
                assert stops
                named_rows += not whole
            dropped = [(each.row, each.rule) for each in step.revisions if each.bounds is None]
            assert dropped == list(zip(step.dropped, step.rules, strict=True))
    assert named_rows


def test_a_drop_rule_with_a_memory_gets_no_false_account():
    row = {"coefficients": [1, 1], "sense": "=", "rhs": 1}
    data, calls = {"problem": "polytope", "x": ["1/2", "1/2"], "constraints": [row], "bounds": [0, 1]}, count()
    with pytest.raises(er.InputError, match="state alone"):
        steps_of(er.instance(data, drop=lambda state: [] if next(calls) else state.rows))
