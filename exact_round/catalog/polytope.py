"""The grid and the generator of `polytope`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from exact_round.catalog.examples import Examples, Grid, HardCase
from exact_round.catalog.generators import Pick, Weighted, degrees, one_of
from exact_round.catalog.grids import VALUES, fractions_to
from exact_round.catalog.mixtures import mixture
from exact_round.catalog.styles import Style
from exact_round.model.fields import Data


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


def _mixed(pick: Pick, size: int, style: Style) -> Data:
    """Variables at least 0, a row of positive coefficients for each job, and a row of any for each machine."""
    graph = mixture(pick, size, style)
    if style.has_hub:
        # Every row is written out in full, so only the hub's own edges are kept, as one job.
        graph = [("a", "b", value) for _, machine, value in graph if machine == "b0"]
    x = [value * one_of(pick, (1, 1, 3)) for _, _, value in graph]

    def row(entries: dict[int, Fraction], sense: str, slack: Fraction) -> Data:
        value = sum(a * x[column] for column, a in entries.items())
        return {"coefficients": [entries.get(k, 0) for k in range(len(x))], "sense": sense, "rhs": value + slack}

    rows = [row({column: Fraction(1)}, ">=", -value) for column, value in enumerate(x)]
    for side, signs in enumerate([(1,), (1, 1, -1)]):
        for node in degrees(graph, side):
            columns = [column for column, edge in enumerate(graph) if edge[side] == node]
            entries = {column: one_of(pick, signs) * style.coefficient(pick) for column in columns}
            # Code may well use one epsilon for every row, which a row of large coefficients would pass by rounding.
            while max(map(abs, entries.values())) > 100:
                entries = {column: a / 100 for column, a in entries.items()}
            sense, sevenths = one_of(
                pick, (("<=", 1), ("<=", 2), (">=", -1), ("<=", 0)) if side else (("=", 0), ("<=", 1))
            )
            rows.append(row(entries, sense, max(map(abs, entries.values())) * sevenths / 7))
    return {"x": x, "constraints": rows}


def _polytope(x: str, *rows: str, box: tuple[str, str] | None = None) -> Data:
    """Each row is its coefficients, its sense and its right side. The box is written as rows too."""
    point, lines = list(map(Fraction, x.split())), [row.split() for row in rows]
    if box:
        for column in range(len(point)):
            unit = [str(int(other == column)) for other in range(len(point))]
            lines += [[*unit, sense, side] for sense, side in zip((">=", "<="), box or (), strict=True)]
    constraints = [
        {"coefficients": list(map(Fraction, a)), "sense": sense, "rhs": Fraction(rhs)} for *a, sense, rhs in lines
    ]
    return {"x": point, "constraints": constraints}


_UNIT = "0", "1"
_HARD_CASES: Sequence[HardCase] = (
    ("segment", "a vertex at 1/3, which no float holds", _polytope("1/6", "1 >= 0", "3 <= 1")),
    ("wide-box", "a box from −2 to 5, in which 0 and 1 are no bounds", _polytope("0 1", box=("-2", "5"))),
    ("narrow-box", "a box from 1/10 to 3/10, cut by a row", _polytope(".2 .15", "1 1 <= .45", box=(".1", ".3"))),
    ("triangle", "no row bounds one variable alone", _polytope("1 1", "1 2 <= 7", "-3 1 <= 1", "1 -1 <= 1")),
    ("slack-row", "a slack row ends a step, and then stays tight", _polytope(".3 .4 .2", "2 3 1 <= 5/2", box=_UNIT)),
    ("slack-lower-row", "so does a row that bounds from below", _polytope(".6 .7 .5", "2 3 1 >= 3", box=_UNIT)),
    ("tight-inequality", "an inequality that starts tight stays so", _polytope(".7 .2 .1", "1 1 1 <= 1", box=_UNIT)),
    ("nearly-tight", "a row that is slack by 1e-4", _polytope(".4 .5999", "1 1 <= 1", box=_UNIT)),
    (
        "repeated-row",
        "one equality three times, at different scales",
        _polytope(".5 .3 .2", "1 1 1 = 1", "3 3 3 = 3", "-1 -1 -1 >= -1", box=_UNIT),
    ),
    (
        "dependent-rows",
        "as many tight rows as variables, but not a vertex",
        _polytope(".3 .7 .7 .3", "1 1 0 0 = 1", "0 0 1 1 = 1", "1 0 1 0 = 1", "0 1 0 1 = 1", box=_UNIT),
    ),
    (
        "pyramid",
        "four faces meet at the apex",
        _polytope(".1 .2 .5", "0 0 1 >= 0", "1 0 1 <= 1", "-1 0 1 <= 1", "0 1 1 <= 1", "0 -1 1 <= 1"),
    ),
    ("redundant-row", "a row that touches the box only at a corner", _polytope(".5 .25", "1 1 <= 2", box=_UNIT)),
    (
        "unequal-rows",
        "coefficients from 1/100 to 100",
        _polytope(".5 .5 .5", "100 1 0 <= 70", "0 .01 .02 = .015", box=_UNIT),
    ),
    (
        "at-a-vertex",
        "a fractional vertex, so there is no move",
        _polytope("1/3 1/3", "2 1 <= 1", "1 2 <= 1", box=_UNIT),
    ),
)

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
    _mixed,
    hard_cases=_HARD_CASES,
    dressing="as a point of the unit box, with a row for each left node",
    small=5,
    long_style=None,
)
