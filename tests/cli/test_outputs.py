import base64
import csv
import json
import os
import signal
import subprocess
import sys
import time
from fractions import Fraction
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from support import FIXTURES, ROOT, assignment, run, run_json, save

import exact_round as er
from exact_round.commands import terminal as printing
from exact_round.files import write_whole
from exact_round.formats.writers.assignments import as_text

DEMO = FIXTURES / "schedule-demo.json"
COMMAND = [sys.executable, "-m", "exact_round"]
NAMES = ["<script>alert(1)</script>", "[red]x[/]", "$\\frac{$", "=1+1", "\x1b[2J", "_名前"]
HOSTILE = assignment("schedule", [(m, j, 1, 0, "1/2") for m in NAMES[:2] for j in NAMES[2:]])
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.pictures = set(), "", []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if source := dict(attributes).get("src"):
            svg = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"), validate=True)
            self.pictures.append(" ".join(ElementTree.fromstring(svg).itertext()))

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("args", "labels"),
    [
        (["solve", DEMO], ["guaranteed range", "constraints dropped"]),
        (["solve", FIXTURES / "max-min-small-items.json", "--seed", 1], ["utility", "steps taken"]),
        (["solve", FIXTURES / "overlay-cost.json"], ["fanout", "copies", "weight", "steps taken"]),
        (["audit", FIXTURES / "committee.json"], ["likeliest first", "covariance", "Theorem 1.2"]),
        (["audit", FIXTURES / "outliers-config-5.json"], ["likeliest first"]),
        (
            [
                "test",
                FIXTURES / "footnote.json",
                "--sampler",
                f"{ROOT / 'tests' / 'support' / 'samplers.py'}:independent",
            ],
            ["likeliest first", "covariance", "the sampler's mean", "Theorem 1.2"],
        ),
    ],
)
def test_reports_have_the_pictures_that_apply(tmp_path, args, labels):
    assert run(*args, "--report", tmp_path / "out.html").exit_code == (args[0] == "test")
    report = Report(tmp_path / "out.html")
    assert all(label in picture for label, picture in zip(labels, report.pictures, strict=True))
    assert not report.tags & {"script", "link", "a", "iframe"}


@pytest.mark.parametrize(
    "data", [assignment("schedule", []), {"problem": "polytope", "x": [1], "constraints": [], "bounds": [0, "1e400"]}]
)
def test_reports_of_odd_instances(tmp_path, data):
    for command in ("solve", "audit"):
        assert run(command, save(tmp_path, data), "--report", tmp_path / "out.html").exit_code == 0
        assert "Guarantees" in Report(tmp_path / "out.html").text


def test_names_stay_text_everywhere(tmp_path):
    outcome = run(
        "solve", save(tmp_path, HOSTILE), "--trace", "--report", tmp_path / "out.html", "--csv", tmp_path / "out.csv"
    )
    assert "[red]x[/]" in outcome.stdout
    assert "\x1b" not in outcome.output
    report = Report(tmp_path / "out.html")
    assert "script" not in report.tags
    assert NAMES[0] in report.text
    assert NAMES[0] in report.pictures[0]
    assert "$\\frac{$" in report.pictures[1]
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        assert {row["job"] for row in csv.DictReader(file)} == {NAMES[2], "'=1+1", *NAMES[4:]}


def test_what_a_spreadsheet_would_alter_is_guarded():
    assert all(
        as_text(name) == f"'{name}" for name in ("=A1", "+1", "-x", "@a", " =1", "\tx", "1/3", "007", "1e5", "'q")
    )
    assert all(as_text(name) == name for name in ("p17", "17", "0", "3rd floor", "a=b"))


def test_a_lottery_as_csv(tmp_path):
    run("lottery", save(tmp_path, er.bipartite(["1/3"]).to_dict()), "--csv", tmp_path / "out.csv")
    with open(tmp_path / "out.csv", newline="") as file:
        rows = {row["right"]: row for row in csv.DictReader(file)}
    exact = {
        key: Fraction(int(r["probability_numerator"]), int(r["probability_denominator"])) for key, r in rows.items()
    }
    assert exact == {"0": Fraction(1, 3), "": Fraction(2, 3)}


def test_a_report_needs_its_extra(monkeypatch, tmp_path):
    monkeypatch.setattr(printing, "find_spec", lambda name: None)
    assert "'report' extra" in run_json("solve", DEMO, "--report", tmp_path / "out.html", code=2)["error"]


def test_an_output_never_replaces_the_input_or_another_output(tmp_path):
    path = save(tmp_path, HOSTILE)
    for options in (
        ["--csv", path],
        ["--csv", tmp_path / "a", "--certificate", tmp_path / "a"],
        ["--csv", tmp_path / "no" / "a"],
        ["--csv", tmp_path],
    ):
        assert "cannot be written" in run_json("solve", path, *options, code=2)["error"]
    assert json.loads(path.read_text()) == HOSTILE
    assert list(tmp_path.iterdir()) == [path]


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    def chunks():
        yield "new"
        raise KeyboardInterrupt

    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_whole(str(tmp_path / "out"), chunks())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@posix
@pytest.mark.parametrize(
    "args",
    [[*COMMAND, "solve", DEMO], [*COMMAND, "solve", DEMO, "--json"], [sys.executable, "-m", "proofs_check", "errata"]],
)
def test_a_closed_pipe_ends_quietly(args):
    read, write = os.pipe()
    os.close(read)
    outcome = subprocess.run(args, stdout=write, stderr=subprocess.PIPE)
    os.close(write)
    assert (outcome.returncode, outcome.stderr) == (141, b"")


@posix
def test_a_terminal_shows_progress_and_ctrl_c_ends_cleanly(tmp_path):
    path = save(
        tmp_path, er.bipartite([[Fraction(1 + (7 * i + j * j) % 96, 97) for j in range(8)] for i in range(8)]).to_dict()
    )
    terminal, end = os.openpty()
    process = subprocess.Popen(
        [*COMMAND, "audit", path, "--max-states=1000000", "--csv", tmp_path / "out.csv"],
        stderr=end,
        env=os.environ | {"TERM": "xterm"},
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(end)
    seen, deadline = b"", time.monotonic() + 60
    try:
        while b"states" not in seen and time.monotonic() < deadline:
            seen += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in seen:
            seen += os.read(terminal, 4096)
        assert process.wait(60) == 130
    finally:
        process.kill()
        os.close(terminal)
    assert b"Auditing" in seen
    assert b"Traceback" not in seen
    assert list(tmp_path.iterdir()) == [path]


def test_help_loads_nothing_heavy():
    code = "import sys, exact_round.cli; print(sorted({'flint', 'numpy', 'rich', 'networkx'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
    assert "Reading any file:" in run("solve", "--help").stdout


def test_a_closed_pipe_does_not_cost_a_test_its_files(tmp_path):
    (tmp_path / "x.json").write_text("[1, 0]")
    options = "--family=k-of-n", "--takes=array", "--covariance=pairs.csv", "--csv=all.csv"
    (tmp_path / "same.py").write_text("def draw(x):\n    return x\n")
    read, write = os.pipe()
    os.close(read)
    words = sys.executable, "-m", "exact_round", "test", "x.json", "--sampler=same:draw", *options
    subprocess.run(words, stdout=write, cwd=tmp_path)
    os.close(write)
    assert (tmp_path / "pairs.csv").read_text() and (tmp_path / "all.csv").read_text()
