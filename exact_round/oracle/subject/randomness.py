"""The kinds of randomness that a function can be handed. Each is made from the generator `rng` of the call."""

import random
from enum import StrEnum
from numbers import Rational
from typing import Any

import numpy as np


class Randomness(StrEnum):
    """A kind's value is what a report calls it. After a crash, the kinds are tried in this order."""

    SEED = "an integer seed"
    GENERATOR = "a numpy.random.Generator"
    LEGACY = "a numpy.random.RandomState"
    STANDARD = "a random.Random"
    NUMPY_MODULE = "the module numpy.random"
    STANDARD_MODULE = "the module random"
    NOTHING = "None, to make its own generator"

    def made_from(self, rng: Any) -> object:
        return _MAKERS[self](rng)


def _seed(rng: Any) -> int:
    return int(rng.integers(2**32) if hasattr(rng, "integers") else rng.randrange(2**32))


_MAKERS: dict[Randomness, Any] = {
    Randomness.SEED: _seed,
    Randomness.GENERATOR: lambda rng: rng if hasattr(rng, "integers") else np.random.default_rng(_seed(rng)),
    Randomness.LEGACY: lambda rng: np.random.RandomState(_seed(rng)),
    Randomness.STANDARD: lambda rng: random.Random(_seed(rng)) if hasattr(rng, "integers") else rng,
    Randomness.NUMPY_MODULE: lambda rng: np.random,
    Randomness.STANDARD_MODULE: lambda rng: random,
    Randomness.NOTHING: lambda rng: None,
}


def usual_kind(takes: str) -> Randomness:
    """The kind of `rng` itself."""
    return Randomness.GENERATOR if takes == "array" else Randomness.STANDARD


class CoinParameter:
    """`coin(p)` is true with probability p. It also passes for the generator, as a parameter `coin` may want that."""

    def __init__(self, rng: Any) -> None:
        self._rng = rng

    def __call__(self, p: Any) -> Any:
        """As `random() < p` would, it gives NumPy's kind of truth value for NumPy's kind of number."""
        heads = bool(self._rng.random() < (p if isinstance(p, Rational) else float(p)))
        return np.bool_(heads) if isinstance(p, np.generic) else heads

    def __getattr__(self, name: str) -> Any:
        return getattr(self._rng, name)
