"""What a chair sees first, on the screen and in the report."""

import html
import random
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

import pytest
from support import assignment, run, run_json, save

import exact_round as er
from exact_round.rational import ONE
from exact_round.report.cells import decimal
from exact_round.run import overview as overviews
from exact_round.run.overview import overview

OPTIONS = ["--problem", "matching", "--maximize", "score", "--requirement", 2, "--capacity", 3, "--max-x", "2/3"]


@pytest.fixture
def bids(tmp_path):
    pick = random.Random(1)
    scores = {
        (f"p{p}", name): Fraction(pick.randint(1, 10), 10) for p in range(4) for name in ("ann", "bob", "cy", "di")
    }
    scores["p0", "ed"] = Fraction(0)
    rows = [f"{p},{r},{float(s)},{'yes' if (p, r) == ('p1', 'bob') else 'no'}" for (p, r), s in scores.items()]
    (path := tmp_path / "bids.csv").write_text("\n".join(["Bids", "paper,reviewer,score,conflict", *rows, ""]))
    del scores["p1", "bob"]
    return path, scores


def test_the_figures_agree_with_brute_force(bids):
    path, scores = bids
    result = run_json("solve", path, *OPTIONS, "--seed", 1, "--csv", path.with_name("out.csv"))
    pairs = [tuple(line.split(",")[1::-1]) for line in path.with_name("out.csv").read_text().splitlines()[1:]]
    found, papers = result["overview"], sorted({paper for paper, _ in scores})
    choices = [combinations([pair for pair in scores if pair[0] == paper], 2) for paper in papers]
    whole = ([pair for two in choice for pair in two] for choice in product(*choices))
    best = max(sum(map(scores.get, each)) for each in whole if max(Counter(r for _, r in each).values()) <= 3)
    assert Fraction(found["best"]) == best
    assert Fraction(found["lost_by_randomising"]) == best + Fraction(result["lp_value"]) > 0
    assert Fraction(found["value"]) == sum(map(scores.get, pairs))
    assert (found["barred"], found["barred_but_assigned"], found["unlisted"]) == (1, 0, 3)
    means = {paper: sum(scores[pair] for pair in pairs if pair[0] == paper) / 2 for paper in papers}
    assert [served["job"] for served in found["worst_served"]] == sorted(papers, key=means.get)
    for served in found["worst_served"]:
        top = sorted(score for (paper, _), score in scores.items() if paper == served["job"])[-2:]
        assert (Fraction(served["mean"]), Fraction(served["best_mean"])) == (means[served["job"]], sum(top) / 2)
    counts = Counter(reviewer for _, reviewer in pairs)
    loads = Counter(counts[reviewer] for reviewer in {reviewer for _, reviewer in scores})
    assert {load["jobs"]: load["machines"] for load in found["loads"]} == loads
    assert sum(load["at_capacity"] for load in found["loads"]) == loads[3]


def test_the_screen_and_the_report_lead_with_what_a_chair_needs_in_her_words(bids):
    path, _ = bids
    outcome = run("solve", path, *OPTIONS, "--seed", 1, "--report", path.with_name("out.html"))
    page = re.sub(r"<style>.*</style>|<[^>]*>", " ", path.with_name("out.html").read_text("utf-8"), flags=re.DOTALL)
    order = ["arning", "kept apart: 1 of 1", "Worst-served papers", "Loads of the 5 reviewers", "randomising costs"]
    for text, last in (outcome.stdout, ["Reviewers"]), (page, ["Reviewers", "The walk"]):
        places = [text.index(part) for part in order + last]
        assert places == sorted(places)
        assert not re.search(r"\bmachine|\bjobs?\b[^-]|\d/\d", text[text.index("Conflicts") :].partition("The walk")[0])
    assert "what is above it was skipped" in html.unescape(page)


def test_a_barred_pair_that_was_assigned_would_be_counted(bids):
    result = er.solve(er.load(bids[0], problem="matching", maximize="score"), seed=1)
    broken = replace(result, _run=replace(result._run, rounded=[ONE] * len(result.rounded)))
    assert (overview(result).barred_but_assigned, overview(broken).barred_but_assigned) == (0, 1)


def test_a_job_with_no_machine_comes_first(tmp_path):
    data = assignment("matching", [("A", "u", 0, 3), ("A", "v", 0, 1)], jobs={"v": {"requirement": 0}})
    shown = run("solve", save(tmp_path, data)).stdout
    assert re.search(r"Worst-served jobs\n.*\n.*\nv .* none\nu .*\n1 job got no machine", shown), shown


def test_a_large_instance_solves_the_second_lp_only_for_a_report_or_a_plan(bids, monkeypatch):
    monkeypatch.setattr(overviews, "QUICK_PAIRS", 5)
    assert "--report and --announce solve it" in run("solve", bids[0], *OPTIONS).stdout
    plan = bids[0].with_name("plan.json")
    costs = re.compile("randomising costs.*")
    announced = costs.search(run("solve", bids[0], *OPTIONS, "--announce", plan).stdout)[0]
    assert announced in run("solve", plan, "--seed", 1).stdout
    assert "randomising costs" in run("solve", bids[0], *OPTIONS, "--report", bids[0].with_name("out.html")).stdout


@pytest.mark.parametrize(
    ("value", "text"),
    [("7029/5", "1405.8"), ("0", "0"), ("100", "100"), ("-1/8", "-0.125"), ("2/3", "≈0.6667"), ("1e-7", "≈1e-7")],
)
def test_a_score_is_a_decimal(value, text):
    assert decimal(Fraction(value)) == text
