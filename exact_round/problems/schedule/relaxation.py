"""LP-Cap."""

from exact_round.model.prepared import Options
from exact_round.model.record import Record
from exact_round.model.relaxation import SOLVER, Relaxation, Solution, Solver
from exact_round.problems.schedule.instance import Schedule
from exact_round.rational import ONE


def relax(record: Record, options: Options, solver: Solver = SOLVER) -> Solution:
    """The cheapest point within the limits, or one of least T within the budget."""
    schedule = Schedule.read(record, options)
    graph, capacities, limits, budget = schedule.graph, schedule.capacities, schedule.limits, schedule.budget
    once = [(ONE, ONE)] * len(graph.jobs.names)
    if not schedule.by_cost:
        return solver.least_time(Relaxation(graph, "makespan", once, capacities, budget=budget))
    # (Filtering): a job longer than a machine's limit cannot run there.
    return solver.optimum(Relaxation(graph, "cost", once, capacities, limits, budget), graph.within(limits))
