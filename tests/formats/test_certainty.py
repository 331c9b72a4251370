"""A doubt that could change who gets what is refused, and the advice in the refusal leads to the right result."""

import json
import re
import shlex
import shutil
from hashlib import sha256
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font
from support import run, run_json

import exact_round as er

CASES = Path(__file__).parent / "cases"
M = "--problem matching --maximize score"
G = f"b.csv {M} --requirement 2 --machines"
FRAME = "frame.csv --problem bipartite --column right=code --column x=chance"
CONFIRM = "--seed", 7, "--digest", sha256((CASES / "plan.json").read_bytes()).hexdigest()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES, tmp_path / "cases"))
    Path("both.csv").write_text("reviewer\nJosé\nJose\nbob\n", encoding="utf-8")
    Path("anns.csv").write_text("reviewer\nAnn\nann\nbob\n")
    Path("none.csv").write_text("paper,reviewer\n")
    Path("open.csv").write_text("p1,bob,1\np2,bob,-1\n")
    Path("max.csv").write_text("paper,ann,Max\np1,9,1\np2,3,8\n")


def solve(command):
    outcome = run("solve", *shlex.split(command), "--seed", 1, "--csv", "out.csv")
    rows = Path("out.csv").read_text("utf-8-sig").splitlines()[1:] if outcome.exit_code == 0 else []
    return outcome, " ".join(sorted(":".join(row.split(",")[:2]) for row in rows))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{G} g-Ff.csv --at-most g=1", "g-Ff.csv: the column 'g' has both 'F' and 'f'"),
        (f"{G} g-1.csv --at-most g=1", "both '1' and '1.0'"),
        (f"{G} g-01.csv --at-most g=1", "'0' may be a group or a no.*g:1=N"),
        (f"two.csv {M}", "'Mittel' is the mean of 'ann' to 'cy'.*--ignore"),
        (f"two.csv {M} --ignore Summe", "'Mittel' is the mean of 'ann' to 'cy'"),
        (f"two.csv {M} --ignore Mittel", "'Summe' is the sum of 'ann' to 'cy'"),
        (f"sub.csv {M}", "line 4.*'Track A Total' looks like a total"),
        (f"mean1.csv {M}", "'Overall' looks like a total"),
        (f"summe.csv {M}", "'Summe' is the sum"),
        ("vs.csv --problem bipartite --column right=school --column x=chance", "line 5: the label 'Overall'"),
        (f"maxrow.csv {M}", "line 5.*--column capacity='Max'"),
        (f"s.csv {M} --constraints forced.csv", "a 1 may bar its pair or force it"),
        (f"s.csv {M} --constraints typo.csv", "line 1: the instance has no machine 'anne'"),
        (f"s.csv {M} --capacities quota-typo.csv", "line 1: the instance has no machine 'anne'"),
        (f"s.csv {M} --conflicts empty.csv", "empty.csv: the file is empty"),
        (f"yn.csv {M}", "--column conflict='Befangen'"),
        (f"acc.csv {M} --requirement 2", "line 3: the label 'Jose' may be 'José'.*--machines"),
        (f"case3.csv {M} --conflicts conf.csv", "'ann' may be 'Ann'"),
        (FRAME, "--strata 'region'"),
        ("wide.csv --problem bipartite --multiple 3", "--column left='area'"),
        ("book.xlsx --problem matching --matrix cost", "FILE#Ranks"),
        ("book.xlsx#Ranks --problem matching --matrix cost --machines book.xlsx#Plaecs", "did you mean 'Places'"),
        (f"s.csv {M} --conflicts conf.csv#One", "no sheet to choose"),
        ("sp.npz --problem bipartite", "more than the limit of 1,000,000 rows and columns"),
    ],
)
def test_what_is_refused(command, message):
    outcome, _ = solve(command)
    assert outcome.exit_code == 2
    assert re.search(message, outcome.stderr), outcome.stderr


@pytest.mark.parametrize(
    ("command", "pairs"),
    [
        (f"{G} g-XY.csv --at-least g=1", "ann:p1 di:p1"),
        (f"{G} g-XYYX.csv --at-most g=1", "ann:p1 bob:p1"),
        (f"{G} g-01.csv --at-most g:1=1", "ann:p1 bob:p1"),
        (f"{G} g-01.csv --at-most g:0=1 --at-most g:1=1", "ann:p1 di:p1"),
        (f"two.csv {M} --ignore Summe --ignore Mittel", "ann:p1 bob:p3 cy:p2"),
        (f"sub.csv {M} --ignore 'Track A Total' --ignore 'Track B Total'", r"(ann:p1 .*)?bob:p3.* cy:p2.*"),
        (f"maxrow.csv {M} --column capacity=Max", "ann:p1 bob:p2 bob:p3"),
        (f"max.csv {M}", "Max:p2 ann:p1"),
        (f"bo.csv {M}", "Ann Lee:p 1 Cy:p2"),
        (f"s.csv {M} --constraints open.csv", "ann:p2 bob:p1"),
        (f"s.csv {M} --conflicts none.csv", "ann:p1 bob:p2"),
        (f"yn.csv {M} --column conflict=Befangen", "bob:p1 bob:p2"),
        (f"yn.csv {M} --ignore Befangen", "ann:p1 bob:p2"),
        (f"acc.csv {M} --requirement 2 --machines both.csv", "Jose:p1 José:p1"),
        (f"{FRAME} --strata region --ignore name", "all:[12] all:[34]"),
        ("wide.csv --problem bipartite --multiple 3 --column left=area", "A:old A:young( B:old)? B:young"),
        (f"farfmt.xlsx {M}", "a:p1"),
    ],
)
def test_what_is_read_with_no_warning(command, pairs):
    outcome, found = solve(command)
    assert re.fullmatch(pairs, found) and not outcome.stderr, outcome.output


def test_a_roster_lets_two_spellings_be_two_people():
    assert solve(f"case3.csv {M} --conflicts conf.csv --machines anns.csv")[1] == "Ann:p1 ann:p2"


def test_a_list_of_names_may_have_a_title():
    Path("pc.csv").write_text("Our committee\n\nreviewer\nann\nbob\n")
    assert solve(f"s.csv {M} --machines pc.csv")[1] == "ann:p1 bob:p2"


def test_a_frame_of_units_may_have_a_column_of_names():
    outcome, found = solve(f"{FRAME} --strata region")
    assert re.fullmatch("all:[12] all:[34]", found)
    assert "groups by region (north: 2, south: 2)" in outcome.stdout


def test_a_side_file_may_be_another_sheet():
    options = "--sheet=Ranks", "--problem=matching", "--matrix=cost", "--machines=book.xlsx#Places"
    assert run_json("solve", "book.xlsx", *options)["cost"] == "3"
    assert "cannot be written" in run_json("solve", "book.xlsx#Ranks", *options[1:], "--csv=book.xlsx", code=2)["error"]


def test_a_hidden_sheet_is_no_choice_and_a_line_break_is_no_name():
    book = openpyxl.Workbook()
    for row in ["paper", "reviewer", "score"], ["p1", "ann_x000D_\n", 1]:
        book.active.append(row)
    book.create_sheet("Lists").append(["yes"])
    book["Lists"].sheet_state = "hidden"
    book.save("new.xlsx")
    assert solve(f"new.xlsx {M}")[1] == "ann:p1"


def test_check_reads_every_value_or_refuses():
    assert "the column 'value' may be part of the outcome" in run_json("check", "v.json", "value5.csv", code=2)["error"]
    Path("out.csv").write_text("Our result\n\nleft,right,note\na,u,as agreed\n")
    assert run_json("check", "v.json", "out.csv")["holds"]


def test_recorded_draws_may_have_a_column_of_free_text():
    Path("draws.csv").write_text("u,Remarks,v\n1,fine,0\n1,,1\n")
    assert "first at: line 3" in run("test", "v.json", "--draws=draws.csv").stdout


def test_the_count_has_a_limit():
    assert "100000000" in run_json("sample", "v.json", "--count", 10**30, code=2)["error"]


def published(change):
    run("solve", "plan.json", "--seed", 7, "--csv", "out.csv")
    book = openpyxl.Workbook()
    for line in Path("out.csv").read_text().splitlines():
        book.active.append(line.split(","))
    change(book.active)
    book.save("out.xlsx")
    return run("check", "plan.json", "out.xlsx", *CONFIRM)


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True),
        lambda sheet: setattr(sheet.row_dimensions[2], "height", 1),
        lambda sheet: setattr(sheet.column_dimensions["A"], "hidden", True),
        lambda sheet: setattr(sheet["A2"], "number_format", ';;;"bob"'),
        lambda sheet: setattr(sheet["A2"], "font", Font(color="FFFFFF")),
        lambda sheet: setattr(sheet["A2"], "comment", Comment("really bob", "")),
        lambda sheet: sheet.conditional_formatting.add("A2", CellIsRule("equal", ["1"], font=Font(color="FFFFFF"))),
        lambda sheet: setattr(sheet.oddHeader.center, "text", "&Bp1&B is swapped"),
        lambda sheet: setattr(sheet["A2"], "hyperlink", "#A3"),
        lambda sheet: sheet.parent.create_sheet("ann has one more"),
        lambda sheet: sheet.parent.create_sheet().append(["bob", "p1"]),
    ],
)
def test_a_workbook_that_may_show_another_assignment_is_not_confirmed(change):
    assert published(change).exit_code == 2
    assert "publish it as CSV" in run("check", "plan.json", "out.xlsx#Sheet", *CONFIRM).stderr


def test_a_plain_workbook_is_confirmed():
    assert published(lambda sheet: setattr(sheet["A1"], "font", Font(bold=True))).exit_code == 0
    assert "hidden rows" in run_json("check", "plan.json", "hid.xlsx", *CONFIRM, code=2)["error"]


@pytest.mark.parametrize(
    ("title", "code"), [("Annual assignment", 0), ("Correction: p1 goes to Bob.", 2), ("ann_p1", 2), ("p1由ann审阅", 2)]
)
def test_a_title_is_confirmed_unless_it_names_somebody(title, code):
    run("solve", "plan.json", "--seed", 7, "--csv", "out.csv")
    Path("out.csv").write_text(f"{title}\n\n{Path('out.csv').read_text()}", "utf-8")
    assert run("check", "plan.json", "out.csv", *CONFIRM).exit_code == code


def test_every_field_of_a_result_is_confirmed():
    def code(**fields):
        Path("out.json").write_text(json.dumps(honest | fields))
        return run("check", "plan.json", "out.json", *CONFIRM).exit_code

    honest = run_json("solve", "plan.json", "--seed", 7, "--trace")
    assert code() == code(seed=7.0, cost=-10) == code(notes=["Another release words this otherwise."]) == 0
    assert code(cost="0") == code(assignment={"p1": "bob"}) == code(notes=["bob has p1"]) == code(seed=8) == 1
    assert run("check", "plan.json", "mix.json", *CONFIRM).exit_code == 1


@pytest.mark.parametrize("keep", [[], ["--keep-headers"]])
def test_a_draw_is_confirmed_under_one_of_two_opposite_headers(keep):
    swapped = *M.split(), "--capacity=1", "--column=machine=job", "--column=job=machine", *keep
    digest = run_json("solve", "swapped.csv", *swapped, "--announce=new.json")["digest"]
    run("solve", "new.json", "--seed=1", "--csv=out.csv")
    assert er.check(er.load("new.json"), "out.csv", seed=1, digest=digest).holds
    Path("out.csv").write_text(Path("out.csv").read_text().replace("machine,job", "job,machine"))
    assert not er.check(er.load("new.json"), "out.csv", seed=1, digest=digest).holds
