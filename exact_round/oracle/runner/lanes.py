"""Do a list of tasks in two processes, and give their results in the list's order.

Each task belongs to one lane, whatever the machine, so the code under test meets the same calls in the same order
every time. Where a fork is not safe, the lanes take turns in this process.
"""

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing, suppress
from multiprocessing import Pipe
from multiprocessing.connection import wait
from typing import Any, NoReturn, Protocol, TypeVar

from exact_round.errors import ExactRoundError, internal_fault
from exact_round.oracle.exact.following import Distrusted, UsesFloats
from exact_round.oracle.subject.children import (
    OutOfTime,
    Patience,
    closing_on_signals,
    fork,
    has_several_threads,
    has_working_threads,
)
from exact_round.oracle.subject.host import Host

LANES = 2
T = TypeVar("T", contravariant=True)
R = TypeVar("R", covariant=True)


class Lane(Protocol[T, R]):
    """What does the tasks of one lane, and holds the processes for them."""

    def __call__(self, task: T) -> R:
        """The result, which can be pickled."""

    def close(self) -> None:
        """Stop those processes."""


def results(
    tasks: Sequence[tuple[int, T]], new_lane: Callable[[], Lane[T, R]], patience: Patience
) -> Generator[R, None, None]:
    """Each task comes with its lane's number. To close this stops all work. Raises `OutOfTime`, or what a task does."""
    numbers = {number for number, _ in tasks}
    with ExitStack() as stack:
        if len(numbers) == 1 or sys.platform != "linux" or has_working_threads():
            lanes = {number: stack.enter_context(closing(new_lane())) for number in numbers}
            stack.enter_context(closing_on_signals(lambda: _close(*lanes.values())))
            yield from (lanes[number](task) for number, task in tasks)
            return
        forks = {}
        for number in numbers:
            own = [task for lane, task in tasks if lane == number]
            forks[number] = stack.enter_context(closing(_Fork(new_lane, own)))
        stack.enter_context(closing_on_signals(lambda: _close(*forks.values())))
        for number, _ in tasks:
            while not forks[number].done:
                patience.require_time()
                working = {each.line: each for each in forks.values() if each.left}
                for line in wait(list(working), 0.2):
                    working[line].receive()
            if isinstance(result := forks[number].done.popleft(), Exception):
                raise result
            yield result


def _close(*lanes: Any) -> None:
    for lane in lanes:
        lane.close()


class _Fork:
    """A lane in a process of its own. It works ahead, and `done` holds its results until their turn."""

    def __init__(self, new_lane: Callable[[], Lane[T, R]], tasks: Sequence[T]) -> None:
        self.left, self.done = len(tasks), deque[Any]()
        self.line: Any
        self.line, far = Pipe()
        if highs := sys.modules.get("highspy"):
            # A fork would wait for ever for the threads of this solver. It starts them again when it needs them.
            highs.Highs.resetGlobalScheduler(True)
        with far:
            self._pid = fork() or _work(far, new_lane, tasks)
        self.line.send(has_several_threads())

    def receive(self) -> None:
        try:
            result = self.line.recv()
        except EOFError:
            result = ExactRoundError("no verdict: a process of the test ended early, as when memory runs out")
        self.done.append(result)
        self.left = 0 if isinstance(result, Exception) else self.left - 1

    def close(self) -> None:
        with suppress(OSError):
            os.kill(self._pid, signal.SIGTERM)
            os.waitpid(self._pid, 0)
        self.line.close()


def _work(line: Any, new_lane: Callable[[], Lane[T, R]], tasks: Sequence[T]) -> NoReturn:
    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        Host.oracle_has_threads = line.recv()
        with closing(new_lane()) as lane, closing_on_signals(lane.close):
            for task in tasks:
                line.send(lane(task))
    except (ExactRoundError, Distrusted, UsesFloats, OutOfTime) as error:
        line.send(error)
    except Exception as error:
        line.send(ExactRoundError(internal_fault(error)))
    finally:
        # A forked process must never return into the program that it copies.
        os._exit(0)
