"""Rows and columns that are no plain part of the table, and names that may be one."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from support import run

import exact_round as er
from exact_round.formats.assignment_files import node_finder, read_assignment, read_result
from exact_round.model.spelling import alike

CASES = Path(__file__).parent / "cases"
M = "--problem matching --maximize score"
BASE = f"five-papers.csv {M}"
COUNTS = "--problem bipartite --multiple 5"
CELLS = f"{COUNTS} --column left=district --column right=age --column x=count"
MATRIX = "paper,ann,bob/p1,9,1/p2,1,5"
LIST = "paper,reviewer,score,{}/p1,ann,9,{}/p1,bob,1,/p2,ann,1,/p2,bob,5,"


@pytest.fixture
def solve(tmp_path, monkeypatch):
    """Run a command in which FILE has this text, whose lines end at a slash. Give the error, or else the pairs."""
    monkeypatch.chdir(CASES)

    def result(command, text):
        (file := tmp_path / "file.csv").write_text(text.replace("/", "\n") + "\n", "utf-8")
        words = [file if word == "FILE" else word for word in shlex.split(command)]
        outcome = run("solve", *words, "--seed=1", "--csv", out := tmp_path / "out.csv")
        if outcome.exit_code:
            return f"exit {outcome.exit_code}: {outcome.stderr}"
        return " ".join(sorted(":".join(row.split(",")[:2]) for row in out.read_text().splitlines()[1:]))

    return result


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        (f"sum-in-chinese.csv {M} --ignore di", "", "'合計' is the sum of 'ann' to 'di'"),
        (f"sum-and-count.csv {M} --ignore Anzahl --ignore flo", "", "'Summe' is the sum"),
        (f"sum-and-count.csv {M} --ignore Summe", "", "'Anzahl' is the count"),
        ("strata-subtotals.csv --problem bipartite --column right=unit --strata region", "", "line 7.*'Summe North'"),
        ("FILE --problem bipartite", "right,x/a,0.25/b,0.75/Total North,1/c,0.5", "'Total North' is the sum"),
        (f"grand-total-cell.csv {CELLS}", "", "line 20.*'All districts' is the sum"),
        (f"subtotal-cells.csv {CELLS}", "", "'Total North' is the sum"),
        (f"subtotal-pair.csv {CELLS}", "", "'Nord' is the sum of 'A' to 'B'"),
        (f"crossed-subtotals.csv {COUNTS}", "", "'Sued' is the sum"),
        (f"crossed-subtotals.csv {COUNTS} --ignore Sued", "", "'Nord' is the sum"),
        *(
            (f"FILE {M}", f"paper,ann,{label}/p1,1,5", "looks like a total")
            for label in ("Total points", "Total (all reviewers)", "Median rating", "Highest score", "Std Dev")
        ),
        (f"{BASE} --machines FILE", "reviewer,capacity/ann,1/bob,2/cy,1/di,3/Summe,7", "line 6.*sum of the others"),
        (f"FILE {M} --missing 0", f"{MATRIX}/Source: an export,,", "may be a heading.*--jobs"),
        (f"FILE {M} --missing 0", "paper,ann,Notes/p1,1,", "'Notes' has no cell"),
        (f"{BASE} --conflicts FILE", "paper,conflicts,more conflicts/p1,ann,Bob Ray", "'Bob Ray' may name a node"),
        (f"{BASE} --conflicts FILE", "paper,conflict 1,conflict 2/p1,ann,bobb", "'bobb' may name a node"),
        (f"{BASE} --conflicts FILE", "p1: ann/paper,reviewer/p2,bob", "names a pair"),
        (f"FILE {M}", f"Never ann for p1/{MATRIX}", "names a pair"),
        (f"{BASE} --machines FILE", "reviewer,active/ann,no/bob,yes/cy,yes/di,yes", "'active' may forbid pairs"),
        (f"{BASE} --machines FILE", "reviewer,load/ann,0 papers/bob,/cy,/di,", "--column FIELD='load'"),
        (f"{BASE} --jobs FILE", "paper,authors/p1,zed/p2,zed;bob/p3,/p4,/p5,", "line 3, column 'authors'.*forbid"),
        (f"{BASE} --jobs FILE", "paper,email/p1,zed/p2,bob/p3,/p4,/p5,", "line 3, column 'email'.*forbid"),
        (f"FILE {M}", LIST.format("author", "ann"), "line 2, column 'author'.*forbid"),
        (f"FILE {M}", "paper,author,ann,bob/p1,ann,9,1", "line 2, column 'author'.*forbid"),
        (f"FILE {COUNTS}", ",young,old/north,1.234,987", "--decimal"),
        (f"FILE {M}", "paper\tann\tbob/p1\t1.234\t987", "--decimal"),
        (f"FILE {M}", MATRIX.replace("paper", "Title"), "put 'machine' or 'job' in the corner"),
        (f"FILE {M}", f"{MATRIX}/{MATRIX}", "line 4: the header is repeated"),
        (f"FILE {M}", "paper,topic,ann/p1,1984,1/p2,Deep nets for 3D,2", "--ignore a column of free text"),
        (f"FILE {M} --at-most topic=1", "paper,topic,ann/p1,3,1", "'topic' makes no groups.*roster"),
        (f"{BASE} --conflicts FILE --strata why", "paper,reviewer,why/p1,ann,old", "'why' makes no groups"),
        (f"{BASE} --conflicts FILE", "Not ann for p1/,paper,reviewer/1,p2,bob", "names a pair"),
        (f"FILE {M}", "Not ann for p1/,paper,ann/1,p1,9", "names a pair"),
        (f"{BASE} --capacities FILE", "ann,0 papers", "'0 papers' is not a finite number"),
        (f"FILE {COUNTS}", "left,right,x,cost/north,young,1.234,0.5", "column 'x'.*--decimal"),
        *(
            (f"{BASE} --conflicts FILE", text, "seems to allow some")
            for text in (
                "paper,reviewer,conflict/p1,ann,yes/p2,bob,",
                "paper,reviewer,conflict/p1,ann,",
                "p1,ann,x/p2,bob,",
                "conflict,paper,reviewer/0,p1,ann/1,p2,bob",
                "paper,reviewer,conflict type/p1,ann,advisor/p2,bob,none",
                "paper,reviewer,status/p1,ann,advisor/p2,bob,no conflict",
            )
        ),
        (f"FILE {M}", 'paper,reviewer,score/p1,ann,9/",bob,5/p2,ann,1/",bob,7', "line 3: .* on to line 5"),
        (f"FILE {M}", 'paper\treviewer\tscore\tnote/p1\tann\t1\t"great/p1\tbob\t9\tweak"', "line 2: .*stray quotes"),
        (f"{BASE} --conflicts FILE", "Paper One,Ann Lee/p2,cy", "line 1: this may be a header or a misspelt row"),
        (f"{BASE} --conflicts FILE", "No title yet,Ann Lee/p2,cy", "line 1: this may be a header or a misspelt row"),
        (f"{BASE} --jobs FILE --missing 0", "paper/p1/p2/p3/p4/p5/(5 rows)", "line 7.*count the rows"),
        (f"FILE {M}", "paper,reviewer,score/p1,ann,1/p2,ann;zed,2", "line 3.*several names"),
        (f"FILE {M}", 'paper,reviewer,score/p1,ann,1/p1,bob,1/p2,"ann, bob",2', "line 4.*several names"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused(solve, command, text, message):
    assert re.match(f"exit 2: .*{message}", solve(command, text))


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ("", f"Bids, ICML 2026/{MATRIX}"),
        ("", f"Reviewer bids,,/Exported:,2026-01-03,/,,/{MATRIX}"),
        ("", f"Bids of ann/{MATRIX}"),
        ("", MATRIX.replace("paper", "job")),
        ("", LIST.format("title", "Resolving merge conflicts")),
        ("", "paper,Paper title,ann,bob/p1,1984,9,1/p2,Deep nets for 3D,1,5"),
        ("", "paper,title,ann,bob/p1,,9,1/p2,,1,5"),
        ("", LIST.format("note", '"Clear, short/and, to me, new"')),
        ("--ignore author", LIST.format("author", "ann")),
        ("--missing 0 --ignore 'Track A'", f"{MATRIX}/Track A,,"),
        ("", "paper,ann,bob/p1,9.125,1/p2,1,5"),
        ("--decimal comma", "paper\tann\tbob/p1\t1.234\t987/p2\t1\t5"),
    ],
    ids=range(12),
)
def test_what_is_read(solve, options, text):
    assert solve(f"FILE {M} {options}", text) == "ann:p1 bob:p2"


@pytest.mark.parametrize(
    "pair",
    [
        "Texas A&M|Texas A & M",
        "18-24|18 - 24",
        "25-34|25–34",
        "65+|65 +",
        "Region 01|Region 1",
        "P01|P1",
        "Søren|Soren",
        "Łukasz|Lukasz",
        "Yılmaz|YILMAZ",
        "Đorđe|Dorde",
    ],
)
def test_spellings_that_may_be_one(pair):
    assert any(alike(pair.split("|")))


def test_names_that_are_apart():
    assert not any(
        alike(["1.1", "1.10", "1.01", "11", "1-1", "1 1", "101", "p10", "p1", "0", "A", "A-", "A+", "01a2", "1a02"])
    )


SCORES = pd.DataFrame({"paper": ["p1", "p1"], "reviewer": ["ann", "bob"], "score": [1, 2]})


@pytest.mark.parametrize(
    ("text", "warns"),
    [
        ("paper,Reviewer name,Reviewer ID\np1,Ann,ann\n", False),
        ("paper,reviewer,conflict type\np1,ann,\n", False),
        ("Beitrag,Gutachter\np1,ann\n", True),
    ],
)
def test_conflicts_that_are_read(tmp_path, text, warns):
    (path := tmp_path / "conflicts.csv").write_text(text)
    checked = er.load(SCORES, problem="matching", maximize="score", conflicts=path)
    assert [edge["max_x"] for edge in checked.to_dict()["edges"]] == [0, 1]
    assert any("taken as a header" in warning for warning in checked.warnings) == warns


def test_alike_names_that_are_neither_refused_nor_settled_get_a_warning():
    rostered = er.load(SCORES, problem="matching", maximize="score", machines=["ann", "bob", "Ann"], missing=0)
    frame = er.bipartite(pd.DataFrame({"left": ["ann", "Ann"], "right": ["u", "v"], "x": [0.5, 0.5]}))
    for checked in rostered, frame:
        assert any("'ann' and 'Ann' are read as two" in warning for warning in checked.warnings)


def test_an_assignment_may_repeat_only_a_header_that_is_not_read():
    checked = er.load(SCORES, problem="matching", maximize="score")
    table = read_assignment(read_result(b"machine,job,note,note\nann,p1,fine,good\n"), checked)
    assert table.vector(node_finder(checked)) == [1, 0]
    with pytest.raises(er.InputError, match=r"line 1.*two columns have the header 'rounded'"):
        read_assignment(read_result(b"machine,job,rounded,Rounded\nann,p1,1,0\n"), checked)


def test_an_assignment_may_have_an_accent_in_the_other_form():
    checked = er.load(SCORES.replace("bob", "Zo\u00eb"), problem="matching", maximize="score")
    table = read_assignment(read_result("machine,job\nZoe\u0308,p1\n".encode()), checked)
    assert table.vector(node_finder(checked)) == [0, 1]
