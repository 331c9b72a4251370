"""What a walk offers, and what a driver may ask of it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Protocol

from exact_round.errors import InvariantError
from exact_round.rational import Number, Q, Vector


@dataclass(slots=True)
class Move:
    """Go up to x + alpha·direction with `probability`, else down to x − beta·direction."""

    direction: Mapping[int, Number]
    alpha: Q
    beta: Q
    probability: Q
    dropped: tuple[str, ...] = ()
    stage: int = 0


def chance_up(alpha: Number, beta: Number) -> Q:
    """The one probability that leaves the mean where it is: β/(α+β)."""
    return Q(beta) / (alpha + beta)


def check_unbiased(move: Move, iteration: int, name: str = "unbiased") -> None:
    """The expected step, pα − (1−p)β, must be zero, and both lengths positive."""
    if move.alpha.p <= 0 or move.beta.p <= 0:
        raise InvariantError("progress", "a step length is not positive", iteration)
    if move.probability * (move.alpha + move.beta) != move.beta:
        raise InvariantError(name, f"probability {move.probability} is not β/(α+β)", iteration)


class Process(Protocol):
    """A rounding in progress."""

    def offer(self) -> Move | None:
        """The next move, or None at the end. Each offer is answered by one `take`."""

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
