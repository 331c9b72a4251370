"""Slow, plain answers in `Fraction`, sharing no code with the product."""

from fractions import Fraction
from itertools import product

from exact_round.rational import Q, fraction
from support import sums


def first_dependency(matrix, width):
    """The null vector that ends earliest, with 1 in its last place; None if the columns are independent."""
    rows = [[Fraction(value) for value in row] for row in matrix]
    for column in range(width):
        pivot = next((r for r in range(column, len(rows)) if rows[r][column]), None)
        if pivot is None:
            return [-rows[r][column] for r in range(column)] + [1] + [0] * (width - column - 1)
        rows[column], rows[pivot] = rows[pivot], rows[column]
        top = rows[column] = [value / rows[column][column] for value in rows[column]]
        rows = [row if row is top else [a - row[column] * b for a, b in zip(row, top, strict=True)] for row in rows]
    return None


def inner(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def step_lengths(x, direction, rows):
    """How far x can go each way. `rows` are (coefficients, lower, upper), bounds included."""
    lengths = []
    for sign in (1, -1):
        stops = []
        for coefficients, lower, upper in rows:
            rate = sign * inner(coefficients, direction)
            bound = upper if rate > 0 else lower
            if rate and bound is not None:
                stops.append(Fraction(bound - inner(coefficients, x)) / rate)
        lengths.append(min(stops))
    return tuple(lengths)


def unit_box(size):
    return [([int(i == j) for j in range(size)], 0, 1) for i in range(size)]


def dense_rand_move(x, rows):
    """RandMove with a fresh dense null space: (direction, alpha, beta), or None at a vertex."""
    tight = [coefficients for coefficients, *bounds in rows if inner(coefficients, x) in bounds]
    direction = first_dependency(tight, len(x))
    return direction and (direction, *step_lengths(x, direction, rows))


def assignments(data, key="job", optional=False):
    """Every 0/1 vector that gives each job one edge (or none, if `optional`)."""
    choices = {job: [None] if optional else [] for job in data.get(f"{key}s", {})}
    for index, edge in enumerate(data["edges"]):
        choices.setdefault(edge[key], [None] if optional else []).append(index)
    for chosen in product(*choices.values()):
        yield [int(index in chosen) for index in range(len(data["edges"]))]


def cost_of(data, vector):
    return inner([Fraction(edge.get("cost", 0)) for edge in data["edges"]], vector)


def makespan_of(data, vector):
    return max(sums(data, vector, "machine", "time").values(), default=0)


def within_capacities(data, vector, key="machine"):
    degrees = sums(data, vector, key)
    table = data.get(f"{key}s", {})
    return all(degrees.get(node, 0) <= fields.get("capacity", len(vector)) for node, fields in table.items())


def every_path(plan, path=(), chance=Fraction(1)):
    """The distribution by replaying each path from the start, with no fork and no merge."""
    walk = plan.rounding.start()
    for up in path:
        walk.offer()
        walk.take(up)
    move = walk.offer()
    if move is None:
        yield [fraction(Q(value)) for value in plan.rounding.finish(walk.point())], chance
    else:
        yield from every_path(plan, (*path, True), chance * fraction(move.probability))
        yield from every_path(plan, (*path, False), chance * (1 - fraction(move.probability)))
