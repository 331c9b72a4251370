"""Seeded runs of every problem and method. The checker verifies each, and stored runs keep their steps."""

import json
import random

import pytest
from support import FIXTURES, ROOT
from test_certificates import EVERY_METHOD, certify
from test_overlay import network

import exact_round as er
from exact_round.audit.families import FAMILIES
from exact_round.oracle.cases.generators import dress, weighted_graph
from proofs_check import verify


def instances(problem):
    rng = random.Random(50)
    for number in range(12):
        data = dress(problem, weighted_graph(rng.randint, 10), rng.randint)
        for edge in data.get("edges", ()) if number % 3 == 0 and problem != "bipartite" else ():
            edge.pop("x", None)
        yield data
    for family in FAMILIES.get(problem, ()):
        yield from ({"problem": problem} | data for data in rng.sample(list(family.instances()), 4))
    yield from (data for data in FILES if data["problem"] == problem)
    yield from (network(rng, 3, 3, boost=boost) for boost in (1, 1, 1, None) if problem == "overlay")


FILES = [er.load(path).to_dict() for path in sorted(FIXTURES.glob("*.json"))]
INSTANCES = {problem: list(instances(problem)) for problem, _ in EVERY_METHOD}


@pytest.mark.parametrize(("problem", "method"), EVERY_METHOD)
def test_the_checker_verifies_each(problem, method):
    for seed, data in enumerate(INSTANCES[problem]):
        if not (method == "configuration" and data.get("persons")):
            certificate = certify(data, method=method, seed=seed or None, derandomize=not seed)
            verdict = verify(certificate)
            assert (verdict.steps, verdict.not_checked) == (len(certificate["steps"]), ())
            assert verdict.lp_checked == (certificate["lp"] is not None)


@pytest.mark.parametrize("name", ["bipartite", "fair", "long-tail", "matching", "polytope", "prefix", "step-3"])
def test_a_point_and_a_seed_give_the_stored_steps(name):
    stored = json.loads((ROOT / "tests" / "stored" / f"{name}.json").read_text())
    seed = stored["result"]["seed"]
    again = certify(stored["instance"], method=stored["method"], seed=seed, derandomize=seed is None)
    assert (again["steps"], again["result"]) == (stored["steps"], stored["result"])
