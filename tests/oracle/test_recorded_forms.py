"""Forms of recorded draws that only some instances can show."""

import pytest

import exact_round as er

SQUARE = [("r1", "1"), ("r1", "2"), ("r2", "1"), ("r2", "2")]
PAIR = [("all", "a"), ("all", "b")]


@pytest.mark.parametrize(
    ("pairs", "text", "returns", "draws"),
    [
        (SQUARE, "r1.1,r1.2,r2.1,r2.2\n1,0,0,1\n0,1,1,0\n", "values", 2),
        ([("a", "u"), ("b", "v"), ("c", "w"), ("d", "w")], "0,1,2\n0,1,3\n2,,\n", "indices", 2),
        (PAIR, '{"seed": 1, "outcomes": [[1, 0], [0, 1]]}\n{"samples": [[1, 0]]}\n[0, 1]\n', "values", 4),
        (PAIR, "[0, 1, 1]", "indices", 3),
    ],
    ids=["respelt by R", "numbered by pandas", "lines of outcomes", "one flat list"],
)
def test_each_draw_is_read_and_nothing_else(tmp_path, pairs, text, returns, draws):
    (path := tmp_path / "draws.txt").write_text(text)
    edges = [{"left": left, "right": right, "x": "1/2"} for left, right in pairs]
    checked = er.instance({"problem": "bipartite", "edges": edges})
    report = er.check_sampler(instances=checked, draws=path, returns=returns)
    assert (report.holds, report.samples_drawn) == (True, draws)
