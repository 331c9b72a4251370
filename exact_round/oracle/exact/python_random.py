"""Stand-ins for `random`, `secrets` and `os.urandom`.

Each method is defined here from its documentation, and none counts on another being called by CPython. Arguments go
first to the real method on a scratch generator, so that a bad one raises what it always does.
"""

import os
import random
import secrets
from bisect import bisect
from collections.abc import Callable, Iterable, MutableSequence, Sequence
from functools import wraps
from itertools import accumulate
from typing import Any

from exact_round.oracle.exact.discrete import binomial, modelled, refuse, weight, without_replacement
from exact_round.oracle.exact.draws import Draws, current, running
from exact_round.oracle.exact.lazy import concrete

_METHODS = [name for name in dir(random.Random) if name[0] != "_" and callable(getattr(random.Random, name))]
_REAL = {name: getattr(random.Random, name) for name in _METHODS}
_CORE = ("random", "getrandbits")

Scratch: Any = type("Scratch", (random.Random,), _REAL)
"""A generator that stays real when `random.Random` is patched."""
_SCRATCH = Scratch(0)


def _randrange(draws: Draws, start: Any, stop: Any = None, step: Any = 1) -> Any:
    values = range(int(start)) if stop is None else range(int(start), int(stop), int(step))
    low, high, step = min(values[0], values[-1]), max(values[0], values[-1]), abs(values.step)
    return draws.integer((high - low) // step + 1, lambda k: low + step * k)


def _choices(draws: Draws, population: Any, weights: Any = None, *, cum_weights: Any = None, k: int = 1) -> list[Any]:
    if weights is None and cum_weights is None:
        return [population[draws.index(len(population))] for _ in range(k)]
    # Summed in the weights' own type, which may round or wrap.
    sums = list(accumulate(weights)) if cum_weights is None else cum_weights
    return [population[bisect(sums, draws.uniform() * sums[-1], 0, len(population) - 1)] for _ in range(k)]


def _shuffle(draws: Draws, x: MutableSequence[Any]) -> None:
    for last in reversed(range(1, len(x))):
        other = draws.index(last + 1)
        x[last], x[other] = x[other], x[last]


def _sample(draws: Draws, population: Sequence[Any], k: int, *, counts: Iterable[int] | None = None) -> list[Any]:
    if counts is None:
        return [population[index] for index in without_replacement(draws, len(population), k)]
    sums = list(accumulate(counts))
    return [population[bisect(sums, index)] for index in without_replacement(draws, sums[-1], k)]


def random_bytes(draws: Draws, n: int) -> bytes:
    """Uniform bytes. Three or more can only be a seed, read in either order."""
    number = int(draws.integer(256**n))
    found = number.to_bytes(n)
    draws.alias(number, found, int.from_bytes(found, "little"))
    return found


_MODELS: dict[str, Callable[..., Any]] = {
    "random": lambda draws: draws.uniform(),
    "uniform": lambda draws, a, b: a + (b - a) * draws.uniform(),
    "getrandbits": lambda draws, k: draws.integer(1 << int(k)),
    "randbytes": random_bytes,
    "randrange": _randrange,
    "randint": lambda draws, a, b: _randrange(draws, a, int(b) + 1),
    "choice": lambda draws, seq: seq[draws.index(len(seq))],
    "choices": _choices,
    "shuffle": _shuffle,
    "sample": _sample,
    "binomialvariate": lambda draws, n=1, p=0.5: binomial(draws, int(n), weight(draws, p)),
}
_FUNCTIONS: list[tuple[Any, Callable[..., Any]]] = [
    (os.urandom, random_bytes),
    (secrets.randbelow, lambda draws, exclusive_upper_bound: draws.integer(int(exclusive_upper_bound))),
]
_UNCHECKED = {"random", "uniform", "shuffle"}


def _is_ordinary(generator: random.Random) -> bool:
    """Whether it overrides no method but `seed`. If it does, CPython's methods stay, as they may call its own."""
    own = [kind for kind in type(generator).__mro__ if kind.__module__ not in ("random", "_random", "builtins")]
    return all(_REAL.keys() & vars(holder) <= {"seed"} for holder in (generator, *own))


def _stand_in(name: str, real: Callable[..., Any]) -> Callable[..., Any]:
    model = _MODELS.get(name)

    @wraps(real)
    def method(self: random.Random, /, *given: Any, **named: Any) -> Any:
        draws = current()
        if draws is None or not draws.follows(self) or not (name in _CORE or _is_ordinary(self)):
            return real(self, *given, **named)
        if name == "random" and not given and not named:
            return draws.uniform()
        if model is None:
            refuse(draws, f"random.{name}")
        if name not in _UNCHECKED:
            # An iterator would be spent by the first call.
            given = (*given[:1], *map(_kept, given[1:]))
            named = {key: _kept(value) for key, value in named.items()}
            _REAL[name](_SCRATCH, *given, **named)
        return modelled(draws, f"random.{name}", model, *given, **named)

    return method


def _kept(value: Any) -> Any:
    return list(value) if isinstance(value, Iterable) and not hasattr(value, "__len__") else value


def _seed(self: random.Random, a: Any = None, version: int = 2) -> None:
    draws, new = current(), not hasattr(self, "gauss_next")
    a = concrete(a)
    with running(None):
        _REAL["seed"](self, a, version)
    if draws:
        if isinstance(a, bytearray):
            a = bytes(a)
        elif isinstance(a, int):
            a = abs(a)
        draws.seed(self, "twister", None if a is None else (a,), new)


def _function(real: Callable[..., Any], model: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(real)
    def function(*given: Any, **named: Any) -> Any:
        draws = current()
        with running(None):
            found = real(*given, **named)
        return found if draws is None else modelled(draws, real.__name__, model, *given, **named)

    return function


def patch_classes() -> None:
    """Give `random.Random` and `random.SystemRandom` the stand-ins, for good."""
    for name in ("random", "getrandbits", "randbytes"):
        setattr(random.SystemRandom, name, _stand_in(name, getattr(random.SystemRandom, name)))
    for name in _METHODS:
        setattr(random.Random, name, _seed if name == "seed" else _stand_in(name, _REAL[name]))


def functions() -> list[tuple[Any, Any]]:
    """Plain functions, each with its stand-in."""
    return [(real, _function(real, model)) for real, model in _FUNCTIONS]


def state(generator: random.Random) -> object:
    """The true state."""
    return hash(_REAL["getstate"](generator)[1]) if hasattr(generator, "gauss_next") else None
