"""Route the global generators to the forking ones while a sampler runs, and notice randomness from elsewhere.

The global functions are replaced in every loaded module, so `from random import random` is covered. Any
other generator that exists is watched: if its state changes, the sampler used it. A new generator, or the
operating system's entropy, ends the exact audit at once.
"""

import gc
import os
import random
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import BuiltinMethodType, MethodType, ModuleType
from typing import Any

import numpy as np

from exact_round.oracle.exact.paths import Draws
from exact_round.oracle.exact.sources import SCRATCH, ForkingNumpy, ForkingRandom

ELSEWHERE = "it takes randomness from elsewhere"

_GLOBAL: Any = getattr(random.random, "__self__", None)
_NUMPY_GLOBAL: Any = np.random.mtrand._rand
# These are plain functions over the global generator, not its methods.
_NUMPY_PLAIN = (np.random.seed, np.random.ranf, np.random.sample)
_ENTROPY = (os.urandom, *([os.getrandom] if hasattr(os, "getrandom") else []))
_METHOD_TYPES = {BuiltinMethodType, MethodType, type(np.random.rand), type(np.random.seed)}


class Capture:
    """Finds the references and the generators once, and again only after new modules load."""

    def __init__(self) -> None:
        self.draws: Draws | None = None
        self._modules = 0
        self._references: list[tuple[dict[str, Any], str, Any, Any]] = []
        self._generators: list[Any] = []
        self._thread = threading.get_ident()

    def is_stale(self) -> bool:
        """Whether modules have loaded since the last search."""
        return self._modules != len(sys.modules)

    @contextmanager
    def active(self) -> Iterator[None]:
        """While this lasts, this thread's draws go to `draws` whenever that is set."""
        if self.is_stale():
            self._search()
        seed: Any = random.Random.seed
        setattr(random.Random, "seed", self._stand_in(seed, self._refuse(f"{ELSEWHERE}: a generator of its own")))  # noqa: B010
        for namespace, name, _, replacement in self._references:
            namespace[name] = replacement
        try:
            yield
        finally:
            setattr(random.Random, "seed", seed)  # noqa: B010
            # A module that loaded meanwhile may have copied a stand-in, which acts as the real one from now on.
            for namespace, name, real, replacement in self._references:
                if namespace.get(name) is replacement:
                    namespace[name] = real

    def states(self) -> list[str]:
        """The state of every other generator."""
        return [repr(_state(generator)) for generator in self._generators]

    def _search(self) -> None:
        self._references = []
        for name, module in list(sys.modules.items()):
            if isinstance(module, ModuleType) and not name.startswith("exact_round."):
                namespace = object.__getattribute__(module, "__dict__")
                for key, value in list(namespace.items()):
                    if type(value) in _METHOD_TYPES and (forking := self._forking(value)):
                        self._references.append((namespace, key, value, self._stand_in(value, forking)))
        kinds = (random.Random, np.random.RandomState, np.random.Generator)
        found = (each for each in gc.get_objects() if issubclass(type(each), kinds))
        ignored = (random.SystemRandom, ForkingRandom)
        self._generators = [each for each in found if not isinstance(each, ignored) and each not in SCRATCH]
        self._modules = len(sys.modules)

    def _forking(self, function: Any) -> Callable[..., Any] | None:
        owner, name = getattr(function, "__self__", None), getattr(function, "__name__", "")
        if owner is _GLOBAL:
            return lambda draws, *given, **named: getattr(ForkingRandom(draws), name)(*given, **named)
        if owner is _NUMPY_GLOBAL or any(function is plain for plain in _NUMPY_PLAIN):
            if not hasattr(ForkingNumpy, name):
                return self._refuse(f"it calls numpy.random.{name}, which cannot be followed")
            return lambda draws, *given, **named: getattr(ForkingNumpy(draws), name)(*given, **named)
        if any(function is source for source in _ENTROPY):
            return self._refuse(f"{ELSEWHERE}: the operating system, or a new generator that it seeds")
        return None

    def _stand_in(self, real: Callable[..., Any], forking: Callable[..., Any]) -> Callable[..., Any]:
        def call(*given: Any, **named: Any) -> Any:
            if self.draws is None or threading.get_ident() != self._thread:
                return real(*given, **named)
            return forking(self.draws, *given, **named)

        return call

    @staticmethod
    def _refuse(reason: str) -> Callable[..., Any]:
        return lambda draws, *given, **named: draws.give_up(reason)


def _state(generator: Any) -> object:
    if isinstance(generator, random.Random):
        return hash(random.Random.getstate(generator)[1]) if hasattr(generator, "gauss_next") else None
    state = generator.get_state(legacy=False) if hasattr(generator, "get_state") else generator.bit_generator.state
    with np.printoptions(threshold=sys.maxsize):
        return repr(state)
