"""The fast RandMove. It makes the very moves of `paper.rand_move`, and works only on the rows that a move touches.

The invariants are checked from what a move really did to the point, on the rows it touched. They share
nothing with the search for the direction.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, NoReturn, Self, TypeAlias

from exact_round.errors import InputError, InvariantError
from exact_round.paper.system import PINNED, Bounds, Row
from exact_round.rational import LONG_BITS, ONE, ZERO, Q, fraction, is_within, public, total
from exact_round.walk.cases import REACHED, reach
from exact_round.walk.directions import Rates, WorkingSet
from exact_round.walk.explanation import Action, Explanation, Revision, Stop
from exact_round.walk.forest import Forest
from exact_round.walk.move import Move, check_unbiased, forked
from exact_round.walk.rules import Rules

ROWS_PER_MOVE = 500
"""A walk with more rows compares its dropped rows with its live ones only every few moves, and at its end."""

Ratio: TypeAlias = tuple[Any, Any]
"""A numerator and a denominator. Reducing these to lowest terms, only to compare them, would add half to the time."""
Room: TypeAlias = tuple[int, int, int, int]
"""A value's distance from its lower bound and from its upper, each as a `Ratio`. With no bound it is `ENDLESS`."""
ENDLESS = 1, 0


class _Revised(NamedTuple):
    row: int
    rule: str
    bounds: Bounds | None
    """None if the row was dropped."""


class Walk:
    """A walk from `x` in which the variables of `order` float, within `box`, and the rest stay put.

    `x` must satisfy every row. The order decides the directions: variables that share rows should be
    neighbours in it. A variable's place in it is its *column*.
    """

    def __init__(
        self, x: Sequence[Q], order: Sequence[int], rows: Sequence[Row], rules: Rules, box: Bounds = (ZERO, ONE)
    ) -> None:
        self._start, self.order, self.rows, self.rules, self.box = x, order, rows, rules, box
        self.iteration = 1
        place = {index: column for column, index in enumerate(order)}
        self._members = [{place[i]: c for i, c in row.coefficients.items() if i in place} for row in rows]
        self._columns: list[list[tuple[int, Q]]] = [[] for _ in order]
        for row, members in enumerate(self._members):
            for column, coefficient in members.items():
                self._columns[column].append((row, coefficient))
        self._x, self._box = [x[index] for index in order], _ratios(box)
        self._rooms = [_room_of(value, self._box) for value in self._x]
        self._fixed: dict[int, Q] = {}
        self._degree = list(map(len, self._members))
        self._value = [total([c * x[i] for i, c in row.coefficients.items() if c]) for row in rows]
        self._live: dict[int, Bounds] = {
            number: (value, value) if row.bounds is PINNED else row.bounds
            for number, (row, value) in enumerate(zip(rows, self._value, strict=True))
        }
        # Only these rows can stop a move, so only their values are kept up to date.
        self._bounded = {row for row, bounds in self._live.items() if bounds != (None, None)}
        self._tight = set(filter(self._check_bounds, self._live))
        self._dropped: set[int] = set()
        self._revised: list[_Revised] = []
        self._rule = ""
        self._touched: Collection[int] = range(len(rows))
        firm = (number for number, row in enumerate(rows) if row.firm)
        self._working = Forest.of(self._columns, self._members) or WorkingSet(self._columns, self._members, firm)
        self._offered: tuple[Rates, Move, Q, Q] | None = None
        self._tally: dict[str, int] = {}

    # What rules may ask and do: see `LiveRows`.

    def live(self, row: int) -> bool:
        return row in self._live

    def tight(self, row: int) -> bool:
        return row in self._tight

    def value(self, row: int) -> Q:
        if row in self._bounded:
            return self._value[row]
        moved = {self.order[column]: self._x[column] for column in self._members[row]}
        return total(c * moved.get(i, self._start[i]) for i, c in self.rows[row].coefficients.items())

    def degree(self, row: int) -> int:
        return self._degree[row]

    def floating(self, row: int) -> dict[int, Q]:
        return {self.order[c]: self._x[c] for c in self._members[row] if c not in self._fixed}

    def bounds(self, row: int) -> Bounds:
        return self._live[row]

    def drop(self, row: int, rule: str) -> None:
        self._rule = rule
        if row in self._live:
            self._check_not_dropped(row)
            if self.rows[row].firm and row in self._tight:
                self.fail(self.rows[row].invariant, "a tight row was dropped", row)
            if (reached := REACHED.get()) is not None:
                reached.update(self.rules.cases_of_drop(self, row, rule))
            del self._live[row]
            self._dropped.add(row)
            self._tight.discard(row)
            self._bounded.discard(row)
            self._working.release(row)
            self._revised.append(_Revised(row, rule, None))

    def rewrite(self, row: int, bounds: Bounds) -> None:
        self._check_not_dropped(row)
        if bounds != self._live[row]:
            self._revised.append(_Revised(row, self._rule, bounds))
        self._value[row], self._live[row] = self.value(row), bounds
        self._bounded.add(row)
        if self._check_bounds(row):
            self._tight.add(row)
        elif row in self._tight:
            self.fail(self.rows[row].invariant, "a tight row was loosened", row)

    def loosen(self, row: int, bounds: Bounds) -> None:
        """As `rewrite`, but the row may stop being tight. No rule of the paper does this."""
        self._tight.discard(row)
        self._working.release(row)
        self._rule = "the caller's rule"
        self.rewrite(row, bounds)

    def count(self, name: str) -> None:
        self._tally[name] = self._tally.get(name, 0) + 1

    def fail(self, invariant: str, cause: str, row: int | None = None) -> NoReturn:
        raise InvariantError(invariant, cause, self.iteration, "" if row is None else self.rows[row].name)

    # What drivers may ask and do: see `Process`.

    def offer(self) -> Move | None:
        while self.remaining():
            self.rules.revise(self, self._touched)
            if (reached := REACHED.get()) is not None:
                reached.update(filter(None, (self.rules.near_miss(self, row) for row in self._touched)))
            self._touched = ()
            if found := self._working.direction(self._tight, self._bounded):
                self.count(self.rules.names.move_exists)
                direction, slopes = found
                alpha, beta = self._lengths(direction, slopes)
                move = Move.between({self.order[column]: rate for column, rate in direction.items()}, alpha, beta)
                move.dropped = tuple((self.rows[row].name, rule) for row, rule, kept in self._revised if not kept)
                self._offered = dict(direction), move, alpha, beta
                return move
            self._check_dropped()
            if not self.rules.at_vertex(self):
                break
        if any(self._x[column] != value for column, value in self._fixed.items()):
            self.fail(self.rules.names.fixed_stays, "a fixed variable changed")
        self._check_dropped()
        return None

    def take(self, up: bool) -> None:
        assert self._offered, "no move is on offer"
        direction, move, alpha, beta = self._offered
        self._offered, self._revised = None, []
        check_unbiased(move, self.iteration)
        step = alpha if up else -beta
        fixed = [column for column, rate in direction.items() if self._shift_variable(column, step * rate)]
        slopes = self._slopes(direction)
        moved = [row for row, slope in slopes.items() if slope]
        tightened = [row for row in moved if self._shift_row(row, step * slopes[row])]
        if not self.iteration % (1 + len(self.rows) // ROWS_PER_MOVE):
            self._check_dropped()
            if self._dropped:
                self.count(self.rules.names.dropped_stays)
        if not fixed and not tightened:
            self.fail("progress", "no variable was fixed and no row became tight")
        for name in "unbiased", "progress", self.rules.names.fixed_stays, *{self.rows[row].invariant for row in slopes}:
            self.count(name)
        self._touched = {row for column in fixed for row, _ in self._columns[column]}.union(moved)
        self.iteration += 1

    def explain(self) -> Explanation:
        actions = tuple(map(self._action, self._revised))
        if self._offered is None:
            return Explanation(actions=actions)
        direction, _, alpha, beta = self._offered
        before = {self.order[column]: fraction(self._x[column]) for column in direction}
        return Explanation(before, tuple(self._stops(direction, alpha)), tuple(self._stops(direction, -beta)), actions)

    def point(self, past: int | None = None) -> list[Q]:
        point = list(self._start)
        for index, value in zip(self.order, self._x, strict=True):
            point[index] = value
        if past is not None and self.rules.forgetful:
            for column in self._fixed:
                point[self.order[column]] = Q(past >> column & 1)
        return point

    def checks(self) -> dict[str, int]:
        """A row's invariant counts once for each move that touched a live row of it."""
        names = sorted({*self.rules.names, *(row.invariant for row in self.rows)})
        counts = dict.fromkeys([*names, "unbiased", "progress"], 0) | self._tally
        return {name: times for name, times in counts.items() if name}

    def fork(self) -> Self:
        of_rows = "_degree", "_value", "_live", "_bounded", "_tight", "_dropped", "_revised"
        twin = forked(self, "_x", "_rooms", "_fixed", "_tally", *of_rows)
        twin._working = self._working.fork()
        return twin

    def state(self) -> tuple[Hashable, int]:
        """Moves depend on the floating values and the live rows' slacks. The past is which variables went up."""
        slacks = [
            (row, [None if bound is None else bound - self._value[row] for bound in bounds])
            for row, bounds in self._live.items()
            if self._degree[row] or not self.rules.forgetful
        ]
        if not self.rules.forgetful:
            return repr((self._x, slacks)), 0
        floating = [(column, value) for column, value in enumerate(self._x) if column not in self._fixed]
        raised = [1 << column for column, value in self._fixed.items() if value]
        return repr((floating, slacks)), sum(raised)

    def remaining(self) -> int:
        return len(self._x) - len(self._fixed)

    # The step.

    def _lengths(self, direction: Rates, slopes: Rates) -> tuple[Q, Q]:
        movers = [(self._rooms[column], rate) for column, rate in direction.items()]
        movers += [(_room_of(self._value[row], _ratios(self._live[row])), rate) for row, rate in slopes.items()]
        if lengths := _longest_steps(movers):
            return lengths
        raise InputError(
            f"the constraints are unbounded in a direction that moves x[{self.order[max(direction)]}], "
            'and RandMove needs a polytope; add constraints, or "bounds": [0, 1]'
        )

    def _slopes(self, direction: Rates) -> Rates:
        """The rate of each bounded row that has a variable of the direction."""
        slopes: Rates = {}
        for column, rate in direction.items():
            for row, coefficient in self._columns[column]:
                if row in self._bounded:
                    term = rate if coefficient is ONE else rate * coefficient
                    slopes[row] = slopes[row] + term if row in slopes else term
        return slopes

    def _shift_variable(self, column: int, shift: Q) -> bool:
        """Move one variable, and check I1: a fixed one never changes. True if this fixes it."""
        if column in self._fixed:
            self.fail(self.rules.names.fixed_stays, f"variable {self.order[column]} was fixed, and moved")
        self._x[column] = value = self._x[column] + shift
        self._rooms[column] = below, _, above, _ = _room_of(value, self._box)
        if below > 0 and above > 0:
            return False
        if below < 0 or above < 0:
            self.fail(self.rules.names.fixed_stays, f"variable {self.order[column]} passed its bound")
        reach("a variable is fixed")
        self._fixed[column] = value
        self._working.fix(column)
        for row, _ in self._columns[column]:
            self._degree[row] -= 1
        return True

    def _shift_row(self, row: int, shift: Q) -> bool:
        """Move one row, and check I2 and I3: a live row holds, and a tight one stays so. True if it is now tight."""
        if row in self._tight:
            self.fail(self.rows[row].invariant, f"a tight row moved by {shift}", row)
        self._value[row] += shift
        if self._check_bounds(row):
            reach("a row becomes tight")
            self._tight.add(row)
        return row in self._tight

    def _check_bounds(self, row: int) -> bool:
        """Fail if a live row is out of its bounds. True if it is at one."""
        value, bounds = self._value[row], self._live[row]
        if not is_within(value, *bounds):
            self.fail(self.rows[row].invariant, f"its value {value} is out of bounds", row)
        return value in bounds

    def _check_not_dropped(self, row: int) -> None:
        if row in self._dropped:
            self.fail(self.rules.names.dropped_stays, "a dropped row was reinstated", row)

    def _check_dropped(self) -> None:
        """I4: a dropped row is never reinstated, and no other row ceases to be live."""
        for rows in self._live.keys(), self._bounded, self._tight:
            if back := self._dropped & rows:
                self._check_not_dropped(min(back))
        if len(self._live) + len(self._dropped) < len(self.rows):
            lost = set(range(len(self.rows))).difference(self._live, self._dropped)
            self.fail(self.rules.names.dropped_stays, "a row is neither live nor dropped", min(lost))

    # For a trace.

    def _stops(self, direction: Rates, step: Q) -> Iterator[Stop]:
        for column, rate in sorted(direction.items()):
            if (value := self._x[column] + step * rate) in self.box:
                yield Stop(self.order[column], None, fraction(value))
        for row, slope in sorted(self._slopes(direction).items()):
            if slope and (value := self._value[row] + step * slope) in self._live[row]:
                yield Stop(None, self.rows[row].name, fraction(value + self.rows[row].besides))

    def _action(self, revised: _Revised) -> Action:
        number, rule, kept = revised
        row, floating = self.rows[number], self.floating(number)
        weights = {index: row.coefficients[index] for index in floating}
        fixed = self.value(number) - total(weights[index] * value for index, value in floating.items())
        bounds = None
        if kept:
            lower, upper = (None if bound is None else fraction(bound - fixed) for bound in kept)
            bounds = lower, upper
        revision = Revision(row.name, rule, self.rules.why_revised(self, number, rule), public(floating), bounds)
        return Action(revision, self.rules.name_in_paper(rule), public(weights), fraction(fixed + row.besides))


def _ratio(value: Q) -> Ratio:
    """Short parts become Python's integers and long ones stay FLINT's, since each multiplies those quicker."""
    bottom = value.q
    return (value.p, bottom) if bottom.bit_length() > LONG_BITS else (int(value.p), int(bottom))


def _ratios(bounds: Iterable[Q | None]) -> list[Ratio | None]:
    return [None if bound is None else _ratio(bound) for bound in bounds]


def _room_of(value: Q, bounds: Sequence[Ratio | None]) -> Room:
    (top, bottom), (lower, upper) = _ratio(value), bounds
    if lower == (0, 1) and upper == (1, 1):
        return top, bottom, bottom - top, bottom
    below = (top * lower[1] - lower[0] * bottom, bottom * lower[1]) if lower else ENDLESS
    above = (upper[0] * bottom - top * upper[1], bottom * upper[1]) if upper else ENDLESS
    return *below, *above


def _longest_steps(movers: Iterable[tuple[Room, Q]]) -> tuple[Q, Q] | None:
    """How far values with these rooms and rates can go, forward and backward. None if either way is endless."""
    forward = backward = ENDLESS
    for (below, under_below, above, under_above), rate in movers:
        speed, times = int(rate.p), int(rate.q)
        if speed < 0:
            speed, below, under_below, above, under_above = -speed, above, under_above, below, under_below
        if (room := above * times) * forward[1] < forward[0] * (by := under_above * speed):
            forward = room, by
        if (room := below * times) * backward[1] < backward[0] * (by := under_below * speed):
            backward = room, by
    return None if ENDLESS in (forward, backward) else (Q(*forward), Q(*backward))
