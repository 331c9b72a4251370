"""What a problem gives a walk: its rows, and the rules that drop or rewrite them.

Rules see a walk only as `LiveRows`. So the same rules serve our own `Walk`, and the `Follower` of someone else's.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn, Protocol, TypeAlias

from exact_round.rational import ZERO, Q, Vector

Bounds: TypeAlias = tuple[Q | None, Q | None]
PINNED: Bounds = (ZERO, ZERO)
"""As a row's `bounds`, this very object holds the row at its starting value."""


@dataclass(frozen=True, slots=True)
class Row:
    """A constraint, by variable index. A zero coefficient still makes its variable a member.

    A breach is reported as `invariant`. A `firm` row may not be dropped while it is tight.
    """

    name: str
    coefficients: Mapping[int, Q]
    bounds: Bounds
    invariant: str
    firm: bool = False
    besides: Q = ZERO
    """What the edges that were whole from the start add to its value and its bounds. Only messages use this."""


class LiveRows(Protocol):
    """What rules may ask of a walk, and do to it. Rows go by number."""

    @property
    def rows(self) -> Sequence[Row]:
        """The rows as they were at the start."""

    def live(self, row: int) -> bool:
        """Whether the row has not been dropped."""

    def tight(self, row: int) -> bool:
        """Whether the row is live and at one of its bounds."""

    def value(self, row: int) -> Q:
        """The row's present value."""

    def degree(self, row: int) -> int:
        """How many of the row's variables are floating."""

    def floating(self, row: int) -> dict[int, Q]:
        """The row's floating variables and their values."""

    def point(self) -> list[Q]:
        """Where the walk is."""

    def drop(self, row: int, rule: str) -> None:
        """Drop a row for good, if it is live."""

    def rewrite(self, row: int, bounds: Bounds) -> None:
        """Give a live row new bounds, which the point must satisfy."""

    def count(self, name: str) -> None:
        """Record that a check was made, and passed."""

    def fail(self, invariant: str, cause: str, row: int | None = None) -> NoReturn:
        """Raise the named error for this iteration."""


class Rules:
    """What a problem adds to the walk. Rules keep no state: the walk holds it all. These drop nothing."""

    names: tuple[str, str, str] = ("I1", "I4", "")
    """The names of three invariants: fixed stays fixed, dropped stays dropped, a move exists."""
    forgetful = True
    """Whether the box is [0, 1] and the rules see only floating values and each row's slack."""
    ends_whole = True
    """Whether a run must leave no variable floating."""
    ends_at_vertex = False
    """Whether the walk stops at a vertex, from which something else leads to the outcome."""

    def revise(self, walk: LiveRows, touched: Collection[int]) -> None:
        """Drop or rewrite rows before a move. Since the last call, only the `touched` rows lost a variable or moved."""

    def at_vertex(self, walk: LiveRows) -> bool:
        """No move exists. Drop rows and return True, or return False to end the walk."""
        return False

    # The rest serves only to follow someone else's run.

    def unit(self, row: int) -> int:
        """The same number for all the rows that one rule reads or changes together."""
        return row

    def governs(self, unit: int) -> bool:
        """False if no rule ever drops or rewrites a row of this unit, so that none need be asked."""
        return True

    def release(self, walk: LiveRows, rows: Collection[int]) -> None:
        """The drops of `at_vertex`, among the rows of one unit."""

    def check_end(self, walk: LiveRows, outcome: Vector) -> None:
        """If the walk `ends_at_vertex`: fail unless it may stop here and go on to this outcome."""

    def why_live(self, walk: LiveRows, row: int) -> str:
        """Why no rule drops this row, in words that follow a statement that it moved."""
        return ""


def floating_words(count: int, noun: str) -> str:
    """For `why_live`.

    >>> floating_words(3, "job"), floating_words(12, "edge")
    ('with three floating jobs', 'with 12 floating edges')
    """
    words = "no", "one", "two", "three", "four", "five", "six"
    return f"with {words[count] if count < len(words) else count} floating {noun}{'s' * (count != 1)}"
