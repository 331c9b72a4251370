"""One run of a sampler: a path through its forks, and that same path again with ordinary numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn, Protocol

from exact_round.oracle.exact.lazy import Interval, LazyInteger, LazyReal

MAX_DRAWS = 100_000
# Where in its interval a replayed draw lies: near the middle, but not at a number that code might test for.
INSIDE = Fraction(4711, 10007)
NOT_REPEATED = "it does not repeat itself when the same draws are replayed"


class Unfollowable(BaseException):
    """No exact verdict is possible. It is no `Exception`, so that the sampler's own handlers let it pass."""


class Draws(Protocol):
    """What the random functions are built from."""

    refusal: str | None

    def uniform(self) -> Any:
        """A real number from 0 to 1."""

    def integer(self, low: int, high: int) -> Any:
        """An integer from `low` to `high`, the latter excluded."""

    def index(self, weights: Sequence[Fraction] | int) -> int:
        """An index with these weights, or one of so many alike."""

    def give_up(self, reason: str) -> NoReturn:
        """This code cannot be followed exactly."""


@dataclass
class Fork:
    """A fork's weights, or its number of equal branches, and the branch taken."""

    weights: tuple[Fraction, ...] | int
    branch: int = 0

    @property
    def size(self) -> int:
        """How many branches it has."""
        return self.weights if isinstance(self.weights, int) else len(self.weights)


class _Refusing:
    refusal: str | None = None

    def give_up(self, reason: str) -> NoReturn:
        """Remember the reason too, in case the sampler catches everything."""
        self.refusal = self.refusal or reason
        raise Unfollowable(self.refusal)


class Path(_Refusing):
    """Follows the given forks, and takes the first branch of each new one."""

    def __init__(self, forks: list[Fork], max_paths: int, max_depth: int, eager: bool) -> None:
        self.forks, self.probability, self.depth = forks, Fraction(1), 0
        self._max_paths, self._max_depth = max_paths, max_depth
        self._eager = eager
        self._draws: list[tuple[Interval, bool] | int] = []

    def fork(self, weights: Sequence[Fraction]) -> int:
        """An index, with probability in proportion to its weight. No weight may be zero."""
        branch = self._follow(Fork(tuple(weights)))
        self.probability *= weights[branch] / sum(weights)
        return branch

    def among(self, count: int) -> int:
        """An index below `count`, each as likely."""
        if count > self._max_paths:
            self.give_up(f"one draw has more values than the limit of {self._max_paths:,} paths (--max-paths)")
        self.probability /= count
        return self._follow(Fork(count)) if count > 1 else 0

    def uniform(self) -> LazyReal:
        """A lazy real."""
        draw = Interval(self, Fraction(0), Fraction(1))
        self._record((draw, False))
        return LazyReal(draw)

    def integer(self, low: int, high: int) -> int | LazyInteger:
        """A lazy integer, or a true `int` if this path is eager."""
        draw = Interval(self, Fraction(low), Fraction(high))
        self._record((draw, True))
        return int(LazyInteger(draw)) if self._eager else LazyInteger(draw)

    def index(self, weights: Sequence[Fraction] | int) -> int:
        """An index with these weights, or one of so many alike."""
        if isinstance(weights, int):
            chosen = self.among(weights)
        else:
            possible = [index for index, weight in enumerate(weights) if weight]
            chosen = possible[self.fork([weights[index] for index in possible])]
        self._record(chosen)
        return chosen

    def values(self) -> list[Any]:
        """For each draw, a value from the middle of what this path allows. Reals are fractions."""
        values: list[Any] = []
        for draw in self._draws:
            middle = draw if isinstance(draw, int) else draw[0].low + (draw[0].high - draw[0].low) * INSIDE
            values.append(middle if isinstance(draw, int) or not draw[1] else middle // 1)
        return values

    def has_lazy_integer(self) -> bool:
        """Whether an eager path would differ."""
        return not self._eager and any(not isinstance(draw, int) and draw[1] for draw in self._draws)

    def is_narrow(self) -> bool:
        """Whether some real draw is confined so closely that float arithmetic might leave the path."""
        reals = (draw[0] for draw in self._draws if not isinstance(draw, int) and not draw[1])
        return any((draw.high - draw.low) * 10**9 < 1 for draw in reals)

    def _record(self, draw: tuple[Interval, bool] | int) -> None:
        self._draws.append(draw)
        if len(self._draws) > MAX_DRAWS:
            self.give_up(f"one run makes more than {MAX_DRAWS:,} draws")

    def _follow(self, fork: Fork) -> int:
        if self.depth == len(self.forks):
            if self.depth == self._max_depth:
                self.give_up(f"it has too many paths: one has over {self._max_depth:,} forks, as a loop of retries has")
            self.forks.append(fork)
        elif self.forks[self.depth].weights != fork.weights:
            self.give_up(NOT_REPEATED)
        self.depth += 1
        return self.forks[self.depth - 1].branch


class Replay(_Refusing):
    """Hands out a path's values as ordinary floats and integers."""

    def __init__(self, values: Sequence[Any]) -> None:
        self._values: Iterator[Any] = iter(values)

    def _next(self, kind: type) -> Any:
        value = next(self._values, None)
        return value if type(value) is kind else self.give_up(NOT_REPEATED)

    def uniform(self) -> float:
        """The next value, which must be a real."""
        return float(self._next(Fraction))

    def integer(self, low: int, high: int) -> int:
        """The next value, which must be in the range."""
        value: int = self._next(int)
        return value if low <= value < high else self.give_up(NOT_REPEATED)

    def index(self, weights: Sequence[Fraction] | int) -> int:
        """The next value, which must be an index."""
        return self.integer(0, weights if isinstance(weights, int) else len(weights))


def advance(forks: list[Fork]) -> bool:
    """Turn `forks` into the start of the next path. False when there is none."""
    while forks and forks[-1].branch + 1 == forks[-1].size:
        forks.pop()
    if forks:
        forks[-1].branch += 1
    return bool(forks)
