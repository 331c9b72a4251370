"""A Python function as the subject of a test.

It lives in two processes. One is never patched, and draws the samples on real generators. The other has the
stand-ins of exact mode, and is thrown away whenever they may have left something behind.
"""

import os
import random
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cloudpickle
import numpy as np

from exact_round.errors import InputError
from exact_round.oracle.subject.calls import Caller, Finding, Sampler
from exact_round.oracle.subject.children import Patience
from exact_round.oracle.subject.host import Host, Lost
from exact_round.oracle.subject.loading import split_reference
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.streams import Tally, blocks

BETWEEN_CALLS = 1
"""Seconds allowed for following paths between two calls, which is not the user's time."""
SHOWN = 1000


class Function:
    """A function, or its name as FILE.py:FUNCTION or package.module:FUNCTION."""

    def __init__(self, sampler: Sampler | str, patience: Patience) -> None:
        self.patience = patience
        self._source: Sampler | str | bytes = sampler
        self._untouched: Host | None = None
        self._patched: Host | None = None
        self.printed = ""
        """The end of what the untouched code printed, once closed."""
        if isinstance(sampler, str):
            split_reference(sampler)
        elif sys.platform != "linux":
            # Elsewhere a fork is unsafe or absent.
            self._source = _pickled(sampler) or sampler
            if callable(self._source) and not hasattr(os, "fork"):
                raise InputError("the function cannot be pickled for its own process; name it as 'module:function'")

    def samples(self, question: Question, seed: int, start: int, stop: int) -> Tally:
        """Samples of the untouched code. Raises `Finding`."""
        process = self._untouched = self._untouched or Host(self._source, self.patience)
        try:
            tally: Tally = process.run(_draw, question, seed, start, stop)
        except Lost:
            self._untouched = None
            process.close()
            raise
        return tally

    def patched(self, job: Callable[..., Any], *arguments: Any) -> Any:
        """Run a job in the process that may be patched. Raises `Lost`."""
        self._patched = self._patched or Host(self._source, self.patience, BETWEEN_CALLS)
        try:
            return self._patched.run(job, *arguments)
        except Lost:
            self.discard_patched()
            raise

    def start_both(self) -> None:
        """Let the two processes load the function at the same time."""
        self._untouched = self._untouched or Host(self._source, self.patience)
        self._patched = self._patched or Host(self._source, self.patience, BETWEEN_CALLS)

    def discard_patched(self) -> None:
        """The next job gets a new process."""
        process, self._patched = self._patched, None
        if process:
            process.close()

    def close(self) -> None:
        """Stop both processes. The next request starts afresh."""
        self.discard_patched()
        process, self._untouched = self._untouched, None
        if process:
            self.printed = process.printed.last(SHOWN) or self.printed
            process.close()


def _pickled(function: object) -> bytes | None:
    # What a closure holds can raise anything as it is pickled.
    with suppress(Exception):
        return bytes(cloudpickle.dumps(function))
    return None


def _draw(caller: Caller, question: Question, seed: int, start: int, stop: int) -> Tally:
    """The job that samples. The global generators are seeded too."""
    caller.prepare(question.takes)
    tally: Tally = Counter()
    for first, count, block in blocks(seed, start, stop):
        random.seed(f"global {block}")
        np.random.seed([block, 1])
        generator = np.random.default_rng(block) if question.takes == "array" else None
        for call in range(count):
            own = block << 16 | call
            rng = generator or random.Random(own)
            before = None if first else _states(rng)
            try:
                tally[caller(question, rng)] += 1
            except Finding as finding:
                if finding.deliberate and before == _states(rng) and _always_raises(caller, question, finding):
                    finding.witness["finding"] = "refused"
                elif caller.takes_generator(question.takes):
                    finding.witness["rng"] = (
                        f"call {call + 1} on numpy.random.default_rng({block})"
                        if generator
                        else f"random.Random({own})"
                    )
                raise
    return tally


def _states(rng: Any) -> tuple[object, ...]:
    own = rng.getstate() if isinstance(rng, random.Random) else rng.bit_generator.state
    legacy: Any = np.random.get_state()
    return own, random.getstate(), legacy[1].tobytes(), legacy[2]


def _always_raises(caller: Caller, question: Question, first: Finding) -> bool:
    """Whether the input alone brings the error, and not a draw from a generator that we do not see."""
    for seed in range(30):
        try:
            caller(question, np.random.default_rng(seed) if question.takes == "array" else random.Random(seed))
        except Finding as finding:
            if finding.witness == first.witness:
                continue
        return False
    return True
