"""Shrink a failure, and meet it again in a new process."""

from contextlib import suppress
from dataclasses import replace

from exact_round.catalog import EXAMPLES
from exact_round.catalog.shrinking import shrink
from exact_round.model.guarantees import witness_of
from exact_round.oracle.case import Case, Role
from exact_round.oracle.own_promises import FLOAT_ERROR
from exact_round.oracle.runner.effort import FIRST_RUNS, LEAST_SIZE, SHRINK_BUDGET, call_cost
from exact_round.oracle.runner.examination import Examination, Examiner
from exact_round.oracle.selection import ACCEPTS, RUNS
from exact_round.oracle.subject.children import HURRY, OutOfTime
from exact_round.oracle.trial import Trial
from exact_round.run.instance import Instance, record_of

MAX_HANGS = 8
PREPARING = 30
"""What it costs to make a large instance ready, for each edge."""
MAX_REPEATED = 20_000
"""A failure that took more samples than this is not met again before it is reported."""


def best_witnesses(examiner: Examiner, trial: Trial) -> dict[str, Trial]:
    """For each promise that fails, the trial that shows it best. Raises `Distrusted` if real runs contradict it."""
    effort, patience = examiner.effort, examiner.subject.patience
    found = dict.fromkeys(trial.failed, trial)
    if trial.hangs and not patience.has_answered:
        return found
    name = RUNS if RUNS in found else next((name for name in found if name != ACCEPTS), ACCEPTS)
    shrinks = not effort.given if effort.options.shrink is None else effort.options.shrink
    # If no other instance was tried, no earlier call can have brought the failure.
    is_only = len(effort.given) == 1
    with suppress(OutOfTime):
        smaller = _shrunk(examiner, trial, name) if shrinks else trial
        for each in [trial] if smaller is trial else [smaller, trial]:
            is_followed = each.exact and bool(each.table) and not each.law and not effort.is_program
            if each is trial and (is_only or each.hangs or each.samples > MAX_REPEATED) and not is_followed:
                return found
            if not is_only:
                examiner.subject.close()
            with patience.waiting(1 if trial.hangs else None):
                again = Examination(examiner, each.case).repeat(each, name, each.samples_to_repeat(), is_followed)
            if name in again.failed:
                # A line that failed only on the first instance keeps that as its witness.
                return dict.fromkeys(again.failed, again) | {key: trial for key in found if key not in again.failed}
        return dict.fromkeys(found, replace(trial, recurs=False))
    return found


class _Spent(Exception):
    """Shrinking has used its budget."""


def _shrunk(examiner: Examiner, trial: Trial, name: str) -> Trial:
    best, hangs = trial, 0
    left = examiner.effort.budget(SHRINK_BUDGET, trial.case)

    def fails(candidate: Instance) -> bool:
        nonlocal best, left, hangs
        if left <= 0 or hangs == MAX_HANGS:
            raise _Spent
        large = trial.case.large and record_of(candidate).size >= LEAST_SIZE
        case = Case(candidate, trial.case.setup, Role.LARGE if large else Role.SMALL, "the shrunk instance")
        other = Examination(examiner, case, merges=False).repeat(best, name, max(best.samples, FIRST_RUNS))
        left -= call_cost(case) * (other.samples + 3 * other.paths + other.steps + 1)
        left -= PREPARING * case.size if large else 0
        hangs += other.hangs
        if name not in other.failed or _kind(other, name) != _kind(trial, name) or (best.exact and not other.exact):
            return False
        best = other
        return True

    # Each hang costs a whole wait, so the search waits less, and its result is confirmed in full.
    with suppress(_Spent, OutOfTime), examiner.subject.patience.waiting(HURRY if trial.hangs else None):
        shrink(trial.case.checked, fails, (trial.case.family or EXAMPLES[trial.case.checked.problem]).simpler)
    return best


def _kind(trial: Trial, name: str) -> tuple[object, ...]:
    """Shrinking keeps this the same, so that it does not trade one fault for another, or for a float's error."""
    witness = witness_of(trial.failed[name])
    if "finding" in witness:
        return witness["finding"], None if trial.hangs else witness.get("at")
    is_slight = trial.deviation is not None and 0 < trial.deviation < FLOAT_ERROR and "iteration" not in witness
    return is_slight, "slight" in witness
