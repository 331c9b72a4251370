"""Whether a small LP has a point, for certificates that lack a proof.

Its answer is only ever a reason to reject. No verified value rests on this module.
"""

from fractions import Fraction

from proofs_check.checker.linear import LinearProgram
from proofs_check.checker.reading import Number
from proofs_check.checker.rows import within

MAX_WORK = 500_000


def has_point(program: LinearProgram) -> bool | None:
    """The simplex method with the least-index rule, which ends. None if that takes more than `MAX_WORK` updates.

    The variables are the columns, which must allow 0, and then the rows. `table` writes each basic one in the others.
    """
    number = {name: index for index, name in enumerate(program.costs)}
    bounds = [program.ranges[name] for name in number]
    table: dict[int, dict[int, Number]] = {}
    for terms, limits in program.rows.values():
        table[len(bounds)] = {number[name]: rate for name, rate in terms.items() if name in number}
        bounds.append(limits)
    values: list[Number] = [0] * len(bounds)
    work = 0
    while work <= MAX_WORK:
        leaving = min((basic for basic in table if not within(values[basic], bounds[basic])), default=None)
        if leaving is None:
            return True
        lower, upper = bounds[leaving]
        low = lower is not None and values[leaving] < lower
        line = table.pop(leaving)
        # A variable can help unless it is already on the bound that it would move towards.
        able = (v for v, rate in line.items() if rate and values[v] != bounds[v][1 if (rate > 0) == low else 0])
        if (entering := min(able, default=None)) is None:
            return False
        shift = ((lower if low else upper) or 0) - values[leaving]
        pivot = Fraction(line.pop(entering))
        solved: dict[int, Number] = {v: -rate / pivot for v, rate in line.items() if rate}
        solved[leaving] = 1 / pivot
        values[leaving] += shift
        values[entering] += shift / pivot
        for basic, other in table.items():
            if multiple := other.pop(entering, 0):
                values[basic] += multiple * shift / pivot
                for v, rate in solved.items():
                    other[v] = other.get(v, 0) + multiple * rate
                work += len(solved)
        table[entering] = solved
        work += len(table)
    return None
