"""Choose how an LP is solved, and recheck the answer. Every choice between methods is made here.

The exact simplex has the last word, so a choice changes only the time taken and, where optima tie, which is found.
The times are CPU seconds for the LP alone. A conference has 100 scores a paper and 3 reviewers for every 4 papers.
"""

from contextlib import suppress

from exact_round.errors import InvariantError
from exact_round.lp.block import ColumnBlock
from exact_round.lp.exact.simplex import BasicSolution, simplex
from exact_round.lp.model import Basis, Duals, Infeasible, LinearProgram, Optimal, Solved, Unbounded
from exact_round.lp.proof import check
from exact_round.rational import ONE, ZERO
from exact_round.vectors import spread

SMALL = 60
"""Up to this many rows and columns together, exact pivots (0.007 s) cost less than loading HiGHS (0.05 s)."""
BULK = 1_000
"""From this many columns, NumPy prices them. On a schedule that saves a tenth here, and a fifth at 8,000."""
WIDE, WIDE_PER_ROW = 10_000, 15
"""With this many columns, in all and for each busy row, HiGHS is shown only a few (d801600: 0.2 s, against 0.6 s)."""
TALL = 8_000
"""From this many busy rows, the simplex beats interior point (4,600 papers of 12 scores: 0.2 s, against 0.6 s)."""
FEW_COSTS = 10
"""With at most this many different costs, as bids have, most pivots tie."""
REFINEMENTS = 20
QUIET_PIVOTS = 25
"""After this many exact pivots, the user is warned that the LP may be slow."""


def add_columns(program: LinearProgram, block: ColumnBlock) -> None:
    """Give a program its first columns: as a block if they are many, and else one by one."""
    if len(block.items) >= BULK:
        program.add_block(block)
        return
    for item in block.items:
        program.add_column(item, block.entries(item), block.cost[item], block.lower[item], block.upper[item])


def solve(program: LinearProgram, near: Basis | None = None) -> Solved:
    """An optimal vertex with duals, a proof of infeasibility, or an unbounded ray; always rechecked.

    `near` is the optimal basis of a program that differs very little from this one, and spares asking HiGHS.
    """
    if program.width + program.height <= SMALL or not program.width:
        answer = simplex(program)
    elif (basis := near or _suggestion(program)) is None:
        answer = _by_least_violation(program)
    else:
        if program.is_matching:
            from exact_round.lp.exact import matching

            # With 20,000 papers this takes 0.1 s, and the simplex 0.7 s. The proof tells whether the basis is optimal.
            with suppress(InvariantError):
                optimum = matching.basic_solution(program, basis)
                check(program, optimum)
                return optimum
        answer = simplex(program, basis, _Repair(flow_first=program.busy_rows >= TALL))
    check(program, answer)
    return answer


def minimise(program: LinearProgram, near: Basis | None = None) -> Optimal | Infeasible:
    """`solve`, for a program whose cost is bounded below."""
    answer = solve(program, near)
    if isinstance(answer, Unbounded):
        raise InvariantError("the LP's proof", "a bounded program has an unbounded ray")
    return answer


def _suggestion(program: LinearProgram) -> Basis | None:
    """A basis from HiGHS, which is asked for all of a program or sifts its columns.

    Interior point suits a sifted schedule (e801600: 0.15 s, against 0.25 s). A sifted matching is as quick or quicker
    by the dual simplex, at any size. Devex pricing suits many different costs (4,400 papers: 0.7 s, against 1.0 s by
    steepest edge), but it can stall where they tie (10,000 papers with no scores: 3.9 s, against 1.3 s).
    """
    from exact_round.lp.floating.sifting import DEVEX, INTERIOR_POINT, STEEPEST_EDGE, suggest

    tall = program.busy_rows >= TALL
    wide = program.width >= max(WIDE, WIDE_PER_ROW * program.busy_rows)
    if not wide and (not tall or program.loose):
        return suggest(program)
    if not program.is_matching:
        return suggest(program, DEVEX if tall else INTERIOR_POINT)
    sample = {program.cost[column] for column in range(0, program.width, 1 + program.width // 300)}
    return suggest(program, STEEPEST_EDGE if len(sample) <= FEW_COSTS else DEVEX)


class _Repair:
    """Offers a better basis in place of an exact pivot: by refinement while that is of use, or as a flow.

    Refinement comes first unless the program is tall: with 2,000 papers whose scores differ from the ninth decimal on,
    it takes 1.6 s, against 7 s as a flow. In a tall program, refining once costs more than many pivots of a flow.
    """

    def __init__(self, flow_first: bool) -> None:
        self._flow_from = 0 if flow_first else QUIET_PIVOTS - 1
        self._refinements, self._pivots = REFINEMENTS, 0
        self._movable: set[int] | None = set()

    def __call__(self, point: BasicSolution) -> Basis | None:
        if basis := self._as_flow(point) or self._refined(point):
            return basis
        self._pivots += 1
        if self._pivots == QUIET_PIVOTS:
            import logging

            logging.getLogger("exact_round").warning(
                "warning: floating point found no optimal basis for an LP of %d rows and %d columns, so exact pivots "
                "go on from there, which may be slow; numbers of very different sizes are the usual cause",
                point.program.height,
                point.width,
            )
        return None

    def _refined(self, point: BasicSolution) -> Basis | None:
        from exact_round.lp.floating.refinement import refined

        basis = refined(point) if self._refinements else None
        self._refinements = self._refinements - 1 if basis else 0
        return basis

    def _as_flow(self, point: BasicSolution) -> Basis | None:
        """Each call lets more variables move, so the calls end. The first that fails is the last."""
        from exact_round.lp.exact.flow import best_tree

        if self._movable is None or self._pivots < self._flow_from or point.violations:
            return None
        wanted = point.improving(point.duals).keys() - self._movable
        self._movable |= wanted | point.basis.basic
        basis = best_tree(point, self._movable) if wanted else None
        if basis is None:
            self._movable = None
        return basis


def _by_least_violation(program: LinearProgram) -> Solved:
    """HiGHS has no basis for an infeasible LP, but it has one for the LP of least total violation."""
    width, elastic, rows = program.width, program.without_cost(), []
    for row in range(program.height):
        for bound, sign in (program.row_lower[row], ONE), (program.row_upper[row], -ONE):
            if bound is not None:
                elastic.add_column("violation", [(row, sign)], ONE)
                rows.append(row)
    least = simplex(elastic, _suggestion(elastic), _Repair(flow_first=False))
    assert isinstance(least, Optimal) and least.basis
    if least.duals.value > 0:
        return Infeasible(Duals(program, spread(width, {}, ZERO), least.duals.rows, least.duals.value))
    # The program is feasible after all, and this is a feasible basis: a row takes the place of its violation.
    rows += range(program.height)
    basic, at_upper = (
        {v if v < width else width + rows[v - width] for v in variables}
        for variables in (least.basis.basic, least.basis.at_upper)
    )
    # Floating point has already failed on these costs.
    return simplex(program, Basis(basic, at_upper), _Repair(flow_first=True))
