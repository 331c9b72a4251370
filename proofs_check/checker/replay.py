"""Replay the steps of a walk: RandMove, as Section 1.2 defines it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from hashlib import sha256
from math import ceil, floor

from proofs_check.checker.linear import rank
from proofs_check.checker.reading import Node, Number, Rejected, require, tidy
from proofs_check.checker.rows import Bounds, Rows, Vector, within

Direction = Mapping[int, Number]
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
        return self.live and self.value in self.bounds


class Walk:
    """A point and its rows. Unless `box` is given, each variable stays between its floor and its ceiling."""

    def __init__(self, x: Vector, *families: Rows, box: Bounds | None = None) -> None:
        self.x = list(x)
        ranges = (box or (floor(value), ceil(value)) for value in x)
        self.floating = {index: bounds for index, bounds in enumerate(ranges) if x[index] not in bounds}
        self.rows: dict[str, Row] = {}
        self.rows_of: dict[int, list[Row]] = defaultdict(list)
        self.dropped: list[str] = []
        for rows in families:
            self.add(rows)

    def add(self, rows: Rows) -> list[Row]:
        added = []
        for owner, value in rows.sums(self.x).items():
            terms = {index: weight for index, weight in rows.terms(owner).items() if index in self.floating}
            row = Row(rows.name(owner), terms, tidy(value), rows.bounds(owner))
            added.append(row)
            require(within(value, row.bounds), "feasible", f"the fractional point breaks row {row.name}")
            self.rows[row.name] = row
            for index in terms:
                self.rows_of[index].append(row)
        return added

    def drop(self, row: Row) -> None:
        """Drop a row for good. Nothing makes a row live again, which is I4."""
        if row.live:
            row.live = False
            self.dropped.append(row.name)

    def freedom(self) -> int:
        """The number of independent directions that the tight rows leave, which is 0 at a vertex."""
        return len(self.floating) - rank(row.floating for row in self.rows.values() if row.tight())

    def slopes(self, direction: Direction) -> dict[Row, Number]:
        """How fast each row that `direction` touches changes."""
        slopes: dict[Row, Number] = {}
        for index, rate in direction.items():
            for row in self.rows_of[index]:
                term = rate if row.floating[index] == 1 else rate * row.floating[index]
                slopes[row] = slopes[row] + term if row in slopes else term
        return slopes

    def move(self, direction: Direction, alpha: Number, beta: Number, up: bool) -> Iterable[Row]:
        """Check a move and make it. Returns the rows that it touched."""
        slopes = self.slopes(direction)
        limits = [(self.x[index], rate, self.floating[index]) for index, rate in direction.items()]
        for row, slope in slopes.items():
            if slope and row.live:
                require(not row.tight(), "direction", f"it moves the tight row {row.name}")
                limits.append((row.value, slope, row.bounds))
        require_longest(alpha > 0 and _just_reaches(limits, alpha), beta > 0 and _just_reaches(limits, -beta))
        length = alpha if up else -beta
        for row, slope in slopes.items():
            if slope:
                row.value += length * slope
        for index, rate in direction.items():
            self.x[index] = value = tidy(self.x[index] + length * rate)
            if value in self.floating[index]:
                del self.floating[index]
                for row in self.rows_of[index]:
                    del row.floating[index]
        return slopes


def require_longest(along: bool, against: bool) -> None:
    require(along, "alpha", "it is not the longest step along the direction")
    require(against, "beta", "it is not the longest step against the direction")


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
    """A certificate's steps, read in order. There is a `seed` just when `coins` is "sha256"."""

    nodes: Sequence[Node]
    coins: str
    seed: int | None
    done: int = 0
    stage: int = 0

    def replay(self, walk: Walk, costs: Vector, rules: Rules | None = None) -> list[Number]:
        """Check the steps of the next stage, and return the point where they end."""
        rules = rules or (lambda touched, listed: None)
        touched: Iterable[Row] = list(walk.rows.values())
        while self.done < len(self.nodes) and self.nodes[self.done]["stage"].otherwise(0).count() == self.stage:
            step = self.nodes[self.done].only("direction alpha beta branch dropped stage")
            direction, alpha, beta = _direction(step["direction"]), step["alpha"].number(), step["beta"].number()
            up, listed = step["branch"].text(["up", "down"]) == "up", sorted(step["dropped"].texts())
            try:
                rules(touched, listed)
                due, walk.dropped = sorted(walk.dropped), []
                require(listed == due, "drop", f"the rules drop {due[:8]}, not {listed[:8]}")
                require(direction and all(direction.values()), "direction", "it is empty or lists a zero")
                require(direction.keys() <= walk.floating.keys(), "I1", "it moves a fixed variable")
                touched = walk.move(direction, alpha, beta, up)
                if self.coins == "cost":
                    slope = sum(costs[index] * rate for index, rate in direction.items())
                    require(up == (slope <= 0), "branch", "the cost rule takes the other branch")
                elif self.seed is not None:
                    chosen = comes_up("walk", self.seed, self.done, Fraction(beta, alpha + beta))
                    require(up == chosen, "branch", "the seed gives the other branch")
            except Rejected as rejection:
                rejection.step = self.done + 1
                raise
            self.done += 1
        rules(touched, [])
        self.stage += 1
        return walk.x

    def round(self, walk: Walk, costs: Vector, rules: Rules | None = None) -> list[Number]:
        """Replay a stage that must leave nothing floating."""
        end = self.replay(walk, costs, rules)
        if walk.floating:
            raise self.incomplete(f"the steps stop while edge {min(walk.floating)} still floats")
        return end

    def incomplete(self, cause: str) -> Rejected:
        return Rejected("complete", cause, self.done + 1)


def _direction(node: Node) -> Direction:
    direction: dict[int, Number] = {}
    for key, rate in node.of(dict).items():
        if not _INDEX.fullmatch(key):
            raise node[key].bad("the key must be an edge's index")
        direction[int(key)] = int(rate) if rate in ("1", "-1") else node[key].number()  # Most are ±1.
    return direction
