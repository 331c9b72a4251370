"""The exact primal simplex method with bounds, from any starting basis.

Each row has a variable of its own, equal to its value. While a basic variable is out of bounds the cost
is the total violation; after that it is the program's. The largest reduced cost enters, except after a
step of length zero, when Bland's rule takes over until the point moves. A step that moves lowers the
cost, and Bland's rule cannot cycle at one point, so the method ends.

Every pivot refactorises. That is slow for many pivots, but a good suggestion needs none or few.
"""

from exact_round.lp.factor import Factor
from exact_round.lp.model import Answer, Basis, Duals, Infeasible, Optimal, Program, Unbounded
from exact_round.rational import ONE, ZERO, Q, dot


def simplex(program: Program, start: Basis | None = None) -> Answer:
    """Solve `program`. `start` may be anything: singular, infeasible or of the wrong size."""
    state = _State(program, start)
    stalled = False
    while True:
        factor = state.factorise()
        values = state.values(factor)
        violations = state.violations(values)
        duals = state.prices(factor, violations, values)
        improving = state.improving([*duals.reduced, *duals.rows])
        if not improving:
            break
        entering = min(improving) if stalled else max(improving, key=lambda v: abs(improving[v]))
        change = state.change(factor, entering, ONE if improving[entering] < 0 else -ONE)
        stop = state.first_stop(values, change, violations)
        if stop is None:
            return Unbounded(values[: state.width], [change.get(v, ZERO) for v in range(state.width)])
        length, leaving, at_upper = stop
        state.exchange(entering, leaving, at_upper)
        stalled = not length
    x = values[: state.width]
    if not violations:
        return Optimal(x, duals)
    gap = ZERO
    for variable, side in violations.items():
        bound = state.upper[variable] if side > 0 else state.lower[variable]
        gap += side * (values[variable] - (bound or ZERO))
    return Infeasible(Duals(program, [ZERO] * state.width, duals.rows, gap))


class _State:
    def __init__(self, program: Program, start: Basis | None) -> None:
        self.program = program
        self.width = len(program.names)
        self.height = len(program.row_names)
        self.lower = program.lower + program.row_lower
        self.upper = program.upper + program.row_upper
        self.basic = set(start.basic) if start else {self.width + row for row in range(self.height)}
        self.at_upper = {v for v in start.at_upper if self.upper[v] is not None} if start else set()
        self.at_upper |= {v for v, low in enumerate(self.lower) if low is None and self.upper[v] is not None}

    def factorise(self) -> Factor:
        """Factorise, and shrink a singular basis to a regular one."""
        width = self.width
        rows: dict[int, dict[int, Q]] = {r: {} for r in range(self.height) if width + r not in self.basic}
        for column in sorted(v for v in self.basic if v < width):
            for row, coefficient in self.program.entries[column]:
                if coefficient and row in rows:
                    rows[row][column] = coefficient
        factor = Factor(rows)
        self.basic = factor.columns | {width + r for r in range(self.height) if r not in factor.rows}
        return factor

    def values(self, factor: Factor) -> list[Q]:
        """The basic solution: columns, then rows."""
        values = [bound or ZERO for bound in self.lower]
        for variable in self.at_upper:
            values[variable] = self.upper[variable] or ZERO
        x = values[: self.width]
        for column in factor.columns:
            x[column] = ZERO
        rest = self.program.activity(x)
        for column, value in factor.solve({r: values[self.width + r] - rest[r] for r in factor.rows}).items():
            x[column] = value
        return x + self.program.activity(x)

    def violations(self, values: list[Q]) -> dict[int, Q]:
        """+1 for each basic variable above its bounds, -1 for each below."""
        sides = {}
        for variable in self.basic:
            lower, upper = self.lower[variable], self.upper[variable]
            if lower is not None and values[variable] < lower:
                sides[variable] = -ONE
            elif upper is not None and values[variable] > upper:
                sides[variable] = ONE
        return sides

    def prices(self, factor: Factor, violations: dict[int, Q], values: list[Q]) -> Duals:
        """The duals of the present phase."""
        program = self.program
        cost = [violations.get(v, ZERO) for v in range(self.width)] if violations else program.cost
        duals = [-violations.get(self.width + row, ZERO) for row in range(self.height)]
        right = {
            column: cost[column] - sum((duals[row] * entry for row, entry in program.entries[column]), ZERO)
            for column in factor.columns
        }
        for row, dual in factor.solve_transposed(right).items():
            duals[row] = dual
        return Duals(program, cost, duals, dot(cost, values[: self.width]))

    def improving(self, reduced: list[Q]) -> dict[int, Q]:
        """The resting variables whose move off their bound would lower the cost."""
        found = {}
        for variable, value in enumerate(reduced):
            if not value:
                continue
            if value.p > 0:
                free = variable in self.at_upper or self.lower[variable] is None
            else:
                free = variable not in self.at_upper
            if (
                free
                and variable not in self.basic
                and ((low := self.lower[variable]) is None or low != self.upper[variable])
            ):
                found[variable] = value
        return found

    def change(self, factor: Factor, entering: int, sign: Q) -> dict[int, Q]:
        """How every variable moves for one unit of the entering one."""
        if entering < self.width:
            change = factor.solve({row: -sign * entry for row, entry in self.program.entries[entering]})
            change[entering] = sign
        else:
            change = factor.solve({entering - self.width: sign})
        for column, rate in list(change.items()):
            for row, entry in self.program.entries[column]:
                change[self.width + row] = change.get(self.width + row, ZERO) + entry * rate
        return change

    def first_stop(self, values: list[Q], change: dict[int, Q], violations: dict[int, Q]) -> tuple[Q, int, bool] | None:
        """The step length, the least variable that then meets a bound, and whether that is its upper."""
        stops = []
        for variable, rate in change.items():
            side = violations.get(variable, ZERO)
            if not rate or side * rate > 0:
                continue
            at_upper = side > 0 if side else rate > 0
            bound = self.upper[variable] if at_upper else self.lower[variable]
            if bound is not None:
                stops.append(((bound - values[variable]) / rate, variable, at_upper))
        return min(stops, default=None)

    def exchange(self, entering: int, leaving: int, at_upper: bool) -> None:
        self.basic.add(entering)
        self.basic.remove(leaving)
        if at_upper:
            self.at_upper.add(leaving)
        else:
            self.at_upper.discard(leaving)
