"""A `matching` is rounded by Sched-Cap with Modified D2, or on the referee's network."""

from functools import partial

from exact_round.model.graph import Fractional
from exact_round.model.prepared import Options, Prepared, Rounding
from exact_round.model.record import Record
from exact_round.model.relaxation import Solution, of_cost
from exact_round.problems import prefix, sched_cap
from exact_round.problems.matching.grouped import GroupedRounding
from exact_round.problems.matching.guarantees import guarantees
from exact_round.problems.matching.instance import Matching
from exact_round.walk.cycles import CycleWalk


def round_from(record: Record, options: Options, solution: Solution | None = None) -> Prepared:
    """From the LP's solution, or else from the given point."""
    asked = Matching.read(record)
    graph, x = asked.graph, solution.x if solution else record.point or []
    if not solution:
        asked.require(x)
    point, limits = Fractional(graph, x), sched_cap.limits_of(graph.machines, asked.capacities, asked.minimums)
    claims, wording = guarantees(asked, point)
    if asked.groups:
        grouped = GroupedRounding(point, asked.groups)
        rounding = Rounding(partial(grouped.start, options.method, limits), network=grouped.network)
    elif options.method == "prefix":
        # This needs no limits, as it keeps every degree at its floor or its ceiling.
        rounding = Rounding(lambda: CycleWalk(prefix.network(point)), network=lambda: prefix.network(point))
    else:
        rounding = sched_cap.rounding(point, limits, modified=True)
    return Prepared(x, rounding, claims, wording, of_cost(solution), graph.costs)
