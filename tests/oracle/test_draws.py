"""Recorded draws, in the forms that other programs write."""

import json
from fractions import Fraction as F

import numpy as np
import pytest
from support import FIXTURES, failing, run, run_json

import exact_round as er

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
]
INDICES = [
    "0,1\n2,0\n1,0\n",
    "a,b\nc,a\nb,a\n",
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
        ("a,b,c,e\n1,1,0,0\n", "values", "line 1: the column 'e' names no entry"),
        ("a,b,c,d,count\n1,1,0,0,5\n", "values", "5 columns of values"),
        ("1,1,0,0\n1,0,1\n", "values", "line 2: has 3 entries, not 4"),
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


def test_a_table_of_indices_cannot_show_an_empty_draw(tmp_path):
    vector = er.bipartite(["1/4", "1/4"])
    with pytest.raises(er.InputError, match="may choose nothing"):
        read(tmp_path, "0\n\n1\n", vector, returns="indices")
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
    assert "rule out a bias above" in run("test", FILE, "--draws", path, "--skip", "degrees").stdout.splitlines()[0]
    assert "needs the one FILE" in run_json("test", "--draws", path, code=2)["error"]
