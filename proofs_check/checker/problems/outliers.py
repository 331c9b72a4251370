"""Theorems 3.1 and 3.3: `outliers` and `fair-outliers`, as repaired."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import ceil

from proofs_check.checker.problems.bipartite import dependent_rounding
from proofs_check.checker.problems.relaxation import Assignment, named
from proofs_check.checker.problems.sched_cap import sched_cap
from proofs_check.checker.reading import Node, Number, Rejected, require
from proofs_check.checker.replay import Row, Steps, Walk
from proofs_check.checker.run import Derived, Edges, Run, dot, near


def lp_out(run: Run, fields: str) -> Assignment:
    """LP-Out, with each job's degree from its fairness value (0 if it has none) to 1."""
    edges = Edges(run, "machine job", "time cost x")
    edges.table("machine", "")
    jobs = edges.table("job", fields)
    return Assignment(
        edges,
        edges.each("time", Node.amount),
        edges.each("cost", Node.amount, 0),
        {job: (node["fairness"].otherwise(0).share() or None, 1) for job, node in jobs.items()},
        budget=run.instance["budget"].maybe(Node.amount),
        profits={job: node["profit"].otherwise(1).amount() for job, node in jobs.items()},
        profit=run.instance["profit"].otherwise(0).amount(),
    )


def outlier_walk(graph: Assignment, x: Sequence[Number]) -> Walk:
    """The rows. Pinning the whole profit is the paper's shared row, as the other jobs' totals are constant."""
    walk = Walk(list(x))
    for machine, star in graph.machines.items():
        walk.add(f"load:{machine}", {edge: graph.times[edge] for edge in star}, "pinned")
    for job, star in graph.jobs.items():
        walk.add(f"assign:{job}", dict.fromkeys(star, 1), "pinned")
        walk.add(f"once:{job}", dict.fromkeys(star, 1), (None, 1))
    walk.add("profit", {edge: graph.profits[job] for edge, job in enumerate(graph.edges.end["job"])}, "pinned")
    return walk


def step_2(walk: Walk, touched: Iterable[Row]) -> None:
    """D1′ and D2′: a machine or a job with one floating edge loses its row."""
    for row in touched:
        if len(row.floating) == 1 and row.name.startswith(("load:", "assign:")):
            walk.drop(row)


def step_3(walk: Walk, epsilon: Number) -> None:
    """At a vertex: loose jobs lose their assignments, and machines with h ≥ d − 1 − ε their loads."""
    for row in walk.rows.values():
        kind, _, name = row.name.partition(":")
        loose = kind == "assign" and not walk.rows[f"once:{name}"].tight()
        full = kind == "load" and sum(walk.x[edge] for edge in row.floating) >= len(row.floating) - 1 - epsilon
        if row.floating and (loose or full):
            walk.drop(row)


def sched_outlier(steps: Steps, graph: Assignment, x: Sequence[Number], epsilon: Number | None) -> Walk:
    """Replay the walk to its last vertex. With no `epsilon` there is no step 3."""
    walk = outlier_walk(graph, x)

    def rules(touched: Iterable[Row], listed: Sequence[str]) -> None:
        step_2(walk, touched)
        # A step's own direction shows that step 3 was not due, so the rank is needed only if it claims more drops.
        if epsilon and set(listed) - set(walk.dropped) and walk.is_vertex():
            step_3(walk, epsilon)

    steps.replay(walk, graph.costs, rules)
    if epsilon and walk.is_vertex():
        step_3(walk, epsilon)
    if not walk.is_vertex():
        raise Rejected("complete", "the steps stop at a point that is not a vertex", steps.done + 1)
    return walk


def degrees(graph: Assignment, edges: Iterable[int]) -> tuple[Counter[str], Counter[str]]:
    """The machines' and the jobs' degrees among `edges`."""
    edges = list(edges)
    return Counter(graph.edges.end["machine"][e] for e in edges), Counter(graph.edges.end["job"][e] for e in edges)


def configuration(graph: Assignment, edges: Iterable[int]) -> int | None:
    """Config-1 to Config-5, by the degrees other than 2 (erratum E1)."""
    odd = [sorted(degree for degree in side.values() if degree != 2) for side in degrees(graph, edges)]
    shapes = [[[], []], [[], [1, 1]], [[], [1, 3]], [[3], [1]], [[1], [1]]]
    return shapes.index(odd) + 1 if odd in shapes else None


def last_iteration(graph: Assignment, walk: Walk, claimed: Sequence[Number], epsilon: Number) -> list[Number]:
    """Step 4 leaves a cycle's orientation free, so the claimed outcome is checked, not derived."""
    machine_of, job_of = graph.edges.end.values()
    floating = list(walk.floating)
    kind, (machines, jobs) = configuration(graph, floating), degrees(graph, floating)
    require(kind, "Lemma 3.4", "the last vertex is in none of the five configurations")
    placed = [edge for edge in floating if claimed[edge] == 1]
    taken, runs = degrees(graph, placed)
    rule = f"Config-{kind}"
    require((len(placed) - 1) * epsilon < 1, "Lemma 3.5", "the last iteration places 1/ε + 1 jobs or more")
    require(set(runs.values()) <= {1}, rule, "a job is placed twice")
    require(all(n < max(machines[name], 2) for name, n in taken.items()), rule, "a machine takes too many jobs")
    left_out = [job for job in jobs if job not in runs]
    require(len(left_out) == (kind == 2), rule, "the wrong number of jobs is left out")
    for job in left_out:
        poorest = all(graph.profits[job] <= graph.profits[other] for other in jobs if jobs[other] == 1)
        require(jobs[job] == 1 and poorest, rule, "the job left out is not the singleton of less profit")
    if kind == 4:
        while 1 in (*machines.values(), *jobs.values()):
            floating = [edge for edge in floating if machines[machine_of[edge]] > 1 and jobs[job_of[edge]] > 1]
            machines, jobs = degrees(graph, floating)
        pair = [edge for edge in floating if taken[machine_of[edge]] == 2]
        chosen = [graph.times[edge] for edge in pair if edge in placed]
        require(pair and chosen == [min(graph.times[e] for e in pair)], rule, "the longer cycle job is taken")
    return [int(edge in placed) if edge in walk.floating else value for edge, value in enumerate(walk.x)]


def branching_tree(graph: Assignment, horizon: Number | None, proof: Node) -> None:
    """The leaves, from left to right, must cover every guess, and each must rule out a smaller T."""
    if horizon == 0:
        graph.nothing_fits_below(horizon, proof)
        return
    covered: list[list[tuple[int, int]]] = []
    for leaf in proof.only("leaves")["leaves"].items():
        pairs = [guess.items(2) for guess in leaf.only("guesses proof")["guesses"].items()]
        path = [(edge.count(), value.count()) for edge, value in pairs]
        require(all(edge < len(graph.times) for edge, _ in path), "tree", "a guess is about no edge")
        graph.nothing_fits_below(horizon, leaf["proof"], path)
        while covered and path and path[-1][1] == 1 and covered[-1] == [*path[:-1], (path[-1][0], 0)]:
            path = covered.pop()[:-1]
        covered.append(path)
    require(covered == [[]], "tree", "the leaves do not cover every guess")


def fractional_point(run: Run, graph: Assignment, guessing: bool) -> tuple[list[Number] | None, Number | None]:
    """The point, None if the instance is shown infeasible; and T, None if the point was given."""
    if (given := graph.edges.given_x()) is not None:
        graph.program({}, cost=False).cost_of(named(given))
        return run.given(given), None
    bound = None
    if run.x is not None:
        graph.fits(run.x, bound := run.result["bound"].number())
    if guessing:
        branching_tree(graph, bound, run.proof)
    else:
        graph.nothing_fits_below(bound, run.proof)
    return run.x, bound


def keeps_budget_in_expectation(graph: Assignment, x: Sequence[Number], epsilon: Number) -> bool:
    """Whether x's cost, with the most that the last iteration can add, is within (1+ε)C."""
    dearest = [max((graph.costs[e] for e in star if x[e].denominator != 1), default=0) for star in graph.jobs.values()]
    most = dot(graph.costs, x) + sum(sorted(dearest, reverse=True)[: ceil(Fraction(1) / epsilon)])
    return graph.budget is None or most <= (1 + epsilon) * graph.budget


def outliers(run: Run) -> Derived | None:
    """`outliers`."""
    run.instance.only("format problem edges machines jobs profit budget epsilon")
    run.method.text(["walk"])
    run.instance["profit"].amount()
    graph, epsilon = lp_out(run, "profit"), run.instance["epsilon"].otherwise(Fraction(1, 10)).amount()
    if not epsilon:
        raise run.instance["epsilon"].bad("must be positive")
    x, bound = fractional_point(run, graph, guessing=True)
    if x is None:
        return None
    walk = sched_outlier(run.steps, graph, x, epsilon)
    rounded = last_iteration(graph, walk, [node.number() for node in run.result["rounded"].items(len(x))], epsilon)

    runs, cost = graph.edges.sums("job", rounded), dot(graph.costs, rounded)
    longest = [max((graph.times[edge] for edge in star if x[edge]), default=0) for star in graph.machines.values()]
    rises = zip(graph.changes(x, rounded), longest, strict=True)
    guarantees = {
        "edges": near(rounded, x),
        "once": all(times <= 1 for times in runs.values()),
        "profit": sum(graph.profits[job] * times for job, times in runs.items()) >= (graph.profit or 0),
        "load": all(rise <= (1 + epsilon) * most for (rise, _), most in rises),
        "makespan": graph.makespan(rounded) <= (2 + epsilon) * graph.horizon(x),
    }
    dearest = max((c for c, value in zip(graph.costs, x, strict=True) if value.denominator != 1), default=0)
    kept = {"cost": cost <= dot(graph.costs, x) + ceil(Fraction(1) / epsilon) * dearest}
    if graph.budget is not None and (bound is not None or dearest * (1 + epsilon) <= epsilon**2 * graph.budget):
        kept["budget"] = cost <= (1 + epsilon) * graph.budget
    doubtful = bound is not None and run.steps.coins != "cost" and not keeps_budget_in_expectation(graph, x, epsilon)
    not_checked = ("fractional",) if doubtful else ()
    return Derived(rounded, cost, guarantees, kept, bound=bound, end=walk.x, not_checked=not_checked)


def fair_outliers(run: Run) -> Derived | None:
    """`fair-outliers`. Fairness follows from the point's rows and the unbiased steps."""
    run.instance.only("format problem edges machines jobs profit budget")
    by_paper = run.method.text(["matching", "paper"]) == "paper"
    graph = lp_out(run, "profit fairness")
    x, bound = fractional_point(run, graph, guessing=False)
    if x is None:
        return None
    if by_paper:
        vertex = sched_outlier(run.steps, graph, x, None).x
        rounded = dependent_rounding(run.steps, graph.edges, vertex, graph.costs, stage=1)
        loads = all(rise < 2 * longest or rise == 0 for rise, longest in graph.changes(x, rounded))
    else:
        rounded = sched_cap(run.steps, graph, x, modified=True)
        loads = graph.within_one_job(x, rounded)
    cost = dot(graph.costs, rounded)
    guarantees = {
        "edges": near(rounded, x),
        "once": all(times <= 1 for times in graph.edges.sums("job", rounded).values()),
        "load": loads,
        "makespan": graph.makespan(rounded) <= (3 if by_paper else 2) * graph.horizon(x),
    }
    return Derived(rounded, cost, guarantees, {"cost": cost <= dot(graph.costs, x)}, bound=bound)
