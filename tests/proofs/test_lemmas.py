import json
import shutil
from dataclasses import replace

import pytest
from support import FIXTURES
from sympy import Rational
from sympy.abc import a, v

from proofs_check import claims, errata, lemmas
from proofs_check.cli import main
from proofs_check.errata import exposed, scheduling, witness
from proofs_check.identities import Identity
from proofs_check.statuses import Claim

IDENTITIES = [identity for row in claims.table() for identity in row.identities]


def test_the_table_has_every_numbered_claim(capsys):
    assert main(["lemmas", "--json"]) == 0
    rows = {
        row["claim"]: {s["status"] for s in row["statuses"]} for row in json.loads(capsys.readouterr().out)["claims"]
    }
    numbers = {name.split()[-1] for name in rows}
    assert numbers >= {f"{s}.{n}" for s, last in ((1, 2), (2, 7), (3, 7), (4, 9), (5, 3)) for n in range(1, last + 1)}
    assert "proved symbolically" in rows["Lemma 2.5"]
    assert "refuted" in rows["Lemma 5.3"]
    assert rows["Lemma 5.2"] == {"only quoted"}


def test_a_claim_holds_only_if_it_was_just_proved(capsys):
    assert main(["lemmas", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["claims"]
    holds = {verdict: {row["claim"] for row in rows if row["holds"] is verdict} for verdict in (True, False, None)}
    assert holds[True] == {"RandMove", "Lemma 2.5", "Lemma 2.6", "Lemma 2.7"}
    assert holds[False] == {"Theorem 3.3"} | {f"Lemma {n}" for n in (3.4, 3.5, 4.6, 4.8, 4.9, 5.3)}
    assert holds[None] >= {"Lemma 2.4", "Theorem 2.3", "Lemma 3.6", "Theorem 4.1", "Lemma 5.1", "Lemma 5.2"}
    for status in (status for row in rows for status in row["statuses"]):
        assert (status["basis"] == "test suite") == status["status"].startswith("checked")


def test_one_tight_colour_needs_the_rule_that_drops_a_weight_of_three():
    case = next(identity for identity in lemmas.overlay_counting() if identity.title.startswith("c = 1"))
    assert (case.goal, case.flaw()) == (v - 4, None)
    assert replace(case, positive=[]).flaw()


def test_a_goal_is_no_proof_of_itself():
    for identity in IDENTITIES:
        shifted = identity.goal + Rational(1, 1000)
        assert "not a hypothesis" in replace(identity, goal=shifted, terms=[[shifted]], multiplier=1).flaw()


def test_a_wrong_sign_or_constant_fails_every_identity():
    for identity in IDENTITIES:
        assert identity.flaw() is None
        assert replace(identity, goal=identity.goal - Rational(1, 1000)).flaw()
        assert not identity.terms or replace(identity, goal=-identity.goal).flaw()


@pytest.mark.parametrize(
    ("identity", "flaw"),
    [
        (Identity("", a, [[a]]), "not a hypothesis"),
        (Identity("", -a, [[-1, a]], positive=[a]), "not a hypothesis"),
        (Identity("", -a, [[-1, a]], [a], [Rational(-1)]), "example"),
        (Identity("", a, [[a]], [], [a], strict=True), "no term is known to be positive"),
        (Identity("", a - a, strict=True), "no term is known to be positive"),
        (Identity("", -1, [[a]], [a], multiplier=-a), "multiplier"),
        (Identity("", -1, [[a], [-a - 1]], positive=[a, -a - 1], strict=True), "example"),
        (Identity("", a, [[a]], [a], [], {a: 0}, strict=True), "example"),
        (Identity("", a, positive=[a]), "leaves a"),
    ],
)
def test_unsound_proofs_fail(identity, flaw):
    assert flaw in identity.flaw()


def test_swapped_probabilities_fail_the_command(monkeypatch, capsys):
    up, down = lemmas.UP, lemmas.DOWN
    monkeypatch.setattr(lemmas, "UP", down)
    monkeypatch.setattr(lemmas, "DOWN", up)
    assert main(["lemmas"]) == 1
    assert "FAILED" in capsys.readouterr().out
    assert Claim("RandMove").proved("", lemmas.rand_move(), whole=True).holds is None


def test_every_erratum_is_demonstrated(capsys):
    assert main(["errata"]) == 0
    text = capsys.readouterr().out
    assert [erratum.name for erratum in errata.demonstrate()] == [f"E{n}" for n in range(1, 14)]
    for figure in ("9/17", "3/2", "1/25", "≈5.06", "fanout of 6", "1/14460", "CCF-1749864"):
        assert figure in text


@pytest.mark.parametrize(
    ("name", "old", "new", "spoilt"),
    [
        ("errata/long-path", '"epsilon": "1/2"', '"epsilon": "9/10"', {"E1", "E2"}),
        ("errata/job-twice", '"epsilon": "1/10"', '"epsilon": "1/2"', {"E3"}),
        ("errata/load-equality", '"epsilon": "1/2"', '"epsilon": "2/3"', {"E4"}),
        ("errata/fairness-cost", '"x": 1, "cost": 0', '"x": 1, "cost": 1', {"E5"}),
        ("errata/job-twice", '"job": "longest", "time": 40', '"job": "longest", "time": 39', {"E3"}),
        ("errata/long-tail", '"time": 13', '"time": 12', {"E1"}),
        ("errata/long-path", '"fill1": {"profit": 1}', '"fill1": {"profit": 10}', {"E1", "E2"}),
        ("fairness-expected-makespan", '"1/100"', '"1/2"', {"E6"}),
        ("overlay-cost", '"weight": 3', '"weight": 2', {"E9"}),
    ],
)
def test_verdicts_are_computed_from_the_witnesses(monkeypatch, tmp_path, name, old, new, spoilt):
    shutil.copytree(FIXTURES, tmp_path / "fixtures")
    path = tmp_path / "fixtures" / f"{name}.json"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    monkeypatch.setattr(witness, "folder", lambda: tmp_path / "fixtures")
    assert {erratum.name for erratum in errata.demonstrate() if not erratum.demonstrated} == spoilt


@pytest.mark.parametrize("name", ["outliers-job-twice", "outliers-long-path", "outliers-long-tail", "fairness-cost"])
def test_a_point_above_the_least_t_or_with_slack_loads_is_no_witness(name):
    assert not scheduling.PrintedWalk(name).reached[1]


@pytest.mark.parametrize(("small", "true"), [(5940, [False]), (5941, [True, True, False, True, True])])
def test_the_crowded_bundle_needs_small_goods_and_enough_persons(small, true):
    """With one good fewer they are big, and the bundle is not valid. At 6,000 persons the risk is below 2/k."""
    assert [holds for _, holds in exposed.e12(6000, small).facts] == true


def test_goods_that_their_rivals_may_leave_count_in_full():
    """Each p may take a good of her own, so v can be left with her whole bundle."""
    data = exposed.crowded_bundle()
    for entry in data["edges"]:
        entry["good"] = entry["good"].replace("spare", f"spare {entry['person']}")
    for entry in data["configurations"]["shares"]:
        entry["goods"] = [good.replace("spare", f"spare {entry['person']}") for good in entry["goods"]]
    assert exposed.GivenShares(data).unmatched_worth("v") == 5941
