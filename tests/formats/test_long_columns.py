"""A long column is read on arrays. It must give what the reader of one cell gives, and `Fraction` too."""

import random
from fractions import Fraction

import pytest

import exact_round as er
from exact_round.formats import cells as values
from exact_round.formats import long_columns as decimals
from exact_round.model.columns import packed
from exact_round.rational import Q, fraction
from exact_round.run.instance import record_of
from exact_round.vectors import Scaled, Shifted

PLAIN = ["0", "7", "-3", "0.5", "-.25", "5.", "007", "-0", "0.00012345678901234567", "999999999999999999", "12.345"]
ODD = [
    *["1e-05", "1/3", "25%", "+2", "−1", "1 234", "1,234", "1.234", "01.234", "1234.567", "0,5", "1.234,5", "1.2.3"],
    *["", "-", ".", "1-", "--1", "NaN", "yes", "conflict", "-100", "٣", "1e-70", "1e30", "0." + "0" * 30 + "1"],
    *["9223372036854775808", "1000000000000000000", "0.1234567890123456789", "18446744073709551617", "1" * 26],
]


def outcome(path, **options):
    try:
        checked = er.load(path, **options)
    except er.InputError as error:
        return str(error)
    return checked.to_dict(), checked.warnings


@pytest.mark.parametrize("seed", range(6))
def test_both_readers_give_the_same_instance_or_error(tmp_path, monkeypatch, seed):
    rng, path, kinds = random.Random(seed), tmp_path / "table.csv", set()
    monkeypatch.setattr(decimals, "_CHUNK", 4)
    for _ in range(100):
        mark, delimiter = rng.choice([".;", ",;", ".\t"])
        plain = [cell.replace(".", mark) for cell in rng.sample(PLAIN, 3)]
        cells = [rng.choice(ODD if rng.random() < 0.15 else plain) for _ in range(6)]
        if rng.random() < 0.5:
            rows = [["machine", "job", "v"], *([f"m{i % 2}", f"j{i // 2}", cell] for i, cell in enumerate(cells))]
            options = rng.choice([{"maximize": "v"}, {"columns": {"time": "v"}}, {"columns": {"max_x": "v"}}])
        else:
            rows = [["job", "a", "b", "c"], ["p", *cells[:3]], ["q", *cells[3:]]]
            options = rng.choice([{"maximize": "v"}, {"matrix": "time"}])
        options |= rng.choice([{}, {}, {"words": "yes=1/3,conflict=barred,-100=barred"}, {"missing": "0.5"}])
        path.write_text("".join(delimiter.join(row) + "\n" for row in rows), encoding="utf-8")
        found = []
        for bulk in 1, 10**9:
            monkeypatch.setattr(values, "BULK", bulk)
            found.append(outcome(path, problem="matching", **options))
        assert found[0] == found[1], rows
        kinds.add(type(found[0]))
    assert kinds == {str, tuple}


def test_printed_floats_stay_exact_with_no_rational_for_each(tmp_path):
    rng = random.Random(1)
    cells = [repr(rng.uniform(-1, 1) * 10 ** rng.randint(-6, 2)) for _ in range(values.BULK)]
    (tmp_path / "a.csv").write_text("paper,reviewer,score\n" + "".join(f"p{i},r,{c}\n" for i, c in enumerate(cells)))
    checked = er.load(tmp_path / "a.csv", problem="matching", maximize="score", fields={"max_x": "1/2"})
    columns = record_of(checked).edges.columns
    assert isinstance(columns["cost"].numerators, Shifted)
    assert not any("values" in vars(columns[key]) for key in ("cost", "time", "max_x"))
    right = [-Fraction(cell) for cell in cells]
    assert [edge["cost"] for edge in checked.to_dict()["edges"]] == right
    assert fraction(columns["cost"][7]) == right[7]
    assert all(abs(Fraction(a) - b) <= abs(b) / 2**50 for a, b in zip(columns["cost"].floats(), right, strict=True))


@pytest.mark.parametrize(
    ("given", "scaled"),
    [([Q(1, 3), Q(-1, 2), Q(0)], True), ([Q(10**30), Q(1, 7)], True), ([Q(1), None], False), ([Q(1, 10**70)], False)],
)
def test_packing_keeps_every_value(given, scaled):
    column = packed(given)
    assert isinstance(column, Scaled) == scaled
    assert (column.values if scaled else column) == given
