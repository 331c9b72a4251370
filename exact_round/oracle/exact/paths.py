"""One run of a sampler on lazy numbers: a path through its forks."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, TypeAlias, TypeVar

from exact_round.oracle.exact.draws import NOT_REPEATED, Draws, Streams, Weights
from exact_round.oracle.exact.lazy import SEED_OR_COMPARE, LazyInteger, LazyReal
from exact_round.oracle.exact.uniforms import Uniform
from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.places import frames_now, place
from exact_round.rational import ONE, ZERO, Q

T = TypeVar("T")

MAX_DRAWS = 100_000
MORE_PATHS = "raise --max-paths, or test smaller instances"

Step: TypeAlias = tuple[object, Any]
"""What the code asked for, and what it got: a `Uniform`, an index, or whether a seed was drawn.

The request is None for a real, the count for an integer, and a tuple for an index or a seed.
"""


@dataclass(slots=True)
class Choice:
    """A fork's weights, or its number of equal branches, and the branch taken."""

    weights: Weights
    size: int
    branch: int = 0


@dataclass(frozen=True)
class Limits:
    """How far a sampler is followed. If `eager`, integers are true ones from the start."""

    paths: int
    depth: int
    eager: bool


class Path(Draws):
    """Follows the given forks, and takes the first branch of each new one."""

    def __init__(self, streams: Streams, forks: list[Choice], limits: Limits) -> None:
        super().__init__(streams)
        self.probability, self.depth = ONE, 0
        self.steps: list[Step] = []
        self.pinned: dict[Uniform, tuple[Q, str]] = {}
        """The draws that were given a value to be seeds, with that value and the place."""
        self._forks, self._limits = forks, limits
        self._candidates: dict[Hashable, Uniform] = {}
        self._seeds: dict[Hashable, list[Uniform]] = {}

    def fork(self, weights: Weights) -> int:
        """An index, with probability in proportion to its weight. No weight may be zero."""
        size = weights if isinstance(weights, int) else len(weights)
        if size == 1:
            return 0
        if self.depth == len(self._forks):
            if self.depth == self._limits.depth:
                cause = f"it has too many paths: one has over {self.depth:,} forks, as a loop of retries has"
                self.give_up(cause, "such code can only be sampled")
            self._forks.append(Choice(weights, size, self.first_branch(size)))
        elif self._forks[self.depth].weights != weights:
            self.lose(NOT_REPEATED)
        branch = self._forks[self.depth].branch
        self.depth += 1
        self.probability *= Q(1, size) if isinstance(weights, int) else weights[branch] / sum(weights, ZERO)
        return branch

    def first_branch(self, size: int) -> int:
        """The branch to take at a new fork."""
        return 0

    def narrowed(self) -> None:
        """More is known of the draws. A subclass may report that."""

    def allow(self, values: int) -> None:
        """Give up if one draw alone has too many values."""
        if values > self._limits.paths:
            cause = f"one draw has {values:,} values, more than the limit of {self._limits.paths:,} paths"
            self.give_up(cause, f"{SEED_OR_COMPARE}, of 2^24 values or more")

    def uniform(self) -> LazyReal:
        draw = Uniform(ZERO, ONE)
        self._record(None, draw)
        return LazyReal(self, draw)

    def integer(self, count: int, value: Callable[[int], Any] | None = None) -> Any:
        draw = Uniform(ZERO, Q(count))
        self._record(count, draw)
        lazy = LazyInteger(self, draw, value)
        return lazy.forced() if self._limits.eager else lazy

    def index(self, weights: Weights) -> int:
        if isinstance(weights, int):
            self.allow(weights)
            chosen = self.fork(weights)
        else:
            possible = [index for index, weight in enumerate(weights) if weight]
            chosen = possible[self.fork([weights[index] for index in possible])]
        self._record(index_request(weights), chosen)
        return chosen

    def pin(self, draw: Uniform, value: Callable[[Q], T]) -> T:
        """Give a draw of very many values one of them. The path stands only if that then seeds a generator."""
        if draw not in self.pinned:
            share = Q(int.from_bytes(sha256(b"%d" % len(self.pinned)).digest()), 2**256)
            self.pinned[draw] = draw.cell.low + (draw.cell.high - draw.cell.low) * share, place(frames_now())
        result = value(self.pinned[draw][0])
        self._candidates[result] = draw
        return result

    def alias(self, value: Hashable, other: Hashable) -> None:
        """`other` is the same seed as `value`, in another form."""
        if value in self._candidates:
            self._candidates[other] = self._candidates[value]

    def is_drawn(self, kind: str, seed: tuple[Hashable, ...]) -> bool:
        draws = [self._candidates[part] for part in seed if part in self._candidates]
        if draws and self._seeds.setdefault((kind, seed), draws) is not draws:
            self.give_up("it seeds two generators alike, so they repeat each other's draws", "seed one, once")
        self._record(("seed", None if draws else seed), bool(draws))
        return bool(draws)

    def check(self) -> None:
        """At the end of the run: give up unless it met every fork, and used each pinned draw as a seed."""
        if self.depth < len(self._forks):
            self.lose(NOT_REPEATED)
        used = {draw for draws in self._seeds.values() for draw in draws}
        for draw, (_, at) in self.pinned.items():
            if draw not in used or self.constant:
                self.lose(Loss("it computes with a random integer of over 16 million values", SEED_OR_COMPARE, at))

    def has_lazy_integer(self) -> bool:
        """Whether an eager path would differ."""
        return not self._limits.eager and any(type(request) is int for request, _ in self.steps)

    def _record(self, request: object, given: object) -> None:
        self.steps.append((request, given))
        self.narrowed()
        if len(self.steps) > MAX_DRAWS:
            self.give_up(f"one run makes more than {MAX_DRAWS:,} draws", "such code can only be sampled")


def index_request(weights: Weights) -> tuple[str, object]:
    """How a step records a request for an index."""
    return "index", weights if isinstance(weights, int) else [(int(w.p), int(w.q)) for w in weights]


def advance(forks: list[Choice]) -> bool:
    """Turn `forks` into the start of the next path. False when there is none."""
    while forks and forks[-1].branch + 1 == forks[-1].size:
        forks.pop()
    if forks:
        forks[-1].branch += 1
    return bool(forks)
