"""The five configurations of a vertex, and the last iteration of Sched-Outlier in each.

They are told apart by degrees alone, so a path or a tail may have any length (erratum E1).
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from exact_round.model.graph import Graph
from exact_round.rational import Q


@dataclass(frozen=True)
class FloatingGraph:
    """The floating edges where the walk has stopped, in increasing order."""

    graph: Graph
    profits: Sequence[Q]
    edges: Sequence[int]

    def configuration(self) -> int | None:
        """From 1 to 5, or None if Lemma 3.4 fails. The degrees other than 2 decide."""
        jobs, machines = (
            tuple(sorted(degree for degree in Counter(side.of[e] for e in self.edges).values() if degree != 2))
            for side in (self.graph.jobs, self.graph.machines)
        )
        shapes = {((), ()): 1, ((1, 1), ()): 2, ((1, 3), ()): 3, ((1,), (3,)): 4, ((1,), (1,)): 5}
        return shapes.get((jobs, machines))

    def singletons(self, edges: Sequence[int]) -> list[int]:
        """Those of `edges` whose job has no other."""
        degrees = Counter(self.graph.jobs.of[edge] for edge in edges)
        return [edge for edge in edges if degrees[self.graph.jobs.of[edge]] == 1]

    def orient(self, edges: Sequence[int]) -> list[int]:
        """Place every job: a singleton if there is one, else along the first edge.

        A machine then leaves with its job, which makes the next job along its path or cycle a singleton.
        A machine that still has two other jobs takes the shorter of them too.
        """
        machine_of, job_of = self.graph.machines.of, self.graph.jobs.of
        placed = []
        while edges:
            first = (self.singletons(edges) or edges)[0]
            others = [edge for edge in edges if machine_of[edge] == machine_of[first] and edge != first]
            taken = [first, min(others, key=self.graph.times.__getitem__)] if len(others) == 2 else [first]
            placed += taken
            gone = {job_of[edge] for edge in taken}
            edges = [e for e in edges if machine_of[e] != machine_of[first] and job_of[e] not in gone]
        return placed


def config_1(vertex: FloatingGraph) -> list[int]:
    """Disjoint cycles: each machine takes one job."""
    return vertex.orient(vertex.edges)


def config_2(vertex: FloatingGraph) -> list[int]:
    """Cycles and a path between two singleton jobs: the one of less profit is left out."""
    poorer = min(vertex.singletons(vertex.edges), key=lambda edge: vertex.profits[vertex.graph.jobs.of[edge]])
    return vertex.orient([edge for edge in vertex.edges if edge != poorer])


def config_3(vertex: FloatingGraph) -> list[int]:
    """A tail from a singleton job to a job of degree 3: the tail is placed, and cycles remain."""
    return vertex.orient(vertex.edges)


def config_4(vertex: FloatingGraph) -> list[int]:
    """A tail from a singleton job to a machine of degree 3, which takes the tail's job and its shorter other."""
    return vertex.orient(vertex.edges)


def config_5(vertex: FloatingGraph) -> list[int]:
    """Cycles and a path from a singleton job: every job moves one machine toward the singleton machine."""
    return vertex.orient(vertex.edges)


PLACE: dict[int | None, Callable[[FloatingGraph], list[int]]] = dict(
    enumerate([config_1, config_2, config_3, config_4, config_5], 1)
)
