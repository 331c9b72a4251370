"""Audit every instance of a grid, by every method, and put the user's questions to each distribution."""

import json
import reprlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, replace
from fractions import Fraction
from heapq import merge
from itertools import takewhile
from typing import Any, TypedDict

from exact_round.audit.audits import Audit, exact_audit, with_point
from exact_round.audit.executors import local_executor, run_batches
from exact_round.audit.user_functions import UserFunction, user_function
from exact_round.catalog import EXAMPLES
from exact_round.catalog.examples import Grid
from exact_round.errors import InputError, InvariantError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee
from exact_round.options import called_with
from exact_round.options.rounding import SweepOptions
from exact_round.problems import PROBLEMS
from exact_round.rational import fraction, rational
from exact_round.reported import Reported
from exact_round.run.instance import Instance, instance, problem_named
from exact_round.walk.cases import recording

MAX_FAILURES = 20
ONE_ORDER = ". Each instance is tried in one order of its edges, and another may be rounded differently"


class SweptAudit(TypedDict):
    """Which audit of a sweep is meant."""

    instance: Data
    method: str


class FailedAudit(SweptAudit):
    guarantees: Sequence[Guarantee]


class Counterexample(SweptAudit):
    witness: Mapping[str, Any] | None


class Maximum(SweptAudit):
    value: Fraction


@dataclass(frozen=True)
class Sweep(Reported):
    """What a sweep covered and found. It says nothing of instances outside `grid`."""

    problem: str
    grid: str
    methods: Sequence[str]
    instances: int
    outcomes: int
    failed: int
    """How many audits failed."""
    failures: Sequence[FailedAudit]
    """The first of them: the instance, the method and the guarantees broken."""
    reached: Mapping[str, int]
    """For each rule, configuration and lemma case, how many audits reached it."""
    swept: Sequence[str]
    """The paper's claims whose every case was reached, if the whole grid was audited and no audit failed."""
    not_reached: Mapping[str, Sequence[str]]
    """The claims that this grid does not test in full, each with the cases that it misses."""
    conjecture: str | None
    """The name of the conjecture, if there was one."""
    counterexample: Counterexample | None
    """A smallest one: its `instance`, the `method`, and the `witness` if the conjecture gave a `Guarantee`."""
    maximum: Maximum | None
    """The greatest `value` of the quantity, with the first `instance` and `method` that have it."""

    @property
    def holds(self) -> bool:
        """Whether every audit passed, and the conjecture was true of each."""
        return not self.failed and self.counterexample is None


@called_with(SweepOptions)
def sweep(asked: SweepOptions) -> Sweep:
    """Audit every small instance of `problem`, up to a number of edges and a denominator.

    Some grids add a fixed family of larger instances, for the cases that small ones cannot reach.

    Parameters
    ----------
    {parameters}
    """
    problem, edges, denominator, progress = asked.problem, asked.edges, asked.denominator, asked.progress
    methods, examples = problem_named(problem).methods, EXAMPLES[problem]
    if not 1 <= edges <= 10 or not 2 <= denominator <= 100:
        raise InputError("a sweep takes 1 to 10 edges and a denominator from 2 to 100")
    task = _Task(
        problem,
        None if asked.conjecture is None else user_function("--conjecture", asked.conjecture),
        None if asked.maximize is None else user_function("--maximize", asked.maximize),
    )
    grid, extras, caveat = examples.grid, examples.extras, ""
    if task.conjecture or task.maximize:
        from exact_round.audit.orders import IN_EVERY_ORDER

        grid = IN_EVERY_ORDER.get(problem, grid)
        caveat = "" if problem in IN_EVERY_ORDER else ONE_ORDER
    statement = grid.statement.format(edges=edges, denominator=denominator)
    if next(grid.instances(edges, denominator), None) is None:
        raise InputError(f"the grid is empty, so there is no verdict: {statement}")
    family = sorted((data for extra in extras for data in extra.instances()), key=_size)

    def instances() -> Iterator[Data]:
        return merge(grid.instances(edges, denominator), family, key=_size)

    # A conjecture may fail early in a grid that is too large even to count.
    size = sum(1 for _ in instances()) if progress and not task.stops_early else 0
    with nullcontext(asked.executor) if asked.executor else local_executor(task, asked.workers) as executor:
        found = _run(executor, task, instances(), lambda done: progress(done, size) if progress else None)
        if task.maximize and found.maximum is None and not found.failed:
            raise task.maximize.error(lambda: "", "it gave None for every instance")
        is_whole = not (task.stops_early and found.counterexample)
        if found.counterexample:
            found.counterexample = _simplest(executor, task, found.counterexample, grid, edges, denominator)
    missed = {claim: [case for case in cases if not found.cases[case]] for claim, cases in examples.cases.items()}
    statement = ". Also ".join([statement, *(extra.statement for extra in extras)])
    return Sweep(
        problem,
        statement + caveat,
        methods,
        found.instances,
        found.outcomes,
        found.failed,
        found.failures,
        reached={case: found.cases[case] for cases in examples.cases.values() for case in cases},
        swept=tuple(claim for claim, cases in missed.items() if is_whole and not cases and not found.failed),
        not_reached={claim: cases for claim, cases in missed.items() if cases},
        conjecture=task.conjecture.name if task.conjecture else None,
        counterexample=found.counterexample,
        maximum=found.maximum,
    )


@dataclass
class _Tally:
    """What some instances showed. Of equal findings the earlier is kept, and instances come smallest first."""

    instances: int = 0
    outcomes: int = 0
    failed: int = 0
    failures: list[FailedAudit] = field(default_factory=list)
    cases: Counter[str] = field(default_factory=Counter)
    counterexample: Counterexample | None = None
    maximum: Maximum | None = None

    def add(self, later: "_Tally") -> None:
        self.instances += later.instances
        self.outcomes += later.outcomes
        self.failed += later.failed
        self.failures = (self.failures + later.failures)[:MAX_FAILURES]
        self.cases.update(later.cases)
        self.counterexample = self.counterexample or later.counterexample
        if later.maximum and (self.maximum is None or later.maximum["value"] > self.maximum["value"]):
            self.maximum = later.maximum


@dataclass(frozen=True)
class _Task:
    """What a worker does with a batch of instances."""

    problem: str
    conjecture: UserFunction | None
    maximize: UserFunction | None

    @property
    def stops_early(self) -> bool:
        return self.conjecture is not None and self.maximize is None

    def __call__(self, batch: Sequence[Data]) -> _Tally:
        tally = _Tally()
        for data in batch:
            tally.instances += 1
            for method in PROBLEMS[self.problem].methods:
                # A method is skipped if the instance would have to be changed for it.
                if EXAMPLES[self.problem].for_method(data, method) == data:
                    tally.add(self._audit(instance({"problem": self.problem, **data}), method))
            if self.stops_early and tally.counterexample:
                break
        return tally

    def _audit(self, checked: Instance, method: str) -> _Tally:
        tally = _Tally()
        try:
            with recording() as cases:
                found = exact_audit(checked, method=method)
        except InvariantError as error:
            broken = [Guarantee(error.invariant, "the walk", "it holds at every move", False, {"cause": str(error)})]
        else:
            has_several = len(PROBLEMS[self.problem].methods) > 1
            tally.cases.update(f"{method}: {case}" if has_several else case for case in cases)
            tally.outcomes = len(found.distribution)
            broken = [guarantee for guarantee in found.guarantees if not guarantee.holds]
            if self.conjecture or self.maximize:
                self._ask(found, SweptAudit(instance=checked.to_dict(), method=method), tally)
        if broken:
            tally.failed = 1
            tally.failures = [FailedAudit(instance=checked.to_dict(), method=method, guarantees=broken)]
        return tally

    def _ask(self, found: Audit, where: SweptAudit, tally: _Tally) -> None:
        """Put the user's conjecture and quantity to one audit, and enter the answers in the tally."""

        def on() -> str:
            return f", on {json.dumps(where['instance'], default=str, ensure_ascii=False)}"

        if self.conjecture:
            verdict = self.conjecture.verdict(on, "instance, distribution", with_point(found), found.distribution)
            if not verdict.holds:
                tally.counterexample = {**where, "witness": verdict.witness or None}
        if self.maximize and (value := self.maximize.call(on, with_point(found), found.distribution)) is not None:
            try:
                tally.maximum = {"value": fraction(rational(value)), **where}
            except InputError:
                raise self.maximize.error(on, f"it must return a number, not {reprlib.repr(value)}") from None


def _run(executor: Executor, task: _Task, instances: Iterator[Data], progress: Callable[[int], None]) -> _Tally:
    tally = _Tally()
    with closing(run_batches(executor, task, instances)) as batches:
        for batch in batches:
            tally.add(batch)
            progress(tally.instances)
            if task.stops_early and tally.counterexample:
                break
    return tally


def _simplest(
    executor: Executor, task: _Task, counterexample: Counterexample, grid: Grid, edges: int, denominator: int
) -> Counterexample:
    """A counterexample with as few edges in a grid of a smaller denominator, if there is one; or else this one."""
    size = _size(counterexample["instance"])
    for smaller in range(2, denominator):
        no_larger = takewhile(lambda data: _size(data) <= size, grid.instances(edges, smaller))
        as_large = (data for data in no_larger if _size(data) == size)
        if simpler := _run(executor, replace(task, maximize=None), as_large, lambda done: None).counterexample:
            return simpler
    return counterexample


def _size(data: Data) -> int:
    return len(data["edges"] if "edges" in data else data["x"])
