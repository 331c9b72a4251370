"""Recheck an answer from the program alone, with no knowledge of bases."""

from collections.abc import Sequence

from exact_round.errors import InvariantError
from exact_round.lp.model import Answer, Duals, Infeasible, Optimal, Program
from exact_round.rational import ONE, ZERO, Q, dot


def check(program: Program, answer: Answer) -> None:
    """Raise `InvariantError` unless `answer` proves what its kind claims."""
    if isinstance(answer, Infeasible):
        _require(_bound(program, [ZERO] * len(program.cost), answer.duals) > 0, "no contradiction follows")
        return
    lower, upper = program.lower + program.row_lower, program.upper + program.row_upper
    for value, low, high in zip([*answer.x, *program.activity(answer.x)], lower, upper, strict=True):
        # Most columns are 0 within 0 and 1, which needs no arithmetic.
        if value or low or high is not ONE:
            _require((low is None or value >= low) and (high is None or value <= high), "the point is out of bounds")
    if isinstance(answer, Optimal):
        bound = _bound(program, program.cost, answer.duals)
        _require(bound == dot(program.cost, answer.x), "the point's cost is not the dual bound")
        return
    for rate, low, high in zip([*answer.ray, *program.activity(answer.ray)], lower, upper, strict=True):
        _require(not rate or (high if rate > 0 else low) is None, "the ray meets a bound")
    _require(dot(program.cost, answer.ray) < 0, "the ray does not lower the cost")


def _bound(program: Program, cost: Sequence[Q], duals: Duals) -> Q:
    """Weak duality: cost·x = duals·rows + reduced·x, and each term is least at one of its bounds."""
    _require(duals.program is program and duals.cost == cost, "the duals are those of another program")
    bound = ZERO
    lower, upper = program.lower + program.row_lower, program.upper + program.row_upper
    for weight, low, high in zip([*duals.reduced, *duals.rows], lower, upper, strict=True):
        if weight:
            side = low if weight.p > 0 else high
            if side is None:
                _require(False, "a multiplier leans on a missing bound")
            elif side:
                bound += weight * side
    _require(bound == duals.value, "the duals do not give their stated value")
    return bound


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise InvariantError("the LP's proof", cause)
