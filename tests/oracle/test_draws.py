"""Recorded draws, in the forms that other programs write."""

import json
import shlex
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
from support import FIXTURES, failing, run, run_json

import exact_round as er
from exact_round.oracle.recorded.points import read_run
from exact_round.rational import ZERO

FILE = FIXTURES / "choose-two.json"
EXPECTED = er.Distribution.from_samples([[1, 1, 0, 0], [1, 0, 1, 0], [1, 1, 0, 0]])


def read(tmp_path, text, instance=None, **options):
    path = tmp_path / "draws.txt"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return er.check_sampler(instances=instance or er.load(FILE), draws=path, **options)


VALUES = [
    "1,1,0,0\n1,0,1,0\n1,1,0,0\n",
    "a,b,c,d\n1,1,0,0\n1,0,1,0\n1,1,0,0\n",
    "D;c;b;a\r\n0;0;1;1\r\n0;1,0;0;1\r\n0;0;1;1",
    "pick–a,pick–b,pick–c,pick–d\n1,1,0,0\n1,0,1,0\n1,1,0,0\n".encode("utf-16"),
    '"","V1","V2","V3","V4"\n"1",TRUE,TRUE,FALSE,FALSE\n"2",TRUE,FALSE,TRUE,FALSE\n"3",TRUE,TRUE,FALSE,FALSE\n',
    '"V1" "V2" "V3" "V4"\n"1" 1 1 0 0\n"2" 1 0 1 0\n"3" 1 1 0 0\n',
    ",0,1,2,3\n0,1,1,0,0\n1,1,0,1,0\n2,1,1,0,0\n",
    "0,1,2,3\n1.0,1.0,0.0,0.0\n1.0,0.0,1.0,0.0\n1.0,1.0,0.0,0.0\n",
    "1.000e+00 1.000e+00 0.000e+00 0.000e+00\n1e0 0 0.99999999999 0\n1 1 0 0\n",
    "Lottery of 2026\nseed,s3,s1,s2,s4\n7,0,1,1,0\n8,1,1,0,0\n9,0,1,1,0\n",
    '[1,1,0,0]\n\n{"rounded": [1,0,1,0]}\n[true,true,false,false]\n',
    json.dumps({"outcomes": [[1, 1, 0, 0], [1, 0, 1, 0], [1, 1, 0, 0]]}, indent=1),
    "[[1,1,0,0],[1,0,1,0],[1,1,0,0]]",
    "3,2,1,0\n0,0,1,1\n\n0,1,0,1\n0,0,1,1\n,,,\n",
    "# d c b a\n0 0 1 1\n0 1 0 1\n0 0 1 1\n",
    '{"b":1,"a":1,"c":0,"d":0}\n{"id":2,"a":1,"b":0,"c":1,"d":0}\n{"a":1,"b":1,"c":0,"d":0}\n',
]
INDICES = [
    "0,1\n2,0\n1,0\n",
    "a,b\nc,a\nb,a\n",
    "0,1\na,b\nc,a\nb,a\n",
    "sample,sample.1\na,b\nc,a\nb,a\n",
    ",draw,id\n0,1,a\n1,1,b\n2,2,a\n3,2,c\n4,3,b\n5,3,a\n",
    '"V1" "V2"\n"1" 0 1\n"2" 0 2\n"3" 1 0\n',
    "draw,pick1,pick2\n1,a,b\n2,a,c\n3,b,a\n",
    '["a","b"]\n["a","c"]\n["a","b"]\n',
]


@pytest.mark.parametrize(("text", "returns"), [(t, "values") for t in VALUES] + [(t, "indices") for t in INDICES])
def test_every_form_gives_the_same_draws(tmp_path, text, returns):
    report = read(tmp_path, text, returns=returns)
    assert (report.distribution, report.samples_drawn, report.holds) == (EXPECTED, 3, True)


@pytest.mark.parametrize(
    ("text", "returns", "message"),
    [
        ("a,b,c,d\n", "values", "no draws"),
        ("a,b,c,d\n1,1,0,0\n,,,\n1,1,0,0\n", "values", "line 3: this row is empty"),
        ("a,b\n\na,c\n", "indices", "line 2: this row is empty"),
        ("1,1,0,0\n1,0,1,0\n", "indices", "say --returns values"),
        ("[0,1,0,2,0,1]", "indices", "one long list"),
        ("a,b,c,e\n1,1,0,0\n", "values", "line 1: of the headers, 'e' names no entry"),
        ("a,b,c,d,count\n1,1,0,0,5\n", "values", "'count' names none of them"),
        ("draw,first,second\n1,a,b\ntotal,,\n", "indices", "line 3: this row has neither"),
        ("1,1,0,0\n1,0,1\n", "values", "line 2: has 3 cells, not 4"),
        ("1,1,0,0\n1,0,NA,0\n", "values", "line 2, entry 3"),
        ("0,1\n2,3\n", "values", "--returns indices"),
        ("1,2\n3,4\n", "indices", "line 2, entry 2: 4 is not a position from 0 to 3; positions count from 0"),
        ("a,b\na,z\n", "indices", "line 2: 'z' names no entry"),
        ("[1,1,0,0]\n[1,0\n", "values", "line 2: not valid JSON"),
        ('{"outcomes": [{"rounded": [1,1,0,0], "probability": "1"}]}', "values", "with probabilities, not draws"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, returns, message):
    with pytest.raises(er.InputError) as error:
        read(tmp_path, text, returns=returns)
    assert message in str(error.value)
    assert "draws.txt" in str(error.value)


def test_numbers_that_may_be_names(tmp_path):
    named = er.instance({"problem": "bipartite", "edges": [{"left": "u", "right": n, "x": "1/3"} for n in "321"]})
    assert read(tmp_path, "1,2,3\n1,0,0\n", named).distribution.marginals() == [0, 0, 1]
    assert read(tmp_path, "V1,V2,V3\n1,0,0\n", named).distribution.marginals() == [1, 0, 0]
    for text, returns in ("X1,X2,X3\n1,0,0\n", "values"), ("[1]\n[2]\n", "indices"):
        with pytest.raises(er.InputError, match="may"):
            read(tmp_path, text, named, returns=returns)


def test_a_permutations_header_names_its_rows(tmp_path):
    edges = [{"left": f"r{i}", "right": f"c{j}", "x": "1/3"} for i in range(3) for j in range(3)]
    options = {"instance": er.instance({"problem": "bipartite", "edges": edges}), "family": "doubly-stochastic"}
    for text in "r2,r0,r1\n0,1,2\n", "r2,r0,r1\nc0,c1,c2\n", "c1,c2,c0\n":
        assert read(tmp_path, text, returns="indices", **options).distribution.marginals() == [
            0,
            1,
            0,
            0,
            0,
            1,
            1,
            0,
            0,
        ]


def test_labels_in_python_objects_are_read():
    frame = pd.DataFrame([[0, 0, 1, 1], [0, 1, 0, 1], [0, 0, 1, 1]], columns=list("dcba"))
    rows = [row for _, row in frame.iterrows()]
    for draws in frame, rows, list(frame.itertuples(index=False)), frame.to_records(index=False):
        assert er.check_sampler(instances=er.load(FILE), draws=draws).distribution == EXPECTED
    lost = pd.DataFrame([[0, 1], [None, None]])
    assert failing(er.check_sampler(instances=er.load(FILE), draws=lost, returns="indices").guarantees) == {"degrees"}


def test_a_table_of_indices_cannot_show_an_empty_draw(tmp_path):
    vector = er.bipartite(["1/4", "1/4"])
    with pytest.raises(er.InputError, match="may choose nothing"):
        read(tmp_path, "1\n0\n", vector, returns="indices")
    assert read(tmp_path, "[0]\n[]\n[1]\n", vector, returns="indices").distribution.marginals() == [F(1, 3)] * 2


@pytest.mark.parametrize(("tilt", "broken"), [(0, set()), (0.05, {"marginals"})])
def test_a_bias_in_recorded_draws_is_caught(tilt, broken):
    draws = np.random.default_rng(0).multinomial(1, [0.25 + tilt, 0.75 - tilt], 5000)
    report = er.check_sampler(instances=er.bipartite(["1/4", "3/4"]), draws=draws)
    assert (failing(report.guarantees), report.mode) == (broken, "statistical")


def test_the_command(tmp_path):
    (path := tmp_path / "draws.csv").write_text("a,b,c,d\n1,1,0,0\n1,1,1,0\n")
    found = run_json("test", FILE, "--draws", path, code=1)
    assert [g["witness"]["first_at"] for g in found["guarantees"] if not g["holds"]] == ["line 3"]
    assert "passes as bipartite, on samples" in run("test", FILE, "--draws", path, "--skip", "degrees").stdout
    assert "needs the one FILE" in run_json("test", "--draws", path, code=2)["error"]


def test_an_overlays_draws_need_its_x():
    network = er.load(FIXTURES / "overlay-cost.json").to_dict()
    network["edges"] = [{key: value for key, value in edge.items() if key != "x"} for edge in network["edges"]]
    with pytest.raises(er.InputError, match="only against a given x"):
        er.check_sampler(None, "overlay", network, draws=[[1] * len(network["edges"])])


def test_a_line_above_the_draws_is_never_dropped_unsaid(tmp_path):
    with pytest.raises(er.InputError, match="line 1: 'error' may be a title or a draw"):
        read(tmp_path, "error\n1,1,0,0\n1,0,1,0\n")
    assert "What is above line 2 was skipped as a title." in read(tmp_path, "Lottery\na,b,c,d\n1,1,0,0\n").notes


def test_points_keep_their_values_in_every_form(tmp_path):
    rows = [[0.5, 0.25, 0.75, 0.5], [0.9999999999999999, 1.9e-16, 1.0, 0.0]]
    exact = [[F(str(value)) for value in row] for row in rows]
    frame = pd.DataFrame(rows, columns=list("abcd"))[list("dcba")]
    np.save(tmp_path / "points.npy", rows)
    np.savetxt(tmp_path / "points.txt", rows, fmt="%s")
    frame.to_csv(tmp_path / "points.csv", index_label="iteration")
    (tmp_path / "points.json").write_text(json.dumps({"points": rows}))
    for source in rows, exact, np.array(rows), frame, *tmp_path.iterdir():
        first, last = map(dict, read_run(source, er.load(FILE), ZERO, None).trail.points)
        assert [list(first.values()), list(last.values())] == exact
    with pytest.raises(er.InputError, match="has 3 entries, not 4"):
        read_run([[0.5, 0.5, 1]], er.load(FILE), ZERO, None)


def test_an_entry_may_be_called_what_a_counter_is(tmp_path):
    named = er.bipartite(pd.Series({"step": "1/2", "c": "1/2"}))
    for text in "C,STEP\n0,1\n", "draw,c,step\n1,0,1\n":
        assert read(tmp_path, text, named).distribution.marginals() == [1, 0]


def test_the_printed_command_meets_a_failure_of_draws_again(tmp_path):
    x, draws = tmp_path / "x.json", tmp_path / "draws.jsonl"
    x.write_text("[0.5, 0.5]")
    draws.write_text("[1, 0]\n[0, 1]\n[1, 1]\n")
    first = run_json("test", x, "--family", "k-of-n", "--draws", draws, "--save", tmp_path / "failure.json", code=1)
    again = run_json(*shlex.split(first["rerun"])[1:], code=1)
    assert [(each["name"], each["holds"]) for each in again["guarantees"]] == [
        (each["name"], each["holds"]) for each in first["guarantees"]
    ]
