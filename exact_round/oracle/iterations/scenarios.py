"""Ask a problem's rules about a point that floating-point code has reached.

Such a point does not say whether 0.9999999998 is floating or fixed, nor whether a row that near its bound is tight. So
the rules are asked with each doubt settled either way, and every answer is kept as a `Scenario`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NoReturn, TypeAlias

from exact_round.errors import InvariantError
from exact_round.oracle.iterations.constraints import Constraints
from exact_round.oracle.iterations.resolution import Tolerance
from exact_round.paper.system import Bounds
from exact_round.rational import ZERO, Q, nearest_integer, total

MAX_EPSILONS = 8

Rule: TypeAlias = Callable[["View", Sequence[int]], None]


@dataclass
class Scenario:
    """The rows of one unit that the run may be holding, with their bounds. A tight row's two bounds are equal."""

    bounds: dict[int, Bounds]
    rules: dict[int, str] = field(default_factory=dict, compare=False)
    """The rule that dropped or rewrote a row."""


def nearest(value: Q, bounds: Bounds, within: Q) -> Q | None:
    """The nearer bound, if the value is past it or within this distance of it."""
    lower, upper = bounds
    if lower is not None and value - lower <= within and (upper is None or value - lower <= upper - value):
        return lower
    return upper if upper is not None and upper - value <= within else None


class Position:
    """Where a run is: its point, the value of each row there, and what has become of each entry."""

    def __init__(self, constraints: Constraints, tolerance: Tolerance, iteration: int) -> None:
        self.constraints, self.tolerance, self.iteration = constraints, tolerance, iteration
        self.x, self.values = list(constraints.x), list(constraints.values)
        self.near = [tolerance.near * scale for scale in constraints.scales]
        self.floating = set(constraints.boxes)
        """The entries that are not surely fixed."""
        self.doubtful: dict[int, Q] = {}
        """Those of them that are near a bound, with the distance."""
        self.fixed: dict[int, Q] = {}

    def settle(self, entries: Iterable[int], sure: Q) -> None:
        """A floating entry that has reached a bound is fixed there from now on."""
        for entry in entries:
            self.doubtful.pop(entry, None)
            size = self.constraints.sizes[entry]
            if (bound := nearest(self.x[entry], self.constraints.boxes[entry], self.tolerance.near * size)) is None:
                continue
            if (gap := abs(self.x[entry] - bound) / size) > sure:
                self.doubtful[entry] = gap
            else:
                self.fixed[entry] = bound
                self.floating.remove(entry)

    def settled(self, row: int, bounds: Bounds, sure: Q) -> Bounds:
        """A row that has reached a bound is held there from now on."""
        if self.is_held(row, bounds):
            return bounds
        bound = nearest(self.values[row], bounds, sure * self.constraints.scales[row])
        return bounds if bound is None else (bound, bound)

    def is_held(self, row: int, bounds: Bounds) -> bool:
        """Whether these bounds leave the row no room."""
        lower, upper = bounds
        return lower is not None and upper is not None and upper - lower <= self.near[row]

    def near_bound(self, row: int, bounds: Bounds) -> Q | None:
        return nearest(self.values[row], bounds, self.near[row])

    def members(self, row: int) -> set[int]:
        """The row's floating entries."""
        return self.floating.intersection(self.constraints.rows[row].coefficients)

    def epsilons(self, rows: Sequence[int]) -> list[Q]:
        """An epsilon for each way of splitting these rows' doubtful entries into fixed and floating."""
        if not self.doubtful:
            return [ZERO]
        gaps = sorted({self.doubtful[entry] for row in rows for entry in self.members(row) & self.doubtful.keys()})
        return [ZERO, *gaps[: MAX_EPSILONS - 1], *gaps[MAX_EPSILONS - 1 :][-1:]]

    def after(self, rule: Rule, scenario: Scenario, rows: Sequence[int]) -> Iterator[Scenario]:
        """What a rule makes of a scenario, for each way of settling the doubts that it meets."""
        for epsilon in self.epsilons(rows):
            for leans_tight in False, True:
                for nudge in 0, -1, 1:
                    view = View(self, scenario, epsilon, leans_tight, nudge)
                    rule(view, rows)
                    yield view.scenario
                    if not view.read_values or not self.tolerance.near:
                        break
                if not view.met_doubtful_row:
                    break


class View:
    """The `LiveRows` that a rule is shown. What it does to them goes into a copy of the scenario.

    Doubtful entries within `epsilon` of a bound count as fixed, and doubtful rows as tight if `leans_tight`. Values are
    pushed a little in the direction `nudge`, which puts a sum on either side of a threshold.
    """

    def __init__(
        self, at: Position, scenario: Scenario, epsilon: Q = ZERO, leans_tight: bool = False, nudge: int = 0
    ) -> None:
        self._at, self._leans_tight, self._nudge = at, leans_tight, nudge
        self._fixed = {entry for entry, gap in at.doubtful.items() if gap <= epsilon} if epsilon else set()
        self._bounds, self._rule = dict(scenario.bounds), ""
        self.rows, self.scenario = at.constraints.rows, Scenario(self._bounds, dict(scenario.rules))
        self.met_doubtful_row = self.read_values = False

    def live(self, row: int) -> bool:
        return row in self._bounds

    def tight(self, row: int) -> bool:
        if not self.live(row):
            return False
        if self._at.is_held(row, self._bounds[row]):
            return True
        if (bound := self._at.near_bound(row, self._bounds[row])) is None:
            return False
        self.met_doubtful_row = True
        if self._leans_tight:
            self._bounds[row] = min(self._at.values[row], bound), max(self._at.values[row], bound)
        return self._leans_tight

    def value(self, row: int) -> Q:
        return self._at.values[row] + self._push(self._at.values[row], self._at.constraints.scales[row])

    def degree(self, row: int) -> int:
        return len(self._at.members(row) - self._fixed)

    def floating(self, row: int) -> dict[int, Q]:
        values = {entry: self._at.x[entry] for entry in sorted(self._at.members(row) - self._fixed)}
        push = self._push(total(values.values()), Q(len(values)))
        return {entry: value + push / len(values) for entry, value in values.items()}

    def _push(self, value: Q, scale: Q) -> Q:
        """What is added to a sum. One that is surely whole is made so, lest its ceiling be the next integer."""
        self.read_values = True
        gap, tolerance = nearest_integer(value) - value, self._at.tolerance
        return gap if abs(gap) <= tolerance.sure * scale else self._nudge * tolerance.near * scale

    def point(self) -> list[Q]:
        return list(self._at.x)

    def drop(self, row: int, rule: str) -> None:
        self._rule = rule
        if self._bounds.pop(row, None):
            self.scenario.rules[row] = rule

    def rewrite(self, row: int, bounds: Bounds) -> None:
        """No rule truly loosens a row, so the old bounds stay, and a nudge cannot lift one."""
        if old := self._bounds.get(row):
            lowers, uppers = ([bound for bound in pair if bound is not None] for pair in zip(old, bounds, strict=True))
            new = max(lowers, default=None), min(uppers, default=None)
            if new != old:
                self._bounds[row] = self._at.settled(row, new, self._at.tolerance.sure)
                self.scenario.rules[row] = self._rule

    def count(self, name: str) -> None:
        """A follower keeps no tally."""

    def fail(self, invariant: str, cause: str, row: int | None = None) -> NoReturn:
        raise InvariantError(invariant, cause)
