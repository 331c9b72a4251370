"""How far each variable of a polytope can go, which a test of its mean on samples needs."""

from exact_round import lp
from exact_round.errors import InputError
from exact_round.model.record import Record
from exact_round.paper.system import Bounds
from exact_round.problems.polytope.instance import box_of, constraint_rows
from exact_round.rational import ONE, ZERO, Q

MAX_SOLVED = 20
"""With more variables than this, a bound that one constraint gives is not tightened by an LP."""


def coordinate_ranges(record: Record, tolerance: Q) -> list[tuple[Q, Q]]:
    """A range that holds each variable, widened by the tolerance. Raises `InputError` if one is unbounded."""
    rows, size = constraint_rows(record), record.size
    stated: list[Bounds] = [box_of(record)] * size
    for row in (row for row in rows if len(row.coefficients) == 1):
        ((variable, factor),) = row.coefficients.items()
        ends = [None if bound is None else bound / factor for bound in row.bounds]
        if factor < 0:
            ends.reverse()
        lows, highs = ([end for end in pair if end is not None] for pair in zip(stated[variable], ends, strict=True))
        stated[variable] = max(lows, default=None), min(highs, default=None)

    def extreme(variable: int, sign: Q) -> Q:
        low, high = stated[variable]
        if size > MAX_SOLVED and (known := low if sign > 0 else high) is not None:
            return known
        program = lp.LinearProgram()
        for row in rows:
            program.add_row(row.name, *row.bounds)
        for column in range(size):
            entries = [(n, row.coefficients[column]) for n, row in enumerate(rows) if column in row.coefficients]
            program.add_column(column, entries, sign if column == variable else ZERO, *box_of(record))
        answer = lp.solve(program)
        if not isinstance(answer, lp.Optimal):
            raise InputError(f"x[{variable}] is unbounded, so no number of samples can test its mean")
        return answer.x[variable]

    ranges = ((extreme(variable, ONE), extreme(variable, -ONE)) for variable in range(size))
    return [(low - tolerance * max(abs(low), ONE), high + tolerance * max(abs(high), ONE)) for low, high in ranges]
