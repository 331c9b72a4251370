"""Choose a starting basis, run the exact simplex, and recheck what it says."""

from exact_round.errors import InvariantError
from exact_round.lp.model import TALL, Answer, Basis, Duals, Infeasible, LinearProgram, Optimal, Unbounded
from exact_round.lp.proof import check
from exact_round.lp.simplex import Vertex, last_vertex, simplex
from exact_round.rational import ONE, ZERO
from exact_round.vectors import spread

# Up to this many rows and columns together, exact pivots cost less than loading HiGHS.
SMALL = 60
REFINEMENTS = 20
QUIET_PIVOTS = 25


def solve(program: LinearProgram, near: Basis | None = None) -> Answer:
    """An optimal vertex with duals, a proof of infeasibility, or an unbounded ray; always rechecked.

    `near` is the optimal basis of a program that differs very little from this one, and spares asking HiGHS.
    """
    if len(program.names) + len(program.row_names) <= SMALL or not program.names:
        answer = simplex(program)
    elif (basis := near or _suggest(program)) is not None:
        # In a tall program, refining once costs more than many pivots of a flow.
        answer = simplex(program, basis, _Repair(flow_first=program.busy_rows >= TALL))
    else:
        answer = _without_optimal_hint(program)
    check(program, answer)
    return answer


def minimise(program: LinearProgram, near: Basis | None = None) -> Optimal | Infeasible:
    """`solve`, for a program whose cost is bounded below."""
    answer = solve(program, near)
    if isinstance(answer, Unbounded):
        raise InvariantError("the LP's proof", "a bounded program has an unbounded ray")
    return answer


def _suggest(program: LinearProgram) -> Basis | None:
    from exact_round.lp.hint import suggest

    return suggest(program)


class _Repair:
    """Offers a better basis in place of an exact pivot: by refinement while that is of use, or as a flow.

    Where several vertices are optimal, the order of those two decides which is found, and so what a seed draws.
    """

    def __init__(self, flow_first: bool) -> None:
        self._flow_from = 0 if flow_first else QUIET_PIVOTS - 1
        self._refinements, self._pivots = REFINEMENTS, 0
        self._movable: set[int] | None = set()

    def __call__(self, vertex: Vertex) -> Basis | None:
        if basis := self._as_flow(vertex) or self._refined(vertex):
            return basis
        self._pivots += 1
        if self._pivots == QUIET_PIVOTS:
            import logging

            logging.getLogger("exact_round").warning(
                "warning: floating point found no optimal basis for an LP of %d rows and %d columns, so exact pivots "
                "go on from there, which may be slow; numbers of very different sizes are the usual cause",
                len(vertex.program.row_names),
                vertex.width,
            )
        return None

    def _refined(self, vertex: Vertex) -> Basis | None:
        from exact_round.lp.refinement import refined

        basis = refined(vertex) if self._refinements else None
        self._refinements = self._refinements - 1 if basis else 0
        return basis

    def _as_flow(self, vertex: Vertex) -> Basis | None:
        """Each call lets more variables move, so the calls end. The first that fails is the last."""
        from exact_round.lp.flow import best_tree

        if self._movable is None or self._pivots < self._flow_from or vertex.violations:
            return None
        wanted = vertex.improving(vertex.duals).keys() - self._movable
        self._movable |= wanted | vertex.basis.basic
        basis = best_tree(vertex, list(self._movable)) if wanted else None
        if basis is None:
            self._movable = None
        return basis


def _without_optimal_hint(program: LinearProgram) -> Answer:
    """HiGHS has no basis for an infeasible LP, but it has one for the LP of least total violation."""
    width, elastic = len(program.names), program.without_cost()
    rows: list[int] = []
    for row, bounds in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        for bound, sign in zip(bounds, (ONE, -ONE), strict=True):
            if bound is not None:
                elastic.add_column("violation", [(row, sign)], ONE)
                rows.append(row)
    basis, least = last_vertex(elastic, _suggest(elastic), _Repair(flow_first=False))
    if isinstance(least, Optimal) and least.duals.value > 0:
        return Infeasible(Duals(program, spread(width, {}, ZERO), least.duals.rows, least.duals.value))
    # The program is feasible after all, and this is a feasible basis: a row takes the place of its violation.
    rows += range(len(program.row_names))
    basic, at_upper = ({v if v < width else width + rows[v - width] for v in each} for each in vars(basis).values())
    # Floating point has already failed on these costs.
    return simplex(program, Basis(basic, at_upper), _Repair(flow_first=True))
