"""Promises about a distribution. A problem states them; the audit and the oracle test them.

They are about the point where the walk ends, which is the outcome unless the rounding has a finishing rule.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exact_round.model.guarantees import Interval
from exact_round.rational import Number, Q, Vector


@dataclass(frozen=True)
class Marginals:
    """The entries of the point from `offset` on have the means `expected`."""

    source: str
    expected: Vector
    statement: str = "E[X] = x on every edge"
    offset: int = 0
    name: str = "marginals"


@dataclass(frozen=True)
class Indicator:
    """The sum of some entries of the point, less `floor`. It is 0 or 1, with mean `mean`."""

    name: str
    entries: Sequence[int]
    floor: int
    mean: Q

    def at(self, point: Vector) -> Number:
        return sum([point[entry] for entry in self.entries], -self.floor)


@dataclass(frozen=True)
class Correlation:
    """Within each named group, the indicators are negatively correlated (Definition 1.1)."""

    name: str
    source: str
    statement: str
    groups: Mapping[str, Sequence[Indicator]]


@dataclass(frozen=True)
class Means:
    """Linear functions of the point (label, weight by entry), each with a range for its mean."""

    name: str
    source: str
    statement: str
    rows: Sequence[tuple[str, Mapping[int, Number], Interval]]


@dataclass(frozen=True)
class Events:
    """Events (label, test) whose probabilities are reported, and asserted to reach `at_least` if it is set."""

    name: str
    source: str
    statement: str
    events: Sequence[tuple[str, Callable[[Vector], bool]]]
    at_least: Q | None
    why_not: str = ""


Promise: TypeAlias = Marginals | Correlation | Means | Events
