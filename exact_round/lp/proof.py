"""Recheck an answer from the program alone, with no knowledge of bases. A matching's columns are taken in bulk."""

from collections.abc import Sequence

from exact_round.errors import InvariantError
from exact_round.lp.model import Duals, Infeasible, LinearProgram, Optimal, Solved
from exact_round.rational import Q, dot, is_within, total
from exact_round.vectors import is_zero, support

_OTHER_DUALS = "the duals are those of another program"


def check(program: LinearProgram, answer: Solved) -> None:
    """Raise `InvariantError` unless `answer` proves what its kind claims."""
    if isinstance(answer, Infeasible):
        _require(is_zero(answer.duals.cost), _OTHER_DUALS)
        _require(dual_bound(program, answer.duals) > 0, "no contradiction follows")
        return
    value = _cost_of_feasible(program, answer.x)
    if isinstance(answer, Optimal):
        cost = answer.duals.cost
        _require(cost is program.cost or list(cost) == list(program.cost), _OTHER_DUALS)
        _require(dual_bound(program, answer.duals) == value, "the point's cost is not the dual bound")
        return
    _require(len(answer.ray) == program.width, "the ray is that of another program")
    for variable, rate in enumerate([*answer.ray, *program.activity(dict(enumerate(answer.ray)))]):
        lower, upper = program.bounds(variable)
        _require(not rate or (upper if rate > 0 else lower) is None, "the ray meets a bound")
    _require(dot(program.cost, answer.ray) < 0, "the ray does not lower the cost")


def _cost_of_feasible(program: LinearProgram, x: Sequence[Q]) -> Q:
    _require(len(x) == program.width, "the point is that of another program")
    if program.is_matching:
        from exact_round.lp.exact import matching

        columns_hold, rows, cost = matching.evaluate(program, x)
    else:
        values = {column: x[column] for column in (*support(x), *program.off_zero())}
        columns_hold = all(is_within(value, *program.bounds(column)) for column, value in values.items())
        rows, cost = program.activity(values), dot(program.cost, x)
    rows_hold = all(map(is_within, rows, program.row_lower, program.row_upper))
    _require(columns_hold and rows_hold, "the point is out of bounds")
    return cost


def dual_bound(program: LinearProgram, duals: Duals) -> Q:
    """Weak duality: cost·x = duals·rows + reduced·x, and each term is least at one of its bounds."""
    is_shaped = (len(duals.cost), len(duals.rows)) == (program.width, program.height)
    _require(duals.program is program and is_shaped, _OTHER_DUALS)
    terms, weights = [], dict(enumerate(duals.rows, program.width))
    if program.is_matching:
        from exact_round.lp.exact import matching

        terms.append(matching.least_reduced_cost(duals))
    else:
        weights |= duals.leaning
    for variable, weight in weights.items():
        if weight:
            lower, upper = program.bounds(variable)
            side = upper if weight.p < 0 else lower
            _require(side is not None, "a multiplier leans on a missing bound")
            if side:
                terms.append(weight * side)
    _require(total(terms) == duals.value, "the duals do not give their stated value")
    return duals.value


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise InvariantError("the LP's proof", cause)
