"""The fast RandMove. It makes the very moves of `paper.rand_move`, and works only on the rows that a move touches.

The invariants are checked from what a move really did to the point, on the rows it touched. They share
nothing with the search for the direction.
"""

from collections.abc import Collection, Hashable, Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple, NoReturn, Self

from exact_round.errors import InputError, InvariantError
from exact_round.paper.system import PINNED, Bounds, Row
from exact_round.rational import LONG_BITS, MINUS_ONE, ONE, ZERO, Number, Q, fraction, public, total
from exact_round.walk.cases import REACHED, reach
from exact_round.walk.directions import Sparse, WorkingSet
from exact_round.walk.explanation import Action, Explanation, Revision, Stop
from exact_round.walk.forest import Forest
from exact_round.walk.move import Move, check_unbiased
from exact_round.walk.rules import Rules

ROWS_PER_MOVE = 500
"""A walk with more rows compares its dropped rows with its live ones only every few moves, and at its end."""


class _Revised(NamedTuple):
    row: int
    rule: str
    bounds: Bounds | None
    """None if the row was dropped."""


class Walk:
    """A walk from `x` in which the variables of `order` float, within `box`, and the rest stay put.

    `x` must satisfy every row. The order decides the directions: variables that share rows should be
    neighbours in it.
    """

    def __init__(
        self,
        x: Sequence[Q],
        order: Sequence[int],
        rows: Sequence[Row],
        rules: Rules,
        box: Bounds = (ZERO, ONE),
    ) -> None:
        self.rows, self.rules = rows, rules
        self.iteration = 1
        self._start, self.order, self.box = x, order, box
        self._whole_box = _whole(box)
        # Variables are numbered by their place in `order` from here on.
        place = {index: column for column, index in enumerate(order)}
        self._members = [{place[i]: c for i, c in row.coefficients.items() if i in place} for row in rows]
        self._columns: list[list[tuple[int, Q]]] = [[] for _ in order]
        for number, members in enumerate(self._members):
            for column, coefficient in members.items():
                self._columns[column].append((number, coefficient))
        self._x = [x[index] for index in order]
        # The values of an LP's point are mostly the same few objects.
        rooms = {key: _rooms(value, self._whole_box) for key, value in {id(v): v for v in self._x}.items()}
        self._rooms = [rooms[id(value)] for value in self._x]
        self._fixed: dict[int, Q] = {}
        self._degree = [len(members) for members in self._members]
        self._value = [
            total([x[i] if c is ONE else c * x[i] for i, c in row.coefficients.items() if c]) for row in rows
        ]
        self._initial = tuple(self._value)
        self._live: dict[int, Bounds] = {
            number: (value, value) if row.bounds is PINNED else row.bounds
            for number, (row, value) in enumerate(zip(rows, self._value, strict=True))
        }
        # Only these rows can stop a move, so only their values are kept up to date.
        self._bounded = {number for number, bounds in self._live.items() if bounds != (None, None)}
        self._tight = {number for number in self._live if self._check_bounds(number)}
        self._dropped: set[int] = set()
        self._revised: list[_Revised] = []
        self._rule = ""
        self._touched: Collection[int] = range(len(rows))
        firm = (number for number, row in enumerate(rows) if row.firm)
        self._working = Forest.of(self._columns, self._members) or WorkingSet(self._columns, self._members, firm)
        self._offered: tuple[Sparse, Move, Q, Q] | None = None
        self._tally: dict[str, int] = {}

    # What rules may ask and do: see `LiveRows`.

    def live(self, row: int) -> bool:
        """Whether the row has not been dropped."""
        return row in self._live

    def tight(self, row: int) -> bool:
        """Whether the row is live and at one of its bounds."""
        return row in self._tight

    def value(self, row: int) -> Q:
        """The row's present value."""
        if row in self._bounded:
            return self._value[row]
        moved = (c * (self._x[column] - self._start[self.order[column]]) for column, c in self._members[row].items())
        return sum(moved, self._initial[row])

    def degree(self, row: int) -> int:
        """How many of the row's variables are floating."""
        return self._degree[row]

    def floating(self, row: int) -> dict[int, Q]:
        """The row's floating variables and their values."""
        return {self.order[c]: self._x[c] for c in self._members[row] if c not in self._fixed}

    def drop(self, row: int, rule: str) -> None:
        """Drop a row for good, if it is live."""
        self._rule = rule
        if row in self._live:
            if row in self._dropped:
                self.fail(self.rules.names.dropped_stays, "a dropped row was reinstated", row)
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
        """Give a live row new bounds, which the point must satisfy."""
        if row in self._dropped:
            self.fail(self.rules.names.dropped_stays, "a dropped row was reinstated", row)
        if bounds != self._live[row]:
            self._revised.append(_Revised(row, self._rule, bounds))
        self._value[row], self._live[row] = self.value(row), bounds
        self._bounded.add(row)
        if self._check_bounds(row):
            self._tight.add(row)
        elif row in self._tight:
            self.fail(self.rows[row].invariant, "a tight row was loosened", row)

    def bounds(self, row: int) -> Bounds:
        """A live row's present bounds."""
        return self._live[row]

    def loosen(self, row: int, bounds: Bounds) -> None:
        """As `rewrite`, but the row may stop being tight. No rule of the paper does this."""
        self._tight.discard(row)
        self._working.release(row)
        self._rule = "the caller's rule"
        self.rewrite(row, bounds)

    def count(self, name: str) -> None:
        """Record that a check was made, and passed."""
        self._tally[name] = self._tally.get(name, 0) + 1

    def fail(self, invariant: str, cause: str, row: int | None = None) -> NoReturn:
        """Raise the named error for this iteration."""
        raise InvariantError(invariant, cause, self.iteration, "" if row is None else self.rows[row].name)

    # What drivers may ask and do.

    def offer(self) -> Move | None:
        """Apply the rules and offer the next move; None at the end."""
        while len(self._fixed) < len(self._x):
            self.rules.revise(self, self._touched)
            if (reached := REACHED.get()) is not None:
                reached.update(filter(None, (self.rules.near_miss(self, row) for row in self._touched)))
            self._touched = ()
            if found := self._working.direction(self._tight, self._bounded):
                self.count(self.rules.names.move_exists)
                direction, slopes = found
                alpha, beta = self._lengths(direction, slopes)
                by_index = {self.order[column]: rate for column, rate in direction.items()}
                move = Move.between(by_index, alpha, beta)
                if self._revised:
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

    def explain(self) -> Explanation:
        """What ends the move on offer each way, and what the rules did before it."""
        actions = tuple(map(self._action, self._revised))
        if self._offered is None:
            return Explanation(actions=actions)
        direction, _, alpha, beta = self._offered
        return Explanation(
            {self.order[column]: fraction(self._x[column]) for column in direction},
            tuple(self._stops(direction, alpha)),
            tuple(self._stops(direction, -beta)),
            actions,
        )

    def take(self, up: bool) -> None:
        """Take a branch of the offered move, and check the invariants."""
        if self._offered is None:
            raise RuntimeError("no move is on offer")
        direction, move, alpha, beta = self._offered
        self._offered, self._revised = None, []
        check_unbiased(move, self.iteration)
        self.count("unbiased")
        step = alpha if up else -beta
        back = -step
        # In a network every term is 0, 1 or −1, and Python adds those far quicker as its own integers.
        slopes: dict[int, Number] = {}
        touched: set[int] = set()
        progress, bounded = False, self._bounded
        for column, rate in direction.items():
            shift, pace = (step, 1) if rate is ONE else (back, -1) if rate is MINUS_ONE else (step * rate, rate)
            fixed = self._shift_variable(column, shift)
            progress |= fixed
            for row, coefficient in self._columns[column]:
                if fixed:
                    touched.add(row)
                if row in bounded:
                    term = pace if coefficient is ONE else rate * coefficient if coefficient else 0
                    slopes[row] = slopes[row] + term if row in slopes else term
        self.count(self.rules.names.fixed_stays)
        for row, slope in slopes.items():
            if slope:
                touched.add(row)
                progress |= self._shift_row(row, step * slope)
        for invariant in {self.rows[row].invariant for row in slopes}:
            self.count(invariant)
        if not self.iteration % (1 + len(self.rows) // ROWS_PER_MOVE):
            self._check_dropped()
            if self._dropped:
                self.count(self.rules.names.dropped_stays)
        if not progress:
            self.fail("progress", "no variable was fixed and no row became tight")
        self.count("progress")
        self._touched = touched
        self.iteration += 1

    def point(self, past: int | None = None) -> list[Q]:
        """Where the walk is, or would be after another `past`."""
        point = list(self._start)
        for index, value in zip(self.order, self._x, strict=True):
            point[index] = value
        if past is not None and self.rules.forgetful:
            for column in self._fixed:
                point[self.order[column]] = Q(past >> column & 1)
        return point

    def checks(self) -> dict[str, int]:
        """How often each invariant was evaluated. A row's counts once for each move that touched a live row of it."""
        names = sorted({*self.rules.names, *(row.invariant for row in self.rows)})
        counts = dict.fromkeys([*names, "unbiased", "progress"], 0) | self._tally
        return {name: times for name, times in counts.items() if name}

    def fork(self) -> Self:
        """An independent copy, with the same move on offer."""
        twin = copy(self)
        for name in (
            "_x",
            "_rooms",
            "_fixed",
            "_degree",
            "_value",
            "_live",
            "_bounded",
            "_tight",
            "_dropped",
            "_revised",
            "_tally",
        ):
            setattr(twin, name, getattr(self, name).copy())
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
        """How many variables float."""
        return len(self._x) - len(self._fixed)

    def _stops(self, direction: Sparse, step: Q) -> Iterator[Stop]:
        shifts: Sparse = {}
        for column, rate in sorted(direction.items()):
            if (value := self._x[column] + step * rate) in self.box:
                yield Stop(self.order[column], None, fraction(value))
            for row, coefficient in self._columns[column]:
                shifts[row] = shifts.get(row, ZERO) + step * rate * coefficient
        for row, shift in sorted(shifts.items()):
            if shift and row in self._bounded and (value := self._value[row] + shift) in self._live[row]:
                yield Stop(None, self.rows[row].name, fraction(value + self.rows[row].besides))

    def _action(self, revised: _Revised) -> Action:
        row, rule, kept = revised
        floating, bounds = self.floating(row), None
        weights = {index: self.rows[row].coefficients[index] for index in floating}
        fixed = self.value(row) - total(weights[index] * value for index, value in floating.items())
        if kept:
            lower, upper = (None if bound is None else fraction(bound - fixed) for bound in kept)
            bounds = lower, upper
        why = self.rules.why_revised(self, row, rule)
        revision = Revision(self.rows[row].name, rule, why, public(floating), bounds)
        name = self.rules.name_in_paper(rule)
        return Action(revision, name, public(weights), fraction(fixed + self.rows[row].besides))

    def _lengths(self, direction: Sparse, slopes: Sparse) -> tuple[Q, Q]:
        """How far the point can go along the direction, and against it."""
        limits = [(self._rooms[column], rate) for column, rate in direction.items()]
        limits += [(_rooms(self._value[row], _whole(self._live[row])), rate) for row, rate in slopes.items()]
        forward = backward = 1, 0
        for (below, under_below, above, under_above), rate in limits:
            speed, times = (1, 1) if rate is ONE else (-1, 1) if rate is MINUS_ONE else (int(rate.p), int(rate.q))
            if speed < 0:
                speed, below, under_below, above, under_above = -speed, above, under_above, below, under_below
            if (room := above * times) * forward[1] < forward[0] * (by := under_above * speed):
                forward = room, by
            if (room := below * times) * backward[1] < backward[0] * (by := under_below * speed):
                backward = room, by
        if not forward[1] or not backward[1]:
            raise InputError(
                f"the constraints are unbounded in a direction that moves x[{self.order[max(direction)]}], "
                'and RandMove needs a polytope; add constraints, or "bounds": [0, 1]'
            )
        return Q(*forward), Q(*backward)

    def _shift_variable(self, column: int, shift: Q) -> bool:
        """Move one variable, and check I1: a fixed one never changes. True if this fixes it."""
        if column in self._fixed:
            self.fail(self.rules.names.fixed_stays, f"variable {self.order[column]} was fixed, and moved")
        self._x[column] = value = self._x[column] + shift
        self._rooms[column] = below, _, above, _ = _rooms(value, self._whole_box)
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
            return True
        return False

    def _check_dropped(self) -> None:
        """I4: a dropped row is never reinstated, and no other row ceases to be live."""
        if back := self._dropped & self._live.keys() or self._dropped & self._bounded or self._dropped & self._tight:
            self.fail(self.rules.names.dropped_stays, "a dropped row was reinstated", min(back))
        if len(self._live) + len(self._dropped) < len(self.rows):
            lost = set(range(len(self.rows))).difference(self._live, self._dropped)
            self.fail(self.rules.names.dropped_stays, "a row is neither live nor dropped", min(lost))

    def _check_bounds(self, row: int) -> bool:
        """Fail if a live row is out of its bounds. True if it is at one."""
        value, (lower, upper) = self._value[row], self._live[row]
        if (lower is not None and value < lower) or (upper is not None and value > upper):
            self.fail(self.rows[row].invariant, f"its value {value} is out of bounds", row)
        return (lower is not None and value == lower) or (upper is not None and value == upper)


def _parts(value: Q) -> tuple[Any, Any]:
    """The numerator and the denominator. Python multiplies short integers quicker, and FLINT long ones."""
    if not value or value == ONE:
        return 1 if value else 0, 1
    bottom = value.q
    return (value.p, bottom) if bottom.bit_length() > LONG_BITS else (int(value.p), int(bottom))


def _whole(bounds: Bounds) -> list[tuple[int, int] | None]:
    """Each bound as its numerator and denominator."""
    return [None if bound is None else _parts(bound) for bound in bounds]


def _rooms(value: Q, bounds: Sequence[tuple[int, int] | None]) -> tuple[int, int, int, int]:
    """The room below a value and the room above it, each as a ratio of integers, and 1/0 where it is endless.

    Reducing such ratios to lowest terms, only to compare them, would take most of a move's time.
    """
    (top, bottom), (lower, upper) = _parts(value), bounds
    if lower == (0, 1) and upper == (1, 1):
        return top, bottom, bottom - top, bottom
    below = (top * lower[1] - lower[0] * bottom, bottom * lower[1]) if lower else (1, 0)
    above = (upper[0] * bottom - top * upper[1], bottom * upper[1]) if upper else (1, 0)
    return (*below, *above)
