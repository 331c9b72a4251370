"""What a person who must act on a `matching` needs first: conflicts, the worst-served jobs, loads and the score.

Everything here is counted from the outcome. Values are scores if the table had scores, and otherwise costs.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from heapq import nlargest

from exact_round.model.columns import constant, packed
from exact_round.model.graph import Graph, edge_numbers, floating_edges
from exact_round.model.prepared import Options, Prepared
from exact_round.model.record import CAPACITY, Record
from exact_round.problems import PROBLEMS
from exact_round.rational import ONE, ZERO, Q, ceil, floor, fraction, total
from exact_round.run.instance import is_scored, record_of
from exact_round.run.result import Result, run_of
from exact_round.vectors import Scaled, is_zero, support

WORST = 20
QUICK_PAIRS = 100_000
"""Above this, the second LP that `best` needs is solved only on request."""


@dataclass(frozen=True)
class Served:
    """One job, with the machines that it got."""

    job: str
    machines: Sequence[str]
    values: Sequence[Fraction]
    mean: Fraction | None
    """None if it got no machine."""
    best_mean: Fraction | None
    """The mean of as many of its best pairs that are not barred, if no other job wanted those machines."""


@dataclass(frozen=True)
class Load:
    """The machines that got one number of jobs."""

    jobs: int
    machines: int
    at_capacity: int
    such_as: Sequence[str]


@dataclass(frozen=True)
class Overview:
    """The figures of one outcome."""

    measure: str
    """Either "score" or "cost"."""
    barred: int
    barred_but_assigned: int
    forced: int
    forced_and_assigned: int
    unlisted: int
    """The pairs of a machine and a job that the instance leaves out, so that no outcome can have them."""
    unserved: int
    """The jobs that got no machine."""
    worst_served: Sequence[Served]
    loads: Sequence[Load]
    value: Fraction
    expected: Fraction
    best: Fraction | None
    """The LP's optimum with no limit on any pair's chance. None if the instance gives x, or if it was not sought."""
    lost_by_randomising: Fraction | None
    """How much worse `expected` is than `best`."""
    _costs: Sequence[Q] = field(repr=False, default=())
    """Each served job's mean cost."""

    def means(self) -> list[Fraction]:
        """Each served job's mean value."""
        return [fraction(-cost if self.measure == "score" else cost) for cost in self._costs]


def overview(result: Result, thorough: bool = False) -> Overview | None:
    """The overview of a `matching`; None for another problem. `thorough` finds `best` whatever the size."""
    if not PROBLEMS[result.problem].has_overview:
        return None
    run = run_of(result)
    record = record_of(run.checked)
    sign = -1 if is_scored(run.checked) else 1
    graph, used = Graph.read(record), support(run.rounded)
    max_x = record.edges.numbers("max_x")
    min_x = record.edges.given("min_x") if "min_x" in record.edges else ()
    forced = [edge for edge in support(min_x) if min_x[edge] == 1]
    stars = graph.jobs.group(used)
    means = [total(graph.costs[edge] for edge in star) / len(star) if star else None for star in stars]
    best = best_cost(record, run.prepared) if thorough or record.size <= QUICK_PAIRS else None
    return Overview(
        measure="score" if sign < 0 else "cost",
        barred=_barred(record),
        barred_but_assigned=sum(not max_x[edge] for edge in used),
        forced=len(forced),
        forced_and_assigned=sum(result.rounded[edge] == 1 for edge in forced),
        unlisted=len(graph.machines.names) * len(graph.jobs.names) - record.size,
        unserved=stars.count([]),
        worst_served=_worst_served(graph, record, stars, means, sign),
        loads=_loads(graph, record, used),
        value=sign * result.cost,
        expected=sign * result.fractional_cost,
        best=None if best is None else sign * fraction(best),
        lost_by_randomising=None if best is None else result.fractional_cost - fraction(best),
        _costs=[mean for mean in means if mean is not None],
    )


def best_cost(record: Record, prepared: Prepared) -> Q | None:
    """The LP's optimum once every chance may be 0 or 1. Barred and forced pairs stay so. None if x was given."""
    edges = record.edges
    if prepared.optimum.lp_value is None:
        return None
    for key, whole in ("max_x", ceil), ("min_x", floor):
        if isinstance(column := edges.columns.get(key), Scaled) and column.is_constant:
            if column[0].q != 1:
                edges = edges.with_column(key, constant(Q(whole(column[0])), len(column)))
        elif key in edges and floating_edges(values := edges.numbers(key, ZERO)):
            edges = edges.with_column(key, packed([ONE if whole(value) else ZERO for value in values]))
    if edges is record.edges:
        return prepared.optimum.lp_value
    return PROBLEMS[record.problem].prepare(replace(record, edges=edges), Options("walk")).optimum.lp_value


def _barred(record: Record) -> int:
    max_x = edge_numbers(record, "max_x")
    if isinstance(max_x, Scaled) and max_x.is_constant:
        return 0 if max_x[0] else record.size
    return record.size - len(support(max_x))


def _worst_served(
    graph: Graph, record: Record, stars: Sequence[Sequence[int]], means: Sequence[Q | None], sign: int
) -> list[Served]:
    """Jobs with no machine come first. If no pair has a cost, no other job is served worse than another."""
    jobs = [job for job, star in enumerate(stars) if not star][:WORST]
    if not is_zero(graph.costs):
        served = {job: mean for job, mean in enumerate(means) if mean is not None}
        jobs += nlargest(WORST - len(jobs), served, key=served.__getitem__)
    offers: dict[int, list[int]] = {job: [] for job in jobs}
    max_x = record.edges.numbers("max_x")
    for edge in record.edges.names("job").edges_at(jobs):
        if max_x[edge]:
            offers[graph.jobs.of[edge]].append(edge)
    rank = (graph.costs.numerators if isinstance(graph.costs, Scaled) else graph.costs).__getitem__

    def served_by(job: int) -> Served:
        star = sorted(stars[job], key=graph.costs.__getitem__)
        machines = [graph.machines.at(edge) for edge in star]
        values = [sign * fraction(graph.costs[edge]) for edge in star]
        best = [graph.costs[edge] for edge in sorted(offers[job], key=rank)[: len(star)]]
        if not star:
            return Served(graph.jobs.names[job], [], [], None, None)
        mean, best_mean = sum(values, Fraction(0)) / len(star), sign * fraction(total(best) / len(star))
        return Served(graph.jobs.names[job], machines, values, mean, best_mean)

    return list(map(served_by, jobs))


def _loads(graph: Graph, record: Record, used: Sequence[int]) -> list[Load]:
    counts = Counter(graph.machines.of[edge] for edge in used)
    capacities = graph.machines.field(record, CAPACITY)
    groups: dict[int, list[int]] = {}
    for machine in range(len(capacities)):
        groups.setdefault(counts[machine], []).append(machine)
    return [
        Load(
            jobs,
            len(machines),
            sum(capacities[machine] == jobs for machine in machines),
            [graph.machines.names[machine] for machine in machines[:3]],
        )
        for jobs, machines in sorted(groups.items())
    ]
