"""Sparse exact LU factorisation of a basis.

Assignment bases are nearly triangular. Pivoting on a shortest row or column removes the singletons first
and leaves a small core, which FLINT's dense matrices could not exploit. Exact arithmetic needs no pivot
threshold, and a singular matrix simply leaves some rows and columns without a pivot.
"""

from collections.abc import Mapping
from heapq import heapify, heappop, heappush

from exact_round.rational import ZERO, Q, total


class Factor:
    """The factors of a largest nonsingular square part of `rows` (row → column → nonzero entry)."""

    def __init__(self, rows: dict[int, dict[int, Q]]) -> None:
        """Factorise, consuming `rows`."""
        # Each step: pivot row, pivot column, pivot, the rest of that row, the multiples taken of it.
        self._steps: list[tuple[int, int, Q, dict[int, Q], list[tuple[int, Q]]]] = []
        holders: dict[int, set[int]] = {}
        for row, entries in rows.items():
            for column in entries:
                holders.setdefault(column, set()).add(row)
        queue = [(len(entries), False, row) for row, entries in rows.items()]
        queue += [(len(held), True, column) for column, held in holders.items()]
        heapify(queue)
        while queue:
            size, is_column, index = heappop(queue)
            if not size or size != len(holders.get(index, ()) if is_column else rows.get(index, ())):
                continue
            if is_column:
                row, column = min(holders[index], key=lambda r: (len(rows[r]), r)), index
            else:
                row, column = index, min(rows[index], key=lambda c: (len(holders[c]), c))
            rest = rows.pop(row)
            pivot = rest.pop(column)
            multiples = []
            for other in holders.pop(column) - {row}:
                entries = rows[other]
                multiple = entries.pop(column) / pivot
                multiples.append((other, multiple))
                for key, value in rest.items():
                    if updated := entries.get(key, ZERO) - multiple * value:
                        entries[key] = updated
                        holders[key].add(other)
                    else:
                        del entries[key]
                        holders[key].remove(other)
                heappush(queue, (len(entries), False, other))
            for key in rest:
                holders[key].remove(row)
                heappush(queue, (len(holders[key]), True, key))
            self._steps.append((row, column, pivot, rest, multiples))
        self.rows = {step[0] for step in self._steps}
        self.columns = {step[1] for step in self._steps}

    def solve(self, right: Mapping[int, Q]) -> dict[int, Q]:
        """The column values that give each pivot row its value in `right` (zero where missing)."""
        work = dict(right)
        for row, _, _, _, multiples in self._steps:
            if value := work.get(row):
                for other, multiple in multiples:
                    work[other] = work.get(other, ZERO) - multiple * value
        x: dict[int, Q] = {}
        for row, column, pivot, rest, _ in reversed(self._steps):
            known = total([entry * x[key] for key, entry in rest.items() if key in x]) if rest else ZERO
            if value := work.get(row, ZERO) - known:
                x[column] = value / pivot
        return x

    def solve_transposed(self, right: Mapping[int, Q]) -> dict[int, Q]:
        """The row multipliers that give each pivot column its value in `right`."""
        work = dict(right)
        y: dict[int, Q] = {}
        for row, column, pivot, rest, _ in self._steps:
            y[row] = value = work.get(column, ZERO) / pivot
            if value:
                for key, entry in rest.items():
                    work[key] = work.get(key, ZERO) - entry * value
        for row, _, _, _, multiples in reversed(self._steps):
            if multiples:
                y[row] -= total([multiple * y[other] for other, multiple in multiples if other in y])
        return y
