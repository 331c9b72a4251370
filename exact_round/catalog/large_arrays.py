"""Each family's arrays of a given size, and the steps that shrink one quickly."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import isqrt
from typing import TypeAlias

from exact_round.catalog.generators import Pick
from exact_round.catalog.mixtures import shuffled
from exact_round.catalog.parts import FEW, parts
from exact_round.catalog.styles import HUB_DEGREE, PRIME, Style

Rows: TypeAlias = list[list[Fraction]]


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


def k_of_n(pick: Pick, size: int, style: Style) -> Rows:
    """From a quarter to three quarters of the items are chosen."""
    return [_summing_to(pick, style, size, pick(max(size // 4, 1), 3 * size // 4), 1)]


def stratified(pick: Pick, size: int, style: Style) -> Rows:
    """One stratum of a third of the items, and others of 2 to 9."""
    sizes = [max(size // 3, 2)]
    while (left := size - sum(sizes)) > 1:
        sizes.append(pick(2, min(left, 9)))
    return [k_of_n(pick, each, style)[0] for each in sizes]


def vector(pick: Pick, size: int, style: Style) -> Rows:
    """Any sum."""
    bottom = style.denominator or PRIME
    return [[Fraction(style.numerator(pick, 1, bottom - 1), bottom) for _ in range(size)]]


def weights(pick: Pick, size: int, style: Style) -> Rows:
    """As many draws as entries."""
    return [_summing_to(pick, style, size, size, size)]


def counts(pick: Pick, size: int, style: Style) -> Rows:
    """From half as many draws as entries to twice as many."""
    return [_summing_to(pick, style, size, pick(size // 2, 2 * size), size)]


def doubly_stochastic(pick: Pick, size: int, style: Style) -> Rows:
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


def matrix(pick: Pick, size: int, style: Style) -> Rows:
    """Wider than it is high. Every other row has a whole sum."""
    if style.has_hub:
        width = HUB_DEGREE
        rest = [[Fraction(0)] * width for _ in range(size // width - 1)]
        for column, value in enumerate(vector(pick, width, style)[0]):
            rest[pick(0, len(rest) - 1)][column] = value
        return [*k_of_n(pick, width, style), *rest]
    height = max(isqrt(size // 2), 2)
    return [(vector if row % 2 else k_of_n)(pick, size // height, style)[0] for row in range(height)]


def smaller_vectors(x: Sequence[Fraction]) -> Iterator[Rows]:
    """Without a large part; with one entry in its place that keeps the sum whole; and scaled to sum to the length."""
    if len(x) > FEW:
        for part in parts(len(x)):
            before, after = list(x[: part.start]), list(x[part.stop :])
            rest = before + after
            yield [rest]
            if remainder := sum(x[part.start : part.stop], Fraction(0)) % 1:
                yield [[*before, remainder, *after]]
            if sum(x) == len(x) and (total := sum(rest)):
                yield [[value * len(rest) / total for value in rest]]


def smaller_matrices(rows: Sequence[Sequence[Fraction]]) -> Iterator[Rows]:
    """Without a large part of the rows, or of the columns; and a square without both, filled up to totals of 1."""
    height, width = len(rows), len(rows[0])
    if height * width > FEW:
        for part in parts(max(height, width)):
            narrower = [[x for j, x in enumerate(row) if j not in part] for row in rows]
            if part.start < height:
                yield [list(row) for i, row in enumerate(rows) if i not in part]
            if part.start < width:
                yield narrower
            if height == width:
                yield _filled([row for i, row in enumerate(narrower) if i not in part])


def _filled(rows: Rows) -> Rows:
    """Each entry in turn takes what both its row and its column lack of 1."""
    lacking = [1 - sum(column, Fraction(0)) for column in zip(*rows, strict=True)]
    filled = [list(row) for row in rows]
    for row in filled:
        short = 1 - sum(row, Fraction(0))
        for j, room in enumerate(lacking):
            more = max(min(short, room), Fraction(0))
            row[j], lacking[j], short = row[j] + more, room - more, short - more
    return filled
