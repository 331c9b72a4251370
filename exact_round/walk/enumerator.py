"""The driver that takes both branches of every move and so finds the exact distribution.

States with equal futures are merged, and the walk runs once for each. A state carries the probability of
every past that leads to it, which costs one multiplication a move. States with the most left to do go
first, so that a state has usually gathered all its pasts before it is expanded. If not, it is expanded
again: the order affects only the time.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from exact_round.errors import LimitError
from exact_round.rational import ONE, Q, Vector
from exact_round.walk.move import Process

PASTS_PER_STATE = 20


class Budget:
    """Counts work in states, and stops at the limit. Cheap work counts a fraction of a state."""

    def __init__(self, max_states: int, progress: Callable[[int], None] | None = None) -> None:
        self.max_states = max_states
        self.states = 0
        self._left = max_states * PASTS_PER_STATE
        self._progress = progress

    def spend(self, states: int = 0, pasts: int = 0) -> None:
        """Raise `LimitError` once the limit is passed."""
        self.states += states
        self._left -= states * PASTS_PER_STATE + pasts
        if self._left < 0:
            raise LimitError(
                f"the audit needs more than the limit of {self.max_states:,} states, so there is no verdict. "
                "Raise the limit with --max-states (max_states in Python), use `lottery` for a short exact "
                "distribution with the same marginals, or `solve` for one checked sample"
            )
        if self._progress and states and not self.states % 256:
            self._progress(self.states)


@dataclass(slots=True)
class _Node:
    process: Process
    past: int
    chances: dict[int, Q]


def enumerate_ends(process: Process, budget: Budget) -> Iterator[tuple[Vector, Q]]:
    """Every point where `process` can end, with a probability. A point may come more than once."""
    future, past = process.state()
    nodes: dict[Hashable, _Node] = {future: _Node(process, past, {past: ONE})}
    arrivals = count()
    queue = [(0, next(arrivals), future)]
    while queue:
        node = nodes.pop(heappop(queue)[2])
        move = node.process.offer()
        if move is None:
            for past, chance in node.chances.items():
                point = node.process.point(past)
                budget.spend(pasts=len(point) // 20)
                yield point, chance
            continue
        budget.spend(1, len(node.chances) - 1)
        rising = move.probability
        for child, up in (node.process.fork(), True), (node.process, False):
            child.take(up)
            future, past = child.state()
            if future not in nodes:
                nodes[future] = _Node(child, past, {})
                heappush(queue, (-child.remaining(), next(arrivals), future))
            chances, gain = nodes[future].chances, past - node.past
            probability = rising if up else 1 - rising
            for earlier, chance in node.chances.items():
                later, share = earlier + gain, chance * probability
                chances[later] = chances[later] + share if later in chances else share
