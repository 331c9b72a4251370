"""What the trace and the page say of each step."""

import re

from support import FIXTURES, assignment, run, run_json, save

from exact_round.report import trace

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
        "Down stops at β = 3/20, where the capacity of A reaches 1.",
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
