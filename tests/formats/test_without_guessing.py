"""Names that look like fields, totals that look like names, rosters and conflicts."""

import re
import shlex
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from support import FIXTURES, ROOT, run

import exact_round as er
from exact_round.formats.vocabulary import WORDS

CASES = Path(__file__).parent / "cases"
M = "--problem matching --maximize score"
EASYCHAIR = "easychair-bid.csv --problem matching --header reviewer,paper,bid --maximize bid --words yes=2,maybe=1"
SCORES = (CASES / "scores.csv").read_text()
NUMBERED = "reviewer,paper,score\n" + "".join(f"{r},{p},1\n" for r in (1, 2, 3) for p in range(1, 16))


def solve(command, out):
    outcome = run("solve", *shlex.split(command), "--seed", 0, "--csv", out)
    rows = out.read_text().splitlines()[1:] if outcome.exit_code == 0 else []
    return outcome, " ".join(sorted(":".join(row.split(",")[:2]) for row in rows))


@pytest.mark.parametrize(
    ("command", "pairs", "warning"),
    [
        (f"jacob.csv {M}", "Alice:p2 Jacob:p1", ""),
        (f"quota-row.csv {M} --column capacity=Quota", "bob:p1 bob:p2|bob:p2 cy:p1", ""),
        (f"total-bids-column.csv {M} --capacity 1 --ignore 'Total bids'", "ann:p1 bob:p2", ""),
        (f"r-rownames.csv {M}", "ann:11 bob:12", ""),
        (f"r-rownames.csv {M} --matrix cost", "ann:11 bob:12", ""),
        (f"supervisor.csv {M} --column conflict=supervisor", "b:p", ""),
        (f"form-bids.csv {M} --words yes=2,maybe=1,conflict=barred", "ann@example.org:P1 bob@example.org:P2", ""),
        (f"scores.csv {M} --capacity 1 --conflicts conflicts.csv", "bob:p2 cy:p1", ""),
        (f"scores.csv {M} --capacity 1 --constraints conflict-lists.csv", "ann:p2 cy:p1", ""),
        (f"scores.csv {M} --capacity 1 --conflicts conflict-lists.csv", "ann:p2 cy:p1", ""),
        (f"scores.csv {M} --constraints hotcrp-pcconflicts.csv", "bob:p1 bob:p2", ""),
        (f"scores.csv {M} --conflicts hotcrp-pcconflicts.csv", "bob:p1 bob:p2", ""),
        (f"scores.csv {M} --capacities cmt-reviewers.txt", "bob:p1 bob:p2", "holds only text"),
    ],
)
def test_the_cases_that_are_read(monkeypatch, tmp_path, command, pairs, warning):
    monkeypatch.chdir(CASES)
    outcome, found = solve(command, tmp_path / "out.csv")
    assert re.fullmatch(pairs, found), outcome.output
    assert re.search(warning, outcome.stderr) if warning else not outcome.stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"quota-row.csv {M}", "line 4.*--column capacity='Quota'"),
        (f"total-bids-column.csv {M} --capacity 1", "'Total bids' looks like a total.*--ignore"),
        (f"total-in-list.csv {M}", "line 4: the label 'Total' looks like a total.*remove its rows"),
        (f"uncomputed.xlsx {M} --capacity 1", "cell C2: this formula has no saved value"),
        ("third-of-two.cat --problem matching --maximize bid --words yes=1,no=0", "line 9: there is no alternative 3"),
        (f"word-hint.csv {M} --words yes=2", r"not a number; --words 'conflict'=barred forbids its pairs$"),
        (f"{EASYCHAIR} --constraints easychair-conflict.csv", "not certain which column"),
        (f"{EASYCHAIR} --conflicts easychair-conflict.csv", "not certain which column"),
        (f"scores.csv {M} --conflicts unscored-paper.csv", "line 2.* the instance has no job 'p3'.*--jobs"),
        (f"scores.csv {M} --machines cmt-reviewers.txt", "1 machine that this roster has not: 'cy'"),
    ],
)
def test_the_cases_that_are_refused(monkeypatch, tmp_path, command, message):
    monkeypatch.chdir(CASES)
    outcome, _ = solve(command, tmp_path / "out.csv")
    assert outcome.exit_code == 2
    assert re.search(message, outcome.stderr), outcome.stderr


@pytest.fixture
def load(tmp_path):
    def read(table=SCORES, problem="matching", **options):
        for key, content in {"path": table, **options}.items():
            if isinstance(content, str) and "\n" in content:
                options[key] = tmp_path / f"{key}.csv"
                options[key].write_text(content, encoding="utf-8")
        return er.load(problem=problem, **{"path": table, "maximize": "score"} | options)

    return read


def barred(checked):
    return {(edge["machine"], edge["job"]) for edge in checked.to_dict()["edges"] if not edge["max_x"]}


def test_a_name_is_never_taken_for_a_field_that_it_resembles(load):
    night = er.load(CASES / "night.csv", problem="bipartite")
    assert [edge["right"] for edge in night.to_dict()["edges"]] == ["day", "night"] * 2
    names = [
        "Jacob",
        "Max",
        "Min",
        "Machina",
        "Total Recall",
        "Quota Systems",
        "Count",
        "Mean Fields",
        "Max Mustermann",
    ]
    checked = load(f"paper,{','.join(names)}\np1,{','.join('123456789')}\n")
    assert (set(checked.to_dict()["machines"]), checked.warnings) == (set(names), [])
    with pytest.raises(er.InputError, match="list of pairs, not a matrix; give --column machine='reviwer'"):
        load("paper,reviwer,affinity\np1,ann,1\np2,bob,2\n")


def test_a_formula_that_was_given_its_value_is_read(load, tmp_path):
    with zipfile.ZipFile(CASES / "uncomputed.xlsx") as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</f><v>0", b"</f><v>1"))
    assert er.solve(load(tmp_path / "new.xlsx")).cost == -2


@pytest.mark.parametrize("label", ["Grand Total", "SUM", "Row totals", "Average score", "Bid count", "Max papers"])
def test_a_label_that_says_it_is_no_node_is_refused_unless_a_roster_has_it(load, label):
    table = f"paper,ann,{label}\np1,1,5\n"
    with pytest.raises(er.InputError, match=f"'{label}' looks like a .*--machines"):
        load(table)
    assert set(load(table, machines=["ann", label]).to_dict()["machines"]) == {"ann", label}


def test_a_frame_of_edges_is_rounded_whatever_its_names():
    assert er.dependent_round(pd.DataFrame({"left": "a", "right": ["mean", "sum"], "x": [1, 0]})).tolist() == [1, 0]


def test_a_roster_adds_nodes_and_fields(load):
    roster = "Name;E-mail;Quota;minimum;institution\nA;ann;0;;X\nB;bob;1;1;Y\nC;cy;;;Y\nD;di;5;2;Z\n"
    options = {"missing": 0, "fields": {"capacity": 2, "minimum": 1}, "constraints": CASES / "unscored-paper.csv"}
    checked = load(machines=roster, jobs="Paper ID,title,requirement\np1,T,1\np2,U,1\np3,V,2\n", **options)
    data = checked.to_dict()
    limits = {name: (entry["minimum"], entry["capacity"]) for name, entry in data["machines"].items()}
    assert limits == {"ann": (0, 0), "bob": (1, 1), "cy": (1, 2), "di": (2, 5)}
    assert (len(data["edges"]), barred(checked)) == (12, {("ann", "p3"), ("cy", "p1")})
    result = er.solve(checked, seed=0)
    assert result.to_frame().query("paper == 'p3'").rounded.sum() == 2
    assert "4 reviewers from column 'reviewer' and the roster ('ann' to 'di')" in result.details["read_as"]
    with pytest.raises(er.InfeasibleError, match="'p3' needs 1 review, but it has no candidate"):
        er.solve(load(jobs="p1\np2\np3\n"))


def test_a_roster_goes_with_json_and_with_its_own_headers(load):
    data = er.load(FIXTURES / "schedule-demo.json").to_dict()
    roster = pd.DataFrame({"Maschine": list(data["machines"]), "Zeit": 99})
    changed = er.load(FIXTURES / "schedule-demo.json", machines=roster, columns={"limit": "Zeit"})
    assert {entry["limit"] for entry in changed.to_dict()["machines"].values()} == {99}


@pytest.mark.parametrize(
    "conflicts",
    [
        "p1,ann\np1,bob\n",
        "ann,p1\nbob,p1\n",
        "p1,ann,1\np1,bob,1\n",
        "Artikel;Grund;Gutachter\np1;Kollege;ann\np1;Kollege;bob\n",
        'paper,conflicts\np1,"ann, bob"\np2,\n',
        "Conflicts as of Monday\nreviewer,papers\nann,p1\nbob,p1\n",
        "member #,member name,submission #,title\nann,Ann Lee,p1,T\nbob,Bob Ray,p1,T\n",
        [("ann", "p1"), ("bob", "p1")],
        [pd.DataFrame([("p1", "ann")]), pd.DataFrame({"who": ["bob"], "what": ["p1"]})],
    ],
    ids=range(9),
)
def test_forms_of_conflicts(load, conflicts):
    assert barred(load(conflicts=conflicts)) == {("ann", "p1"), ("bob", "p1")}


def test_shared_names_need_a_header(load):
    assert barred(load(NUMBERED, conflicts="reviewer,paper\n3,2\n")) == {("3", "2")}
    assert barred(load(NUMBERED, constraints="paper,V2,conflict\n7,2,1\n")) == {("2", "7")}
    # The first of 4,1 may be reviewer 4, who has no bids.
    for rows in "4,1\n", "3,2,-1\n", "".join(f"1,{paper}\n" for paper in range(2, 15)):
        for option in "conflicts", "constraints":
            with pytest.raises(er.InputError, match=r"not certain which column|no two such columns"):
                load(NUMBERED, **{option: rows})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conflicts": "p1,anne\np2,bob\n"}, "line 1: the instance has no machine 'anne'"),
        ({"conflicts": "paper 1,anne\np2,bob\n"}, "line 1: this may be a header or a misspelt row"),
        ({"conflicts": "first paper,anne\np2,bob\n"}, "line 1: this may be a header or a misspelt row"),
        ({"conflicts": "p1,ann,bobb\n"}, "'bobb' may name a node"),
        ({"conflicts": "Artikel,Konflikt 1,Konflikt 2\np1,ann,bobb\n"}, "line 1: this may be a header"),
        ({"conflicts": "paper,Konflikt 1,Konflikt 2\np1,ann,bobb\n"}, "'bobb' may name a node"),
        ({"constraints": "paper,reviewer,more conflicts\np1,ann,Bob Ray\n"}, "'Bob Ray' may name a node"),
        ({"conflicts": "p1,ann;anne\np2,bob\n"}, "no machine 'anne'"),
        ({"conflicts": "p1,ann,1\np1,bob,0\n"}, "seems to allow some"),
        ({"conflicts": "p1,ann,bob\n"}, "not certain which column"),
        ({"conflicts": "p1 ann\np2,bob\n"}, "line 1: this may be a header"),
        ({"conflicts": "paper,ann,bob\np1,x,\n"}, "conflicts.csv"),
        ({"conflicts": "paper,eligible\np1,ann\n"}, "may be the allowed ones"),
        ({"constraints": "p2,bob\np1,ann bob\n"}, "line 2: .* no machine 'ann bob'"),
        ({"constraints": "p2,bob\np1,Ann Lee <ann>\n"}, "no machine 'Ann Lee <ann>'"),
        ({"constraints": "p2,bob\np9,bob\n", "jobs": ["p1", "p2"]}, "no job 'p9'"),
        ({"constraints": "p1,ann,1\np2,cy,-1\n", "conflicts": "p1,ann\n"}, "line 1.* both barred and forced"),
        ({"constraints": "p3,cy,1\np2,cy,-1\n", "conflicts": "p3,cy\n", "jobs": ["p1", "p2", "p3"]}, "and forced"),
        ({"machines": "reviewer,conflicts\nann,p1\nbob,\ncy,\n"}, "may forbid pairs"),
        ({"capacities": "reviewer,quota,coi\nann,1,p1\n"}, "may forbid pairs"),
        ({"capacities": "reviewer,done,left\nann,1,2\n"}, "--column FIELD='done'"),
        ({"machines": "zed\nann\nbob\ncy\n"}, "line 1: this may be a header"),
        ({"machines": "ann,1\nbob,1\ncy,1\n"}, "needs a header"),
        ({"machines": "Ann\nbob\ncy\n"}, "this roster has not: 'ann'"),
        ({"machines": "reviewer,quota,max papers\nann,1,1\nbob,1,1\ncy,1,1\n"}, "both give 'capacity'"),
        ({"machines": "Person,Load\nEmail,Quota\nann,1\nbob,1\ncy,1\n"}, "line 2, .* 'Email' looks like a header"),
        ({"jobs": "paper\np1\np2\nTotal\n"}, "line 4, .* 'Total' looks like a header or a total"),
        (
            {"machines": pd.DataFrame({"reviewer": ["ann", "bob", "cy"], "coi": "p1"}), "conflicts": [["p2", "cy"]]},
            "may forbid pairs",
        ),
        ({"machines": "\n"}, "the file is empty"),
        ({"machines": ["ann", "bob", "cy"], "columns": {"capacity": "Load"}}, "unknown column 'Load'"),
        ({"jobs": 7}, "expected the name of a file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_side_file_that_cannot_be_placed_stops_the_run(load, options, message):
    with pytest.raises(er.InputError, match=message):
        load(**options)


def test_a_roster_may_also_be_the_file_of_conflicts(load, tmp_path):
    (path := tmp_path / "pc.csv").write_text("reviewer,capacity,conflicts\nann,1,p1;p2\nbob,1,\ncy,1,\n")
    assert barred(load(machines=path, conflicts=path)) == {("ann", "p1"), ("ann", "p2")}
    path.write_text("reviewer,available,conflicts\nann,5,p1\nbob,4,\ncy,3,\n")
    checked = load(machines=path, conflicts=path, columns={"capacity": "available"})
    assert checked.to_dict()["machines"]["bob"] == {"capacity": 4}


@pytest.mark.parametrize(
    ("first", "second", "read"),
    [
        ("Student ID", "projects", "1 student .* 1 project "),
        ("email", "paper", "1 reviewer "),
        ("class", "x1", "1 machine .* 1 job "),
    ],
)
def test_the_sides_are_called_what_the_table_calls_them(load, first, second, read):
    checked = load(f"{first},{second},score\na,b,1\n", columns={"machine": first, "job": second})
    assert re.match(read, er.solve(checked).details["read_as"])


def test_the_manual_prints_every_word():
    manual = (ROOT / "docs/reference/tables.md").read_text(encoding="utf-8")
    printed = re.findall(r"^\| ([a-z ]+) \| `(.*?)` \|", manual.partition("## Words that mean")[2], re.MULTILINE)
    assert dict(printed) == WORDS


@pytest.mark.parametrize("option", ["conflicts", "constraints"])
@pytest.mark.parametrize(
    "text",
    [
        "Paper,Reviewer,Reviewer 2\np1,cy,ann\n",
        "paper,reviewer,reviewer\np1,cy,ann\n",
        "paper,reviewer,\np1,cy,ann\n",
        "paper,reviewer,conflicts\np1,cy,ann\n",
        "paper,reviewer,,paper,reviewer\np2,bob,,p1,ann\n",
    ],
)
def test_a_second_column_of_names_is_never_dropped(option, text, tmp_path):
    (path := tmp_path / "side.csv").write_text(text)
    with pytest.raises(er.InputError, match=r"line 2.*beyond this row's pair|not certain which column"):
        er.load(CASES / "scores.csv", problem="matching", maximize="score", **{option: path})


def test_among_numbered_names_only_a_header_tells_a_column_of_them(tmp_path):
    (table := tmp_path / "bids.csv").write_text(NUMBERED)
    (path := tmp_path / "side.csv").write_text("paper,reviewer,years\n7,1,3\n")
    edges = er.load(table, problem="matching", maximize="score", conflicts=path).to_dict()["edges"]
    assert [(edge["job"], edge["machine"]) for edge in edges if edge.get("max_x") == 0] == [("7", "1")]
    path.write_text("paper,reviewer,reviewer 2\n7,1,3\n")
    with pytest.raises(er.InputError, match="beyond this row's pair"):
        er.load(table, problem="matching", maximize="score", conflicts=path)


@pytest.mark.parametrize("header", ["capcity", "load"])
def test_numbers_in_a_roster_are_not_skipped_unasked(header, tmp_path):
    (path := tmp_path / "pc.csv").write_text(f"reviewer,{header}\nann,0\nbob,3\ncy,3\n")
    outcome = run("solve", CASES / "scores.csv", *M.split(), "--machines", path)
    assert outcome.exit_code == 2 and f"--column FIELD={header!r}" in outcome.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("paper,ann,bob,Median\np1,9,5,7\np2,1,9,5\n", "looks like a total"),
        ("paper,reviewer,score,status\np1,ann,9,COI - advisor\np1,bob,1,ok\n", "allow or forbid pairs"),
    ],
)
def test_other_summaries_and_declared_conflicts_are_refused(text, cause, tmp_path):
    (path := tmp_path / "bids.csv").write_text(text)
    with pytest.raises(er.InputError, match=cause):
        er.load(path, problem="matching", maximize="score")
