"""`schedule`: generalised assignment with hard capacities, by Sched-Cap (Theorem 2.3)."""

from exact_round.model.problem import Problem
from exact_round.model.warnings import edgeless
from exact_round.problems.schedule import improving, instance, relaxation, rounding
from exact_round.problems.schedule.judging import ScheduleJudging

PROBLEM = Problem(
    "schedule",
    instance.FIELDS,
    rounding.round_from,
    relax=relaxation.relax,
    restore=relaxation.relax,
    objectives=("cost", "makespan"),
    derandomizes=True,
    warnings=edgeless,
    snapping=instance.SNAPPING,
    integral=improving.integral,
    judging=ScheduleJudging(),
)
