"""A Python function as the subject of a test.

It lives in two processes. One is never patched, and draws the samples on real generators. The other has the
stand-ins of exact mode, and is thrown away whenever they may have left something behind.
"""

import os
import random
import re
import sys
from dataclasses import replace
from typing import Any

import cloudpickle
import numpy as np

from exact_round.audit.user_functions import split_reference
from exact_round.errors import InputError
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.children import Patience
from exact_round.oracle.subject.host import Host
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.randomness import Randomness, usual_kind
from exact_round.oracle.subject.signature import Convention, Sampler
from exact_round.oracle.subject.streams import Subject, blocks

BETWEEN_CALLS = 1
"""Seconds allowed for following paths between two calls, which is not the user's time."""


class Function(Subject):
    """A function, or its name as FILE.py:FUNCTION or package.module:FUNCTION."""

    def __init__(self, sampler: Sampler | str, patience: Patience) -> None:
        source: Sampler | str | bytes = sampler
        if isinstance(sampler, str):
            split_reference(sampler, "--sampler")
        elif sys.platform != "linux":
            # Elsewhere a fork is unsafe or absent. What a closure holds can raise anything as it is pickled.
            try:
                source = cloudpickle.dumps(sampler)
            except Exception:
                if not hasattr(os, "fork"):
                    raise InputError("the function cannot be pickled; name it as 'module:function'") from None
        self.patience, self._printed = patience, ""
        self._untouched, self._patched = Host(source, patience), Host(source, patience, BETWEEN_CALLS)
        self.patched = self._patched.run
        """Runs a job in the process that may be patched."""

    def discard_patched(self) -> None:
        """Let the next such job have a new process."""
        self._patched.close()

    @property
    def printed(self) -> str:
        return self._untouched.printed(1_000) or self._printed

    def _draw(self, question: Question, seed: int, start: int, stop: int, record: bool) -> list[Response]:
        runs = self._untouched.run(_sample, question, seed, start, stop, record)
        self.watches = self.watches or (record and "watch" in self.convention(question).extras)
        return runs

    def convention(self, question: Question) -> Convention:
        return self._untouched.run(Caller.prepare, question)

    def close(self) -> None:
        self.discard_patched()
        self._printed = self.printed
        self._untouched.close()


def _sample(caller: Caller, question: Question, seed: int, start: int, stop: int, record: bool) -> list[Response]:
    """The job that draws. It seeds the global generators too. Equal outcomes are one object, which is sent once."""
    kind = caller.prepare(question).kind
    runs: list[Response] = []
    distinct: dict[object, Response] = {}
    # To make a seed or another generator from ours is no draw of the code's.
    is_handed = kind in (None, usual_kind(question.takes))
    for first, count, block in blocks(seed, start, stop):
        random.seed(f"global {block}")
        np.random.seed([block, 1])
        generator = np.random.default_rng(block) if question.takes == "array" else None
        for call in range(count):
            rng = generator or random.Random(block << 16 | call)
            own = rng if is_handed else None
            before = None if first else _states(own)
            try:
                run = caller(question, rng, record)
            except Finding as finding:
                if finding.deliberate and before == _states(own) and _always_raises(caller, question, finding):
                    finding.witness["finding"] = "refused"
                elif source := _source(kind, question.takes, block, call):
                    finding.witness["rng"] = source
                raise
            if record:
                runs.append(replace(run, source=_source(kind, question.takes, block, call)))
            else:
                runs.append(distinct.setdefault((run.outcome, run.floats), run))
    return runs


def _source(kind: Randomness | None, takes: str, block: int, call: int) -> str:
    """The generator of a call, if the function is handed it or a seed from it."""
    if takes == "array":
        text = f"call {call + 1} on numpy.random.default_rng({block})"
    else:
        text = f"random.Random({block << 16 | call})"
    if kind is Randomness.SEED:
        return f"a seed from {text}"
    return text if kind == usual_kind(takes) else ""


def _states(rng: Any) -> tuple[object, ...]:
    own = rng.getstate() if isinstance(rng, random.Random) else rng and rng.bit_generator.state
    legacy: Any = np.random.get_state()
    return own, random.getstate(), legacy[1].tobytes(), legacy[2]


def _always_raises(caller: Caller, question: Question, first: Finding) -> bool:
    """Whether the input alone brings the error, and not a draw from a generator that we do not see."""

    def error(finding: Finding) -> str:
        # A message may quote the address of the generator, which differs from call to call.
        return re.sub("0x[0-9A-Fa-f]+", "", f"{finding.witness.get('at')}: {finding}")

    for seed in range(30):
        try:
            caller(question, np.random.default_rng(seed) if question.takes == "array" else random.Random(seed))
        except Finding as finding:
            if error(finding) == error(first):
                continue
        return False
    return True
