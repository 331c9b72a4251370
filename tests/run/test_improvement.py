"""The improved answer, against brute force."""

import random
from dataclasses import replace
from fractions import Fraction as F
from functools import partial
from itertools import product
from math import prod

import pytest
from support import CLAIMS, FIXTURES, assignment, run, run_json, save, sums
from support.certificates import changed

import exact_round as er
from exact_round.improve import search
from exact_round.lp.floating.integer import IntegerProgram
from proofs_check import Malformed, Rejected, verify

EMPTY = {
    "problem": "overlay",
    "demands": [{"sink": sink, "stream": "k", "weight": 9} for sink in "st"],
    "edges": [{"reflector": "r", "sink": sink, "stream": "k", "weight": 10, "cost": 1} for sink in "st"],
}


def within(totals, table, key):
    return all(table.get(node, {}).get(key) is None or used <= table[node][key] for node, used in totals.items())


def now_and_then_huge(rng, value):
    return rng.choice([10**10, 10**20]) if rng.random() < 0.07 else value


def schedule(rng):
    unit, huge = rng.choice([1, F(1, 7), 10**12]), partial(now_and_then_huge, rng)
    rows = [(m, j, huge(rng.randint(1, 9)) * unit, huge(rng.randint(-2, 9))) for m in "AB" for j in "wxyz"]
    machines = {m: {"capacity": rng.choice([None, 2, 3]), "limit": rng.randint(8, 16) * unit} for m in "AB"}
    by_cost = rng.random() < 0.5
    data = assignment("schedule", rows, machines=machines, budget=rng.choice([None, 16]))

    def value(v):
        loads, cost = sums(data, v, "machine", "time"), sum(sums(data, v, "job", "cost").values())
        fits = within(loads, machines, "limit") and within(sums(data, v, "machine"), machines, "capacity")
        if fits and set(sums(data, v, "job").values()) == {1} and (data["budget"] is None or cost <= 16):
            return cost if by_cost else max(loads.values())

    return data, {"objective": "cost" if by_cost else "makespan"}, value, min


def max_min(rng):
    rows = [(p, g, F(now_and_then_huge(rng, rng.randint(0, 20)), rng.choice([1, 3]))) for p in "AB" for g in "wxyz"]
    # Values that agree to five digits are beyond HiGHS, so one person's utility stays small.
    rows = [(p, g, value if p == "A" else value % 21) for p, g, value in rows]
    persons = {"A": {"capacity": rng.choice([None, 1, 2])}}
    data = assignment("max-min", rows, "person good value", persons=persons)

    def value(v):
        if max(sums(data, v, "good").values()) <= 1 and within(sums(data, v, "person"), persons, "capacity"):
            return min(sums(data, v, "person", "value").values())

    return data, {}, value, max


def overlay(rng):
    by_risk, pairs = rng.random() < 0.6, list(product("PQRS", "st"))
    field, amounts = ("failure", [F(1, 2), F(1, 5), F(1, 10)]) if by_risk else ("weight", [1, 2, 5])
    edges = [
        {
            "reflector": r,
            "sink": s,
            "stream": "k",
            field: rng.choice(amounts),
            "cost": now_and_then_huge(rng, rng.randint(0, 4)),
        }
        for r, s in pairs
    ]
    table = {
        r: {"fanout": rng.choice([1, 2, None]), "color": rng.choice("abc"), "cost": rng.randint(0, 3)} for r in "PQRS"
    }
    needs = {s: rng.choice([F(9, 10), F(24, 25), F(3, 4)] if by_risk else [2, 4, 6]) for s in "st"}
    demands = [{"sink": s, "stream": "k", "reliability" if by_risk else "weight": need} for s, need in needs.items()]
    data = {"problem": "overlay", "edges": edges, "reflectors": table, "demands": demands}

    def value(v):
        used = [edge for edge, on in zip(edges, v, strict=True) if on]
        at = {s: [edge[field] for edge in used if edge["sink"] == s] for s in needs}
        met = all((1 - prod(at[s]) if by_risk else sum(at[s])) >= needs[s] for s in needs)
        copies = {(edge["sink"], table[edge["reflector"]]["color"]) for edge in used}
        if met and len(copies) == len(used) and within(sums(data, v, "reflector"), table, "fanout"):
            return sum(edge["cost"] for edge in used) + sum(table[r]["cost"] for r in {e["reflector"] for e in used})

    return data, {}, value, min


@pytest.mark.parametrize("build", [schedule, max_min, overlay])
def test_small_instances_get_the_brute_force_optimum(build):
    rng, found = random.Random(0), 0
    for _ in range(25):
        data, options, value, best = build(rng)
        values = [v for choice in product((0, 1), repeat=8) if (v := value(choice)) is not None]
        try:
            result = er.solve(data, derandomize=True, improve=True, record=True, **options)
        except er.InfeasibleError:
            assert not values
            continue
        assert result.rounded == er.solve(data, derandomize=True, improve=False, **options).rounded
        assert verify(result.certificate()).improved_checked == bool(values)
        if not values:
            assert (result.improved, result.notes[-1]) == (None, search.NOT_FOUND)
            continue
        answer, found = result.improved, found + 1
        assert answer.value == value(answer.rounded) == best(values)
        assert (answer.gap, answer.optimal) == (abs(answer.value - answer.bound), answer.value == answer.bound)
    assert found > 12


def test_what_fits_only_within_a_floats_tolerance_is_cut_off():
    rows = [("A", "x", F(1, 2) + F(1, 10**15), 0), ("A", "y", F(1, 2), 0), ("B", "x", 1, 5), ("B", "y", 1, 7)]
    result = er.solve(assignment("schedule", rows, machines={"A": {"limit": 1}}), improve=True)
    assert (result.improved.rounded, result.improved.value) == ((0, 1, 1, 0), 5)


def test_a_reliability_is_an_exact_product():
    edges = [
        {"reflector": r, "sink": "s", "stream": "k", "failure": f, "cost": c}
        for r, f, c in (("P", "1/10", 1), ("Q", "1/10", 1), ("R", "1/1000", 9))
    ]
    for reliability, cost in (F(99, 100), 2), (F(99, 100) + F(1, 10**14), 9):
        data = {
            "problem": "overlay",
            "edges": edges,
            "demands": [{"sink": "s", "stream": "k", "reliability": reliability}],
        }
        assert er.solve(data, improve=True).improved.value == cost


def test_many_near_misses_are_cut_off_at_once():
    edges = [{"reflector": f"r{k}", "sink": "s", "stream": "k", "failure": "1/2", "cost": 1} for k in range(16)]
    demands = [{"sink": "s", "stream": "k", "reliability": F(63, 64) + F(1, 10**15)}]
    assert er.solve({"problem": "overlay", "edges": edges, "demands": demands}).improved.value == 7


def test_a_wrong_suggestion_is_never_accepted(monkeypatch):
    monkeypatch.setattr(IntegerProgram, "suggest", lambda self, start, deadline: [[1, 0]])
    result = er.solve(EMPTY, improve_seconds=0.01)
    assert (result.improved, "does not show that there is none" in result.notes[-2]) == (None, True)


def test_an_answer_that_beats_the_bound_is_caught(monkeypatch):
    real = search.improvement

    def overstated(record, options, plan, *rest):
        optimum = replace(plan.optimum, lp_value=plan.optimum.lp_value + 1)
        return real(record, options, replace(plan, optimum=optimum), *rest)

    monkeypatch.setattr("exact_round.run.result.improvement", overstated)
    with pytest.raises(er.InvariantError, match="beats the certified bound"):
        er.solve(EMPTY)


def test_it_is_on_by_default_only_for_a_derandomised_overlay_that_falls_short():
    assert er.solve(EMPTY).improved.rounded == (1, 1)
    assert er.solve(EMPTY, improve=False).improved is er.solve(EMPTY, seed=1).improved is None
    assert er.solve(er.load(FIXTURES / "schedule-demo.json")).improved is None


def test_the_output_says_which_answer_is_which(tmp_path):
    path, csv, page = save(tmp_path, EMPTY), tmp_path / "out.csv", tmp_path / "out.html"
    shown = run("solve", path, "--csv", csv, "--report", page).stdout
    assert shown.startswith("The paper's outcome meets 0 of 2 demands. The improved answer meets 2 of 2.\n")
    assert (csv.read_text().split(), "out.csv has the paper's outcome" in shown) == (
        ["stream,reflector,sink,rounded"],
        True,
    )
    assert "<h2>THE IMPROVED ANSWER</h2>" in page.read_text()
    found = run_json("solve", path, "--improve", "--csv", csv)
    assert (found["rounded"], found["improved"]["value"], found["improved"]["bound"]) == ([0, 0], "2", "9/5")
    assert csv.read_text().split() == ["stream,reflector,sink,improved", "k,r,s,1", "k,r,t,1"]
    assert "optimal" not in shown


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ([FIXTURES / "footnote.json", "--improve"], "--improve is for schedule, max-min, overlay"),
        ([CLAIMS / "overlay-boost.json", "--improve-seconds", 0], "must be a positive number"),
        ([CLAIMS / "overlay-boost.json", "--improve-seconds", 1, "--no-improve"], "does not go with"),
    ],
)
def test_bad_usage(args, message):
    assert message in run_json("solve", *args, code=2)["error"]


@pytest.mark.parametrize("build", [schedule, max_min, overlay])
def test_the_checker_accepts_exactly_the_feasible_answers_at_their_values(build):
    rng = random.Random(3)
    for _ in range(3):
        data, options, value, _ = build(rng)
        try:
            certificate = er.solve(data, derandomize=True, improve=False, record=True, **options).certificate()
        except er.InfeasibleError:
            continue
        choices = list(product((0, 1), repeat=8))
        for choice in rng.sample(choices, 20) + [c for c in choices if value(c) is not None][:6]:
            true = value(choice)
            for stated in {true or 0, (true or 0) + 1}:
                certificate["result"]["improved"] = {"rounded": list(choice), "value": str(stated)}
                if stated == true:
                    assert verify(certificate).improved_checked
                else:
                    with pytest.raises(Rejected, match="it breaks" if true is None else "its value should be"):
                        verify(certificate)


def test_the_checker_refuses_other_forms_of_answer():
    certificate = er.solve(EMPTY, record=True).certificate()
    with pytest.raises(Rejected, match="0 or 1"):
        verify(changed(certificate, ("result", "improved", "rounded", 0), 2))
    other = er.solve(er.bipartite([1]), record=True).certificate()
    other["result"]["improved"] = {"rounded": [1], "value": 0}
    with pytest.raises(Malformed, match="no improved answer"):
        verify(other)
