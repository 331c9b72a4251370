"""The proved checker and the ordinary one give the same verdicts. `make proofs` builds the first, and runs these."""

import copy
import json
import os
import random
import shutil
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
from support import CLAIMS, ROOT, assignment
from support.builders import goods, random_market
from support.certificates import at, certify, changed, external, fixture, places
from support.coq import BUILT, needs_coq
from support.covered import COVERED, crowded_market, runs

from proofs_check import Malformed, Rejected, verify
from proofs_check.checker import replay
from proofs_check.checker.problems import outliers
from proofs_check.cli import main
from proofs_check.proved.running import NotCovered, built, proved_guarantees

pytestmark = needs_coq
checker = cache(built)
STORED = ROOT / "tests" / "stored"


def is_covered(certificate):
    """What the manual says is covered, of the certificates that the ordinary checker verifies."""
    instance = certificate["instance"]
    if (instance["problem"], certificate["method"]) not in COVERED or "configurations" in instance:
        return False
    by_risk = any(path[-1:] in (("failure",), ("reliability",)) for path in places(instance))
    return instance["problem"] != "overlay" or not (certificate.get("lp") or by_risk)


def answer(check, *arguments):
    try:
        return check(*arguments)
    except (Rejected, Malformed, NotCovered) as error:
        return error


def agreed(certificate):
    """Put a certificate to both checkers, fail if they differ, and return what they agree on."""
    text = json.dumps(certificate, default=str).encode()
    ordinary, proved = answer(verify, text), answer(proved_guarantees, checker(), text)
    if not isinstance(ordinary, Exception):
        if not is_covered(certificate):
            assert isinstance(proved, NotCovered), text
            return "not covered"
        assert proved == ordinary.guarantees, text
        return "accepted"
    if "the seed gives the other branch" in str(ordinary) or str(ordinary).startswith(("plan", "rule 'plan'")):
        return agreed(external(certificate) | {"plan": None})
    assert isinstance(proved, Exception), (ordinary, text)
    if isinstance(ordinary, Rejected) and isinstance(proved, Rejected) and ordinary.step:
        assert proved.step == ordinary.step, (ordinary, proved, text)
    return f"rejected: {proved.rule}" if isinstance(proved, Rejected) else "refused"


def test_every_stored_certificate():
    paths = [*STORED.glob("*.json"), *CLAIMS.glob("forged-*.json")]
    found = {path.stem: agreed(json.loads(path.read_text())) for path in paths}
    accepted = {name for name, verdict in found.items() if verdict == "accepted"}
    assert accepted >= {"bipartite", "infeasible", "least-t", "limits", "matching", "polytope", "prefix"}
    assert accepted >= {"fair", "guessing", "long-tail", "step-3"}
    assert found["max-min"] == "not covered"


def test_every_certificate_and_forgery_in_the_checkers_tests(tmp_path):
    """The tests of methods that are not covered are left out, to save time."""
    record = tmp_path / "record"
    tests = "checker groups/test_group_certificates.py run/test_improvement.py problems/test_claims.py"
    chosen = "additive or not (max-min or max_min or configuration or library)"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "support.recording", "-m", "not slow", "-k", chosen]
    command += [f"tests/{name}" for name in tests.split()]
    settings = os.environ | {"EXACT_ROUND_RECORD": str(record)}
    outcome = subprocess.run(command, cwd=ROOT, env=settings, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stdout
    lines = dict.fromkeys(record.read_text().splitlines())
    found = Counter(agreed(json.loads(line)) for line in lines)
    print(found)
    assert found["accepted"] > 500 and found["rejected: lp"] > 200 and found.total() > 5000


FIELDS = (
    "x time cost min_x max_x capacity minimum limit requirement budget multiple groups weight fanout color stage "
    "lp_value bound end profit fairness lambda epsilon"
)
VALUES = [None, "", "word", -1, 0, "1/2", "0.25", 1, 2, 3, 10**18, 10**18 + 1, True, [], {}]


def edited(certificate, rng):
    """A copy with one entry added, removed, repeated, nudged, or replaced by another of the same field."""
    twin = copy.deepcopy(certificate)
    part = rng.choice(["instance", "instance", "steps", "steps", "lp", "result", None])
    paths = [path for path in places(twin) if path and part in (path[0], None)]
    if not paths:
        return twin
    path, kind = rng.choice(paths), rng.random()
    parent, key, value = at(twin, path[:-1]), path[-1], at(twin, path)
    if kind < 0.2 and isinstance(value, dict):
        value[rng.choice(FIELDS.split())] = copy.deepcopy(rng.choice(VALUES))
    elif kind < 0.3:
        del parent[key]
    elif kind < 0.4 and isinstance(parent, list):
        parent.insert(rng.randrange(len(parent)), value)
    elif kind < 0.6:
        parent[key] = copy.deepcopy(at(twin, rng.choice([other for other in paths if other[-1] == key])))
    else:
        try:
            parent[key] = Fraction(value) * rng.choice([1, 1, 1, -1, 2]) + rng.choice([0, 1, -1, Fraction(1, 10**30)])
        except (TypeError, ValueError):
            parent[key] = copy.deepcopy(rng.choice(VALUES))
    return twin


@pytest.mark.parametrize(("problem", "method"), COVERED)
def test_seeded_runs_and_random_edits(problem, method):
    rng, found = random.Random(28), Counter()
    for certificate in runs(problem, method, 24):
        assert agreed(certificate) == "accepted"
        found.update(agreed(edited(rng.choice([certificate, external(certificate)]), rng)) for _ in range(30))
    print(found)
    assert found["accepted"] > 20 and found["refused"] > 20
    start = "lp" if problem == "max-min" else "fractional"
    assert all(found[f"rejected: {rule}"] for rule in ("direction", "alpha", "beta", "rounded", start))


def test_leftovers_go_to_the_poorest_and_nobody_else():
    rows = [("p", "a", 1), ("q", "b", 5), ("r", "c", 3), ("q", "d", 1), ("r", "d", 1)]
    result = {"fractional": [1, 1, 1, 0, 0], "rounded": [1, 1, 1, 0, 1], "cost": 0, "bound": 1}
    certificate = external(certify(goods(rows), method="additive", seed=1)) | {"steps": [], "result": result}
    assert agreed(certificate) == "accepted"
    for other in [1, 1, 1, 1, 0], [1, 1, 1, 0, 0], [1, 1, 1, 1, 1]:
        assert agreed(changed(certificate, ("result", "rounded"), other)) == "rejected: rounded"


@pytest.mark.parametrize(
    ("path", "value"),
    [(("profit",), "11/4"), (("budget",), 1), (("jobs", "x", "fairness"), "3/4"), (("jobs", "y", "profit"), 0)],
)
def test_each_promise_of_a_fair_lottery_is_held_to(path, value):
    """The least T is 3, at which x runs half of the time and y always."""
    jobs = {"x": {"fairness": "1/2", "profit": 1}, "y": {"fairness": "1/4", "profit": 2}}
    data = assignment("fair-outliers", [("A", "x", 2, 1), ("A", "y", 2, 1)], jobs=jobs, profit="5/2", budget="3/2")
    certificate = certify(data, seed=1)
    assert (agreed(certificate), certificate["result"]["bound"]) == ("accepted", "3")
    assert agreed(changed(certificate, ("instance", *path), value)) == "rejected: lp"


def test_every_outcome_that_could_be_claimed_of_a_last_iteration(monkeypatch):
    """The ordinary checker tests the outcome's shape. The proved one reruns the model's last iteration."""
    rng, kinds, real = random.Random(31), Counter(), outliers.Outliers.configuration
    monkeypatch.setattr(outliers.Outliers, "configuration", lambda *given: kinds.update([kind := real(*given)]) or kind)
    named = [*(f"config-{kind}" for kind in range(1, 6)), "long-path", "long-tail", "job-twice", "load-equality"]
    instances = [fixture(f"outliers-{name}") for name in named] + [crowded_market(rng) for _ in range(100)]
    choices = Counter()
    for data in instances:
        certificate = external(certify(data, seed=1))
        result, costs = certificate["result"], [edge.get("cost", 0) for edge in certificate["instance"]["edges"]]
        options = [(0, 1) if "/" in value else (int(value),) for value in result["end"]]
        if sum(len(each) > 1 for each in options) > 8:
            continue
        found = Counter()
        for claim in product(*options):
            cost = sum(Fraction(price) * value for price, value in zip(costs, claim, strict=True))
            found[agreed(certificate | {"result": result | {"rounded": claim, "cost": cost}})] += 1
        assert found.keys() <= {"accepted", "rejected: rounded"}
        choices[found["accepted"]] += 1
    print(kinds, choices)
    assert kinds.keys() == {1, 2, 3, 4, 5} and choices[1] and choices[2] and not choices[0]


def test_step_3_is_due_at_a_vertex_and_nowhere_else():
    """Each run is stopped early, has a drop moved to a neighbouring step, or is given another epsilon."""
    rng, found = random.Random(32), Counter()
    for _ in range(60):
        certificate = external(certify(crowded_market(rng), seed=1))
        assert agreed(certificate) == "accepted"
        steps = certificate["steps"]
        found.update(agreed(certificate | {"steps": steps[:count]}) for count in range(len(steps)))
        found.update(agreed(changed(certificate, ("instance", "epsilon"), other)) for other in ("1/1000", "1/2", 2))
        for number, other in product(range(len(steps)), (-1, 1)):
            if steps[number]["dropped"] and 0 <= number + other < len(steps):
                moved = copy.deepcopy(steps)
                moved[number + other]["dropped"].append(moved[number]["dropped"].pop())
                found[f"moved, {agreed(certificate | {'steps': moved})}"] += 1
    print(found)
    assert all(found[verdict] for verdict in ("accepted", "rejected: complete", "moved, rejected: drop"))
    assert not found["moved, accepted"]


@pytest.mark.parametrize(
    ("leaves", "verdict"),
    [
        (["00", "01"], "accepted"),
        (["00 10", "00 11", "01"], "accepted"),
        (["00", "01 00", "01 01"], "accepted"),
        (["00"], "rejected: lp"),
        (["01", "00"], "rejected: lp"),
        (["00", "11"], "rejected: lp"),
        (["00 10", "01 11", "01"], "rejected: lp"),
        (["20", "21"], "rejected: lp"),
        ([], "rejected: lp"),
        (["00", "02"], "refused"),
    ],
)
def test_the_leaves_must_cover_every_guess(leaves, verdict):
    """No point reaches the profit, and the proof of that holds under any guesses."""
    certificate = certify(assignment("outliers", [("m", job, 1) for job in "ab"], profit=3))
    (root,) = certificate["lp"]["leaves"]
    tree = [root | {"guesses": [list(map(int, guess)) for guess in leaf.split()]} for leaf in leaves]
    assert agreed(certificate | {"lp": {"leaves": tree}}) == verdict


def test_seeded_searches_that_guess_and_edits_of_them():
    rng, found = random.Random(33), Counter()
    for number in range(150):
        certificate = certify(random_market(rng), **({"seed": number} if number % 2 else {"derandomize": True}))
        assert agreed(certificate) == "accepted"
        if len(leaves := (certificate["lp"] or {}).get("leaves", [])) > 1:
            found[certificate["result"].get("status", "solved")] += 1
            swapped = [leaf | {"proof": other["proof"]} for leaf, other in zip(leaves, leaves[::-1], strict=True)]
            found[agreed(certificate | {"lp": {"leaves": swapped}})] += 1
            found.update(agreed(edited(certificate, rng)) for _ in range(20))
    print(found)
    assert found["solved"] > 5 and found["infeasible"] and found["rejected: lp"] > 50


def test_the_second_stage_of_the_papers_method_starts_at_the_first_vertex():
    rng, found = random.Random(34), Counter()
    for _ in range(40):
        data = crowded_market(rng) | {"problem": "fair-outliers"}
        del data["epsilon"]
        certificate = external(certify(data, method="paper", seed=1))
        assert agreed(certificate) == "accepted"
        stages = [step.get("stage", 0) for step in certificate["steps"]]
        found["both stages"] += set(stages) == {0, 1}
        for number, stage in product(range(len(stages)), range(3)):
            if stage != stages[number]:
                assert agreed(changed(certificate, ("steps", number, "stage"), stage)).startswith("rejected")
    assert found["both stages"] > 10


@pytest.mark.parametrize(("problem", "method"), [*COVERED[:3], *COVERED[4:6]])
def test_a_run_of_one_walk_passed_off_as_a_run_of_another(problem, method):
    found = Counter()
    for certificate in map(external, runs(problem, method, 24)):
        others = [certificate | {"method": other} for name, other in COVERED if name == problem and other != method]
        if groups := certificate["instance"].get("groups"):
            others += [changed(certificate, ("instance", "groups"), fewer) for fewer in ([], groups[1:])]
        found.update(map(agreed, others))
    assert found["accepted"] and found["rejected: drop"] + found["rejected: direction"] + found["rejected: alpha"]


def first_move(direction):
    """Two cycles and a path at 1/2. Where the move is legal, the run is rejected at step 2, as it stops too soon."""
    cycles = [(left + k, right + k, "1/2") for k in "12" for left, right in ("au", "bu", "bv", "av")]
    data = assignment("bipartite", [*cycles, ("c", "w", "1/2"), ("d", "w", "1/2")], "left right x")
    step = {"direction": direction, "alpha": "1/2", "beta": "1/2", "branch": "up", "dropped": []}
    return external(certify(data, seed=0)) | {"steps": [step]}


@pytest.mark.parametrize(
    ("direction", "rule"),
    [
        ({"2": 1, "0": 1, "3": -1, "1": -1}, "complete"),
        ({"9": 1, "8": -1}, "complete"),
        ({"8": 1}, "direction"),
        ({"8": 1, "9": 1}, "direction"),
        ({"8": 2, "9": -2}, "direction"),
        ({str(edge): (-1) ** edge for edge in range(8)}, "direction"),
        ({"8": 1, "9": -1, "10": 1}, "direction"),
        ({"8": 1, "9": -1, "0": 0}, "direction"),
    ],
)
def test_only_one_cycle_or_maximal_path_may_move(direction, rule):
    assert agreed(first_move(direction)) == f"rejected: {rule}"


def test_a_bug_in_the_ordinary_checker_is_caught(tmp_path, monkeypatch, capsys):
    certificate = external(json.loads((STORED / "matching.json").read_text()))
    other_way = "beta" if certificate["steps"][0]["branch"] == "up" else "alpha"
    biased = changed(certificate, ("steps", 0, other_way), "1/1000")
    (path := tmp_path / "biased.json").write_text(json.dumps(biased))
    monkeypatch.setattr(replay, "_just_reaches", lambda limits, length: True)
    assert main(["verify", str(path)]) == 0
    assert main(["verify", "--proved", str(path)]) == 1
    assert f"step 1, rule '{other_way}': the proved checker" in capsys.readouterr().out
    with pytest.raises(AssertionError):
        agreed(biased)


@pytest.mark.parametrize("path", [(), ("instance",), ("instance", "edges", 0), ("steps", 0), ("lp",), ("result",)])
def test_a_field_that_the_proof_does_not_know_is_refused(path):
    certificate = changed(json.loads((STORED / "limits.json").read_text()), (*path, "quotas"), [])
    with pytest.raises(NotCovered, match="the field 'quotas'"):
        proved_guarantees(checker(), json.dumps(certificate).encode())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_any_encoding_and_any_spelling_of_names_and_numbers(encoding, tmp_path):
    rows = [('é/"\\😀', "x:y", "0.25", "-1.5e1"), ("b", "x:y", "75E-2", 0.5)]
    certificate = certify(assignment("matching", [(m, j, str(x), str(c)) for m, j, x, c in rows], "machine job x cost"))
    certificate["instance"]["edges"] = assignment("matching", rows, "machine job x cost")["edges"]
    for escaped in True, False:
        (tmp_path / "run.json").write_text(json.dumps(certificate, ensure_ascii=escaped), encoding=encoding)
        assert main(["verify", "--proved", str(tmp_path / "run.json")]) == 0


def test_a_long_instance_does_not_overflow_the_stack():
    size = 300_000
    instance = assignment("bipartite", [("a", str(k), 0) for k in range(size)], "left right x")
    result = {"fractional": [0] * size, "rounded": [0] * size, "cost": 0}
    certificate = {"format": 1, "instance": instance, "method": "walk", "coins": "cost", "steps": [], "result": result}
    assert proved_guarantees(checker(), json.dumps(certificate).encode()) == ("edges", "degrees")


@pytest.fixture
def installed(tmp_path):
    """Runs the command from a copy of the package alone, with an empty cache."""
    shutil.copytree(ROOT / "proofs_check", tmp_path / "proofs_check")

    def run(*words):
        command, settings = [sys.executable, "-S", "-m", "proofs_check", *words], {"XDG_CACHE_HOME": str(tmp_path)}
        return subprocess.run(command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True)

    return run


def test_it_is_built_and_run_from_the_package_alone(installed):
    assert installed("verify", "--proved", STORED / "least-t.json").returncode == 2
    assert installed("build", "--compiled", ROOT / BUILT).returncode == 0
    assert "proved in Coq accepts it" in installed("verify", "--proved", STORED / "least-t.json").stdout


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("Checker/CheckerWalk.v", "&& longest g (alpha s) else", "&& true else", "CheckerWalk.v"),
        ("Checker/Theorems.v", "exact @Checker.check_sound. Qed.", "Admitted.", "rests on an assumption"),
    ],
    ids=["a rule is skipped", "the theorem is admitted"],
)
def test_a_checker_without_a_whole_proof_is_not_built(name, old, new, complaint, installed, tmp_path):
    path = tmp_path / "proofs_check" / "theories" / name
    path.write_text(path.read_text().replace(old, new))
    outcome = installed("build", "--compiled", ROOT / BUILT)
    assert (outcome.returncode, complaint in outcome.stderr) == (2, True)
    assert not any((tmp_path / "exact-round").iterdir())
