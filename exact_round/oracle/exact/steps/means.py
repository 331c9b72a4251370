"""The exact means of a run's steps, from every way that each could have gone."""

from exact_round.oracle.case import Case
from exact_round.oracle.exact import function_steps, program_steps, step_means
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.program import Program
from exact_round.oracle.verdicts import Verdict


def step_verdicts(subject: Function | Program, case: Case, most: int) -> tuple[list[Verdict], int]:
    """The verdicts on the `most` first steps of one run, and how many of them were unbiased. Raises `Finding`."""
    allowed = [case.tolerance + each for each in case.invariants.allowances()]
    request = step_means.Request(case.prepared.fractional, allowed, case.seed, most)
    if isinstance(subject, Function):
        probed = function_steps.probe(subject, case.question, request)
    else:
        probed = program_steps.probe(subject, case.question, request)
    return (step_means.step_verdicts(case, probed), probed.steps) if probed else ([], 0)
