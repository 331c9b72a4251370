"""Where a point parts from every optimum of a cost LP.

By complementary slackness, every optimal point keeps each row and column that has a price in the exact duals on its
bound. Each is judged by itself, so the size of one cost excuses nothing elsewhere. The feasible points that do so are
the optimal face, and it may keep further rows and columns on a bound, which have no price.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from exact_round import lp
from exact_round.errors import InvariantError
from exact_round.lp.model import Duals
from exact_round.model.fields import Data
from exact_round.model.guarantees import span
from exact_round.rational import ONE, ZERO, Q, Vector, total
from exact_round.vectors import spread, support


class Departure(NamedTuple):
    """A row, by its name, or an edge, by its number, that is off the bound where every optimal point has it."""

    name: str | int
    value: Q
    bound: Q
    weight: Q
    """The sum of its coefficients on the edges in use."""


def _tie(program: lp.LinearProgram, tolerance: Q) -> Q:
    """A solver in floats sees a tie where a price is within `tolerance`, times the least cost if that is below 1."""
    return tolerance * min([ONE, *(abs(cost) for cost in program.cost if cost)])


def departures(duals: Duals, x: Vector, tolerance: Q) -> Iterator[Departure]:
    """Those that have a price."""
    program, used = duals.program, set(support(x))
    values = {column: Q(x[int(edge)]) for column, edge in enumerate(program.names) if edge in used}
    loads, weights = program.activity(values), program.activity(dict.fromkeys(values, ONE))
    tie = cache(lambda: _tie(program, tolerance))

    for column, price in (duals.leaning | duals.reduced_at(values)).items():
        bound, value = (program.lower if price > 0 else program.upper)[column] or ZERO, values.get(column, ZERO)
        if value != bound and abs(price) > tie():
            yield Departure(program.names[column], value, bound, ONE)
    for row, price in enumerate(duals.rows):
        bound = (program.row_lower if price > 0 else program.row_upper)[row] or ZERO
        if loads[row] != bound and abs(price * (loads[row] - bound)) > tie():
            yield Departure(program.row_names[row], loads[row], bound, weights[row])


class Face:
    """The optimal points of a matching's LP, whose variables are its edges and then its rows.

    Its rows are a network's, with whole bounds. So an outcome within them comes from an unbiased rounding of some
    optimal point just if it is on each whole bound where all those points are.
    """

    def __init__(self, answer: lp.Optimal, tolerance: Q) -> None:
        self._answer, self._program, self._tolerance = answer, answer.duals.program, tolerance
        self._size = len(answer.x)
        self._ours = self._values(answer.x)
        self._moves: dict[int, bool] = {}
        """For the variables that have been settled, whether some optimal point differs there from ours."""

    def left_by(self, outcome: Vector) -> Iterator[Data]:
        """Where no rounding of an optimal point has the outcome's value."""
        program, theirs, suspects, is_feasible = self._program, self._values(outcome), [], True
        for variable in sorted(theirs.keys() | self._ours.keys()):
            value, ours = theirs.get(variable, ZERO), self._ours.get(variable, ZERO)
            low, high = program.bounds(variable)
            is_within = (low is None or low <= value) and (high is None or value <= high)
            is_feasible &= is_within
            if variable >= self._size and not is_within:
                yield self._place(variable) | {"rounded": value, "allowed": span(low, high)}
            elif value != ours and ours.q == 1 and ours in (low, high):
                suspects.append(variable)
        if is_feasible and not any(departures(self._answer.duals, outcome, self._tolerance)):
            return
        while unsettled := [variable for variable in suspects if variable not in self._moves]:
            self._settle(unsettled)
        for variable in suspects:
            if not self._moves[variable]:
                value, ours = theirs.get(variable, ZERO), self._ours.get(variable, ZERO)
                yield self._place(variable) | {"rounded": value, "in_every_optimum": ours}

    def _place(self, variable: int) -> Data:
        return {"edge": variable} if variable < self._size else {"row": self._program.row_names[variable - self._size]}

    def _values(self, x: Vector) -> dict[int, Q]:
        edges = {edge: Q(x[edge]) for edge in support(x)}
        return edges | dict(enumerate(self._program.activity(edges), self._size))

    @cached_property
    def _bounds(self) -> dict[int, tuple[Q | None, Q | None]]:
        """Each variable's on the face. An edge that its price keeps at 0 is left out."""
        duals, tie = self._answer.duals, _tie(self._program, self._tolerance)
        return {
            variable: (self._ours[variable],) * 2 if abs(price) > tie else self._program.bounds(variable)
            for variable, price in enumerate([*duals.reduced, *duals.rows])
            if abs(price) <= tie or variable in self._ours
        }

    def _settle(self, variables: list[int]) -> None:
        """Push them off their bounds together. If none gives way, none can."""
        program, face, size = self._program, lp.LinearProgram(), self._size
        push = {each: -ONE if self._ours.get(each, ZERO) == program.bounds(each)[0] else ONE for each in variables}
        for row, name in enumerate(program.row_names):
            face.add_row(name, *self._bounds[size + row])
        edges = [variable for variable in self._bounds if variable < size]
        for edge in edges:
            entries = program.entries[edge]
            cost = push.get(edge, ZERO) + total(push.get(size + row, ZERO) for row, _ in entries)
            face.add_column(edge, entries, cost, *self._bounds[edge])
        answer = lp.minimise(face)
        if not isinstance(answer, lp.Optimal):
            raise InvariantError("the LP's proof", "its optimal face is empty")
        found = self._values(spread(size, dict(zip(edges, answer.x, strict=True)), ZERO))
        moved = [each for each in found.keys() | self._ours.keys() if found.get(each) != self._ours.get(each)]
        self._moves |= dict.fromkeys(moved, True)
        if push.keys().isdisjoint(moved):
            self._moves |= dict.fromkeys(variables, False)
