import csv
import datetime
import io
import json
import sys
import zipfile
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, FIXTURES, needs_data, run, run_json, sums

import exact_round as er
from exact_round.formats import cells as grid
from exact_round.formats.sources import detect
from exact_round.model import fields

CLEAN = "left,right,x\nZoë,u,0.25\nZoë,v,0.75\nb,u,1.5\n"
EDGES = [("Zoë", "u", Fraction(1, 4)), ("Zoë", "v", Fraction(3, 4)), ("b", "u", Fraction(3, 2))]
AS_JSON = json.dumps(
    {"problem": "bipartite", "edges": [{"left": u, "right": v, "x": float(x)} for u, v, x in EDGES]},
    ensure_ascii=False,
    indent=1,
)
ORLIB = "1 2\n3 4\n5 6\n20\n"


def load(folder, content, name="table.csv", problem="bipartite", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return er.load(folder / name, problem=problem, **options)


def edges(checked):
    return [(edge["left"], edge["right"], edge["x"]) for edge in checked.to_dict()["edges"]]


def workbook(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{index}")
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_text_format_as_really_saved(tmp_path, encoding, newline):
    def saved(content):
        return content.replace("\n", newline).encode(encoding)

    assert edges(load(tmp_path, saved(CLEAN))) == edges(load(tmp_path, saved(AS_JSON), "a.json")) == EDGES
    assert er.solve(load(tmp_path, saved(ORLIB), "a.txt", None)).cost == 7


def test_a_code_page_is_western_unless_it_is_named(tmp_path):
    guessed = load(tmp_path, CLEAN.encode("cp1252"))
    assert edges(guessed) == EDGES
    assert "not Unicode" in guessed.warnings[0]
    for name, page in ("Zoë", "cp1252"), ("Ольга", "cp1251"), ("山田", "cp932"), ("×", "utf-8"), ("✓", "utf-8-sig"):
        for encoding in {page, "cp1251"} if "utf" in page else {page}:
            checked = load(tmp_path, CLEAN.replace("Zoë", name).encode(page), encoding=encoding)
            assert (edges(checked)[0][0], checked.warnings) == (name, [])
    with pytest.raises(er.InputError, match=r"not text in Unicode or ascii.*--encoding"):
        load(tmp_path, CLEAN.encode("cp1252"), encoding="ascii")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("left,right,x", " Left , RIGHT,X "),
        CLEAN.replace("left,right", "Reviewer,Paper"),
        "Shares for 2026, draft\n\n" + CLEAN.replace("\nb", "\n,,\n\nb"),
        "".join(f",{line},\n" for line in CLEAN.splitlines()),
        CLEAN.replace("0.25", "25%").replace("0.75", "3/4").replace("1.5", '"15e-1"'),
        CLEAN.replace("0.25", '"0,25"').replace("0.75", '"75,0 %"').replace("1.5", '"1,5"'),
        "x,notes,right,left\n0.25,fine,u,Zoë\n0.75,,v,Zoë\n1.5,ask again,u,b\n",
        ",left,right,x\n0,Zoë,u,0.25\n1,Zoë,v,0.75\n2,b,u,1.5\n",
        "u,v,left\n0.25,0.75,Zoë\n1.5,,b\n",
        "Shares, 2026\n,left,right,x\n7,Zoë,u,0.25\n3,Zoë,v,0.75\n5,b,u,1.5\n",
        CLEAN.replace("Zoë,v", "Zoe\u0308,v"),
        ",u,v\nZoë,0.25,0.75\nb,1.5,\n",
        "A title\nleft\\right;u;v\nZoë;0,25;0,75\nb;1,5;\n",
        workbook([["A title"], [], ["Left", "Right", "x"], ["Zoë", "u", 0.25], ["Zoë", "v", "3/4"], ["b", "u", 1.5]]),
        workbook([[None, "u", "v"], ["Zoë", 0.25, 0.75], ["b", 1.5]]),
    ],
    ids=range(18),
)
def test_forms_of_one_table(tmp_path, content):
    assert edges(load(tmp_path, content)) == EDGES


def test_a_matrix_whose_corner_names_the_other_side(tmp_path):
    assert sorted(edges(load(tmp_path, "right,Zoë,b\nu,0.25,1.5\nv,0.75,\n"))) == EDGES


def test_a_job_with_a_blank_column_still_has_to_be_placed(tmp_path):
    with pytest.raises(er.InfeasibleError, match="jobs b"):
        er.solve(load(tmp_path, ",a,b\nm,1,\n", problem="schedule"))


def test_thousands_and_decimals(tmp_path):
    def value(cell, other="1", **options):
        return edges(load(tmp_path, f"left;right;x\na;u;{cell}\na;v;{other}\n", **options))[0][2]

    assert value("1,234", "0,5") == value("1.234", "0.5") == value("1,234", decimal="comma") == Fraction(1234, 1000)
    assert value("1,234", "0.5") == value("1.234", "0,5") == value("1 234") == value("1,234", decimal="point") == 1234
    assert value("1.234,5") == value("1,234.5") == Fraction(12345, 10)
    for cell in ("1,234", "1.234"):
        with pytest.raises(er.InputError, match=r"line 2, column 'x': .* may be a decimal or"):
            value(cell)
    with pytest.raises(er.InputError, match="decimal comma, but"):
        value("0,5", "0.5")
    with pytest.raises(er.InputError, match="not a number with a decimal comma"):
        value("0.5", decimal="comma")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "b,u,1\n", "line 5: duplicate"),
        (CLEAN + "b,v,NaN\n", "line 5, column 'x': 'NaN' is not a finite"),
        (CLEAN + "b,v,-1\n", "line 5, column 'x': must not be negative"),
        (CLEAN + "b,v,\n", "line 5, column 'x': the value is missing"),
        (CLEAN + "b,v,03-Jan\n", "looks like a date"),
        (CLEAN + "b,v,1e999999999\n", "exponent"),
        (CLEAN + "b,v," + "1" * 30_000, "the limit is 20,000"),
        (CLEAN + "b,v", "line 5: has 2 cells, not 3; the file may be cut off"),
        (CLEAN + 'b,"v', "line 5: not a valid table.*a quotation may be open"),
        (CLEAN + "b,v,0,5\n", "line 5: has 4 cells"),
        ("left,right,x,cots\na,u,1,2\n", "unknown column 'cots'; did you mean 'cost'?"),
        ("left,right,x,X\na,u,1,1\n", "both give 'x'"),
        ("left,rigth,x\na,1,1\n", "unknown column 'rigth'; did you mean 'right'?"),
        ("left,right\na,u\n", "there is no column 'x'"),
        ("left,right,x\n", "nothing follows the header"),
        ("a,1,0.5\nb,2,0.5\n", "no header has the columns left, right"),
        (",u,u\na,1,1\n", "the label 'u' appears twice"),
        (",u,Total\na,1,1\n", "looks like a total"),
        (workbook([["left", "right", "x"], ["a", "u", datetime.datetime(2026, 1, 3)]]), "row 2, column 'x': .* date"),
        (workbook([[None, "u", "v"], ["a", "=1/3", 1]]), "cell B2: this formula has no saved value"),
        (workbook([[1]], [[2]]), "as in FILE#S0"),
        (workbook([[1]])[:200], "damaged or cut off"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"\x89PNG\r\n\x00", "unknown format"),
    ],
    ids=range(24),
)
def test_refusals_name_the_place_and_cause(tmp_path, content, message):
    with pytest.raises(er.InputError, match=message) as error:
        load(tmp_path, content)
    assert "table.csv: " in str(error.value)


def test_remarks(tmp_path):
    assert "no line end" in load(tmp_path, CLEAN.strip()).warnings[0]
    assert "nearly alike" in load(tmp_path, AS_JSON.replace('"b"', '"zoë "'), "a.json").warnings[0]
    assert "'Zoë' and left 'Zoe'" in load(tmp_path, AS_JSON.replace('"b"', '"Zoe"'), "a.json").warnings[0]
    assert er.solve(load(tmp_path, "Instance 1 of 5\n\n" + ORLIB, "a.txt", None)).cost == 7


def test_a_title_is_not_repeated_where_counts_are_hidden(tmp_path):
    (remark,) = load(tmp_path, "All 53 pupils\n,young,old\nnorth,12,41\n", multiple=5).warnings
    assert "title" in remark and "53" not in remark


def test_one_of_several_instances_must_be_chosen(tmp_path):
    two = f"2\n{ORLIB}{ORLIB.replace('3 4', '1 1')}"
    with pytest.raises(er.InputError, match="holds 2 instances; choose one with --instance K"):
        load(tmp_path, two, "a.txt", None)
    assert er.solve(load(tmp_path, two, "a.txt", None, instance=2)).cost == 2


def test_a_workbooks_text_has_a_style_and_its_numbers_have_none(tmp_path):
    def values(text, **options):
        book = workbook([["left", "right", "x"], ["a", "u", 1.234], ["a", "v", text]])
        return [x for _, _, x in edges(load(tmp_path, book, **options))]

    assert values("0,5") == [Fraction(1234, 1000), Fraction(1, 2)]
    assert values("1.234", decimal="comma") == [Fraction(1234, 1000), 1234]
    with pytest.raises(er.InputError, match="may be a decimal or"):
        values("1,234")


def test_a_blank_margin_does_not_renumber_a_matrix_with_no_labels(tmp_path):
    for rows, place in ([[None, 1], [None, 0]], "column 1"), ([[None], [1, 0]], "row 1"):
        with pytest.raises(er.InputError, match=f"{place}: a whole .* is blank"):
            load(tmp_path, workbook(rows), no_labels=True)
    for table in workbook([[1, 0, None], [None, None, None]]), "\n1,0\n\n":
        assert edges(load(tmp_path, table, no_labels=True)) == [("0", "0", 1), ("0", "1", 0)]


def test_sheets_and_the_missing_extra(tmp_path, monkeypatch):
    book = workbook([["notes"]], [["left", "right", "x"], [7, 8.0, 1]])
    assert edges(load(tmp_path, book, sheet="S1")) == [("7", "8", 1)]
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(er.InputError, match="'xlsx' extra"):
        load(tmp_path, book)


def test_columns_of_nodes_and_options(tmp_path):
    table = "host,task,hours,limit,id\nA,x,2,5,1\nA,y,3,,2\nB,y,1,4,3\n"
    named = {"columns": {"machine": "host", "job": "task", "time": "hours"}, "ignore": ["id"], "problem": "schedule"}
    data = load(tmp_path, table, fields={"capacity": 2, "budget": "1/2"}, **named).to_dict()
    assert data["machines"] == {"A": {"limit": 5, "capacity": 2}, "B": {"limit": 4, "capacity": 2}}
    assert data["budget"] == Fraction(1, 2)
    with pytest.raises(er.InputError, match="line 3, column 'limit': an earlier row gives 'A' another limit"):
        load(tmp_path, table.replace(",,", ",6,"), **named)
    with pytest.raises(er.InputError, match="no field that --fanout could set"):
        load(tmp_path, table, fields={"fanout": 1}, **named)


def test_an_overlay_from_a_table(tmp_path):
    table = "reflector,sink,stream,failure,color,reflector cost,feed failure\na,d,s,10%,red,3,1%\nb,d,s,0.2,blue,1,0\n"
    data = load(tmp_path, table, problem="overlay", fields={"reliability": "0.7", "fanout": 1}).to_dict()
    assert data["demands"] == [{"sink": "d", "stream": "s", "reliability": Fraction(7, 10)}]
    assert data["feeds"][0]["failure"] == Fraction(1, 100)
    assert er.solve(data).rounded == (0, 1)


def test_options_override_a_json_file():
    demo = FIXTURES / "schedule-demo.json"
    assert run("solve", demo, "--budget", 1).exit_code == run("solve", demo, "--capacity", 2).exit_code == 3
    assert "not a table" in run_json("solve", demo, "--maximize", "cost", code=2)["error"]
    assert "not matching" in run_json("solve", demo, "--problem", "matching", code=2)["error"]
    assert "give --problem" in run_json("solve", FIXTURES / "bids-demo.csv", code=2)["error"]


@pytest.mark.parametrize("problem", ["matching", "schedule", "max-min"])
def test_maximising_a_score(tmp_path, problem):
    path = tmp_path / "scores.csv"
    path.write_text("reviewer,paper,score,time\nA,x,1,1\nA,y,5,1\nB,x,4,9\nB,y,2,1\n")
    skip = ["--ignore", "time"] * (problem == "max-min")
    assert run_json("solve", path, "--problem", problem, "--maximize", "Score", *skip)["rounded"] == [0, 1, 1, 0]


def test_a_matrix_of_scores(tmp_path):
    assert er.solve(load(tmp_path, ",x,y\nA,1,5\nB,4,2\n", problem="matching", maximize="score")).cost == -9
    with pytest.raises(er.InputError, match="--matrix FIELD"):
        load(tmp_path, ",x\nA,1\n", problem="matching")


@needs_data
def test_one_command_makes_a_reviewer_lottery(tmp_path):
    options = ["--problem=matching", "--maximize=score", "--requirement=3", "--capacity=6", "--max-x=1/2"]
    answer = run_json("lottery", DATA / "bids" / "conference3.csv", *options, "--csv", tmp_path / "out.csv")
    assert answer["details"]["expected_score"] == "775/2"
    with open(tmp_path / "out.csv", newline="") as file:
        first = [row for row in csv.DictReader(file) if row["outcome"] == "1"]
    assert set(sums({"edges": first}, [1] * len(first), "job").values()) == {3}


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(er.InputError, match="nested too deeply"):
        load(tmp_path, "[" * 10**6, "a.json")
    with pytest.raises(er.InputError, match="exponent"):
        load(tmp_path, AS_JSON.replace("1.5", "1e999999999"), "a.json")
    with open(tmp_path / "big.json", "wb") as file:
        file.truncate(detect.MAX_BYTES + 1)
    with pytest.raises(er.InputError, match="larger than the limit"):
        er.load(tmp_path / "big.json")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", "0" * 2000)
    for module, name, content, message in (
        (grid, "MAX_EDGES", CLEAN, "the limit is 2"),
        (fields, "MAX_EDGES", AS_JSON, "the limit is 2"),
        (grid, "MAX_CELLS", CLEAN, "limit of 2 cells"),
        (detect, "MAX_BYTES", packed.getvalue(), "unpacks to more"),
    ):
        with monkeypatch.context() as patch, pytest.raises(er.InputError, match=message):
            patch.setattr(module, name, 2)
            load(tmp_path, content)


SEEDS = [
    *((path.read_bytes(), None) for path in sorted(FIXTURES.glob("*.json"))),
    (json.dumps({"problem": "polytope", "x": [1], "constraints": [], "bounds": [0, 2]}).encode(), None),
    (ORLIB.encode(), None),
    (b"2\n" + 2 * ORLIB.encode(), None),
    (CLEAN.encode(), "bipartite"),
    (b";a;b\nm;1,5;2\nn;;3\n", "schedule"),
    (b"reflector,sink,stream,weight,demand_weight,fanout\na,d,s,1,1,1\n", "overlay"),
    (workbook([["person", "good", "value"], ["a", "u", 1]]), "max-min"),
]
PIECES = [b"", *b'0 -1 " , ; \t [ ] { } : null true 1e9999 / % . x \xff \x00'.split(b" "), b"\n", b" "]


@settings(max_examples=1500)
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 6), st.sampled_from(PIECES)), max_size=3),
    st.booleans(),
)
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_with_no_traceback(tmp_path_factory, seed, edits, snap):
    content, problem = seed
    for place, length, piece in edits:
        start = place * len(content) // 1000
        content = content[:start] + piece + content[start + length :]
    try:
        checked = load(tmp_path_factory.getbasetemp(), content, "fuzzed", problem, snap="1e-6" if snap else None)
        assert all(guarantee.holds for guarantee in er.solve(checked, seed=0).guarantees)
    except er.InputError as error:
        assert "fuzzed: " in str(error)
    except er.InfeasibleError as error:
        assert error.conflict
