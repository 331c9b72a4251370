import json
from fractions import Fraction

import pytest
from support import FIXTURES, assignment, run, run_json, save

import exact_round as er

DEMO = FIXTURES / "schedule-demo.json"
HALVES = assignment("matching", [(m, j, 1, 0, "1/2") for m in "AB" for j in "uvwxyz"])
ORLIB = "2 3\n1 2 3\n3 1 1\n2 2 2\n2 2 2\n3 3\n"


def test_a_person_sees_the_assignment_ranges_and_theorems():
    text = run("solve", DEMO).stdout
    for expected in ("axle", "guaranteed", "< ", "fractional cost", "holds", "Theorem 2.3", "Lemma 2.5(ii)"):
        assert expected in text


def test_json_has_the_promised_fields():
    result = run_json("solve", DEMO)
    assert (result["bound"], result["seed"], result["lp_value"]) == ("179/14", None, None)
    assert sum(result["rounded"]) == sum(map(Fraction, result["fractional"])) == 7
    assert all(guarantee["holds"] for guarantee in result["guarantees"])
    assert result["checks"]["I1"] > 0


def test_a_fresh_seed_is_reported_and_repeats(tmp_path):
    path = save(tmp_path, HALVES)
    first = run_json("solve", path)
    assert run_json("solve", path, "--seed", first["seed"]) == first
    assert run_json("solve", path)["seed"] != first["seed"]


def test_standard_input_and_the_warning_about_limits():
    outcome = run("solve", "-", stdin=ORLIB)
    assert "standard input" in outcome.stdout
    assert "over its limit" in outcome.stdout


def test_long_fractions_are_marked(tmp_path):
    outcome = run("solve", save(tmp_path, assignment("schedule", [("m", "j", "1000003/999983")])))
    assert "≈1.0000200" in outcome.stdout


def test_one_of_several_or_library_instances(tmp_path):
    path = tmp_path / "two.txt"
    path.write_text("2\n" + ORLIB + "1 1 7 1 1")
    assert run_json("solve", path, "--instance", 2)["cost"] == "7"
    assert "holds 2 instances" in run("solve", path).stderr
    assert "no instance 3" in run_json("solve", path, "--instance", 3, code=2)["error"]


def test_infeasible_exits_3_and_names_the_conflict(tmp_path):
    data = assignment("schedule", [("A", "x", 1), ("A", "y", 1)], machines={"A": {"capacity": 1}})
    outcome = run("solve", save(tmp_path, data))
    assert outcome.exit_code == 3
    assert "jobs x, y; the capacity of machines A" in outcome.stderr


def edge(**fields):
    return json.dumps({"problem": "schedule", "edges": [{"machine": "m", "job": "j", "time": 1} | fields]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        (edge()[:-9], "cut off"),
        (edge(time=-1), "edges[0].time: must not be negative"),
        (edge(time=float("nan")), "edges[0].time: 'NaN' is not a finite number"),
        (edge(time="1/0"), "divides by zero"),
        (edge(time=True), "expected a number, found true"),
        (edge(time=None), "the field 'time' is missing"),
        (edge(tiem=1), "did you mean 'time'?"),
        (edge(job=3.5), "edges[0].job: a name must be a string"),
        (edge(job="\ud800"), "not valid Unicode"),
        (edge(x=0.9999999997), "job 'j' has degree 0.9999999997, which is 3e-10 below 1"),
        (edge().replace('"time": 1', '"time": 1, "time": 2'), "edges[0]: the key 'time' appears twice"),
        (edge().replace("schedule", "shedule"), "did you mean 'schedule'?"),
        (json.dumps(HALVES | {"format": 2}), "reads format 1, not 2"),
        (json.dumps(HALVES | {"edges": HALVES["edges"] * 2}), "edges[12]: duplicate"),
        (json.dumps(assignment("schedule", [("A", "j", 1, 0, 1), ("B", "j", 1)])), "every edge has 'x'"),
        (json.dumps(HALVES | {"machines": {"A": {"capacity": 2}}}), "machine 'A' has degree 3"),
        (json.dumps(HALVES | {"machines": {"A": {"capacity": 2.5}}}), "machines.A.capacity: must be a whole"),
        ("[1]", "expected an object"),
        (ORLIB[:-4], "may be cut off"),
        (ORLIB.replace("2 2 2\n3", "2 -2 2\n3"), "line 5, number 13 of the file: must not be negative"),
    ],
)
def test_bad_input_names_the_file_place_and_cause(tmp_path, text, message):
    path = tmp_path / "bad.json"
    path.write_text(text)
    outcome = run("solve", path)
    assert outcome.exit_code == 2
    assert "bad.json: " in outcome.stderr
    assert message in outcome.stderr
    assert not outcome.stdout


@pytest.mark.parametrize(
    "args",
    [
        [DEMO, "--seed", 1, "--derandomize"],
        [DEMO, "--method", "x"],
        [DEMO, "--seed", -1],
        [DEMO, "--what"],
        ["absent"],
    ],
)
def test_bad_usage_exits_2(args):
    assert run_json("solve", *args, code=2)["error"]


def test_huge_numbers_survive_the_round_trip(tmp_path):
    cost = "7" * 5000
    path = tmp_path / "huge.json"
    path.write_text(edge(cost=0).replace('"cost": 0', f'"cost": {cost}'))
    assert run_json("solve", path)["cost"] == cost
    assert "≈7.7777778e+4999" in run("solve", path).stdout


def test_the_api_speaks_fraction():
    result = er.solve(assignment("schedule", [("m", "j", 0.1, Fraction(1, 3))]))
    assert (result.bound, result.cost) == (Fraction(1, 10), Fraction(1, 3))
    assert type(result.fractional[0]) is type(result.details["makespan"]) is Fraction
    assert all(getattr(er, name) for name in er.__all__)
