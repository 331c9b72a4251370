"""A program's run, step by step.

The protocol does not say which coins belong to which step. So each coin is turned over in turn, and belongs to the
first point that this changes.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from exact_round.model.fields import Data
from exact_round.oracle.exact.coins import CoinScript, ScriptRunner
from exact_round.oracle.exact.draws import Unfollowable
from exact_round.oracle.exact.paths import Branching
from exact_round.oracle.exact.steps.ways import RunPoint, SteppedRun, StepWays
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Recorder, WholeRun
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.subject.replies import malformed
from exact_round.rational import Q

LOOK_AHEAD = 32
"""Before a bias is reported, this many later coins are seen to play no part in its step."""
_UNCLEAR = Loss("its points do not show which coins decide a step", "report each point before the next coin")


class ProgramRun(SteppedRun):
    """One whole run on a script. `tell` is called with its script and outcome, and with those of each turned run."""

    def __init__(
        self,
        runner: ScriptRunner,
        script: CoinScript,
        merging: bool,
        tell: Callable[[CoinScript, Outcome], None] = lambda script, outcome: None,
    ) -> None:
        ((self.path, answer),) = runner.runs([script])
        if isinstance(answer, Finding):
            raise answer
        self._runner, self._merging, self._tell, self._answer = runner, merging, tell, answer
        self.outcome = np.array(answer.run.outcome, dtype=object)
        self._points = [*answer.points, list(self.outcome)] if merging else answer.points
        self._others: dict[int, ProgramRun] = {}
        """Runs with one coin turned over. The coin that ends one step is asked for again, as the first of the next."""
        tell(script, answer.run.outcome)

    def whole(self) -> WholeRun:
        leaf, run = self.path.leaf(self._answer), self._answer.with_trail(self._runner.question)
        return WholeRun(replace(run, floats=leaf.floats), leaf.probability, leaf.about)

    def point(self, number: int) -> RunPoint:
        with malformed(""):
            return Recorder(self._runner.question).read(self._points[number]) if number < len(self._points) else None

    def fork(self, step: StepWays, place: int, number: int) -> Branching | None:
        if place >= len(self.path.chances):
            return None
        if self._is_open(step, place):
            other = self._others[place] = self.turned(step, place)
            pairs = enumerate(zip(self._points, other._points, strict=False))
            parting = next((n for n, (ours, theirs) in pairs if ours != theirs), None)
            if parting is None and self._merging:
                # A coin that changes nothing counts in the step at hand.
                parting = number
            if parting is None or parting <= step.start:
                raise Unfollowable(_UNCLEAR)
            if parting > number:
                return None
        return Branching((1 - self.path.chances[place], self.path.chances[place]), self.path.answers[place])

    def _is_open(self, step: StepWays, place: int) -> bool:
        """Whether both sides of this coin are likely enough to be followed."""
        return bool(step.negligible < self.path.chances[place] < 1 - step.negligible)

    def turned(self, step: StepWays, place: int, branch: int = 0) -> "ProgramRun":
        script = self.path.turned(place)
        return self._others.pop(place, None) or ProgramRun(self._runner, script, self._merging, self._tell)

    def history(self, place: int, number: int) -> bytes:
        return bytes(self.path.answers[:place])

    def confirmation(self, step: StepWays, number: int, doubt: Q) -> Data:
        later = [each for each in range(step.ways[0].place, len(self.path.chances)) if self._is_open(step, each)]
        if any(self.fork(step, each, number) for each in later[:LOOK_AHEAD]):
            raise Unfollowable(_UNCLEAR)
        return {"coins": "each takes its likelier side"}
