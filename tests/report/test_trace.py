"""What the trace and the page say of each step."""

import re

from support import FIXTURES, assignment, run, run_json, save

import exact_round as er
from exact_round.report import trace
from exact_round.report.rows import row_words

DEMO = FIXTURES / "schedule-demo.json"


def test_a_step_as_worked_by_hand(tmp_path):
    """A's jobs sum to 17/20, so its capacity of 2 becomes 1. A–u can then fall by 1/4, or rise by 3/20."""
    rows = [("A", "u", 1, 0, "1/4"), ("A", "v", 2, 0, "3/5"), ("B", "u", 1, 0, "3/4"), ("C", "v", 1, 0, "2/5")]
    path = save(tmp_path, assignment("schedule", rows, machines={"A": {"capacity": 2}}))
    text = run("solve", path, "--trace", "--report", tmp_path / "out.html").stdout
    for line in (
        "D2 drops the load of A: the machine has two floating jobs.",
        "D2 rewrites the capacity of A as A–u + A–v ≤ 1.",
        "Up stops at α = 1/4, where A–u reaches 0 and B–u reaches 1.",
        "Down stops at β = 3/20, where the number of jobs on A reaches 1.",
        "So up has probability 3/8.",
    ):
        assert line in text.partition("Step 2")[0]
        assert line in (tmp_path / "out.html").read_text("utf-8").partition("Step 2")[0]


def test_every_step_of_every_stage_is_told():
    words = "solve", FIXTURES / "max-min-small-items.json", "--seed", 1, "--trace"
    text = run(*words).stdout
    assert re.findall(r"says (up|down)", text) == [step["branch"] for step in run_json(*words)["steps"]]
    assert "(stage 3)" in text
    assert not re.search(r"(-\d\S*|[2-9]) +fixed", text)


def test_a_page_says_how_much_of_the_walk_it_leaves_out(tmp_path, monkeypatch):
    monkeypatch.setattr(trace, "STEPS_ON_PAGE", 2)
    monkeypatch.setattr(trace, "RULES_ON_PAGE", 1)
    text = run("solve", DEMO, "--trace", "--report", tmp_path / "out.html").stdout
    page = (tmp_path / "out.html").read_text("utf-8")
    assert "first 2 of 3 steps" in page and "... and 1 more" in page
    assert "Step 3" in text and "Step 3" not in page


def test_a_matching_has_modified_d2_and_each_row_on_one_scale(tmp_path):
    rows = [("A", "u", 1, 0, "1/3"), ("A", "v", 2, 0, "1/3"), ("A", "w", 2, 0, 1)]
    rows += [("B", "u", 1, 0, "2/3"), ("B", "v", 3, 0, "2/3")]
    words = "solve", save(tmp_path, assignment("matching", rows)), "--seed", 1, "--trace"
    text = run(*words).stdout
    assert "Modified D2 rewrites the capacity of A as A–u + A–v + 1 (fixed) ≤ 2." in text
    assert "the number of jobs on A reaches 2" in text
    assert not re.search("(?<!Modified )D2", text)
    assert run_json(*words)["steps"][0]["rules"] == ["D2", "Modified D2"]


def test_a_rewritten_row_keeps_its_coefficients():
    row = {"coefficients": [2, 3], "sense": "<=", "rhs": 4}
    data = {"problem": "polytope", "x": ["1/2", "1/2"], "constraints": [row], "bounds": [0, 1]}
    instance = er.instance(data, drop=lambda state: [each.rewritten(high=3) for each in state.rows])
    result = er.solve(instance, seed=1, record=True)
    assert result.steps[0].revisions[0].bounds == (None, 3)
    assert "as 2·x[0] + 3·x[1] ≤ 3" in str(trace.steps(result))


def test_the_last_iteration_is_told_with_the_drops_before_it(tmp_path):
    path = FIXTURES / "errata" / "long-path.json"
    text = run("solve", path, "--seed", 1, "--trace", "--report", tmp_path / "out.html").stdout
    for line in "D1′ drops the load of m2", "D2′ drops the total of job j1", "a vertex in Config-5":
        assert line in text.partition("At the end")[2]
        assert line in (tmp_path / "out.html").read_text("utf-8")
    assert len(re.findall(r"^m\d–j\d +\d+/\d+.* [01]$", text.partition("with no coin")[2], re.MULTILINE)) == 3


def test_the_drops_that_end_a_stage_are_told(tmp_path):
    rows = [("A", "u", 1, 0, "1/2")]
    path = save(tmp_path, assignment("fair-outliers", rows, profit="1/2", jobs={"u": {"profit": 1, "fairness": "1/2"}}))
    text = run("solve", path, "--method", "paper", "--seed", 1, "--trace").stdout
    assert "D2′ drops the total of job u" in text.partition("That ends a stage.")[0]
    assert text.count("That ends a stage.") == 1


def test_a_jobs_row_of_sched_outlier_has_words():
    assert row_words("once:j2") == "the total of job j2"
