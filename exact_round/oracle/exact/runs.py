"""Calls of the user's function in the patched process, on given draws."""

import random
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias, TypeVar

import numpy as np

from exact_round.oracle.exact.capture import Capture
from exact_round.oracle.exact.draws import NOT_REPEATED, Draws, DrawScript, GeneratorUse, Unfollowable, running
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.question import Question

T = TypeVar("T")
Ending: TypeAlias = Response | Finding | Loss

_PASSED = np.random.PCG64(0)
"""The stream of the generator that the code is handed. It is here before the patching, so it is watched."""

_capture = cache(Capture)


def same(first: Ending, second: Ending) -> bool:
    """Whether two runs ended alike: in one outcome, or in one kind of fault at one line."""
    if isinstance(first, Finding) and isinstance(second, Finding):
        return (first.kind, first.witness.get("at")) == (second.kind, second.witness.get("at"))
    if isinstance(first, Response) and isinstance(second, Response):
        return first.outcome == second.outcome
    return first == second


class Runs:
    """The runs on one instance. No draw may have more than `max_paths` values.

    Lazy integers spare paths, but some code needs true ones, which it gets if the runs are `eager`.
    """

    def __init__(self, caller: Caller, question: Question, max_paths: int = 0, eager: bool = False) -> None:
        self.caller, self.question, self.max_paths, self.eager = caller, question, max_paths, eager
        self.use = GeneratorUse()
        # A real call first, so that what the code imports, compiles or makes once is there to be patched.
        caller.prepare(question)
        self._rng = self._new_rng()
        self.run(None)
        caller.patch(_capture)
        self._rng = self._new_rng()

    def _new_rng(self) -> object:
        """Once the process is patched, this is a stand-in."""
        return np.random.default_rng(_PASSED) if self.question.takes == "array" else random.Random(0)

    def run(self, draws: Draws | None, record: bool = False, on_point: Callable[[Any], None] | None = None) -> Ending:
        ending: Ending
        if draws:
            draws.abandon = self.caller.abandon
        try:
            with running(draws):
                ending = self.caller(self.question, self._rng, record, on_point)
        except Finding as finding:
            ending = finding
        except Unfollowable as error:
            ending = error.loss
        return draws.loss if draws and draws.loss else ending

    def replay(self, script: DrawScript, record: bool = False) -> Ending:
        """A run on ordinary numbers, which must take them all."""
        draws = Draws(self.use, script)
        ending = self.run(draws, record)
        return ending if isinstance(ending, Loss) or len(draws.made) == len(script) else NOT_REPEATED


def guarded(
    caller: Caller,
    question: Question,
    max_paths: int,
    work: Callable[[Runs, Any], T],
    given: object,
    eager: bool = False,
) -> T | Loss:
    """A job that gives `work(runs, given)`; or a loss, if the runs cannot be followed or get past the stand-ins."""
    runs = Runs(caller, question, max_paths, eager)
    before, use = _capture().states(), runs.use
    found: T | Loss
    try:
        found = work(runs, given)
    except Unfollowable as error:
        found = error.loss
    if any(state != before[key] and key not in use.seeded for key, state in _capture().states().items()):
        if isinstance(found, Loss) and not found.unfaithful:
            return found
        cause = "it draws from a generator that cannot be replaced: a subclass, a bit generator, or one inside a tuple"
        at = found.at if isinstance(found, Loss) else ""
        return Loss(cause, "keep a plain generator in a variable or an attribute", at, unfaithful=True)
    return next((loss for key, loss in use.constant.items() if key in use.drawn), found)
