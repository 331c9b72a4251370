"""Samples from a Python function, or from a program in any language by the line protocol."""

import os
import queue
import random
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np

from exact_round.errors import InputError
from exact_round.formats import json_text
from exact_round.oracle.subject.calls import Finding, Sampler, call, read_outcome
from exact_round.problems.fields import Data
from exact_round.rational import Number, excerpt

Samples = list[tuple[Number, ...]]

MAX_BATCH = 500


def from_function(sampler: Sampler, data: Data, size: int, count: int, seed: int, timeout: float) -> Samples:
    """The global generators are seeded too, and then put back as they were."""
    seeds, saved = random.Random(seed), (random.getstate(), np.random.get_state())
    random.seed(seeds.getrandbits(64))
    np.random.seed(seeds.getrandbits(32))
    samples = []
    try:
        for _ in range(count):
            own = seeds.getrandbits(64)
            try:
                samples.append(call(sampler, data, random.Random(own), size, timeout))
            except Finding as finding:
                finding.witness["rng"] = f"random.Random({own})"
                raise
    finally:
        random.setstate(saved[0])
        np.random.set_state(saved[1])
    return samples


class Program:
    """A running program that answers each request line with one line. It is started again after a finding."""

    def __init__(self, command: str | Sequence[str]) -> None:
        try:
            self._words = shlex.split(command) if isinstance(command, str) else list(command)
        except ValueError as error:
            raise InputError(f"the command cannot be split into words: {error}") from None
        if not self._words:
            raise InputError("the command is empty")
        self._process: subprocess.Popen[bytes] | None = None
        self._errors: IO[bytes] | None = None

    def samples(self, data: Data, size: int, count: int, seed: int, timeout: float) -> Samples:
        """Requests grow from one sample, and each is allowed ten times the time that the last one suggests."""
        seeds = random.Random(seed).sample(range(2**31), 10 + count // MAX_BATCH)
        samples: Samples = []
        batch, each = 1, 0.0
        while len(samples) < count:
            request = {"instance": data, "seed": seeds.pop(), "samples": min(batch, count - len(samples))}
            started = time.monotonic()
            try:
                samples += self._ask(request, size, timeout + min(10 * each * batch, 100 * timeout))
            except Finding as finding:
                finding.witness |= {
                    "seed": request["seed"],
                    "samples": request["samples"],
                    "stderr": self._last_errors(),
                }
                self.close()
                raise
            # The first answer includes the program's start.
            each = (time.monotonic() - started) / batch if batch > 1 else 0.0
            batch = min(4 * batch, MAX_BATCH)
        return samples

    def close(self) -> None:
        """Stop the program, and whatever it started."""
        process, self._process = self._process, None
        if process:
            with suppress(OSError):
                if hasattr(os, "killpg"):
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()
            process.wait()
        if self._errors:
            self._errors.close()
            self._errors = None

    def _ask(self, request: Data, size: int, timeout: float) -> Samples:
        process = self._process or self._start()
        line = (json_text.dumps(request) + "\n").encode()
        longest = 2**20 + 200 * size * request["samples"]
        replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        # Writing can block as well as reading, so both are done where they can be abandoned.
        threading.Thread(target=_exchange, args=(process, line, longest, replies), daemon=True).start()
        try:
            reply = replies.get(timeout=timeout)
        except queue.Empty:
            raise Finding("hang", f"no line within {timeout:.3g} s (--timeout); each answer must be flushed") from None
        if not reply:
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            raise Finding("crash", f"the program closed its output without an answer (exit code {process.poll()})")
        text = reply.decode(errors="replace")
        try:
            answer: Any = json_text.loads(text)
            if not isinstance(answer, dict) or not isinstance(answer.get("samples"), list):
                raise InputError('expected {"samples": [[...], ...]}')
            if len(answer["samples"]) != request["samples"]:
                raise InputError(f"{len(answer['samples'])} samples came back")
            return [read_outcome(sample, size) for sample in answer["samples"]]
        except InputError as error:
            raise Finding("malformed", str(error), reply=excerpt(text.strip())) from None

    def _start(self) -> subprocess.Popen[bytes]:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the program)
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                self._words, stdin=pipe, stdout=pipe, stderr=self._errors, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"cannot be run: {error.strerror}", source=self._words[0]) from None
        return self._process

    def _last_errors(self) -> str:
        if not self._errors:
            return ""
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - 400))
        return self._errors.read().decode(errors="replace").strip()


def _exchange(process: Any, line: bytes, longest: int, replies: "queue.SimpleQueue[bytes]") -> None:
    with suppress(OSError):
        process.stdin.write(line)
        process.stdin.flush()
    replies.put(process.stdout.readline(longest))
