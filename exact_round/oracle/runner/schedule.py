"""The work of a test, as one list of tasks with the cheap and telling ones first. It stops at the first failure."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import fields, replace
from functools import partial
from typing import NamedTuple

from exact_round.errors import LimitError, counted
from exact_round.model.fields import Data
from exact_round.oracle.case import Case
from exact_round.oracle.fitting import try_other_generators
from exact_round.oracle.runner import lanes, steering
from exact_round.oracle.runner.examination import Examination, Examiner, subject_of
from exact_round.oracle.selection import ACCEPTS
from exact_round.oracle.subject.children import OutOfTime
from exact_round.oracle.trial import Trial
from exact_round.run.instance import checked_instance

_Step = Callable[[Examination], None] | None


class Task(NamedTuple):
    """A step on the case of this number; or with no step, the search of this number. `option` asks for less of it."""

    what: str
    option: str
    step: _Step
    number: int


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


class _Result(NamedTuple):
    """What a task found, and what its lane knows of the code. A case holds functions, so it cannot be sent."""

    is_done: bool
    trial: Data
    """The trial's other fields, if there is news."""
    instance: Data | None
    """The one that a search made."""
    large: bool
    printed: str
    watches: bool
    pace: float


def _do(examiner: Examiner, examinations: Sequence[Examination], task: Task) -> _Result:
    subject, trial, is_done = examiner.subject, None, False
    with suppress(OutOfTime):
        subject.patience.require_time()
        if task.step:
            task.step(examinations[task.number])
        else:
            trial = steering.search(examiner, [each.case for each in examinations], steering.Aim(task.number))
        is_done = True
    instance, large = (trial.case.checked.to_dict(), trial.case.large) if trial else (None, False)
    if task.step:
        trial = examinations[task.number].news()
    sent = {}
    # An unfinished step can establish a failure, and nothing else.
    if trial and (is_done or trial.is_wrong):
        sent = {each.name: getattr(trial, each.name) for each in fields(trial) if each.name != "case"}
    return _Result(is_done, sent, instance, large, subject.printed, subject.watches, examiner.pace)


class Agenda:
    """Has the tasks done in lanes, and keeps the last trial of each case. `examiner` is the one of this process."""

    def __init__(self, examiner: Examiner) -> None:
        self._examiner, self._total = examiner, 0
        self.trials: dict[Case, Trial] = {}
        self.declined: Trial | None = None
        """The large instance that the code refused, which ended the climb."""
        self.is_complete = False
        """Whether every promise got its verdict on every instance."""
        self.printed, self.watches = "", False

    def run(self, cases: Sequence[Case]) -> None:
        """Raises `LimitError` if time runs out before a failure, and whatever starts the test again."""
        own, options, tasks = self._examiner, self._examiner.effort.options, _tasks(cases)
        left, most, refuses, is_only = list(tasks), len(cases), False, len(cases) == 1
        self._total, self.is_complete = self._total + len(tasks), False
        in_lanes = [(task.number % lanes.LANES, task) for task in tasks]
        results = lanes.results(in_lanes, partial(self._lane, cases), own.subject.patience.deadline)
        with closing(results), suppress(OutOfTime):
            for task, result in zip(tasks, results, strict=True):
                if refuses and not is_only and task.step is not Examination.glance:
                    # Each small instance has been offered, so the report can say how many it refuses.
                    return
                self.printed, self.watches = result.printed or self.printed, result.watches or self.watches
                own.pace = max(own.pace, result.pace)
                if result.trial and task.number < most:
                    case = cases[task.number]
                    if result.instance:
                        case = Case(checked_instance(result.instance), case.setup, result.large, steering.NAME)
                    trial = Trial(case, **result.trial)
                    try_other_generators(own.subject, trial, options.max_paths)
                    if trial.refusal and case.large and not options.size:
                        self.declined, most = trial, task.number
                    else:
                        self.trials[case] = trial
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
    counts, first = Counter(task.what for task in tasks if task.step), tasks[0]
    left = "; ".join(f"{what} on {counted(count, 'instance')}" for what, count in counts.items())
    option = "instance" if given and first.option in ("--size", "--generated") else first.option
    return (
        f"no verdict: the test reached its time limit on {cases[first.number].name if first.step else first.what}. "
        f"The parts that it finished show no failure. Still to do, where it applies: {left}. "
        f"Ask for less with a smaller {option}, or raise --time-limit"
    )
