"""The first dependency where the rows are a network's: a cycle in a forest, with no elimination.

Each tight row is a node, and all other rows together are one more, the ground. A column is an arc between its two
rows. Columns are independent on the tight rows just when their arcs hold no cycle, so the directions are exactly
those of `WorkingSet`.

Every floating column is in the forest or waits in a queue. The least that waits is tried next, so all earlier ones
are in the forest, and independent. If it closes a cycle of earlier columns, that cycle is the first dependency.
"""

from collections.abc import Container, Mapping, Sequence
from heapq import heappop, heappush
from typing import Self

from exact_round.bipartition import two_sides
from exact_round.rational import ONE, ZERO, Q
from exact_round.walk.directions import Rates
from exact_round.walk.move import forked

_NONE = -1


class Forest:
    """`WorkingSet`, for a network. `tails` and `heads` give each column's rows; `len(rows)` stands for none."""

    def __init__(self, rows: Sequence[Mapping[int, Q]], tails: Sequence[int], heads: Sequence[int]) -> None:
        self._rows, self._tails, self._heads = rows, tails, heads
        self._ground = len(rows)
        # The node that each row belongs to. A row leaves the ground when it is next met while tight.
        self._node = [self._ground] * (len(rows) + 1)
        self._parent = [_NONE] * (len(rows) + 1)
        self._arc = [_NONE] * (len(rows) + 1)
        self._degree = [0] * (len(rows) + 1)
        self._linked: set[int] = set()
        self._waiting = list(range(len(tails)))
        self._fixed: set[int] = set()

    @classmethod
    def of(cls, columns: Sequence[Sequence[tuple[int, Q]]], rows: Sequence[Mapping[int, Q]]) -> Self | None:
        """None unless the rows fall into two sides, and each column has at most a single 1 in each."""
        if any(coefficient and coefficient != ONE for entries in columns for _, coefficient in entries):
            return None
        ends = [[row for row, coefficient in entries if coefficient] for entries in columns]
        if any(len(own) > 2 for own in ends):
            return None
        if (sides := two_sides(len(rows), (own for own in ends if len(own) == 2))) is None:
            return None
        tails, heads = [len(rows)] * len(columns), [len(rows)] * len(columns)
        for column, own in enumerate(ends):
            for row in own:
                (heads if sides[row] else tails)[column] = row
        return cls(rows, tails, heads)

    def fork(self) -> Self:
        return forked(self, "_node", "_parent", "_arc", "_degree", "_linked", "_waiting", "_fixed")

    def direction(self, tight: Container[int], bounded: Container[int]) -> tuple[Rates, Rates] | None:
        waiting, node, ground = self._waiting, self._node, self._ground
        while waiting:
            column = heappop(waiting)
            if column in self._fixed:
                continue
            for row in self._tails[column], self._heads[column]:
                if node[row] == ground and row in tight:
                    self._move(row, row)
            if (cycle := self._link(column)) is None:
                continue
            heappush(waiting, column)
            if (last := max(cycle)) != column:
                self._cut(last)
                heappush(waiting, last)
                continue
            slopes: Rates = {}
            for member, rate in cycle.items():
                for row in self._tails[member], self._heads[member]:
                    if node[row] == ground and row in bounded:
                        slopes[row] = slopes.get(row, ZERO) + rate
            blocking = [row for row in slopes if row in tight]
            if not blocking:
                return cycle, {row: slope for row, slope in slopes.items() if slope}
            for row in blocking:
                self._move(row, row)
        return None

    def fix(self, column: int) -> None:
        self._fixed.add(column)
        if column in self._linked:
            self._cut(column)

    def release(self, row: int) -> None:
        if self._node[row] == row:
            self._move(row, self._ground)

    def _move(self, row: int, node: int) -> None:
        """Make a row part of another node. Its arcs wait their turn again."""
        for column in self._rows[row]:
            if column in self._linked:
                self._cut(column)
                heappush(self._waiting, column)
        self._node[row] = node

    def _cut(self, column: int) -> None:
        self._linked.remove(column)
        for end in self._node[self._tails[column]], self._node[self._heads[column]]:
            self._degree[end] -= 1
            if self._arc[end] == column:
                self._parent[end] = self._arc[end] = _NONE

    def _link(self, column: int) -> Rates | None:
        """Add an arc to the forest, or else return the cycle that it would close, with 1 on it."""
        tail, head = self._node[self._tails[column]], self._node[self._heads[column]]
        if tail == head:
            return {column: ONE}
        if self._degree[tail] and self._degree[head]:
            down, up = self._to_root(tail), self._to_root(head)
            if down[-1] == up[-1]:
                return self._cycle(column, down, up)
            lower, upper = (tail, head) if len(down) < len(up) else (head, tail)
        else:
            lower, upper = (head, tail) if self._degree[tail] else (tail, head)
        self._linked.add(column)
        self._degree[tail] += 1
        self._degree[head] += 1
        # The lower end becomes the root of its tree, and hangs from the upper.
        parent, arc = self._parent, self._arc
        while lower != _NONE:
            above, through = parent[lower], arc[lower]
            parent[lower], arc[lower] = upper, column
            lower, upper, column = above, lower, through
        return None

    def _to_root(self, node: int) -> list[int]:
        path, parent = [node], self._parent
        while (node := parent[node]) != _NONE:
            path.append(node)
        return path

    def _cycle(self, column: int, down: list[int], up: list[int]) -> Rates:
        """One unit flows along the column, up from its head, and down to its tail."""
        while down and up and down[-1] == up[-1]:
            down.pop()
            up.pop()
        cycle = {column: ONE}
        for path, ends in (up, self._tails), (down, self._heads):
            for node in path:
                arc = self._arc[node]
                cycle[arc] = ONE if self._node[ends[arc]] == node else -ONE
        return cycle
