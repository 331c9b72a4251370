"""Why a move is what it is. A walk works this out only when it is asked, for a trace."""

from collections.abc import Mapping
from dataclasses import dataclass, field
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
    """None if the row was dropped. If it was rewritten, the new lower and upper bound on the row's floating terms."""


@dataclass(frozen=True)
class Action:
    """A revision, with what else it takes to put it in words."""

    revision: Revision
    name: str
    """The rule's name in the paper."""
    weights: Mapping[int, Fraction]
    """The coefficient of each floating edge."""
    fixed: Fraction
    """What the other edges add to the row. A `Stop` counts this, and a revision's bounds do not."""


@dataclass(frozen=True)
class Explanation:
    """What a move does not hold. At the end of a walk there is no move, but rules may have acted."""

    before: Mapping[int, Fraction] = field(default_factory=dict)
    alpha_stops: tuple[Stop, ...] = ()
    beta_stops: tuple[Stop, ...] = ()
    actions: tuple[Action, ...] = ()
    earlier: tuple[Action, ...] = ()
    """What rules did at the ends of the stages that have ended since the last move."""
