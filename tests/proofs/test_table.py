"""The table of claims, its tally and the manual's table name just the theorems and the witnesses that exist."""

import json
import re
from dataclasses import replace

from support import ROOT
from support.coq import THEORIES

from proofs_check import claims
from proofs_check.cli import main
from proofs_check.errata import demonstrate
from proofs_check.statuses import Kind, Status

ROWS = claims.table()
NUMBERED = {f"{s}.{n}" for s, numbers in {2: "234567", 3: "134567", 4: "123456789", 5: "3"}.items() for n in numbers}


def proved_statements():
    """Those about the paper. The proved checker has a page of its own."""
    names = []
    for path in THEORIES.glob("*/Statements*.v"):
        if path.parent.name != "Checker":
            stated = re.findall(r"^Definition (\w+) : Statement\b", path.read_text(), re.MULTILINE)
            theorems = path.with_name(path.name.replace("Statements", "Theorems")).read_text()
            assert set(re.findall(rf"^Theorem (\w+) : {path.stem}\.\1\.", theorems, re.MULTILINE)) == set(stated)
            names += stated
    return names


def test_the_claims_name_every_theorem_and_no_other():
    assert sorted(["arithmetic", *(name for row in ROWS for name in row.theorems)]) == sorted(proved_statements())


def test_the_manual_has_each_claims_outcome_theorems_and_errata():
    page = (ROOT / "docs/reference/proofs.md").read_text(encoding="utf-8")
    section = page.split("## The claims")[1].split("\n## ")[0]
    lines = [[cell.strip() for cell in line.split("|")[1:-1]] for line in section.splitlines() if line.startswith("|")]
    manual = {claim: (outcome, re.findall(r"`(\w+)`", theorems)) for claim, outcome, theorems, _ in lines[2:]}
    assert list(manual) == [row.claim for row in ROWS if row.claim not in ("Definition 2.1", "Definition 3.2")]
    for row in (row for row in ROWS if row.claim in manual):
        outcome, theorems = manual[row.claim]
        refuting = [each.scope.split(":")[0] for each in row.statuses if each.status == "refuted"]
        assert theorems == row.theorems
        assert row.outcome is None or outcome.lower().startswith(row.outcome)
        assert re.findall(r"E\d+", outcome) == refuting
        assert (outcome == "Proved as repaired") == row.repaired


def test_lemmas_opens_with_the_tally(capsys):
    assert {row.claim.split()[1] for row in ROWS if row.outcome} == NUMBERED
    assert main(["lemmas"]) == 0
    assert capsys.readouterr().out.splitlines()[:3] == [
        "The paper's own 22 numbered claims: 15 proved, 7 refuted, 0 open.",
        "Coq proves 4 of the proved only as repaired. "
        "Of the refuted, it proves 7 false as printed and 7 true as repaired.",
        "In all, 7 are false as printed, and 1 has a misprint.",
    ]
    assert main(["lemmas", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["counts"] == {"proved": 15, "refuted": 7, "open": 0}


def test_a_claim_is_open_without_its_own_theorem_or_with_a_failed_check():
    def changed(name, **fields):
        return [replace(row, **fields) if row.claim == name else row for row in ROWS]

    one_open = {"proved": 14, "refuted": 7, "open": 1}
    assert claims.tally(changed("Theorem 2.3", theorems=["least_time"])) == one_open
    assert claims.tally(changed("Lemma 2.5", statuses=[Status(Kind.FAILED, "")])) == one_open
    assert "6 true as repaired" in claims.headline(changed("Lemma 4.6", theorems=["exposure_is_small"]))[1]
    assert "6 false as printed" in claims.headline(changed("Lemma 4.6", statuses=[Status(Kind.REFUTED, "")]))[1]


def test_no_repaired_claim_passes_for_the_printed_one():
    for row in (row for row in ROWS if row.outcome):
        (scope,) = (each.scope for each in row.statuses if row.theorem in named(each))
        assert ("as repaired by E" in scope) == (row.repaired or row.outcome == "refuted"), row.claim
        assert (row.statuses[0].status == "refuted") == (row.outcome == "refuted"), row.claim
        assert (f"not_{row.claim.lower()}".replace(" ", "_").replace(".", "_") in row.theorems) == (row.holds is False)


def named(status):
    return status.scope.split(":")[0].split(", ")


def test_e5_and_e7_say_no_more_than_the_paper_and_the_witnesses_do():
    errata = {erratum.name: erratum for erratum in demonstrate()}
    assert "cheaper machine maintains the expected cost. In Config-4" in errata["E5"].printed
    assert [true for statement, true in errata["E7"].facts if "harmless with the printed ψ" in statement] == [True]
