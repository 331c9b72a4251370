"""Choose a starting basis, run the exact simplex, and recheck what it says."""

from dataclasses import replace

from exact_round.errors import InvariantError
from exact_round.lp.model import Answer, Basis, Duals, Infeasible, Optimal, Program, Unbounded
from exact_round.lp.proof import check
from exact_round.lp.simplex import simplex
from exact_round.rational import ONE, ZERO

# Up to this many rows and columns together, exact pivots cost less than loading HiGHS.
SMALL = 60


def solve(program: Program) -> Answer:
    """An optimal vertex with duals, a proof of infeasibility, or an unbounded ray; always rechecked."""
    if len(program.names) + len(program.row_names) <= SMALL or not program.names:
        answer = simplex(program)
    elif (basis := _suggest(program)) is not None:
        answer = simplex(program, basis)
    else:
        answer = _without_optimal_hint(program)
    check(program, answer)
    return answer


def minimise(program: Program) -> Optimal | Infeasible:
    """`solve`, for a program whose cost is bounded below."""
    answer = solve(program)
    if isinstance(answer, Unbounded):
        raise InvariantError("the LP's proof", "a bounded program has an unbounded ray")
    return answer


def _suggest(program: Program) -> Basis | None:
    from exact_round.lp.hint import suggest

    return suggest(program)


def _without_optimal_hint(program: Program) -> Answer:
    """HiGHS has no basis for an infeasible LP, but it has one for the LP of least total violation."""
    width = len(program.names)
    elastic = replace(
        program,
        names=list(program.names),
        entries=list(program.entries),
        cost=[ZERO] * width,
        lower=list(program.lower),
        upper=list(program.upper),
    )
    for row, bounds in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        for bound, sign in zip(bounds, (ONE, -ONE), strict=True):
            if bound is not None:
                elastic.add_column("violation", [(row, sign)], ONE)
    least = simplex(elastic, _suggest(elastic))
    if isinstance(least, Optimal) and least.duals.value > 0:
        return Infeasible(Duals(program, [ZERO] * width, least.duals.rows, least.duals.value))
    return simplex(program)
