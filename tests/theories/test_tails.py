"""Theorem 1.2 in StatementsTails.v against the tails that an audit reports."""

from fractions import Fraction

import pytest
from support import assignment
from support.coq import evaluate, exact, listing, model, needs_coq, number, solver_tree, tree, vector

import exact_round as er

pytestmark = needs_coq

SHARES = ["1/2", "1/3", "2/3", "1/4", "3/4", "1/2"]
STAR = assignment("bipartite", [("hub", f"r{j}", x) for j, x in enumerate(SHARES)], "left right x")
CHAIN = assignment(
    "bipartite",
    [(f"l{i}", f"r{j}", x) for i, x in enumerate(["1/4", "1/2", "1/3"]) for j in (i, i + 1)],
    "left right x",
)
N = 64


def ask(folder, data, indicator, questions):
    """Coq's value of each question about the solver's distribution D and the indicators Z."""
    walk, _ = model(data)
    start = f"let W := {walk} in let D := outcomes (origin W) {tree(solver_tree(data))} in let Z := {indicator} in"
    (values,) = evaluate(folder, [f"{start} map ratio {listing(questions)}"], "StatementsTails")
    return [Fraction(*value) for value in values]


def bound(mean, threshold):
    """Both parts have the same bound, at r = h/μ. Part (i) reaches r = 0 only as a limit."""
    base = threshold / mean or Fraction(1, 1000)
    return f"(exponential {N} {number((base - 1) * mean)} / power {number(base)} {number(threshold)})%R"


def tail(weights, mean, threshold):
    sides = f"weighted Z (iota 0 {len(weights)}) {vector(weights)} X", number(threshold)
    low, high = sides if threshold < mean else reversed(sides)
    return f"probability D (fun X => ssrnum.Num.Def.ler ({low}) ({high}))"


def test_an_audits_tails_are_the_models_and_its_bounds_are_the_limits_of_coqs(tmp_path):
    rows = [row for row in er.exact_audit(CHAIN).details["tails"] if row["sum_of"] == "the right degrees"]
    assert {row["tail"] for row in rows} == {"≤", "≥"}
    degrees = "fun j X => sum (star 6 (nth 0 [:: 0; 1; 1; 2; 2; 3]) j) X"
    points = [(exact(row["mean"]), row["threshold"]) for row in rows]
    values = ask(tmp_path, CHAIN, degrees, [term for at in points for term in (tail([1] * 4, *at), bound(*at))])
    for row, (mean, threshold), chance, proved in zip(rows, points, values[::2], values[1::2], strict=True):
        assert chance == row["probability"] <= proved < 1
        assert proved <= row["bound_high"] * (1 + (threshold - mean) ** 2 / N)
        assert threshold < mean or row["bound_low"] <= proved


@pytest.mark.parametrize("threshold", [Fraction(3, 4), Fraction(9, 4)], ids=["lower", "upper"])
def test_with_weights_the_bound_lies_between_a_true_tail_and_1(threshold, tmp_path):
    weights = [Fraction(weight) for weight in ("1", "1/4", "1/8", "1", "1/2", "1/8")]
    mean = sum(weight * Fraction(x) for weight, x in zip(weights, SHARES, strict=True))
    questions = [
        f"expectation D (weighted Z (iota 0 6) {vector(weights)})",
        tail(weights, mean, threshold),
        bound(mean, threshold),
    ]
    expected, chance, proved = ask(tmp_path, STAR, "fun e (X : vector) => X e", questions)
    assert expected == mean
    assert 0 < chance <= proved < Fraction(9, 10)


def test_without_negative_correlation_the_bound_fails(tmp_path):
    """Six copies of one fair coin."""
    questions = [tail([1] * 6, 3, 6), bound(Fraction(3), 6)]
    chance, claimed = ask(tmp_path, STAR, "fun (_ : nat) (X : vector) => X 0", questions)
    assert claimed < chance == Fraction(1, 2)
