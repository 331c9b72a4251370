"""A program in any language as the subject of a test, by the line protocol."""

import queue
import shlex
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.model.fields import Data
from exact_round.oracle.subject import replies
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.children import Patience, Printed, Stopwatch, ending, kill_group
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.replies import ScriptedRun
from exact_round.oracle.subject.streams import Tally, block_seed, blocks

T = TypeVar("T")

MAX_REPLY = 2**30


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
        self._pace: tuple[Data, float] | None = None
        """The instance that was last asked about, and the seconds that one of its runs took."""
        self.watches = self.floats = False

    def samples(self, question: Question, seed: int, start: int, stop: int) -> Tally:
        """Samples on the program's own generator. Raises `Finding`."""
        return Counter(run.outcome for run in self._sampled(question, seed, start, stop, record=False))

    def runs(self, question: Question, seed: int, start: int, stop: int) -> list[Response]:
        """The same samples, with their points. Raises `Finding`."""
        return list(self._sampled(question, seed, start, stop, record=True))

    def scripted(self, question: Question, seed: int, scripts: Sequence[Sequence[bool]]) -> list[ScriptedRun]:
        """One run for each script of answers to `coin`. Raises `Finding`."""
        read = partial(replies.scripted, question=question, count=len(scripts))
        return self._request(question, {"seed": block_seed(seed), "scripts": scripts}, len(scripts), read)

    def _sampled(self, question: Question, seed: int, start: int, stop: int, record: bool) -> Iterator[Response]:
        for first, count, block in blocks(seed, start, stop):
            # Only a program that is known to send points is told when they are not needed.
            asked = {"seed": block, "samples": count} | ({"watch": record} if self.watches else {})
            read = partial(replies.sampled, question=question, first=first, count=count, record=record)
            try:
                runs, watches = self._request(question, asked, count, read)
            except Finding as finding:
                finding.witness |= {"seed": block, "samples": count}
                raise
            self.watches |= watches
            self.floats |= any(run.floats for run in runs)
            for number, run in enumerate(runs, 1):
                yield replace(run, source=f"sample {number} of {count}, with seed {block}") if record else run

    def _request(self, question: Question, asked: Data, count: int, read: Callable[[str], T]) -> T:
        """Requests grow from one run, and each is also allowed ten times what the last one suggests."""
        request: Data = {"instance": question.data, **asked}
        if question.shape:
            request["x"] = question.floats.tolist()
        if question.shape and question.data.get("groups"):
            request["strata"] = question.strata
        fresh, started = self._running is None, time.monotonic()
        each = self._pace[1] if self._pace and self._pace[0] is question.data else 0
        wait = self.patience.first() if fresh else self.patience.later(0)
        wait += count * min(10 * each, self.patience.timeout)
        process, printed = self._running = self._running or self._start()
        # A reply may have a point for each iteration.
        longest = min(2**20 + 200 * question.size * (question.size + 1) * count, MAX_REPLY)
        try:
            found = read(_ask(process, request, longest, wait))
        except Finding as finding:
            finding.witness["stderr"] = printed.last(400)
            if finding.kind not in ("refused", MOVED):
                self.close()
            raise
        printed.trim()
        self._pace = question.data, (time.monotonic() - started) / count
        if fresh:
            self.patience.started(time.monotonic() - started)
        return found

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
                self._words, bufsize=0, stdin=pipe, stdout=pipe, stderr=printed.file, start_new_session=True
            )
        except OSError as error:
            printed.file.close()
            raise InputError(f"cannot be run: {error.strerror}", source=self._words[0]) from None
        return process, printed


def _ask(process: "subprocess.Popen[bytes]", request: Data, longest: int, wait: float) -> str:
    line = (json_text.dumps(request) + "\n").encode()
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # Writing can block as well as reading, so both are done where they can be abandoned.
    threading.Thread(target=_exchange, args=(process, line, longest, lines), daemon=True).start()
    watch, reply = Stopwatch(process.pid), None
    while reply is None:
        overdue = watch.has_passed(wait)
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
