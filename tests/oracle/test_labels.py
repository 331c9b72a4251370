"""Answers that carry labels, as pandas' do."""

import numpy as np
import pandas as pd
import pytest
from support import failing

import exact_round as er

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
