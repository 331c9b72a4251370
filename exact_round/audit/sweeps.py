"""Audit every instance of a grid, by every method, on any `concurrent.futures` executor."""

import os
import signal
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from exact_round.audit.audits import exact_audit
from exact_round.catalog import EXAMPLES
from exact_round.errors import InputError, InvariantError
from exact_round.model.fields import Data
from exact_round.model.guarantees import Guarantee
from exact_round.problems import PROBLEMS
from exact_round.run.instance import instance, problem_named
from exact_round.walk.cases import recording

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
    reached: Mapping[str, int] = field(default_factory=dict)
    """For each rule, configuration and lemma case, how many audits reached it."""
    swept: Sequence[str] = ()
    """The paper's claims whose every case was reached, if no audit failed."""
    not_reached: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The claims that this grid does not test in full, each with the cases that it misses."""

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

    Some grids add a fixed family of larger instances, for the cases that small ones cannot reach.

    `executor` defaults to local processes; the answer is the same on any. `progress` is called with the
    instances done and their total.
    """
    methods, examples = problem_named(problem).methods, EXAMPLES[problem]
    if not 1 <= edges <= 10 or not 2 <= denominator <= 100:
        raise InputError("a sweep takes 1 to 10 edges and a denominator from 2 to 100")
    grid, extras = examples.grid, examples.extras
    statement = grid.statement.format(edges=edges, denominator=denominator)
    if next(grid.instances(edges, denominator), None) is None:
        raise InputError(f"the grid is empty, so there is no verdict: {statement}")

    def instances() -> Iterator[Data]:
        return chain(grid.instances(edges, denominator), *(extra.instances() for extra in extras))

    size = sum(1 for _ in instances()) if progress else 0
    done = outcomes = failed = 0
    failures: list[Data] = []
    seen: Counter[str] = Counter()
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(local_pool())
        for count, found, broken, cases in _in_order(executor, problem, instances()):
            done, outcomes, failed = done + count, outcomes + found, failed + len(broken)
            failures = (failures + broken)[:MAX_FAILURES]
            seen += cases
            if progress:
                progress(done, size)
    missed = {claim: [case for case in cases if not seen[case]] for claim, cases in examples.cases.items()}
    return Sweep(
        problem,
        ". Also ".join([statement, *(extra.statement for extra in extras)]),
        methods,
        done,
        outcomes,
        failed,
        failures,
        {case: seen[case] for cases in examples.cases.values() for case in cases},
        tuple(claim for claim, cases in missed.items() if not cases and not failed),
        {claim: cases for claim, cases in missed.items() if cases},
    )


def local_pool(workers: int | None = None) -> Executor:
    """Processes on this machine, which leave Ctrl-C to their parent."""
    return ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))


_Tally = tuple[int, int, list[Data], Counter[str]]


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
    outcomes, failures, methods = 0, [], PROBLEMS[problem].methods
    seen: Counter[str] = Counter()
    for data in batch:
        checked = instance({"problem": problem, **data})
        for method in methods:
            # The configuration method refuses capacities.
            if method == "configuration" and data.get("persons"):
                continue
            try:
                with recording() as cases:
                    found = exact_audit(checked, method=method)
                seen.update(f"{method}: {case}" if len(methods) > 1 else case for case in cases)
                outcomes += len(found.distribution)
                broken = [guarantee for guarantee in found.guarantees if not guarantee.holds]
            except InvariantError as error:
                broken = [
                    Guarantee(error.invariant, "the walk", "it holds at every move", False, {"cause": str(error)})
                ]
            if broken:
                failures.append({"instance": checked.to_dict(), "method": method, "guarantees": broken})
    return len(batch), outcomes, failures, seen
