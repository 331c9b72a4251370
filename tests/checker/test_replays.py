"""Seeded runs of every problem and method. The checker verifies each, and stored runs keep their steps."""

import json
import random

import pytest
from support import CLAIMS, FIXTURES, ROOT, assignment
from support.builders import network, pair
from support.certificates import EVERY_METHOD, certify

import exact_round as er
from exact_round.catalog import EXAMPLES, on_random_graph
from proofs_check import verify


def instances(problem):
    rng = random.Random(50)
    for number in range(12):
        data = on_random_graph(problem, rng.randint, 10)
        for edge in data.get("edges", ()) if number % 3 == 0 and problem != "bipartite" else ():
            edge.pop("x", None)
        yield data
    for family in EXAMPLES[problem].extras:
        yield from ({"problem": problem} | data for data in rng.sample(list(family.instances()), 4))
    yield from (data for data in FILES if data["problem"] == problem)
    yield from (network(rng, 3, 3, boost=boost) for boost in (1, 1, 1, None) if problem == "overlay")


PATHS = [*sorted(FIXTURES.glob("*.json")), CLAIMS / "overlay-boost.json", CLAIMS / "overlay-lp-value.json"]
GAINS = [("a", "j", 2, -2), ("b", "j", 1, -1), ("c", "j", 1, 0)]
CORNERS = [
    assignment("matching", GAINS),
    assignment("matching", GAINS, jobs={"j": {"requirement": 2}}),
    assignment("schedule", GAINS, machines={"a": {"limit": 1}, "b": {"limit": 1}}),
    assignment("schedule", GAINS, machines={"a": {"limit": 2}}),
    assignment("schedule", GAINS[:1], machines={"a": {"limit": 1}}),
    assignment("outliers", [("a", "j", 1), ("b", "j", 1), ("c", "k", 1)], profit="5/2", jobs={"j": {"profit": 2}}),
    assignment("fair-outliers", [("a", "j", 1), ("b", "j", 1), ("c", "k", 1)], profit=3),
    assignment("fair-outliers", [("a", "j", 1, 0, "1/2")]),
    *(
        assignment("outliers", [("m", j, 1, 0, x) for j in "uv"], profit=0, jobs={"u": {"profit": 2}})
        for x in ("9/20", "449/1000")
    ),
    pair("0.9"),
    pair("0.99") | {"edges": [edge | {"x": 1} for edge in pair(0)["edges"]]},
    *[network(random.Random(27), boost=1)] * 3,
]
FILES = [er.load(path).to_dict() for path in PATHS] + CORNERS
INSTANCES = {problem: list(instances(problem)) for problem, _ in EVERY_METHOD}


def without_defaults(instance):
    defaults = {("cost", "0"), ("max_x", "1"), ("epsilon", "1/10")}
    defaults |= {"matching": {("time", "0")}, "fair-outliers": {("profit", "0")}}.get(instance["problem"], set())

    def bare(record):
        return {key: value for key, value in record.items() if (key, str(value)) not in defaults}

    return bare(instance) | ({"edges": list(map(bare, instance["edges"]))} if "edges" in instance else {})


@pytest.mark.parametrize(("problem", "method"), EVERY_METHOD)
def test_the_checker_verifies_each(problem, method):
    for seed, data in enumerate(INSTANCES[problem]):
        if not (method == "configuration" and data.get("persons")):
            certificate = certify(data, method=method, seed=seed or None, derandomize=not seed)
            verdict = verify(certificate)
            assert (verdict.steps, verdict.not_checked) == (len(certificate["steps"]), ())
            assert verdict.lp_checked == (certificate["lp"] is not None)
            assert verify(certificate | {"instance": without_defaults(certificate["instance"])}) == verdict


@pytest.mark.parametrize("name", ["bipartite", "fair", "long-tail", "matching", "polytope", "prefix", "step-3"])
def test_a_point_and_a_seed_give_the_stored_steps(name):
    stored = json.loads((ROOT / "tests" / "stored" / f"{name}.json").read_text())
    seed = stored["result"]["seed"]
    again = certify(stored["instance"], method=stored["method"], seed=seed, derandomize=seed is None)
    assert (again["steps"], again["result"]) == (stored["steps"], stored["result"])
