"""`make proofs` fails unless each statement is proved from nothing."""

import re
import shutil
import subprocess

import pytest
from support.coq import THEORIES, needs_coq

CLAIM = "Theorem claim : Statements.claim."


def check(folder, theorems, others=(), **options):
    (part := folder / "sources" / "Part").mkdir(parents=True, exist_ok=True)
    for name, text in dict(others).items():
        (part / name).write_text(f"From ExactRound.Part Require Import Statements.\n{text}\n")
    (part / "Statements.v").write_text("Notation Statement := Prop.\nDefinition claim : Statement := 1 = 1.\n")
    (part / "Theorems.v").write_text(f"From ExactRound.Part Require Statements.\n{theorems}\n")
    command = [shutil.which("sh"), THEORIES / "check.sh", folder / "sources", folder / "build"]
    return subprocess.run(command, capture_output=True, text=True, **options)


@needs_coq
@pytest.mark.parametrize(
    ("theorems", "complaint"),
    [
        (f"Lemma step : 1 = 1. Admitted. {CLAIM} exact step. Qed.", "rests on an assumption"),
        (f"Axiom step : 1 = 1. {CLAIM} exact step. Qed.", "rests on an assumption"),
        (f"Unset Guard Checking. Fixpoint loop (n : nat) : 1 = 1 := loop n. {CLAIM} exact (loop 0). Qed.", "rests on"),
        ("Theorem claim : True. exact I. Qed.", "expected to have type"),
        ("", "not found"),
    ],
    ids=["admitted", "axiom", "unguarded", "another statement", "no theorem"],
)
def test_the_build_fails_without_a_whole_proof(theorems, complaint, tmp_path):
    outcome = check(tmp_path, theorems)
    assert outcome.returncode != 0
    assert complaint in " ".join(outcome.stderr.split())


@needs_coq
@pytest.mark.parametrize(
    ("name", "proof", "complaint"),
    [
        ("more", "Theorem more : 2 = 2. reflexivity. Qed.", None),
        ("more", "Axiom more : 2 = 2.", "rests on an assumption"),
        ("more", None, "StatementsMore.v has no TheoremsMore.v"),
        ("claim", "Theorem claim : 2 = 2. reflexivity. Qed.", "already exists"),
    ],
    ids=["proved", "axiom", "no theorems", "a name used twice"],
)
def test_every_pair_of_files_is_checked(name, proof, complaint, tmp_path):
    others = {"StatementsMore.v": f"Definition {name} : Statement := 2 = 2."}
    outcome = check(tmp_path, f"{CLAIM} reflexivity. Qed.", others | ({"TheoremsMore.v": proof} if proof else {}))
    assert (outcome.returncode == 0) == (complaint is None)
    assert (complaint or "more Closed under") in " ".join((outcome.stdout + outcome.stderr).split())


@needs_coq
def test_an_earlier_build_does_not_hide_a_new_axiom(tmp_path):
    assert check(tmp_path, f"{CLAIM} reflexivity. Qed.").returncode == 0
    assert check(tmp_path, "Axiom claim : Statements.claim.").returncode == 1


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no shell")
def test_without_coq_the_build_says_what_to_install(tmp_path):
    (tmp_path / "mkdir").symlink_to(shutil.which("mkdir"))
    outcome = check(tmp_path, "", env={"PATH": str(tmp_path)})
    assert outcome.returncode == 2
    assert "coq libcoq-mathcomp-algebra libcoq-mathcomp-algebra-tactics" in outcome.stderr


def test_no_file_admits_or_assumes_anything():
    for path in THEORIES.glob("*/*.v"):
        assert not re.search(r"\b(Admitted|admit|Axioms?|Parameters?|Conjectures?)\b", path.read_text()), path.name
