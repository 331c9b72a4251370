"""The weighted graphs on which rounding code most often breaks, smallest first. Every problem gets them."""

from collections.abc import Sequence
from fractions import Fraction

from exact_round.catalog.generators import Weighted, graph_of

TOO_FINE = "values of 1/1000 and 1/10000, which a generator of few bits cannot give, beside a fair coin"
RARE_EDGES = "rare-edges"
"""The hard case, of every problem and family, on which a generator gets the most samples."""
TINY_UNITS = "tiny-units"
"""The hard case with coefficients below a usual epsilon. LP solvers drop those, so code that has one is spared it."""
TOO_SMALL = "coefficients of 5e-10, which an epsilon of 1e-9 takes for 0 unless each row is scaled"
_LONG_NAME = "production line of the northern plant, second shift, reserve station "

TABLES = {
    "one-edge": ("the only move is a path of one edge, with unequal step lengths", "1/3"),
    "two-halves": ("a tie: both values become whole in the same step", "1/2 1/2"),
    "unequal-pair": ("unequal step lengths, and a whole sum", "1/4 3/4"),
    "near-the-ends": ("values within 1e-12 of 0 and of 1", "1e-12 .999999999999"),
    "disconnected": ("two components, each with fractional totals", "1/2 -; - 2/3"),
    "thirds": ("thirds, which no float holds", "1/3 1/3 1/3"),
    "tenths-short": ("in floats, 0.7 + 0.2 + 0.1 is below 1", ".7 .2 .1"),
    "column": ("a single column: the shared node is on the right", ".1; .2; .7"),
    "nearly-whole-degree": ("a degree 1e-12 short of 1", "1/2 .499999999999; - 1/4"),
    "path": ("a path that must be followed to both ends", "2/5 3/5; - 2/5"),
    "tenths-over": ("in floats, 0.2 + 0.4 + 0.3 + 0.1 is above 1", ".2 .4 .3 .1"),
    "four-halves": ("choose 2 of 4, where systematic sampling pairs items up", "1/2 1/2 1/2 1/2"),
    "square": ("the paper's footnote: one cycle, all ties", "1/2 1/2; 1/2 1/2"),
    "integral-rows": ("whole rows and zeros beside fractional ones", "1 0; 1/3 2/3; 0 0"),
    "all-integral": ("there is nothing to round", "1 0; 0 1"),
    "middle-first": ("a path whose first listed edge is in its middle", "1/2 1/2 -; 1/2 - 1/2"),
    "cycle-and-tail": ("a cycle with a path attached", "1/4 3/4 -; 1/2 1/4 1/4"),
    "ten-tenths": ("in floats, ten times 0.1 is below 1", ".1 " * 10),
    "two-squares": ("two components with whole totals", "1/3 2/3 - -; 2/3 1/3 - -; - - .3 .7; - - .7 .3"),
    "doubly-stochastic": ("tenths whose float steps leave a residue", ".1 .2 .7; .6 .3 .1; .3 .5 .2"),
    "small-value": ("values 1e-4 from 0 and from 1, which are not whole", "1e-4 .9999; .4 .6"),
    RARE_EDGES: (TOO_FINE, ".001 .999; - - .9999 .0001; - - - - .5 .5"),
}


def _square(left: Sequence[str], right: Sequence[str]) -> Weighted:
    return [(u, v, Fraction(3 if i == j else 7, 10)) for i, u in enumerate(left) for j, v in enumerate(right)]


HARD_GRAPHS: Sequence[tuple[str, str, Weighted]] = (
    *((name, why, graph_of(table)) for name, (why, table) in TABLES.items()),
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
