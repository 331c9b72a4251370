"""A process that holds the user's function, so that nothing the function does can reach the oracle.

It is a fork, which keeps closures and whatever a test has patched, or a new interpreter. Time is kept on this
side, so a hang in compiled code ends like any other.
"""

import gc
import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing import Pipe
from queue import SimpleQueue
from typing import Any, TypeVar, TypeVarTuple, cast

from threadpoolctl import threadpool_limits

from exact_round.errors import ExactRoundError, InputError
from exact_round.model.guarantees import Fault
from exact_round.oracle.subject import children, worker
from exact_round.oracle.subject.calls import BEAT, Caller, Finding, Message
from exact_round.oracle.subject.children import SLOW_CALL, Child, OutOfTime, Patience, Stopwatch, tail, task_file
from exact_round.oracle.subject.places import place
from exact_round.oracle.subject.signature import Sampler

P = TypeVarTuple("P")
T = TypeVar("T")

LEAST_LOADING = 120
"""Seconds that importing the user's module, or patching its process, may take, whatever the timeout."""
SLOW_CALLS = 3
"""So many calls of a job may be slow."""

_DUMP = re.compile(r"(Fatal Python error: .*\s*)?(Stack|Current thread \w+) \(most recent call first\):")
_ESCAPE = re.compile(r"\\(x[89a-f][0-9a-f]|u(?!d[89a-f])[0-9a-f]{4}|U000[0-9a-f]{5})")
_LONGEST_DUMP = 2**17
"""Bytes. The fault handler prints at most 100 frames, and 500 characters of each name."""
_STRANDED = (
    "no verdict: the function does not run in a fork of this process, most likely because it needs one of its threads "
    "or their locks. Give it by name, as 'package.module:function', to have it imported afresh"
)


class Lost(Finding):
    """The process ended, or was ended. `note` is the last that its job sent."""

    note: Any = None


class Stranded(ExactRoundError):
    """The function seems to wait for a thread that its fork lacks, so it can be neither failed nor passed."""


class Host(Child):
    """Forks for a function; starts Python afresh for its name or its pickle.

    `grace` is added to each wait, for what its jobs do between calls.
    """

    oracle_has_threads = False
    """Set in a fork of the oracle that has itself left threads behind."""

    def __init__(self, source: Sampler | str | bytes, patience: Patience, grace: float = 0) -> None:
        super().__init__(patience)
        self._source, self._grace = source, grace
        self._is_warm = self._lacks_threads = self._lacks_working_threads = False

    def run(self, job: Callable[[Caller, *P], T], *arguments: *P) -> T:
        """What `job(caller, *arguments)` returns or raises there. Raises `Lost`, and then starts afresh."""
        if not self.is_running:
            self._start()
        with suppress(OSError):
            self._line.send((job, arguments))
        slow, note = 0, None
        while True:
            watch = Stopwatch(self.process.pid)
            later = partial(self.patience.later, SLOW_CALL if slow < SLOW_CALLS else 1)
            try:
                kind, value = self._receive(later if self._is_warm else self.patience.first, watch)
            except (Lost, OutOfTime) as error:
                error.note = note
                raise
            if kind == "done":
                return cast(T, value)
            if kind == "note":
                note = value
            elif kind == "patching":
                self._await_preparation(ExactRoundError, "patching its process failed")
            elif self._is_warm:
                took = watch.seconds()
                slow += took > self.patience.later(1) + self._grace
                self.patience.longest = max(self.patience.longest, took)
            else:
                self._is_warm = True
                self.patience.started(watch.seconds())

    def _await_preparation(self, error: type[ExactRoundError], failure: str) -> None:
        """Wait for loading or patching. That is no call of the function, so no fault in it is a finding."""
        try:
            self._receive(lambda: max(LEAST_LOADING, self.patience.first()), Stopwatch(self.process.pid))
        except Lost as lost:
            more = "".join(f"; {key}: {lost.witness[key]}" for key in ("at", "printed") if lost.witness.get(key))
            raise error(f"{failure}: {lost}{more}") from None
        except ExactRoundError:
            self.close()
            raise

    def _receive(self, limit: Callable[[], float], watch: Stopwatch) -> Message:
        def has_news(seconds: float) -> bool:
            # A process that the code started may keep the line open after the code has died.
            return self._line.poll(seconds) or self.process.poll() is not None

        message: Message | None = None
        with suppress(EOFError, OSError):
            if not self.wait(has_news, lambda: limit() + self._grace + 2 * BEAT, watch):
                raise self._hang(limit(), watch)
            message = self._line.recv() if self._line.poll() else None
        if message is None:
            code = self.exit_code(5)
            # Libraries that cannot work in a fork say so as they abort.
            if self._lacks_threads and "fork()" in self.printed(2_000):
                raise Stranded(_STRANDED)
            raise self._lost("crash", f"its process ended with {children.ending(code)}")
        kind, value = message
        if kind == "raised":
            raise value
        return message

    def _hang(self, seconds: float, watch: Stopwatch) -> Lost | Stranded:
        """The error for an overdue call. A fork lacks its parent's other threads, so a wait for those is no fault."""
        polls = self._lacks_working_threads and watch.mostly_slept()
        if self._lacks_threads and (polls or _awaits_lock(self.process.pid)):
            return Stranded(_STRANDED)
        if worker.DUMP_STACK:
            os.kill(self.process.pid, worker.DUMP_STACK)
            self.exit_code(5)
        cause = f"no answer within {seconds:.3g} s (see --timeout)"
        if self._lacks_working_threads:
            cause += ", in a fork; if it waits for another thread of this process, give it by name"
        return self._lost("hang", cause)

    def _lost(self, kind: Fault, cause: str) -> Lost:
        """Close the process. The finding has what it printed last, and the line that Python's fault handler names."""
        text = f"{self.printed(_LONGEST_DUMP)}\n{tail(self._stack, _LONGEST_DUMP)}"
        self.close()
        start = max((dump.start() for dump in _DUMP.finditer(text)), default=len(text))
        stack = _ESCAPE.sub(lambda code: chr(int(code[1][1:], 16)), text[start:].partition(" in serve\n")[0])
        frames = re.findall(r'File "(.*)", line (\d+) in ', stack)
        lost = Lost(kind, cause)
        if frames:
            lost.witness["at"] = place((name, int(line)) for name, line in reversed(frames))
        lost.witness["printed"] = text[:start].strip()[-400:]
        return lost

    def _start(self) -> None:
        self._line, far = Pipe()
        self.opened.enter_context(self._line)
        # The stack goes apart from what is printed, so that neither a busy thread nor a redirection can spoil it.
        self._stack, self._is_warm = self.scratch_file(), False
        with far:
            if callable(self._source):
                self._fork(far, self._source)
            else:
                self._spawn(far)
        self._await_preparation(InputError, "the sampler cannot be loaded")

    def _fork(self, far: Any, function: Sampler) -> None:
        self.output, self._lacks_working_threads = self.scratch_file(), children.has_working_threads()
        may_have_pools = self.oracle_has_threads or threading.active_count() > 1
        if pid := children.fork():
            self.process, self.is_running = _Forked(pid), True
            self._lacks_threads = self.oracle_has_threads or children.has_several_threads()
            return
        try:
            os.setsid()
            self._line.close()
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.dup2(self.output.fileno(), 1)
            os.dup2(1, 2)
            if may_have_pools:
                _empty_thread_pools()
            threadpool_limits(1)
            # Collecting what was inherited would take a call's time, and run the parent's finalisers.
            gc.freeze()
            worker.serve(far, function, self._stack.fileno())
        finally:
            # A forked process must never return into the program that it copies.
            os._exit(0)

    def _spawn(self, far: Any) -> None:
        stack = self._stack.fileno()
        inherit: dict[str, Any] = {"pass_fds": [far.fileno(), stack]}
        if sys.platform == "win32":
            os.set_handle_inheritable(far.fileno(), True)
            inherit, stack = {"close_fds": False}, 2
        # With -P, a file in the current folder cannot stand in for a module of ours or of the standard library.
        words = [sys.executable, "-P", "-c", f"from {worker.__name__} import main; main()", str(far.fileno())]
        self.spawn(words, stdin=subprocess.DEVNULL, **inherit)
        far.close()
        with suppress(OSError):
            self._line.send((sys.path, self._source, stack))


class _Forked:
    """As much of `Popen` as a `Child` needs."""

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self._code: int | None = None

    def poll(self) -> int | None:
        if self._code is None:
            try:
                pid, status = os.waitpid(self.pid, os.WNOHANG)
                self._code = os.waitstatus_to_exitcode(status) if pid else None
            except ChildProcessError:
                self._code = 0
        return self._code

    def kill(self) -> None:
        if self.poll() is None:
            with suppress(OSError):
                os.kill(self.pid, signal.SIGKILL)


def _awaits_lock(pid: int) -> bool:
    """Whether its main thread sleeps without waking, and on no timer, pipe or child; or the system does not say.

    One look is not enough: a thread that waits for the interpreter's lock sleeps too, but wakes every 5 ms.
    """
    before = task_file(pid, "schedstat")
    time.sleep(0.05)
    is_asleep = children.task_state(pid) in ("S", "") and task_file(pid, "schedstat") == before
    return is_asleep and not re.search("sleep|pipe|poll|select|wait4|^do_wait", task_file(pid, "wchan"))


def _empty_thread_pools() -> None:
    """In a fork, make each thread pool forget the threads that did not come along, so that it starts new ones."""
    if module := sys.modules.get("concurrent.futures.thread"):
        for pool in (each for each in gc.get_objects() if issubclass(type(each), module.ThreadPoolExecutor)):
            vars(pool).update(_threads=set(), _idle_semaphore=threading.Semaphore(0), _work_queue=SimpleQueue())
