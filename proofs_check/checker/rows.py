"""Linear constraints on edges. The same `Rows` make an LP, hold a walk, and judge an outcome."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor

from proofs_check.checker.reading import Number, require

Vector = Sequence[Number]
Bounds = tuple[Number | None, Number | None]
"""The lower and the upper bound. None is no bound."""
Limit = Mapping[str, Number] | Number | None
"""A lower or an upper bound: one number for all the rows, or a number for each owner that has one."""


def within(value: Number, bounds: Bounds) -> bool:
    lower, upper = bounds
    return (lower is None or lower <= value) and (upper is None or value <= upper)


def dot(weights: Vector, point: Vector) -> Number:
    return sum(weight * value for weight, value in zip(weights, point, strict=True) if value and weight)


def near(rounded: Vector, x: Vector) -> bool:
    """Whether each value is the floor or the ceiling of its fractional one."""
    return all(a in (floor(b), ceil(b)) for a, b in zip(rounded, x, strict=True))


@dataclass(frozen=True)
class Rows:
    """A row for each owner, such as a machine: the sum of the owner's edges, by their `weights` if there are any."""

    kind: str
    edges: Mapping[str, Sequence[int]]
    weights: Vector = ()
    least: Limit = None
    most: Limit = None

    def name(self, owner: str) -> str:
        return f"{self.kind}:{owner}" if owner else self.kind

    def terms(self, owner: str) -> dict[int, Number]:
        return {edge: self.weights[edge] if self.weights else 1 for edge in self.edges[owner]}

    def bounds(self, owner: str) -> Bounds:
        least = self.least.get(owner) if isinstance(self.least, Mapping) else self.least
        most = self.most.get(owner) if isinstance(self.most, Mapping) else self.most
        return least, most

    def sums(self, point: Vector) -> dict[str, Number]:
        if self.weights:
            point = [value * weight if value else 0 for value, weight in zip(point, self.weights, strict=True)]
        return {owner: sum(point[edge] for edge in edges if point[edge]) for owner, edges in self.edges.items()}

    def between(self, least: Limit = None, most: Limit = None) -> "Rows":
        return replace(self, least=least, most=most)

    def pinned(self, x: Vector) -> "Rows":
        """The same rows, each held at its value at `x`."""
        sums = self.sums(x)
        return self.between(sums, sums)

    def near(self, x: Vector) -> "Rows":
        """The same rows, each between the floor and the ceiling of its value at `x`."""
        sums = self.sums(x)
        return self.between({name: floor(sums[name]) for name in sums}, {name: ceil(sums[name]) for name in sums})

    def hold(self, point: Vector) -> bool:
        return all(within(value, self.bounds(owner)) for owner, value in self.sums(point).items())

    def largest(self, x: Vector) -> dict[str, Number]:
        """Each row's greatest weight on an edge that is fractional at `x`."""
        return {
            owner: max((self.weights[edge] for edge in edges if x[edge].denominator != 1), default=0)
            for owner, edges in self.edges.items()
        }

    def changes(self, x: Vector, rounded: Vector) -> list[tuple[Number, Number]]:
        """The rise of each row that changes, with its `largest` weight."""
        before, after, largest = self.sums(x), self.sums(rounded), self.largest(x)
        return [(after[owner] - before[owner], largest[owner]) for owner in after if after[owner] != before[owner]]


def total(name: str, weights: Vector, least: Number | None = None, most: Number | None = None) -> Rows:
    """One row, on all the edges."""
    return Rows(name, {"": range(len(weights))}, weights, least, most)


def require_rows(point: Vector, rule: str, *families: Rows) -> None:
    for rows in families:
        for owner, value in rows.sums(point).items():
            require(within(value, rows.bounds(owner)), rule, f"it breaks row {rows.name(owner)}")
