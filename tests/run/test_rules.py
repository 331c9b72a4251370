"""The rules of docs/reference/plans.md, on stored plans that are large enough to reach each of their thresholds."""

import json
import lzma
from functools import cache
from hashlib import sha256
from pathlib import Path

import pytest

import exact_round as er
from exact_round.problems.overlay import first_stage
from exact_round.walk import cycles, randmove, trails

PLANS = Path(__file__).parent / "plans" / "large"
# Those named no-times have rule 2, and the first release wrote and drew the others. Never write them again.
DRAWS = json.loads((PLANS / "DRAWS.json").read_text())


def content(name):
    return json.loads(lzma.decompress((PLANS / f"{name}.json.xz").read_bytes()))


@cache
def stored(name):
    return er.instance(content(name))


def drawn(name):
    results = {seed: er.solve(stored(name), seed=int(seed)) for seed in DRAWS[name]["draws"]}
    hashes = {seed: sha256(" ".join(map(str, result.rounded)).encode()).hexdigest() for seed, result in results.items()}
    return {"digest": results["1"].digest, "draws": hashes}


@pytest.mark.parametrize("name", DRAWS)
def test_a_large_plan_keeps_its_draws(name):
    assert drawn(name) == DRAWS[name]


@pytest.mark.parametrize("name", DRAWS)
def test_the_rules_differ_only_on_a_matching_with_no_times(name):
    plan = content(name)
    plan["plan"]["rule"] = 3 - plan["plan"]["rule"]
    differ = er.solve(plan, seed=1).rounded != er.solve(stored(name), seed=1).rounded
    assert differ == (name in ("network", "no-times", "no-times-given"))


@pytest.mark.parametrize("change", [-1, 1])
@pytest.mark.parametrize(
    ("module", "constant", "name"),
    [
        (trails, "FAN", "dense"),
        (trails, "EDGES_PER_MOVE", "sparse"),
        (trails, "MAX_MOVES", "dense"),
        (trails, "GROWTH", "sparse"),
        (first_stage, "DRAWS_PER_BOOST", "overlay"),
    ],
)
def test_each_constant_of_the_rule_decides_a_stored_draw(module, constant, name, change, monkeypatch):
    monkeypatch.setattr(module, constant, getattr(module, constant) + change)
    assert drawn(name) != DRAWS[name]


@pytest.mark.parametrize(
    ("module", "constant", "name"),
    [(cycles, "MAX_BITS", "sparse"), (randmove, "LONG_BITS", "outliers"), (randmove, "ROWS_PER_MOVE", "outliers")],
)
def test_a_constant_for_speed_decides_no_draw(module, constant, name, monkeypatch):
    monkeypatch.setattr(module, constant, 1)
    assert drawn(name) == DRAWS[name]
