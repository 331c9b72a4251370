"""Choose how an LP is solved, and recheck the answer. Every choice between methods is made here.

The exact simplex has the last word, so a choice changes only the time taken and, where optima tie, which is found.
The times are CPU seconds for the LP alone. A conference has 100 scores a paper and 3 reviewers for every 4 papers.
"""

from contextlib import suppress

from exact_round.errors import InvariantError
from exact_round.lp.exact.simplex import Vertex, last_vertex, simplex
from exact_round.lp.model import Answer, Basis, Duals, Infeasible, LinearProgram, Optimal, Unbounded
from exact_round.lp.proof import check
from exact_round.rational import ONE, ZERO
from exact_round.vectors import spread

SMALL = 60
"""Up to this many rows and columns together, exact pivots cost less than loading HiGHS."""
WIDE, WIDE_PER_ROW = 10_000, 15
"""With this many columns, in all and for each busy row, most never matter, so HiGHS is shown only a few."""
TALL = 8_000
"""From this many busy rows, interior point and refinement grow too slow, and give way to simplex methods."""
FEW_COSTS = 10
"""With at most this many different costs, as bids have, most pivots tie."""
REFINEMENTS = 20
QUIET_PIVOTS = 25


def solve(program: LinearProgram, near: Basis | None = None) -> Answer:
    """An optimal vertex with duals, a proof of infeasibility, or an unbounded ray; always rechecked.

    `near` is the optimal basis of a program that differs very little from this one, and spares asking HiGHS.
    """
    if len(program.names) + len(program.row_names) <= SMALL or not program.names:
        answer = simplex(program)
    elif (basis := near or _suggestion(program)) is not None:
        if program.is_matching and (optimum := _in_integers(program, basis)):
            return optimum
        answer = simplex(program, basis, _Repair(flow_first=program.busy_rows >= TALL))
    else:
        answer = _by_least_violation(program)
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

    Interior point with crossover is several times quicker than HiGHS's simplex on a whole assignment LP. Once it is
    sifted, a matching is as quick or quicker by the dual simplex, at any size. Of its rules for pricing, Devex suits
    many different costs (4,400 papers: 0.7 s, against 1.0 s by steepest edge), and steepest edge suits bids (1.4 s,
    against 2.8 s).
    """
    from exact_round.lp.floating import sifting

    tall = program.busy_rows >= TALL
    wide = len(program.names) >= max(WIDE, WIDE_PER_ROW * program.busy_rows)
    if not wide and (not tall or program.loose):
        return sifting.suggest(program)
    if not program.is_matching:
        return sifting.suggest(program, sifting.DEVEX if tall else sifting.INTERIOR_POINT)
    sample = {program.cost[column] for column in range(0, len(program.names), 1 + len(program.names) // 300)}
    return sifting.suggest(program, sifting.STEEPEST_EDGE if len(sample) <= FEW_COSTS else sifting.DEVEX)


def _in_integers(program: LinearProgram, basis: Basis) -> Optimal | None:
    """A matching's optimum, if the proof shows that this basis is at it."""
    from exact_round.lp.exact.matching import Network

    with suppress(InvariantError):
        if answer := Network(program).vertex(basis):
            check(program, answer)
            return answer
    return None


class _Repair:
    """Offers a better basis in place of an exact pivot: by refinement while that is of use, or as a flow.

    Refinement comes first unless the program is tall: with 2,000 papers whose scores differ from the ninth decimal on,
    it takes 1.6 s, against 7 s as a flow. In a tall program, refining once costs more than many pivots of a flow.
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
        from exact_round.lp.floating.refinement import refined

        basis = refined(vertex) if self._refinements else None
        self._refinements = self._refinements - 1 if basis else 0
        return basis

    def _as_flow(self, vertex: Vertex) -> Basis | None:
        """Each call lets more variables move, so the calls end. The first that fails is the last."""
        from exact_round.lp.exact.flow import best_tree

        if self._movable is None or self._pivots < self._flow_from or vertex.violations:
            return None
        wanted = vertex.improving(vertex.duals).keys() - self._movable
        self._movable |= wanted | vertex.basis.basic
        basis = best_tree(vertex, list(self._movable)) if wanted else None
        if basis is None:
            self._movable = None
        return basis


def _by_least_violation(program: LinearProgram) -> Answer:
    """HiGHS has no basis for an infeasible LP, but it has one for the LP of least total violation."""
    width, elastic = len(program.names), program.without_cost()
    rows: list[int] = []
    for row, bounds in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        for bound, sign in zip(bounds, (ONE, -ONE), strict=True):
            if bound is not None:
                elastic.add_column("violation", [(row, sign)], ONE)
                rows.append(row)
    basis, least = last_vertex(elastic, _suggestion(elastic), _Repair(flow_first=False))
    if isinstance(least, Optimal) and least.duals.value > 0:
        return Infeasible(Duals(program, spread(width, {}, ZERO), least.duals.rows, least.duals.value))
    # The program is feasible after all, and this is a feasible basis: a row takes the place of its violation.
    rows += range(len(program.row_names))
    basic, at_upper = (
        {v if v < width else width + rows[v - width] for v in variables} for variables in (basis.basic, basis.at_upper)
    )
    # Floating point has already failed on these costs.
    return simplex(program, Basis(basic, at_upper), _Repair(flow_first=True))
