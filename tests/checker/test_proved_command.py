"""What `verify --proved` and `build` make of each answer. A script stands in for the checker, so Coq is not needed."""

import json
import shutil

import pytest
from support import ROOT

from proofs_check.cli import main
from proofs_check.proved import building

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="there is no shell")
STORED = str(ROOT / "tests" / "stored" / "bipartite.json")


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def stand_in(script):
    path = building.program()
    path.parent.mkdir(parents=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def answering(**answer):
    return f"echo '{json.dumps(answer)}'"


def test_one_line_says_how_to_build_it(capsys):
    assert main(["verify", "--proved", STORED]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert "`proofs-check build`" in printed.err


@pytest.mark.parametrize(
    ("script", "code", "words"),
    [
        (answering(guarantees=["degrees", "edges"]), 0, "proved in Coq accepts it too"),
        (answering(guarantees=["edges"]), 1, "one of the two has a bug"),
        (answering(rule="alpha", step=2), 1, "step 2, rule 'alpha'"),
        (answering(refused="it has groups"), 2, "does not cover it: it has groups"),
        ("echo Stack_overflow >&2; exit 2", 2, "without a verdict: Stack_overflow"),
        (answering(guarantees=["degrees", "edges"]) + "; exit 3", 2, "without a verdict: exit code 3"),
    ],
)
def test_only_the_same_verdict_from_both_checkers_passes(script, code, words, capsys):
    stand_in(script)
    assert main(["verify", "--proved", STORED]) == code
    assert words in "".join(capsys.readouterr())
    assert main(["verify", "--proved", "--json", STORED]) == code
    answer = json.loads(capsys.readouterr().out)
    assert answer["verified"] == answer.get("proved", False) == (code == 0)


def test_the_proved_checker_cannot_overrule_a_rejection(tmp_path, capsys):
    stand_in(answering(guarantees=["degrees", "edges"]))
    forged = json.loads((ROOT / STORED).read_text())
    forged["result"]["cost"] = "12345"
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    assert main(["verify", "--proved", str(tmp_path / "forged.json")]) == 1
    assert "rule 'cost'" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["theories/Base/Statements.v", "theories/Checker/Checker.v", "proved/main.ml"])
def test_a_checker_built_from_other_sources_is_not_run(name, tmp_path, monkeypatch):
    stand_in(answering(guarantees=["degrees", "edges"]))
    for constant in "HERE", "THEORIES":
        folder = getattr(building, constant)
        monkeypatch.setattr(building, constant, shutil.copytree(folder, tmp_path / folder.name))
    assert main(["verify", "--proved", STORED]) == 0
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes() + b"\n")
    assert main(["verify", "--proved", STORED]) == 2


def test_without_coq_the_build_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["build"]) == 2
    assert "libzarith-ocaml-dev libyojson-ocaml-dev" in capsys.readouterr().err
