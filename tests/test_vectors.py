import pickle
from fractions import Fraction

import pytest
from support import assignment, failing, plan_of

import exact_round as er
from exact_round.rational import ONE, ZERO, Q, dot
from exact_round.vectors import Indexed, Scaled, is_zero, spread, support

HALVES = assignment(
    "matching", [("a", "x", 0, 1, "1/2"), ("b", "x", 0, 2, "1/2"), ("c", "x", 0, 3, 0), ("a", "y", 0, 4, 1)]
)


def test_every_kind_of_vector_has_the_same_support():
    values, column = [ZERO, Q(-1, 2), ZERO, Q(3)], Scaled([0, -1, 0, 6], 2)
    sparse = spread(4, {3: Q(3), 2: ZERO, 1: Q(-1, 2)}, ZERO)
    for vector in values, Indexed(values), sparse, column:
        assert (list(vector), list(vector[1:3]), list(support(vector))) == (values, values[1:3], [1, 3])
        assert not is_zero(vector)
        assert dot(vector, vector) == Q(37, 4)
    assert pickle.loads(pickle.dumps(spread(3, {1: 5}, 0))).support == (1,)
    with pytest.raises(ValueError, match="length"):
        dot([ONE] * 5, sparse)


@pytest.mark.parametrize("outcome", [[1, 0, 1, 1], [1, 0, 0, 0], [2, 0, 0, 1], [-1, 1, 0, 1]])
def test_a_wrong_edge_is_caught_whichever_side_is_zero(outcome):
    assert "edges" in failing(plan_of(HALVES).claims.judge(outcome))


def test_a_result_holds_plain_tuples():
    result = er.solve(HALVES, seed=1)
    assert type(result.fractional) is type(result.rounded) is tuple
    assert result.fractional == (Fraction(1, 2), Fraction(1, 2), 0, 1)
    assert {*map(type, result.fractional)} == {Fraction}
    assert {*map(type, result.rounded)} == {int}
