"""What a path knows of its uniform draws, and the exact chance of each answer to a question about them.

Draws lie in cells. The draws of one cell are the order statistics of so many independent uniforms on its interval,
and cells are independent. Both questions keep that form: a threshold splits a cell binomially, and two cells on the
same interval merge in a uniformly random interleaving.
"""

from __future__ import annotations

from math import comb
from typing import TYPE_CHECKING

from exact_round.rational import Q

if TYPE_CHECKING:
    from exact_round.oracle.exact.paths import LazyDraws


class Cell:
    """Draws from `low` up to `high`, the least first."""

    __slots__ = ("high", "low", "members")

    def __init__(self, low: Q, high: Q, members: list[Variate]) -> None:
        self.low, self.high, self.members = low, high, members
        for member in members:
            member.cell = self

    def split(self, path: LazyDraws, threshold: Q) -> None:
        """Decide which draws are below `threshold`."""
        if not self.low < threshold < self.high:
            return
        under, over, size = threshold - self.low, self.high - threshold, len(self.members)
        if size == 1:
            self.low, self.high = (threshold, self.high) if path.fork((under, over)) else (self.low, threshold)
        else:
            below = path.fork([comb(size, k) * under**k * over ** (size - k) for k in range(size + 1)])
            Cell(self.low, threshold, self.members[:below])
            Cell(threshold, self.high, self.members[below:])
        path.on_change()


class Variate:
    """One uniform draw."""

    __slots__ = ("cell",)
    cell: Cell

    def __init__(self, low: Q, high: Q) -> None:
        Cell(low, high, [self])

    def below(self, path: LazyDraws, threshold: Q) -> bool:
        self.cell.split(path, threshold)
        return self.cell.high <= threshold

    def before(self, path: LazyDraws, other: Variate) -> bool:
        """Whether it is below another draw."""
        while (mine := self.cell) is not (theirs := other.cell):
            if mine.high <= theirs.low or theirs.high <= mine.low:
                return mine.low < theirs.low
            if mine.low != theirs.low:
                (mine if mine.low < theirs.low else theirs).split(path, max(mine.low, theirs.low))
            elif mine.high != theirs.high:
                (mine if mine.high > theirs.high else theirs).split(path, min(mine.high, theirs.high))
            else:
                parts, merged = [list(mine.members), list(theirs.members)], []
                while all(parts):
                    merged.append(parts[path.fork([Q(len(part)) for part in parts])].pop(0))
                Cell(mine.low, mine.high, merged + parts[0] + parts[1])
                path.on_change()
        return mine.members.index(self) < mine.members.index(other)
