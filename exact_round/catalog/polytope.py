"""The instances of `polytope`. Those of the oracle write every bound as a row."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from exact_round.catalog.examples import Branches, Examples, Grid, HardCases
from exact_round.catalog.generators import Pick, Weighted, left_degrees, one_of
from exact_round.catalog.grids import VALUES, fractions_to
from exact_round.catalog.mixtures import mixture
from exact_round.catalog.shrinking import parts, without
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data
from exact_round.run.instance import Instance

# The sense of a generated row, and its slack in sevenths of its largest coefficient.
_JOB_ROWS = ("=", 0), ("<=", 1)
_MACHINE_ROWS = ("<=", 1), ("<=", 2), (">=", -1), ("<=", 0)


def _row(coefficients: Sequence[object], sense: str, rhs: object) -> Data:
    return {"coefficients": coefficients, "sense": sense, "rhs": rhs}


def _near(x: Sequence[Fraction], coefficients: Sequence[int | Fraction], sense: str, slack: int | Fraction) -> Data:
    """The row whose right side is its value at x, plus `slack`."""
    return _row(coefficients, sense, sum(a * value for a, value in zip(coefficients, x, strict=True) if a) + slack)


def _box(size: int, *bounds: object) -> list[Data]:
    """A lower bound on each variable, and an upper one if it is given."""
    units = [[int(i == j) for j in range(size)] for i in range(size)]
    return [_row(unit, sense, bound) for unit in units for sense, bound in zip((">=", "<="), bounds, strict=False)]


def _grid(variables: int, denominator: int) -> Iterator[Data]:
    for size in range(1, variables + 1):
        for x, row in product(product(fractions_to(denominator), repeat=size), product((-1, 0, 2), repeat=size)):
            for slack in 0, Fraction(1, 2):
                yield {
                    "x": x,
                    "constraints": [_near(x, [1] * size, "=", 0), _near(x, row, "<=", slack)],
                    "bounds": [0, 1],
                }


def _on_graph(graph: Weighted, pick: Pick) -> Data:
    x, rows = [value for _, _, value in graph], _box(len(graph), 0, 1)
    for node in left_degrees(graph):
        drawn = [(u, one_of(pick, (1, 1, 2, -1))) for u, _, _ in graph]
        sense, halves = one_of(pick, (("=", 0), ("<=", 0), ("<=", 1), (">=", -1)))
        rows.append(_near(x, [a if u == node else 0 for u, a in drawn], sense, Fraction(halves, 2)))
    return {"x": x, "constraints": rows}


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    """Variables at least 0, a row of positive coefficients for each job, and a row of any for each machine."""
    graph = mixture(pick, size, style)
    if style.has_hub:  # Every row is written out in full, so only the hub's own edges are kept, as one job.
        graph = [("a", "b", value) for _, machine, value in graph if machine == "b0"]
    jobs, machines, values = zip(*graph, strict=True)
    x, rows = [value * one_of(pick, (1, 1, 3)) for value in values], _box(len(graph), 0)
    for ends, signs, senses in (jobs, (1,), _JOB_ROWS), (machines, (1, 1, -1), _MACHINE_ROWS):
        for node in dict.fromkeys(ends):
            row = [one_of(pick, signs) * style.coefficient(pick) if end == node else Fraction(0) for end in ends]
            # Code may well use one epsilon for every row, which a row of large coefficients would pass by rounding.
            while (largest := max(map(abs, row))) > 100:
                row = [a / 100 for a in row]
            sense, sevenths = one_of(pick, senses)
            rows.append(_near(x, row, sense, largest * sevenths / 7))
    return {"x": x, "constraints": rows}


def _simpler(checked: Instance) -> Iterator[Data]:
    """Without some variables, which stay at their values; or without a constraint on several variables."""
    data = checked.to_dict()
    x, constraints = data["x"], data["constraints"]
    for part in parts(len(x)):
        rows = [
            _row(kept, row["sense"], row["rhs"] - sum(row["coefficients"][index] * x[index] for index in part))
            for row in constraints
            if any(kept := without(row["coefficients"], part))
        ]
        yield data | {key: without(data[key], part) for key in ("x", "cost") if key in data} | {"constraints": rows}
    for index, row in enumerate(constraints):
        if sum(map(bool, row["coefficients"])) > 1:
            yield data | {"constraints": without(constraints, [index])}


def _polytope(x: str, *rows: str, box: Sequence[object] = (0, 1)) -> Data:
    """Each row is its coefficients, its sense and its right side."""
    constraints = [_row(coefficients, sense, rhs) for *coefficients, sense, rhs in map(str.split, rows)]
    return {"x": x.split(), "constraints": constraints + _box(len(x.split()), *box)}


_HARD_CASES: HardCases = (
    ("segment", "a vertex at 1/3, which no float holds", _polytope("1/6", "1 >= 0", "3 <= 1", box=())),
    ("wide-box", "a box from −2 to 5, in which 0 and 1 are no bounds", _polytope("0 1", box=(-2, 5))),
    ("narrow-box", "a box from 1/10 to 3/10, cut by a row", _polytope(".2 .15", "1 1 <= .45", box=(".1", ".3"))),
    ("triangle", "no row bounds one variable alone", _polytope("1 1", "1 2 <= 7", "-3 1 <= 1", "1 -1 <= 1", box=())),
    ("slack-row", "a slack row ends a step, and then stays tight", _polytope(".3 .4 .2", "2 3 1 <= 5/2")),
    ("slack-lower-row", "so does a row that bounds from below", _polytope(".6 .7 .5", "2 3 1 >= 3")),
    ("tight-inequality", "an inequality that starts tight stays so", _polytope(".7 .2 .1", "1 1 1 <= 1")),
    ("nearly-tight", "a row that is slack by 1e-4", _polytope(".4 .5999", "1 1 <= 1")),
    ("repeated-row", "one equality at three scales", _polytope(".5 .3 .2", "1 1 1 = 1", "3 3 3 = 3", "-1 -1 -1 >= -1")),
    (
        "dependent-rows",
        "as many tight rows as variables, but not a vertex",
        _polytope(".3 .7 .7 .3", "1 1 0 0 = 1", "0 0 1 1 = 1", "1 0 1 0 = 1", "0 1 0 1 = 1"),
    ),
    (
        "pyramid",
        "four faces meet at the apex",
        _polytope(".1 .2 .5", "0 0 1 >= 0", "1 0 1 <= 1", "-1 0 1 <= 1", "0 1 1 <= 1", "0 -1 1 <= 1", box=()),
    ),
    ("redundant-row", "a row that touches the box only at a corner", _polytope(".5 .25", "1 1 <= 2")),
    ("unequal-rows", "coefficients from 1/100 to 100", _polytope(".5 .5 .5", "100 1 0 <= 70", "0 .01 .02 = .015")),
    ("at-a-vertex", "a fractional vertex, so there is no move", _polytope("1/3 1/3", "2 1 <= 1", "1 2 <= 1")),
)
_GRID = "a fixed sum, and one inequality with coefficients -1, 0 or 2 and slack 0 or 1/2"
EXAMPLES = Examples(
    Grid(f"the unit box in up to {{edges}} variables; {VALUES}; {_GRID}", _grid),
    [Branches("RandMove", ["a variable is fixed", "a row becomes tight"])],
    on_graph=_on_graph,
    mixed=_mixed,
    hard_cases=_HARD_CASES,
    graph_as="as a point of the unit box, with a row for each left node",
    small=5,
    long_style=None,
    simpler=_simpler,
)
