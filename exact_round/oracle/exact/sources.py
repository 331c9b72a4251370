"""The functions of `random` and `numpy.random`, rebuilt on draws that fork.

Each has the distribution that its documentation gives. Arguments go first to the real function on a
scratch generator, so that a bad one raises what it always does.
"""

import operator
import random
from collections.abc import Iterable, MutableSequence, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NoReturn

import numpy as np

from exact_round.oracle.exact.lazy import exactly
from exact_round.oracle.exact.paths import Draws

_SCRATCH = random.Random(0)
_NUMPY_SCRATCH = np.random.RandomState(0)
SCRATCH = (_SCRATCH, _NUMPY_SCRATCH)


def _weights(draws: Draws, given: Iterable[Any]) -> list[Fraction]:
    weights = [exactly(weight) for weight in given]
    if any(weight is None or weight < 0 for weight in weights):
        draws.give_up("it draws with a weight that is negative or not a finite number")
    return [weight or Fraction(0) for weight in weights]


def _without_replacement(draws: Draws, size: int, count: int) -> list[int]:
    left = list(range(size))
    return [left.pop(draws.index(len(left))) for _ in range(count)]


class ForkingRandom(random.Random):
    """`random.Random` on `draws`. The methods that it inherits call `random`, and so get a lazy real."""

    def __init__(self, draws: Draws) -> None:
        self.draws = draws
        self.gauss_next = None

    def random(self) -> Any:
        return self.draws.uniform()

    def uniform(self, a: Any, b: Any) -> Any:
        return a + (b - a) * self.draws.uniform()

    def getrandbits(self, k: int, /) -> Any:
        return self.draws.integer(0, 1 << k)

    def randrange(self, start: Any, stop: Any = None, step: Any = 1) -> Any:
        _SCRATCH.randrange(start, stop, step)
        values = range(int(start)) if stop is None else range(int(start), int(stop), int(step))
        return self.draws.integer(values.start, values.stop) if values.step == 1 else self.choice(values)

    def choice(self, seq: Any) -> Any:
        _SCRATCH.choice(seq)
        return seq[self.draws.index(len(seq))]

    def choices(self, population: Any, weights: Any = None, *, cum_weights: Any = None, k: int = 1) -> list[Any]:
        weights = None if weights is None else list(weights)
        _SCRATCH.choices(population, weights, cum_weights=cum_weights, k=k)
        if cum_weights is not None:
            weights = [b - a for a, b in pairwise([Fraction(0), *_weights(self.draws, cum_weights)])]
        odds = len(population) if weights is None else _weights(self.draws, weights)
        return [population[self.draws.index(odds)] for _ in range(k)]

    def shuffle(self, x: MutableSequence[Any]) -> None:
        for last in reversed(range(1, len(x))):
            other = self.draws.index(last + 1)
            x[last], x[other] = x[other], x[last]

    def sample(self, population: Sequence[Any], k: int, *, counts: Iterable[int] | None = None) -> list[Any]:
        counts = None if counts is None else list(counts)
        _SCRATCH.sample(population, k, counts=counts)
        if (len(population) if counts is None else sum(counts)) > 10**6:
            self.draws.give_up("it samples from over a million items, which is too many paths")
        if counts is not None:
            population = [item for item, times in zip(population, counts, strict=True) for _ in range(times)]
        return [population[index] for index in _without_replacement(self.draws, len(population), k)]

    def seed(self, *arguments: Any, **named: Any) -> NoReturn:
        self.draws.give_up("it seeds a generator, or reads or sets its state")

    getstate = setstate = seed


class ForkingNumpy:
    """The global functions of `numpy.random` on `draws`. An array of uniforms is an array of lazy reals."""

    def __init__(self, draws: Draws) -> None:
        self.draws = draws

    def random_sample(self, size: Any = None) -> Any:
        """Also `random`, `ranf` and `sample`."""
        if size is None:
            return self.draws.uniform()
        shape = np.empty(size).shape
        values = [self.draws.uniform() for _ in range(int(np.prod(shape)))]
        return np.array(values, dtype=float if all(type(v) is float for v in values) else object).reshape(shape)

    random = ranf = sample = random_sample

    def rand(self, *shape: int) -> Any:
        """Uniforms in a shape."""
        return self.random_sample(shape or None)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        """Uniforms in a range."""
        shape = np.shape(_NUMPY_SCRATCH.uniform(low, high, size))
        low, high = (np.asarray(end, dtype=float) if np.ndim(end) else float(end) for end in (low, high))
        return low + (high - low) * self.random_sample(shape or None)

    def randint(self, low: Any, high: Any = None, size: Any = None, dtype: Any = int) -> Any:
        """Integers in a range."""
        like = _NUMPY_SCRATCH.randint(low, high, size, dtype)
        if np.ndim(low) or np.ndim(high):
            self.draws.give_up("it draws NumPy integers between arrays of bounds")
        low, high = (0, int(low)) if high is None else (int(low), int(high))
        if size is None:
            return self.draws.integer(low, high)
        return _shaped(like, [low + self.draws.index(high - low) for _ in range(np.size(like))])

    def binomial(self, n: Any, p: Any, size: Any = None) -> Any:
        """Sums of coins."""
        like = _NUMPY_SCRATCH.binomial(n, p, size)
        times, chances = (np.broadcast_to(given, np.shape(like)).ravel() for given in (n, np.asarray(p, dtype=float)))
        coins = zip(times, _weights(self.draws, chances), strict=True)
        counts = [sum(self.draws.index([1 - chance, chance]) for _ in range(many)) for many, chance in coins]
        return _shaped(like, counts) if isinstance(like, np.ndarray) else counts[0]

    def choice(self, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
        """Without replacement, NumPy draws one item after another, each in proportion to its weight."""
        like = _NUMPY_SCRATCH.choice(a, size, replace, p)
        items = np.asarray(a) if np.ndim(a) else np.arange(operator.index(a))
        weights = [Fraction(1)] * len(items) if p is None else _weights(self.draws, np.asarray(p, dtype=float))
        chosen = []
        for _ in range(1 if size is None else np.size(like)):
            chosen.append(self.draws.index(weights))
            if not replace:
                weights[chosen[-1]] = Fraction(0)
        if size is None:
            return items[chosen[0]] if np.ndim(a) else chosen[0]
        return _shaped(like, items[chosen])

    def permutation(self, x: Any) -> Any:
        """A shuffled copy."""
        items = np.asarray(x) if np.ndim(x) else np.arange(operator.index(x))
        return items[_without_replacement(self.draws, len(items), len(items))]

    def shuffle(self, x: Any) -> None:
        """Shuffle in place, along the first axis."""
        order = _without_replacement(self.draws, len(x), len(x))
        x[:] = x[order] if isinstance(x, np.ndarray) else [x[index] for index in order]


def _shaped(like: Any, values: Any) -> Any:
    return np.asarray(values, dtype=like.dtype).reshape(like.shape)
