"""A plan is stored data: its draw never changes, and nothing in it is taken on trust."""

import json
import random
from fractions import Fraction
from hashlib import sha256
from pathlib import Path

import pytest
from support import assignment, save
from support.certificates import EVERY_METHOD, changed, fixture, places

import exact_round as er
from exact_round import lp
from exact_round.oracle.confirmation import confirm
from exact_round.rational import MAX_DIGITS
from exact_round.run import announcing
from proofs_check import Malformed, Rejected, verify

PLANS = Path(__file__).parent / "plans"
# Never write these again. If a draw differs, the code has broken every plan that was announced with its rule.
DRAWS = json.loads((PLANS / "DRAWS.json").read_text())


def stored(name):
    return json.loads((PLANS / f"{name}.json").read_text())


def digest_of(plan):
    return sha256(json.dumps(plan, sort_keys=True, separators=(",", ":")).encode() + b"\n").hexdigest()


@pytest.mark.parametrize("name", DRAWS)
def test_a_stored_plan_keeps_its_digest_and_its_draws(name):
    plan = er.load(PLANS / f"{name}.json")
    for seed, expected in DRAWS[name]["draws"].items():
        result = er.solve(plan, seed=int(seed), record=True)
        assert " ".join(map(str, result.rounded)) == expected
    verdict = verify(result.certificate())
    assert verdict.digest == result.digest == DRAWS[name]["digest"] == digest_of(stored(name))
    found = confirm(plan, result.rounded, result.seed, result.digest)
    assert found.holds
    assert found.details["fingerprint"] == verdict.fingerprint


def test_every_method_has_a_stored_plan():
    assert {(stored(name)["instance"]["problem"], stored(name)["method"]) for name in DRAWS} == set(EVERY_METHOD)


@pytest.mark.parametrize("name", DRAWS)
def test_a_draw_solves_no_lp(name, monkeypatch):
    monkeypatch.setattr(lp, "minimise", lambda program: pytest.fail("an LP was solved"))
    assert er.solve(stored(name), seed=1).digest == DRAWS[name]["digest"]


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * ("-" in name)) for name in DRAWS])
def test_a_new_plan_draws_as_its_instance_does(name, tmp_path):
    data, method, path = stored(name)["instance"], stored(name)["method"], tmp_path / "plan.json"
    announced = er.solve(data, method=method, announce=path)
    assert announced.digest == sha256(path.read_bytes()).hexdigest()
    drawn, direct = er.solve(er.load(path), seed=9), er.solve(data, method=method, seed=9)
    for field in ("rounded", "fractional", "bound", "lp_value", "guarantees", "details"):
        assert getattr(drawn, field) == getattr(direct, field)


TIED = assignment("matching", [(m, j, 0, 1) for m in "AB" for j in "uv"], machines={m: {"capacity": 1} for m in "AB"})


@pytest.mark.parametrize("point", [["1", "0", "0", "1"], ["0", "1", "1", "0"], ["1/2"] * 4])
def test_the_stored_optimum_is_the_one_that_is_drawn(point, tmp_path):
    er.solve(TIED, announce=tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text()) | {"fractional": point}
    assert list(er.solve(plan, seed=1).fractional) == list(map(Fraction, point))
    assert er.exact_audit(plan).distribution.marginals() == list(map(Fraction, point))
    assert list(er.sample(plan, 3, seed=1)) == [er.solve(plan, seed=seed).rounded for seed in (1, 2, 3)]


def test_the_digest_does_not_confirm_a_guess(tmp_path):
    digests = [er.solve(TIED, announce=tmp_path / f"{name}.json").digest for name in "ab"]
    first, second = (json.loads((tmp_path / f"{name}.json").read_text()) for name in "ab")
    assert digests[0] != digests[1]
    assert digest_of(changed(second, ("plan", "salt"), first["plan"]["salt"])) == digests[0]
    assert len(bytes.fromhex(first["plan"]["salt"])) == 32


def test_the_layout_of_the_file_changes_neither_digest_nor_draw(tmp_path):
    def reordered(value):
        return {key: reordered(value[key]) for key in reversed(value)} if isinstance(value, dict) else value

    path = tmp_path / "pretty.json"
    path.write_bytes(json.dumps(reordered(stored("conference")), indent=2).replace("\n", "\r\n").encode("utf-16"))
    result = er.solve(er.load(path), seed=1)
    assert result.digest == DRAWS["conference"]["digest"]
    assert " ".join(map(str, result.rounded)) == DRAWS["conference"]["draws"]["1"]


def test_a_point_that_is_feasible_but_not_optimal_is_not_confirmed(tmp_path):
    data = assignment("matching", [("A", "u", 0, 1), ("B", "u", 0, 2)])
    er.solve(data, announce=tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text()) | {"fractional": ["0", "1"]}
    found = confirm(er.instance(plan), [0, 1], 1, digest_of(plan))
    assert [(each.name, each.holds) for each in found.guarantees] == [("digest", True), ("point", False)]


def test_a_longer_schedule_cannot_pass_for_the_shortest(tmp_path):
    er.solve(assignment("schedule", [("A", "u", 1), ("B", "u", 5)]), announce=tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    for forged in {"fractional": ["0", "1"]}, {"fractional": ["0", "1"], "bound": "5"}:
        with pytest.raises(er.InputError, match="do not hold"):
            er.solve(plan | forged, seed=1)


def test_a_solution_may_have_longer_numbers_than_an_instance(tmp_path):
    times = [Fraction(10**7000 + k, 10**7000 + 2 * k + 1) for k in (3, 9, 21)]
    data = assignment("schedule", [(m, j, time) for m, time in zip("ABC", times, strict=True) for j in "uvwx"])
    announced = er.solve(data, announce=tmp_path / "plan.json")
    assert len(json.loads((tmp_path / "plan.json").read_text())["bound"]) > MAX_DIGITS
    assert er.solve(er.load(tmp_path / "plan.json"), seed=1).bound == announced.bound


def test_a_tree_of_guesses_must_cover_every_case():
    plan = stored("outliers-guessing")
    for leaves in plan["lp"]["leaves"][1:], plan["lp"]["leaves"][:-1], []:
        with pytest.raises(er.InputError, match="leave out a case"):
            er.solve(plan | {"lp": {"leaves": leaves}}, seed=1)


def test_a_configuration_target_must_be_the_greatest():
    plan = changed(stored("max-min"), ("lp", "configuration", "T"), "0")
    plan["lp"]["configuration"]["shares"] = [{"person": f"p{i}", "edges": [], "share": "1"} for i in range(4)]
    with pytest.raises(er.InputError, match="allow a greater T"):
        er.solve(plan | {"bound": "0"}, seed=1)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in DRAWS if name != "conference"])
def test_a_damaged_plan_is_refused_or_is_another_true_plan(name):
    plan, pick, refused = stored(name), random.Random(name), 0
    paths = [path for path in places(plan) if path and path[0] != "instance"]
    for path in paths:
        damaged = changed(plan, path, pick.choice([None, "1/7", "x", -1, 3, [], {}, [[1]], True]))
        try:
            result = er.solve(damaged, seed=1, record=True)
        except er.InputError:
            refused += 1
        else:
            assert verify(result.certificate()).digest == digest_of(damaged)
    assert refused


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("plan", "rule"), 3, "plans of rule 1 or 2, and this one's is 3; a later release"),
        (("format",), 2, "plans of format 1"),
        (("plan", "salt"), "", "plan.salt: must be 64"),
        (("seed",), 1, "no field 'seed'"),
        (("bound",), 0.5, "every fraction as a string"),
        (("instance", "edges", 0, "time"), "-1", r"instance.edges\[0\].time"),
        (("method",), "other", "unknown matching method"),
    ],
)
def test_a_file_that_is_no_plan_of_this_release_is_refused(path, value, message, tmp_path):
    with pytest.raises(er.InputError, match=message):
        er.load(save(tmp_path, changed(stored("matching"), path, value)))


def test_a_key_may_not_appear_twice(tmp_path):
    text = (PLANS / "matching.json").read_text().replace('{"cost"', '{"cost":"9","cost"', 1)
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(er.InputError, match="'cost' appears twice"):
        er.load(tmp_path / "plan.json")


@pytest.mark.parametrize(
    "options", [{}, {"derandomize": True}, {"seed": 1, "objective": "cost"}, {"seed": 1, "improve": True}]
)
def test_a_plan_takes_a_seed_and_nothing_that_changes_it(options):
    with pytest.raises(er.InputError, match="a plan"):
        er.solve(stored("schedule-makespan"), **options)


def test_a_plan_is_neither_snapped_nor_given_a_rule_nor_announced_again(tmp_path):
    for options in {"snap": "1e-9"}, {"drop": lambda state: []}:
        with pytest.raises(er.InputError, match="a plan fixes"):
            er.instance(stored("polytope"), **options)
    with pytest.raises(er.InputError, match="a plan already"):
        er.solve(stored("polytope"), announce=tmp_path / "plan.json")


def test_no_plan_is_written_that_cannot_be_drawn(tmp_path, monkeypatch):
    path = tmp_path / "plan.json"
    with pytest.raises(er.InputError, match="drop rule"):
        er.solve(er.instance(stored("polytope")["instance"], drop=lambda state: []), announce=path)
    with pytest.raises(er.InputError, match="before its seed"):
        er.solve(TIED, seed=1, announce=path)
    with pytest.raises(er.InfeasibleError):
        er.solve(TIED | {"jobs": {"u": {"requirement": 2}}}, announce=path)
    monkeypatch.setattr(announcing, "MAX_BYTES", 100)
    with pytest.raises(er.LimitError):
        er.solve(TIED, announce=path)
    assert not list(tmp_path.iterdir())


def test_announcing_again_keeps_the_earlier_plan(tmp_path):
    first, second = (er.solve(fixture("committee"), announce=tmp_path / "plan.json") for _ in range(2))
    assert er.solve(er.load(tmp_path / f"plan.{first.digest[:8]}.json"), seed=1).digest == first.digest
    assert (first.notes, len(second.notes)) == ([], 1)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("plan", "digest"), "0" * 64),
        (("plan", "salt"), "0" * 64),
        (("plan", "rule"), 2),
        (("plan", "table", "summary"), "other"),
        (("instance", "machines", "r1", "minimum"), 1),
    ],
)
def test_a_certificate_cannot_claim_another_plan(path, value):
    certificate = er.solve(stored("conference"), seed=1, record=True).certificate()
    with pytest.raises(Rejected, match=r"'plan'|'dual'"):
        verify(changed(certificate, path, value))
    with pytest.raises(Malformed):
        verify(certificate | {"plan": []})


def test_the_checker_tells_a_plan_from_a_certificate():
    with pytest.raises(Malformed, match="this is a plan"):
        verify(stored("polytope"))


def test_a_confirmation_says_what_it_did_not_check(tmp_path):
    def notes(data):
        digest = er.solve(data, announce=tmp_path / "plan.json").digest
        rounded = er.solve(plan := er.load(tmp_path / "plan.json"), seed=1).rounded
        return " ".join(confirm(plan, rounded, 1, digest).notes)

    rows = [("a", "p", 9, 1), ("b", "p", 1, 0)]
    assert notes(assignment("matching", rows, "machine job cost")) == ""
    assert "nothing shows that they are the best" in notes(assignment("matching", rows, "machine job cost x"))
