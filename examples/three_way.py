"""Round a three-way table to whole numbers, with no bias in any cell and an error below 2 in every margin.

A margin is the sum along one axis, with the other two indices fixed. Each cell is in three margins, which cross, so
`groups` cannot keep them. docs/reference/python.md has the argument for the bound.
"""

from fractions import Fraction
from math import ceil, floor

import numpy as np

import exact_round as er


def rule(state):
    """Keep every margin exact while a move exists. Then allow a floor or a ceiling, and only after that let one go."""
    if not state.at_vertex:
        return []
    tight = [row for row in state.rows if row.tight and row.floating]
    widened = [row.rewritten(floor(row.value), ceil(row.value)) for row in tight if row.value.denominator > 1]
    return widened or [row for row in tight if len(row.floating) == 2][:1]


def margins(shape):
    """The cells of each margin, by their places in the flattened table."""
    places = np.arange(np.prod(shape)).reshape(shape)
    return [line for axis in range(3) for line in np.moveaxis(places, axis, -1).reshape(-1, shape[axis]).tolist()]


def exactly(table):
    """The table in fractions. A float is read as the decimal that it prints as."""
    return np.vectorize(lambda value: Fraction(str(value)), otypes=[object])(np.array(table, dtype=object))


def instance(table):
    """The walk on the table's fractional parts."""
    x = (exactly(table) % 1).ravel().tolist()
    constraints = [
        {"coefficients": [int(cell in line) for cell in range(len(x))], "sense": "=", "rhs": sum(x[c] for c in line)}
        for line in margins(np.shape(table))
    ]
    return er.instance({"problem": "polytope", "x": x, "bounds": [0, 1], "constraints": constraints}, drop=rule)


def round_table(table, seed=None):
    """An array of integers, of the table's shape."""
    raised = np.reshape(er.solve(instance(table), seed=seed).rounded, np.shape(table))
    return (exactly(table) // 1 + raised).astype(int)


def within_bound(data, outcome):
    """The promise: every cell is whole, and every margin has moved by less than 2."""
    errors = (np.dot(row["coefficients"], outcome) - row["rhs"] for row in data["constraints"])
    return set(outcome) <= {0, 1} and all(abs(error) < 2 for error in errors)
