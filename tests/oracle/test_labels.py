"""Answers that carry labels, as pandas' do."""

import numpy as np
import pandas as pd
import pytest
from support import failing

import exact_round as er
from exact_round.oracle.subject.question import Question

PAIR = er.bipartite(["1/4", "3/4"])
SQUARE = er.bipartite([["1/4", "3/4"], ["3/4", "1/4"]])
EDGES = pd.DataFrame({"left": list("aabb"), "right": list("uvuv"), "x": [1, 0, 0, 1]})


def one(x, rng):
    return [1, 0] if rng.random() < x[0] else [0, 1]


def frame(x, rng):
    return pd.DataFrame(np.eye(2, dtype=int)[one(x[0], rng)[::-1]])


def judged(sampler, instance, **options):
    family = "k-of-n" if instance is PAIR else "doubly-stochastic"
    return er.check_sampler(sampler, instances=instance, family=family, takes="array", samples=20, **options)


@pytest.mark.parametrize(
    ("form", "broken"),
    [
        (lambda m: m.iloc[:, ::-1], set()),
        (lambda m: m.stack().sort_values(), set()),
        (lambda m: m.set_axis([1, 2]).stack().iloc[::-1], set()),
        (lambda m: [row[::-1] for _, row in m.iterrows()], set()),
        (lambda m: m.set_axis([1, 0]), {"marginals"}),
        (lambda m: m.set_axis([1, 0]).stack(), {"marginals"}),
        (lambda m: [row.set_axis([1, 0]) for _, row in m.iterrows()], {"marginals"}),
    ],
)
def test_a_matrix_is_read_by_its_labels_in_every_form(form, broken):
    report = judged(lambda x, rng: form(frame(x, rng)), SQUARE, skip="correlation")
    assert (report.mode, failing(report.guarantees)) == ("exact", broken)


@pytest.mark.parametrize("labels", [[0, 1], [1, 2], ["0", "1"]])
def test_a_vector_is_read_by_positions_or_names(labels):
    assert judged(lambda x, rng: pd.Series(one(x, rng), labels).sort_values(), PAIR).holds
    assert "marginals" in failing(judged(lambda x, rng: pd.Series(one(x, rng), labels[::-1]), PAIR).guarantees)


@pytest.mark.parametrize("labels", [["z", "a"], [0, 0]])
def test_other_labels_are_read_in_their_order(labels):
    assert judged(lambda x, rng: pd.Series(one(x, rng), labels), PAIR).holds


def test_a_frame_of_one_column_is_a_vector():
    assert judged(lambda x, rng: pd.DataFrame({"in": one(x, rng)}).sort_values("in"), PAIR).holds
    assert not judged(lambda x, rng: pd.DataFrame({"in": one(x, rng)}, [1, 0]), PAIR).holds
    assert judged(lambda x, rng: pd.DataFrame({"unit": [one(x, rng).index(1)]}), PAIR, returns="indices").holds


def test_unknown_labels_that_move_are_not_guessed_at():
    witness = judged(lambda x, rng: pd.Series(one(x, rng), ["z", "a"]).sort_values(), PAIR).guarantees[0].witness
    assert (witness["finding"], "change their order" in witness["cause"]) == ("malformed", True)


def test_check_takes_the_answer_for_a_shuffled_list_of_edges():
    shuffled = EDGES.iloc[[1, 0, 2, 3]]
    assert er.check(er.bipartite(shuffled), er.dependent_round(shuffled)).holds


def test_check_reads_the_names_of_edges():
    by_pair = EDGES.set_index(["left", "right"])["x"]
    assert er.check(er.bipartite(EDGES), by_pair.sort_values()).holds
    assert er.check(er.bipartite(EDGES), by_pair.swaplevel().sort_values()).holds
    vector = pd.Series({"a": 1, "b": 0})
    assert er.check(er.bipartite(vector), vector.iloc[::-1]).holds
    assert not er.check(er.bipartite(vector), vector.set_axis(["b", "a"])).holds


def test_names_that_both_sides_share_are_read_as_they_stand():
    crossed = er.bipartite(pd.DataFrame({"left": ["a", "b"], "right": ["b", "a"], "x": [1, 0]}))
    assert er.check(crossed, pd.Series([1, 0], ["a", "b"])).holds
    assert er.check(crossed, pd.Series([1, 0], ["b", "a"])).holds


def pairs(m, names):
    return pd.DataFrame(dict(zip(names, np.nonzero(m.to_numpy()), strict=True))).iloc[:, ::-1]


@pytest.mark.parametrize(
    ("form", "options"),
    [
        (lambda m: m.rename_axis(index="left", columns="right").unstack(), {}),
        (lambda m: m.rename_axis(index="left", columns="right").unstack(), {"shape": (3, 3)}),
        (lambda m: m.rename_axis(index="row", columns="col").T, {"shape": (3, 3)}),
        (lambda m: [row for _, row in m.iterrows()][::-1], {"shape": (3, 3)}),
        (lambda m: pairs(m, ["row", "column"]), {"shape": (3, 3), "returns": "indices", "permutation": True}),
    ],
)
def test_the_names_of_levels_and_of_rows_are_read(form, options):
    question = Question(er.bipartite([["1/3"] * 3] * 3).to_dict(), 9, **options)
    shift = pd.DataFrame([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    assert question.read(form(shift)) == (0, 1, 0, 0, 0, 1, 1, 0, 0)
    assert question.read(form(shift.T)) == (0, 0, 1, 1, 0, 0, 0, 1, 0)


@pytest.mark.parametrize("read", [er.bipartite, lambda series: er.load(series, problem="bipartite")])
@pytest.mark.parametrize("index", [[101, 102, 103], [2, 0, 1], range(3), pd.date_range("2020", periods=3)])
def test_check_compares_names_as_text(read, index):
    checked = read(pd.Series([1, 0.5, 0], index))
    assert er.check(checked, pd.Series([1, 0, 0], index).iloc[::-1]).holds
    assert not er.check(checked, pd.Series([0, 0, 1], index).iloc[::-1]).holds


def test_check_takes_a_default_index_for_no_labels():
    edges = pd.DataFrame({"left": "all", "right": [2, 0, 1], "x": [1, 0, 0]})
    assert er.check(er.bipartite(edges), er.dependent_round(edges)).holds


@pytest.mark.parametrize("read", [er.bipartite, lambda source: er.load(source, problem="bipartite")])
@pytest.mark.parametrize("start", ["2020-01-01", "2020-01-01 09:30"])
def test_check_spells_a_date_as_the_instance_was_read(read, start):
    days = pd.date_range(start, periods=2)
    series, table = pd.Series([1, 0], days), pd.DataFrame([[1, 0], [0, 0]], days, ["u", "v"])
    for source, right in (series, series), (table, table.stack()):
        assert er.check(read(source), right.iloc[::-1]).holds
        assert not er.check(read(source), right.set_axis(right.index[::-1])).holds
