"""Find the states of the code's walk, and take whole runs at random to test them.

The first history to reach a state goes on from it. Each later one is followed for one more step, in every way.
"""

import random
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from exact_round.errors import ExactRoundError
from exact_round.oracle.case import Case
from exact_round.oracle.exact.coins import CoinScript, ScriptRunner
from exact_round.oracle.exact.draws import NOT_REPEATED, DrawScript, Unfollowable
from exact_round.oracle.exact.memoryless.chain import END, STRAY, Chain, Hop, Link, StateKey
from exact_round.oracle.exact.paths import Branching, at_random, most_forks
from exact_round.oracle.exact.python_random import Scratch
from exact_round.oracle.exact.runs import Runs, guarded
from exact_round.oracle.exact.steps.function import FunctionRun, whole_run
from exact_round.oracle.exact.steps.program import ProgramRun
from exact_round.oracle.exact.steps.ways import LIKELY, SteppedRun, StepWays, Way
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.answers import WholeRun
from exact_round.oracle.subject.function import Function
from exact_round.oracle.subject.host import Lost
from exact_round.oracle.subject.program import Program
from exact_round.rational import Q, total

T = TypeVar("T")

MAX_WAYS = 256
TOURS, FIRST_TOURS = 150, 20
"""A program takes FIRST_TOURS at random, and the others where two histories meet and do not go on alike."""
_REUSES = "it does not repeat a step when the earlier draws are replayed, as when one draw decides several steps"


class _Visit(NamedTuple):
    """A history that has reached a state, at its point of this number."""

    state: StateKey
    point: Any
    number: int
    way: Way
    is_first: bool


class _Future(NamedTuple):
    """How a program's run goes on from a state: the chances of its later coins, and the hop to its outcome."""

    chances: Sequence[Q]
    hop: Hop | None


class _Search:
    """A search of the states by breadth. `ProgramWalk` overrides `_rejoins` and `_note` to spare runs."""

    def states(self, chain: Chain, run: SteppedRun) -> Chain:
        waiting = deque([_Visit(chain.start, chain.x, -1, Way(run), True)])
        while waiting:
            visit, links = waiting.popleft(), dict[Hop, Link]()
            step = StepWays(visit.way, visit.number, MAX_WAYS, chain.near, goes_on=visit.is_first)
            for way in step.ways:
                # Points that have not moved are passed over.
                number, hop = visit.number, None
                while not hop:
                    number += 1
                    point = way.run.point(number)
                    hop = chain.hop(visit.state, visit.point, point)
                end = self._rejoins(chain, way.run, hop.later, point)
                way = step.followed(way, number, end)
                link = Link(way.chance, way.chance, way.run.history(way.place, number), number)
                if hop == STRAY:
                    chain.stray = link
                    return chain
                if known := links.get(hop):
                    link = known._replace(chance=known.chance + way.chance, least=min(known.least, way.chance))
                links[hop] = link
                if visit.is_first and hop.later != END:
                    later = _Visit(hop.later, point, number, way, chain.is_new(hop.later))
                    if way.place != end:
                        waiting.append(later)
                        self._note(chain, way.run, later)
            chain.enter(visit.state, links, visit.number + 1)
        return chain

    def _rejoins(self, chain: Chain, run: Any, state: StateKey, point: Any) -> int | None:
        """The place from which a run is known to go on as the first history of the state did, if there is one."""
        return None

    def _note(self, chain: Chain, run: Any, visit: _Visit) -> None:
        """This is called for each history that will be followed further."""


class FunctionWalk:
    """A function's states, and its `tours`, which are whole runs at random. Raises `Finding` or `Unfollowable`."""

    def __init__(self, subject: Function, case: Case) -> None:
        self._subject, self._question, self._eager = subject, case.question, False
        try:
            self.tours = self._job(_tours, case.seed)
        except Unfollowable:
            # Some code needs true integers.
            self._eager = True
            self.tours = self._job(_tours, case.seed)

    def search(self, chain: Chain) -> Chain:
        """A copy of the chain, with all its states."""
        return self._job(_states, chain)

    def run(self, history: DrawScript) -> WholeRun:
        return self._job(whole_run, history)

    def _job(self, work: Callable[[Runs, Any], T], given: object) -> T:
        try:
            found: T | Loss = self._subject.patched(guarded, self._question, MAX_WAYS, work, given, self._eager)
        except Lost as lost:
            raise ExactRoundError(f"no verdict: while its states were followed, {lost}") from None
        if isinstance(found, Loss):
            raise Unfollowable(found)
        return found


def _tours(runs: Runs, seed: int) -> list[WholeRun]:
    """Whole runs at random. Every third gives a fork's branches equal chances, to meet what real runs seldom do."""
    dice = Scratch(seed)

    def alike(fork: Branching) -> int:
        return at_random(dice, [int(share >= LIKELY) for share in fork.shares()])

    def by_chance(fork: Branching) -> int:
        return at_random(dice, fork.shares())

    return [whole_run(runs, (), by_chance if number % 3 else alike) for number in range(TOURS)]


def _states(runs: Runs, chain: Chain) -> Chain:
    try:
        _Search().states(chain, FunctionRun(runs, [], merging=True))
    except Unfollowable as error:
        if error.loss != NOT_REPEATED:
            raise
        chain.memory = _REUSES
    return chain


class ProgramWalk(_Search):
    """A program's states, and its `tours`, which are whole runs at random.

    Past its script a run takes the likelier side of every coin. So two histories that meet show their whole futures on
    those sides. If these agree, the second needs no further run.
    """

    def __init__(self, subject: Program, case: Case) -> None:
        self._runner, dice = ScriptRunner(subject, case.question, case.seed), random.Random(case.seed)
        self._futures: dict[StateKey, _Future] = {}
        """That of each state's first history."""
        self.tours = [self._tour(dice).whole() for _ in range(FIRST_TOURS)]

    def search(self, chain: Chain) -> Chain:
        return self.states(chain, self._run(CoinScript()))

    def run(self, history: bytes) -> WholeRun:
        return self._run(CoinScript(tuple(map(bool, history)))).whole()

    def _run(self, script: CoinScript) -> ProgramRun:
        return ProgramRun(self._runner, script, merging=True)

    def _tour(self, dice: random.Random) -> ProgramRun:
        run, place = self._run(CoinScript()), 0
        while place < len(run.path.chances) <= most_forks(self._runner.question.size):
            chance = run.path.chances[place]
            if Q(dice.getrandbits(53), 2**53) < min(chance, 1 - chance):
                run = self._run(run.path.turned(place))
            place += 1
        return run

    def _rejoins(self, chain: Chain, run: ProgramRun, state: StateKey, point: Any) -> int | None:
        if state not in self._futures:
            return None
        chances, hop = self._futures[state]
        place = len(run.path.chances) - len(chances)
        if place < 0 or hop != chain.hop(state, point, run.outcome):
            return None
        gaps = (abs(ours - theirs) for ours, theirs in zip(chances, run.path.chances[place:], strict=True))
        return place if total(gaps) <= chain.near else None

    def _note(self, chain: Chain, run: ProgramRun, visit: _Visit) -> None:
        if visit.is_first:
            chances = run.path.chances[visit.way.place :]
            self._futures[visit.state] = _Future(chances, chain.hop(visit.state, visit.point, run.outcome))
        elif len(self.tours) < TOURS:
            self.tours.append(run.whole())
