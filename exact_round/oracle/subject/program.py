"""A program in any language as the subject of a test, by the line protocol."""

import shlex
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from exact_round.audit.user_functions import REFERENCE
from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.model.fields import Data
from exact_round.oracle.subject import flat, replies
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import MOVED, Finding
from exact_round.oracle.subject.children import Child, Patience, Stopwatch, ending
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.streams import LONGEST_BLOCK, Subject, block_seed, blocks
from exact_round.rational import excerpt

MAX_REPLY = 2**30
MOST_VALUES = 4_000_000
"""One request asks for no more than about this many numbers, counting the points that a program may send unasked."""
SLOW_REQUEST = 2
"""A request may take this many timeouts, beyond what its runs are expected to."""
SHOWN, START_SHOWN = 2_000, 500
"""The end of its standard error that is kept, and how much of that an error repeats. A cause comes before a stack."""


def is_command(sampler: object) -> bool:
    """Whether it is neither a function nor the name of one."""
    if not callable(sampler) and not isinstance(sampler, Iterable):
        raise InputError(f"a sampler is a function, its name or a command, not {excerpt(sampler)}")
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


class Program(Subject):
    """A command that answers each request line with one line. With `coins`, it also runs on scripts."""

    def __init__(self, command: str | Sequence[str], patience: Patience, coins: bool = False) -> None:
        self.patience, self.coins, self._child = patience, coins, Child(patience)
        self.takes_scripts = False
        """Whether it has been seen to answer a request with scripts."""
        self._words = split_command(command) if isinstance(command, str) else list(command)
        if not self._words:
            raise InputError("the command is empty")
        self._paces: dict[int, float] = {}
        """For each stream's seed, the seconds that a run took in its last request."""
        self._question: Question | None = None
        self._arrays: Data = {}
        """Those of the last `_question`. Making them anew would noticeably slow short requests."""

    def scripted(self, question: Question, seed: int, scripts: Sequence[Sequence[bool]]) -> list[replies.ScriptedRun]:
        """One run for each script of answers to `coin`. Raises `Finding`."""
        with self._reply(question, seed, {"seed": block_seed(seed), "scripts": scripts}, len(scripts)) as reply:
            runs = replies.scripted(reply, question, len(scripts))
        self.takes_scripts = True
        return runs

    def _draw(self, question: Question, seed: int, start: int, stop: int, record: bool) -> list[Response]:
        found: list[Response] = []
        values = max(question.size, 1) ** (2 if self.watches else 1)
        for first, count, block in blocks(seed, start, stop, min(MOST_VALUES // values + 1, LONGEST_BLOCK)):
            # Only a program that is known to send points is told when they are not needed.
            asked = {"seed": block, "samples": count} | ({"watch": record} if self.watches else {})
            try:
                with self._reply(question, seed, asked, count) as reply:
                    runs, watches = replies.sampled(reply, question, first, count, record)
            except Finding as finding:
                finding.witness |= {"seed": block, "samples": count}
                raise
            self.watches |= watches
            for number, run in enumerate(runs, 1):
                found.append(replace(run, source=f"sample {number} of {count}, with seed {block}") if record else run)
        return found

    def close(self) -> None:
        self._child.close()

    @contextmanager
    def _reply(self, question: Question, stream: int, asked: Data, count: int) -> Iterator[str]:
        """Give the reply to a block that reads it. A `Finding` stops the program, unless it is a refusal."""
        if question is not self._question:
            self._question, self._arrays = question, flat.arrays(question)
        # The arrays come last, for programs that search the line for the first "x".
        request = {"instance": question.data, **asked, **question.family_fields, "arrays": self._arrays}
        patience, child = self.patience, self._child
        is_fresh = not child.is_running
        if is_fresh:
            self._start()
        # Requests grow from one run, and each is also allowed ten times what the last one suggests.
        for_runs = count * min(10 * self._paces.get(stream, 0), patience.later(1))
        for_request = patience.first if is_fresh else patience.later
        # A reply may have a point for each iteration.
        longest = min(2**20 + 200 * question.size * (question.size + 1) * count, MAX_REPLY)
        watch = Stopwatch(child.process.pid)
        try:
            reply = self._ask(request, longest, lambda: for_request(SLOW_REQUEST) + for_runs, watch)
            took = watch.seconds()
            self._paces[stream] = took / count
            if is_fresh:
                patience.started(took)
            else:
                patience.longest = max(patience.longest, took / count)
            yield reply
        except Finding as finding:
            finding.witness["stderr"] = said = child.printed(SHOWN)
            code = child.process.poll()
            if finding.kind not in ("refused", MOVED):
                self.close()
            if code and is_fresh and not patience.has_answered:
                self._require_start(code, said)
            raise

    def _ask(self, request: Data, longest: int, limit: Callable[[], float], watch: Stopwatch) -> str:
        line, reply, done = (json_text.dumps(request) + "\n").encode(), bytearray(), threading.Event()

        def exchange(process: Any) -> None:
            # The pipes have no buffers, and so no locks that would keep `close` waiting for this thread.
            rest = memoryview(line)
            with suppress(OSError, ValueError):
                while rest:
                    rest = rest[process.stdin.write(rest) :]
            with suppress(OSError, ValueError):
                while len(reply) < longest and (chunk := process.stdout.read(2**16)):
                    reply.extend(chunk)
                    if b"\n" in chunk:
                        break
            done.set()

        # Writing can block as well as reading, so both are done where they can be abandoned.
        threading.Thread(target=exchange, args=[self._child.process], daemon=True).start()
        if not self._child.wait(done.wait, limit, watch):
            raise Finding("hang", f"no line within {limit():.3g} s (see --timeout); each answer must be flushed")
        if not reply:
            code = self._child.exit_code(1)
            end = "it is still running" if code is None else ending(code)
            raise Finding("crash", f"the program closed its output without an answer ({end})")
        if len(reply) >= longest and "scripts" in request:
            raise Finding("hang", f"its answer had not ended after {longest:,} bytes")
        return reply.decode(errors="replace")

    def _require_start(self, code: int, said: str) -> None:
        """If it ends in just the same way when it is sent no request, the fault is in no instance."""
        self._start()
        with suppress(subprocess.TimeoutExpired):
            self._child.process.communicate(timeout=self.patience.first())
        again = self._child.process.poll(), self._child.printed(SHOWN)
        self.close()
        if again == (code, said):
            cause = f"it never started: it ends with {ending(code)} before it is sent anything"
            if said:
                cause += f": {' '.join(said.split())[:START_SHOWN]}"
            raise InputError(cause, source=shlex.join(self._words))

    def _start(self) -> None:
        try:
            self._child.spawn(self._words, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise InputError(f"cannot be run: {error.strerror}", source=self._words[0]) from None
