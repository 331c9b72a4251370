"""Theorems 3.1 and 3.3: `outliers` and `fair-outliers`, as repaired."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from heapq import nlargest
from math import ceil

from proofs_check.checker.graph import field_of
from proofs_check.checker.linear import named
from proofs_check.checker.problems.bipartite import dependent_rounding
from proofs_check.checker.problems.relaxation import Assignment
from proofs_check.checker.problems.sched_cap import sched_cap
from proofs_check.checker.reading import Node, Number, require
from proofs_check.checker.replay import Row, Steps, Walk
from proofs_check.checker.rows import Rows, Vector, dot, near, total
from proofs_check.checker.run import Derived, Run, no_proof

CAVEATS = {"fractional": "It is feasible, but nothing shows that its expected cost is within (1+ε) × budget."}


class Outliers(Assignment):
    """LP-Out, with each job's degree from its fairness value, if it has one, to 1."""

    def __init__(self, instance: Node, job_fields: str = "profit") -> None:
        super().__init__(instance, {"machine": "", "job": job_fields}, "time cost x", Node.amount)
        shares = field_of(self.records["job"], "fairness", Node.share)
        self.jobs = self.jobs.between({job: share for job, share in shares.items() if share}, 1)
        self.once = Rows("once", self.jobs.edges, most=1)
        self.profits = field_of(self.records["job"], "profit", Node.amount, 1)
        self.target = instance["profit"].otherwise(0).amount()
        self.profit = total("profit", [self.profits[job] for job in self.job_of], least=self.target)
        self.others.append(self.profit)

    def degrees(self, edges: Collection[int]) -> tuple[Counter[str], Counter[str]]:
        """The machines' and the jobs' degrees among `edges`."""
        return Counter(self.machine_of[edge] for edge in edges), Counter(self.job_of[edge] for edge in edges)

    def configuration(self, edges: Collection[int]) -> int | None:
        """Config-1 to Config-5, by the degrees other than 2 (erratum E1)."""
        odd = [sorted(degree for degree in side.values() if degree != 2) for side in self.degrees(edges)]
        shapes = [[[], []], [[], [1, 1]], [[], [1, 3]], [[3], [1]], [[1], [1]]]
        return shapes.index(odd) + 1 if odd in shapes else None


class OutlierWalk(Walk):
    """The paper pins the profit of the jobs that lost their rows. We pin all profit, as the rest is constant."""

    def __init__(self, graph: Outliers, x: Vector) -> None:
        super().__init__(x)
        self.loads = self.add(graph.loads.pinned(x))
        self.once_of = dict(zip(self.add(graph.jobs.pinned(x)), self.add(graph.once), strict=True))
        self.droppable = {*self.loads, *self.once_of}
        self.add(graph.profit.pinned(x))

    def step_2(self, touched: Iterable[Row]) -> None:
        """D1′ and D2′: a machine or a job with one floating edge loses its row."""
        for row in self.droppable.intersection(touched):
            if len(row.floating) == 1:
                self.drop(row)

    def step_3(self, epsilon: Number) -> None:
        """At a vertex: loose jobs lose their assignments, and machines with h ≥ d − 1 − ε their loads."""
        if not self.freedom():
            for row, once in self.once_of.items():
                if row.floating and not once.tight():
                    self.drop(row)
            for row in self.loads:
                if row.floating and sum(self.x[edge] for edge in row.floating) >= len(row.floating) - 1 - epsilon:
                    self.drop(row)


def sched_outlier(steps: Steps, graph: Outliers, x: Vector, epsilon: Number | None) -> list[Number]:
    """Replay the walk to its last vertex. With no `epsilon` there is no step 3."""
    walk = OutlierWalk(graph, x)

    def rules(touched: Iterable[Row], listed: Sequence[str]) -> None:
        walk.step_2(touched)
        # A step's own direction shows that step 3 was not due, so the rank is needed only if it claims more drops.
        if epsilon and set(listed) - set(walk.dropped):
            walk.step_3(epsilon)

    steps.replay(walk, graph.costs, rules)
    if epsilon:
        walk.step_3(epsilon)
    if walk.freedom():
        raise steps.incomplete("the steps stop at a point that is not a vertex")
    return walk.x


def last_iteration(graph: Outliers, vertex: Vector, claimed: Vector, epsilon: Number) -> Vector:
    """Step 4 leaves a cycle's orientation free, so the claimed outcome is checked, not derived."""
    floating = [edge for edge, value in enumerate(vertex) if value.denominator != 1]
    kind, (machines, jobs) = graph.configuration(floating), graph.degrees(floating)
    require(kind, "Lemma 3.4", "the last vertex is in none of the five configurations")
    placed = {edge for edge in floating if claimed[edge] == 1}
    rule, (taken, runs) = f"Config-{kind}", graph.degrees(placed)
    require((len(placed) - 1) * epsilon < 1, "Lemma 3.5", "the last iteration places 1/ε + 1 jobs or more")
    require(set(runs.values()) <= {1}, rule, "a job is placed twice")
    require(all(n < max(machines[name], 2) for name, n in taken.items()), rule, "a machine takes too many jobs")
    left_out = jobs.keys() - runs.keys()
    require(len(left_out) == (kind == 2), rule, "the wrong number of jobs is left out")
    for job in left_out:
        poorest = all(graph.profits[job] <= graph.profits[other] for other in jobs if jobs[other] == 1)
        require(jobs[job] == 1 and poorest, rule, "the job left out is not the singleton of less profit")
    if kind == 4:
        while 1 in (*machines.values(), *jobs.values()):  # Strip the tail, and leave the cycles.
            floating = [e for e in floating if machines[graph.machine_of[e]] > 1 and jobs[graph.job_of[e]] > 1]
            machines, jobs = graph.degrees(floating)
        pair = [edge for edge in floating if taken[graph.machine_of[edge]] == 2]
        chosen = [graph.times[edge] for edge in pair if edge in placed]
        require(pair and chosen == [min(graph.times[e] for e in pair)], rule, "the longer cycle job is taken")
    return [1 if edge in placed else int(value) for edge, value in enumerate(vertex)]


def branching_tree(graph: Assignment, horizon: Number | None, proof: Node) -> None:
    """The leaves, from left to right, must cover every guess, and each must rule out a smaller T."""
    if horizon == 0:
        no_proof(proof)
        return
    covered: list[list[tuple[int, int]]] = []
    for leaf in proof.only("leaves")["leaves"].items():
        pairs = [guess.items(2) for guess in leaf.only("guesses proof")["guesses"].items()]
        path = [(edge.count(), value.count()) for edge, value in pairs]
        require(all(edge < len(graph.edges) for edge, _ in path), "tree", "a guess is about no edge")
        values = {str(edge): value for edge, value in path}
        guesses = Rows("guess", {name: [int(name)] for name in values}).between(values, values)
        graph.nothing_fits_below(horizon, leaf["proof"], guesses)
        while covered and path:  # Two siblings together cover their parent.
            *parent, (edge, value) = path
            if value != 1 or covered[-1] != [*parent, (edge, 0)]:
                break
            path = covered.pop()[:-1]
        covered.append(path)
    require(covered == [[]], "tree", "the leaves do not cover every guess")


def fractional_point(run: Run, graph: Assignment, guessing: bool) -> tuple[Vector | None, Number | None]:
    """The point, None if the instance is shown infeasible; and T, None if the point was given."""
    x, bound = run.point(len(graph.edges)), None
    if (given := graph.given_x()) is not None:
        graph.program().cost_of(named(given))
        return run.given(given), None
    if x is not None:
        bound = run.result["bound"].number()
        graph.fits(x, bound)
    if guessing:
        branching_tree(graph, bound, run.proof)
    else:
        graph.nothing_fits_below(bound, run.proof)
    return x, bound


def last_costs(graph: Assignment, x: Vector, epsilon: Number) -> Vector:
    """The most that the last iteration can add: the dearest fractional edge of each of ⌈1/ε⌉ jobs."""
    dearest = Rows("cost", graph.jobs.edges, graph.costs).largest(x)
    return nlargest(ceil(Fraction(1, epsilon)), dearest.values())


def outliers(run: Run) -> Derived | None:
    run.instance["profit"].amount()  # Only `fair-outliers` may leave it out.
    graph, epsilon = Outliers(run.instance), run.instance["epsilon"].otherwise(Fraction(1, 10)).amount()
    run.instance["epsilon"].expect(epsilon, "must be positive")
    x, bound = fractional_point(run, graph, guessing=True)
    if x is None:
        return None
    vertex = sched_outlier(run.steps, graph, x, epsilon)
    rounded = last_iteration(graph, vertex, run.result["rounded"].numbers(len(x)), epsilon)

    most = graph.loads.sums(x)
    for machine, star in graph.machines.edges.items():
        most[machine] += (1 + epsilon) * max((graph.times[edge] for edge in star if x[edge]), default=0)
    guarantees = {
        "edges": near(rounded, x),
        "once": graph.once.hold(rounded),
        "profit": graph.profit.hold(rounded),
        "load": graph.loads.between(most=most).hold(rounded),
        "makespan": graph.makespan(rounded) <= (2 + epsilon) * graph.horizon(x),
    }
    start, cost, last = dot(graph.costs, x), dot(graph.costs, rounded), last_costs(graph, x, epsilon)
    dearest = max(last, default=0)
    kept = {"cost": cost <= start + ceil(Fraction(1, epsilon)) * dearest}
    doubtful = False
    if graph.budget is not None and (bound is not None or dearest * (1 + epsilon) <= epsilon**2 * graph.budget):
        allowed = (1 + epsilon) * graph.budget
        kept["budget"] = cost <= allowed
        # A sampled run from the LP promises the budget in expectation, which its point must show.
        doubtful = bound is not None and run.steps.coins != "cost" and start + sum(last) > allowed
    not_checked = ("fractional",) if doubtful else ()
    return Derived(rounded, cost, guarantees, kept, bound=bound, end=vertex, not_checked=not_checked)


def fair_outliers(run: Run) -> Derived | None:
    """Fairness follows from the point's rows and the unbiased steps."""
    graph, by_paper = Outliers(run.instance, "profit fairness"), run.method == "paper"
    x, bound = fractional_point(run, graph, guessing=False)
    if x is None:
        return None
    if by_paper:
        rounded = dependent_rounding(run.steps, graph, sched_outlier(run.steps, graph, x, None))
        loads = all(rise < 2 * longest for rise, longest in graph.loads.changes(x, rounded))
    else:
        rounded = sched_cap(run.steps, graph, x)
        loads = graph.within_one_job(x, rounded)
    cost = dot(graph.costs, rounded)
    guarantees = {
        "edges": near(rounded, x),
        "once": graph.once.hold(rounded),
        "load": loads,
        "makespan": graph.makespan(rounded) <= (3 if by_paper else 2) * graph.horizon(x),
    }
    return Derived(rounded, cost, guarantees, {"cost": cost <= dot(graph.costs, x)}, bound=bound)
