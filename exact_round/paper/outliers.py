"""Sched-Outlier (Theorem 3.1), and its fair form (Theorem 3.3): jobs may be left out, but the profit must be earned.

This walk can reach a vertex. The floating edges then have one of five shapes, and a last iteration places them at once.

I1′: a variable that is whole never changes. I2′: a job's total is constant while its row is live.
I3′: the profit is constant. I4′: a dropped row is never reinstated. `rand_move` and `Polytope` assert these.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exact_round.errors import InvariantError
from exact_round.paper.bipartite import dependent_rounding
from exact_round.paper.rand_move import Polytope, rand_move
from exact_round.paper.scheduling import Shop, load_rows
from exact_round.paper.system import (
    PINNED,
    Coin,
    Row,
    System,
    Watch,
    floating,
    floating_by_node,
    held,
    largest,
    require,
    unwatched,
)
from exact_round.rational import ONE, ZERO, Q, Vector, total


class Job(NamedTuple):
    """The numbers of one job's rows."""

    assign: int
    once: int


def sched_outlier(shop: Shop, earnings: Sequence[Q], epsilon: Q, coin: Coin, watch: Watch = unwatched) -> list[Q]:
    """Round x. `earnings` has, for each edge, the profit of its job."""
    vertex = walk_to_vertex(shop, earnings, epsilon, coin, watch)
    x = last_iteration(shop, earnings, vertex)
    if x != vertex:
        watch(x)

    require(held(x, range(len(x)), earnings) >= held(shop.x, range(len(x)), earnings), "Lemma 3.6(i)", "profit")
    for machine, star in shop.machines.items():
        rise = held(x, star, shop.times) - held(shop.x, star, shop.times)
        # Erratum E4: the bound can be met, so it is not strict.
        require(rise <= (1 + epsilon) * largest(shop.times, star), "Lemma 3.6(ii)", machine)
    return x


def fair_outliers(shop: Shop, earnings: Sequence[Q], coin: Coin, watch: Watch = unwatched) -> list[Q]:
    """Theorem 3.3. Erratum E5: the printed last step is biased, so dependent rounding finishes the first vertex."""
    vertex = walk_to_vertex(shop, earnings, None, coin, watch)
    return dependent_rounding(shop.machines, shop.jobs, vertex, coin, watch)


def walk_to_vertex(shop: Shop, earnings: Sequence[Q], epsilon: Q | None, coin: Coin, watch: Watch) -> list[Q]:
    """Every iteration but the last. With no `epsilon` there is no step 3."""
    rows, loads, jobs = lp_out(shop, earnings)
    polytope = Polytope(shop.x, floating_by_node(shop.x, shop.jobs), rows)
    while polytope.free:  # Step 1
        step_2(polytope, loads, jobs)
        if rand_move(polytope, coin):  # Step 4
            watch(polytope.x)
            continue
        vertex = Vertex(shop, earnings, sorted(polytope.free))
        lemma_3_4(polytope, loads, jobs, vertex)
        if epsilon is None:
            break
        if not step_3(polytope, loads, jobs, epsilon):
            lemma_3_5(polytope, polytope.x, vertex, epsilon)
            break
    return polytope.x


def lp_out(shop: Shop, earnings: Sequence[Q]) -> tuple[list[Row], range, list[Job]]:
    """The rows, with the numbers of the loads and of each job's rows."""
    rows, loads = load_rows(shop), range(len(shop.machines))
    totals = {job: dict.fromkeys(floating(shop.x, star), ONE) for job, star in shop.jobs.items()}
    jobs = [Job(assign, once=assign + len(totals)) for assign in range(len(rows), len(rows) + len(totals))]
    rows += [Row(f"assign:{job}", ones, PINNED, "I2'") for job, ones in totals.items()]
    # Erratum E3: without these rows, which are never dropped, step 3 would let a job run twice.
    rows += [Row(f"once:{job}", ones, (None, ONE), "once", firm=True) for job, ones in totals.items()]
    # The paper sums over the jobs whose (Assign) is gone. The others' totals are constant, so this is the same row.
    earned = {edge: earnings[edge] for edge in floating_by_node(shop.x, shop.jobs)}
    return [*rows, Row("profit", earned, PINNED, "I3'", firm=True)], loads, jobs


def step_2(system: System, loads: Iterable[int], jobs: Iterable[Job]) -> None:
    """D1′ drops the load of a machine with one floating job, and D2′ the (Assign) of a job with one floating edge."""
    for load in loads:
        if system.degree(load) == 1:
            system.drop(load, "D1′")
    for job in jobs:
        if system.degree(job.assign) == 1:
            system.drop(job.assign, "D2′")


def step_3(system: System, loads: Iterable[int], jobs: Iterable[Job], epsilon: Q) -> bool:
    """At a vertex, drop each load whose d jobs sum to d − 1 − ε or more, and each (Assign) below 1. False if none."""
    heavy = [load for load in loads if total(system.floating(load).values()) >= system.degree(load) - 1 - epsilon]
    loose = [job.assign for job in jobs if not system.tight(job.once)]
    due = [row for row in heavy + loose if system.live(row) and system.degree(row)]
    for row in due:
        system.drop(row, "step 3")
    return bool(due)


def last_iteration(shop: Shop, earnings: Sequence[Q], x: Vector) -> list[Q]:
    """Step 4 at a vertex: place jobs by the configuration, with no coin. This is the one step that is biased."""
    vertex = Vertex(shop, earnings, sorted(floating_by_node(x, shop.jobs)))
    if vertex.configuration() is None:
        raise InvariantError("Lemma 3.4", "the walk ended in none of the five configurations")
    placed = set(vertex.placed())
    return [ONE if value == 1 or edge in placed else ZERO for edge, value in enumerate(x)]


class Vertex:
    """The graph of the floating `edges`, in increasing order, where the walk has stopped."""

    def __init__(self, shop: Shop, earnings: Sequence[Q], edges: Sequence[int]) -> None:
        self.times, self.earnings, self.edges = shop.times, earnings, edges
        self.machine, self.job = shop.machine_of, shop.job_of

    def configuration(self) -> int | None:
        """Erratum E1: the degrees other than 2 decide, so a path or a tail may have any length."""
        jobs = sorted(d for d in Counter(self.job[edge] for edge in self.edges).values() if d != 2)
        machines = sorted(d for d in Counter(self.machine[edge] for edge in self.edges).values() if d != 2)
        return {
            ((), ()): 1,  # Disjoint cycles,
            ((1, 1), ()): 2,  # and a path between two jobs,
            ((1, 3), ()): 3,  # or a tail from a job to a job of a cycle,
            ((1,), (3,)): 4,  # or a tail from a job to a machine of a cycle,
            ((1,), (1,)): 5,  # or a path from a job to a machine.
        }.get((tuple(jobs), tuple(machines)))

    def singletons(self, edges: Sequence[int]) -> list[int]:
        """Those of `edges` whose job has no other."""
        degrees = Counter(self.job[edge] for edge in edges)
        return [edge for edge in edges if degrees[self.job[edge]] == 1]

    def placed(self) -> list[int]:
        """The edges to place. A machine leaves with its job, which makes the next job along a singleton."""
        edges, placed = list(self.edges), []
        if self.configuration() == 2:  # The poorer of the path's two ends is left out.
            edges.remove(min(self.singletons(edges), key=lambda edge: self.earnings[edge]))
        while edges:
            first = (self.singletons(edges) or edges)[0]
            others = [edge for edge in edges if self.machine[edge] == self.machine[first] and edge != first]
            # In Config-4, the machine of degree 3 also takes the shorter of its two jobs in the cycle.
            taken = [first, min(others, key=lambda edge: self.times[edge])] if len(others) == 2 else [first]
            placed += taken
            gone = {self.job[edge] for edge in taken}
            edges = [edge for edge in edges if edge not in others and self.job[edge] not in gone]
        return placed


def lemma_3_4(system: System, loads: Iterable[int], jobs: Iterable[Job], vertex: Vertex) -> None:
    """A vertex is in one of the five configurations, and has as many constraints as variables."""
    if vertex.configuration() is None:
        system.fail("Lemma 3.4", "the vertex is in none of the five configurations")
    bound = [system.live(job.assign) or system.tight(job.once) for job in jobs if system.degree(job.assign)]
    profit = 0 if all(bound) else 1
    constraints = sum(system.live(load) for load in loads if system.degree(load)) + sum(bound) + profit
    if constraints != len(vertex.edges):
        system.fail("Lemma 3.4", f"the vertex has {constraints} constraints and {len(vertex.edges)} variables")


def lemma_3_5(system: System, x: Sequence[Q], vertex: Vertex, epsilon: Q) -> None:
    """(a) Fewer than 1/ε + 1 jobs are placed last, not 1/ε (erratum E2). (b) Config-2's ends sum to less than 1."""
    placed = len(vertex.placed())
    if placed >= 1 / epsilon + 1:
        system.fail("Lemma 3.5", f"the last iteration would place {placed} jobs")
    if vertex.configuration() == 2 and held(x, vertex.singletons(vertex.edges)) >= 1:
        system.fail("Lemma 3.5", "the two singleton jobs sum to 1 or more")
