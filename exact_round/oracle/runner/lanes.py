"""Do a list of tasks in two processes, and give their results in the list's order.

Each task belongs to one lane, whatever the machine, so the code under test meets the same calls in the same order
every time. Where a fork is not safe, the lanes take turns in this process.
"""

import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import wait
from typing import Any, NoReturn, TypeAlias, TypeVar

from exact_round.errors import ExactRoundError, internal_fault
from exact_round.oracle.exact.following import UsesFloats
from exact_round.oracle.runner.examination import Distrusted
from exact_round.oracle.subject import children
from exact_round.oracle.subject.host import Host

LANES = 2
GRACE = 2
"""Seconds after the time limit in which the lanes may still send what they have found."""
_ENDED = "no verdict: a process of the test ended early, as when memory runs out"
T = TypeVar("T")
R = TypeVar("R")
Lane: TypeAlias = Callable[[], AbstractContextManager[Callable[[T], R]]]
"""Holds the processes of one lane, and gives the function that does its tasks. The results can be pickled."""


def results(tasks: Sequence[tuple[int, T]], lane: Lane[T, R], deadline: float) -> Generator[R, None, None]:
    """Each task comes with its lane's number. To close this stops all work. Raises `OutOfTime`, or what a task does."""
    numbers = {number for number, _ in tasks}
    with ExitStack() as stack:
        if len(numbers) == 1 or sys.platform != "linux" or children.has_working_threads():
            lanes = {number: stack.enter_context(lane()) for number in numbers}
            yield from (lanes[number](task) for number, task in tasks)
            return
        lines = {n: stack.enter_context(_forked(lane, [task for own, task in tasks if own == n])) for n in numbers}
        # A fork works ahead, so its results wait here for their turn.
        waiting = {line: deque[Any]() for line in lines.values()}
        working = list(waiting)
        for number, _ in tasks:
            while not waiting[lines[number]]:
                if time.monotonic() > deadline + GRACE:
                    raise children.OutOfTime
                ready: list[Any] = wait(working, 0.2)
                for line in ready:
                    try:
                        waiting[line].append(line.recv())
                    except (EOFError, OSError):
                        working.remove(line)
                        waiting[line].append(ExactRoundError(_ENDED))
            if isinstance(result := waiting[lines[number]].popleft(), Exception):
                raise result
            yield result


@contextmanager
def _forked(lane: Lane[T, R], tasks: Sequence[T]) -> Iterator[Any]:
    """The line on which the results come."""
    if highs := sys.modules.get("highspy"):
        # A fork would wait for ever for the threads of this solver. It starts them again when it needs them.
        highs.Highs.resetGlobalScheduler(True)
    line, far = Pipe()
    with far:
        pid = children.fork()
        if not pid:
            _work(far, lane, tasks)

    def stop() -> None:
        with suppress(OSError):
            os.kill(pid, signal.SIGTERM)
            os.waitpid(pid, 0)

    with line, children.closing_on_signals(stop):
        try:
            line.send(children.has_several_threads())
            yield line
        finally:
            stop()


def _work(line: Any, lane: Lane[T, R], tasks: Sequence[T]) -> NoReturn:
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        Host.oracle_has_threads = line.recv()
        with lane() as do:
            for task in tasks:
                line.send(do(task))
    except (ExactRoundError, Distrusted, UsesFloats) as error:
        line.send(error)
    except Exception as error:
        line.send(ExactRoundError(internal_fault(error)))
    finally:
        # A forked process must never return into the program that it copies.
        os._exit(0)
