"""A matching with no times is a dependent rounding, which is one way to run Theorem 2.2's walk."""

import json
import random
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

import pytest
from support import assignment, failing, sums
from support.coq import needs_coq

import exact_round as er
from exact_round.problems.matching import dependent
from proofs_check import verify
from proofs_check.proved.running import built, proved_guarantees

SQUARE = assignment("matching", [(machine, job, 0, 0, "1/2") for job in "uv" for machine in "ab"])


def given_point(seed):
    """Limits that are tight, slack or absent, at machines with every small number of fractional edges."""
    rng = random.Random(seed)
    pairs = rng.sample([(machine, job) for machine in "abcd" for job in "uvwxy"], rng.randint(1, 14))
    rows = [(*pair, 0, rng.randint(-3, 3), Fraction(rng.randint(0, 3), 3)) for pair in pairs]
    data = assignment("matching", rows, jobs={job: {"requirement": 0} for _, job in pairs})
    limits = {
        name: {"minimum": rng.choice([None, floor(degree)]), "capacity": rng.choice([None, ceil(degree), 9])}
        for name, degree in sums(data, [row[-1] for row in rows], "machine").items()
    }
    return data | {"machines": limits}


def certificates():
    for seed in range(150):
        yield er.solve(
            given_point(seed), seed=seed if seed % 3 else None, derandomize=not seed % 3, record=True
        ).certificate()


def test_it_draws_as_its_graph_does():
    for seed in range(30):
        data = given_point(seed)
        edges = [{"left": edge["machine"], "right": edge["job"], "x": edge["x"]} for edge in data["edges"]]
        expected = er.solve({"problem": "bipartite", "edges": edges}, seed=seed).rounded
        assert er.solve(data, seed=seed).rounded == next(er.sample(data, 1, seed=seed)) == expected


def test_its_certificate_is_one_of_theorem_2_2():
    assert sum(verify(certificate).steps for certificate in certificates()) > 300


@needs_coq
@pytest.mark.slow
def test_the_proved_checker_accepts_it_too():
    checker = built()
    for certificate in certificates():
        assert set(proved_guarantees(checker, json.dumps(certificate).encode())) == set(verify(certificate).guarantees)


def promises_p3(data, **options):
    found = er.exact_audit(data, **options)
    assert found.holds
    return "P3" in {guarantee.source for guarantee in found.guarantees}


def test_p3_is_promised_only_with_no_times():
    assert all(promises_p3(given_point(seed)) for seed in range(10))
    assert promises_p3(SQUARE | {"groups": [{"name": "g", "edges": [0, 1]}]})
    assert not promises_p3(SQUARE, method="prefix")
    assert not promises_p3(SQUARE | {"edges": [edge | {"time": 1} for edge in SQUARE["edges"]]})


def test_an_audit_catches_a_walk_that_breaks_p3(monkeypatch):
    real = dependent.network
    monkeypatch.setattr(dependent, "network", lambda *graph: replace(real(*graph), left=[0, 1, 1, 0]))
    assert failing(er.exact_audit(SQUARE).guarantees) == {"vertex-correlation"}


def test_other_code_is_held_to_theorem_2_2_alone():
    """Its one move is no cycle or path, breaks P3, and takes each machine's degree from 2 to 0 or 4."""
    data = assignment("matching", [(machine, job, 0, 0, "1/2") for job in "uvwx" for machine in "ab"])

    def all_to_one_machine(instance, coin):
        return [1, 0] * 4 if coin(Fraction(1, 2)) else [0, 1] * 4

    assert er.check(data, points=[["1/2"] * 8, [1, 0] * 4]).holds
    assert er.check_sampler(all_to_one_machine, problem="matching", instances=[data], generated=0).holds
