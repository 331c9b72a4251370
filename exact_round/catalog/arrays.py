"""How each family that rounds x makes its vectors or matrices, and mends one that shrinking has changed."""

from fractions import Fraction
from heapq import nlargest
from math import ceil, isqrt

from exact_round.catalog import hard_arrays
from exact_round.catalog.examples import FamilyExamples
from exact_round.catalog.generators import Matrix, Pick, mostly_fractional, one_of, shuffled
from exact_round.catalog.styles import HUB_DEGREE, PRIME, Style

_DENOMINATORS = (4, 10, 3, 6, 20, 100, 7)


def _small_summing_to(pick: Pick, size: int, whole: int, most: int) -> list[Fraction]:
    """Entries with the sum `whole`. Only now and then is one 0 or `most`."""
    bottom = one_of(pick, _DENOMINATORS)
    bottom *= ceil(size / bottom)
    low = int(pick(0, 5) < 5)
    high, left, units = most * bottom - low, whole * bottom, []
    for later in reversed(range(size)):
        units.append(pick(max(low, left - later * high), min(high, left - later * low)))
        left -= units[-1]
    return [Fraction(unit, bottom) for unit in shuffled(pick, units)]


def _small_entries(pick: Pick, height: int, width: int) -> Matrix:
    bottom = one_of(pick, _DENOMINATORS)
    return [[mostly_fractional(pick, bottom) for _ in range(width)] for _ in range(height)]


def _small_k_of_n(pick: Pick, most: int) -> Matrix:
    size = pick(2, max(most, 2))
    return [_small_summing_to(pick, size, pick(1, size - 1), 1)]


def _small_strata(pick: Pick, most: int) -> Matrix:
    count = pick(2, 3 if most >= 6 else 2)
    return [_small_k_of_n(pick, most // count + (number == 0))[0] for number in range(count)]


def _small_weights(pick: Pick, most: int) -> Matrix:
    """A resampler may have n^n paths, so there are fewer entries."""
    size = pick(2, max(most - 2, 2))
    return [_small_summing_to(pick, size, size, size)]


def _small_counts(pick: Pick, most: int) -> Matrix:
    size, whole = pick(2, max(most - 2, 2)), pick(1, max(most - 2, 1))
    return [_small_summing_to(pick, size, whole, whole)]


def _small_square(pick: Pick, most: int) -> Matrix:
    """A mixture of a few permutations."""
    side = pick(2, isqrt(most) + 2)
    rows = [[Fraction(0)] * side for _ in range(side)]
    for share in _small_summing_to(pick, pick(2, 4), 1, 1):
        for row, column in zip(rows, shuffled(pick, range(side)), strict=True):
            row[column] += share
    return rows


def _small_matrix(pick: Pick, most: int) -> Matrix:
    height = pick(1, min(most, 3))
    return _small_entries(pick, height, pick(1, most // height))


def _summing_to(pick: Pick, style: Style, size: int, whole: int, most: int) -> list[Fraction]:
    """Unequal entries strictly between 0 and `most`. They start level, and pairs then share their sums out anew."""
    bottom = style.denominator or PRIME
    while not size <= whole * bottom <= size * (most * bottom - 1):
        bottom *= 10
    each, over = divmod(whole * bottom, size)
    units, top = [each + (place < over) for place in range(size)], most * bottom - 1
    for first in range(size):
        second = (first + pick(1, size - 1)) % size
        both = units[first] + units[second]
        least = max(1, both - top)
        units[first] = least - 1 + style.numerator(pick, 1, min(top, both - 1) - least + 1)
        units[second] = both - units[first]
    return [Fraction(unit, bottom) for unit in units]


def _k_of_n(pick: Pick, size: int, style: Style) -> Matrix:
    return [_summing_to(pick, style, size, pick(max(size // 4, 1), 3 * size // 4), 1)]


def _strata(pick: Pick, size: int, style: Style) -> Matrix:
    """One stratum of a third of the items, and others of 2 to 9."""
    sizes = [max(size // 3, 2)]
    while (left := size - sum(sizes)) > 1:
        sizes.append(pick(2, min(left, 9)))
    return [_k_of_n(pick, each, style)[0] for each in sizes]


def _vector(pick: Pick, size: int, style: Style) -> Matrix:
    bottom = style.denominator or PRIME
    return [[Fraction(style.numerator(pick, 1, bottom - 1), bottom) for _ in range(size)]]


def _weights(pick: Pick, size: int, style: Style) -> Matrix:
    return [_summing_to(pick, style, size, size, size)]


def _counts(pick: Pick, size: int, style: Style) -> Matrix:
    return [_summing_to(pick, style, size, pick(size // 2, 2 * size), size)]


def _square(pick: Pick, size: int, style: Style) -> Matrix:
    """The largest square that fits, as a mixture of permutations that fill half of it, or if sparse far less."""
    side = isqrt(size)
    rows = [[Fraction(0)] * side for _ in range(side)]
    columns = shuffled(pick, range(side))
    permutations = 6 if style.has_hub else max(2 * side // 3, 2)
    for number, share in enumerate(_summing_to(pick, style, permutations, 1, 1)):
        for row, column in zip(rows, columns, strict=True):
            row[column] += share
        # The first two make one cycle through every row.
        columns = shuffled(pick, columns) if number else [*columns[1:], columns[0]]
    return rows


def _matrix(pick: Pick, size: int, style: Style) -> Matrix:
    """Wider than it is high. Every other row has a whole sum."""
    if style.has_hub:
        width = HUB_DEGREE
        rest = [[Fraction(0)] * width for _ in range(size // width - 1)]
        for column, value in enumerate(_vector(pick, width, style)[0]):
            rest[pick(0, len(rest) - 1)][column] = value
        return [*_k_of_n(pick, width, style), *rest]
    height = max(isqrt(size // 2), 2)
    return [(_vector if row % 2 else _k_of_n)(pick, size // height, style)[0] for row in range(height)]


def _with_whole_sums(rows: Matrix) -> Matrix:
    """A row gets one more entry, if its sum is not whole."""
    return [[*row, rest] if (rest := -sum(row, Fraction(0)) % 1) else row for row in rows]


def _summing_to_length(rows: Matrix) -> Matrix:
    return [[x * len(row) / total for x in row] if (total := sum(row)) else row for row in rows]


def _refilled_square(rows: Matrix) -> Matrix:
    """The heaviest rows that make a square. Each entry in turn takes what both its row and its column lack of 1."""
    kept = nlargest(len(rows[0]), range(len(rows)), key=lambda i: sum(rows[i]))
    square = [list(rows[i]) for i in sorted(kept)]
    lacking = [1 - sum(column, Fraction(0)) for column in zip(*square, strict=True)]
    for row in square:
        short = 1 - sum(row, Fraction(0))
        for j, room in enumerate(lacking):
            more = min(short, room)
            row[j], lacking[j], short = row[j] + more, room - more, short - more
    return square


K_OF_N = FamilyExamples(hard_arrays.K_OF_N, _small_k_of_n, _k_of_n, _with_whole_sums)
STRATIFIED = FamilyExamples(hard_arrays.STRATIFIED, _small_strata, _strata, _with_whole_sums)
VECTORS = FamilyExamples(hard_arrays.VECTORS, lambda pick, most: _small_entries(pick, 1, pick(1, most)), _vector)
COUNTS = FamilyExamples(hard_arrays.COUNTS, _small_counts, _counts, _with_whole_sums)
WEIGHTS = FamilyExamples(hard_arrays.WEIGHTS, _small_weights, _weights, _summing_to_length)
DOUBLY_STOCHASTIC = FamilyExamples(hard_arrays.DOUBLY_STOCHASTIC, _small_square, _square, _refilled_square)
MATRICES = FamilyExamples(hard_arrays.MATRICES, _small_matrix, _matrix)
