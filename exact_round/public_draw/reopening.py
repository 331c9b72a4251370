"""From a plan's file back to its walk, with the stored point in place of any that a solver would find today."""

from exact_round.model.prepared import Options, Prepared
from exact_round.model.problem import Problem
from exact_round.model.record import Record
from exact_round.public_draw.document import PlanFile, solution_of
from exact_round.public_draw.proofs import StoredProofs, require


def reopen(problem: Problem, instance: Record, document: PlanFile, asked: Options) -> Prepared:
    """The walk from the announced point. Raises `InputError` unless the stored proof shows it to be optimal."""
    dependent = asked.dependent and document.head["rule"] >= 2
    options, stored = Options(document.method, document.objective, asked.seed, dependent=dependent), document.solution
    prepared = problem.prepare(instance, options, StoredProofs.read(stored) if instance.point is None else None)
    for key, value in solution_of(prepared).items():
        require(value == stored[key], f"the field {key!r} is not what the rest of the plan gives")
    return prepared
