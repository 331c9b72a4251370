"""Audit every instance of a grid, by every method, on any `concurrent.futures` executor."""

import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from typing import Any

from exact_round.audit.auditing import exact_audit
from exact_round.errors import InputError, InvariantError
from exact_round.problems.base import Guarantee
from exact_round.problems.fields import Data
from exact_round.problems.instance import PROBLEMS, instance, problem_named

BATCH = 100
MAX_FAILURES = 20


@dataclass(frozen=True)
class Sweep:
    """What a sweep covered and found. It says nothing of instances outside `grid`."""

    problem: str
    grid: str
    methods: Sequence[str]
    instances: int
    outcomes: int
    failed: int
    """How many audits failed."""
    failures: Sequence[Mapping[str, Any]]
    """The first of them: the instance, the method and the guarantees broken."""

    @property
    def holds(self) -> bool:
        """Whether every audit passed."""
        return not self.failed


def sweep(
    problem: str,
    *,
    edges: int = 4,
    denominator: int = 3,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Audit every small instance of `problem`, up to a number of edges and a denominator.

    `executor` defaults to local processes; the answer is the same on any. `progress` is called with the
    instances done and their total.
    """
    from exact_round.audit.grids import GRIDS

    methods = problem_named(problem).methods
    if not 1 <= edges <= 10 or not 2 <= denominator <= 100:
        raise InputError("a sweep takes 1 to 10 edges and a denominator from 2 to 100")
    grid = GRIDS[problem]
    size = sum(1 for _ in grid.instances(edges, denominator)) if progress else 0
    done = outcomes = failed = 0
    failures: list[Data] = []
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(local_pool())
        for count, found, broken in _in_order(executor, problem, grid.instances(edges, denominator)):
            done, outcomes, failed = done + count, outcomes + found, failed + len(broken)
            failures = (failures + broken)[:MAX_FAILURES]
            if progress:
                progress(done, size)
    statement = grid.statement.format(edges=edges, denominator=denominator)
    if not done:
        raise InputError(f"the grid is empty, so there is no verdict: {statement}")
    return Sweep(problem, statement, methods, done, outcomes, failed, failures)


def local_pool(workers: int | None = None) -> Executor:
    """Processes on this machine, which leave Ctrl-C to their parent."""
    return ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))


_Tally = tuple[int, int, list[Data]]


def _in_order(executor: Executor, problem: str, instances: Iterator[Data]) -> Iterator[_Tally]:
    """Keep a bounded number of batches in flight, so that a large grid is never held whole."""
    pending: deque[Future[_Tally]] = deque()
    try:
        while batch := list(islice(instances, BATCH)):
            pending.append(executor.submit(_audit_batch, problem, batch))
            if len(pending) >= max(256, 4 * (os.cpu_count() or 1)):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _audit_batch(problem: str, batch: Sequence[Data]) -> _Tally:
    outcomes, failures = 0, []
    for data in batch:
        checked = instance({"problem": problem, **data})
        for method in PROBLEMS[problem].methods:
            try:
                found = exact_audit(checked, method=method)
                outcomes += len(found.distribution)
                broken = [guarantee for guarantee in found.guarantees if not guarantee.holds]
            except InvariantError as error:
                broken = [
                    Guarantee(error.invariant, "the walk", "it holds at every move", False, {"cause": str(error)})
                ]
            if broken:
                failures.append({"instance": checked.to_dict(), "method": method, "guarantees": broken})
    return len(batch), outcomes, failures
