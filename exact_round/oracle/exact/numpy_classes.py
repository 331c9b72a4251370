"""Subclasses that stand in for NumPy's `Generator` and `RandomState`, whose own methods cannot be replaced.

A stand-in shares its bit generator with the object that it replaces, and that bit generator is its identity.
"""

import pickle
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any

import numpy as np

from exact_round.oracle.exact import numpy_random
from exact_round.oracle.exact.discrete import modelled, refuse
from exact_round.oracle.exact.draws import Draws, compiled_advice, current, running
from exact_round.oracle.exact.lazy import LazyReal, concrete

REAL_GENERATOR: Any = np.random.Generator
REAL_LEGACY: Any = np.random.RandomState
_REAL_SEARCH = np.searchsorted
_REAL_DEFAULT = np.random.default_rng

SCRATCH = {REAL_GENERATOR: _REAL_DEFAULT(0), REAL_LEGACY: REAL_LEGACY(0)}
KEPT: dict[int, Any] = {}
"""The bit generators that were there before any run, by `id`."""


def stream_of(generator: Any) -> Any:
    return generator._bit_generator


def state(stream: Any) -> bytes:
    """The true state of a bit generator."""
    return pickle.dumps(stream.state)


def _words(seed: Any) -> list[Hashable]:
    if isinstance(seed, list | tuple) or np.ndim(seed):
        return [word for part in seed for word in _words(part)]
    return [seed if isinstance(seed, str) else int(seed)]


def _key(seed: Any) -> tuple[Hashable, ...] | None:
    """NumPy pads a seed with zeros, so those at its end make no difference."""
    if seed is None:
        return None
    words = _words(seed)
    while len(words) > 1 and words[-1] == 0:
        words.pop()
    return tuple(words)


def _adopt(draws: Draws | None, stream: Any) -> None:
    """Note the seed of a bit generator that the code made itself."""
    if draws is None or id(stream) in KEPT or id(stream) in draws.known:
        return
    sequence = stream.seed_seq
    with running(None):
        fresh = type(sequence) is np.random.SeedSequence and state(type(stream)(sequence)) == state(stream)
    if not fresh:
        draws.give_up("it uses a bit generator whose state it has moved or set", "use numpy.random.default_rng")
    # A child's number is not padding, so it counts from 1.
    draws.seed(stream, "sequence", _key([sequence.entropy, [child + 1 for child in sequence.spawn_key]]), new=True)


class _StandIn(type):
    """A real generator passes for one of the stand-in's class, which has taken the real one's name."""

    def __instancecheck__(cls, instance: object) -> bool:
        return cls.__subclasscheck__(type(instance))

    def __subclasscheck__(cls, other: type) -> bool:
        return type.__subclasscheck__(cls.__mro__[1] if cls.__module__ == __name__ else cls, other)


def _no_copy(self: Any, protocol: object) -> Any:
    if draws := current():
        draws.give_up("it copies or pickles a generator", "pass the generator itself")
    return type(self), (stream_of(self),)


class Generator(REAL_GENERATOR, metaclass=_StandIn):  # type: ignore[misc]
    def __init__(self, bit_generator: Any) -> None:
        super().__init__(bit_generator)
        _adopt(current(), bit_generator)

    @property
    def bit_generator(self) -> Any:
        """Whoever holds it can draw or rewind unseen."""
        if draws := current():
            cause = "it hands a generator to compiled code, or uses its bit generator"
            draws.give_up(cause, compiled_advice("call the generator's own methods, from Python"))
        return stream_of(self)

    def spawn(self, n_children: int) -> list["Generator"]:
        draws = current()
        if draws and draws.follows(stream_of(self)):
            return [default_rng() for _ in range(n_children)]
        return [Generator(child) for child in stream_of(self).spawn(n_children)]

    __reduce_ex__ = _no_copy


class RandomState(REAL_LEGACY, metaclass=_StandIn):  # type: ignore[misc]
    def __init__(self, seed: Any = None) -> None:
        draws, seed = current(), concrete(seed)
        with running(None):
            super().__init__(seed)
        if isinstance(seed, np.random.BitGenerator):
            _adopt(draws, seed)
        else:
            self._seeded(draws, seed, new=True)

    def seed(self, seed: Any = None) -> None:
        draws, seed = current(), concrete(seed)
        with running(None):
            super().seed(seed)
        self._seeded(draws, seed, new=False)

    def _seeded(self, draws: Draws | None, seed: Any, new: bool) -> None:
        if draws:
            # Seeded with an array, it is the same Mersenne Twister as Python's.
            draws.seed(stream_of(self), "twister" if np.ndim(seed) else "legacy", _key(seed), new)

    __reduce_ex__ = _no_copy


def _stand_in(kind: Any, name: str, model: Callable[..., Any] | None) -> Callable[..., Any]:
    real, scratch = getattr(kind, name), SCRATCH[kind]

    @wraps(real)
    def method(self: Any, /, *given: Any, **named: Any) -> Any:
        draws = current()
        if draws is None or not draws.follows(stream_of(self)):
            return real(self, *given, **named)
        if model is None:
            refuse(draws, f"numpy.random's {name}")
        if name == "random" and not given and not named:
            return draws.uniform()
        like = None if name in numpy_random.IN_PLACE else real(scratch, *given, **named)
        return modelled(draws, f"numpy.random's {name}", model, like, *given, **named)

    return method


for _ours, _models in (Generator, numpy_random.GENERATOR), (RandomState, numpy_random.LEGACY):
    _real = _ours.__mro__[1]
    for _name in dir(_real):
        if _name[0] != "_" and _name not in vars(_ours) and callable(getattr(_real, _name)):
            setattr(_ours, _name, _stand_in(_real, _name, _models.get(_name)))


def default_rng(seed: Any = None) -> Generator:
    if isinstance(seed, REAL_GENERATOR):
        return seed if type(seed) is not REAL_GENERATOR else Generator(stream_of(seed))
    draws, seed = current(), concrete(seed)
    with running(None):
        stream = stream_of(_REAL_DEFAULT(seed))
    if draws and not isinstance(seed, np.random.BitGenerator | np.random.SeedSequence | REAL_LEGACY):
        draws.seed(stream, "sequence", _key(seed), new=True)
    return Generator(stream)


@wraps(_REAL_SEARCH)
def _searchsorted(a: Any, v: Any, *given: Any, **named: Any) -> Any:
    """NumPy compares each key with the one before, to shorten its search. That would multiply the paths."""
    if type(v) is not np.ndarray or v.dtype != object or not any(isinstance(key, LazyReal) for key in v.flat):
        return _REAL_SEARCH(a, v, *given, **named)
    # In an array that is not sorted the shortcut changes the answers.
    if given[1:] or "sorter" in named or np.any(np.diff(a) < 0):
        return _REAL_SEARCH(a, v, *given, **named)
    return np.array([_REAL_SEARCH(a, key, *given, **named) for key in v.flat], dtype=np.intp).reshape(v.shape)[()]


def functions() -> list[tuple[Any, Any]]:
    """Classes and plain functions, each with its stand-in."""
    return [
        (REAL_GENERATOR, Generator),
        (REAL_LEGACY, RandomState),
        (_REAL_DEFAULT, default_rng),
        (_REAL_SEARCH, _searchsorted),
    ]
