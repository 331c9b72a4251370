"""The test vectors of `corpus --json`. The proved checker judges their runs in tests/theories/test_corpus_runs.py."""

import json
import re
import shutil
import subprocess
from copy import deepcopy
from fractions import Fraction

import pytest
from jsonschema import Draft202012Validator
from support import ROOT, run_json

import exact_round as er
from exact_round.oracle.iterations.wording import LINES, UNBIASED
from exact_round.problems import PROBLEMS

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*has degree")]
SCHEMA = json.loads((ROOT / "docs/reference/corpus.schema.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def cases():
    return run_json("corpus")["cases"]


def walks(cases):
    return [(case, walk) for case in cases for walk in case["walks"]]


def named(cases, problem, name):
    return next(case for case in cases if (case["problem"], case["name"]) == (problem, name))


def test_the_file_follows_its_schema(cases):
    Draft202012Validator.check_schema(SCHEMA)
    validator = Draft202012Validator(SCHEMA)
    validator.validate({"format": 1, "cases": cases})
    validator.validate(run_json("corpus", "--family", "stratified"))
    spoilt = deepcopy(named(cases, "schedule", "square"))
    del spoilt["walks"][0]["runs"][-1]["step"]
    assert not validator.is_valid({"format": 1, "cases": [spoilt]})


def test_every_walk_rule_configuration_and_invariant_has_a_vector(cases):
    methods = {(name, method) for name, problem in PROBLEMS.items() for method in problem.methods}
    on_two_vectors = {("max-min", "best"), ("max-min", "configuration")}
    assert {(case["problem"], walk["method"]) for case, walk in walks(cases)} == methods - on_two_vectors
    source = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "exact_round" / "paper").glob("*.py"))
    points = [point for _, walk in walks(cases) for point in walk["points"]]
    rules = {change["rule"] for point in points for change in point["changes"]}
    assert rules == set(re.findall(r'system\.drop\(.*, "(.*)"\)', source))
    assert {point.get("configuration") for point in points} == {None, *(f"Config-{n}" for n in range(1, 6))}
    reasons = {reason for _, walk in walks(cases) for run in walk["runs"] for reason in run.get("reasons", ())}
    assert reasons == {name for name, *_ in LINES.values()} - {UNBIASED}


def test_the_first_points_are_those_that_the_cases_were_made_for(cases):
    def changes(problem, name):
        first = named(cases, problem, name)["walks"][0]["points"][0]
        return {each["row"]: (each["rule"], each["bounds"]) for each in first["changes"] if each["row"].endswith(":m0")}

    assert changes("schedule", "two-beside-whole") == {"load:m0": ("D2", None), "capacity:m0": ("D2", [None, "2"])}
    assert changes("matching", "two-above-one")["capacity:m0"] == ("Modified D2", ["1", None])
    assert changes("schedule", "three-tight-at-one") == {"load:m0": ("D3", None)}
    assert changes("schedule", "three-nearly-tight") == {}
    assert changes("outliers", "step-3-two-jobs") == {"load:m0": ("step 3", None)}
    for number in range(1, 6):
        (point,) = named(cases, "outliers", f"config-{number}")["walks"][0]["points"]
        assert point["stops"] and point["configuration"] == f"Config-{number}"


def test_each_point_lies_within_the_rows_as_they_are_written(cases):
    for _, walk in walks(cases):
        rows = {row["name"]: row for row in walk["rows"]}
        assert len(rows) == len(walk["rows"])
        for point in walk["points"]:
            rewritten = [(each["row"], each["bounds"]) for each in point["changes"] if each["bounds"]]
            for name, (lower, upper) in [*point["live"].items(), *rewritten]:
                terms = zip(rows[name]["edges"], rows[name]["coefficients"], strict=True)
                value = Fraction(rows[name]["constant"]) + sum(Fraction(point["x"][e]) * Fraction(c) for e, c in terms)
                assert Fraction(lower or value) <= value <= Fraction(upper or value)


def test_check_gives_each_run_its_mark(cases):
    for case, walk in walks(cases[::5]):
        for run in walk["runs"]:
            found = er.check(case["instance"], points=run["points"], method=walk["method"], tolerance=0)
            steps = [each.witness["iteration"] for each in found.guarantees if "iteration" in (each.witness or {})]
            assert (found.holds, min(steps, default=None)) == (run["result"] == "legal", run.get("step"))


@pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")
@pytest.mark.parametrize(
    ("right", "wrong", "case"),
    [("", "", None), (" && held > capacity - EPS", "", "three-slack"), ("ceil(held - EPS)", "ceil(held)", "two-whose")],
)
def test_the_example_for_nodes_test_runner(cases, tmp_path, right, wrong, case):
    schedules = [each for each in cases if each["problem"] == "schedule"]
    (tmp_path / "corpus.json").write_text(json.dumps({"cases": schedules}))
    (tmp_path / "rules.test.js").write_text((ROOT / "examples" / "rules.test.js").read_text().replace(right, wrong))
    done = subprocess.run(["node", "--test", "rules.test.js"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == (1 if case else 0)
    assert re.search(f"(not ok|✖).* {case}" if case else f"pass {len(schedules)}", done.stdout)


def test_a_legal_run_ends_in_an_outcome_that_is_valid_under_its_method(cases):
    beyond_the_default = set()
    for case in cases:
        for walk in case["walks"] if case["valid_outcomes"] else ():
            ends = [list(map(Fraction, run["points"][-1])) for run in walk["runs"] if run["result"] == "legal"]
            own, default = ([list(map(Fraction, v)) for v in each["valid_outcomes"]] for each in (walk, case))
            assert all(end in own for end in ends), (case["name"], walk["method"])
            beyond_the_default |= {walk["method"] for end in ends if end not in default}
    assert beyond_the_default == {"paper"}
