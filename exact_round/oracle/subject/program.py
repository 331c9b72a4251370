"""A program in any language as the subject of a test, by the line protocol."""

import queue
import shlex
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.model.fields import Data
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.children import Patience, Printed, Stopwatch, ending, kill_group
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.oracle.subject.streams import Tally, blocks
from exact_round.rational import excerpt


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

    def __init__(self, command: str | Sequence[str], patience: Patience) -> None:
        self.patience = patience
        self._words = split_command(command) if isinstance(command, str) else list(command)
        if not self._words:
            raise InputError("the command is empty")
        self._running: tuple[subprocess.Popen[bytes], Printed] | None = None
        self._each: dict[int, float] = {}
        """The seconds that a sample of each stream last took."""

    def samples(self, question: Question, seed: int, start: int, stop: int) -> Tally:
        """Requests grow from one sample, and each is also allowed ten times what the last one suggests."""
        tally: Tally = Counter()
        for first, count, block in blocks(seed, start, stop):
            request: Data = {"instance": question.data, "seed": block, "samples": count}
            if question.shape:
                request["x"] = question.floats.tolist()
            if question.shape and question.data.get("groups"):
                request["strata"] = question.strata
            fresh, started = self._running is None, time.monotonic()
            wait = self.patience.first() if fresh else self.patience.later(0)
            wait += count * min(10 * self._each.get(seed, 0), self.patience.timeout)
            process, printed = self._running = self._running or self._start()
            try:
                tally.update(_read(_ask(process, request, question.size, wait), question, first, count))
            except Finding as finding:
                finding.witness |= {"seed": block, "samples": count, "stderr": printed.last(400)}
                if finding.kind != "refused":
                    self.close()
                raise
            printed.trim()
            self._each[seed] = (time.monotonic() - started) / count
            if fresh:
                self.patience.started(time.monotonic() - started)
        return tally

    def close(self) -> None:
        """Stop the program, and whatever it started."""
        running, self._running = self._running, None
        if running:
            process, printed = running
            kill_group(process.pid)
            process.kill()
            process.wait()
            printed.file.close()

    def _start(self) -> tuple["subprocess.Popen[bytes]", Printed]:
        printed, pipe = Printed(), subprocess.PIPE
        try:
            process = subprocess.Popen(
                self._words, stdin=pipe, stdout=pipe, stderr=printed.file, start_new_session=True
            )
        except OSError as error:
            printed.file.close()
            raise InputError(f"cannot be run: {error.strerror}", source=self._words[0]) from None
        return process, printed


def _ask(process: "subprocess.Popen[bytes]", request: Data, size: int, wait: float) -> str:
    line = (json_text.dumps(request) + "\n").encode()
    longest = 2**20 + 200 * size * request["samples"]
    replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # Writing can block as well as reading, so both are done where they can be abandoned.
    threading.Thread(target=_exchange, args=(process, line, longest, replies), daemon=True).start()
    watch, reply = Stopwatch(process.pid), None
    while reply is None:
        overdue = watch.has_passed(wait)
        with suppress(queue.Empty):
            reply = replies.get(not overdue, min(wait, 0.05))
        if reply is None and overdue:
            raise Finding("hang", f"no line within {wait:.3g} s (see --timeout); each answer must be flushed")
    if not reply:
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)
        end = "it is still running" if (code := process.poll()) is None else ending(code)
        raise Finding("crash", f"the program closed its output without an answer ({end})")
    return reply.decode(errors="replace")


def _exchange(process: Any, line: bytes, longest: int, replies: "queue.SimpleQueue[bytes]") -> None:
    with suppress(OSError):
        process.stdin.write(line)
        process.stdin.flush()
    replies.put(process.stdout.readline(longest))


def _read(text: str, question: Question, first: int, count: int) -> list[Outcome]:
    try:
        answer: Any = json_text.loads(text)
        if isinstance(answer, dict) and answer.get("error") and "samples" not in answer:
            # An error after the same input has had answers depends on the draws.
            raise Finding("crash" if first else "refused", " ".join(str(answer["error"]).split())[:300])
        if not isinstance(answer, dict) or not isinstance(answer.get("samples"), list):
            raise InputError('expected {"samples": [[...], ...]}')
        if len(answer["samples"]) != count:
            raise InputError(f"{len(answer['samples'])} samples came back")
        return [question.read(sample) for sample in answer["samples"]]
    except InputError as error:
        raise Finding("malformed", str(error), reply=excerpt(text.strip())) from None
