"""A caller's rule that rewrites rows, and the three-way table that is its example."""

import random
import runpy
from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT

import exact_round as er

three_way = SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / "three_way.py")))
HALF = Fraction(1, 2)


def halves(rule, sense="=", rhs="3/2"):
    row = {"coefficients": [1, 1, 1], "sense": sense, "rhs": rhs, "name": "sum"}
    return er.instance({"problem": "polytope", "x": [HALF] * 3, "bounds": [0, 1], "constraints": [row]}, drop=rule)


def sums(instance):
    report = er.exact_audit(instance)
    assert report.holds
    return report.distribution.histogram(range(3))


def test_a_rule_widens_a_tight_row_or_narrows_a_slack_one():
    def whole(state):
        return [row.rewritten(1, 2) for row in state.rows]

    assert sums(halves(whole)) == sums(halves(whole, "<=", 9)) == {1: HALF, 2: HALF}
    assert sums(halves(lambda state: whole(state) if state.at_vertex else [])) == {1: HALF, 2: HALF}
    assert sums(halves(lambda state: [row.rewritten(row.value, row.value) for row in state.rows], "<=", 9)) == {1.5: 1}


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda state: [state.rows[0].rewritten(high=1)], "its value, 3/2, is not within"),
        (lambda state: [state.rows[0], state.rows[0].rewritten(1, 2)], "both drops and rewrites sum"),
        (lambda state: [state.rows[0].rewritten(1, 2), state.rows[0].rewritten(0, 2)], "may not widen"),
        (lambda state: [state.rows[0].rewritten(1, 2), state.rows[0].rewritten(1, None)], "may not widen"),
        (lambda state: [state.rows[0].rewritten(1, 2), state.rows[0].rewritten(1.5, 1.5)], "its first bounds"),
        (lambda state: None, "must return a list"),
    ],
)
def test_a_bad_rewrite_is_refused(rule, message):
    with pytest.raises(er.InputError, match=message):
        er.solve(halves(rule), seed=1)


def keeps_bound(table):
    return er.exact_audit(three_way.instance(table), promise=three_way.within_bound).holds


@pytest.mark.slow
def test_every_small_table_is_unbiased_and_within_the_bound():
    assert all(keeps_bound(np.reshape(cells, (3, 2, 2))) for cells in product([0, HALF], repeat=12))


def test_a_table_that_no_rounding_keeps_within_one():
    """Each margin is 0, 1/2 or 1, and those of 1 join seven cells in a ring, which cannot be rounded up by turns."""
    table = np.zeros((3, 2, 2), dtype=object)
    for cell in (0, 0, 0), (1, 0, 0), (1, 1, 0), (2, 1, 0), (2, 1, 1), (0, 1, 1), (0, 0, 1):
        table[cell] = HALF
    assert keeps_bound(table)
    errors = [three_way.round_table(table, seed) - table for seed in range(4)]
    assert all(max(abs(error.sum(axis)).max() for axis in range(3)) == 1 for error in errors)


def test_the_promise_fails_for_a_rule_that_lets_go_too_soon():
    careless = er.instance(three_way.instance(np.full((4, 1, 1), HALF)), drop=lambda state: state.rows)
    assert not er.exact_audit(careless, promise=three_way.within_bound).holds


def test_larger_tables_keep_the_bound():
    rng = random.Random(1)
    for seed in range(5):
        table = np.reshape([Fraction(rng.randrange(-99, 999), 10) for _ in range(60)], (3, 4, 5))
        error = three_way.round_table(table.astype(float), seed) - table
        assert abs(error).max() < 1
        assert all(abs(error.sum(axis)).max() < 2 for axis in range(3))
