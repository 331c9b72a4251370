"""Certificates with groups: honest ones verify, and forged ones do not."""

import json
import random
from pathlib import Path

import pytest
from support import assignment
from support.certificates import certify, changed, external
from support.grouped import named, random_matching, random_table, table

from proofs_check import Malformed, Rejected, verify

SENIOR = json.loads((Path(__file__).parent / "senior.json").read_text())
TOTAL = table([["1/2", 1], [1, "3/2"]], range(4))
TIMED = assignment(
    "matching",
    [(machine, job, time, 0, "1/2") for machine in "ABCD" for job, time in (("x", 1), ("y", 2))],
    jobs={job: {"requirement": 2} for job in "xy"},
    groups=named([{0, 4}, {1, 7}]),
)
CHEAP_PAIR = assignment(
    "matching",
    [("A", "x", 0, 1), ("B", "x", 0, 1), ("C", "x", 0, 5)],
    jobs={"x": {"requirement": 2}},
    groups=named([{0, 1}], capacity=1),
)


def test_honest_runs_verify():
    rng = random.Random(1)
    for seed in range(6):
        untimed = random_matching(rng, (rng.randint(0, 1),), ("job", "machine"))
        runs = [(random_table(rng), "walk"), (untimed, "walk"), (random_matching(rng), "walk")]
        runs += [(random_matching(rng), "prefix"), (TIMED | {"groups": named([range(4)])}, "walk")]
        for data, method in runs:
            options = {"seed": seed} if seed % 3 else {"derandomize": True}
            assert "groups" in verify(certify(data, method=method, **options)).guarantees


def test_the_lp_and_its_refutation_verify():
    assert "group-limits" in verify(certify(CHEAP_PAIR, seed=1)).guarantees
    refutation = certify(CHEAP_PAIR | {"groups": named([{0, 1}], capacity=0)}, seed=1)
    assert verify(refutation).status == "infeasible"
    with pytest.raises(Rejected, match="dual"):
        verify(changed(refutation, ("instance", "groups"), CHEAP_PAIR["groups"]))


@pytest.mark.parametrize(("data", "method"), [(TOTAL, "walk"), (SENIOR, "prefix"), (TIMED, "walk"), (TIMED, "prefix")])
def test_a_run_that_ignored_the_groups_is_rejected(data, method):
    rejected = 0
    for seed in range(8):
        plain = external(certify(data | {"groups": []}, seed=seed, method=method))
        outcome = plain["result"]["rounded"]
        if any(sum(outcome[e] for e in group["edges"]) != (4 if data is TOTAL else 1) for group in data["groups"]):
            with pytest.raises(Rejected, match="it moves the tight row group:"):
                verify(changed(plain, ("instance", "groups"), data["groups"]))
            rejected += 1
    assert rejected


def test_an_optimum_that_ignored_or_invented_a_limit_is_rejected():
    plain = certify(CHEAP_PAIR | {"groups": []}, seed=1)
    with pytest.raises(Rejected, match="breaks row group:g0"):
        verify(changed(plain, ("instance", "groups"), CHEAP_PAIR["groups"]))
    honest = certify(CHEAP_PAIR, seed=1)
    for path, value in (("groups",), []), (("groups", 0, "capacity"), 2), (("groups", 0, "edges"), [0]):
        with pytest.raises(Rejected, match="dual"):
            verify(changed(honest, ("instance", *path), value))


@pytest.mark.parametrize("data", [TOTAL, SENIOR])
def test_a_given_point_must_keep_the_limits(data):
    with pytest.raises(Rejected, match="feasible"):
        verify(changed(certify(data, seed=1), ("instance", "groups", 0, "minimum"), 5))


def test_the_guarantees_of_groups_cannot_be_left_out_or_made_up():
    honest = certify(SENIOR, seed=1)
    with pytest.raises(Rejected, match="exactly these hold"):
        verify(changed(honest, ("result", "guarantees"), honest["result"]["guarantees"][:-1]))
    plain = certify(SENIOR | {"groups": []}, seed=1)
    with pytest.raises(Rejected, match="exactly these hold"):
        verify(changed(plain, ("result", "guarantees"), honest["result"]["guarantees"]))


@pytest.mark.parametrize(
    ("key", "value"),
    [("edges", [0, 8]), ("edges", [0, 0]), ("edges", [-1]), ("name", "p2 senior"), ("capacity", 0), ("weight", 1)],
)
def test_a_malformed_group_gets_no_verdict(key, value):
    with pytest.raises(Malformed, match=r"instance.groups\[[01]\]"):
        verify(changed(certify(SENIOR, seed=1), ("instance", "groups", 0, key), value))


def test_another_problem_has_no_groups():
    schedule = certify(assignment("schedule", [("A", "x", 1)]))
    with pytest.raises(Malformed, match="unknown field 'groups'"):
        verify(changed(schedule, ("instance", "groups"), named([{0}])))


def test_multiples_verify_only_as_they_were_drawn():
    honest = certify(table([[2, 4], [7, 7]], range(4), multiple=5), seed=1)
    assert verify(honest).guarantees == ("edges", "degrees", "groups")
    for path, value in (
        (("instance", "multiple"), 3),
        (("instance", "multiple"), None),
        (("result", "rounded"), [2, 4, 7, 7]),
    ):
        with pytest.raises(Rejected):
            verify(changed(honest, path, value))
    for path, value in (("instance", "multiple"), 0), (("instance", "groups", 0, "capacity"), 21):
        with pytest.raises(Malformed, match=r"instance\.multiple"):
            verify(changed(honest, path, value))


def test_multiples_of_two_verify():
    honest = certify(table([[1, 3], [5, 7]], range(4), multiple=2), seed=1)
    assert verify(honest).steps and all(value % 2 == 0 for value in honest["result"]["rounded"])
