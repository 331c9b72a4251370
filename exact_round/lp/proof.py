"""Recheck an answer from the program alone, with no knowledge of bases."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from exact_round.errors import InvariantError
from exact_round.lp.model import Answer, Duals, Infeasible, LinearProgram, Optimal
from exact_round.rational import Q, dot, total
from exact_round.vectors import is_zero, support

if TYPE_CHECKING:
    from exact_round.lp.exact.matching import Network


def check(program: LinearProgram, answer: Answer) -> None:
    """Raise `InvariantError` unless `answer` proves what its kind claims."""
    if isinstance(answer, Infeasible):
        _require(is_zero(answer.duals.cost), "the duals are those of another program")
        _require(dual_bound(program, answer.duals) > 0, "no contradiction follows")
        return
    _require(len(answer.x) == len(program.names), "the point is that of another program")
    value = _cost_if_feasible(program, answer.x)
    _require(value is not None, "the point is out of bounds")
    if isinstance(answer, Optimal):
        cost = answer.duals.cost
        _require(cost is program.cost or list(cost) == list(program.cost), "the duals are those of another program")
        _require(dual_bound(program, answer.duals) == value, "the point's cost is not the dual bound")
        return
    _require(len(answer.ray) == len(program.names), "the point is that of another program")
    for rate, low, high in _with_bounds(program, answer.ray):
        _require(not rate or (high if rate > 0 else low) is None, "the ray meets a bound")
    _require(dot(program.cost, answer.ray) < 0, "the ray does not lower the cost")


def _network(program: LinearProgram) -> "Network":
    from exact_round.lp.exact.matching import Network

    return Network(program)


def _cost_if_feasible(program: LinearProgram, x: Sequence[Q]) -> Q | None:
    if program.is_matching:
        return _network(program).cost_if_feasible(x)
    for value, low, high in _with_bounds(program, x, program.off_zero()):
        if (low is not None and value < low) or (high is not None and value > high):
            return None
    return dot(program.cost, x)


def _with_bounds(
    program: LinearProgram, x: Sequence[Q], also: Sequence[int] = ()
) -> Iterator[tuple[Q, Q | None, Q | None]]:
    """The value and bounds of each nonzero column, of those in `also`, and of every row."""
    values = {column: x[column] for column in (*support(x), *also)}
    for column, value in values.items():
        yield value, program.lower[column], program.upper[column]
    yield from zip(program.activity(values), program.row_lower, program.row_upper, strict=True)


def dual_bound(program: LinearProgram, duals: Duals) -> Q:
    """Weak duality: cost·x = duals·rows + reduced·x, and each term is least at one of its bounds."""
    width = len(program.names)
    shaped = (len(duals.cost), len(duals.rows)) == (width, len(program.row_names))
    _require(duals.program is program and shaped, "the duals are those of another program")
    bound = _dual_bound(program, duals)
    _require(bound is not None, "a multiplier leans on a missing bound")
    _require(bound == duals.value, "the duals do not give their stated value")
    return duals.value


def _dual_bound(program: LinearProgram, duals: Duals) -> Q | None:
    if program.is_matching and duals.cost is program.cost:
        return _network(program).dual_bound(duals.rows)
    terms = []
    for variable, weight in (*duals.leaning.items(), *enumerate(duals.rows, len(program.names))):
        if weight:
            lower, upper = program.bounds(variable)
            side = upper if weight.p < 0 else lower
            if side is None:
                return None
            if side:
                terms.append(weight * side)
    return total(terms)


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise InvariantError("the LP's proof", cause)
