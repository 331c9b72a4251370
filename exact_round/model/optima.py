"""Where a point parts from every optimum of a cost LP.

By complementary slackness, every optimal point keeps each row and column that has a price in the exact duals on its
bound. Each is judged by itself, so the size of one cost excuses nothing elsewhere.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from exact_round import lp
from exact_round.lp.model import Duals
from exact_round.rational import ONE, ZERO, Q, Vector
from exact_round.vectors import support


class Departure(NamedTuple):
    """A row, by its name, or an edge, by its number, that is off the bound where every optimal point has it."""

    name: str | int
    value: Q
    bound: Q
    weight: Q
    """The sum of its coefficients on the edges in use."""


def tie_below(program: lp.LinearProgram, tolerance: Q) -> Q:
    """A solver in floats sees a tie where a price is within `tolerance`, times the least cost if that is below 1."""
    return tolerance * min([ONE, *(abs(cost) for cost in program.cost if cost)])


def departures(duals: Duals, x: Vector, tolerance: Q) -> Iterator[Departure]:
    """Those that have a price."""
    program, used = duals.program, set(support(x))
    values = {column: Q(x[int(edge)]) for column, edge in enumerate(program.names) if edge in used}
    loads, weights = program.activity(values), program.activity(dict.fromkeys(values, ONE))
    tie = cache(lambda: tie_below(program, tolerance))

    for column, price in (duals.leaning | duals.reduced_at(values)).items():
        bound, value = (program.lower if price > 0 else program.upper)[column] or ZERO, values.get(column, ZERO)
        if value != bound and abs(price) > tie():
            yield Departure(program.names[column], value, bound, ONE)
    for row, price in enumerate(duals.rows):
        bound = (program.row_lower if price > 0 else program.row_upper)[row] or ZERO
        if loads[row] != bound and abs(price * (loads[row] - bound)) > tie():
            yield Departure(program.row_names[row], loads[row], bound, weights[row])
