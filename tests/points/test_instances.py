"""What the default instances reach, and what a pass says of them."""

import subprocess
import sys
from fractions import Fraction
from itertools import pairwise

import pytest
from planted.bugs import BUGS
from support import ROOT, assignment, failing

import exact_round as er
from exact_round.oracle.case import Setup
from exact_round.oracle.coverage import rules_reached
from exact_round.oracle.inputs import corpus
from exact_round.oracle.runner.instances import small_cases
from exact_round.oracle.selection import Selection
from exact_round.problems import PROBLEMS
from exact_round.rational import ZERO


def test_the_rules_that_are_reached_are_told_from_the_others():
    setup = Setup(None, ZERO, Selection(), None, "instance", "values", 0)
    cases = small_cases("schedule", setup, 0, None)
    assert "D3, sum 1" in rules_reached(cases[:1])[1]
    reached, missed = rules_reached(cases)
    assert {"D3, sum 1", "not D3, four jobs and a tight capacity"} <= set(reached) and not missed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_large_instance_has_nearly_the_size_that_is_asked(problem):
    found = corpus.large(problem, 60, 0).to_dict()
    assert 45 <= len(found.get("edges") or found["x"]) <= 60


def two_machines(shares, times, capacities):
    rows = [
        (machine, f"j{job}", times[side][job], (x, 1 - x)[side])
        for job, x in enumerate(map(Fraction, shares.split()))
        for side, machine in enumerate("mn")
    ]
    limits = {machine: {"capacity": most} for machine, most in zip("mn", capacities, strict=True)}
    return assignment("schedule", rows, "machine job time x", machines=limits)


@pytest.mark.parametrize(
    "bug, instance, line",
    [
        ("no D3", two_machines("8/11 2/3 1/3", [(2, 2, 7), (10, 1, 9)], (2, 3)), "runs"),
        ("D3 also at four jobs", two_machines("1/2 1/2 1/2 1/2", [(9, 1, 8, 2), (1, 2, 7, 5)], (2, 2)), "pinned-load"),
    ],
    ids=["needs D3", "four floating jobs"],
)
@pytest.mark.slow
def test_instances_that_meet_d3_expose_it(bug, instance, line, tmp_path):
    sampler = BUGS[f"sched-cap: {bug}"].save(tmp_path / "bug.py", watched=True)
    assert line in failing(er.check_sampler(sampler, "schedule", instance, samples=20).guarantees)


def systematic(x, rng, most=None):
    if most and len(x) > most:
        raise ValueError("too long")
    start, sums = rng.random(), [sum(x[:k]) for k in range(len(x) + 1)]
    below = [int(total) + (start < total % 1) for total in sums]
    return [after - before for before, after in pairwise(below)]


OPTIONS = {"family": "k-of-n", "takes": "list", "skip": "correlation", "generated": 1, "samples": 5}


@pytest.mark.slow
def test_a_pass_states_its_sizes_and_which_part_is_exact():
    report = er.assert_sampler(systematic, size=30, exact_only=True, **OPTIONS)
    assert (report.mode, report.large_instances, report.exact_instances) == ("exact", 1, report.instances - 1)
    assert f"exactly up to {report.largest_exact} edges, and on samples up to {report.sizes[-1]}" in str(report)
    assert 20 < report.sizes[-1] <= 30


@pytest.mark.slow
def test_code_may_decline_a_large_instance_unless_its_size_was_asked_for():
    def declines(x, rng):
        return systematic(x, rng, 100)

    report = er.check_sampler(declines, **OPTIONS)
    assert report.holds and "it refuses the large instance of 200 edges" in str(report).splitlines()[0]
    assert failing(er.check_sampler(declines, size=200, shrink=False, **OPTIONS).guarantees) == {"accepts"}


@pytest.mark.slow
def test_the_examples_own_tests_pass():
    found = subprocess.run([sys.executable, "-m", "pytest", "-q", "examples"], cwd=ROOT, capture_output=True, text=True)
    assert found.returncode == 0 and "2 passed" in found.stdout, found.stdout
