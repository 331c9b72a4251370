"""The exact primal simplex method with bounds, from any starting basis.

Each row has a variable of its own, equal to its value. While a basic variable is out of bounds the cost
is the total violation; after that it is the program's. The largest reduced cost enters, except after a
step of length zero, when Bland's rule takes over until the point moves. A step that moves lowers the
cost, and Bland's rule cannot cycle at one point, so the method ends.

Every pivot refactorises. That is slow for many pivots, but a good suggestion needs none or few.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from exact_round.lp.exact.factor import Factor
from exact_round.lp.model import Basis, Duals, Infeasible, LinearProgram, Optimal, Solved, Unbounded
from exact_round.rational import ONE, ZERO, Q, total
from exact_round.vectors import spread


def simplex(
    program: LinearProgram, start: Basis | None = None, leap: Callable[["BasicSolution"], Basis | None] | None = None
) -> Solved:
    """`start` may be anything, even singular. In place of a pivot `leap` may offer a basis, finitely often."""
    point, stalled = BasicSolution(program, start), False
    while improving := point.improving(point.phase):
        basis = leap(point) if leap else None
        if basis is None:
            entering = min(improving) if stalled else max(improving, key=lambda v: abs(improving[v]))
            change = point.change(entering, ONE if improving[entering] < 0 else -ONE)
            if (stop := point.first_stop(change)) is None:
                return Unbounded(point.columns(point.values), point.columns(change))
            length, leaving, at_upper = stop
            basic, raised = (point.basis.basic | {entering}) - {leaving}, point.basis.at_upper - {leaving}
            basis = Basis(basic, raised | {leaving} if at_upper else raised)
            stalled = not length
        point = BasicSolution(program, basis)
    if point.violations:
        violation = total(map(abs, point.violations.values()))
        return Infeasible(Duals(program, point.columns({}), point.phase.rows, violation))
    return Optimal(point.columns(point.values), point.duals, point.basis)


class BasicSolution:
    """The point of a basis, which is first shrunk if it is singular. `values` may leave out a column that is 0."""

    def __init__(self, program: LinearProgram, start: Basis | None) -> None:
        self.program = program
        self.width = width = program.width
        slacks = range(width, width + program.height)
        start = start or Basis(set(slacks), set())
        rows: dict[int, dict[int, Q]] = {slack - width: {} for slack in slacks if slack not in start.basic}
        for column in sorted(v for v in start.basic if v < width):
            for row, coefficient in program.entries[column]:
                if coefficient and row in rows:
                    rows[row][column] = coefficient
        self._factor = factor = Factor(rows)
        self.basis = Basis(factor.columns | {slack for slack in slacks if slack - width not in factor.rows}, set())

        resting = {}
        for variable in {*program.off_zero(), *slacks, *start.at_upper} - self.basis.basic:
            lower, upper = program.bounds(variable)
            if upper is not None and (lower is None or variable in start.at_upper):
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
        """For each basic variable that is out of bounds, its value less the bound that it has passed."""
        gaps = {}
        for variable in self.basis.basic:
            value, (lower, upper) = self.values.get(variable, ZERO), self.program.bounds(variable)
            if lower is not None and value < lower:
                gaps[variable] = value - lower
            elif upper is not None and value > upper:
                gaps[variable] = value - upper
        return gaps

    @cached_property
    def duals(self) -> Duals:
        return self._prices(self.program.cost, {})

    @cached_property
    def phase(self) -> Duals:
        """The duals for the total violation while there is any, and then for the program's cost."""
        signs = {variable: ONE if gap > 0 else -ONE for variable, gap in self.violations.items()}
        return self._prices(self.columns(signs), signs) if signs else self.duals

    def _prices(self, cost: Sequence[Q], signs: Mapping[int, Q]) -> Duals:
        rows = [-signs.get(self.width + row, ZERO) for row in range(self.program.height)]
        value = total(cost[v] * x for v, x in self.values.items() if v < self.width)
        duals = Duals(self.program, cost, rows, value)
        solved = self._factor.solve_transposed(duals.reduced_at(self._factor.columns))
        return replace(duals, rows=[solved.get(row, dual) for row, dual in enumerate(rows)])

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
        return change | dict(enumerate(self.program.activity(change), self.width))

    def first_stop(self, change: Mapping[int, Q]) -> tuple[Q, int, bool] | None:
        """The step length, the least variable that then meets a bound, and whether that is its upper."""
        stops = []
        for variable, rate in change.items():
            gap = self.violations.get(variable, ZERO)
            if not rate or gap * rate > 0:
                continue
            at_upper = (gap or rate) > 0
            lower, upper = self.program.bounds(variable)
            if (bound := upper if at_upper else lower) is not None:
                stops.append(((bound - self.values.get(variable, ZERO)) / rate, variable, at_upper))
        return min(stops, default=None)
