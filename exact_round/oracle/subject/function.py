"""A Python function as the subject of a test.

It lives in two processes. One is never patched, and draws the samples on real generators. The other has the
stand-ins of exact mode, and is thrown away whenever they may have left something behind.
"""

import os
import random
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import cloudpickle
import numpy as np

from exact_round.audit.user_functions import split_reference
from exact_round.errors import InputError
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.children import Patience
from exact_round.oracle.subject.host import Host, Lost
from exact_round.oracle.subject.question import Outcome, Question
from exact_round.oracle.subject.signature import SEED, Sampler, usual_kind
from exact_round.oracle.subject.streams import blocks

BETWEEN_CALLS = 1
"""Seconds allowed for following paths between two calls, which is not the user's time."""
SHOWN = 1000
_ADDRESS = re.compile("0x[0-9A-Fa-f]+")


class Function:
    """A function, or its name as FILE.py:FUNCTION or package.module:FUNCTION."""

    def __init__(self, sampler: Sampler | str, patience: Patience) -> None:
        self.patience = patience
        self._source: Sampler | str | bytes = sampler
        self._untouched: Host | None = None
        self._patched: Host | None = None
        self.watches = self.floats = False
        self._printed = ""
        if isinstance(sampler, str):
            split_reference(sampler, "--sampler")
        elif sys.platform != "linux":
            # Elsewhere a fork is unsafe or absent.
            self._source = _pickled(sampler) or sampler
            if callable(self._source) and not hasattr(os, "fork"):
                raise InputError("the function cannot be pickled for its own process; name it as 'module:function'")

    @property
    def printed(self) -> str:
        """The end of what the untouched code has printed."""
        return (self._untouched.printed.last(SHOWN) if self._untouched else "") or self._printed

    def samples(self, question: Question, seed: int, start: int, stop: int) -> list[Outcome]:
        """Samples of the untouched code. Raises `Finding`."""
        found: tuple[list[Outcome], bool] = self._run(_samples, question, seed, start, stop)
        outcomes, floats = found
        self.floats |= floats
        return outcomes

    def runs(self, question: Question, seed: int, start: int, stop: int) -> list[Response]:
        """The same samples, with their points. Raises `Finding`."""
        found: tuple[list[Response], bool] = self._run(_runs, question, seed, start, stop)
        runs, self.watches = found
        self.floats |= any(run.floats for run in runs)
        return runs

    def guess(self, question: Question) -> tuple[str | None, bool]:
        """The kind of randomness that it is handed, if only our guess decides that; and whether it may go without."""
        found: tuple[str | None, bool] = self._run(_guess, question)
        return found

    def _run(self, job: Callable[..., Any], *arguments: Any) -> Any:
        process = self._untouched = self._untouched or Host(self._source, self.patience)
        try:
            return process.run(job, *arguments)
        except Lost:
            self._untouched = None
            process.close()
            raise

    def patched(self, job: Callable[..., Any], *arguments: Any) -> Any:
        """Run a job in the process that may be patched. Raises `Lost`."""
        self._patched = self._patched or Host(self._source, self.patience, BETWEEN_CALLS)
        try:
            return self._patched.run(job, *arguments)
        except Lost:
            self.discard_patched()
            raise

    def discard_patched(self) -> None:
        """The next job gets a new process."""
        process, self._patched = self._patched, None
        if process:
            process.close()

    def close(self) -> None:
        """Stop both processes. The next request starts afresh."""
        self.discard_patched()
        self._printed = self.printed
        process, self._untouched = self._untouched, None
        if process:
            process.close()


def _pickled(function: object) -> bytes | None:
    # What a closure holds can raise anything as it is pickled.
    with suppress(Exception):
        return bytes(cloudpickle.dumps(function))
    return None


def _guess(caller: Caller, question: Question) -> tuple[str | None, bool]:
    how = caller.prepare(question)
    return how.kind if how.guessed else None, how.optional


def _samples(caller: Caller, question: Question, seed: int, start: int, stop: int) -> tuple[list[Outcome], bool]:
    """The job that samples. It also says whether there were floats. Equal outcomes are one object, sent once."""
    distinct: dict[Outcome, Outcome] = {}
    outcomes, floats = [], False
    for run, _ in _draw(caller, question, blocks(seed, start, stop), record=False):
        outcomes.append(distinct.setdefault(run.outcome, run.outcome))
        floats |= run.floats
    return outcomes, floats


def _runs(caller: Caller, question: Question, seed: int, start: int, stop: int) -> tuple[list[Response], bool]:
    """The job that samples with points. It also says whether the function takes `watch`."""
    drawn = _draw(caller, question, blocks(seed, start, stop), record=True)
    runs = [replace(run, source=_source(caller, question, *call)) for run, call in drawn]
    return runs, "watch" in caller.prepare(question).extras


def _draw(
    caller: Caller, question: Question, wanted: Iterable[tuple[int, int, int]], record: bool
) -> Iterator[tuple[Response, tuple[int, int]]]:
    """Each run, with its block's seed and its number in the block. The global generators are seeded too."""
    how = caller.prepare(question)
    # To make a seed or another generator from ours is no draw of the code's.
    is_handed = not how.kind or (question.generator or how.kind) == usual_kind(question.takes)
    for first, count, block in wanted:
        random.seed(f"global {block}")
        np.random.seed([block, 1])
        generator = np.random.default_rng(block) if question.takes == "array" else None
        for call in range(count):
            rng = generator or random.Random(block << 16 | call)
            own = rng if is_handed else None
            before = None if first else _states(own)
            try:
                yield caller(question, rng, record), (block, call)
            except Finding as finding:
                if finding.deliberate and before == _states(own) and _always_raises(caller, question, finding):
                    finding.witness["finding"] = "refused"
                elif source := _source(caller, question, block, call):
                    finding.witness["rng"] = source
                raise


def _source(caller: Caller, question: Question, block: int, call: int) -> str:
    """The generator of a call, if the function is handed it or a seed from it."""
    if question.takes == "array":
        text = f"call {call + 1} on numpy.random.default_rng({block})"
    else:
        text = f"random.Random({block << 16 | call})"
    kind = caller.prepare(question).kind
    kind = kind and (question.generator or kind)
    return text if kind == usual_kind(question.takes) else f"a seed from {text}" if kind == SEED else ""


def _states(rng: Any) -> tuple[object, ...]:
    own = rng.getstate() if isinstance(rng, random.Random) else rng and rng.bit_generator.state
    legacy: Any = np.random.get_state()
    return own, random.getstate(), legacy[1].tobytes(), legacy[2]


def _is_alike(one: Finding, other: Finding) -> bool:
    """A message may quote the address of the generator, which differs from call to call."""
    return one.witness.get("at") == other.witness.get("at") and _ADDRESS.sub("", str(one)) == _ADDRESS.sub(
        "", str(other)
    )


def _always_raises(caller: Caller, question: Question, first: Finding) -> bool:
    """Whether the input alone brings the error, and not a draw from a generator that we do not see."""
    for seed in range(30):
        try:
            caller(question, np.random.default_rng(seed) if question.takes == "array" else random.Random(seed))
        except Finding as finding:
            if _is_alike(finding, first):
                continue
        return False
    return True
