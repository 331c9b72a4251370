"""Null-space directions from a kept working set.

Columns join in a fixed order until they are dependent on the tight rows. The direction is that first
dependency, scaled so that its last column has 1. So it is a function of the point and the live rows
alone, and the point is always a basic solution in the original data, which keeps its numbers small.
Picking columns afresh at each step lets denominators grow without bound.

The working set is held as sparse vectors, updated by elimination and never recomputed:

- each pivot row has a vector that gives it 1 and the other pivot rows 0 (a column of the inverse);
- each spare vector gives every pivot row 0. No two end in the same column.

A pivot row's vector is needed only to admit a column of that row, or to release the row. So a row that is
never released loses its vector once all its columns have joined, and every vector stays 0 on it.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Self, TypeAlias

from exact_round.rational import ONE, ZERO, Q
from exact_round.walk.move import forked

Rates: TypeAlias = dict[int, Q]


class WorkingSet:
    """Columns are numbered in the order they join; `columns` gives each one's (row, coefficient) list.

    A `firm` row is never released.
    """

    def __init__(
        self, columns: Sequence[Sequence[tuple[int, Q]]], rows: Sequence[Mapping[int, Q]], firm: Iterable[int]
    ) -> None:
        self._columns, self._rows = columns, rows
        self._next = 0
        self._last = {row: max(rows[row]) for row in firm if rows[row]}
        # The rows of the columns that have joined, except those on which every spare vector is known to be 0.
        self._open: set[int] = set()
        self._inverse: dict[int, Rates] = {}
        self._spare: dict[int, Rates] = {}
        # For each column, the pivot rows whose vectors have it.
        self._holders: dict[int, set[int]] = {}

    def fork(self) -> Self:
        twin = forked(self, "_open")
        twin._inverse = {row: dict(vector) for row, vector in self._inverse.items()}
        twin._spare = {last: dict(vector) for last, vector in self._spare.items()}
        twin._holders = {column: set(rows) for column, rows in self._holders.items()}
        return twin

    def direction(self, tight: Container[int], bounded: Container[int]) -> tuple[Rates, Rates] | None:
        """The first dependency, and its slope on each `bounded` row that it moves. None at a vertex."""
        while self._spare or self._admit():
            last = min(self._spare)
            vector = self._spare[last]
            slopes = self._slopes(vector, bounded)
            blocking = [row for row in slopes if row in tight]
            if not blocking:
                return vector, slopes
            row = min(blocking, key=lambda r: len(self._rows[r]))
            del self._spare[last]
            self._pivot(row, {column: rate / slopes[row] for column, rate in vector.items()})
        return None

    def fix(self, column: int) -> None:
        """A column has stopped floating: use up one vector to clear it from the others."""
        spares = sorted(last for last, vector in self._spare.items() if column in vector)
        holders = self._holders[column]
        if spares:
            used = self._spare.pop(spares[0])
        elif holders:
            used = self._withdraw(min(holders, key=lambda row: len(self._inverse[row])))
        for last in spares[1:]:
            _subtract(self._spare[last], self._spare[last][column] / used[column], used)
        for row in list(holders):
            self._subtract_from_inverse(row, self._inverse[row][column] / used[column], used)
        del self._holders[column]

    def release(self, row: int) -> None:
        """A row has stopped being tight and live: its vector becomes a spare."""
        if row in self._inverse:
            vector = self._withdraw(row)
            while (last := max(vector)) in self._spare:
                _subtract(vector, vector[last], self._spare[last])
            self._spare[last] = {column: rate / vector[last] for column, rate in vector.items()}

    def _admit(self) -> bool:
        if self._next == len(self._columns):
            return False
        column = self._next
        self._next += 1
        vector = {column: ONE}
        for row, coefficient in self._columns[column]:
            if coefficient and row in self._inverse:
                _subtract(vector, coefficient, self._inverse[row])
        self._spare[column], self._holders[column] = vector, set()
        for row, _ in self._columns[column]:
            if row in self._inverse:
                self._close(row)
            else:
                self._open.add(row)
        return True

    def _slopes(self, vector: Rates, bounded: Container[int]) -> Rates:
        slopes: Rates = {}
        for column, rate in vector.items():
            for row, coefficient in self._columns[column]:
                if row in self._open and row in bounded:
                    term = rate if coefficient is ONE else rate * coefficient
                    slopes[row] = slopes[row] + term if row in slopes else term
        return {row: slope for row, slope in slopes.items() if slope}

    def _pivot(self, row: int, vector: Rates) -> None:
        """Make `row` a pivot row. `vector` gives it 1 and the present pivot rows 0."""
        coefficients = self._rows[row]
        for spare in self._spare.values():
            if slope := sum((coefficients[c] * rate for c, rate in spare.items() if c in coefficients), ZERO):
                _subtract(spare, slope, vector)
        slopes: Rates = {}
        for column in coefficients.keys() & self._holders.keys():
            for other in self._holders[column]:
                slopes[other] = slopes.get(other, ZERO) + coefficients[column] * self._inverse[other][column]
        for other, slope in slopes.items():
            if slope:
                self._subtract_from_inverse(other, slope, vector)
        self._inverse[row] = vector
        self._open.remove(row)
        for column in vector:
            self._holders[column].add(row)
        self._close(row)

    def _close(self, row: int) -> None:
        if self._last.get(row, self._next) < self._next:
            self._withdraw(row)
            self._open.remove(row)

    def _withdraw(self, row: int) -> Rates:
        vector = self._inverse.pop(row)
        self._open.add(row)
        for column in vector:
            self._holders[column].remove(row)
        return vector

    def _subtract_from_inverse(self, row: int, multiple: Q, vector: Rates) -> None:
        _subtract(target := self._inverse[row], multiple, vector)
        for column in vector:
            if column in target:
                self._holders[column].add(row)
            else:
                self._holders[column].remove(row)


def _subtract(target: Rates, multiple: Q, vector: Rates) -> None:
    multiple = -multiple
    for column, rate in vector.items():
        if column not in target:
            target[column] = multiple * rate
        elif value := target[column] + multiple * rate:
            target[column] = value
        else:
            del target[column]
