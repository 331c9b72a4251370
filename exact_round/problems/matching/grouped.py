"""`matching` with groups: which sums must be kept, and which walk keeps them.

A machine's load is a positive combination of how many of its jobs take at least each time. If every such count stays
between its floor and its ceiling, the load moves by less than the longest job. So those sets stand for the machine, and
the instance can be rounded if they, the jobs and the groups fall into two nested families.

The paper's walk also serves if the groups nest with the jobs. Among nested rows with whole bounds, one that is tight
and independent of those inside it has two floating edges that are in none of them. So the jobs' side still has at most
one independent tight row for two edges, which is all that Lemma 2.4 asks of it.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property

from exact_round.model.graph import Fractional, Graph
from exact_round.model.groups import Groups
from exact_round.paper.scheduling import Limits
from exact_round.paper.system import Row
from exact_round.problems import sched_cap
from exact_round.problems.nested.families import EdgeSet, nest, split
from exact_round.problems.nested.quotas import Quotas, group_sets, node_sets
from exact_round.rational import ONE, Q, ceil, floor, readable, total
from exact_round.walk.cycles import CycleWalk, Network
from exact_round.walk.move import Process


def machine_sets(graph: Graph, edges: Iterable[int]) -> Iterator[EdgeSet]:
    """For each machine, those of `edges` that are its own, and those of them that take at least each time."""
    for machine, star in zip(graph.machines.names, graph.machines.group(edges), strict=True):
        times = [graph.times[edge] for edge in star]
        order = sorted(range(len(star)), key=times.__getitem__)
        for rank, place in enumerate(order[:-1]):
            if not rank:
                yield EdgeSet(f"machine {machine!r}", star, prefers=1)
            elif times[place] > times[order[rank - 1]]:
                name = f"the load of machine {machine!r} (its jobs of time {readable(times[place])} or more)"
                yield EdgeSet(name, [star[longer] for longer in order[rank:]], prefers=1)


def require_roundable(graph: Graph, groups: Groups) -> None:
    """Refuse groups that some point could not keep, so that a refusal does not depend on the LP's answer."""
    if groups.are_disjoint and groups.lie_within(graph.jobs):
        return
    edges = range(len(graph.times))
    sets = [*node_sets(graph.jobs, edges, prefers=0), *group_sets(groups, edges)]
    if nest(sets) is None:
        split([*sets, *machine_sets(graph, edges)])


class GroupedRounding:
    """The walks from one point. Raises `InputError` if its fractional edges cannot keep the groups."""

    def __init__(self, point: Fractional, groups: Groups) -> None:
        self._point, self._groups = point, groups
        self._sets = [*node_sets(point.graph.jobs, point.floating, prefers=0), *group_sets(groups, point.floating)]
        self._nest_with_jobs = nest(self._sets) is not None
        if not self._nest_with_jobs:
            self.network()

    def network(self) -> Network:
        return self.quotas.network

    def start(self, method: str, limits: Limits) -> Process:
        """The paper's walk, if it is asked for, has unequal times to balance, and is sure to finish."""
        if method == "walk" and self._nest_with_jobs and self._has_unequal_times():
            return sched_cap.start(self._point.shop, limits, modified=True, more_rows=list(self._rows()))
        return CycleWalk(self.network())

    @cached_property
    def quotas(self) -> Quotas:
        point = self._point
        return Quotas(point.x, point.floating, [*self._sets, *machine_sets(point.graph, point.floating)])

    def _has_unequal_times(self) -> bool:
        graph, longest = self._point.graph, self._point.longest
        return any(graph.times[edge] != longest[graph.machines.of[edge]] for edge in self._point.floating)

    def _rows(self) -> Iterator[Row]:
        floating = set(self._point.floating)
        for name, members in zip(self._groups.names, self._groups.edges, strict=True):
            if len(edges := sorted(floating.intersection(members))) > 1:
                held = total(self._point.x[edge] for edge in edges)
                yield Row(f"group:{name}", dict.fromkeys(edges, ONE), (Q(floor(held)), Q(ceil(held))), "I2", firm=True)
