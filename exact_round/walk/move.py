"""What a walk offers, and what a driver may ask of it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias, TypeVar

from exact_round.errors import InvariantError
from exact_round.rational import Number, Q, Vector
from exact_round.walk.explanation import Explanation

T = TypeVar("T")


@dataclass(slots=True)
class Move:
    """Go up to x + alpha·direction with `probability`, else down to x − beta·direction.

    The lengths are held as `up` and `down` over `scale`, and the probability as the pair `odds`. Reducing
    them to lowest terms would cost more than the move, so that waits until someone asks.
    """

    direction: Mapping[int, Number]
    up: int
    down: int
    scale: int
    odds: tuple[int, int]
    dropped: tuple[tuple[str, str], ...] = ()
    """The rows dropped just before it, each with the rule that dropped it."""
    stage: int = 0

    @classmethod
    def between(cls, direction: Mapping[int, Number], alpha: Q, beta: Q) -> "Move":
        """The unbiased move with these step lengths."""
        up, down = int(alpha.p * beta.q), int(beta.p * alpha.q)
        return cls(direction, up, down, int(alpha.q * beta.q), odds_up(up, down))

    @property
    def alpha(self) -> Q:
        return Q(self.up, self.scale)

    @property
    def beta(self) -> Q:
        return Q(self.down, self.scale)

    @property
    def probability(self) -> Q:
        return Q(*self.odds)


Route: TypeAlias = Sequence[tuple[Move, bool]]
"""The moves of a run, each with whether it went up."""


def odds_up(alpha: int, beta: int) -> tuple[int, int]:
    """The one probability that leaves the mean where it is: β/(α+β)."""
    return beta, alpha + beta


def check_unbiased(move: Move, iteration: int, name: str = "unbiased") -> None:
    """The expected step, pα − (1−p)β, must be zero, and both lengths positive."""
    if move.up <= 0 or move.down <= 0:
        raise InvariantError("progress", "a step length is not positive", iteration)
    top, bottom = move.odds
    # Equal factors spare two multiplications of what may be very long numbers.
    if (top, bottom - top) != (move.down, move.up) and top * move.up != (bottom - top) * move.down:
        raise InvariantError(name, f"probability {move.probability} is not β/(α+β)", iteration)


class Process(Protocol):
    """A rounding in progress."""

    def offer(self) -> Move | None:
        """The next move, or None at the end. Each offer is answered by one `take`."""

    def explain(self) -> Explanation:
        """Why the move on offer is what it is; or at the end, what the rules did after the last move."""

    def take(self, up: bool) -> None:
        """Take a branch of the offered move and check the invariants."""

    def point(self, past: int | None = None) -> Vector:
        """Where the walk is, or would be with the same future after another `past`."""

    def checks(self) -> dict[str, int]:
        """How often each invariant has been checked."""

    def fork(self) -> "Process":
        """An independent copy, with the same move on offer."""

    def state(self) -> tuple[Hashable, int]:
        """The future and the past. Two processes of one run with equal futures offer the same moves.

        The past encodes whatever the future leaves out of the point. A move adds the same to every past.
        """

    def remaining(self) -> int:
        """A measure of the work left, which orders the enumerator's states."""


def forked(original: T, *changing: str) -> T:
    """A copy that shares all its attributes but these. `copy.copy` would slow an audit."""
    # `vars(...).copy()` would share its keys with the class, and Python reads attributes from such a dict more slowly.
    own = dict(vars(original).items())
    for name in changing:
        own[name] = own[name].copy()
    twin = object.__new__(type(original))
    twin.__dict__ = own
    return twin
