"""Find a biased step of a program, on an instance that has too many paths to follow.

The protocol does not say which coins belong to which step. So each coin of one run is turned over in turn, and belongs
to the first point that this changes. The run is the one in which every coin takes its likelier side.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from exact_round.model.fields import Data
from exact_round.oracle.exact.coins import SLIVER, Script, answers
from exact_round.oracle.exact.step_means import MAX_BRANCHES, Probed, Request, StepMeans
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import Changed, Response, trail_of
from exact_round.oracle.subject.calls import Finding
from exact_round.oracle.subject.program import Program
from exact_round.oracle.subject.question import Question
from exact_round.oracle.subject.replies import ScriptedRun, malformed
from exact_round.rational import ONE, Q

LOOK_AHEAD = 32
"""Before a bias is reported, this many later coins are seen to play no part in its step."""
LIKELY = Q(1, 10**6)
"""The outcome of a run is judged if each of its coins takes a side at least this likely."""


class _Unclear(Exception):
    """The points do not show which coins decide a step."""


@dataclass(frozen=True)
class _Run:
    path: Script
    answer: ScriptedRun

    def coins(self, after: int) -> list[int]:
        """The places of the later coins that could have gone either way."""
        chances = self.path.chances
        return [place for place in range(after, len(chances)) if SLIVER <= chances[place] <= 1 - SLIVER]


class _Prober:
    def __init__(self, program: Program, question: Question, request: Request) -> None:
        self._program, self._question, self._request = program, question, request
        self.others: list[tuple[Response, Data]] = []
        self.run = lru_cache(maxsize=2)(self._run)
        """The coin that ends one step is asked for again, as the first of the next."""

    def _run(self, script: Script) -> _Run:
        ((_, answer),) = answers(self._program, self._question, self._request.seed, [script])
        if isinstance(answer, Finding):
            raise answer
        if isinstance(answer, Loss):
            raise _Unclear
        if all(side >= LIKELY for side in script.sides()):
            self.others.append((answer.run, {"coins": script.shown()}))
        return _Run(script.continued(answer.chances), answer)

    def turned(self, run: _Run, place: int) -> tuple[_Run, int]:
        """The run with this coin turned over, and the number of the first point that differs."""
        other = self.run(run.path.turned(place))
        pairs = enumerate(zip(run.answer.points, other.answer.points, strict=False))
        parting = next((number for number, (ours, theirs) in pairs if ours != theirs), None)
        if parting is None:
            raise _Unclear
        return other, parting

    def ways(self, run: _Run, after: int, number: int, deep: bool) -> tuple[list[tuple[Changed, Q]], int]:
        """The ways to this point, by the coins from `after` on; and the place after the last coin that decides it.

        Unless `deep`, a branch that leaves this run is taken to toss no more coins in this step.
        """
        found, chance = list[tuple[Changed, Q]](), ONE
        for place in run.coins(after):
            other, parting = self.turned(run, place)
            if parting > number:
                break
            if parting < number or len(found) > MAX_BRANCHES:
                raise _Unclear
            side, after = other.path.sides()[place], place + 1
            inner = self.ways(other, after, number, deep)[0] if deep else [(self._changed(other, number), ONE)]
            found += [(changed, chance * side * share) for changed, share in inner]
            chance *= 1 - side
        return [*found, (self._changed(run, number), chance)], after

    def _changed(self, run: _Run, number: int) -> Changed:
        points: list[Any] = run.answer.points[max(number - 1, 0) : number + 1]
        with malformed(""):
            trail = trail_of(self._question, points)
        return trail.points[-1] if trail else ()


def probe(program: Program, question: Question, request: Request) -> Probed | None:
    """None if no run can be followed. Raises `Finding`."""
    prober, means, after = _Prober(program, question, request), StepMeans(request), 0
    run = bias = None
    try:
        base = prober.run(Script())
        run = base.answer.with_trail(question)
        for number, point in enumerate(run.trail.points[: request.most] if run.trail else ()):
            ways, end = prober.ways(base, after, number, deep=False)
            if (bias := means.bias(ways)) and (bias := means.bias(prober.ways(base, after, number, deep=True)[0])):
                if any(prober.turned(base, place)[1] <= number for place in base.coins(end)[:LOOK_AHEAD]):
                    raise _Unclear
                return Probed(run, means.steps, bias, {"coins": "each takes its likelier side"}, prober.others)
            means.go_to(point)
            after = end
    except _Unclear:
        pass
    return Probed(run, means.steps, bias, None, prober.others) if run else None
