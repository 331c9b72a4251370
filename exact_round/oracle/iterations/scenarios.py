"""Ask a problem's rules about a point that floating-point code has reached.

Such a point does not say whether 0.9999999998 is floating or fixed, nor whether a row that near its bound is tight. So
the rules are asked under each reading, and every answer is kept.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from exact_round.errors import InvariantError
from exact_round.oracle.iterations.constraints import Course
from exact_round.paper.system import Bounds, Row
from exact_round.rational import ZERO, Q, nearest_integer, total

MAX_CUTS = 8


@dataclass(frozen=True)
class Tolerance:
    """Three distances, each for an entry of size 1. A row's are larger by its scale."""

    allowed: Q
    """How far anything may pass a bound."""

    @property
    def sure(self) -> Q:
        """This near to a bound is at it."""
        return min(self.allowed / 10**6, Q(1, 10**13))

    @property
    def near(self) -> Q:
        """Further from a bound than this is not at it. Between the two, either reading is accepted."""
        return max(self.allowed, min(100 * self.allowed, Q(1, 10**5)))


@dataclass
class Position:
    """Where a run is, and the distances that apply."""

    course: Course
    sure: Q
    near: Q
    x: list[Q]
    values: list[Q]
    degrees: list[int]
    """How many of each row's entries are not surely fixed."""
    floating: set[int]
    """The entries that are not surely fixed."""
    doubtful: dict[int, Q] = field(default_factory=dict)
    """Those of them that are near a bound, with the distance."""
    iteration: int = 1


@dataclass(frozen=True)
class Reading:
    """The rows of one unit that the run may be holding, with their bounds. A tight row's bounds are closed up."""

    bounds: Mapping[int, Bounds]
    rules: Mapping[int, str] = field(default_factory=dict, compare=False)
    """The rule that dropped or rewrote a row."""


def nearest(value: Q, bounds: Bounds, within: Q) -> Q | None:
    """The nearer bound, if the value is past it or within this distance of it."""
    lower, upper = bounds
    if lower is not None and value - lower <= within and (upper is None or value - lower <= upper - value):
        return lower
    return upper if upper is not None and upper - value <= within else None


def is_closed(bounds: Bounds, within: Q) -> bool:
    """Whether the bounds leave no more room than this."""
    lower, upper = bounds
    return lower is not None and upper is not None and upper - lower <= within


class View:
    """`LiveRows` under one reading, on a copy of its bounds.

    Doubtful entries within `cut` of a bound count as fixed, and doubtful rows as tight if `leans_tight`. Values are
    pushed a little in the direction `nudge`, which puts a sum on either side of a threshold.
    """

    def __init__(
        self, at: Position, reading: Reading, cut: Q | None = None, leans_tight: bool = False, nudge: int = 0
    ) -> None:
        self._at, self._leans_tight, self._nudge = at, leans_tight, nudge
        self._fixed = () if cut is None else {entry for entry, gap in at.doubtful.items() if gap <= cut}
        self._bounds, self._rules = dict(reading.bounds), dict(reading.rules)
        self._rule = ""
        self.met_doubtful_row = self.read_values = False

    @property
    def rows(self) -> Sequence[Row]:
        return self._at.course.rows

    def reading(self) -> Reading:
        """What the rules have made of it."""
        return Reading(self._bounds, self._rules)

    def live(self, row: int) -> bool:
        return row in self._bounds

    def tight(self, row: int) -> bool:
        if row not in self._bounds:
            return False
        value, near = self._at.values[row], self._at.near * self._at.course.scales[row]
        if is_closed(self._bounds[row], near):
            return True
        if (bound := nearest(value, self._bounds[row], near)) is None:
            return False
        self.met_doubtful_row = True
        if self._leans_tight:
            self._bounds[row] = min(value, bound), max(value, bound)
        return self._leans_tight

    def value(self, row: int) -> Q:
        self.read_values = True
        return self._at.values[row] + self._push(self._at.values[row], self._at.course.scales[row])

    def degree(self, row: int) -> int:
        members = self.rows[row].coefficients
        return self._at.degrees[row] - sum(entry in members for entry in self._fixed)

    def floating(self, row: int) -> dict[int, Q]:
        self.read_values, at = True, self._at
        entries = [entry for entry in self.rows[row].coefficients if entry in at.floating and entry not in self._fixed]
        push = self._push(total(at.x[entry] for entry in entries), Q(len(entries)))
        return {entry: at.x[entry] + push / len(entries) for entry in entries}

    def _push(self, value: Q, scale: Q) -> Q:
        """What is added to a sum. One that is surely whole is made so, lest its ceiling be the next integer."""
        gap = nearest_integer(value) - value
        return gap if abs(gap) <= self._at.sure * scale else self._nudge * self._at.near * scale

    def point(self) -> list[Q]:
        return list(self._at.x)

    def drop(self, row: int, rule: str) -> None:
        self._rule = rule
        if self._bounds.pop(row, None):
            self._rules[row] = rule

    def rewrite(self, row: int, bounds: Bounds) -> None:
        """No rule truly loosens a row, so the old bounds stay, and a nudge cannot lift one."""
        if old := self._bounds.get(row):
            lowers, uppers = ([bound for bound in pair if bound is not None] for pair in zip(old, bounds, strict=True))
            new: Bounds = max(lowers, default=None), min(uppers, default=None)
            if new != old:
                bound = nearest(self._at.values[row], new, self._at.sure * self._at.course.scales[row])
                self._bounds[row], self._rules[row] = new if bound is None else (bound, bound), self._rule

    def count(self, name: str) -> None:
        """A follower keeps no tally."""

    def fail(self, invariant: str, cause: str, row: int | None = None) -> NoReturn:
        raise InvariantError(invariant, cause, self._at.iteration, "" if row is None else self.rows[row].name)


def cuts(at: Position, rows: Sequence[int]) -> list[Q | None]:
    """The ways to split these rows' doubtful entries into fixed and floating, as code with one epsilon would."""
    if not at.doubtful:
        return [None]
    members = [at.course.rows[row].coefficients for row in rows]
    gaps = sorted({gap for entry, gap in at.doubtful.items() if any(entry in each for each in members)})
    return [None, *gaps[: MAX_CUTS - 1], *gaps[MAX_CUTS - 1 :][-1:]]


def answers(at: Position, reading: Reading, rows: Sequence[int], ask: Callable[[View], object]) -> Iterator[Reading]:
    """What `ask` makes of a reading, for each way of settling the doubts that it meets."""
    for cut in cuts(at, rows):
        for leans_tight in False, True:
            for nudge in 0, -1, 1:
                view = View(at, reading, cut, leans_tight, nudge)
                ask(view)
                yield view.reading()
                if not view.read_values or at.near == ZERO:
                    break
            if not view.met_doubtful_row:
                break
