"""`matching`: a random b-matching that nearly keeps one linear function a machine (Theorem 2.2)."""

from collections.abc import Iterator, Sequence
from functools import partial

from exact_round.errors import InputError
from exact_round.model.fields import Optional, count, nodes, non_negative, probability, snap_advice
from exact_round.model.graph import (
    Edges,
    Fractional,
    Graph,
    capacity_kept,
    capacity_ranges,
    edgeless,
    edges_with,
    near,
    nearly_whole,
)
from exact_round.model.groups import GROUPS_FIELD, Groups, GroupSums, nearly_whole_sums
from exact_round.model.guarantees import Guarantee, Rounded, cost_kept, span, verdict
from exact_round.model.plan import Claims, Optimum, Options, Plan, Rounding, Wording
from exact_round.model.problem import Problem, Snapping
from exact_round.model.promises import Marginals
from exact_round.model.record import CAPACITY, Record
from exact_round.model.relaxation import Relaxation, feasible, optimum
from exact_round.model.rows import rows_of
from exact_round.paper.system import Bounds
from exact_round.problems import prefix, sched_cap
from exact_round.problems.matching.instance import REQUIREMENT, Floors, least_loads, least_x
from exact_round.problems.matching.grouped import GroupedRounding, require_roundable
from exact_round.problems.matching.shortage import shortage
from exact_round.rational import ONE, ZERO, Q, ceil, floor, readable
from exact_round.walk.cycles import CycleWalk

SOURCE = "Theorem 2.2"


def plan(record: Record, options: Options) -> Plan:
    """Take the given point, or the cheapest with every job at exactly its requirement."""
    graph = Graph.read(record)
    machines, jobs = graph.machines, graph.jobs
    capacities = machines.field(record, CAPACITY)
    requirements = jobs.field(record, REQUIREMENT)
    max_x = record.edges.numbers("max_x")
    minimums, min_x = least_loads(record, machines, capacities), least_x(record, graph, max_x)
    enough, room = [span(requirement, None) for requirement in requirements], capacity_ranges(capacities)

    groups = Groups.read(record)

    x, solution = record.point, None
    if x is None:
        if groups:
            require_roundable(graph, groups)
        degrees = [(Q(requirement), Q(requirement)) for requirement in requirements]
        relaxation = Relaxation(
            graph, "cost", degrees, capacities, max_x=max_x, minimums=minimums, min_x=min_x, groups=groups
        )
        solution = feasible(optimum(relaxation, range(len(max_x))))
        x = solution.x
    else:
        _require_bounds(x, min_x, max_x)
        jobs.require("degree", jobs.sums(x), enough)
        machines.require("degree", machines.sums(x), list(map(span, minimums, capacities)))

    point = Fractional(graph, x)
    edges, job_ranges, load_ranges = Edges(x, SOURCE), near(jobs.sums(x)), point.load_ranges(below=True)

    floors, group_sums = Floors(graph, minimums, min_x), GroupSums(groups, x)
    counts = sched_cap.limits_of(machines, capacities, minimums)
    if groups:
        grouped = GroupedRounding(point, groups)
        rounding = Rounding(partial(grouped.start, options.method, counts), network=grouped.network)
    elif options.method == "prefix":
        rounding = Rounding(lambda: CycleWalk(prefix.network(point)), network=lambda: prefix.network(point))
    else:
        rounding = sched_cap.rounding(point, counts, modified=True)

    def judge(rounded: Rounded) -> list[Guarantee]:
        degrees = jobs.sums(rounded)
        return [
            edges.judge(rounded),
            verdict(
                "requirement",
                SOURCE,
                "each job meets its requirement",
                jobs.outside("degree", degrees, enough),
            ),
            verdict(
                "job-degree",
                f"{SOURCE}, reading R3",
                "each job's degree is the floor or the ceiling of its fractional degree",
                jobs.outside("degree", degrees, job_ranges),
            ),
            capacity_kept(machines, room, rounded, "Lemma 2.7(i)"),
            verdict(
                "load",
                "Lemma 2.7(ii)",
                "each load differs from its fractional load by less than its longest fractional job",
                machines.outside("load", graph.loads(rounded), load_ranges),
            ),
            *floors.judge(rounded),
            *group_sums.judge(rounded),
        ]

    return Plan(
        x,
        rounding,
        Claims(
            judge,
            lambda: [Marginals(f"{SOURCE}(b)", x)],
            cost_limits=cost_kept("Lemma 2.6", graph.costs, x),
            rows=lambda: (
                rows_of(graph, jobs=("requirement", "job-degree"), machines=("capacity", "minimum"), loads=("load",))
                | {"forced": []}
                | group_sums.rows()
            ),
        ),
        Wording(
            lambda rounded: {
                "machines": point.machine_table(rounded, load_ranges, minimum=minimums, capacity=capacities),
                **group_sums.table(rounded),
            }
        ),
        Optimum(
            lp_value=solution.value if solution else None,
            proof=solution.proof if solution else None,
            cost_lp=solution.answer if solution else None,
        ),
        costs=graph.costs,
    )


def _require_bounds(x: Sequence[Q], min_x: Sequence[Q], max_x: Sequence[Q]) -> None:
    for edge, (value, least) in enumerate(zip(x, min_x, strict=False)):
        if value < least:
            cause = f"is {readable(least - value)} below min_x, {readable(least)}{snap_advice(least - value)}"
            raise InputError(cause, ("edges", edge, "x"))
    for edge, (value, top) in enumerate(zip(x, max_x, strict=True)):
        if value > top:
            cause = f"is {readable(value - top)} above max_x, {readable(top)}{snap_advice(value - top)}"
            raise InputError(cause, ("edges", edge, "x"))


def _box(record: Record, edge: int, value: Q) -> Bounds:
    least = record.edges.given("min_x")[edge] if "min_x" in record.edges else None
    return max(Q(floor(value)), least or ZERO), min(Q(ceil(value)), record.edges.numbers("max_x")[edge])


def _residues(record: Record) -> Iterator[str]:
    yield from nearly_whole(record, "job", "machine")
    yield from nearly_whole_sums(record)


PROBLEM = Problem(
    "matching",
    {
        "edges": edges_with(
            time=Optional(non_negative, ZERO), max_x=Optional(probability, ONE), min_x=Optional(probability)
        ),
        "machines": nodes({"capacity": Optional(count), "minimum": Optional(count)}),
        "jobs": nodes({"requirement": Optional(count, 1)}),
        "groups": GROUPS_FIELD,
    },
    plan,
    methods=("walk", "prefix"),
    warnings=edgeless,
    residues=_residues,
    snapping=Snapping(box=_box),
    shortage=shortage,
)
