"""A program in any language as the subject of a test, by the line protocol."""

import queue
import shlex
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from exact_round.audit.user_functions import REFERENCE
from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.model.fields import Data
from exact_round.oracle.subject import flat, replies
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.children import Patience, Printed, Stopwatch, ending, environment, kill_group
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.oracle.subject.replies import ScriptedRun
from exact_round.oracle.subject.streams import LONGEST_BLOCK, block_seed, blocks

T = TypeVar("T")

MAX_REPLY = 2**30
MOST_VALUES = 4_000_000
"""One request asks for no more than about this many numbers, counting the points that a program may send unasked."""
SLOW_REQUEST = 2
"""A request may take this many timeouts, beyond what its runs are expected to."""
SHOWN, START_SHOWN = 2_000, 500
"""The end of its standard error that is kept, and how much of that an error repeats. A cause comes before a stack."""


def is_command(sampler: object) -> bool:
    """Whether it is neither a function nor the name of one."""
    return not callable(sampler) and not (isinstance(sampler, str) and REFERENCE.fullmatch(sampler))


def split_command(command: str, windows: bool = sys.platform == "win32") -> list[str]:
    """The words of a command. On Windows a backslash is part of a path, and escapes nothing."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if windows:
        words.escape = ""
    try:
        return list(words)
    except ValueError as error:
        raise InputError(f"the command cannot be split into words: {error}") from None


class Program:
    """A running program that answers each request line with one line. It is started again after a finding."""

    def __init__(self, command: str | Sequence[str], patience: Patience, coins: bool = False) -> None:
        self.patience = patience
        self.coins = coins
        """Whether it also answers requests with scripts."""
        self._words = split_command(command) if isinstance(command, str) else list(command)
        if not self._words:
            raise InputError("the command is empty")
        self._running: tuple[subprocess.Popen[bytes], Printed] | None = None
        self._paces: dict[int, float] = {}
        """For each stream's seed, the seconds that a run took in its last request."""
        self._arrays: tuple[Question, Data] | None = None
        """Those of the last question."""
        self.watches = self.floats = self.takes_scripts = False
        self.printed = ""

    def samples(self, question: Question, seed: int, start: int, stop: int) -> list[Outcome]:
        """Samples on the program's own generator. Raises `Finding`."""
        return [run.outcome for run in self._sampled(question, seed, start, stop, record=False)]

    def runs(self, question: Question, seed: int, start: int, stop: int) -> list[Response]:
        """The same samples, with their points. Raises `Finding`."""
        return self._sampled(question, seed, start, stop, record=True)

    def scripted(self, question: Question, seed: int, scripts: Sequence[Sequence[bool]]) -> list[ScriptedRun]:
        """One run for each script of answers to `coin`. Raises `Finding`."""
        read = partial(replies.scripted, question=question, count=len(scripts))
        runs = self._request(question, seed, {"seed": block_seed(seed), "scripts": scripts}, len(scripts), read)
        self.takes_scripts = True
        return runs

    def _sampled(self, question: Question, seed: int, start: int, stop: int, record: bool) -> list[Response]:
        found: list[Response] = []
        values = max(question.size, 1) ** (2 if self.watches else 1)
        for first, count, block in blocks(seed, start, stop, min(MOST_VALUES // values + 1, LONGEST_BLOCK)):
            # Only a program that is known to send points is told when they are not needed.
            asked = {"seed": block, "samples": count} | ({"watch": record} if self.watches else {})
            read = partial(replies.sampled, question=question, first=first, count=count, record=record)
            try:
                runs, watches = self._request(question, seed, asked, count, read)
            except Finding as finding:
                finding.witness |= {"seed": block, "samples": count}
                raise
            self.watches |= watches
            self.floats |= any(run.floats for run in runs)
            if record:
                runs = [
                    replace(run, source=f"sample {n} of {count}, with seed {block}") for n, run in enumerate(runs, 1)
                ]
            found += runs
        return found

    def _request(self, question: Question, stream: int, asked: Data, count: int, read: Callable[[str], T]) -> T:
        """Requests grow from one run, and each is also allowed ten times what the last one suggests."""
        request: Data = {"instance": question.data, **asked, **question.family_fields}
        if not self._arrays or self._arrays[0] is not question:
            self._arrays = question, flat.arrays(question)
        # They come last, for programs that search the line for the first "x".
        request["arrays"] = self._arrays[1]
        patience, fresh = self.patience, self._running is None
        for_runs = count * min(10 * self._paces.get(stream, 0), patience.later(1))
        for_request = patience.first if fresh else patience.later
        process, printed = self._running = self._running or self._start()
        # A reply may have a point for each iteration.
        longest = min(2**20 + 200 * question.size * (question.size + 1) * count, MAX_REPLY)
        watch = Stopwatch(process.pid)
        try:
            reply = _ask(process, request, longest, watch, lambda: for_request(SLOW_REQUEST) + for_runs, patience)
            took = watch.seconds()
            self._paces[stream] = took / count
            if fresh:
                patience.started(took)
            else:
                patience.longest = max(patience.longest, took / count)
            found = read(reply)
        except Finding as finding:
            finding.witness["stderr"] = said = printed.last(SHOWN)
            code = process.poll()
            if finding.kind not in ("refused", MOVED):
                self.close()
            if code and fresh and not patience.has_answered:
                self._require_start(code, said)
            raise
        printed.trim()
        return found

    def _require_start(self, code: int, said: str) -> None:
        """If it ends in just the same way when it is sent no request, the fault is in no instance."""
        process, printed = self._running = self._start()
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=self.patience.first())
        again = process.poll(), printed.last(SHOWN)
        self.close()
        if again == (code, said):
            cause = f"it never started: it ends with {ending(code)} before it is sent anything"
            raise InputError(
                f"{cause}: {' '.join(said.split())[:START_SHOWN]}" if said else cause, source=shlex.join(self._words)
            )

    def close(self) -> None:
        """Stop the program, and whatever it started."""
        running, self._running = self._running, None
        if running:
            process, printed = running
            kill_group(process.pid)
            process.kill()
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            printed.file.close()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):
                    pipe.close()

    def _start(self) -> tuple["subprocess.Popen[bytes]", Printed]:
        printed, pipe = Printed(), subprocess.PIPE
        try:
            process = subprocess.Popen(
                self._words,
                bufsize=0,
                stdin=pipe,
                stdout=pipe,
                stderr=printed.file,
                start_new_session=True,
                env=environment(),
            )
        except OSError as error:
            printed.file.close()
            raise InputError(f"cannot be run: {error.strerror}", source=self._words[0]) from None
        return process, printed


def _ask(
    process: "subprocess.Popen[bytes]",
    request: Data,
    longest: int,
    watch: Stopwatch,
    limit: Callable[[], float],
    patience: Patience,
) -> str:
    line = (json_text.dumps(request) + "\n").encode()
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # Writing can block as well as reading, so both are done where they can be abandoned.
    threading.Thread(target=_exchange, args=(process, line, longest, lines), daemon=True).start()
    reply = None
    while reply is None:
        patience.require_time()
        overdue = watch.has_passed(wait := limit())
        with suppress(queue.Empty):
            reply = lines.get(not overdue, min(wait, 0.05))
        if reply is None and overdue:
            raise Finding("hang", f"no line within {wait:.3g} s (see --timeout); each answer must be flushed")
    if not reply:
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)
        end = "it is still running" if (code := process.poll()) is None else ending(code)
        raise Finding("crash", f"the program closed its output without an answer ({end})")
    if len(reply) >= longest and "scripts" in request:
        raise Finding("hang", f"its answer had not ended after {longest:,} bytes")
    return reply.decode(errors="replace")


def _exchange(process: Any, line: bytes, longest: int, lines: "queue.SimpleQueue[bytes]") -> None:
    """The pipes have no buffers, and so no locks that would keep `close` waiting for this thread."""
    reply, rest = bytearray(), memoryview(line)
    with suppress(OSError, ValueError):
        while rest:
            rest = rest[process.stdin.write(rest) :]
    with suppress(OSError, ValueError):
        while len(reply) < longest and (chunk := process.stdout.read(2**16)):
            reply += chunk
            if b"\n" in chunk:
                break
    lines.put(bytes(reply))
