"""The driver that takes both branches of every move and so finds the exact distribution.

States with equal futures are merged, and the walk runs once for each. States with the most left to do go
first, so that every way into a state has usually been found before it is expanded. If not, it is expanded
again under a new number: the order affects only the time, and the states never form a cycle.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from exact_round.errors import LimitError
from exact_round.rational import ONE, Q, Vector
from exact_round.walk.move import Process

PASTS_PER_STATE = 20
ENTRIES_PER_PAST = 20
MAX_TRACKED = 256
LAST_MOVES = 20
ADVICE = (
    "Raise the limit with --max-states (max_states in Python), use `lottery` for a short exact "
    "distribution with the same marginals, or `sample` for checked draws"
)


class Budget:
    """Counts work in states, and stops at the limit. Cheap work counts a fraction of a state."""

    def __init__(self, max_states: int, progress: Callable[[int], None] | None = None, advice: str = ADVICE) -> None:
        self.max_states = max_states
        self.states = 0
        self.pasts_left = max_states * PASTS_PER_STATE
        self._progress, self._advice = progress, advice

    def refusal(self, cause: str) -> LimitError:
        return LimitError(f"the audit {cause}, so there is no verdict. {self._advice}")

    def spend(self, states: int = 0, pasts: int = 0) -> None:
        """Raise `LimitError` once the limit is passed."""
        self.states += states
        self.pasts_left -= states * PASTS_PER_STATE + pasts
        if self.pasts_left < 0:
            raise self.refusal(f"needs more than the limit of {self.max_states:,} states")
        if self._progress and states and not self.states % 256:
            self._progress(self.states)


class Fork(NamedTuple):
    """A state with a move: the probability of going up, and for each branch what it adds to the past and its state."""

    number: int
    rising: Q
    up_gain: int
    up: int
    down_gain: int
    down: int


class End(NamedTuple):
    """A state with no move. `point` gives the end from the sum of the gains on the way to it."""

    number: int
    point: Callable[[int], Vector]


def explore(process: Process, budget: Budget, max_waiting: int | None = None) -> Iterator[Fork | End]:
    """Every state of `process`, each after all that lead to it. The first has the number 0.

    A state that waits its turn holds a copy of the walk, so `max_waiting` is a limit on memory. With it the search also
    stops early, if as many states as are waiting, for each edge but the last few, would pass the budget.
    """
    future, first = process.state()
    waiting: dict[Hashable, tuple[int, Process, int]] = {future: (0, process, first)}
    numbers = count(1)
    queue = [(0, 0, future)]
    while queue:
        number, process, past = waiting.pop(heappop(queue)[2])
        move = process.offer()
        if move is None:
            yield End(number, partial(_point, process, first))
            continue
        budget.spend(1)
        if max_waiting is not None and len(waiting) > max_waiting:
            raise budget.refusal(f"needs more than the limit of {max_waiting:,} states held at once")
        if max_waiting is not None and len(waiting) * (process.remaining() - LAST_MOVES) > budget.max_states:
            held = f"holds {len(waiting):,} states with {process.remaining():,} edges still to round"
            raise budget.refusal(f"{held}, and is on course to pass the limit of {budget.max_states:,} states")
        branches: list[int] = []
        for child, up in (process.fork(), True), (process, False):
            child.take(up)
            future, later = child.state()
            if (known := waiting.get(future)) is None:
                known = waiting[future] = next(numbers), child, later
                heappush(queue, (-child.remaining(), known[0], future))
            branches += later - past, known[0]
        yield Fork(number, move.probability, *branches)


def _point(process: Process, first: int, gains: int) -> Vector:
    return process.point(first + gains)


def list_ends(states: Iterable[Fork | End], budget: Budget) -> Iterator[tuple[Vector, Q]]:
    """Every end, with a probability. A state carries that of each past, which costs one multiplication a move."""
    reached: dict[int, dict[int, Q]] = {0: {0: ONE}}
    for state in states:
        pasts = reached.pop(state.number)
        if isinstance(state, End):
            for past, chance in pasts.items():
                point = state.point(past)
                budget.spend(pasts=len(point) // ENTRIES_PER_PAST)
                yield point, chance
            continue
        budget.spend(pasts=len(pasts) - 1)
        _, rising, up_gain, up, down_gain, down = state
        for probability, gain, child in (rising, up_gain, up), (1 - rising, down_gain, down):
            chances = reached.setdefault(child, {})
            for earlier, chance in pasts.items():
                later, share = earlier + gain, chance * probability
                chances[later] = chances[later] + share if later in chances else share


def can_list(states: Sequence[Fork | End], size: int, budget: Budget) -> bool:
    """Whether `budget` would pay for `list_ends` on points of this size. It spends nothing, and is much quicker."""
    # The first count is a lower bound that takes little memory, however large the budget is.
    return all(_within(states, size, budget.pasts_left, most) for most in (MAX_TRACKED, None))


def _within(states: Sequence[Fork | End], size: int, left: int, most: int | None) -> bool:
    """Count the pasts of each state. At one with over `most`, follow that state alone, and count each past so often."""
    reached, times = {0: {0}}, 1
    for state in states:
        if not (pasts := reached.pop(state.number, None)):
            continue
        number = times * len(pasts)
        left -= number * (size // ENTRIES_PER_PAST) if isinstance(state, End) else number - 1
        if left < 0:
            return False
        if most and len(pasts) > most:
            reached, times, pasts = {}, number, {0}
        if isinstance(state, Fork):
            for gain, child in (state.up_gain, state.up), (state.down_gain, state.down):
                reached.setdefault(child, set()).update(map(gain.__add__, pasts) if gain else pasts)
    return True


def enumerate_ends(process: Process, budget: Budget) -> Iterator[tuple[Vector, Q]]:
    """Every point where `process` can end, with a probability. A point may come more than once."""
    return list_ends(explore(process, budget), budget)
