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
from typing import Any

from threadpoolctl import threadpool_limits

from exact_round.errors import ExactRoundError, InputError
from exact_round.model.guarantees import Witness
from exact_round.oracle.subject import worker
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.children import (
    SLOW_CALL,
    SLOW_CALLS,
    Patience,
    Printed,
    Stopwatch,
    ending,
    environment,
    fork,
    has_several_threads,
    has_working_threads,
    kill_group,
    stays_asleep,
    task_file,
)
from exact_round.oracle.subject.places import place
from exact_round.oracle.subject.signature import Sampler

LEAST_LOADING = 120
"""Seconds that importing the user's module, or patching its process, may take, whatever the timeout."""

_START = f"from {worker.__name__} import main; main()"
_DUMP = re.compile(r"(Fatal Python error: .*\s*)?(Stack|Current thread \w+) \(most recent call first\):")
_IN_A_FORK = ", in a fork; if it waits for another thread of this process, give it by name"
_ESCAPE = re.compile(r"\\(x[89a-f][0-9a-f]|u(?!d[89a-f])[0-9a-f]{4}|U000[0-9a-f]{5})")
_LONGEST_DUMP = 2**17
"""Bytes. The fault handler prints at most 100 frames, and 500 characters of each name."""


class Lost(Finding):
    """The process ended, or was ended. `note` is the last that its job sent."""

    note: Any = None


class Stranded(ExactRoundError):
    """The function seems to wait for a thread that its fork lacks, so it can be neither failed nor passed."""


class Host:
    """Forks for a function; starts Python afresh for its name or its pickle. It is of no use after `Lost`.

    `grace` is added to each wait, for what its jobs do between calls.
    """

    oracle_has_threads = False
    """Set in a fork of the oracle that has itself left threads behind."""

    def __init__(self, source: Sampler | str | bytes, patience: Patience, grace: float = 0) -> None:
        self.printed, self._patience, self._grace = Printed(), patience, grace
        # Apart from what is printed, so that neither a busy thread nor a redirection can spoil it.
        self._stack = Printed()
        self._among_threads = self._left_threads = False
        self._loaded = self._warm = False
        self._popen: subprocess.Popen[bytes] | None = None
        self._code: int | None = None
        self._line, far = Pipe()
        with far:
            self._pid = self._fork(far, source) if callable(source) else self._spawn(far, source)

    def run(self, job: Callable[..., Any], *arguments: Any) -> Any:
        """What `job(caller, *arguments)` returns or raises there. Raises `Lost`."""
        if not self._loaded:
            self._load()
        with suppress(OSError):
            self._line.send((job, arguments))
        slow, note = 0, None
        while True:
            watch, later = Stopwatch(self._pid), partial(self._patience.later, SLOW_CALL if slow < SLOW_CALLS else 1)
            try:
                kind, value = self._receive(later if self._warm else self._patience.first, watch)
            except Lost as lost:
                lost.note = note
                raise
            took = watch.seconds()
            if kind == "patching":
                kind, value = self._await_patching()
            if kind == "note":
                note = value
            elif kind == "patched":
                continue
            elif kind != "alive":
                return _result(kind, value)
            elif self._warm:
                slow += took > self._patience.later(1) + self._grace
                self._patience.longest = max(self._patience.longest, took)
            else:
                self._warm = True
                self._patience.started(took)

    def close(self) -> None:
        """Stop it, and whatever it started."""
        kill_group(self._pid)
        if self._popen:
            self._popen.kill()
            self._popen.wait()
        elif not self._has_ended():
            with suppress(OSError):
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)
        self._line.close()
        self.printed.file.close()
        self._stack.file.close()

    def _load(self) -> None:
        try:
            _result(*self._prepared())
        except Lost as lost:
            more = "".join(f"; {key}: {lost.witness[key]}" for key in ("at", "printed") if lost.witness.get(key))
            raise InputError(f"the sampler cannot be loaded: {lost}{more}") from None
        self._loaded = True

    def _await_patching(self) -> tuple[str, Any]:
        """That is the oracle's work, so nothing that goes wrong in it is a finding."""
        try:
            return self._prepared()
        except Lost as lost:
            raise ExactRoundError(f"patching its process failed: {lost}") from None

    def _prepared(self) -> tuple[str, Any]:
        return self._receive(lambda: max(LEAST_LOADING, self._patience.first()), Stopwatch(self._pid))

    def _receive(self, limit: Callable[[], float], watch: Stopwatch) -> tuple[str, Any]:
        """The limit is asked for again and again, since another process may show how long a first call takes."""
        self._patience.require_time()
        with suppress(EOFError, OSError):
            # A process that the code started may keep the line open after the code has died.
            while not self._line.poll(min(0.05, seconds := limit())):
                self._patience.require_time()
                self.printed.trim()
                ended, overdue = self._has_ended(), watch.has_passed(seconds + self._grace + 2 * worker.BEAT)
                # It may have answered while this process was the one kept waiting.
                if self._line.poll():
                    break
                if ended:
                    raise EOFError
                if overdue:
                    self._blame_fork(lambda: (self._left_threads and watch.mostly_slept()) or self._awaits_lock())
                    self._ask_for_stack()
                    cause = f"no answer within {seconds:.3g} s (see --timeout)"
                    if self._left_threads:
                        cause += _IN_A_FORK
                    raise Lost("hang", cause, **self._last_words())
            self.printed.trim()
            message: tuple[str, Any] = self._line.recv()
            return message
        _wait_until(self._has_ended)
        self._blame_fork(lambda: "fork()" in self.printed.last(2_000))
        raise Lost("crash", f"its process ended with {ending(self._code)}", **self._last_words())

    def _awaits_lock(self) -> bool:
        """Where the system does not say, any wait may be that."""
        if not stays_asleep(self._pid):
            return False
        return not re.search("sleep|pipe|poll|select|wait4|^do_wait", task_file(self._pid, "wchan"))

    def _blame_fork(self, suspect: Callable[[], bool]) -> None:
        """A fork has none of its parent's other threads, so whatever waits for them never ends."""
        if self._among_threads and suspect():
            raise Stranded(
                "no verdict: the function does not run in a fork of this process, most likely because it needs one of "
                "its threads or their locks. Give it by name, as 'package.module:function', to have it imported afresh"
            )

    def _ask_for_stack(self) -> None:
        if worker.DUMP_STACK:
            os.kill(self._pid, worker.DUMP_STACK)
            _wait_until(self._has_ended)

    def _last_words(self) -> Witness:
        """What it printed last, and the line that Python's fault handler says it was at."""
        text = f"{self.printed.last(_LONGEST_DUMP)}\n{self._stack.last(_LONGEST_DUMP)}"
        start = max((dump.start() for dump in _DUMP.finditer(text)), default=len(text))
        stack = _ESCAPE.sub(lambda code: chr(int(code[1][1:], 16)), text[start:].partition(" in serve\n")[0])
        frames = re.findall(r'File "(.*)", line (\d+) in ', stack)
        at: Witness = {"at": place((name, int(line)) for name, line in reversed(frames))} if frames else {}
        return {**at, "printed": text[:start].strip()[-400:]}

    def _has_ended(self) -> bool:
        if self._popen:
            self._code = self._popen.poll()
        elif self._code is None:
            try:
                pid, status = os.waitpid(self._pid, os.WNOHANG)
                self._code = os.waitstatus_to_exitcode(status) if pid else None
            except ChildProcessError:
                # As `Popen` has it.
                self._code = 0
        return self._code is not None

    def _fork(self, far: Any, function: Sampler) -> int:
        self._left_threads = has_working_threads()
        may_have_pools = self.oracle_has_threads or threading.active_count() > 1
        if pid := fork():
            self._among_threads = self.oracle_has_threads or has_several_threads()
            return pid
        try:
            os.setsid()
            self._line.close()
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.dup2(self.printed.file.fileno(), 1)
            os.dup2(1, 2)
            if may_have_pools:
                _empty_thread_pools()
            threadpool_limits(1)
            # Collecting what was inherited would take a call's time, and run the parent's finalisers.
            gc.freeze()
            worker.serve(far, function, self._stack.file.fileno())
        finally:
            os._exit(1)

    def _spawn(self, far: Any, source: str | bytes) -> int:
        stack = self._stack.file.fileno()
        inherit: dict[str, Any] = {"pass_fds": [far.fileno(), stack], "start_new_session": True}
        if sys.platform == "win32":
            os.set_handle_inheritable(far.fileno(), True)
            inherit, stack = {"close_fds": False}, 2
        # With -P, a file in the current folder cannot stand in for a module of ours or of the standard library.
        words, output = [sys.executable, "-P", "-c", _START, str(far.fileno())], self.printed.file
        self._popen = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment(), **inherit
        )
        far.close()
        with suppress(OSError):
            self._line.send((sys.path, source, stack))
        return self._popen.pid


def _empty_thread_pools() -> None:
    """In a fork, make each thread pool forget the threads that did not come along, so that it starts new ones."""
    if module := sys.modules.get("concurrent.futures.thread"):
        for pool in (each for each in gc.get_objects() if issubclass(type(each), module.ThreadPoolExecutor)):
            vars(pool).update(_threads=set(), _idle_semaphore=threading.Semaphore(0), _work_queue=SimpleQueue())


def _result(kind: str, value: Any) -> Any:
    if kind == "done":
        return value
    raise value if kind == "raised" else ExactRoundError(value)


def _wait_until(ready: Callable[[], bool]) -> None:
    """For five seconds at most, which a loaded machine may need to end a large process."""
    for _ in range(1000):
        if ready():
            return
        time.sleep(0.005)
