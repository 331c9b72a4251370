"""LP-Out, with Sched-Outlier's guess of the expensive edges, made lazily.

The paper tries every guess. Here the LP is solved first, and only if rounding its point could cost more
than (1+ε)C does the search branch on a fractional expensive edge. It goes on with the open branch of least T,
so the T it ends with is still a lower bound. A branch with no such edge always succeeds (Lemma 3.7).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from heapq import heappop, heappush

from exact_round import lp
from exact_round.errors import InfeasibleError, InvariantError, LimitError
from exact_round.model.fields import Data
from exact_round.model.graph import Fractional, floating_edges
from exact_round.model.prepared import Options
from exact_round.model.record import Record
from exact_round.model.relaxation import SOLVER, Relaxation, Solution, Solver, least_time, optimum
from exact_round.problems.outliers import sched_outlier
from exact_round.problems.outliers.instance import EPSILON, Market, threshold
from exact_round.public_draw.proofs import StoredProofs, require
from exact_round.rational import Q, dot
from exact_round.walk.drivers import by_cost, drive

MAX_BRANCHES = 10_000

Guesses = tuple[tuple[int, int], ...]


def relax(record: Record, options: Options) -> tuple[Solution, int]:
    """A point of least T whose rounding costs at most (1+ε)C: in expectation, if it is sampled."""
    market, epsilon = Market.read(record), record[EPSILON]
    cost_of = _derandomized_cost if options.derandomized else _most_expected_cost
    return search(market.relaxation(), epsilon, lambda x: cost_of(market, epsilon, x))


def restore(record: Record, options: Options, stored: StoredProofs) -> tuple[Solution, int | None]:
    """The stored point, once it is one at which the search could have stopped."""
    market, epsilon = Market.read(record), record[EPSILON]
    solution = replace(stored, branches=True).least_time(market.relaxation())
    if market.budget is not None:
        is_cheap = _most_expected_cost(market, epsilon, solution.x) <= (1 + epsilon) * market.budget
        require(is_cheap, "rounding the point may cost more than (1+ε) times the budget")
    branchings = len(stored.proof["leaves"]) - 1 if solution.value else None
    return solution, branchings


def relax_fair(record: Record, options: Options, solver: Solver = SOLVER) -> Solution:
    """Theorem 3.3 keeps the expected cost, so it needs no guess."""
    return solver.least_time(Market.read(record).relaxation())


def _derandomized_cost(market: Market, epsilon: Q, x: Sequence[Q]) -> Q:
    costs, rounding = market.graph.costs, sched_outlier.rounding(Fractional(market.graph, x), market.earnings, epsilon)
    return dot(costs, rounding.finish(drive(rounding.start(), by_cost(costs))))


def _most_expected_cost(market: Market, epsilon: Q, x: Sequence[Q]) -> Q:
    return dot(market.graph.costs, x) + sched_outlier.most_added_last(market.graph, x, epsilon)


def search(relaxation: Relaxation, epsilon: Q, rounded_cost: Callable[[Sequence[Q]], Q]) -> tuple[Solution, int]:
    """A point whose `rounded_cost` is at most (1+ε)C, and the number of branchings it took."""
    budget, costs = relaxation.budget, relaxation.graph.costs
    waiting: list[tuple[Q, int, Guesses, Solution]] = []
    refuted: dict[Guesses, lp.Infeasible] = {}

    def visit(guesses: Guesses) -> None:
        answer = least_time(replace(relaxation, guesses=dict(guesses)))
        if isinstance(answer, lp.Infeasible):
            refuted[guesses] = answer
        else:
            heappush(waiting, (answer.value, -len(guesses), guesses, answer))

    visit(())
    for branchings in range(MAX_BRANCHES):
        if not waiting:
            rows = (row for answer in refuted.values() for row in answer.duals.used() if not row.startswith("guess:"))
            leaves = [{"guesses": guesses, "proof": refuted[guesses].proof()} for guesses in sorted(refuted)]
            raise InfeasibleError(list(dict.fromkeys(rows)), {"leaves": leaves})
        _, _, guesses, solution = heappop(waiting)
        if budget is None or rounded_cost(solution.x) <= (1 + epsilon) * budget:
            tree = sorted([guesses, *refuted, *(others for _, _, others, _ in waiting)])
            return _with_tree(solution, relaxation, tree), branchings
        edge = max(floating_edges(solution.x), key=costs.__getitem__, default=None)
        if edge is None or costs[edge] <= threshold(epsilon, budget):
            raise InvariantError("Lemma 3.7", "the cost passes (1+ε)C though no expensive edge is fractional")
        for value in (0, 1):
            visit((*guesses, (edge, value)))
    raise LimitError(f"the guessing passed its limit of {MAX_BRANCHES:,} branchings; a larger epsilon needs fewer")


def _with_tree(solution: Solution, relaxation: Relaxation, leaves: Sequence[Guesses]) -> Solution:
    """The proof of T: in every leaf, the LP on the edges shorter than T is infeasible or needs T."""

    def proof() -> Data | None:
        if not solution.value:
            return None
        shorter = [edge for edge, time in enumerate(relaxation.graph.times) if time < solution.value]
        answers = (optimum(replace(relaxation, guesses=dict(guesses)), shorter) for guesses in leaves)
        return {"leaves": [{"guesses": g, "proof": answer.proof()} for g, answer in zip(leaves, answers, strict=True)]}

    return Solution(solution.x, solution.value, proof)
