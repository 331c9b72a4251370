import csv
from fractions import Fraction
from itertools import product
from math import ceil, floor

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import DATA, assignment, bids, needs_data, run_json, sums
from support.builders import solved
from support.reference import assignments, cost_of, makespan_of, within_capacities

import exact_round as er


@st.composite
def graphs(draw, problem, jobs=4):
    machines, jobs = [f"m{i}" for i in range(draw(st.integers(0, 3)))], range(draw(st.integers(0, jobs)))
    rows = [
        (
            machine,
            f"j{job}",
            draw(st.sampled_from([0, 1, 1, 2, 3, 7, Fraction(5, 2)])),
            draw(st.integers(-1, 4)),
        )
        for machine in machines
        for job in jobs
        if draw(st.integers(0, 6)) != 1
    ]
    table = {machine: {"capacity": draw(st.integers(0, 4))} for machine in machines if draw(st.booleans())}
    return assignment(problem, rows, machines=table, jobs={f"j{job}": {} for job in jobs})


@settings(max_examples=400)
@given(graphs("schedule"), st.none() | st.integers(0, 10))
@example(assignment("schedule", []), None)
@example(assignment("schedule", [], machines={"idle": {}}), 0)
@example(assignment("schedule", [], jobs={"stranded": {}}), None)
@example(assignment("schedule", [(m, j, 0, 1) for m in "AB" for j in "xy"]), 2)
@example(assignment("schedule", [(m, j, 1, 1) for m in "AB" for j in "xyz"]), 3)
def test_schedule_against_brute_force(data, budget):
    def allowed(vector):
        return within_capacities(data, vector) and (budget is None or cost_of(data, vector) <= budget)

    spans = [makespan_of(data, vector) for vector in assignments(data) if allowed(vector)]
    result = solved(data | {"budget": budget})
    assert (result is None) == (not spans)
    if result:
        assert list(result.rounded) in list(assignments(data))
        assert allowed(result.rounded)
        assert result.cost == cost_of(data, result.rounded)
        assert result.bound <= min(spans)
        assert makespan_of(data, result.rounded) <= 2 * result.bound


@settings(max_examples=200)
@given(graphs("schedule"))
def test_t_is_the_least_by_a_second_method(data):
    def fits(limit):
        table = {e["machine"]: data["machines"].get(e["machine"], {}) | {"limit": limit} for e in data["edges"]}
        return solved(data | {"machines": table}) is not None

    if result := solved(data):
        assert fits(result.bound)
        assert not result.bound or not fits(result.bound - Fraction(1, 10**12))


@settings(max_examples=200)
@given(graphs("schedule"), st.integers(0, 8))
def test_limits_against_brute_force(data, limit):
    data["machines"] = {f"m{i}": data["machines"].get(f"m{i}", {}) | {"limit": limit} for i in range(3)}
    costs = [
        cost_of(data, v) for v in assignments(data) if within_capacities(data, v) and makespan_of(data, v) <= limit
    ]
    result = solved(data)
    assert result or not costs
    if result:
        assert result.cost <= result.lp_value <= min(costs, default=result.lp_value)
        assert within_capacities(data, result.rounded)
        assert makespan_of(data, result.rounded) <= 2 * limit


@settings(max_examples=150)
@given(graphs("matching", jobs=3), st.lists(st.integers(0, 2), min_size=3, max_size=3))
def test_matching_lp_against_brute_force(data, requirements):
    data["jobs"] = {job: {"requirement": r} for job, r in zip(data["jobs"], requirements, strict=False)}

    def valid(vector):
        degrees = sums(data, vector, "job")
        exact = all(degrees.get(job, 0) == fields["requirement"] for job, fields in data["jobs"].items())
        return exact and within_capacities(data, vector)

    costs = [cost_of(data, vector) for vector in product((0, 1), repeat=len(data["edges"])) if valid(vector)]
    result = solved(data, seed=0)
    assert (result and result.lp_value) == min(costs, default=None)
    assert not result or valid(result.rounded)


@settings(max_examples=400)
@given(graphs("matching", jobs=7), st.data(), st.integers(0, 99))
def test_matching_from_a_given_point(data, source, seed):
    x = [Fraction(source.draw(st.integers(0, 6)), 6) for _ in data["edges"]]
    data["edges"] = [edge | {"x": value} for edge, value in zip(data["edges"], x, strict=True)]
    data["jobs"] = {job: {"requirement": floor(degree)} for job, degree in sums(data, x, "job").items()}
    degrees = sums(data, x, "machine")
    data["machines"] = {m: {"capacity": ceil(degrees[m])} for m in data["machines"] if m in degrees}
    rounded = er.solve(data, seed=seed).rounded
    assert within_capacities(data, rounded)
    for job, degree in sums(data, x, "job").items():
        assert abs(sums(data, rounded, "job")[job] - degree) < 1
    for machine, load in sums(data, x, "machine", "time").items():
        longest = max((e["time"] for e in data["edges"] if e["machine"] == machine and 0 < e["x"] < 1), default=0)
        change = abs(sums(data, rounded, "machine", "time")[machine] - load)
        assert change < longest or change == longest == 0


def test_loads_are_pinned_so_five_fifths_do_not_pile_up():
    rows = [(m, f"j{j}", int(m == "A"), -int(m == "A"), x) for j in range(5) for m, x in (("A", "1/5"), ("B", "4/5"))]
    result = er.solve(assignment("schedule", rows, machines={"A": {"limit": 5}}))
    assert sum(result.rounded[::2]) == 1


def test_a_job_longer_than_a_limit_is_filtered():
    data = assignment("schedule", [(m, "j", 10, 0) for m in "AB"], machines={m: {"limit": 5} for m in "AB"})
    assert solved(data) is None
    assert er.solve(data, objective="makespan").bound == 10


def test_the_conflict_names_only_those_in_it():
    rows = [("A", "x", 1), ("A", "y", 1), ("B", "z", 1)]
    with pytest.raises(er.InfeasibleError) as error:
        er.solve(assignment("schedule", rows, machines={m: {"capacity": 1} for m in "AB"}))
    assert error.value.conflict == ("assign:x", "assign:y", "capacity:A")


def test_a_large_infeasible_instance_is_proved_so():
    rows = [(f"m{i}", f"j{j}", 1 + i * j % 5) for i in range(10) for j in range(101)]
    with pytest.raises(er.InfeasibleError) as error:
        er.solve(assignment("schedule", rows, machines={f"m{i}": {"capacity": 10} for i in range(10)}))
    assert len(error.value.conflict) == 111


@needs_data
@pytest.mark.parametrize("name", ["c0515_1", "c1060_1", "a05100", "d05100", "e10200", "d20200", "d40400"])
def test_or_library_optima(name):
    with open(DATA / "orlib" / "reference.csv") as file:
        expected = next(row["exact_lp_cost"] for row in csv.DictReader(file) if row["instance"] == name)
    path = DATA / "orlib" / f"{name}.txt"
    result = run_json("solve", path)
    assert result["lp_value"] == expected
    assert Fraction(result["cost"]) <= Fraction(expected)
    data = er.load(path).to_dict()
    for machine, load in sums(data, result["rounded"], "machine", "time").items():
        longest = max(edge["time"] for edge in data["edges"] if edge["machine"] == machine)
        assert load < data["machines"][machine]["limit"] + longest
    shortest = run_json("solve", path, "--objective", "makespan")
    assert makespan_of(data, shortest["rounded"]) <= 2 * Fraction(shortest["bound"])


@needs_data
@pytest.mark.parametrize(("name", "score"), [("conference1.csv", "825/8"), ("conference3.csv", "775/2")])
def test_reviewer_bids(name, score):
    data = bids(name)
    result = er.solve(data, seed=1)
    assert result.lp_value == -Fraction(score)
    assert max(result.fractional) == Fraction(1, 2)
    assert set(sums(data, result.rounded, "job").values()) == {3}
    assert within_capacities(data, result.rounded)
