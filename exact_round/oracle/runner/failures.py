"""Shrink a failure, and meet it again in a new process."""

from contextlib import suppress
from dataclasses import replace

from exact_round.model.guarantees import witness_of
from exact_round.oracle.case import Case
from exact_round.oracle.inputs.shrinking import shrink
from exact_round.oracle.runner.effort import FEW_PATHS, FIRST_RUNS, LEAST_SIZE, SHRINK_BUDGET, call_cost
from exact_round.oracle.runner.examination import Examination, Examiner
from exact_round.oracle.selection import ACCEPTS, RUNS
from exact_round.oracle.subject.children import HURRY, OutOfTime
from exact_round.oracle.subject.function import Function
from exact_round.oracle.trial import Trial
from exact_round.rational import Q
from exact_round.run.instance import Instance, record_of

MAX_HANGS = 8
PREPARING = 30
"""What it costs to make a large instance ready, for each edge."""
MAX_REPEATED = 20_000
"""A failure that took more samples than this is not met again before it is reported."""
FLOAT_ERROR = Q(1, 10**9)
"""A deviation below this may be only float arithmetic's, so shrinking does not trade a larger one for it."""


def witnesses(examiner: Examiner, trial: Trial, shrinks: bool, is_only: bool) -> dict[str, Trial]:
    """For each promise that fails, the trial that shows it best. Raises `Distrusted` if real runs contradict it.

    `is_only` says that no other instance was tried, so that no earlier call can have brought the failure.
    """
    found = dict.fromkeys(trial.failed, trial)
    name = next(name for name in (RUNS, *trial.failed) if name in trial.failed and (name != ACCEPTS or len(found) == 1))
    patience = examiner.subject.patience
    with suppress(OutOfTime):
        if trial.hangs and not patience.has_answered:
            return found
        smaller = _shrunk(replace(examiner, merger=None), trial, name) if shrinks else trial
        for each in [trial] if smaller is trial else [smaller, trial]:
            is_followed = each.exact and bool(each.table) and not each.law and isinstance(examiner.subject, Function)
            if each is trial and (is_only or each.hangs or each.samples > MAX_REPEATED) and not is_followed:
                return found
            if not is_only:
                examiner.subject.close()
            with patience.waiting(1 if trial.hangs else None):
                again = _again(examiner, each.case, each, name, each.samples_to_repeat(), thorough=is_followed)
            if name in again.failed:
                # A line that failed only on the first instance keeps that as its witness.
                return dict.fromkeys(again.failed, again) | {key: trial for key in found if key not in again.failed}
        return dict.fromkeys(found, replace(trial, alone=False))
    return found


def _again(examiner: Examiner, case: Case, failure: Trial, name: str, samples: int, thorough: bool = False) -> Trial:
    """Take the steps that can show this failure on the case, until one does."""
    examination = Examination(examiner, case)
    examination.glance(min(FIRST_RUNS, max(samples, 1)) if not case.large else 1)
    examination.follow(max(FEW_PATHS, 2 * failure.paths), thorough)
    if name not in examination.trial().failed and (failure.steps or failure.exact or not failure.statistics):
        examination.probe()
    is_sampled = not failure.exact or not failure.table
    if is_sampled and (name not in examination.trial().failed or (examiner.effort.given and failure.statistics)):
        examination.sample(max(samples, FIRST_RUNS))
    return examination.trial()


def _shrunk(examiner: Examiner, trial: Trial, name: str) -> Trial:
    """The search ends when it has spent its budget."""
    left, hangs = examiner.effort.budget(SHRINK_BUDGET, trial.case), 0
    best = trial

    def fails(candidate: Instance) -> Trial | None:
        nonlocal left, hangs, best
        if left <= 0 or hangs == MAX_HANGS:
            raise _Spent
        large = trial.case.large and record_of(candidate).size >= LEAST_SIZE
        case = Case(candidate, trial.case.setup, large, "the shrunk instance")
        other = _again(examiner, case, best, name, max(best.samples, FIRST_RUNS))
        left -= call_cost(case) * (other.samples + 3 * other.paths + other.steps + 1)
        left -= PREPARING * case.size if large else 0
        hangs += other.hangs
        if _kind(other, name) != _kind(trial, name) or (best.exact and not other.exact):
            return None
        best = other
        return other

    # Each hang costs a whole wait, so the search waits less, and its result is confirmed in full.
    with suppress(_Spent, OutOfTime), examiner.subject.patience.waiting(HURRY if trial.hangs else None):
        shrink(trial.case.checked, trial, fails, trial.case.setup.family)
    return best


class _Spent(Exception):
    """Shrinking has used its budget."""


def _kind(trial: Trial, name: str) -> tuple[object, ...] | None:
    """What tells one way of breaking a promise from another; None if it is kept."""
    if name not in trial.failed:
        return None
    witness = witness_of(trial.failed[name])
    if "finding" in witness:
        return witness["finding"], None if witness["finding"] == "hang" else witness.get("at")
    is_slight = trial.deviation is not None and 0 < trial.deviation < FLOAT_ERROR and "iteration" not in witness
    return is_slight, "slight" in witness
