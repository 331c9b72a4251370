"""The exact primal simplex method with bounds, from any starting basis.

Each row has a variable of its own, equal to its value. While a basic variable is out of bounds the cost
is the total violation; after that it is the program's. The largest reduced cost enters, except after a
step of length zero, when Bland's rule takes over until the point moves. A step that moves lowers the
cost, and Bland's rule cannot cycle at one point, so the method ends.

Every pivot refactorises. That is slow for many pivots, but a good suggestion needs none or few.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

from exact_round.lp.exact.factor import Factor
from exact_round.lp.model import Answer, Basis, Duals, Infeasible, LinearProgram, Optimal, Unbounded
from exact_round.rational import ONE, ZERO, Q, total
from exact_round.vectors import spread


def simplex(
    program: LinearProgram, start: Basis | None = None, leap: Callable[["Vertex"], Basis | None] = lambda vertex: None
) -> Answer:
    """Solve `program`. `start` may be anything: singular, infeasible or of the wrong size."""
    return last_vertex(program, start, leap)[1]


def last_vertex(
    program: LinearProgram, start: Basis | None, leap: Callable[["Vertex"], Basis | None]
) -> tuple[Basis, Answer]:
    """`simplex`, with its last basis. Before each pivot `leap` may offer a basis instead, finitely often."""
    vertex, stalled = Vertex(program, start), False
    while improving := vertex.improving(vertex.phase):
        if (basis := leap(vertex)) is None:
            entering = min(improving) if stalled else max(improving, key=lambda v: abs(improving[v]))
            change = vertex.change(entering, ONE if improving[entering] < 0 else -ONE)
            if (stop := vertex.first_stop(change)) is None:
                return vertex.basis, Unbounded(vertex.columns(vertex.values), vertex.columns(change))
            length, leaving, at_upper = stop
            basis, stalled = vertex.exchanged(entering, leaving, at_upper), not length
        vertex = Vertex(program, basis)
    if not vertex.violations:
        return vertex.basis, Optimal(vertex.columns(vertex.values), vertex.duals, vertex.basis)
    return vertex.basis, Infeasible(Duals(program, vertex.columns({}), vertex.phase.rows, total(vertex.gaps())))


class Vertex:
    """A basic solution. A singular basis is shrunk to a regular one. `values` may leave out a column that is 0."""

    def __init__(self, program: LinearProgram, start: Basis | None) -> None:
        self.program = program
        self.width = width = len(program.names)
        height = len(program.row_names)
        basic = start.basic if start else range(width, width + height)
        rows: dict[int, dict[int, Q]] = {r: {} for r in range(height) if width + r not in basic}
        for column in sorted(v for v in basic if v < width):
            for row, coefficient in program.entries[column]:
                if coefficient and row in rows:
                    rows[row][column] = coefficient
        self._factor = factor = Factor(rows)
        self.basis = Basis(factor.columns | {width + r for r in range(height) if r not in factor.rows}, set())

        raised, resting = start.at_upper if start else set(), {}
        for variable in {*program.off_zero(), *range(width, width + height), *raised} - self.basis.basic:
            lower, upper = program.bounds(variable)
            if upper is not None and (lower is None or variable in raised):
                self.basis.at_upper.add(variable)
                resting[variable] = upper
            else:
                resting[variable] = lower or ZERO
        x = {variable: value for variable, value in resting.items() if variable < width}
        rest = program.activity(x)
        solved = factor.solve({r: resting[width + r] - rest[r] for r in factor.rows})
        sums = (a + b for a, b in zip(rest, program.activity(solved), strict=True))
        self.values = x | solved | dict(enumerate(sums, width))

    def columns(self, values: Mapping[int, Q]) -> Sequence[Q]:
        """Values of variables as a vector of the columns."""
        return spread(self.width, {v: value for v, value in values.items() if v < self.width}, ZERO)

    @cached_property
    def violations(self) -> dict[int, Q]:
        """+1 for each basic variable above its bounds, -1 for each below."""
        sides = {}
        for variable in self.basis.basic:
            value, (lower, upper) = self.values.get(variable, ZERO), self.program.bounds(variable)
            if lower is not None and value < lower:
                sides[variable] = -ONE
            elif upper is not None and value > upper:
                sides[variable] = ONE
        return sides

    def gaps(self) -> list[Q]:
        """How far each of `violations` is from its bound."""
        gaps = []
        for variable, side in self.violations.items():
            value, (lower, upper) = self.values.get(variable, ZERO), self.program.bounds(variable)
            gaps.append(value - (upper or ZERO) if side > 0 else (lower or ZERO) - value)
        return gaps

    @cached_property
    def duals(self) -> Duals:
        """The duals for the program's cost."""
        return self._prices(self.program.cost, {})

    @cached_property
    def phase(self) -> Duals:
        """The duals of the present phase."""
        return self._prices(self.columns(self.violations), self.violations) if self.violations else self.duals

    def _prices(self, cost: Sequence[Q], violations: Mapping[int, Q]) -> Duals:
        program = self.program
        duals = [-violations.get(self.width + row, ZERO) for row in range(len(program.row_names))]
        right = {column: cost[column] for column in self._factor.columns}
        if violations:
            for column in right:
                right[column] -= total(duals[row] * entry for row, entry in program.entries[column])
        for row, dual in self._factor.solve_transposed(right).items():
            duals[row] = dual
        return Duals(program, cost, duals, total(cost[v] * x for v, x in self.values.items() if v < self.width))

    def improving(self, duals: Duals) -> dict[int, Q]:
        """The resting variables whose move off their bound would lower the cost, in order."""
        at_upper, found = self.basis.at_upper, {}
        reduced = duals.reduced_at(v for v in at_upper if v < self.width and v not in duals.leaning)
        for variable, value in (*duals.leaning.items(), *reduced.items(), *enumerate(duals.rows, self.width)):
            if not value or (variable in at_upper and value.p < 0):
                continue
            lower, upper = self.program.bounds(variable)
            free = value.p < 0 or variable in at_upper or lower is None
            if free and variable not in self.basis.basic and (lower is None or lower != upper):
                found[variable] = value
        return dict(sorted(found.items()))

    def change(self, entering: int, sign: Q) -> dict[int, Q]:
        """How every variable moves for one unit of the entering one."""
        if entering < self.width:
            change = self._factor.solve({row: -sign * entry for row, entry in self.program.entries[entering]})
            change[entering] = sign
        else:
            change = self._factor.solve({entering - self.width: sign})
        for column, rate in list(change.items()):
            for row, entry in self.program.entries[column]:
                change[self.width + row] = change.get(self.width + row, ZERO) + entry * rate
        return change

    def first_stop(self, change: Mapping[int, Q]) -> tuple[Q, int, bool] | None:
        """The step length, the least variable that then meets a bound, and whether that is its upper."""
        stops = []
        for variable, rate in change.items():
            side = self.violations.get(variable, ZERO)
            if not rate or side * rate > 0:
                continue
            at_upper = side > 0 if side else rate > 0
            lower, upper = self.program.bounds(variable)
            if (bound := upper if at_upper else lower) is not None:
                stops.append(((bound - self.values.get(variable, ZERO)) / rate, variable, at_upper))
        return min(stops, default=None)

    def exchanged(self, entering: int, leaving: int, at_upper: bool) -> Basis:
        """The basis after a pivot."""
        basic, raised = (self.basis.basic | {entering}) - {leaving}, self.basis.at_upper - {leaving}
        return Basis(basic, raised | {leaving} if at_upper else raised)
