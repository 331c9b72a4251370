"""Why a move is what it is. A walk works this out only when it is asked, for a trace."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Stop:
    """Something that reaches a bound at one end of a move: an `edge`, or else a `row`."""

    edge: int | None
    row: str | None
    bound: Fraction | None
    """The value that it has there. A sum that dependent rounding keeps has None: it becomes whole."""


@dataclass(frozen=True)
class Revision:
    """What a rule did to a row just before a move."""

    row: str
    rule: str
    why: str
    """The condition that made the rule apply, such as "two floating jobs are left"."""
    floating: Mapping[int, Fraction]
    """The row's floating edges, and their values."""
    bounds: tuple[Fraction | None, Fraction | None] | None
    """None if the row was dropped. If it was rewritten, the new lower and upper bound on the sum of `floating`."""


@dataclass(frozen=True)
class Explanation:
    """The fields of a `Step` that a move does not hold."""

    before: Mapping[int, Fraction]
    alpha_stops: tuple[Stop, ...]
    beta_stops: tuple[Stop, ...]
    revisions: tuple[Revision, ...] = ()
