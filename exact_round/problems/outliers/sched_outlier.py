"""Sched-Outlier on the fast engine. The rows, rules and lemmas are those of `paper.outliers`."""

from collections.abc import Collection, Sequence

from exact_round.model.graph import Fractional, Graph, floating_edges
from exact_round.model.prepared import Rounding, integers
from exact_round.paper import outliers
from exact_round.paper.outliers import Job, Vertex
from exact_round.paper.scheduling import Shop
from exact_round.paper.system import floating_by_node, largest
from exact_round.rational import Q, Vector, approximate, ceil, total
from exact_round.walk.cases import reach
from exact_round.walk.randmove import Walk
from exact_round.walk.rules import InvariantNames, LiveRows, Rules, floating_words


def rounding(point: Fractional, earnings: Sequence[Q], epsilon: Q) -> Rounding:
    """The walk, and then the last iteration."""
    return Rounding(
        lambda: start(point.shop, earnings, epsilon),
        finish=lambda end: integers(outliers.last_iteration(point.shop, earnings, end)),
        direct=False,
        plain=lambda coin, watch: outliers.sched_outlier(point.shop, earnings, epsilon, coin, watch),
    )


def start(shop: Shop, earnings: Sequence[Q], epsilon: Q | None) -> Walk:
    """The walk of `outliers.walk_to_vertex`."""
    rules = SchedOutlier(shop, earnings, epsilon)
    return Walk(shop.x, floating_by_node(shop.x, shop.jobs), rules.rows, rules)


def most_added_last(graph: Graph, x: Vector, epsilon: Q) -> Q:
    """The most that the last iteration can add to the cost: it places at most ⌈1/ε⌉ jobs (erratum E2)."""
    dearest = [largest(graph.costs, star) for star in graph.jobs.group(floating_edges(x))]
    return total(sorted(dearest, reverse=True)[: ceil(1 / epsilon)])


class SchedOutlier(Rules):
    """Step 2 for the rows that a move has touched, and step 3 at a vertex."""

    names = InvariantNames("I1'", "I4'")
    ends_at_vertex = True

    def __init__(self, shop: Shop, earnings: Sequence[Q], epsilon: Q | None) -> None:
        self._shop, self._earnings, self._epsilon = shop, earnings, epsilon
        self.rows, self._loads, self._jobs = outliers.lp_out(shop, earnings)
        self._job_of = {row: job for job in self._jobs for row in job}

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        outliers.step_2(walk, *self._among(touched))

    def at_vertex(self, walk: LiveRows) -> bool:
        vertex = self._vertex(walk)
        outliers.lemma_3_4(walk, self._loads, self._jobs, vertex)
        walk.count("Lemma 3.4")
        reach(f"a vertex in Config-{vertex.configuration()}")
        if self._epsilon is None:
            return False
        dropped = outliers.step_3(walk, self._loads, self._jobs, self._epsilon)
        if any(walk.live(load) and walk.degree(load) for load in self._loads):
            reach("not step 3, a light machine")
        if not dropped:
            outliers.lemma_3_5(walk, walk.point(), vertex, self._epsilon)
            walk.count("Lemma 3.5")
            reach(f"last iteration in Config-{vertex.configuration()}")
        return dropped

    def why_revised(self, walk: LiveRows, row: int, rule: str) -> str:
        if rule != "step 3":
            return "the machine has one floating job" if row in self._loads else "the job has one floating edge"
        if row in self._loads:
            return "the point is a vertex, and the machine's d floating jobs sum to at least d − 1 − ε"
        return "the point is a vertex, and the job's total is below 1"

    def cases_of_drop(self, walk: LiveRows, row: int, rule: str) -> list[str]:
        if rule != "step 3":
            return [rule]
        return ["step 3 drops a load" if row in self._loads else "step 3 drops an assignment"]

    def near_miss(self, walk: LiveRows, row: int) -> str | None:
        if not walk.live(row) or walk.degree(row) != 2:
            return None
        if row in self._loads:
            return "not D1′, two jobs"
        return "not D2′, two machines" if self._is_assign(row) else None

    def unit(self, row: int) -> int:
        return self._job_of[row].assign if row in self._job_of else row

    def release(self, walk: LiveRows, rows: Collection[int]) -> None:
        if self._epsilon is not None:
            outliers.step_3(walk, *self._among(rows), self._epsilon)

    def check_end(self, walk: LiveRows, outcome: Vector) -> None:
        vertex = self._vertex(walk)
        if vertex.configuration() is None:
            walk.fail("Lemma 3.4", "the walk stops at a vertex that is in none of the five configurations")
        placed = sum(2 * outcome[edge] > 1 for edge in vertex.edges)
        if self._epsilon is not None and placed >= 1 / self._epsilon + 1:
            walk.fail("Lemma 3.5", f"the last iteration places {placed} jobs; after step 3 it is fewer than 1/ε + 1")

    def why_live(self, walk: LiveRows, row: int) -> str:
        if row not in self._loads and not self._is_assign(row):
            return ""
        noun, rule = ("job", "D1′") if row in self._loads else ("edge", "D2′")
        why = f"with {floating_words(walk.degree(row), noun)}; {rule} needs one"
        if self._epsilon is None:
            return why
        if row not in self._loads:
            return f"{why}, and step 3 needs a total below 1" if walk.tight(self._job_of[row].once) else why
        held, enough = total(walk.floating(row).values()), walk.degree(row) - 1 - self._epsilon
        if held >= enough:
            return why
        needs = f"their sum, {approximate(held, 6)}, to be at least d − 1 − ε = {approximate(enough, 6)}"
        return f"{why}, and step 3 needs {needs}"

    def _is_assign(self, row: int) -> bool:
        return row in self._job_of and self._job_of[row].assign == row

    def _among(self, rows: Collection[int]) -> tuple[list[int], list[Job]]:
        """The loads and the jobs that have one of these rows."""
        jobs = {self._job_of[row] for row in rows if row in self._job_of}
        return sorted(row for row in rows if row in self._loads), sorted(jobs)

    def _vertex(self, walk: LiveRows) -> Vertex:
        return Vertex(self._shop, self._earnings, sorted(edge for load in self._loads for edge in walk.floating(load)))
