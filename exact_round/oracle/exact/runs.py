"""One call of the user's function in the patched process, on given draws."""

import random
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from exact_round.oracle.exact.capture import Capture
from exact_round.oracle.exact.draws import NOT_REPEATED, Draws, Streams, Unfollowable, running
from exact_round.oracle.exact.replays import Script, ScriptedDraws
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Response
from exact_round.oracle.subject.calls import Caller, Finding
from exact_round.oracle.subject.question import Outcome, Question

Answer: TypeAlias = Outcome | Finding | Loss

_PASSED = np.random.PCG64(0)
"""The stream of the generator that the code is handed. It is here before the patching, so it is watched."""


def same(first: Answer, second: Answer) -> bool:
    """Whether two runs ended alike."""
    if isinstance(first, Finding) and isinstance(second, Finding):
        return (first.kind, first.witness.get("at")) == (second.kind, second.witness.get("at"))
    return first == second


@cache
def capture() -> Capture:
    """Patch this process, once."""
    return Capture()


@dataclass
class Runs:
    """The runs on one instance."""

    caller: Caller
    question: Question
    streams: Streams = field(default_factory=Streams)
    last: Response | None = None
    """The last run that gave an outcome."""

    def __post_init__(self) -> None:
        # A real call first, so that what the code imports, compiles or makes once is there to be patched.
        self.caller.prepare(self.question)
        self._new_rng()
        self.run(None)
        self.caller.patch(capture)
        self._new_rng()

    def _new_rng(self) -> None:
        """Once the process is patched, this is a stand-in."""
        self._rng = np.random.default_rng(_PASSED) if self.question.takes == "array" else random.Random(0)

    def run(self, draws: Draws | None, record: bool = False) -> Answer:
        """The outcome; or what was found; or why the run could not be followed."""
        answer: Answer
        if draws:
            draws.abandon = self.caller.abandon
        try:
            with running(draws):
                self.last = self.caller(self.question, self._rng, record)
            answer = self.last.outcome
        except Finding as finding:
            answer = finding
        except Unfollowable as error:
            answer = error.loss
        return draws.loss if draws and draws.loss else answer

    def replay(self, script: Script, record: bool = False, **more: Any) -> Answer:
        """The answer to ordinary numbers."""
        replay = ScriptedDraws(self.streams, script, **more)
        answer = self.run(replay, record)
        return answer if isinstance(answer, Loss) or replay.is_finished() else NOT_REPEATED
