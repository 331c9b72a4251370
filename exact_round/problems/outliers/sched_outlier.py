"""The walk of Sched-Outlier: D1′, D2′, step 3, and the lemmas that are checked at a vertex.

The paper's shared profit row sums over the jobs whose (Assign) row is gone. Every other job's total is
constant, so one row that pins the whole profit is the same constraint, and a job that reaches 1 leaves it
by itself. The rows `once` hold each job at or below 1 and are never dropped (erratum E3).
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from exact_round.errors import InvariantError
from exact_round.model.graph import Fractional, Graph, floating_edges
from exact_round.model.plan import integers
from exact_round.problems.outliers.configurations import PLACE, FloatingGraph
from exact_round.problems.sched_cap import load_rows
from exact_round.rational import ONE, ZERO, Q, Vector, ceil, total
from exact_round.walk.cases import reach
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import PINNED, LiveRows, Row, Rules, floating_words


def start(point: Fractional, profits: Sequence[Q], epsilon: Q | None) -> Walk:
    """The walk. With no `epsilon` it has no step 3 and ends at its first vertex, as Theorem 3.3 asks."""
    jobs = point.graph.jobs
    stars = list(zip(jobs.names, jobs.group(point.floating), strict=True))
    rows = load_rows(point)
    rows += [Row(f"assign:{job}", dict.fromkeys(edges, ONE), PINNED, "I2'") for job, edges in stars]
    rows += [Row(f"once:{job}", dict.fromkeys(edges, ONE), (None, ONE), "once", firm=True) for job, edges in stars]
    rows.append(Row("profit", {edge: profits[jobs.of[edge]] for edge in point.floating}, PINNED, "I3'", firm=True))
    return Walk(point.x, point.floating, rows, SchedOutlier(point.graph, profits, epsilon))


def finish(graph: Graph, profits: Sequence[Q], point: Vector) -> list[int]:
    """Step 4's last iteration."""
    vertex = FloatingGraph(graph, profits, floating_edges(point))
    if vertex.configuration() not in PLACE:
        raise InvariantError("Lemma 3.4", "the walk ended in none of the five configurations")
    placed, rounded = set(PLACE[vertex.configuration()](vertex)), list(point)
    for edge in vertex.edges:
        rounded[edge] = int(edge in placed)
    return integers(rounded)


def most_added_last(graph: Graph, x: Vector, epsilon: Q) -> Q:
    """The most that the last iteration can add to the cost: it places at most ⌈1/ε⌉ jobs (erratum E2)."""
    dearest = [max((graph.costs[edge] for edge in star), default=ZERO) for star in graph.jobs.group(floating_edges(x))]
    return total(sorted(dearest, reverse=True)[: ceil(1 / epsilon)])


def d1_prime(walk: LiveRows, load: int) -> None:
    """A machine with one floating job: drop its load."""
    if walk.degree(load) == 1 and walk.live(load):
        reach("D1′")
        walk.drop(load, "D1′")
    elif walk.degree(load) == 2 and walk.live(load):
        reach("not D1′, two jobs")


def d2_prime(walk: LiveRows, assign: int) -> None:
    """A singleton job: drop its assignment. The profit row goes on holding what it earns."""
    if walk.degree(assign) == 1 and walk.live(assign):
        reach("D2′")
        walk.drop(assign, "D2′")
    elif walk.degree(assign) == 2 and walk.live(assign):
        reach("not D2′, two machines")


def _held(walk: LiveRows, load: int) -> Q:
    return total(walk.floating(load).values())


@dataclass(frozen=True)
class SchedOutlier(Rules):
    """Steps 2 and 3. The rows are the loads, then each job's `assign`, then each job's `once`, then the profit."""

    graph: Graph
    profits: Sequence[Q]
    epsilon: Q | None
    names = ("I1'", "I4'", "")
    ends_at_vertex = True

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        loads, assigns = self._loads(), self._assigns()
        for row in sorted(touched):
            if row in loads:
                d1_prime(walk, row)
            elif row in assigns:
                d2_prime(walk, row)

    def at_vertex(self, walk: LiveRows) -> bool:
        floating = walk.floating(len(walk.rows) - 1)
        vertex = FloatingGraph(self.graph, self.profits, sorted(floating))
        self.lemma_3_4(walk, vertex)
        reach(f"a vertex in Config-{vertex.configuration()}")
        if self.epsilon is None:
            return False
        if due := self.step_3(walk, self.epsilon, range(len(walk.rows))):
            for row in due:
                reach("step 3 drops a load" if row in self._loads() else "step 3 drops an assignment")
                walk.drop(row, "step 3")
            return True
        self.lemma_3_5(walk, vertex, floating, self.epsilon)
        reach(f"last iteration in Config-{vertex.configuration()}")
        return False

    def step_3(self, walk: LiveRows, epsilon: Q, rows: Collection[int]) -> list[int]:
        """The loads of machines that hold at least d − 1 − ε of their d jobs, and every loose job's assignment."""
        loads = [i for i in rows if i in self._loads() and _held(walk, i) >= walk.degree(i) - 1 - epsilon]
        if any(walk.live(i) and walk.degree(i) for i in set(rows).intersection(self._loads()).difference(loads)):
            reach("not step 3, a light machine")
        assigns = [row for row in rows if row in self._assigns() and not self._full(walk, row)]
        return [row for row in loads + assigns if walk.live(row) and walk.degree(row)]

    def lemma_3_4(self, walk: LiveRows, vertex: FloatingGraph) -> None:
        """A vertex is in one of the five configurations, and has as many constraints as variables."""
        if vertex.configuration() is None:
            walk.fail("Lemma 3.4", "the vertex is in none of the five configurations")
        held = [walk.live(row) or self._full(walk, row) for row in self._assigns() if walk.degree(row)]
        constraints = sum(walk.live(i) for i in self._loads() if walk.degree(i)) + sum(held) + (not all(held))
        if constraints != len(vertex.edges):
            walk.fail("Lemma 3.4", f"the vertex has {constraints} constraints and {len(vertex.edges)} variables")
        walk.count("Lemma 3.4")

    def lemma_3_5(self, walk: LiveRows, vertex: FloatingGraph, floating: dict[int, Q], epsilon: Q) -> None:
        """Fewer than 1/ε + 1 jobs are placed last (erratum E2), and Config-2's singletons sum to less than 1."""
        placed = len(PLACE[vertex.configuration()](vertex))
        if placed >= 1 / epsilon + 1:
            walk.fail("Lemma 3.5", f"the last iteration would place {placed} jobs")
        if vertex.configuration() == 2 and sum((floating[e] for e in vertex.singletons(vertex.edges)), ZERO) >= 1:
            walk.fail("Lemma 3.5", "the two singleton jobs sum to 1 or more")
        walk.count("Lemma 3.5")

    def unit(self, row: int) -> int:
        once = row - len(self.graph.jobs.names)
        return once if once in self._assigns() else row

    def release(self, walk: LiveRows, rows: Collection[int]) -> None:
        for row in () if self.epsilon is None else self.step_3(walk, self.epsilon, rows):
            walk.drop(row, "step 3")

    def check_end(self, walk: LiveRows, outcome: Vector) -> None:
        vertex = FloatingGraph(self.graph, self.profits, sorted(walk.floating(len(walk.rows) - 1)))
        if vertex.configuration() is None:
            walk.fail("Lemma 3.4", "the walk stops at a vertex that is in none of the five configurations")
        placed = sum(2 * outcome[edge] > 1 for edge in vertex.edges)
        if self.epsilon is not None and placed >= 1 / self.epsilon + 1:
            walk.fail("Lemma 3.5", f"the last iteration places {placed} jobs; after step 3 it is fewer than 1/ε + 1")

    def why_live(self, walk: LiveRows, row: int) -> str:
        if row in self._loads():
            noun, rule, needs = "job", "D1′", "d jobs whose sum is at least d − 1 − ε"
        elif row in self._assigns():
            noun, rule, needs = "edge", "D2′", "a total below 1"
        else:
            return ""
        later = "" if self.epsilon is None else f", and step 3 a vertex and {needs}"
        return f"{floating_words(walk.degree(row), noun)}; {rule} needs one{later}"

    def _loads(self) -> range:
        return range(len(self.graph.machines.names))

    def _assigns(self) -> range:
        return range(len(self._loads()), len(self._loads()) + len(self.graph.jobs.names))

    def _full(self, walk: LiveRows, assign: int) -> bool:
        return walk.tight(assign + len(self.graph.jobs.names))
