"""The source of one run's draws, which every stand-in for a random function is built on, and how a run gives up."""

import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NoReturn

from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.places import frames_now, place
from exact_round.rational import Q

Weights = Sequence[Q] | int
"""A weight for each index, or the number of indices that are all alike."""

MAX_CAUGHT = 1_000


NOT_REPEATED = Loss("it does not repeat itself when the same draws are replayed", unfaithful=True)


def is_from_floats(value: Q) -> bool:
    """Whether a number has the mark of float arithmetic: a denominator that is a large power of two."""
    bottom = int(value.q)
    return bottom > 2**30 and not bottom & (bottom - 1)


NUMBA = "set NUMBA_DISABLE_JIT=1 to run it as Python"


def compiled_advice(otherwise: str) -> str:
    """Numba's code can be run as Python."""
    numba = sys.modules.get("numba")
    return NUMBA if numba and not getattr(getattr(numba, "config", None), "DISABLE_JIT", True) else otherwise


class Unfollowable(BaseException):
    """No exact verdict is possible. It is no `Exception`, so that the sampler's own handlers let it pass."""

    def __init__(self, loss: Loss) -> None:
        super().__init__(str(loss))
        self.loss = loss


@dataclass
class Streams:
    """What the runs on one instance did with generators that were there before them, by `id`."""

    drawn: set[int] = field(default_factory=set)
    """Drawn from as if ideal."""
    seeded: set[int] = field(default_factory=set)
    constant: dict[int, Loss] = field(default_factory=dict)
    """Seeded with a constant; with the loss that follows if they were drawn from as if ideal too."""


class Draws(ABC):
    """The draws of one run."""

    def __init__(self, streams: Streams) -> None:
        self.loss: Loss | None = None
        self.constant: tuple[str, str] | None = None
        """The first seed that is not drawn from many values, and its place."""
        self.floats = False
        """Whether a draw has met a number that float arithmetic made."""
        self.known: dict[int, object] = {}
        """The generators that this run has seeded or made."""
        self.abandon: Callable[[str], object] | None = None
        """The way out of code that will not let the run give up."""
        self._streams, self._real, self._losses = streams, set[int](), 0

    @abstractmethod
    def uniform(self) -> Any:
        """A real number from 0 to 1."""

    @abstractmethod
    def integer(self, count: int, value: Callable[[int], Any] | None = None) -> Any:
        """An integer below `count`, or its `value`, which must rise with it."""

    @abstractmethod
    def index(self, weights: Weights) -> int:
        """An index, with probability in proportion to its weight."""

    @abstractmethod
    def is_drawn(self, kind: str, seed: tuple[Hashable, ...]) -> bool:
        """Whether a seed for this kind of generator comes from a draw, and is not a constant."""

    def lose(self, loss: Loss) -> NoReturn:
        """Remember the loss too, in case the sampler catches everything."""
        self.loss, self._losses = self.loss or loss, self._losses + 1
        if self._losses > MAX_CAUGHT and self.abandon:
            self.abandon(f"it catches every exception and tries again, where {self.loss}")
        raise Unfollowable(self.loss)

    def give_up(self, cause: str, advice: str = "", **more: bool) -> NoReturn:
        """The line now running cannot be followed."""
        self.lose(Loss(cause, advice, place(frames_now()), **more))

    def seed(self, stream: object, kind: str, seed: tuple[Hashable, ...] | None, new: bool) -> None:
        """Note a seeding. After a constant seed, the generator runs as it really does."""
        key = id(stream)
        self.known[key] = stream
        self._streams.seeded.add(key)
        if seed is None or self.is_drawn(kind, seed):
            self._real.discard(key)
            return
        self._real.add(key)
        at, shown = place(frames_now()), repr(seed[0] if len(seed) == 1 else seed)[:40]
        self.constant = self.constant or (shown, at)
        if not new:
            cause = f"it seeds a generator with the constant {shown}, which decides the draws of its next call"
            self._streams.constant[key] = Loss(cause, "seed outside the function", at, unfaithful=True)

    def follows(self, stream: object) -> bool:
        """Whether this generator's next draw comes from here."""
        if id(stream) in self._real:
            return False
        if id(stream) not in self.known:
            self._streams.drawn.add(id(stream))
        return True


class _Running:
    draws: Draws | None = None
    thread = 0


def current() -> Draws | None:
    """The draws of the run that is going on, if one is."""
    draws = _Running.draws
    if draws and threading.get_ident() != _Running.thread:
        advice = "let it run in one thread"
        draws.loss = draws.loss or Loss("it draws in another thread", advice, place(frames_now()))
        return None
    return draws


@contextmanager
def running(draws: Draws | None) -> Iterator[None]:
    """While this lasts the stand-ins take from `draws`. With None they act as the real functions."""
    before = _Running.draws
    if before and threading.get_ident() != _Running.thread:
        yield
        return
    _Running.draws, _Running.thread = draws, threading.get_ident()
    try:
        yield
    finally:
        _Running.draws = before
