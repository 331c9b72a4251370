"""The optimal face: the feasible points that keep on its bound each row and column that has a price.

It may keep further rows and columns on a bound, which have no price.
"""

from collections.abc import Iterator
from functools import cached_property

from exact_round import lp
from exact_round.errors import InvariantError
from exact_round.model.fields import Data
from exact_round.model.guarantees import span
from exact_round.model.optima import departures, tie_below
from exact_round.rational import ONE, ZERO, Q, Vector, is_within, total
from exact_round.vectors import spread, support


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
        """A witness for each edge or row whose value no rounding of an optimal point can give."""
        program, theirs = self._program, self._values(outcome)
        suspects, is_feasible = [], True
        for variable in sorted(theirs.keys() | self._ours.keys()):
            value, ours = theirs.get(variable, ZERO), self._ours.get(variable, ZERO)
            low, high = program.bounds(variable)
            fits = is_within(value, low, high)
            is_feasible &= fits
            if variable >= self._size and not fits:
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
        """Each variable's bounds on the face. An edge that its price keeps at 0 is left out."""
        duals, tie = self._answer.duals, tie_below(self._program, self._tolerance)
        return {
            variable: (self._ours[variable],) * 2 if abs(price) > tie else self._program.bounds(variable)
            for variable, price in enumerate([*duals.reduced, *duals.rows])
            if abs(price) <= tie or variable in self._ours
        }

    def _settle(self, variables: list[int]) -> None:
        """Solve an LP on the face that pushes all these variables off their bounds. If none moves, none can."""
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
