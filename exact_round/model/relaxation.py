"""The linear relaxations on a machine-job graph (LP-Cap, LP-Out and their kin), and the least T."""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import zip_longest
from typing import Literal

from exact_round import lp
from exact_round.errors import InfeasibleError
from exact_round.model.fields import Data
from exact_round.model.graph import Graph
from exact_round.model.groups import Groups
from exact_round.model.prepared import Optimum
from exact_round.rational import ONE, ZERO, Q
from exact_round.vectors import spread, support

ONE_GROUP_IN = 16
"""About one group in so many is expected to end at a limit. This guess affects only the LP's speed."""


@dataclass(frozen=True)
class Relaxation:
    """The rows asked for. With `makespan` each load is at most T, with `utility` at least T.

    No lower bound may be above its upper one, since no multiplier of one row could prove that infeasible.
    """

    graph: Graph
    objective: Literal["cost", "makespan", "utility"]
    degrees: Sequence[tuple[Q | None, Q]]
    capacities: Sequence[int | None] = ()
    limits: Sequence[Q | None] = ()
    budget: Q | None = None
    profits: Sequence[Q] = ()
    profit: Q | None = None
    max_x: Sequence[Q] = ()
    guesses: Mapping[int, int] = field(default_factory=dict)
    minimums: Sequence[int | None] = ()
    """Each machine's least degree: the lower side of its `capacity:` row."""
    min_x: Sequence[Q] = ()
    """Each edge's lower bound. An edge that `program` leaves out is 0 all the same."""
    groups: Groups = field(default_factory=Groups)
    """Each that has a minimum or a capacity has a row. These rows come last."""

    def program(self, edges: Iterable[int]) -> lp.LinearProgram:
        """The LP in which only `edges` may be used."""
        graph, program = self.graph, lp.LinearProgram()
        add = program.add_row
        for name, (lower, upper) in zip(graph.jobs.names, self.degrees, strict=True):
            add(f"assign:{name}", lower, upper)
        machines = graph.machines.names
        bound = _as_bounds([*self.minimums, *self.capacities])
        capacity = {}
        for i, (least, most) in enumerate(zip_longest(self.minimums, self.capacities)):
            if (least, most) != (None, None):
                capacity[i] = add(f"capacity:{machines[i]}", bound[least], bound[most])
        if self.objective == "cost":
            load = {i: add(f"load:{machines[i]}", upper=t) for i, t in enumerate(self.limits) if t is not None}
        else:
            bounds = (None, ZERO) if self.objective == "makespan" else (ZERO, None)
            load = {i: add(f"load:{machine}", *bounds) for i, machine in enumerate(machines)}
        budget = None if self.budget is None else add("budget", upper=self.budget)
        profit = None if self.profit is None else add("profit", lower=self.profit)
        guess = {edge: add(f"guess:{edge}", Q(value), Q(value)) for edge, value in self.guesses.items()}

        size, machine_of, job_of = len(graph.times), graph.machines.of, graph.jobs.of
        jobs = range(len(graph.jobs.names))
        bands = [lp.Band(jobs, job_of)]
        for rows, values in (capacity, None), (load, graph.times):
            if rows:
                bands.append(lp.Band([rows.get(i, lp.NO_ROW) for i in range(len(machines))], machine_of, values))
        if budget is not None:
            bands.append(lp.Band([budget] * len(jobs), job_of, graph.costs))
        if profit is not None:
            bands.append(lp.Band([profit] * len(jobs), job_of, [self.profits[job] for job in job_of]))
        if guess:
            bands.append(lp.Band([guess.get(edge, lp.NO_ROW) for edge in range(size)], range(size)))
        bands += _group_bands(program, self.groups, size)
        costs = graph.costs if self.objective == "cost" else [ZERO] * size
        tops = self.max_x or [ONE] * size
        items = edges if isinstance(edges, range) else list(edges)
        lp.add_columns(program, lp.ColumnBlock(items, bands, costs, self.min_x or [ZERO] * size, tops))
        if self.objective != "cost":
            sense = ONE if self.objective == "makespan" else -ONE
            program.add_column("T", [(row, -ONE) for row in load.values()], sense)
        return program

    def point(self, answer: lp.Optimal) -> Sequence[Q]:
        """An answer as a value for every edge."""
        program = answer.duals.program
        if program.block and not program.loose and program.block.items == range(len(self.graph.times)):
            return answer.x
        names = program.names
        used = {edge: answer.x[column] for column in support(answer.x) if isinstance(edge := names[column], int)}
        return spread(len(self.graph.times), used, ZERO)


def _as_bounds(limits: Iterable[int | None]) -> dict[int | None, Q | None]:
    """One object for each limit, which arrays then convert once."""
    return {limit: None if limit is None else Q(limit) for limit in {None, *limits}}


def _group_bands(program: lp.LinearProgram, groups: Groups, size: int) -> list[lp.Band]:
    """Add the groups' rows. Groups that share no edge share a band, in which node 0 stands for no group."""
    bands: list[tuple[list[int], array[int]]] = []
    bounds = _as_bounds([*groups.minimums, *groups.capacities])
    for group in groups.limited:
        least, most, edges = groups.minimums[group], groups.capacities[group], groups.edges[group]
        for rows, nodes in bands:  # noqa: B007
            if groups.are_disjoint or not any(map(nodes.__getitem__, edges)):
                break
        else:
            rows, nodes = [lp.NO_ROW], array("i", [0]) * size
            bands.append((rows, nodes))
        node = len(rows)
        for edge in edges:
            nodes[edge] = node
        rows.append(program.add_row(f"group:{groups.names[group]}", bounds[least], bounds[most]))
    program.idle_rows = len(groups.limited) - len(groups.limited) // ONE_GROUP_IN
    return [lp.Band(rows, nodes) for rows, nodes in bands]


@dataclass(frozen=True)
class Solution:
    """An optimal fractional point, the optimum, and the proof that nothing is better."""

    x: Sequence[Q]
    value: Q
    proof: Callable[[], Data | None]
    """Writing out every reduced cost takes a while, so it waits until a certificate is asked for."""
    answer: lp.Optimal | None = None


class Solver:
    """Where a problem's LP gets its answer. An announced plan puts its stored one here, to be checked."""

    def optimum(self, relaxation: Relaxation, edges: Iterable[int]) -> Solution:
        """The optimum on these edges. Raises `InfeasibleError`."""
        return _feasible(optimum(relaxation, edges))

    def least_time(self, relaxation: Relaxation) -> Solution:
        """A point of least T. Raises `InfeasibleError`."""
        return _feasible(least_time(relaxation))


SOLVER = Solver()


def _feasible(answer: Solution | lp.Infeasible) -> Solution:
    if isinstance(answer, lp.Infeasible):
        # The proof is written out only if a certificate is asked for.
        raise InfeasibleError(answer.duals.used(), {}, answer)
    return answer


def of_cost(solution: Solution | None) -> Optimum:
    """What an LP that minimised cost established."""
    return Optimum(lp_value=solution.value, proof=solution.proof, cost_lp=solution.answer) if solution else Optimum()


def of_time(solution: Solution | None) -> Optimum:
    """What a search for the least T established."""
    return Optimum(bound=solution.value, proof=solution.proof) if solution else Optimum()


def optimum(relaxation: Relaxation, edges: Iterable[int]) -> Solution | lp.Infeasible:
    """Solve one LP."""
    answer = lp.minimise(relaxation.program(edges))
    if isinstance(answer, lp.Infeasible):
        return answer
    return Solution(relaxation.point(answer), answer.duals.value, answer.proof, answer)


def least_time(relaxation: Relaxation) -> Solution | lp.Infeasible:
    """The least T at which the LP without edges longer than T is feasible (reading R4).

    Allowing longer edges only lowers the LP's least T. So search the distinct times for the first whose
    LP has a T below the next time. The proof is one LP: on the edges shorter than T it is infeasible or
    needs T. When T is 0 there is nothing to prove.
    """
    times = relaxation.graph.times
    # Keyed by integers, as hashing or sorting every fmpq is slow.
    keys = [(int(time.p), int(time.q)) for time in times]
    levels = sorted(Q(*key) for key in {(0, 1), *keys})
    rank = {(int(time.p), int(time.q)): level for level, time in enumerate(levels)}
    ranks = [rank[key] for key in keys]

    @cache
    def up_to(level: int) -> Solution | lp.Infeasible:
        return optimum(relaxation, (edge for edge, own in enumerate(ranks) if own <= level))

    high = len(levels) - 1
    best = up_to(high)
    if isinstance(best, lp.Infeasible):
        return best
    # No T is below the unfiltered LP's, and that level is most often the answer, so it is tried first.
    low = probe = bisect_right(levels, best.value) - 1
    while low < high:
        answer = up_to(probe)
        if isinstance(answer, Solution) and answer.value < levels[probe + 1]:
            best, high = answer, probe
        else:
            low = probe + 1
        probe = (low + high) // 2
    if best.value > levels[high]:
        return best
    if not high:
        return Solution(best.x, ZERO, lambda: None)
    return Solution(best.x, levels[high], up_to(high - 1).proof)
