"""The linear system S of the paper: its rows, and the step 1 that every algorithm begins with.

A variable is an edge, known by its index in the point x. It *floats* while it is fractional. A row is *live* until a
rule drops it, and *tight* while it is live and at one of its bounds.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn, Protocol, TypeAlias

from exact_round.errors import InvariantError
from exact_round.rational import ONE, ZERO, Number, Q, Vector, total

Coin: TypeAlias = Callable[[Q], bool]
"""`coin(p)` is true with probability p."""
Watch: TypeAlias = Callable[[Sequence[Q]], None]
"""It is shown the point after each iteration."""
Stars: TypeAlias = Mapping[str, Sequence[int]]
"""One side of a graph: each node's edges, in order. Those that start at 0 may be left out."""
Bounds: TypeAlias = tuple[Q | None, Q | None]
"""The lower and the upper. None is no bound."""
PINNED: Bounds = (ZERO, ZERO)
"""As a row's `bounds`, this very object holds the row at its starting value."""


@dataclass(frozen=True, slots=True)
class Row:
    """A constraint on the variables that float at the start. A zero coefficient still makes its variable a member."""

    name: str
    coefficients: Mapping[int, Q]
    bounds: Bounds
    invariant: str
    """The invariant that says that the row holds, and that it stays tight once it is."""
    firm: bool = False
    """Whether it may never be dropped while it is tight."""
    besides: Q = ZERO
    """What the variables that were whole from the start add to its value and its bounds."""


class System(Protocol):
    """What a rule may ask of S, and do to it. Rows go by number.

    `rand_move.Polytope` is the plain one. The fast engine and the oracle's follower are two more, for the same rules.
    """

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

    def drop(self, row: int, rule: str) -> None:
        """Drop a row for good, if it is live."""

    def rewrite(self, row: int, bounds: Bounds) -> None:
        """Give a live row new bounds, which the point must satisfy. This is part of the rule of the last `drop`."""

    def fail(self, invariant: str, cause: str, row: int | None = None) -> NoReturn:
        """Raise the named error for this iteration."""


def floating(x: Vector, edges: Iterable[int]) -> list[int]:
    """Those of the edges that are not whole."""
    return [edge for edge in edges if x[edge].denominator != 1]


def floating_by_node(x: Vector, stars: Stars) -> list[int]:
    """The floating edges, node by node. RandMove takes them in this order, which keeps its directions short."""
    return [edge for star in stars.values() for edge in floating(x, star)]


def held(x: Vector, edges: Iterable[int], weights: Vector | None = None) -> Q:
    """The sum of x over the edges, each times its weight if there are weights."""
    return total(x[edge] if weights is None else weights[edge] * x[edge] for edge in edges)


def largest(weights: Sequence[Q], edges: Iterable[int]) -> Q:
    """The greatest weight of these edges, or 0."""
    return max((weights[edge] for edge in edges), default=ZERO)


def count_row(
    name: str, x: Vector, edges: Sequence[int], least: Number | None, most: Number | None, invariant: str, firm: bool
) -> Row:
    """The row least ≤ Σ x ≤ most, after step 1: whole edges are hard-wired, and the bounds are what they leave."""
    ones = dict.fromkeys(floating(x, edges), ONE)
    whole = Q(sum(x[edge] for edge in edges if edge not in ones))
    residual = None if least is None else least - whole, None if most is None else most - whole
    return Row(name, ones, residual, invariant, firm, whole)


def pinned_row(name: str, x: Vector, edges: Iterable[int], weights: Sequence[Q], invariant: str) -> Row:
    """The row that keeps Σ weight · x at its starting value (reading R1)."""
    return Row(name, {edge: weights[edge] for edge in floating(x, edges)}, PINNED, invariant)


def require(holds: bool, claim: str, node: str) -> None:
    """Assert a lemma's bound at a node. Unlike `assert`, this has no off switch."""
    if not holds:
        raise InvariantError(claim, "the outcome passes its bound", row=node)


def unwatched(point: Sequence[Q]) -> None:
    """The `Watch` that does nothing."""
