"""The quick ways through a long regular table, against the general ones."""

import random
from dataclasses import replace

import pytest

import exact_round as er
from exact_round.formats import cells
from exact_round.formats.sources import delimited


def outcome(text):
    try:
        grid = delimited.from_text(text)
    except er.InputError as error:
        return str(error)
    shape = {name: list(getattr(grid, name)) for name in ("lines", "blank_columns", "hollow_lines")}
    return replace(grid, **shape), [grid.row(row) for row in range(len(grid))]


def test_splitting_by_column_gives_the_grid_that_rows_give(monkeypatch):
    rng, texts = random.Random(1), []
    for _ in range(2000):
        width = rng.randint(1, 3)
        rows = [
            rng.choices(["a", "b", "1", "", " ", " é"], [5, 5, 5, 2, 1, 1], k=width + rng.choice([0] * 12 + [-1, 1]))
            for _ in range(rng.randint(1, 5))
        ]
        texts.append("\n".join(map(",".join, rows)) + "\n" * rng.choice([0, 1, 1, 2]))
    real, taken = delimited._full_columns, []
    monkeypatch.setattr(delimited, "_full_columns", lambda *_: None)
    expected = list(map(outcome, texts))
    monkeypatch.setattr(delimited, "_full_columns", lambda *given: taken.append(real(*given)) or taken[-1])
    monkeypatch.setattr(delimited, "_BLOCK", 5)
    monkeypatch.setattr(cells, "_CHUNK", 2)
    assert list(map(outcome, texts)) == expected
    assert 300 < taken.count(None) < 1700


def test_one_duplicate_in_a_long_list_is_found(tmp_path):
    lines = ["left,right,x", *(f"u{edge // 70},v{edge % 70},1" for edge in range(6000))]
    (path := tmp_path / "long.csv").write_text("\n".join(lines))
    assert len(er.load(path, problem="bipartite").to_dict()["edges"]) == 6000
    path.write_text("\n".join([*lines, "u3,v9,1"]))
    with pytest.raises(er.InputError, match=r"line 6002: duplicate: \(u3, v9\)"):
        er.load(path, problem="bipartite")
