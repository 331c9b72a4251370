"""Replay the steps of a walk: RandMove, as Section 1.2 defines it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from hashlib import sha256
from math import floor

from proofs_check.checker.linear import Bounds, rank, within
from proofs_check.checker.reading import Node, Number, Rejected, require, tidy

_INDEX = re.compile("0|[1-9][0-9]{0,10}")


def comes_up(label: str, seed: int, draw: int, probability: Number) -> bool:
    """Whether the real number with the draw's SHA-256 digits is below `probability`."""
    digits, scale, block = 0, 1, 0
    while True:
        digest = sha256(f"{label}:{seed}:{draw}:{block}".encode()).digest()
        digits, scale, block = digits << 256 | int.from_bytes(digest), scale << 256, block + 1
        if (digits + 1) * probability.denominator <= probability.numerator * scale:
            return True
        if digits * probability.denominator >= probability.numerator * scale:
            return False


@dataclass(eq=False, slots=True)
class Row:
    """A constraint. `floating` holds the coefficients of its variables that can still move."""

    name: str
    floating: dict[int, Number]
    value: Number
    bounds: Bounds
    live: bool = True

    def tight(self) -> bool:
        """Whether it is live and at a bound."""
        return self.live and self.value in self.bounds


@dataclass
class Walk:
    """A point and its rows. Unless `box` is given, each variable stays between its floor and its ceiling."""

    x: list[Number]
    box: Bounds | None = None
    rows: dict[str, Row] = field(default_factory=dict)
    dropped: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.x = list(self.x)
        self.floating: dict[int, Bounds] = {}
        for index, value in enumerate(self.x):
            if self.box is None and value.denominator != 1:
                self.floating[index] = floor(value), floor(value) + 1
            elif self.box is not None and value not in self.box:
                self.floating[index] = self.box
        self.rows_of: dict[int, list[Row]] = {index: [] for index in self.floating}

    def add(self, name: str, coefficients: Mapping[int, Number], bounds: Bounds | str) -> None:
        """Add a row. Its bounds may be "pinned" at its value, or "near": that value's floor and ceiling."""
        value = tidy(sum(c * self.x[index] for index, c in coefficients.items() if self.x[index]))
        if isinstance(bounds, str):
            bounds = (value, value) if bounds == "pinned" else (floor(value), -floor(-value))
        require(within(value, bounds), "feasible", f"the fractional point breaks row {name}")
        row = Row(name, {index: c for index, c in coefficients.items() if index in self.floating}, value, bounds)
        self.rows[name] = row
        for index in row.floating:
            self.rows_of[index].append(row)

    def drop(self, row: Row) -> None:
        """Drop a row for good. Nothing makes a row live again, which is I4."""
        if row.live:
            row.live = False
            self.dropped.append(row.name)

    def is_vertex(self) -> bool:
        """Whether the tight rows leave no direction."""
        return rank(row.floating for row in self.rows.values() if row.tight()) == len(self.floating)

    def slopes(self, direction: Mapping[int, Number]) -> dict[Row, Number]:
        """How fast each row that `direction` touches changes."""
        slopes: dict[Row, Number] = {}
        for index, rate in direction.items():
            for row in self.rows_of[index]:
                term = rate if row.floating[index] == 1 else rate * row.floating[index]
                slopes[row] = slopes[row] + term if row in slopes else term
        return slopes

    def move(self, direction: Mapping[int, Number], alpha: Number, beta: Number, up: bool) -> Iterable[Row]:
        """Check a move and make it. Returns the rows that it touched."""
        slopes = self.slopes(direction)
        limits = [(self.x[index], rate, self.floating[index]) for index, rate in direction.items()]
        for row, slope in slopes.items():
            if slope and row.live:
                require(not row.tight(), "direction", f"it moves the tight row {row.name}")
                limits.append((row.value, slope, row.bounds))
        require(alpha > 0 and _just_reaches(limits, alpha), "alpha", "it is not the longest step along the direction")
        require(beta > 0 and _just_reaches(limits, -beta), "beta", "it is not the longest step against the direction")
        length = alpha if up else -beta
        for row, slope in slopes.items():
            if slope:
                row.value += length * slope
        for index, rate in direction.items():
            value = self.x[index] + length if rate == 1 else self.x[index] + length * rate
            self.x[index] = value = tidy(value)
            if (self.box or isinstance(value, int)) and value in self.floating[index]:
                del self.floating[index]
                for row in self.rows_of[index]:
                    del row.floating[index]
        return slopes


def _just_reaches(limits: Sequence[tuple[Number, Number, Bounds]], length: Number) -> bool:
    """Whether value + length·rate passes no bound, and meets one. Compared as integers, for speed."""
    met, top, bottom = False, length.numerator, length.denominator
    for value, rate, (lower, upper) in limits:
        shift, under = top * rate.numerator, bottom * rate.denominator
        bound = upper if shift > 0 else lower
        if bound is not None:
            reached = (value.numerator * under + shift * value.denominator) * bound.denominator
            excess = reached - bound.numerator * under * value.denominator
            if excess and (excess > 0) == (shift > 0):
                return False
            met = met or not excess
    return met


Rules = Callable[[Iterable[Row], Sequence[str]], None]
"""Makes the drops that are due. It gets the rows that changed, and the drops that the step lists."""


@dataclass
class Steps:
    """A certificate's steps, read in order. `seed` is used when `coins` is "sha256"."""

    nodes: Sequence[Node]
    coins: str
    seed: int | None
    done: int = 0

    def replay(
        self,
        walk: Walk,
        costs: Sequence[Number],
        rules: Rules = lambda rows, listed: None,
        stage: int = 0,
    ) -> list[Number]:
        """Check the steps of one stage and return the point where they end."""
        touched: Iterable[Row] = list(walk.rows.values())
        while self.done < len(self.nodes) and self.nodes[self.done]["stage"].otherwise(0).count() == stage:
            step = self.nodes[self.done].only("direction alpha beta branch dropped stage")
            direction = _direction(step["direction"])
            alpha, beta = step["alpha"].number(), step["beta"].number()
            up = step["branch"].text(["up", "down"]) == "up"
            listed = [node.text() for node in step["dropped"].items()]
            try:
                rules(touched, listed)
                due, walk.dropped = sorted(walk.dropped), []
                require(sorted(listed) == due, "drop", f"the rules drop {due[:8]}, not {sorted(listed)[:8]}")
                require(direction and all(direction.values()), "direction", "it is empty or lists a zero")
                require(direction.keys() <= walk.floating.keys(), "I1", "it moves a fixed variable")
                touched = walk.move(direction, alpha, beta, up)
                if self.coins == "cost":
                    slope = sum(costs[index] * rate for index, rate in direction.items() if costs[index])
                    require(up == (slope <= 0), "branch", "the cost rule takes the other branch")
                elif self.seed is not None and self.coins == "sha256":
                    chosen = comes_up("walk", self.seed, self.done, Fraction(beta, alpha + beta))
                    require(up == chosen, "branch", "the seed gives the other branch")
            except Rejected as rejection:
                rejection.step = self.done + 1
                raise
            self.done += 1
        rules(touched, [])
        return walk.x

    def complete(self, walk: Walk) -> list[Number]:
        """The end of a walk that must leave nothing floating."""
        if walk.floating:
            raise Rejected("complete", f"the steps stop while edge {min(walk.floating)} still floats", self.done + 1)
        return walk.x


def _direction(node: Node) -> dict[int, Number]:
    direction: dict[int, Number] = {}
    for key, rate in node.fields().items():
        if not _INDEX.fullmatch(key):
            raise node[key].bad("the key must be an edge's index")
        direction[int(key)] = 1 if rate == "1" else -1 if rate == "-1" else node[key].number()
    return direction
