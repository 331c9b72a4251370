"""Choose a starting basis, run the exact simplex, and recheck what it says."""

from collections.abc import Callable
from itertools import count

from exact_round.errors import InvariantError
from exact_round.lp.model import Answer, Basis, Duals, Infeasible, LinearProgram, Optimal, Unbounded
from exact_round.lp.proof import check
from exact_round.lp.simplex import Vertex, last_vertex, simplex
from exact_round.rational import ONE, ZERO
from exact_round.vectors import spread

# Up to this many rows and columns together, exact pivots cost less than loading HiGHS.
SMALL = 60
REFINEMENTS = 20
QUIET_PIVOTS = 25


def solve(program: LinearProgram) -> Answer:
    """An optimal vertex with duals, a proof of infeasibility, or an unbounded ray; always rechecked."""
    if len(program.names) + len(program.row_names) <= SMALL or not program.names:
        answer = simplex(program)
    elif (basis := _suggest(program)) is not None:
        answer = simplex(program, basis, _refiner())
    else:
        answer = _without_optimal_hint(program)
    check(program, answer)
    return answer


def minimise(program: LinearProgram) -> Optimal | Infeasible:
    """`solve`, for a program whose cost is bounded below."""
    answer = solve(program)
    if isinstance(answer, Unbounded):
        raise InvariantError("the LP's proof", "a bounded program has an unbounded ray")
    return answer


def _suggest(program: LinearProgram) -> Basis | None:
    from exact_round.lp.hint import suggest

    return suggest(program)


def _refiner() -> Callable[[Vertex], Basis | None]:
    """Refine while that is of use, and give notice if many exact pivots follow."""
    tries, pivots = REFINEMENTS, count(1)

    def leap(vertex: Vertex) -> Basis | None:
        import logging

        from exact_round.lp.refinement import refined

        nonlocal tries
        if tries and (basis := refined(vertex)):
            tries -= 1
            return basis
        tries = 0
        if next(pivots) == QUIET_PIVOTS:
            logging.getLogger("exact_round").warning(
                "warning: floating point found no optimal basis for an LP of %d rows and %d columns, so exact pivots "
                "go on from there, which may be slow; numbers of very different sizes are the usual cause",
                len(vertex.program.row_names),
                vertex.width,
            )
        return None

    return leap


def _without_optimal_hint(program: LinearProgram) -> Answer:
    """HiGHS has no basis for an infeasible LP, but it has one for the LP of least total violation."""
    width, elastic = len(program.names), program.without_cost()
    rows: list[int] = []
    for row, bounds in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        for bound, sign in zip(bounds, (ONE, -ONE), strict=True):
            if bound is not None:
                elastic.add_column("violation", [(row, sign)], ONE)
                rows.append(row)
    basis, least = last_vertex(elastic, _suggest(elastic), _refiner())
    if isinstance(least, Optimal) and least.duals.value > 0:
        return Infeasible(Duals(program, spread(width, {}, ZERO), least.duals.rows, least.duals.value))
    # The program is feasible after all, and this is a feasible basis: a row takes the place of its violation.
    rows += range(len(program.row_names))
    basic, at_upper = ({v if v < width else width + rows[v - width] for v in each} for each in vars(basis).values())
    return simplex(program, Basis(basic, at_upper), _refiner())
