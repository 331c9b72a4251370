"""RandMove (Section 1.2): one random step within a polytope, which leaves the mean of every variable where it is.

Take a direction r that keeps every tight row tight. Let α be the longest step along r, and β the longest against it.
Go to x + αr with probability β/(α+β), and else to x − βr. Either way one more constraint is then tight.
"""

from collections.abc import Sequence
from typing import NoReturn

from flint import fmpq_mat

from exact_round.errors import InputError, InvariantError
from exact_round.paper.system import PINNED, Bounds, Coin, Row, Watch, unwatched
from exact_round.rational import ONE, ZERO, Q, is_within, total

Direction = dict[int, Q]
"""The rate of each variable that moves."""


class Polytope:
    """A point, and the live rows around it. The variables of `order` float within `box`, and the rest stay put."""

    def __init__(self, x: Sequence[Q], order: Sequence[int], rows: Sequence[Row], box: Bounds = (ZERO, ONE)) -> None:
        self.x, self.rows, self.box = list(x), rows, box
        self.free = list(order)
        self.iteration = 1
        self.bounds = {
            number: (self.value(number), self.value(number)) if row.bounds is PINNED else row.bounds
            for number, row in enumerate(rows)
        }

    # What a rule may ask and do: see `System`.

    def live(self, row: int) -> bool:
        return row in self.bounds

    def tight(self, row: int) -> bool:
        return self.live(row) and self.value(row) in self.bounds[row]

    def value(self, row: int) -> Q:
        return total(coefficient * self.x[edge] for edge, coefficient in self.rows[row].coefficients.items())

    def degree(self, row: int) -> int:
        return len(self.floating(row))

    def floating(self, row: int) -> dict[int, Q]:
        return {edge: self.x[edge] for edge in self.free if edge in self.rows[row].coefficients}

    def drop(self, row: int, rule: str) -> None:
        if self.rows[row].firm and self.tight(row):
            self.fail(self.rows[row].invariant, f"{rule} dropped a tight row", row)
        self.bounds.pop(row, None)

    def rewrite(self, row: int, bounds: Bounds) -> None:
        if not self.live(row):
            self.fail("I4", "a dropped row was reinstated", row)
        was_tight = self.tight(row)
        self.bounds[row] = bounds
        if was_tight and not self.tight(row):
            self.fail(self.rows[row].invariant, "a tight row was loosened", row)

    def fail(self, invariant: str, cause: str, row: int | None = None) -> NoReturn:
        raise InvariantError(invariant, cause, self.iteration, "" if row is None else self.rows[row].name)


def rand_move(polytope: Polytope, coin: Coin) -> bool:
    """Make one move. At a vertex there is none, and the answer is False."""
    r = null_direction(polytope)
    if r is None:
        return False
    alpha = longest_step(polytope, r)
    beta = longest_step(polytope, {edge: -rate for edge, rate in r.items()})
    step = alpha if coin(beta / (alpha + beta)) else -beta

    tight = {row: polytope.value(row) for row in polytope.bounds if polytope.tight(row)}
    for edge, rate in r.items():
        polytope.x[edge] += step * rate

    # The invariants: each variable and each live row is within its bounds, and each tight row is where it was.
    if not all(is_within(polytope.x[edge], *polytope.box) for edge in r):
        polytope.fail("I1", "a variable passed its bound")
    for row, bounds in polytope.bounds.items():
        value = polytope.value(row)
        if not is_within(value, *bounds) or value != tight.get(row, value):
            polytope.fail(polytope.rows[row].invariant, f"the row moved to {value}", row)

    # Step 1 of the next iteration: a variable that has reached a bound is hard-wired.
    polytope.free = [edge for edge in polytope.free if polytope.x[edge] not in polytope.box]
    polytope.iteration += 1
    return True


def null_direction(polytope: Polytope) -> Direction | None:
    """A direction on the floating variables that moves no tight row, or None at a vertex.

    The paper allows any. This one takes variables in order until they are dependent, and has 1 on the last of them.
    In floats, do not copy `rref`: Gauss–Jordan lets a tight row drift where coefficients are nearly equal. Scale each
    row, eliminate with pivoting, and substitute back.
    """
    free = polytope.free
    tight = [polytope.rows[row].coefficients for row in polytope.bounds if polytope.tight(row)]
    matrix = fmpq_mat(len(tight), len(free), [row.get(edge, ZERO) for row in tight for edge in free])
    echelon, rank = matrix.rref()
    last = next((column for column in range(rank) if echelon[column, column] == 0), rank)
    if last == len(free):
        return None
    return {free[k]: -echelon[k, last] for k in range(last) if echelon[k, last]} | {free[last]: ONE}


def longest_step(polytope: Polytope, r: Direction) -> Q:
    """The paper's f(r): how far the point can go along r before a variable or a live row reaches a bound."""
    movers = [(polytope.x[edge], rate, polytope.box) for edge, rate in r.items()]
    for row, bounds in polytope.bounds.items():
        coefficients = polytope.rows[row].coefficients
        slope = total(coefficients.get(edge, ZERO) * rate for edge, rate in r.items())
        movers.append((polytope.value(row), slope, bounds))

    lengths = []
    for value, rate, (lower, upper) in movers:
        bound = upper if rate > 0 else lower
        if rate and bound is not None:
            lengths.append((bound - value) / rate)
    if not lengths:
        raise InputError("the constraints are unbounded in some direction, and RandMove needs a polytope")
    return min(lengths)


def random_vertex(polytope: Polytope, coin: Coin, watch: Watch = unwatched) -> list[Q]:
    """Repeat RandMove. The walk ends at a vertex of the smallest face that holds its start."""
    while rand_move(polytope, coin):
        watch(polytope.x)
    return polytope.x
