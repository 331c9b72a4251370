"""The vectors and matrices of each family: hard cases, generators, and the steps that simplify one.

Hard cases and generated arrays are small enough for a sampler's paths to be followed.
A generator's smaller picks give simpler arrays.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations, product
from math import isqrt
from typing import TypeAlias

from exact_round.catalog.generators import Pick, one_of
from exact_round.catalog.hard_graphs import RARE_EDGES, TOO_FINE
from exact_round.catalog.large_arrays import smaller_matrices, smaller_vectors

Array: TypeAlias = Sequence[Sequence[Fraction]]
HardCases: TypeAlias = Sequence[tuple[str, str, Array]]
"""The name, the point and the array of each."""

SIMPLE = [Fraction(1, 2), Fraction(1, 3), Fraction(2, 3), Fraction(1, 4), Fraction(3, 4)]
_DENOMINATORS = (4, 10, 3, 6, 20, 100, 7)


def rows_of(text: str) -> Array:
    """An array that is written with a semicolon between its rows."""
    return [list(map(Fraction, row.split())) for row in text.split(";")]


def cases(*written: tuple[str, str, str]) -> HardCases:
    """Hard cases whose arrays are written so."""
    return [(name, why, rows_of(text)) for name, why, text in written]


K_OF_N = cases(
    ("two-halves", "a tie: both entries become whole in the same step", "1/2 1/2"),
    ("unequal-pair", "unequal step lengths", "1/4 3/4"),
    ("thirds", "thirds, which no float holds", "1/3 1/3 1/3"),
    ("tenths-short", "in floats, 0.7 + 0.2 + 0.1 is below 1", ".7 .2 .1"),
    ("two-of-three", "all but one are chosen", ".9 .6 .5"),
    ("two-of-four", "drawing in proportion to x, one after another, misses x", "3/4 3/4 1/4 1/4"),
    ("four-halves", "systematic sampling pairs items up", "1/2 1/2 1/2 1/2"),
    ("tenths-over", "in floats, 0.2 + 0.4 + 0.3 + 0.1 is above 1", ".2 .4 .3 .1"),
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
    ("ten-tenths", "in floats, ten times 0.1 is below 1", ".1 " * 10),
    (RARE_EDGES, TOO_FINE, ".001 .999 .9999 .0001 .5 .5"),
    ("small-unit", "values 1e-4 from 0 and from 1, which are not whole", "1e-4 .4 .9999 .6"),
    ("tiny-unit", "values 1e-6 from 0 and from 1, which are not whole", ".999999 .3 1e-6 .7"),
)
VECTORS = [
    *cases(
        ("one-entry", "a single coin", "1/3"),
        ("below-one", "the sum is below 1, so nothing may be chosen", "1/4 1/3"),
        ("above-one", "the sum is just above 1", ".5 .6"),
        ("nearly-all", "all may be chosen", ".9 .8 .95"),
        ("left-over", "one entry is left after pairing", ".3 .7 .4"),
        ("nearly-whole-sum", "a sum 1e-6 short of 1", ".5 .499999"),
        ("all-integral", "there is nothing to round", "1 0 1"),
        ("unequal-five", "very unequal values with a fractional sum", ".95 .9 .6 .35 .05"),
    ),
    *K_OF_N[:12],
    *K_OF_N[-3:],
]
WEIGHTS = cases(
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
COUNTS = [
    *WEIGHTS,
    *cases(
        ("one-draw", "fewer draws than entries", ".7 .2 .1"),
        ("two-of-four", "no entry above 1", "3/4 3/4 1/4 1/4"),
        ("more-draws", "more draws than entries", "5/2 3/2"),
        ("more-draws-unequal", "more draws than entries, in tenths", "3.4 .9 .7"),
    ),
]
STRATIFIED = cases(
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
DOUBLY_STOCHASTIC = cases(
    ("square", "one cycle, all ties", "1/2 1/2; 1/2 1/2"),
    ("unequal-square", "unequal step lengths", "1/4 3/4; 3/4 1/4"),
    ("identity", "there is nothing to round", "1 0; 0 1"),
    ("nearly-certain", "one permutation is all but certain", ".999 .001; .001 .999"),
    ("thirds", "thirds, which no float holds", "1/3 1/3 1/3; 1/3 1/3 1/3; 1/3 1/3 1/3"),
    ("six-cycle", "the only cycle has six edges", "1/2 1/2 0; 0 1/2 1/2; 1/2 0 1/2"),
    ("rotation", "a permutation that is not its own inverse", "0 .8 .2; .2 0 .8; .8 .2 0"),
    ("tenths", "tenths whose float steps leave a residue", ".1 .2 .7; .6 .3 .1; .3 .5 .2"),
    ("fixed-row", "a whole row beside fractional ones", "0 1 0; 1/3 0 2/3; 2/3 0 1/3"),
    ("greedy-dead-end", "taking each row's largest entry leaves no match", ".6 .4 0; .4 0 .6; 0 .6 .4"),
    ("two-squares", "two components", "1/3 2/3 0 0; 2/3 1/3 0 0; 0 0 .3 .7; 0 0 .7 .3"),
    ("four", "three permutations of four", ".5 .3 .2 0; 0 .5 .3 .2; .2 0 .5 .3; .3 .2 0 .5"),
    (RARE_EDGES, TOO_FINE, ".001 .4995 .4995; .999 .0001 .0009; 0 .5004 .4996"),
    ("small-entries", "entries of 1e-4, which are not 0", ".9999 1e-4 0; 1e-4 .3999 .6; 0 .6 .4"),
    ("tiny-entries", "entries of 1e-6, which are not 0", "1e-6 .999999; .999999 1e-6"),
)
MATRICES = [
    *cases(
        ("one-entry", "a single coin", "1/3"),
        ("row", "a single row", ".7 .2 .1"),
        ("column", "a single column", ".1; .2; .7"),
        ("disconnected", "two components, each with fractional totals", "1/2 0; 0 2/3"),
        ("path", "a path that must be followed to both ends", "2/5 3/5; 0 2/5"),
        ("middle-first", "a path whose first entry is in its middle", "1/2 1/2 0; 1/2 0 1/2"),
        ("cycle-and-tail", "a cycle with a path attached", "1/4 3/4 0; 1/2 1/4 1/4"),
        ("integral-rows", "whole rows and zeros beside fractional ones", "1 0; 1/3 2/3; 0 0"),
        ("two-a-row", "each row sums to 2", ".9 .6 .5; .4 .8 .8"),
    ),
    *DOUBLY_STOCHASTIC[:9],
    *DOUBLY_STOCHASTIC[-3:],
]


def _spread(pick: Pick, size: int, whole: int, most: int) -> Array:
    """`size` entries of at most `most` with the sum `whole`. Only now and then is one 0 or `most`."""
    bottom = one_of(pick, _DENOMINATORS)
    bottom *= -(-size // bottom)
    low = int(pick(0, 5) < 5)
    high, left, units = most * bottom - low, whole * bottom, []
    for later in reversed(range(size)):
        units.append(pick(max(low, left - later * high), min(high, left - later * low)))
        left -= units[-1]
    return [[Fraction(units.pop(pick(0, len(units) - 1)), bottom) for _ in range(size)]]


def _size(pick: Pick, most: int) -> int:
    return pick(2, max(most, 2))


def k_of_n(pick: Pick, most: int) -> Array:
    """Any k from 1 to n − 1."""
    size = _size(pick, most)
    return _spread(pick, size, pick(1, size - 1), 1)


def stratified(pick: Pick, most: int) -> Array:
    """Two or three strata, each with a whole sum."""
    count = pick(2, max(min(most // 2, 3), 2))
    return [k_of_n(pick, most // count + (not number))[0] for number in range(count)]


def _entries(pick: Pick, height: int, width: int) -> Array:
    bottom = one_of(pick, _DENOMINATORS)
    cells = [pick(0, bottom) if pick(0, 5) == 5 else pick(1, bottom - 1) for _ in range(height * width)]
    return [[Fraction(cell, bottom) for cell in cells[row * width : (row + 1) * width]] for row in range(height)]


def vector(pick: Pick, most: int) -> Array:
    """Any sum."""
    return _entries(pick, 1, pick(1, most))


def weights(pick: Pick, most: int) -> Array:
    """As many draws as entries. A resampler may have n^n paths, so there are fewer entries."""
    size = _size(pick, most - 2)
    return _spread(pick, size, size, size)


def counts(pick: Pick, most: int) -> Array:
    """Any whole sum."""
    size, whole = _size(pick, most - 2), pick(1, max(most - 2, 1))
    return _spread(pick, size, whole, whole)


def doubly_stochastic(pick: Pick, most: int) -> Array:
    """A mixture of a few permutations."""
    size = _size(pick, isqrt(most) + 2)
    rows = [[Fraction(0)] * size for _ in range(size)]
    for share in _spread(pick, pick(2, 4), 1, 1)[0]:
        free = list(range(size))
        for row in rows:
            row[free.pop(pick(0, len(free) - 1))] += share
    return rows


def matrix(pick: Pick, most: int) -> Array:
    """Any entries from 0 to 1."""
    height = pick(1, min(most, 3))
    return _entries(pick, height, pick(1, max(most // height, 1)))


def simpler_vectors(x: Sequence[Fraction]) -> Iterator[Array]:
    """Without an entry, whose value another may take over; and with simpler values, which may keep the sum."""

    def changed(changes: dict[int, Fraction | None]) -> Array:
        return [[new for index, old in enumerate(x) if (new := changes.get(index, old)) is not None]]

    yield from smaller_vectors(x)
    yield from (changed({i: None}) for i in range(len(x)))
    pairs = list(permutations(range(len(x)), 2))
    yield from (changed({i: None, j: x[i] + x[j] - whole}) for whole in (1, 0) for i, j in pairs)
    yield [[sum(x, Fraction(0)) / len(x)] * len(x)]
    yield from (changed({i: x[i] - 1}) for i in range(len(x)))
    for value in SIMPLE:
        yield [[value] * len(x)]
        yield from (changed({i: x[i] // 1 + value}) for i in range(len(x)))
        yield from (changed({i: x[i] // 1 + value, j: x[j] + x[i] % 1 - value}) for i, j in pairs)


def simpler_matrices(rows: Array) -> Iterator[Array]:
    """Without a row, a column or both; and with simpler values, changed in fours to keep the totals."""
    height, width = range(len(rows)), range(len(rows[0]))

    def added(changes: dict[tuple[int, int], Fraction]) -> Array:
        return [[rows[a][b] + changes.get((a, b), 0) for b in width] for a in height]

    yield from smaller_matrices(rows)
    yield from ([rows[a] for a in height if a != i] for i in height)
    yield from ([[row[b] for b in width if b != j] for row in rows] for j in width)
    for i, j in product(height, width):
        # What went through row i and column j is passed on, which keeps a doubly stochastic matrix so.
        rest = 1 - rows[i][j] or 1
        yield [[rows[a][b] + rows[a][j] * rows[i][b] / rest for b in width if b != j] for a in height if a != i]
    yield [[Fraction(1, len(width))] * len(width)] * len(height)
    for value in Fraction(0), *SIMPLE:
        yield [[value] * len(width)] * len(height)
        yield from (added({(i, j): value - rows[i][j]}) for i, j in product(height, width))
        for (i, a), (j, b) in product(combinations(height, 2), permutations(width, 2)):
            step = value - rows[i][j]
            yield added({(i, j): step, (a, b): step, (i, b): -step, (a, j): -step})
