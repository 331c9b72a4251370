"""Try the code on larger and larger instances, for as long as it is quick enough.

A fault may show only at size, where no code can be followed along every path. But correct code may be slow at size, or
decline it. So unless the user asked for the size, a first call that gives no answer ends the climb and fails nothing.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from exact_round.oracle.exact.following import Bench, TooLarge, trial_of
from exact_round.oracle.case import Case, Trial
from exact_round.oracle.statistical.rounds import Sampling

DEFAULT_SIZE, LEAST_SIZE = 200, 11
"""The most edges that a generated instance has by default, and the fewest that make one large."""
MOST_INSTANCES = 8
SECONDS = 12
"""The time for them all."""


def sizes(most: int, generated: int) -> list[int]:
    """Rising sizes that end at `most`, each about 1.4 times the last: one for every four generated instances.

    >>> sizes(200, 30), sizes(200, 1), sizes(20, 30), sizes(10, 30)
    ([18, 25, 35, 50, 71, 100, 141, 200], [200], [14, 20], [])
    """
    count = min(MOST_INSTANCES, -(-generated // 4))
    factor = max(2**0.5, (most / 18) ** (1 / (MOST_INSTANCES - 1)))
    return [size for step in reversed(range(count)) if (size := round(most / factor**step)) >= LEAST_SIZE]


@dataclass
class Climb:
    """`case_of` makes the instance of a size. If `insists`, the user asked for these sizes."""

    sizes: Sequence[int]
    case_of: Callable[[int], Case]
    insists: bool
    notes: list[str] = field(default_factory=list)

    def run(self, bench: Bench, tried: Callable[[Trial | Sampling], None]) -> None:
        """Stop at the first failure, since a smaller witness is the better one."""
        self.notes, deadline = [], time.monotonic() + SECONDS
        for place, size in enumerate(self.sizes):
            case, left = self.case_of(size), deadline - time.monotonic()
            try:
                found = bench.run(case, seconds=max(left, 0) / (len(self.sizes) - place), lenient=not self.insists)
            except TooLarge as error:
                self._stop(f"on {case.size} edges {error}")
                return
            tried(found)
            if trial_of(found).failed:
                return
            later = self.sizes[place + 1 :]
            # Elimination at every step takes time in about the fourth power of the size.
            if later and not self.insists and bench.pace * (later[0] / size) ** 4 > SECONDS / 2:
                self._stop(f"one call on {case.size} edges took {bench.pace:.2g} s")
                return

    def _stop(self, cause: str) -> None:
        self.notes.append(f"Larger instances were not tried, because {cause}. Give --size to insist on them.")
