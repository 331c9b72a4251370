"""One run of a sampler on lazy numbers: a path through its forks."""

from bisect import bisect
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import accumulate
from math import prod
from random import Random
from typing import Any, NamedTuple, TypeVar

from exact_round.oracle.exact.draws import (
    NOT_REPEATED,
    ONLY_SAMPLED,
    REAL,
    SEED,
    DrawRecord,
    Draws,
    DrawScript,
    Odds,
    Request,
)
from exact_round.oracle.exact.lazy import SEED_OR_COMPARE, LazyInteger, LazyReal
from exact_round.oracle.exact.runs import Runs
from exact_round.oracle.exact.uniforms import Variate
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.places import frames_now, place
from exact_round.rational import ONE, ZERO, Number, Q

T = TypeVar("T")

MAX_DRAWS = 100_000


def most_forks(size: int) -> int:
    """On an instance of this size, a path with more forks is taken for a loop of retries."""
    return 100 + 20 * size


@dataclass(slots=True)
class Branching:
    """A fork, and the branch that a run takes."""

    odds: Odds
    branch: int = 0

    @property
    def size(self) -> int:
        return self.odds if isinstance(self.odds, int) else len(self.odds)

    def chance(self) -> Q:
        return Q(1, self.odds) if isinstance(self.odds, int) else self.odds[self.branch] / sum(self.odds, ZERO)

    def shares(self) -> list[Q]:
        """The chance of each branch."""
        weights = [ONE] * self.odds if isinstance(self.odds, int) else self.odds
        whole = sum(weights, ZERO)
        return [weight / whole for weight in weights]


def advance(forks: list[Branching]) -> bool:
    """Turn `forks` into the start of the next path. False when there is none."""
    while forks and forks[-1].branch + 1 == forks[-1].size:
        forks.pop()
    if forks:
        forks[-1].branch += 1
    return bool(forks)


def at_random(dice: Random, weights: Sequence[Number]) -> int:
    """An index, with probability in proportion to its weight."""
    sums = list(accumulate(weights))
    return bisect(sums, sums[-1] * Q(dice.getrandbits(53), 2**53))


class _Pin(NamedTuple):
    """The value that a draw was given to be a seed, and the line that asked for it."""

    value: Q
    at: str


class LazyDraws(Draws):
    """Each draw that the script leaves open is lazy. The run follows `forks`, and adds those that it meets beyond.

    `choose` picks the branch of a new fork. `depth` counts the forks that the run has passed.
    """

    def __init__(
        self,
        runs: Runs,
        forks: list[Branching],
        script: DrawScript = (),
        choose: Callable[[Branching], int] = lambda fork: 0,
    ) -> None:
        super().__init__(runs.use, script)
        self._runs, self._choose = runs, choose
        self.forks, self.depth = forks, 0
        self.unscripted: list[int] = []
        """The places in `made` of the draws that the script left open."""
        self.pinned: dict[Variate, _Pin] = {}
        self._candidates: dict[Hashable, Variate] = {}
        """The numbers that pinned draws have given the code, which may come back as seeds."""
        self._seeds: dict[Hashable, list[Variate]] = {}

    def probability(self) -> Q:
        return prod((fork.chance() for fork in self.forks[: self.depth]), start=ONE)

    def fork(self, odds: Odds) -> int:
        """An index, with probability in proportion to its weight. No weight may be zero."""
        new = Branching(odds)
        if new.size == 1:
            return 0
        if self.depth == len(self.forks):
            if self.depth == most_forks(self._runs.question.size):
                cause = f"it has too many paths: one has over {self.depth:,} forks, as a loop of retries has"
                self.give_up(cause, ONLY_SAMPLED)
            new.branch = self._choose(new)
            self.forks.append(new)
        elif self.forks[self.depth].odds != odds:
            self.lose(NOT_REPEATED)
        self.depth += 1
        return self.forks[self.depth - 1].branch

    def allow(self, values: int) -> None:
        """Give up if one draw alone has too many values."""
        if values > self._runs.max_paths:
            cause = f"one draw has {values:,} values, more than the limit of {self._runs.max_paths:,} paths"
            self.give_up(cause, f"{SEED_OR_COMPARE}, of 2^24 values or more")

    def uniform(self) -> Any:
        if self._expected():
            return self._take(REAL)
        return LazyReal(self, self._record(REAL, Variate(ZERO, ONE)))

    def integer(self, count: int, value: Callable[[int], Any] = int) -> Any:
        if self._expected():
            return super().integer(count, value)
        lazy = LazyInteger(self, self._record(Request("integer", count), Variate(ZERO, Q(count))), value)
        return lazy.forced() if self._runs.eager else lazy

    def index(self, odds: Odds) -> int:
        if self._expected():
            return super().index(odds)
        if isinstance(odds, int):
            self.allow(odds)
            chosen = self.fork(odds)
        else:
            possible = [index for index, weight in enumerate(odds) if weight]
            chosen = possible[self.fork([odds[index] for index in possible])]
        return self._record(Request("index", odds), chosen)

    def pin(self, draw: Variate, value: Callable[[Q], T]) -> T:
        """Give a draw of very many values one of them. The path stands only if that then seeds a generator."""
        if draw not in self.pinned:
            share = Q(int.from_bytes(sha256(b"%d" % len(self.pinned)).digest()), 2**256)
            cell = draw.cell
            self.pinned[draw] = _Pin(cell.low + (cell.high - cell.low) * share, place(frames_now()))
        result = value(self.pinned[draw].value)
        self._candidates[result] = draw
        return result

    def alias(self, drawn: Hashable, *forms: Hashable) -> None:
        if drawn in self._candidates:
            self._candidates |= dict.fromkeys(forms, self._candidates[drawn])

    def is_drawn(self, kind: str, seed: tuple[Hashable, ...]) -> bool:
        if self._expected():
            return super().is_drawn(kind, seed)
        draws = [self._candidates[part] for part in seed if part in self._candidates]
        if draws and self._seeds.setdefault((kind, seed), draws) is not draws:
            self.give_up("it seeds two generators alike, so they repeat each other's draws", "seed one, once")
        return self._record(SEED, None if draws else seed) is None

    def misused_seed(self) -> Loss | None:
        """The loss, if the run has ended and some pinned draw has not served as a seed."""
        used = {draw for draws in self._seeds.values() for draw in draws}
        for draw, pin in self.pinned.items():
            if draw not in used or self.constant:
                return Loss("it computes with a random integer of over 16 million values", SEED_OR_COMPARE, pin.at)
        return None

    def _record(self, request: Request, value: T) -> T:
        self.unscripted.append(len(self.made))
        self.made.append(DrawRecord(request, value))
        self.on_change()
        if len(self.made) > MAX_DRAWS:
            self.give_up(f"one run makes more than {MAX_DRAWS:,} draws", ONLY_SAMPLED)
        return value
