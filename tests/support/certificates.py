"""Sample certificates, and ways to change one."""

import copy
import random

import exact_round as er
from exact_round.problems import PROBLEMS
from support import FIXTURES, assignment
from support.builders import network

EVERY_METHOD = [(name, method) for name, problem in PROBLEMS.items() for method in problem.methods]


CROWDED = assignment("schedule", [("A", "x", 1), ("A", "y", 1)], machines={"A": {"capacity": 1}})


def certify(data, **options):
    try:
        return er.solve(data, record=True, **options).certificate()
    except er.InfeasibleError as error:
        return error.certificate()


def fixture(name):
    return er.load(FIXTURES / f"{name}.json").to_dict()


def external(certificate):
    result = {key: value for key, value in certificate["result"].items() if key not in ("seed", "guarantees")}
    return certificate | {"coins": "external", "result": result}


def samples():
    demo, dense = (
        fixture("schedule-demo"),
        [(f"m{i}", f"j{j}", 1 + i * j % 4, i, "2/5") for i in range(3) for j in range(4)],
    )
    corner = {"coefficients": [1, 2, 3], "sense": "<=", "rhs": 3}
    return {
        "least T": certify(demo),
        "limits": certify(demo | {"machines": {m: {"limit": 14} for m in demo["machines"]}}, seed=3),
        "infeasible": certify(CROWDED),
        "bipartite": certify(fixture("committee"), seed=1),
        "matching": certify(assignment("matching", dense), seed=2),
        "prefix": certify(assignment("matching", dense), seed=2, method="prefix"),
        "polytope": certify(
            {"problem": "polytope", "x": ["1/3"] * 3, "constraints": [corner], "bounds": [0, 1]}, seed=0
        ),
        "guessing": certify(fixture("outliers-guessing")),
        "step 3": certify(fixture("outliers-job-twice"), seed=1),
        "long tail": certify(fixture("outliers-long-tail")),
        "fair": certify(fixture("fairness-cost"), method="paper", seed=1),
        "max-min": certify(fixture("max-min-small-items"), seed=1),
        "overlay": certify(network(random.Random(17), 4, 3, boost=1), seed=1),
    }


SAMPLES = samples()


def places(data, path=()):
    yield path
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from places(data[key], (*path, key))


def at(data, path):
    for key in path:
        data = data[key]
    return data


def changed(certificate, path, value):
    """A copy with one value replaced. It shares every part that is off the path."""
    twin = copy.copy(certificate)
    twin[path[0]] = changed(twin[path[0]], path[1:], value) if path[1:] else value
    return twin
