"""The source of one run's draws, which every stand-in for a random function is built on, and how a run gives up."""

import sys
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, NoReturn, TypeAlias

from exact_round.oracle.loss import Loss
from exact_round.oracle.subject.places import frames_now, place
from exact_round.rational import Q

MAX_CAUGHT = 1_000
NOT_REPEATED = Loss("it does not repeat itself when the same draws are replayed", unfaithful=True)
NUMBA = "set NUMBA_DISABLE_JIT=1 to run it as Python"
ONLY_SAMPLED = "such code can only be sampled"

Odds: TypeAlias = Sequence[Q] | int
"""A weight for each index, or the number of indices that are all alike."""


class Request(NamedTuple):
    """What the code has asked a generator for. The `odds` of an integer are its number of values."""

    kind: Literal["real", "integer", "index", "seed"]
    odds: Odds = 0


REAL, SEED = Request("real"), Request("seed")


class DrawRecord(NamedTuple):
    """A request and its answer.

    The `value` of a lazy draw is its `Variate`. That of a seed is the constant, or None if the seed was drawn.
    """

    request: Request
    value: Any


DrawScript: TypeAlias = Sequence[DrawRecord | None]
"""Ordinary numbers for a run's draws. On a lazy run, None leaves a draw open."""


def is_from_floats(value: Q) -> bool:
    """Whether a number has the mark of float arithmetic: a denominator that is a large power of two."""
    bottom = int(value.q)
    return bottom > 2**30 and not bottom & (bottom - 1)


def compiled_advice(otherwise: str) -> str:
    """How to switch Numba off, if the code has loaded it."""
    numba = sys.modules.get("numba")
    return NUMBA if numba and not getattr(getattr(numba, "config", None), "DISABLE_JIT", True) else otherwise


class Unfollowable(BaseException):
    """No exact verdict is possible. It is no `Exception`, so that the sampler's own handlers let it pass."""

    def __init__(self, loss: Loss) -> None:
        self.loss = loss


@dataclass
class GeneratorUse:
    """What the runs on one instance did with generators that were there before them, by `id`."""

    drawn: set[int] = field(default_factory=set)
    """Those that a run drew from as if they were ideal."""
    seeded: set[int] = field(default_factory=set)
    constant: dict[int, Loss] = field(default_factory=dict)
    """Those that a run seeded with a constant, each with the loss that follows if it is also in `drawn`."""


class ConstantSeed(NamedTuple):
    """A seed that is not drawn from many values."""

    shown: str
    at: str


class Draws:
    """The draws of one run: a script's values, as long as the code asks for what the script expects.

    `on_change` is called whenever more is known of the draws. `abandon` ends code that will not let the run give up.
    """

    abandon: Callable[[str], object]

    def __init__(self, use: GeneratorUse, script: DrawScript) -> None:
        self.made: list[DrawRecord] = []
        self.loss: Loss | None = None
        self.constant: ConstantSeed | None = None
        self.floats = False
        """Whether a draw has met a number that float arithmetic made."""
        self.known: dict[int, object] = {}
        """The generators that this run has seeded or made."""
        self.on_change: Callable[[], object] = lambda: None
        self._use, self._script = use, script
        self._real: set[int] = set()
        """The generators that have a constant seed, and so run as they really do."""
        self._losses = 0

    def uniform(self) -> Any:
        """A real number from 0 to 1."""
        return self._take(REAL)

    def integer(self, count: int, value: Callable[[int], Any] = int) -> Any:
        """Draw an integer k below `count`, and give `value(k)`, which must rise with k."""
        return value(self._take(Request("integer", count)))

    def index(self, odds: Odds) -> int:
        """An index, with probability in proportion to its weight. The caller must not change `odds` afterwards."""
        return int(self._take(Request("index", odds)))

    def is_drawn(self, kind: str, seed: tuple[Hashable, ...]) -> bool:
        """Whether a seed for this kind of generator comes from a draw, and is not a constant."""
        constant = self._take(SEED)
        if constant not in (None, seed):
            cause = "it seeds a generator with something that changes from call to call, such as a counter or the clock"
            self.give_up(cause, "seed it from `rng`, or not at all", unfaithful=True)
        return constant is None

    def alias(self, drawn: Hashable, *forms: Hashable) -> None:
        """A drawn value may come back as a seed in these other forms. Only a lazy run needs to know."""

    def lose(self, loss: Loss) -> NoReturn:
        """End the run. The loss is remembered too, in case the sampler catches everything."""
        self.loss = self.loss or loss
        self._losses += 1
        if self._losses > MAX_CAUGHT:
            self.abandon(f"it catches every exception and tries again, where {self.loss}")
        raise Unfollowable(self.loss)

    def give_up(self, cause: str, advice: str = "", unfaithful: bool = False) -> NoReturn:
        """End the run, since the line now running cannot be followed."""
        self.lose(Loss(cause, advice, place(frames_now()), unfaithful))

    def note(self, cause: str, advice: str) -> None:
        """Remember a loss at a place where no exception may be raised."""
        self.loss = self.loss or Loss(cause, advice, place(frames_now()))

    def seed(self, stream: object, kind: str, seed: tuple[Hashable, ...] | None, new: bool) -> None:
        """Note a seeding. After a constant seed, the generator runs as it really does."""
        key = id(stream)
        self.known[key] = stream
        self._use.seeded.add(key)
        if seed is None or self.is_drawn(kind, seed):
            self._real.discard(key)
            return
        self._real.add(key)
        at, shown = place(frames_now()), repr(seed[0] if len(seed) == 1 else seed)[:40]
        self.constant = self.constant or ConstantSeed(shown, at)
        if not new:
            cause = f"it seeds a generator with the constant {shown}, which decides the draws of its next call"
            self._use.constant[key] = Loss(cause, "seed outside the function", at, unfaithful=True)

    def follows(self, stream: object) -> bool:
        """Whether this generator's next draw comes from here."""
        if id(stream) not in self.known:
            self._use.drawn.add(id(stream))
        return id(stream) not in self._real

    def _expected(self) -> DrawRecord | None:
        return self._script[len(self.made)] if len(self.made) < len(self._script) else None

    def _take(self, request: Request) -> Any:
        record = self._expected()
        if record is None or record.request != request:
            self.lose(NOT_REPEATED)
        self.made.append(record)
        self.on_change()
        return record.value


class _Running:
    draws: Draws | None = None
    thread = 0


def current() -> Draws | None:
    """The draws of the run that is going on, if one is."""
    draws = _Running.draws
    if draws and threading.get_ident() != _Running.thread:
        draws.note("it draws in another thread", "let it run in one thread")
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
