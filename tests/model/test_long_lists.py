"""A long list of edges gives what it gives when it is read entry by entry."""

import json

import pytest
from support import assignment

import exact_round as er
from exact_round.model import long_lists
from exact_round.run.instance import record_of
from exact_round.vectors import Scaled

ROWS = [("a", "u", "0", "-2/4"), ("b", "u", "0", "7"), ("a", "v", "0", "1/3"), ("b", "v", "0", "-0")]


def read(data):
    try:
        return er.instance(data).to_dict()
    except er.InputError as error:
        return str(error)


def test_the_form_of_a_plan_is_read_by_column(monkeypatch):
    monkeypatch.setattr(long_lists, "LONG", 1)
    record = record_of(er.instance(assignment("matching", ROWS)))
    assert isinstance(record.edges.columns["cost"], Scaled)
    assert [edge["cost"] for edge in record.written()["edges"]] == ["-1/2", "7", "1/3", "0"]


@pytest.mark.filterwarnings("ignore:job")
@pytest.mark.parametrize("key", ["machine", "job", "time", "cost", "max_x", "x", "Cost", "other"])
@pytest.mark.parametrize("everywhere", [False, True])
def test_any_change_gives_the_same_instance_or_the_same_error(key, everywhere, monkeypatch):
    texts = "", "a", "u", "-1", "3/2", "1/0", "0.5", " 1", "1_0", "\u0661", "9" * 30, f"1/{7**70}", "\ud800"
    for cell in *texts, 1, True, None, []:
        data = assignment("matching", ROWS)
        for edge in data["edges"] if everywhere else data["edges"][1:2]:
            edge[key] = cell
        monkeypatch.setattr(long_lists, "LONG", 99)
        expected = read(data)
        monkeypatch.setattr(long_lists, "LONG", 1)
        assert read(data) == expected


@pytest.mark.parametrize("cost", ["-5/2", "0.5"])
def test_a_plan_by_column_has_the_same_text(cost, monkeypatch, tmp_path):
    monkeypatch.setattr(long_lists, "LONG", 1)
    rows = [('é"%s\n', "u", "0", cost), *ROWS]
    announced = er.solve(assignment("matching", rows, groups=[{"name": "g", "edges": []}]), announce=tmp_path / "p")
    plan = json.loads(text := (tmp_path / "p").read_text())
    assert text == json.dumps(plan, sort_keys=True, separators=(",", ":")) + "\n"
    drawn = er.solve(plan, seed=1)
    monkeypatch.setattr(long_lists, "LONG", 99)
    assert er.solve(plan, seed=1) == drawn
    assert drawn.digest == announced.digest


def test_a_missing_field_is_refused(monkeypatch):
    monkeypatch.setattr(long_lists, "LONG", 1)
    assert read(assignment("schedule", [row[:2] for row in ROWS])) == "edges[0]: the field 'time' is missing"
