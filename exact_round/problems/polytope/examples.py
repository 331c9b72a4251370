"""The grid and the generator of `polytope`."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from exact_round.model.examples import Examples, Grid
from exact_round.model.fields import Data
from exact_round.model.generators import Pick, Weighted, degrees, one_of
from exact_round.model.grids import VALUES, fractions_to


def _grid(variables: int, denominator: int) -> Iterator[Data]:
    for size in range(1, variables + 1):
        for x in product(fractions_to(denominator), repeat=size):
            for coefficients, slack in product(product((-1, 0, 2), repeat=size), (Fraction(0), Fraction(1, 2))):
                rhs = sum(a * value for a, value in zip(coefficients, x, strict=True)) + slack
                rows = [
                    {"coefficients": [1] * size, "sense": "=", "rhs": sum(x)},
                    {"coefficients": coefficients, "sense": "<=", "rhs": rhs},
                ]
                yield {"x": x, "constraints": rows, "bounds": [0, 1]}


def _dress(graph: Weighted, pick: Pick) -> Data:
    x = [value for _, _, value in graph]
    units = [[int(i == j) for j in range(len(x))] for i in range(len(x))]
    rows = [(unit, sense, Fraction(side)) for unit in units for sense, side in ((">=", 0), ("<=", 1))]
    for node in degrees(graph, 0):
        line = [one_of(pick, (1, 1, 2, -1)) * (u == node) for u, _, _ in graph]
        sense, slack = one_of(pick, (("=", 0), ("<=", 0), ("<=", 1), (">=", -1)))
        rows.append((line, sense, sum((a * value for a, value in zip(line, x, strict=True)), Fraction(slack, 2))))
    return {"x": x, "constraints": [{"coefficients": a, "sense": sense, "rhs": b} for a, sense, b in rows]}


EXAMPLES = Examples(
    (
        Grid(
            f"the unit box in up to {{edges}} variables; {VALUES}; a fixed sum, and one inequality with "
            "coefficients -1, 0 or 2 and slack 0 or 1/2",
            _grid,
        )
    ),
    ({"RandMove": ["a variable is fixed", "a row becomes tight"]}),
    _dress,
)
