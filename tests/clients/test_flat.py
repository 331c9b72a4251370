"""The flat arrays of a request, against values that were worked out from each instance's text."""

import json
import re
import sys
from fractions import Fraction

import pytest
from support import ROOT, assignment

import exact_round as er
from exact_round.oracle.inputs.corpus import hard_cases
from exact_round.oracle.inputs.families import FAMILIES
from exact_round.oracle.subject.flat import NO_LIMIT, arrays
from exact_round.oracle.subject.question import Question
from exact_round.problems import PROBLEMS
from exact_round.run.instance import record_of


def flat(data):
    checked = er.instance(data)
    return arrays(Question(checked.to_dict(), record_of(checked).size))


def test_the_manual_shows_a_real_request(tmp_path):
    shown = json.loads(re.search("```json\n(.*?)```", (ROOT / "docs/guides/any-language.md").read_text(), re.DOTALL)[1])
    keeps_it = f"open({str(tmp_path / 'request')!r}, 'w').write(input())"
    er.check_sampler([sys.executable, "-S", "-c", keeps_it], problem="schedule", instances=shown["instance"])
    sent = json.loads((tmp_path / "request").read_text())
    assert sent | {"seed": 7, "samples": 2} == shown and list(sent)[-1] == "arrays"


def test_a_schedule():
    rows = [("B", "x", "5/2", 1, "1/4"), ("A", "x", 3, 0, "3/4"), ("B", "y", 10**400, 0, 1)]
    assert flat(assignment("schedule", rows, machines={"idle": {"capacity": 0}, "A": {"limit": 4}})) == {
        "n": 3,
        "machines": 3,
        "jobs": 2,
        "machine": [0, 1, 0],
        "job": [0, 0, 1],
        "time": [2.5, 3, NO_LIMIT],
        "cost": [1, 0, 0],
        "x": [0.25, 0.75, 1],
        "machine_capacity": [NO_LIMIT, NO_LIMIT, 0],
        "machine_limit": [NO_LIMIT, 4, NO_LIMIT],
        "budget": NO_LIMIT,
    }


def test_a_node_that_is_not_listed_has_the_defaults():
    rows = [("A", "x", 1), ("A", "y", 1)]
    found = flat(assignment("outliers", rows, jobs={"y": {"profit": 5}}, profit=2, budget=9))
    assert (found["job_profit"], found["profit"], found["epsilon"]) == ([1, 5], 2, 0.1) and "x" not in found
    found = flat(assignment("matching", rows, groups=[{"name": "g", "edges": [1, 0], "capacity": 2}]))
    assert found["job_requirement"] == found["max_x"] == [1, 1] and found["machine_minimum"] == [0]
    assert (found["groups"], found["member_group"], found["member_edge"]) == (1, [0, 0], [1, 0])
    assert (found["group_minimum"], found["group_capacity"]) == ([0], [2])


def test_an_overlay():
    found = flat(
        assignment(
            "overlay",
            [("r", "home", "news", 2), ("s", "work", "news", 3)],
            "reflector sink stream weight",
            reflectors={"s": {"color": "red", "fanout": 1}},
            demands=[{"sink": sink, "stream": "news", "weight": need} for sink, need in [("work", 3), ("home", 1)]],
        )
    )
    assert (found["reflector_color"], found["colors"], found["reflector_fanout"]) == ([-1, 0], 1, [NO_LIMIT, 1])
    assert (found["sink"], found["demand_sink"], found["demand_weight"]) == ([0, 1], [1, 0], [3, 1])
    assert (found["demands"], found["feeds"]) == (2, 0) and "failure" not in found


def test_a_polytope():
    rows = [([1, 2], "<=", 3), ([4, 0], "=", 2), ([0, 1], ">=", 0)]
    constraints = [dict(zip(("coefficients", "sense", "rhs"), row, strict=True)) for row in rows]
    found = flat({"problem": "polytope", "x": ["1/2", 1], "constraints": constraints, "bounds": [0, None]})
    assert (found["coefficients"], found["bounds"]) == ([1, 2, 4, 0, 0, 1], [0, NO_LIMIT])
    assert (found["lower"], found["upper"]) == ([-NO_LIMIT, 2, 0], [3, 2, NO_LIMIT])


def test_a_family_gets_what_a_function_would():
    weights, matrix = FAMILIES["weights"], FAMILIES["matrix"]
    assert arrays(weights.question(weights.instance([[Fraction(1, 2), Fraction(3, 2)]]), "array"))["x"] == [0.25, 0.75]
    found = arrays(matrix.question(matrix.instance([[0, 1, 1], [0, 0, 1]]), "array"))
    assert (found["rows"], found["columns"], found["x"]) == (2, 3, [0, 1, 1, 0, 0, 1])


def test_a_family_with_no_x_gets_its_arguments_alone():
    assert arrays(Question({}, 5, parameters={"n": 5, "k": 2})) == {"n": 5, "k": 2}
    found = arrays(Question({}, 6, parameters={"times": [[1, 2, 3], [4, 5, Fraction(1, 2)]], "limits": [7, 8]}))
    assert found == {"rows": 2, "columns": 3, "times": [1, 2, 3, 4, 5, 0.5], "limits": [7, 8]}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_has_only_numbers(problem):
    for *_, checked in hard_cases(problem):
        for value in json.loads(json.dumps(flat(checked), allow_nan=False)).values():
            assert set(map(type, value if type(value) is list else [value])) <= {int, float}
