"""The work of a test, as one list of tasks with the cheap and telling ones first. It stops at the first failure."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

from exact_round.errors import LimitError, counted
from exact_round.model.fields import Data
from exact_round.oracle.case import Case, Role
from exact_round.oracle.fitting import try_other_generators
from exact_round.oracle.runner import lanes, steering
from exact_round.oracle.runner.examination import Examination, Examiner, subject_of
from exact_round.oracle.selection import ACCEPTS
from exact_round.oracle.subject.children import OutOfTime
from exact_round.oracle.trial import Trial
from exact_round.run.instance import checked_instance

_Step = Callable[[Examination], None] | None


class Task(NamedTuple):
    """One step of the test."""

    what: str
    option: str
    """The option by which a user can ask for less of it."""
    step: _Step
    number: int
    """That of its case; or if it has no `step`, that of a steered search's aim."""


def _tasks(cases: Sequence[Case]) -> list[Task]:
    """The large cases come last, by size."""
    small = [number for number, case in enumerate(cases) if not case.large]
    large = list(range(len(small), len(cases)))
    # The first hard cases are odd ones. While one lane starts on those, the other shows how long a start takes.
    usual = [number for number in large if number % lanes.LANES][:1]
    stages: list[tuple[str, str, _Step, Sequence[int]]] = [
        ("a first call", "--size", Examination.start, usual),
        ("a few real runs and paths", "--generated", Examination.glance, small),
        ("one real run at size", "--size", partial(Examination.glance, runs=1), large),
        ("a steered search", "--generated", None, range(len(steering.Aim) if large else 0)),
        ("every path", "--max-paths", Examination.follow_all, small),
        ("a first round of samples", "--samples", Examination.sample, small),
        ("the means of single steps", "--size", Examination.probe, small + large),
        ("samples at size", "--size", Examination.sample, large),
        ("further samples", "--samples", Examination.sample_more, small),
    ]
    return [Task(what, option, step, number) for what, option, step, numbers in stages for number in numbers]


class _Searched(NamedTuple):
    """The case on which a search found a fault."""

    data: Data
    role: Role


class _Result(NamedTuple):
    """What a task found, and what its lane knows of the code."""

    is_done: bool
    trial: Trial | None
    """If there is news. Its case holds functions, which cannot be sent, so `trial_of` must put that back."""
    searched: _Searched | None
    printed: str
    watches: bool
    pace: float

    def trial_of(self, case: Case) -> Trial | None:
        if self.searched:
            case = Case(checked_instance(self.searched.data), case.setup, self.searched.role, steering.NAME)
        return replace(self.trial, case=case) if self.trial else None


def _do(examiner: Examiner, examinations: Sequence[Examination], task: Task) -> _Result:
    subject = examiner.subject
    trial = searched = None
    is_done = False
    with suppress(OutOfTime):
        subject.patience.require_time()
        if task.step:
            task.step(examinations[task.number])
        elif trial := steering.search(examiner, [each.case for each in examinations], steering.Aim(task.number)):
            searched = _Searched(trial.case.checked.to_dict(), trial.case.role)
        is_done = True
    if task.step:
        trial = examinations[task.number].news()
    # An unfinished step can establish a failure, and nothing else.
    sent = replace(trial, case=cast(Case, None)) if trial and (is_done or trial.is_wrong) else None
    return _Result(is_done, sent, searched, subject.printed, subject.watches, examiner.pace)


class Agenda:
    """Has the tasks done in lanes, and keeps the last trial of each case. `examiner` is the one of this process."""

    def __init__(self, examiner: Examiner) -> None:
        self._examiner = examiner
        self._total = 0
        self.trials: dict[Case, Trial] = {}
        self.declined: Trial | None = None
        """The first large instance that the code refused. Larger ones do not count."""
        self.is_complete = False
        """Whether every promise got its verdict on every instance."""
        self.printed, self.watches = "", False

    def run(self, cases: Sequence[Case]) -> None:
        """Raises `LimitError` if time runs out before a failure, and whatever starts the test again."""
        own, options = self._examiner, self._examiner.effort.options
        tasks = _tasks(cases)
        left = list(tasks)
        is_only = len(cases) == 1
        first_declined, refuses = len(cases), False
        self._total += len(tasks)
        self.is_complete = False
        in_lanes = [(task.number % lanes.LANES, task) for task in tasks]
        results = lanes.results(in_lanes, partial(self._lane, cases), own.subject.patience.deadline)
        with closing(results), suppress(OutOfTime):
            for task, result in zip(tasks, results, strict=True):
                if refuses and not is_only and task.step is not Examination.glance:
                    # Each small instance has been offered, so the report can say how many it refuses.
                    return
                self.printed = result.printed or self.printed
                self.watches |= result.watches
                own.pace = max(own.pace, result.pace)
                if task.number < first_declined and (trial := result.trial_of(cases[task.number])):
                    try_other_generators(own.subject, trial, options.max_paths)
                    if trial.refusal and trial.case.large and not options.size:
                        self.declined, first_declined = trial, task.number
                    else:
                        self.trials[trial.case] = trial
                        refuses |= ACCEPTS in trial.failed
                    # The user's one instance gets a verdict on every line, so its paths or its samples are awaited.
                    if trial.is_wrong and (not is_only or not trial.table or trial.exact or trial.statistics):
                        self.is_complete = is_only and result.is_done
                        return
                if result.is_done:
                    left.remove(task)
                if options.progress:
                    options.progress(self._total - len(left), self._total)
        if left and not any(trial.failed for trial in self.trials.values()):
            raise LimitError(_what_is_left(left, cases, bool(own.effort.given)))
        self.is_complete = not left

    @contextmanager
    def _lane(self, cases: Sequence[Case]) -> Iterator[Callable[[Task], _Result]]:
        own = self._examiner
        with subject_of(own.effort, replace(own.subject.patience)) as subject:
            examiner = Examiner(subject, own.effort, own.false_alarm, own.explorer.lost)
            yield partial(_do, examiner, [Examination(examiner, case) for case in cases])


def _what_is_left(tasks: Sequence[Task], cases: Sequence[Case], given: bool) -> str:
    first = tasks[0]
    counts = Counter(task.what for task in tasks if task.step)
    left = "; ".join(f"{what} on {counted(count, 'instance')}" for what, count in counts.items())
    option = "instance" if given and first.option in ("--size", "--generated") else first.option
    return (
        f"no verdict: the test reached its time limit on {cases[first.number].name if first.step else first.what}. "
        f"The parts that it finished show no failure. Still to do, where it applies: {left}. "
        f"Ask for less with a smaller {option}, or raise --time-limit"
    )
