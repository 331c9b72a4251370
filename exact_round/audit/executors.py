"""Run batches on any `concurrent.futures` executor, with the answers in order."""

import multiprocessing
import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from exact_round.errors import LimitError

Item = TypeVar("Item")
Done = TypeVar("Done")

BATCH = 100
IN_FLIGHT = max(256, 4 * (os.cpu_count() or 1))


def local_executor(task: object, workers: int | None = None) -> Executor:
    """Processes on this machine, which leave Ctrl-C to their parent; or one thread, if `task` cannot be sent to them.

    Only a fork spares a script the guard on `__main__`, and lets a worker see the functions of a notebook.
    """
    try:
        pickle.dumps(task)
    except (pickle.PicklingError, AttributeError, TypeError):
        return ThreadPoolExecutor(1)
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
    return ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))


def run_batches(
    executor: Executor, task: Callable[[list[Item]], Done], items: Iterator[Item]
) -> Generator[Done, None, None]:
    """Keep a bounded number of batches in flight, so that the items are never held whole."""
    pending: deque[Future[Done | Exception]] = deque()
    try:
        while True:
            is_waiting = not pending or not pending[0].done()
            if is_waiting and len(pending) < IN_FLIGHT and (batch := list(islice(items, BATCH))):
                with _executor_failing():
                    pending.append(executor.submit(_caught, task, batch))
                continue
            if not pending:
                return
            with _executor_failing():
                answer = pending.popleft().result()
            if isinstance(answer, Exception):
                raise answer
            yield answer
    finally:
        for future in pending:
            future.cancel()


def _caught(task: Callable[[list[Item]], Done], batch: list[Item]) -> Done | Exception:
    """The task's own error comes back as a value. So whatever the executor raises is about the executor."""
    try:
        return task(batch)
    except Exception as error:
        return error


@contextmanager
def _executor_failing() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        raise LimitError(
            f"the workers or their cluster stopped, or could not take the work, so there is no verdict ({cause})"
        ) from None
