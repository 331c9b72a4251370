"""The weighted graphs on which rounding code most often breaks, smallest first."""

from collections.abc import Sequence
from fractions import Fraction

from exact_round.catalog.generators import Weighted

TINY = Fraction(1, 10**12)
_LONG_NAME = "production line of the northern plant, second shift, reserve station "
TOO_FINE = "values of 1/1000 and 1/10000, which a generator of few bits cannot give, beside a fair coin"
RARE_EDGES = "rare-edges"
"""The hard case, of every problem and family, on which a generator gets the most samples."""


def _matrix(*rows: Sequence[str | int | Fraction | None]) -> Weighted:
    cells = ((i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row))
    return [(f"a{i}", f"b{j}", Fraction(cell)) for i, j, cell in cells if cell is not None]


def _square(left: Sequence[str], right: Sequence[str]) -> Weighted:
    return [(u, v, Fraction(3 if i == j else 7, 10)) for i, u in enumerate(left) for j, v in enumerate(right)]


HARD_GRAPHS: Sequence[tuple[str, str, Weighted]] = (
    ("one-edge", "the only move is a path of one edge, with unequal step lengths", _matrix(["1/3"])),
    ("two-halves", "a tie: both edges become whole in the same step", _matrix(["1/2", "1/2"])),
    ("unequal-pair", "unequal step lengths on a whole degree", _matrix(["1/4", "3/4"])),
    ("near-the-ends", "values within 1e-12 of 0 and of 1", _matrix([TINY, 1 - TINY])),
    ("disconnected", "two components, each with fractional degrees", _matrix(["1/2", None], [None, "2/3"])),
    ("thirds", "thirds, which no float holds", _matrix(["1/3", "1/3", "1/3"])),
    ("tenths-short", "in floats, 0.7 + 0.2 + 0.1 is below 1", _matrix(["7/10", "2/10", "1/10"])),
    ("column", "the shared node is on the right", _matrix(["1/10"], ["2/10"], ["7/10"])),
    ("nearly-whole-degree", "a degree 1e-12 short of 1", _matrix(["1/2", Fraction(1, 2) - TINY], [None, "1/4"])),
    ("path", "a path that must be followed to both ends", _matrix(["2/5", "3/5"], [None, "2/5"])),
    ("tenths-over", "in floats, 0.2 + 0.4 + 0.3 + 0.1 is above 1", _matrix(["2/10", "4/10", "3/10", "1/10"])),
    ("four-halves", "choose 2 of 4, where systematic sampling pairs items up", _matrix(["1/2"] * 4)),
    ("square", "the paper's footnote: one cycle, all ties", _matrix(["1/2", "1/2"], ["1/2", "1/2"])),
    ("integral-rows", "whole rows and zeros beside fractional ones", _matrix([1, 0], ["1/3", "2/3"], [0, 0])),
    ("all-integral", "there is nothing to round", _matrix([1, 0], [0, 1])),
    (
        "middle-first",
        "a path whose first listed edge is in its middle",
        _matrix(["1/2", "1/2", None], ["1/2", None, "1/2"]),
    ),
    ("cycle-and-tail", "a cycle with a path attached", _matrix(["1/4", "3/4", None], ["1/2", "1/4", "1/4"])),
    ("ten-tenths", "in floats, ten times 0.1 is below 1", _matrix(["1/10"] * 10)),
    (
        "two-squares",
        "two components with whole degrees",
        _matrix(["1/3", "2/3"], ["2/3", "1/3"], [None, None, "3/10", "7/10"], [None, None, "7/10", "3/10"]),
    ),
    (
        "doubly-stochastic",
        "tenths whose float steps leave a residue",
        _matrix(["1/10", "2/10", "7/10"], ["6/10", "3/10", "1/10"], ["3/10", "5/10", "2/10"]),
    ),
    ("small-value", "values 1e-4 from 0 and from 1, which are not whole", _matrix(["1e-4", ".9999"], [".4", ".6"])),
    (
        RARE_EDGES,
        TOO_FINE,
        _matrix([".001", ".999"], [None, None, ".9999", ".0001"], [None, None, None, None, ".5", ".5"]),
    ),
    ("foreign-names", "names outside ASCII, of one length", _square(("東京", "大阪"), ("Zoë", "Zoé"))),
    (
        "similar-names",
        "names that differ only in their last letter, or in its case",
        _square((_LONG_NAME + "1", _LONG_NAME + "2"), ("unit a", "unit A")),
    ),
    (
        "same-names",
        "both sides name their nodes 1, 2 and 3",
        [(left, right, Fraction(1, 2)) for left, right in zip("11223", "12133", strict=True)],
    ),
)
