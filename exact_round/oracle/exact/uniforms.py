"""What a path knows of its uniform draws, and the exact chance of each answer to a question about them.

Draws lie in cells. The draws of one cell are the order statistics of so many independent uniforms on its interval,
and cells are independent. Both questions keep that form: a threshold splits a cell binomially, and two cells on the
same interval merge in a uniformly random interleaving.
"""

from collections.abc import Sequence
from math import comb
from typing import Protocol

from exact_round.rational import Q


class Forks(Protocol):
    """The path being followed."""

    def fork(self, weights: Sequence[Q] | int) -> int:
        """An index, with probability in proportion to its weight."""

    def narrowed(self) -> None:
        """A cell has changed."""


class Cell:
    """Draws from `low` up to `high`, the least first."""

    __slots__ = ("high", "low", "members")

    def __init__(self, low: Q, high: Q, members: list["Uniform"]) -> None:
        self.low, self.high, self.members = low, high, members
        for member in members:
            member.cell = self

    def split(self, forks: Forks, threshold: Q) -> None:
        """Decide which draws are below `threshold`."""
        if not self.low < threshold < self.high:
            return
        under, over, size = threshold - self.low, self.high - threshold, len(self.members)
        if size == 1:
            self.low, self.high = (threshold, self.high) if forks.fork((under, over)) else (self.low, threshold)
        else:
            below = forks.fork([comb(size, k) * under**k * over ** (size - k) for k in range(size + 1)])
            Cell(self.low, threshold, self.members[:below])
            Cell(threshold, self.high, self.members[below:])
        forks.narrowed()


class Uniform:
    """One draw."""

    __slots__ = ("cell",)
    cell: Cell

    def __init__(self, low: Q, high: Q) -> None:
        Cell(low, high, [self])

    def below(self, forks: Forks, threshold: Q) -> bool:
        """Whether it is below a number."""
        self.cell.split(forks, threshold)
        return self.cell.high <= threshold

    def before(self, forks: Forks, other: "Uniform") -> bool:
        """Whether it is below another draw."""
        while (mine := self.cell) is not (theirs := other.cell):
            if mine.high <= theirs.low or theirs.high <= mine.low:
                return mine.low < theirs.low
            if mine.low != theirs.low:
                (mine if mine.low < theirs.low else theirs).split(forks, max(mine.low, theirs.low))
            elif mine.high != theirs.high:
                (mine if mine.high > theirs.high else theirs).split(forks, min(mine.high, theirs.high))
            else:
                parts, merged = [list(mine.members), list(theirs.members)], []
                while all(parts):
                    merged.append(parts[forks.fork([Q(len(part)) for part in parts])].pop(0))
                Cell(mine.low, mine.high, merged + parts[0] + parts[1])
                forks.narrowed()
        return mine.members.index(self) < mine.members.index(other)
