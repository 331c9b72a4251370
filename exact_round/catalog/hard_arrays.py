"""The hard cases of the families that round x. They are small enough for a sampler's paths to be followed."""

from exact_round.catalog.generators import Matrix, matrix_of
from exact_round.catalog.hard_graphs import RARE_EDGES, TABLES, TOO_FINE


def _cases(*cases: tuple[str, str, str] | str) -> list[tuple[str, str, Matrix]]:
    """Each is its name, what it tests and its table; or only the name of a hard graph."""
    written = [(case, *TABLES[case]) if isinstance(case, str) else case for case in cases]
    return [(name, why, matrix_of(table)) for name, why, table in written]


K_OF_N = _cases(
    "two-halves",
    "unequal-pair",
    "thirds",
    "tenths-short",
    ("two-of-three", "all but one are chosen", ".9 .6 .5"),
    ("two-of-four", "drawing in proportion to x, one after another, misses x", "3/4 3/4 1/4 1/4"),
    "four-halves",
    "tenths-over",
    ("three-of-four", "all but one are chosen, and k is 3", ".6 .7 .8 .9"),
    ("near-the-ends", "values within 1e-12 of 0 and of 1", "1e-12 .999999999999 .4 .6"),
    ("nearly-certain", "one item is all but certain, and one all but excluded", ".99 .01 .3 .7"),
    ("certain-and-excluded", "a 1 and a 0 beside fractional entries", "1 1/3 0 2/3"),
    ("two-of-five", "rising values", ".1 .2 .4 .5 .8"),
    ("three-of-five", "very unequal values, where corrections for k above 2 go wrong", ".95 .9 .6 .35 .2"),
    ("three-of-five-mixed", "large and small values in turn", ".3 .9 .4 .8 .6"),
    ("four-of-five", "all but one of five", ".9 .85 .8 .75 .7"),
    ("three-of-six", "a running sum that is whole halfway", ".2 .8 .7 .3 .45 .55"),
    ("four-of-six", "two large items, and four alike", ".9 .9 .55 .55 .55 .55"),
    ("five-of-six", "all but one of six, all alike", "5/6 5/6 5/6 5/6 5/6 5/6"),
    "ten-tenths",
    (RARE_EDGES, TOO_FINE, ".001 .999 .9999 .0001 .5 .5"),
    ("small-unit", "values 1e-4 from 0 and from 1, which are not whole", "1e-4 .4 .9999 .6"),
    ("tiny-unit", "values 1e-6 from 0 and from 1, which are not whole", ".999999 .3 1e-6 .7"),
)
VECTORS = _cases(
    ("one-entry", "a single coin", "1/3"),
    ("below-one", "the sum is below 1, so nothing may be chosen", "1/4 1/3"),
    ("above-one", "the sum is just above 1", ".5 .6"),
    ("nearly-all", "all may be chosen", ".9 .8 .95"),
    ("left-over", "one entry is left after pairing", ".3 .7 .4"),
    ("nearly-whole-sum", "a sum 1e-6 short of 1", ".5 .499999"),
    ("all-integral", "there is nothing to round", "1 0 1"),
    ("unequal-five", "very unequal values with a fractional sum", ".95 .9 .6 .35 .05"),
)
VECTORS += K_OF_N[:12] + K_OF_N[-3:]
WEIGHTS = _cases(
    ("pair", "one entry above 1", "3/2 1/2"),
    ("unequal-pair", "unequal fractional parts", "1/4 7/4"),
    ("thirds", "thirds, which no float holds", "1/3 4/3 4/3"),
    ("tenths", "tenths, whose float sums leave a residue", "2.1 .6 .3"),
    ("one-takes-nearly-all", "one weight is nearly everything", "2.97 .01 .02"),
    ("heavy-last", "the largest weight comes last", ".2 .5 2.3"),
    ("all-ones", "equal weights, so there is nothing to round", "1 1 1"),
    ("four-halves", "systematic resampling pairs items up", "3/2 1/2 3/2 1/2"),
    ("zero-weights", "zeros first and last", "0 5/2 3/2 0"),
    ("whole-and-not", "whole entries beside fractional ones", "2 1/4 1 3/4"),
    ("three-left", "three draws are left after the whole parts", "1.6 .7 .8 .9"),
    ("straddling", "an entry that meets three strata", ".6 1.8 .9 .7"),
    ("five", "five unequal weights", ".15 2.35 .8 1.45 .25"),
    (RARE_EDGES, TOO_FINE, ".001 1.999 .4999 1.5001"),
    ("small-weight", "expected counts 1e-4 from whole numbers", "1e-4 1.9999 .4 1.6"),
    ("tiny-weight", "expected counts 1e-6 from whole numbers", "1.3 1e-6 .999999 1.7"),
)
COUNTS = WEIGHTS + _cases(
    ("one-draw", "fewer draws than entries", ".7 .2 .1"),
    ("two-of-four", "no entry above 1", "3/4 3/4 1/4 1/4"),
    ("more-draws", "more draws than entries", "5/2 3/2"),
    ("more-draws-unequal", "more draws than entries, in tenths", "3.4 .9 .7"),
)
STRATIFIED = _cases(
    ("one-stratum", "a plain sample", "1/4 3/4"),
    ("two-pairs", "a sample that ignores the strata may take both of one pair", "1/2 1/2; 1/2 1/2"),
    ("unequal-pairs", "unequal step lengths", "1/4 3/4; .1 .9"),
    ("unequal-sizes", "strata of different sizes", "1/3 2/3; .7 .2 .1"),
    ("unequal-samples", "one from one stratum, and two from the other", ".9 .6 .5; .4 .6"),
    ("taken-whole", "a stratum that is certain", "1 1; 1/3 2/3"),
    ("left-out", "a stratum with no sample, and one with a single item", "0 0; 1; .3 .7"),
    ("three-strata", "three strata", "1/2 1/2; 1/4 3/4; 1/3 2/3"),
    ("two-of-four", "drawing in proportion to x within a stratum misses x", "3/4 3/4 1/4 1/4; 1/2 1/2"),
    (RARE_EDGES, TOO_FINE, ".001 .999; .9999 .0001; .5 .5"),
    ("small-units", "values 1e-4 and 1e-6 from 0 and from 1, which are not whole", "1e-4 .9999; .999999 1e-6"),
)
"""Each row is a stratum."""
DOUBLY_STOCHASTIC = _cases(
    "square",
    ("unequal-square", "unequal step lengths", "1/4 3/4; 3/4 1/4"),
    ("identity", "there is nothing to round", "1 0; 0 1"),
    ("nearly-certain", "one permutation is all but certain", ".999 .001; .001 .999"),
    ("thirds", "thirds, which no float holds", "1/3 1/3 1/3; 1/3 1/3 1/3; 1/3 1/3 1/3"),
    ("six-cycle", "the only cycle has six edges", "1/2 1/2 0; 0 1/2 1/2; 1/2 0 1/2"),
    ("rotation", "a permutation that is not its own inverse", "0 .8 .2; .2 0 .8; .8 .2 0"),
    ("tenths", "tenths whose float steps leave a residue", ".1 .2 .7; .6 .3 .1; .3 .5 .2"),
    ("fixed-row", "a whole row beside fractional ones", "0 1 0; 1/3 0 2/3; 2/3 0 1/3"),
    ("greedy-dead-end", "taking each row's largest entry leaves no match", ".6 .4 0; .4 0 .6; 0 .6 .4"),
    "two-squares",
    ("four", "three permutations of four", ".5 .3 .2 0; 0 .5 .3 .2; .2 0 .5 .3; .3 .2 0 .5"),
    (RARE_EDGES, TOO_FINE, ".001 .4995 .4995; .999 .0001 .0009; 0 .5004 .4996"),
    ("small-entries", "entries of 1e-4, which are not 0", ".9999 1e-4 0; 1e-4 .3999 .6; 0 .6 .4"),
    ("tiny-entries", "entries of 1e-6, which are not 0", "1e-6 .999999; .999999 1e-6"),
)
MATRICES = _cases(
    ("one-entry", "a single coin", "1/3"),
    ("row", "a single row", ".7 .2 .1"),
    "column",
    "disconnected",
    "path",
    "middle-first",
    "cycle-and-tail",
    "integral-rows",
    ("two-a-row", "each row sums to 2", ".9 .6 .5; .4 .8 .8"),
)
MATRICES += DOUBLY_STOCHASTIC[:9] + DOUBLY_STOCHASTIC[-3:]
