"""The work of a test, as one list of tasks with the cheap and telling ones first. It stops at the first failure."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, fields
from enum import Enum
from typing import NamedTuple

from exact_round.errors import LimitError, counted
from exact_round.model.fields import Data
from exact_round.oracle.case import Case, Setup
from exact_round.oracle.runner import lanes
from exact_round.oracle.runner.effort import FEW_PATHS, FIRST_RUNS, RUNS_BEFORE_PATHS
from exact_round.oracle.runner.examination import Examination, Examiner
from exact_round.oracle.runner.steering import Aim, Search
from exact_round.oracle.selection import ACCEPTS
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.children import OutOfTime
from exact_round.oracle.subject.streams import last_end
from exact_round.oracle.trial import Trial
from exact_round.run.instance import checked_instance


class Step(Enum):
    """Each kind of task: what is left if time runs out before it, and the option that asks for less of it."""

    START = "a first call", "--generated"
    GLANCE = "a few real runs and paths", "--generated"
    GLANCE_AT_SIZE = "one real run", "--size"
    STEER = "a steered search", "--generated"
    ALL_PATHS = "every path", "--max-paths"
    SAMPLE = "a first round of samples", "--samples"
    PROBE = "the means of single steps", "--size"
    SAMPLE_MORE = "further samples", "--samples"


class Task(NamedTuple):
    """A step on the case of this number; or for a search, the number of its aim."""

    step: Step
    number: int


@dataclass(frozen=True)
class Schedule:
    """The large `cases` come last, by size. If the user gave the `size`, the code may not refuse them."""

    problem: str
    setup: Setup
    cases: Sequence[Case]
    size: int | None
    new_examiner: Callable[[], Examiner]

    def tasks(self) -> list[Task]:
        """All that a pass takes."""
        small = [number for number, case in enumerate(self.cases) if not case.large]
        large = list(range(len(small), len(self.cases)))
        # The first hard cases are odd ones. While one lane starts on those, the other shows how long a start takes.
        usual = [number for number in large if number % lanes.LANES][:1]
        stages = [
            (Step.START, usual),
            (Step.GLANCE, small),
            (Step.GLANCE_AT_SIZE, large),
            (Step.STEER, range(len(Aim)) if large else ()),
            (Step.ALL_PATHS, small),
            (Step.SAMPLE, small),
            (Step.PROBE, small + large),
            (Step.SAMPLE, large),
            (Step.SAMPLE_MORE, small),
        ]
        return [Task(step, number) for step, numbers in stages for number in numbers]


@dataclass
class Findings:
    """What a schedule came to."""

    trials: dict[int, Trial] = field(default_factory=dict)
    """By the number of the case. One that a search found has the number -1."""
    wrong: Trial | None = None
    """The trial that stopped the test."""
    declined: Trial | None = None
    """The large instance that the code refused, which ended the climb."""
    is_complete: bool = False
    """Whether every promise got its verdict on every instance."""
    printed: str = ""
    watches: bool = False
    pace: float = 0

    def add(self, later: "Findings") -> None:
        """Go on with the findings of a further schedule."""
        first = max(self.trials) + 1
        self.trials |= {first + number: trial for number, trial in later.trials.items()}
        self.wrong, self.is_complete = later.wrong, later.is_complete


@dataclass(frozen=True)
class _Result:
    """What a task found, and what its lane knows of the code. A case holds functions, so it is not sent."""

    trial: Data | None
    """The trial's other fields, if the task did anything."""
    searched: tuple[Data, bool, str] | None
    """The instance, the size class and the name of a case that a search made."""
    printed: str
    watches: bool
    pace: float


class _Lane:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._examiner = schedule, schedule.new_examiner()
        self._examinations: dict[int, Examination] = {}

    def __call__(self, task: Task) -> _Result:
        subject, sent, searched = self._examiner.subject, None, None
        subject.patience.require_time()
        if trial := self._do(task):
            sent = {each.name: getattr(trial, each.name) for each in fields(trial) if each.name != "case"}
            if task.step is Step.STEER:
                searched = trial.case.checked.to_dict(), trial.case.large, trial.case.name
        return _Result(sent, searched, subject.printed, subject.watches, self._examiner.pace)

    def close(self) -> None:
        self._examiner.subject.close()

    def _do(self, task: Task) -> Trial | None:
        schedule, examiner = self._schedule, self._examiner
        if task.step is Step.STEER:
            most = max(case.size for case in schedule.cases)
            return Search(examiner, schedule.problem, schedule.setup, list(Aim)[task.number], most).run()
        case = schedule.cases[task.number]
        if task.step is Step.START:
            with suppress(Finding), examiner.subject.patience.waiting(1):
                examiner.subject.samples(case.question, case.seed, 0, 1)
            return None
        if task.number not in self._examinations:
            self._examinations[task.number] = Examination(examiner, case)
        examination = self._examinations[task.number]
        before = examination.work_done
        try:
            _take(task.step, examination, examiner)
        except OutOfTime:
            if not examination.has_wrong_run:
                raise
        return examination.trial() if examination.work_done > before else None


def _take(step: Step, examination: Examination, examiner: Examiner) -> None:
    case = examination.case
    match step:
        case Step.GLANCE:
            examination.glance(min(FIRST_RUNS, examiner.effort.first_round(case)))
            examination.follow(FEW_PATHS)
        case Step.GLANCE_AT_SIZE:
            examination.glance(1)
        case Step.ALL_PATHS:
            if examiner.effort.given and not examination.trial().exact:
                examination.glance(last_end(min(RUNS_BEFORE_PATHS, examiner.effort.first_round(case))))
            examination.follow(examiner.explorer.max_paths)
        case Step.SAMPLE:
            examination.sample(examiner.effort.first_round(case))
        case Step.PROBE:
            examination.probe()
        case Step.SAMPLE_MORE:
            examination.sample_more()


def _trial(schedule: Schedule, task: Task, result: _Result) -> Trial | None:
    if result.trial and result.searched:
        data, large, name = result.searched
        return Trial(Case(checked_instance(data), schedule.setup, large, name), **result.trial)
    return Trial(schedule.cases[task.number], **result.trial) if result.trial else None


def run(
    schedule: Schedule,
    examiner: Examiner,
    on_silence: Callable[[Trial], None],
    progress: Callable[[int, int], None] | None,
) -> Findings:
    """`on_silence` hears of each instance with no outcome. Raises `LimitError` if time runs out before a verdict."""
    tasks, found, done, refuses = schedule.tasks(), Findings(), 0, False
    ignored: set[int] = set()
    in_lanes = [(task.number % lanes.LANES, task) for task in tasks]
    try:
        with closing(lanes.results(in_lanes, lambda: _Lane(schedule), examiner.subject.patience)) as results:
            for done, (task, result) in enumerate(zip(tasks, results, strict=True), 1):
                if task.step is not Step.GLANCE and len(schedule.cases) > 1 and refuses:
                    # Each small instance has been offered, so the report can say how many it refuses.
                    return found
                trial = _trial(schedule, task, result)
                found.printed, found.pace = result.printed or found.printed, max(result.pace, found.pace)
                found.watches |= result.watches
                if progress:
                    progress(done, len(tasks))
                if not trial or (task.number in ignored and task.step is not Step.STEER):
                    continue
                if not trial.table:
                    on_silence(trial)
                if trial.refusal and trial.case.large and not schedule.size:
                    found.declined, ignored = trial, set(range(task.number, len(schedule.cases)))
                    continue
                found.trials[-1 if task.step is Step.STEER else task.number] = trial
                refuses |= ACCEPTS in trial.failed
                found.wrong = trial if trial.is_wrong else None
                # The user's one instance gets a verdict on every line, so its paths or its samples are awaited.
                if found.wrong and (len(schedule.cases) > 1 or not trial.table or trial.exact or trial.statistics):
                    break
    except OutOfTime:
        if not any(trial.failed for trial in found.trials.values()):
            raise LimitError(_what_is_left(schedule, tasks[done:], examiner.effort.given)) from None
        return found
    found.is_complete = not found.wrong or len(schedule.cases) == 1
    return found


def _what_is_left(schedule: Schedule, tasks: Sequence[Task], given: int) -> str:
    def is_large(task: Task) -> bool:
        return task.step is not Step.STEER and schedule.cases[task.number].large

    counts = Counter((task.step.value[0], is_large(task)) for task in tasks if task.step is not Step.STEER)
    left = [f"{what} on {counted(n, 'large instance' if large else 'instance')}" for (what, large), n in counts.items()]
    option = "--size" if is_large(tasks[0]) else tasks[0].step.value[1]
    if given and option in ("--size", "--generated"):
        option = "instance"
    where = "a steered search" if tasks[0].step is Step.STEER else schedule.cases[tasks[0].number].name
    return (
        f"no verdict: the test reached its time limit on {where}. The parts that it finished show no failure. "
        f"Still to do, where it applies: {'; '.join(left)}. "
        f"Ask for less with a smaller {option}, or raise --time-limit"
    )
