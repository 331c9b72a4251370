"""A sparse linear program with bounds, a basis for it, and the three kinds of answer."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from exact_round.lp.block import ColumnBlock, Lazy, Terms
from exact_round.rational import ONE, ZERO, Q, common_denominator, seem_long, total

if TYPE_CHECKING:
    from exact_round.lp.exact.pricing import BlockArrays

DERIVED = "derived"
"""What a brief proof has in place of its reduced costs."""


@dataclass
class LinearProgram:
    """Minimise cost·x with every column and every row between its bounds. None is no bound.

    No lower bound may be above its upper one. *Variables* are numbered columns first, then rows.
    """

    row_names: list[str] = field(default_factory=list)
    row_lower: list[Q | None] = field(default_factory=list)
    row_upper: list[Q | None] = field(default_factory=list)
    names: list[str | int] | Lazy[str | int] = field(default_factory=list)
    entries: list[Terms] | Lazy[Terms] = field(default_factory=list)
    cost: list[Q] | Lazy[Q] = field(default_factory=list)
    lower: list[Q | None] = field(default_factory=list)
    upper: list[Q | None] = field(default_factory=list)
    block: ColumnBlock | None = None
    idle_rows: int = 0
    """How many rows are expected to stay slack. Only the choice of a method depends on it."""

    def add_row(self, name: str, lower: Q | None = None, upper: Q | None = None) -> int:
        """Add an empty row and return its index."""
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        return len(self.row_names) - 1

    def add_column(
        self, name: str | int, entries: Terms, cost: Q = ZERO, lower: Q | None = ZERO, upper: Q | None = None
    ) -> None:
        """It may have at most one entry in a row."""
        self.names.append(name)
        self.entries.append(entries)
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)

    def add_block(self, block: ColumnBlock) -> None:
        """Keep the block as it is, to be priced in bulk."""
        if self.names:
            raise ValueError("a block comes before every other column")
        items = block.items
        self.block, self.names, self.entries = block, Lazy(items, int), Lazy(items, block.entries)
        self.cost = Lazy(items, block.cost.__getitem__)
        for own, bounds in (self.lower, block.lower), (self.upper, block.upper):
            own += bounds if block.has_every_item else map(bounds.__getitem__, items)

    @property
    def width(self) -> int:
        return len(self.lower)

    @property
    def height(self) -> int:
        return len(self.row_names)

    @property
    def busy_rows(self) -> int:
        return self.height - self.idle_rows

    @property
    def loose(self) -> range:
        """The columns that are not in the block."""
        return range(len(self.block.items) if self.block else 0, self.width)

    @property
    def is_matching(self) -> bool:
        return self.block is not None and self.block.all_ones and not self.loose

    @cached_property
    def arrays(self) -> "BlockArrays":
        """NumPy is slow to import, so a program with no block never asks."""
        from exact_round.lp.exact.pricing import BlockArrays

        assert self.block is not None
        return BlockArrays(self.block)

    def off_zero(self) -> list[int]:
        """Every column for which 0 is not the lower bound, or is above the upper."""
        found = [c for c in self.loose if (low := self.lower[c]) is None or low or (self.upper[c] or 0) < 0]
        if self.block:
            found += ((self.arrays.lower != 0) | (self.arrays.upper < 0)).nonzero()[0].tolist()
        return found

    def bounds(self, variable: int) -> tuple[Q | None, Q | None]:
        if (row := variable - len(self.lower)) < 0:
            return self.lower[variable], self.upper[variable]
        return self.row_lower[row], self.row_upper[row]

    def without_cost(self) -> "LinearProgram":
        twin = LinearProgram(self.row_names, self.row_lower, self.row_upper, idle_rows=self.idle_rows)
        if self.block:
            twin.add_block(replace(self.block, cost=[ZERO] * len(self.block.cost)))
        for c in self.loose:
            twin.add_column(self.names[c], self.entries[c], ZERO, self.lower[c], self.upper[c])
        return twin

    def activity(self, x: Mapping[int, Q]) -> list[Q]:
        """The value of every row, where the columns have these values or else 0."""
        terms: list[list[Q]] = [[] for _ in self.row_names]
        for column, value in x.items():
            for row, coefficient in self.entries[column] if value else ():
                terms[row].append(value if coefficient is ONE else coefficient * value)
        return [total(each) if each else ZERO for each in terms]


@dataclass
class Basis:
    """A variable that is not basic rests on a bound."""

    basic: set[int]
    at_upper: set[int]


@dataclass(frozen=True)
class Duals:
    """Multipliers of the rows, which claim that every feasible point has cost·x ≥ `value`."""

    program: LinearProgram
    cost: Sequence[Q]
    rows: Sequence[Q]
    value: Q

    def reduced_at(self, columns: Iterable[int]) -> dict[int, Q]:
        """Each column's cost, less its entries weighted by their rows' duals."""
        reduced, entries, duals = {}, self.program.entries, self.rows
        for column in columns:
            value = self.cost[column]
            for row, coefficient in entries[column]:
                if dual := duals[row]:
                    value -= dual if coefficient is ONE else dual * coefficient
            reduced[column] = value
        return reduced

    @cached_property
    def reduced(self) -> list[Q]:
        return list(self.reduced_at(range(len(self.cost))).values())

    @cached_property
    def leaning(self) -> dict[int, Q]:
        """The nonzero reduced costs. A positive one may be left out if its column's lower bound is 0."""
        program = self.program
        if not program.block:
            return self._leaning_among(program.loose)
        if not program.block.all_ones:
            return self._leaning_among([*program.arrays.doubtful(self).tolist(), *program.loose])
        columns, reduced = program.arrays.nonzero_reduced(self)
        return dict(zip(columns.tolist(), reduced.rationals(), strict=True)) | self._leaning_among(program.loose)

    def _leaning_among(self, columns: Sequence[int]) -> dict[int, Q]:
        if not seem_long(list(filter(None, self.rows))):
            return {column: value for column, value in self.reduced_at(columns).items() if value}
        # Whole duals are far quicker to add, and only what is kept needs to be divided again.
        scale, lower = Q(common_denominator(self.rows)), self.program.lower
        cost = Lazy(range(len(lower)), lambda column: self.cost[column] * scale)
        scaled = replace(self, cost=cost, rows=[dual * scale for dual in self.rows]).reduced_at(columns)
        return {c: value / scale for c, value in scaled.items() if value and (value < 0 or lower[c] != 0)}

    def used(self) -> list[str]:
        """The names of the rows that the proof needs."""
        return [name for name, dual in zip(self.program.row_names, self.rows, strict=True) if dual]

    def written(self, kind: str, brief: bool = False) -> dict[str, Any]:
        """The proof as a certificate holds it. A `brief` one leaves the reduced costs to the checker."""
        names = self.program.names
        return {
            "kind": kind,
            "value": self.value,
            "duals": {k: v for k, v in zip(self.program.row_names, self.rows, strict=True) if v},
            "reduced_costs": DERIVED if brief else {str(k): v for k, v in zip(names, self.reduced, strict=True) if v},
        }


@dataclass(frozen=True)
class Optimal:
    """An optimal vertex, and duals whose value is its cost."""

    x: Sequence[Q]
    duals: Duals
    basis: Basis | None = field(default=None, compare=False)

    def proof(self, brief: bool = False) -> dict[str, Any]:
        return self.duals.written("bound", brief)


@dataclass(frozen=True)
class Infeasible:
    """Farkas's proof: with all costs zero, duals of positive value."""

    duals: Duals

    def proof(self, brief: bool = False) -> dict[str, Any]:
        return self.duals.written("infeasible", brief)


@dataclass(frozen=True)
class Unbounded:
    """A feasible point, and a ray from it that stays feasible while the cost falls."""

    x: Sequence[Q]
    ray: Sequence[Q]


Solved: TypeAlias = Optimal | Infeasible | Unbounded
