"""Timing, peak memory, and the lines of the report."""

import gc
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

# getrusage counts bytes on macOS and kibibytes elsewhere.
_PER_MB = 10**6 if sys.platform == "darwin" else 10**6 / 1024


def cpu_time() -> float:
    """User and system time so far, of this process and of the children that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def seconds(work: Callable[[], object], repeat: int = 1) -> float:
    """The least CPU time of a few runs. Other work on the machine disturbs it far less than it does the clock."""
    times = []
    for _ in range(repeat):
        gc.collect()
        started = cpu_time()
        work()
        times.append(cpu_time() - started)
    return min(times)


def _command(words: Sequence[str], clock: Callable[[], float]) -> tuple[float, float]:
    started = clock()
    subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    return clock() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / _PER_MB


def command(*words: object, repeat: int = 1, clock: Callable[[], float] = cpu_time) -> tuple[float, float]:
    """A command's least time and its peak memory in MB.

    A child's peak starts from its parent's size, so a small new process runs it.
    """
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return min(pool.submit(_command, [str(word) for word in words], clock).result() for _ in range(repeat))


def side_by_side(
    *commands: Sequence[object], repeat: int = 3, clock: Callable[[], float] = cpu_time
) -> list[tuple[float, float]]:
    """`command` for each, taking turns, so that all meet the same noise."""
    rounds = [[command(*words, clock=clock) for words in commands] for _ in range(repeat)]
    return [min(runs) for runs in zip(*rounds, strict=True)]


def tool(name: str) -> Path:
    """One of the project's commands, beside this Python."""
    return Path(sys.executable).with_name(name + ".exe" * (os.name == "nt"))


def line(what: str, figure: str, target: str = "", met: Any = None) -> None:
    """Print one row of the Markdown table."""
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"| {what} | {figure} | {target} | {verdict} |", flush=True)
