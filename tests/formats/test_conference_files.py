"""Tables as chairs export them. Each gives its right result, or is refused with its cause."""

import csv
import datetime
import io
import re
import shlex
import zipfile
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from support import assignment, run, run_json, save

import exact_round as er

CASES = Path(__file__).parent / "cases"
M = "--problem matching --maximize score"
BIDS = "--problem matching --column machine=Bidder --column job=Submission --maximize Bid --capacity 1"
SCORES = "reviewer,paper,score\nann,p1,0.9\nann,p2,0.2\nbob,p1,0.1\nbob,p2,0.7\n"


def solve(command, *more):
    return run("solve", *shlex.split(command), *more)


@pytest.fixture
def cases(monkeypatch):
    monkeypatch.chdir(CASES)


@pytest.fixture
def load(tmp_path):
    def read(table=SCORES, problem="matching", **options):
        files = {"path": table} | {key: options.pop(key) for key in ("constraints", "capacities") if key in options}
        for key, content in files.items():
            (tmp_path / f"{key}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        score = {"maximize": "score"} if problem == "matching" and "matrix" not in options else {}
        return er.load(**{key: tmp_path / f"{key}.csv" for key in files}, problem=problem, **(score | options))

    return read


def chosen(checked):
    pairs = zip(checked.to_dict()["edges"], er.solve(checked, seed=0).rounded, strict=True)
    return {f"{edge['machine']}-{edge['job']}" for edge, value in pairs if value}


@pytest.mark.parametrize(
    ("command", "cost", "warning"),
    [
        (f"max-x-overridden.csv {M} --capacity 1 --max-x 1/2", "-7/10", "replaced 5 values"),
        (f"max-x-blank.csv {M} --capacity 1 --max-x 1/2", "-7/10", "left 1 value of 0"),
        (f"zero-quota-overridden.csv {M} --capacity 2", "-1", "never raises a 0"),
        (f"conflict-column.csv {M} --capacity 1", "-3/10", ""),
        (
            "preferences.csv --problem matching --column machine=email --maximize preference --capacity 1 --missing 0",
            "-15",
            "'title' holds only text",
        ),
        (f"word-bids.csv {BIDS} --words yes=2,maybe=1,conflict=barred", "-4", ""),
        (f"no-header.csv {M} --header paper,reviewer,score --capacity 1", "-8/5", ""),
        (
            f"no-header.csv {M} --header paper,reviewer,score --capacity 1 --constraints no-header-constraints.csv",
            "-3/10",
            "",
        ),
        (f"min-load.csv {M} --capacity 3 --column minimum=min_papers", "-2", ""),
        (f"matrix-ignore-no-effect.csv {M} --capacity 2 --ignore Seniority", "-8/5", ""),
        ("matrix-capacity-column.csv --problem matching --matrix cost", "9/10", ""),
        ("matrix-paper-id-corner.csv --problem matching --matrix cost --capacity 2", "3/10", ""),
        ("matrix-remarks.csv --problem schedule", "0", "'Remarks' holds only text"),
        (f"windows.csv {M}", "-9/10", "not Unicode.*cp1252.*--encoding"),
    ],
)
def test_right_results(cases, command, cost, warning):
    outcome = solve(command, "--json")
    assert f'"fractional_cost": "{cost}"' in outcome.stdout, outcome.output
    assert re.search(warning, outcome.stderr) if warning else not outcome.stderr


@pytest.mark.parametrize(
    ("command", "code", "message"),
    [
        ("bare-matrix.csv --problem bipartite --matrix x", 2, "--no-labels"),
        ("bare-matrix.csv --problem bipartite", 2, "--no-labels"),
        (f"no-header.csv {M}", 2, "--header"),
        (f"word-bids.csv {BIDS} --words yes=2,maybe=1", 2, "line 2, column 'Bid'.*--words 'conflict'"),
        (f"cap-makes-infeasible.csv {M} --max-x 1/2", 3, "'p1' needs 1 review, but its one candidate is capped at 1/2"),
        ("merged-cells.xlsx --problem schedule", 2, r"cells \w+:\w+: these cells are merged"),
        ("error-cells.xlsx --problem bipartite", 2, r"cell \w+: the cell holds the error #N/A"),
    ],
)
def test_refusals(cases, command, code, message):
    outcome = solve(command)
    assert outcome.exit_code == code
    assert re.search(message, outcome.stderr), outcome.stderr


def test_shapes(cases):
    rounded = run_json("solve", "bare-matrix.csv", "--problem=bipartite", "--matrix=x", "--no-labels")["rounded"]
    assert [sum(rounded[i::3]) for i in range(3)] == [sum(rounded[3 * i : 3 * i + 3]) for i in range(3)] == [1, 1, 1]
    units = er.load("inclusion-probabilities.csv", problem="bipartite", columns={"right": "unit", "x": "pik"})
    assert sorted(er.solve(units).rounded) == [0, 0, 1, 1]
    shifts = {edge["job"] for edge in er.load("times-of-day.xlsx", problem="schedule").to_dict()["edges"]}
    assert len(shifts) == 2
    shown = solve("matrix-paper-id-corner.csv --problem matching --matrix cost").stdout
    assert "2 papers from rows ('p1' to 'p2'), 3 reviewers from columns ('ann' to 'cy'), 6 pairs" in shown


def with_column(header, first, others=""):
    lines = SCORES.splitlines()
    return "".join(f"{a},{b}\n" for a, b in zip(lines, [header, first, *[others] * 3], strict=True))


@pytest.mark.parametrize(
    ("header", "yes", "no"), [("Conflict", "yes", "no"), ("COI", "TRUE", "FALSE"), ("conflict of interest", "1", "0")]
)
def test_a_conflict_column_is_honoured(load, header, yes, no):
    assert chosen(load(with_column(header, yes, no), fields={"capacity": 1, "max_x": 1})) == {"ann-p2", "bob-p1"}
    timed = with_column(header, yes, no).replace("score", "time")
    assert "ann-p1" not in {f"{e['machine']}-{e['job']}" for e in load(timed, "schedule").to_dict()["edges"]}


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (with_column("conflict type", "advisor"), {}, "seems to allow or forbid"),
        (with_column("status", "Conflict", "ok"), {}, "seems to allow or forbid"),
        (with_column("eligible", "no", "yes"), {}, "seems to allow or forbid"),
        (with_column("", "conflict"), {}, "seems to allow or forbid"),
        (with_column("conflict", "perhaps"), {}, "line 2, column 'conflict': 'perhaps' does not say"),
        (with_column("conflict", "-1", "1"), {}, "both -1 and 1"),
        ("reviewer,p1,Conflicts\nann,1,p1\n", {}, "cannot be read in a matrix"),
        ("reviewer,p1,p2\nann,1,conflict\n", {}, "--words"),
        ("reviewer,p1,p2\nann,1,n/a\n", {}, "not a finite number"),
        ("paper,ann,capacity\np1,1,1\n", {}, "is the matrix transposed"),
        ("reviewer,p1\nann,1\n", {"transpose": True}, "says that rows are machines"),
        ("p1,p2\n0.5,0.25\n0.1,0.2\n", {"matrix": "cost"}, "'0.5' would be read as a label"),
        ("1,,2\n3,,4\n", {"no_labels": True}, "column 2: a whole column is blank"),
        ("\n2\n3\n", {"no_labels": True}, "row 1: a whole row is blank"),
        ("1,2\n3\n", {"no_labels": True}, "line 2: has 1 cell, not 2"),
        (SCORES, {"constraints": "P1,Ann,-1\np2,ann,-1\n"}, "line 1: there is no machine 'Ann'"),
        (SCORES, {"capacities": "Ann,N/A\n"}, "line 1: there is no machine 'Ann'"),
        (",1,2\n,3,4\n", {"no_labels": True}, "column 1: a whole column is blank"),
        ("1,2,\n3,4,\n", {"no_labels": True}, "column 3: a whole column is blank"),
        (",\n1,2\n3,4\n", {"no_labels": True}, "row 1: a whole row is blank"),
        ("1,2\n3,4\n,\n", {"no_labels": True}, "row 3: a whole row is blank"),
        ("Paper ID,Reviewer ID,affinity\n1,2,3\n", {}, "--column machine='Reviewer ID'"),
        (SCORES.replace("0.2", ""), {}, "line 3, column 'score': .* --missing"),
        (SCORES, {"header": "paper,reviewer"}, "line 1: has 3 cells, not 2"),
        (SCORES + "#N/A,p1,1\n", {}, "line 6, column 'reviewer': the cell holds the error #N/A"),
        ("reviewer,#REF!\nann,1\n", {}, "line 1: the cell holds the error #REF!"),
        (SCORES, {"constraints": "p1,ann\np2,#N/A\n"}, "line 2: the cell holds the error"),
        (SCORES + "-,-,\n", {"missing": 0}, "'-' stands where a name should"),
        (SCORES, {"matrix": "cost"}, "a list of pairs, not a matrix"),
        ("reviewer,p1,max_x\nann,1,0\n", {"matrix": "cost"}, "'max_x' is a field of each pair"),
        ("ann,5,3\nbob,1,2\n", {"matrix": "cost"}, "'5' would be read as a label"),
        ("paper,nr,ann\np1,1,3\n", {}, "'nr' looks like a header"),
        ("row,paper,ann\n1,p1,3\n", {"matrix": "cost"}, "'paper' names a side"),
        (SCORES, {"ignore": "nil"}, "unknown column 'nil'"),
        ("ann,p3,0.5\n" + SCORES, {}, "line 1: this row stands above the header"),
        (with_column("Befangen", "ja", "nein"), {}, "seems to allow or forbid"),
        (SCORES, {"capacities": "reviewer,already assigned\nann,1\n"}, "--column FIELD='already assigned'"),
        (SCORES, {"words": "yes"}, "WORD=SCORE"),
        ("machine,job,x,conflict\na,u,1,yes\n", {"maximize": None}, "line 2, column 'x': the pair is barred"),
        (SCORES, {"constraints": "paper,reviewer\nann,p1\n"}, "constraints.csv: the machines stand under 'paper'"),
        (SCORES, {"constraints": "p1,Ann,-1\n"}, "no machine 'Ann', but there is 'ann'"),
        (SCORES, {"constraints": "p9,zed,-1\n"}, "no column has a machine of the instance, such as 'ann'"),
        (SCORES, {"constraints": "p1,zed,1\np2,ann,-1\n"}, "line 1: the instance has no machine 'zed'"),
        (SCORES, {"constraints": "p1,ann,2\n"}, "a constraint is -1"),
        (SCORES, {"constraints": "p1,ann,yes\n"}, "a constraint is -1"),
        (SCORES, {"constraints": "p1,ann,1\np1,ann,-1\n"}, "line 2.* both barred and forced"),
        (SCORES, {"constraints": "p1,ann,-1\np2,bob\n"}, "line 2: has 2 cells"),
        (SCORES, {"constraints": "paper,reviewer,blocked\np1,ann,1\n"}, "'blocked' is unclear"),
        (with_column("conflict", "yes"), {"constraints": "p1,ann,1\np2,bob,-1\n"}, "the instance bars it"),
        (SCORES, {"capacities": "ann,1.5\n"}, "capacities.csv: line 1: must be a whole number"),
        (SCORES, {"capacities": "ann,many\n"}, "line 1: 'many' is not"),
        (SCORES, {"capacities": "ann,1\nann,2\n"}, "another capacity"),
        (SCORES, {"capacities": "zed,1\n"}, "no machine 'zed'"),
        (SCORES, {"capacities": "reviewer,min_papers\nann,1\n"}, "--column capacity=HEADER"),
        (b"PAR1\x00\x15", {}, "unknown format"),
        (b"\xf3\x01\x00\x07", {}, "unknown format"),
        ("<?xml version='1.0'?>", {}, "unknown format"),
        ("Minimize\n obj: x + y\nEnd\n", {}, "unknown format"),
        ("# DATA TYPE: soc\n1: 1,2\n", {}, "PrefLib file of type 'soc'"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_could_be_misread_is_refused(load, table, options, message):
    with pytest.raises(er.InputError, match=message):
        load(table, **options)


def test_a_title_that_mentions_a_conflict_is_commentary(load):
    assert chosen(load(with_column("title", "Conflict-free colouring"))) == {"ann-p1", "bob-p2"}
    assert chosen(load("paper,topic,ann\np1,3D shapes from shade,1\n")) == {"ann-p1"}


@pytest.mark.parametrize(
    "constraints",
    [
        "p1,ann,-1\np2,ann,0\n",
        "p1,ann\n",
        "p2, ann, 1\r\np2, bob, -1\r\n",
        "Reviewer;Paper ID\nann;p1\n",
        "paper,reviewer,conflict\np1,ann,1\np2,ann,0\n",
        "note,user,value\np1,ann,-1.0\n",
        "paper,title,first,last,reviewer\np1,T,A,B,ann\n",
    ],
)
def test_forms_of_constraints(load, constraints):
    assert chosen(load(constraints=constraints, fields={"capacity": 1})) == {"ann-p2", "bob-p1"}


def test_side_files_match_accents_in_either_form(load):
    table = SCORES.replace("ann", "Zo\u00eb")
    assert chosen(load(table, constraints="p1,Zoe\u0308\n", capacities="Zoe\u0308,0\n")) == {"bob-p1", "bob-p2"}


def test_a_side_file_goes_over_an_option(load):
    options = {"capacity": 2, "minimum": 1, "max_x": "1/2"}
    table = SCORES + "cy,p1,0\ndi,p1,0\n"
    checked = load(table, constraints="p2,cy,1\np2,di,-1\np9,ann,0\n", capacities="di,0\nann,1\n", fields=options)
    data, said = checked.to_dict(), " ".join(checked.warnings)
    assert data["edges"][-1] == {"machine": "cy", "job": "p2", "cost": 0, "time": 0, "min_x": 1, "max_x": 1}
    limits = {name: (entry["minimum"], entry["capacity"]) for name, entry in data["machines"].items()}
    assert limits == {"ann": (1, 1), "bob": (1, 2), "cy": (1, 2), "di": (0, 0)}
    for remark in "1 forced pair had no score", "of 1 machine":
        assert remark in said
    with pytest.raises(er.InputError, match="minimum 3, above its capacity 2"):
        er.solve(load(fields={"capacity": 2, "minimum": 3}))
    assert not load(constraints="paper,reviewer,constraint\n", capacities="reviewer,quota\n").warnings
    assert "ann-p1" not in chosen(load(constraints="wer,was\nann,p1\n"))


def test_defaults_fill_only_blanks_in_any_format(load, tmp_path):
    table = "reviewer,paper,score,max_x,capacity\nann,p1,1,1/4,5\nbob,p1,1,,\n"
    rows = [("ann", "p1", -1, "1/4"), ("bob", "p1", -1)]
    path = save(tmp_path, assignment("matching", rows, "machine job cost max_x", machines={"ann": {"capacity": 5}}))
    default = {"max_x": "3/4", "capacity": 2}
    for checked in load(table, default=default), er.load(path, default=default):
        assert [edge["max_x"] for edge in checked.to_dict()["edges"]] == [Fraction(1, 4), Fraction(3, 4)]
        assert checked.to_dict()["machines"] == {"ann": {"capacity": 5}, "bob": {"capacity": 2}}
        assert not checked.warnings
    assert "replaced 1 value that" in er.load(path, fields={"max_x": 1}).warnings[0]


def test_missing_bids_never_revive_a_conflict(load):
    table = "reviewer,paper,score\nann,p1,conflict\nann,p2,\nbob,p1,-100\ncy,p2,Very High\n"
    checked = load(table, words={"conflict": "barred", -100: "barred", "very high": 3}, missing="1/4")
    found = {(e["machine"], e["job"]): e["max_x"] and -e["cost"] for e in checked.to_dict()["edges"]}
    quarter = Fraction(1, 4)
    assert list(found.values()) == [0, quarter, 0, 3, quarter, quarter]
    assert list(found)[4:] == [("bob", "p2"), ("cy", "p1")]


def test_fields_and_ignored_labels_on_both_sides_of_a_matrix(load):
    table = "paper,ann,bob,requirement,Total\np1,1,2,2,3\np2,3,,0,3\ncapacity,1,2,,\nTotal,4,2,,6\n"
    data = load(table, ignore=["total"]).to_dict()
    assert data["jobs"] == {"p1": {"requirement": 2}, "p2": {"requirement": 0}}
    assert data["machines"] == {"ann": {"capacity": 1}, "bob": {"capacity": 2}}
    assert [-edge["cost"] for edge in data["edges"]] == [1, 2, 3]
    assert chosen(load(",ann,bob\np1,1,2\n", transpose=True)) == {"bob-p1"}


def test_preflib_bids(load):
    head = ["DATA TYPE: cat", "NUMBER VOTERS: 3", "NUMBER CATEGORIES: 2", "CATEGORY NAME 1: Yes"]
    head += ["CATEGORY NAME 2: No response", *(f"ALTERNATIVE NAME {n}: Paper {n}" for n in (1, 2, 3))]
    text = "".join(f"# {line}\n" for line in head) + "2: 1,{}\n1: {},{1, 2}\n"
    data = load(text, maximize="bid", words="yes=2,no response=1").to_dict()
    found = [(edge["machine"][-1], edge["job"][-1], -edge["cost"]) for edge in data["edges"]]
    assert found == [("1", "1", 2), ("2", "1", 2), ("3", "1", 1), ("3", "2", 1)]
    assert "Paper 3" in data["jobs"]
    for cut, message in (-13, "says 3 voters"), (-4, "line 10: expected a count"):
        with pytest.raises(er.InputError, match=message):
            load(text[:cut], maximize="bid")


def test_workbooks(load):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    days = [datetime.datetime(2026, 1, 3), datetime.datetime(2026, 1, 3, 9, 30)]
    for row in ["Rota"], ["machine", *days], ["a", 1, 2]:
        book.active.append(row)
    book.active.merge_cells("A1:C1")
    book.save(buffer)
    assert list(load(buffer.getvalue(), "schedule").to_dict()["jobs"]) == ["2026-01-03", "2026-01-03 09:30"]
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("scores.csv", SCORES)
    with pytest.raises(er.InputError, match="not an xlsx workbook"):
        load(buffer.getvalue())


def test_csv_with_the_tables_own_headers_and_scores(cases, tmp_path):
    out = tmp_path / "out.csv"
    solve(f"word-bids.csv {BIDS} --words yes=0.00012345678901234567,maybe=-1,conflict=barred --keep-headers --csv", out)
    rows = list(csv.reader(out.read_text().splitlines()))
    assert rows == [
        ["Bidder", "Submission", "Bid", "rounded"],
        *([m, j, "0.00012345678901234567", "1"] for m, j in (("pc-1", "2"), ("pc-2", "1"))),
    ]


def test_a_side_file_is_never_written_over(cases, tmp_path):
    (side := tmp_path / "side.csv").write_text("p1,ann\n")
    assert solve(f"conflict-column.csv {M} --constraints", side, "--csv", side).exit_code == 2
    assert side.read_text() == "p1,ann\n"


def test_a_large_result_is_a_summary_of_loads(tmp_path):
    rows = [(f"m{i}", f"j{i}", 0, 0) for i in range(150)] + [(f"idle{i}", "j0", 0, 1) for i in range(60)]
    shown = run("solve", save(tmp_path, assignment("matching", rows))).stdout
    assert re.search(r"Loads of the 210 machines.*\n +0 +60 +idle0.*\n +1 +150 +m0", shown, re.DOTALL), shown
    assert len(shown.splitlines()) < 30


def test_a_lottery_warns_when_one_pair_reveals_the_draw(tmp_path):
    def said(x):
        return run("lottery", save(tmp_path, er.bipartite(x).to_dict())).stderr

    assert "only 2 outcomes, and 2 of the 3 pairs" in said(["1/2", "1/2", 1])
    assert said(["2/3"] * 3) == said([1, 0]) == ""


@pytest.mark.parametrize("title", ["hasCOI", "is_author", "bid", "max_x"])
@pytest.mark.parametrize("cell", [0, 1])
def test_under_an_unknown_header_a_side_files_0_or_1_is_refused(load, title, cell):
    with pytest.raises(er.InputError, match=f"the column '{title}' is unclear"):
        load(constraints=f"paper,reviewer,{title}\np1,ann,{cell}\n")


@pytest.mark.parametrize("title", ["hasCOI", "coauthor", "same_institution"])
def test_a_yes_or_no_column_of_ties_is_refused(load, title):
    with pytest.raises(er.InputError, match="seems to allow or forbid pairs"):
        load(f"reviewer,paper,score,{title}\nann,p1,9,TRUE\nbob,p1,1,FALSE\n")


@pytest.mark.parametrize("rows", [1, 2500])
@pytest.mark.parametrize("cell", ["-1", "-1.0", "-1.000e+00"])
def test_a_word_that_is_a_number_matches_by_value(load, cell, rows):
    table = f"reviewer,paper,score\nann,p1,{cell}\n" + "".join(f"r{k},p1,-2.5\n" for k in range(rows))
    assert chosen(load(table, words="-1=barred")) <= {f"r{k}-p1" for k in range(rows)}
    with pytest.raises(er.InputError, match="bars the score -7, which no cell has"):
        load(table, words="-1=barred,-7=barred")


def test_a_repeated_option_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.csv").write_text("reviewer,paper,score,a,b\nann,p1,9,yes,no\nbob,p1,1,no,no\n")
    words = solve(f"s.csv {M} --ignore a --ignore b --words 9=barred --words 1=2 --json")
    assert '"rounded": [0, 1]' in words.stdout
    assert "has both a and b" in solve(f"s.csv {M} --column conflict=a --column conflict=b").stderr
    assert "takes one file" in solve(f"s.csv {M} --capacities a.csv --capacities b.csv").stderr


@pytest.mark.parametrize("table", ["paper,ann,bob,All\np1,1,2,3\n", "paper,ann,bob\np1,1,2\np2,3,4\nAll,4,6\n"])
def test_the_margins_of_a_pivot_table_are_no_nodes(load, table):
    with pytest.raises(er.InputError, match="'All' looks like a total"):
        load(table)
    assert {edge["machine"] for edge in load(table, ignore=["All"]).to_dict()["edges"]} == {"ann", "bob"}


def test_a_quota_column_of_another_name_is_read(load):
    assert not load(capacities="reviewer,Max papers\nann,1\n").warnings


@pytest.mark.parametrize("header", ["", "paper,reviewer,value\n"])
def test_under_a_title_of_conflicts_a_1_forces_nothing(load, header):
    with pytest.raises(er.InputError, match="'conflict' if a 1 bars"):
        load(constraints=f"Conflicts\n{header}p1,bob,1\n")
    assert "ann-p1" not in chosen(load(constraints=f"Conflicts\n{header}p1,ann,-1\n"))


def test_warnings_and_conflicts_have_the_tables_nouns(tmp_path):
    table = tmp_path / "points.csv"
    table.write_text("reviewer,paper,x\nann,p1,0.9999999999\nbob,p1,0.5\n")
    with pytest.warns(UserWarning, match="has degree"):
        (warning,) = er.load(table, problem="matching").warnings
    assert warning.startswith("reviewer 'ann' has degree 0.9999999999")
    table.write_text(SCORES)
    with pytest.raises(er.InfeasibleError, match=r"assignment of papers p\d.*the capacity of reviewers"):
        er.solve(er.load(table, problem="matching", maximize="score", fields={"capacity": 0}))
