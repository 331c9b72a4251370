"""Commit, draw and confirm; and each way to steer a draw, which must fail to be confirmed."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from support import FIXTURES, ROOT, assignment, run, run_json, save

import exact_round as er
from exact_round.formats.writers.assignments import write_assignment
from proofs_check import verify
from proofs_check.cli import main as proofs_check

CASES, PLANS = ROOT / "tests" / "cli" / "draw", ROOT / "tests" / "run" / "plans"
DRAWS = json.loads((PLANS / "DRAWS.json").read_text())
SEED, DIGEST = 20260314, DRAWS["conference"]["digest"]
SCORED = ["--problem", "matching", "--maximize", "score", "--max-x", "1/2"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def published():
    """The stored conference's assignment, as lines under the header Reviewer,Paper,Score,rounded."""
    shutil.copy(PLANS / "conference.json", "plan.json")
    run("solve", "plan.json", "--seed", SEED, "--csv", "out.csv")
    return Path("out.csv").read_text().splitlines()


def announce(source, *options, plan="plan.json"):
    return run_json("solve", source, *options, "--announce", plan)["digest"]


def failed(digest, plan="plan.json", table="out.csv", seed=SEED):
    """The checks that fail. The exit code must say the same."""
    outcome = run("check", plan, table, "--seed", seed, "--digest", digest, "--json")
    names = [each["name"] for each in json.loads(outcome.stdout)["guarantees"] if not each["holds"]]
    assert outcome.exit_code == bool(names)
    return names


def test_commit_draw_and_confirm(capsys):
    shown = run("solve", CASES / "order-a.csv", *SCORED, "--announce", "plan.json").stdout
    drawn = run_json(
        "solve", "plan.json", "--seed", SEED, "--csv", "out.csv", "--certificate", "run.json", "--vipr", "v"
    )
    assert f"digest  {drawn['digest']}" in shown
    confirmed = run("check", "plan.json", "out.csv", "--seed", SEED, "--digest", drawn["digest"].upper())
    assert confirmed.exit_code == proofs_check(["verify", "run.json"]) == 0
    assert confirmed.stdout.startswith("out.csv: confirmed")
    verified = capsys.readouterr().out.splitlines()
    assert f"Seed: {SEED}" in verified
    for start in "Plan's digest: ", "Assignment's fingerprint: ":
        assert next(line for line in confirmed.stdout.splitlines() if line.startswith(start)) in verified
    assert er.check(er.load("plan.json"), "out.csv", seed=SEED, digest=drawn["digest"]).holds


def test_steering_by_the_order_of_the_rows_fails():
    digest = announce(CASES / "order-a.csv", *SCORED)
    run("solve", CASES / "order-b.csv", *SCORED, "--seed", SEED, "--csv", "out.csv")
    assert failed(digest) == ["draw"]
    other = announce(CASES / "order-b.csv", *SCORED, plan="other.json")
    assert failed(other, "other.json") == []
    same_salt = json.loads(Path("other.json").read_text()) | {"plan": json.loads(Path("plan.json").read_text())["plan"]}
    assert failed(digest, save(Path(), same_salt)) == ["digest"]


def test_steering_by_legal_directions_fails():
    honest, steered = (json.loads((CASES / f"{name}.json").read_text()) for name in ("honest", "steered"))
    announce(save(Path(), honest["instance"]))
    plan = json.loads(Path("plan.json").read_text())
    plan["plan"]["rule"] = 1
    lp = {key: value for key, value in honest["lp"].items() if key != "reduced_costs"}
    save(Path(), plan | {"fractional": honest["result"]["fractional"], "lp": lp}, "plan.json")
    digest = run_json("solve", "plan.json", "--seed", SEED)["digest"]
    for certificate, failures in (honest, []), (steered, ["draw"]):
        # Even with the plan's digest, a certificate does not tell the two apart.
        assert verify(certificate | {"plan": {"format": 1, "digest": digest, **plan["plan"]}}).digest == digest
        write_assignment("out.csv", er.load("plan.json"), certificate["result"]["rounded"])
        assert failed(digest) == failures
    assert verify(honest).fingerprint != verify(steered).fingerprint


def test_steering_by_a_tied_optimum_fails():
    rows = [(m, j, 0, 1) for m in "AB" for j in "uv"]
    digest = announce(save(Path(), assignment("matching", rows, machines={m: {"capacity": 1} for m in "AB"})))
    plan = json.loads(Path("plan.json").read_text())
    save(Path(), plan | {"fractional": [str(1 - int(value)) for value in plan["fractional"]]}, "other.json")
    other = run_json("solve", "other.json", "--seed", SEED, "--csv", "out.csv")["digest"]
    assert (failed(digest), failed(digest, "other.json"), failed(other, "other.json")) == (["draw"], ["digest"], [])


def test_another_seed_fails(published):
    assert (failed(DIGEST), failed(DIGEST, seed=SEED + 1)) == ([], ["draw"])


def unused_pair(lines):
    edges = er.load("plan.json").to_dict()["edges"]
    edge = next(e for e in edges if not any(line.startswith(f"{e['machine']},{e['job']},") for line in lines))
    return f"{edge['machine']},{edge['job']},{float(-edge['cost'])}"


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda lines: lines[:-1], "is in the draw, but is not listed"),
        (lambda lines: lines[:1], "is in the draw, but is not listed"),
        (lambda lines: [*lines, lines[1]], "is already on line 2"),
        (lambda lines: [*lines[:-1], f"{unused_pair(lines)},1"], "is listed, but is not in the draw"),
        (lambda lines: [*lines, f"{unused_pair(lines)},0"], "is listed, but is not in the draw"),
        (lambda lines: [*lines, "eve,p1,1,1"], "eve–p1 is not a pair of the instance"),
        (lambda lines: [*lines[:-1], lines[-1][:-1] + "2"], "is 2, but the draw gives 1"),
        (lambda lines: [*lines[:-1], ",".join(lines[-1].split(",")[:2]) + ",0.01,1"], "has the Score"),
        (lambda lines: ["Paper,Reviewer,Score,rounded", *lines[1:]], "is not a pair of the instance"),
    ],
)
def test_an_edited_row_fails(published, edit, cause):
    Path("out.csv").write_text("\n".join(edit(published)) + "\n")
    outcome = run("check", "plan.json", "out.csv", "--seed", SEED, "--digest", DIGEST)
    assert outcome.exit_code == 1
    assert cause in outcome.stdout
    assert "fingerprint" not in outcome.stdout


def test_the_same_assignment_in_another_form_is_confirmed(published):
    rows = [line.split(",") for line in [published[0], *sorted(published[1:])]]
    Path("excel.csv").write_text("".join(";".join(row[::-1]).replace(".", ",") + "\r\n" for row in rows), "utf-16")
    Path("pairs.csv").write_text("".join(f"{row[1]},{row[0]}\n" for row in rows))
    Path("out.json").write_text(run("solve", "plan.json", "--seed", SEED, "--json").stdout)
    assert [failed(DIGEST, table=name) for name in ("excel.csv", "pairs.csv", "out.json")] == [[]] * 3


def test_a_false_assignment_cannot_hide_beside_the_true_one(published):
    rows = [f"{line.split(',')[0]},{line.split(',')[1]},eve,p1" for line in published[1:]]
    Path("out.csv").write_text("\n".join(["machine,job,Reviewer,Paper", *rows]))
    error = run_json("check", "plan.json", "out.csv", "--seed", SEED, "--digest", DIGEST, code=2)["error"]
    assert "out.csv: the column 'Reviewer' is no part of the draw" in error


@pytest.mark.parametrize("name", ["bipartite", "polytope", "overlay", "max-min-additive", "outliers"])
def test_every_shape_of_table_is_confirmed(name):
    plan, digest = PLANS / f"{name}.json", DRAWS[name]["digest"]
    run("solve", plan, "--seed", SEED, "--csv", "out.csv")
    draws = DRAWS[name]["draws"]
    other = next(seed for seed, rounded in draws.items() if rounded != draws[str(SEED)])
    assert (failed(digest, plan), failed(digest, plan, seed=other)) == ([], ["draw"])


def test_names_that_a_spreadsheet_would_alter_are_confirmed():
    names = ["007", "'007", "=1+1", 'a "b", c', " padded ", "two\r\nlines", "名前", "1/3", "a;b;c;d"]
    digest = announce(save(Path(), assignment("matching", [(name, name, 0, 1) for name in names])))
    run("solve", "plan.json", "--seed", SEED, "--csv", "out.csv")
    assert failed(digest) == []


def test_names_that_a_table_cannot_tell_apart_get_no_verdict():
    digest = announce(save(Path(), assignment("matching", [("a", "u", 0, 1), ("a ", "u", 0, 2)])))
    run("solve", "plan.json", "--seed", SEED, "--csv", "out.csv")
    assert (
        "look the same"
        in run_json("check", "plan.json", "out.csv", "--seed", SEED, "--digest", digest, code=2)["error"]
    )


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["check", "plan.json", "out.csv"], "give both --seed N and --digest D"),
        (["check", "plan.json", "out.csv", "--seed", SEED], "give both"),
        (["check", "plan.json", "out.csv", "--seed", SEED, "--digest", DIGEST[:12]], "all 64"),
        (["check", "plan.json", "out.csv", "--seed", SEED, "--digest", DIGEST, "--derandomized"], "does not go with"),
        (["check", "plan.json", "plan.json", "--seed", SEED, "--digest", DIGEST], "'rounded' is missing"),
        (["check", "plan.json", PLANS / "DRAWS.json", "--seed", -1, "--digest", DIGEST], "the seed must be"),
        (["check", FIXTURES / "committee.json", "out.csv", "--seed", SEED, "--digest", DIGEST], "this is none"),
        (["solve", "plan.json"], "give --seed N"),
        (["solve", "plan.json", "--derandomize"], "a plan fixes"),
        *(
            (["solve", "plan.json", "--seed", SEED, *option], "a plan fixes")
            for option in (["--capacity", 9], ["--method", "prefix"], ["--snap", "1e-9"], ["--missing", 0])
        ),
        (["solve", "plan.json", "--seed", SEED, "--constraints", "out.csv"], "a plan fixes"),
        (["solve", FIXTURES / "committee.json", "--announce", "new.json", "--seed", 0], "takes no --seed"),
        (["solve", FIXTURES / "committee.json", "--announce", "new.json", "--csv", "a.csv"], "takes no --csv"),
        (["solve", "plan.json", "--announce", "plan.json"], "a plan already"),
    ],
)
def test_misuse_is_refused(published, args, message):
    assert message in run_json(*args, code=2)["error"]
    assert sorted(path.name for path in Path().iterdir()) == ["out.csv", "plan.json"]


def test_the_tables_headers_may_be_asked_for_at_the_draw():
    digest = announce(CASES / "order-a.csv", *SCORED)
    run("solve", "plan.json", "--seed", SEED, "--csv", "out.csv", "--keep-headers")
    assert Path("out.csv").read_text().startswith("reviewer,paper,score,rounded")
    assert failed(digest) == []


@pytest.mark.parametrize("name", ["committee", "schedule-demo", "max-min-small-items", "overlay-cost", "fairness-cost"])
def test_check_reads_the_table_of_solve(name):
    method = ["--method", "additive"] * name.startswith("max-min")
    run("solve", FIXTURES / f"{name}.json", *method, "--csv", "out.csv")
    assert run_json("check", FIXTURES / f"{name}.json", "out.csv")["holds"]


def test_check_says_that_it_has_no_point_and_judges_an_edited_table():
    run("solve", CASES / "order-a.csv", *SCORED, "--csv", "out.csv")
    assert "from any optimal point" in run("check", CASES / "order-a.csv", "out.csv", *SCORED).stdout
    for rows, code in ([("ann", "p1"), ("bob", "p1")], 1), ([("eve", "p1")], 2), ([("ann", "p1")] * 2, 2):
        with open("out.csv", "w", newline="") as file:
            csv.writer(file).writerows([("reviewer", "paper"), *rows])
        run_json("check", CASES / "order-a.csv", "out.csv", *SCORED, code=code)


def test_verify_says_what_a_certificate_alone_does_not_show(capsys):
    assert proofs_check(["verify", str(CASES / "steered.json")]) == 0
    shown = capsys.readouterr().out
    for part in f"Seed: {SEED}", "Plan's digest: none", "does not show that the draw was fair", "the order of the rows":
        assert part in shown
