"""Move a floating-point solver's x to a nearby point that is exactly feasible.

A value within the tolerance of an integer becomes that integer, and so do a node's degree and a group's sum; in
a polytope, a constraint within the tolerance of its bound becomes tight. A value that is a simple fraction but
for a float's error becomes that fraction, if some feasible point has them all. An exact LP then moves the other values
as little as it can in total, each by at most the tolerance.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from exact_round import lp
from exact_round.errors import InputError
from exact_round.model.fields import field_name, number
from exact_round.model.graph import Side
from exact_round.model.groups import Groups
from exact_round.model.problem import Constraint, Problem
from exact_round.model.record import Record
from exact_round.paper.system import Bounds
from exact_round.rational import ONE, ZERO, Q, ceil, floor, is_within, nearest_integer, readable, total, value_at

MAX_SIMPLE_DENOMINATOR = 1_000


def nearest(value: Q, tolerance: Q) -> Q | None:
    """The integer within the tolerance of `value`, if there is one."""
    whole = Q(nearest_integer(value))
    return whole if abs(value - whole) <= tolerance else None


def clamped(raw: Any, tolerance: Q) -> tuple[Any, dict[int, Q]]:
    """Make each nearly whole x of the unchecked data whole. Returns the data, and the old values by edge.

    This comes before the check, which refuses an x of -1e-12. Whatever else is wrong is left for the check.
    """
    key = next((key for key in raw if field_name(key) == "edges"), None) if type(raw) is dict else None
    if key is None or not isinstance(raw[key], list | tuple):
        return raw, {}
    edges, originals = list(raw[key]), {}
    for index, edge in enumerate(edges):
        if type(edge) is dict:
            for name in (name for name in edge if field_name(name) == "x"):
                try:
                    value = number(edge[name])
                except InputError:
                    continue
                if (whole := nearest(value, tolerance)) is not None:
                    edges[index], originals[index] = edge | {name: whole}, value
    return raw | {key: edges}, originals


def snapped(record: Record, problem: Problem, originals: Mapping[int, Q], tolerance: Q) -> tuple[Record, Q]:
    """The instance with the new point, and the largest change of a value."""
    x, rules = record.point or [], problem.snapping
    given = [originals.get(index, value) for index, value in enumerate(x)]
    boxes: list[Bounds] = [(Q(floor(value)), Q(ceil(value))) for value in x]
    if rules.box:
        boxes = [rules.box(record, index, value) for index, value in enumerate(x)]
    if not problem.ends:
        boxes = [_closed(value, box, tolerance) for value, box in zip(x, boxes, strict=True)]
    sides = rules.sides(record) if rules.sides else [Side.read(record, end) for end in problem.ends]
    rows = [*_degree_rows(sides, given, tolerance), *_group_rows(Groups.read(record), given, tolerance)]
    for row in rules.rows(record):
        if row.sticky:
            row = replace(row, bounds=_closed(value_at(row.coefficients, given), row.bounds, tolerance))
        rows.append(row)
    pinned = [_pinned(value, box, tolerance) for value, box in zip(given, boxes, strict=True)]
    try:
        point = _least_change(given, pinned, rows, tolerance)
    except InputError:
        if pinned == boxes:
            raise
        point = _least_change(given, boxes, rows, tolerance)
    change = max((abs(new - old) for new, old in zip(point, given, strict=True)), default=ZERO)
    return record.with_point(point), change


def simple_fraction(value: Q, tolerance: Q) -> Q | None:
    """The fraction that `value` is a rounding of, if one is within the tolerance.

    Every number is within 1/q² of some fraction with denominator q, so only one that is a hundred times closer counts.
    Such a fraction is a convergent of the continued fraction (Legendre).

    >>> [simple_fraction(number(text), Q(1, 100)) for text in ("0.16666666666666666", "0.333", "0.123")]
    [1/6, 1/3, 123/1000]
    """
    rest = value
    top, last_top = 1, 0
    bottom, last_bottom = 0, 1
    while True:
        whole = floor(rest)
        top, last_top = whole * top + last_top, top
        bottom, last_bottom = whole * bottom + last_bottom, bottom
        if bottom > MAX_SIMPLE_DENOMINATOR:
            return None
        if (error := abs(value - Q(top, bottom))) <= tolerance and 100 * bottom**2 * error <= 1:
            return Q(top, bottom)
        rest = 1 / (rest - whole)


def _pinned(value: Q, box: Bounds, tolerance: Q) -> Bounds:
    """Narrow the box to the simple fraction that `value` stands for, if one is in it."""
    simple = simple_fraction(value, tolerance)
    return (simple, simple) if simple is not None and is_within(simple, *box) else box


def _closed(value: Q, bounds: Bounds, tolerance: Q) -> Bounds:
    """Narrow the bounds to the one that `value` is nearly at, if there is one."""
    near = [bound for bound in bounds if bound is not None and abs(value - bound) <= tolerance]
    return (near[0], near[0]) if near else bounds


def _degree_rows(sides: Sequence[Side], x: Sequence[Q], tolerance: Q) -> Iterator[Constraint]:
    """Every limit on a count is an integer, so a degree that stays between two integers keeps to its limits."""
    for side in sides:
        for node, star, degree in zip(side.names, side.all_stars(), side.sums(x), strict=True):
            if node:
                bounds = _closed(degree, (Q(floor(degree)), Q(ceil(degree))), tolerance)
                yield Constraint(f"the degree of {side.kind} {node}", dict.fromkeys(star, ONE), bounds)


def _group_rows(groups: Groups, x: Sequence[Q], tolerance: Q) -> Iterator[Constraint]:
    for name, edges in zip(groups.names, groups.edges, strict=True):
        value = total(x[edge] for edge in edges)
        bounds = _closed(value, (Q(floor(value)), Q(ceil(value))), tolerance)
        yield Constraint(f"the sum of group {name}", dict.fromkeys(edges, ONE), bounds)


def _least_change(x: Sequence[Q], boxes: Sequence[Bounds], rows: Sequence[Constraint], tolerance: Q) -> list[Q]:
    """Each variable's change is its rise less its fall, in units of the largest violation so that HiGHS sees it."""
    start, room = [], []
    for index, (value, (lower, upper)) in enumerate(zip(x, boxes, strict=True)):
        low = value - tolerance if lower is None else max(lower, value - tolerance)
        high = value + tolerance if upper is None else min(upper, value + tolerance)
        if low > high:
            raise InputError(f"entry {index} of x is more than the tolerance, {readable(tolerance)}, out of its bounds")
        start.append(min(max(value, low), high))
        room.append((start[-1] - low, high - start[-1]))
    gaps = [[None if side is None else side - value_at(row.coefficients, start) for side in row.bounds] for row in rows]
    unit = max([ZERO, *(max(low or ZERO, -(high or ZERO)) for low, high in gaps)])
    if not unit:
        return start

    program = lp.LinearProgram()
    entries: list[list[tuple[int, Q]]] = [[] for _ in x]
    for row, (low_gap, high_gap) in zip(rows, gaps, strict=True):
        # A bound that is out of reach is left out.
        reach = 2 * tolerance * total(map(abs, row.coefficients.values()))
        lower = None if low_gap is None or low_gap < -reach else low_gap / unit
        upper = None if high_gap is None or high_gap > reach else high_gap / unit
        if lower is not None or upper is not None:
            place = program.add_row(row.name, lower, upper)
            for index, coefficient in row.coefficients.items():
                entries[index].append((place, coefficient))
    moves = [(i, sign, most) for i, pair in enumerate(room) for sign, most in zip((-1, 1), pair, strict=True) if most]
    for index, sign, most in moves:
        program.add_column(index, [(row, sign * value) for row, value in entries[index]], ONE, ZERO, most / unit)
    answer = lp.minimise(program)
    if isinstance(answer, lp.Infeasible):
        conflict = "; ".join(answer.duals.used()[:5])
        raise InputError(
            f"no point within {readable(tolerance)} of x is feasible with its nearly whole sums whole ({conflict})"
        )
    for (index, sign, _), amount in zip(moves, answer.x, strict=True):
        start[index] += sign * amount * unit
    return start
