"""A result that release 83fd69d wrote is confirmed, in whatever words. Never write these files again."""

import json
import re
import shlex

import pytest
from support import ROOT, run

import exact_round as er
from exact_round.problems import PROBLEMS

PLANS = ROOT / "tests" / "run" / "plans"
RESULTS = {path.stem: json.loads(path.read_text()) for path in (ROOT / "tests/cli/draw/results").glob("*.json")}


@pytest.fixture
def confirmed(tmp_path):
    def check(name, **changes):
        (path := tmp_path / "result.json").write_text(json.dumps(RESULTS[name] | changes))
        return er.check(er.load(PLANS / f"{name}.json"), path, seed=1, digest=RESULTS[name]["digest"]).holds

    return check


def renamed(value):
    if isinstance(value, dict):
        return {f"old_{key}": renamed(each) for key, each in value.items()}
    return list(map(renamed, value)) if isinstance(value, list) else value


def test_every_problem_has_a_stored_result():
    assert {result["problem"] for result in RESULTS.values()} == set(PROBLEMS)


@pytest.mark.parametrize("name", sorted(RESULTS))
def test_a_stored_result_is_confirmed_whatever_is_renamed(confirmed, name):
    result = RESULTS[name]
    assert confirmed(name)
    guarantees = [each | {"name": "old", "statement": f"once, {each['statement']}"} for each in result["guarantees"]]
    checks = {f"old {key}": count + 1 for key, count in result["checks"].items()}
    assert confirmed(name, details=renamed(result["details"]), guarantees=guarantees[:0:-1], checks=checks)


def test_other_words_hide_no_other_assignment(confirmed):
    result = RESULTS["conference"]
    first, second, *rest = result["details"]["machines"]
    swapped = [first | {"jobs": second["jobs"]}, second | {"jobs": first["jobs"]}, *rest]
    for changes in (
        {"details": renamed({"machines": swapped})},
        {"details": {"real": result["rounded"][::-1]}},
        {"details": {"r1 has p2": result["details"]["read_as"]}},
        {"checks": {"r1 has p2": 1}},
        {"guarantees": [result["guarantees"][0] | {"statement": "r1 has p2"}]},
        {"guarantees": [result["guarantees"][0] | {"holds": False}]},
    ):
        assert not confirmed("conference", **changes), changes


def test_what_the_manual_says_to_publish_has_no_score(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/guides/conference.md").read_text("utf-8")
    for name, text in re.findall(r'```csv title="(.*?)"\n(.*?)```', page, re.DOTALL):
        (tmp_path / name).write_text(text)
    for command in re.findall(r"^\$ exact-round (solve .*)", page, re.MULTILINE):
        assert run(*shlex.split(command.removesuffix("--report report.html"))).exit_code == 0
    assert re.fullmatch(r"machine,job,rounded\n(r\d,p\d,1\n){6}", (tmp_path / "assignment.csv").read_text())
