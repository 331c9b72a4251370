"""A `schedule` is rounded by Sched-Cap, with the plain D2."""

from exact_round.model.graph import Fractional
from exact_round.model.prepared import Options, Prepared
from exact_round.model.record import Record
from exact_round.model.relaxation import Solution, of_cost, of_time
from exact_round.problems import sched_cap
from exact_round.problems.schedule.guarantees import guarantees
from exact_round.problems.schedule.instance import Schedule


def round_from(record: Record, options: Options, solution: Solution | None = None) -> Prepared:
    """From the LP's solution, or else from the given point."""
    schedule = Schedule.read(record, options)
    graph = schedule.graph
    x = solution.x if solution else record.point or []
    if not solution:
        schedule.require(x)
    point = Fractional(graph, x)
    optimum = of_cost(solution) if schedule.by_cost else of_time(solution)
    rounding = sched_cap.rounding(point, sched_cap.limits_of(graph.machines, schedule.capacities), modified=False)
    return Prepared(x, rounding, *guarantees(schedule, point, optimum.bound), optimum, graph.costs)
