"""A sparse linear program with bounds, a basis for it, and the three kinds of answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from exact_round.lp.block import Block, Entries, Lazy
from exact_round.rational import ONE, ZERO, Q

if TYPE_CHECKING:
    from exact_round.lp.pricing import Arrays

# From this many columns, a block is kept as it is and priced in bulk.
BULK = 1_000


@dataclass
class LinearProgram:
    """Minimise cost·x with every column and every row between its bounds. None is no bound."""

    row_names: list[str] = field(default_factory=list)
    row_lower: list[Q | None] = field(default_factory=list)
    row_upper: list[Q | None] = field(default_factory=list)
    names: list[str | int] | Lazy[str | int] = field(default_factory=list)
    entries: list[Entries] | Lazy[Entries] = field(default_factory=list)
    cost: list[Q] | Lazy[Q] = field(default_factory=list)
    lower: list[Q | None] | Lazy[Q | None] = field(default_factory=list)
    upper: list[Q | None] | Lazy[Q | None] = field(default_factory=list)
    block: Block | None = None

    def add_row(self, name: str, lower: Q | None = None, upper: Q | None = None) -> int:
        """Add an empty row and return its index. Needs lower ≤ upper."""
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        return len(self.row_names) - 1

    def add_column(
        self,
        name: str | int,
        entries: Entries,
        cost: Q = ZERO,
        lower: Q | None = ZERO,
        upper: Q | None = None,
    ) -> None:
        """Add a variable, with at most one (row, coefficient) entry a row. Needs lower ≤ upper."""
        self.names.append(name)
        self.entries.append(entries)
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)

    def add_block(self, block: Block) -> None:
        """Add the first variables, all at once. Needs lower ≤ upper."""
        if self.names:
            raise ValueError("a block comes before every other column")
        items = block.items
        if len(items) < BULK:
            for item in items:
                self.add_column(item, block.entries(item), block.cost[item], block.lower[item], block.upper[item])
            return
        self.block, self.names, self.entries = block, Lazy(items, int), Lazy(items, block.entries)
        self.cost = Lazy(items, block.cost.__getitem__)
        self.lower, self.upper = Lazy(items, block.lower.__getitem__), Lazy(items, block.upper.__getitem__)

    @cached_property
    def arrays(self) -> "Arrays":
        """The block in floats. NumPy is slow to import, so a program with no block never asks."""
        from exact_round.lp.pricing import Arrays

        if self.block is None:
            raise ValueError("the program has no block")
        return Arrays.of(self.block)

    @property
    def loose(self) -> range:
        """The columns that are not in the block."""
        return range(len(self.block.items) if self.block else 0, len(self.names))

    def off_zero(self) -> list[int]:
        """Every column for which 0 is not the lower bound, or is above the upper."""
        found = [c for c in self.loose if (low := self.lower[c]) is None or low or (self.upper[c] or 0) < 0]
        if self.block:
            arrays = self.arrays
            return [*((arrays.lower != 0) | (arrays.upper < 0)).nonzero()[0].tolist(), *found]
        return found

    def bounds(self, variable: int) -> tuple[Q | None, Q | None]:
        """Variables are numbered columns first, then rows."""
        if (row := variable - len(self.names)) < 0:
            return self.lower[variable], self.upper[variable]
        return self.row_lower[row], self.row_upper[row]

    def without_cost(self) -> "LinearProgram":
        """A copy in which every column is free of charge."""
        twin = LinearProgram(self.row_names, self.row_lower, self.row_upper)
        if self.block:
            twin.add_block(replace(self.block, cost=[ZERO] * len(self.block.cost)))
        for c in self.loose:
            twin.add_column(self.names[c], self.entries[c], ZERO, self.lower[c], self.upper[c])
        return twin

    def activity(self, x: Mapping[int, Q]) -> list[Q]:
        """The value of every row, where the columns have these values or else 0."""
        rows = [ZERO] * len(self.row_names)
        for column, value in x.items():
            if value:
                for row, coefficient in self.entries[column]:
                    rows[row] += value if coefficient is ONE else coefficient * value
        return rows


@dataclass
class Basis:
    """Variables are numbered columns first, then rows. One that is not basic rests on a bound."""

    basic: set[int]
    at_upper: set[int]


@dataclass(frozen=True)
class Duals:
    """Multipliers of the rows, which claim that every feasible point has cost·x ≥ `value`."""

    program: LinearProgram
    cost: Sequence[Q]
    rows: Sequence[Q]
    value: Q

    def reduced_cost(self, column: int) -> Q:
        """A column's cost minus its entries weighted by their rows' multipliers."""
        value = self.cost[column]
        for row, coefficient in self.program.entries[column]:
            if dual := self.rows[row]:
                value -= dual if coefficient is ONE else dual * coefficient
        return value

    @cached_property
    def reduced(self) -> list[Q]:
        """Every reduced cost."""
        return list(map(self.reduced_cost, range(len(self.cost))))

    @cached_property
    def leaning(self) -> dict[int, Q]:
        """The nonzero reduced costs. A positive one may be left out if its column's lower bound is 0."""
        program, columns = self.program, []
        if program.block:
            columns = program.arrays.open_columns(self.rows, None if self.cost is program.cost else self.cost)
        return {column: value for column in (*columns, *program.loose) if (value := self.reduced_cost(column))}

    def used(self) -> list[str]:
        """The names of the rows that the proof needs."""
        return [name for name, dual in zip(self.program.row_names, self.rows, strict=True) if dual]

    def written(self, kind: str) -> dict[str, Any]:
        """The proof as a certificate holds it."""
        return {
            "kind": kind,
            "value": self.value,
            "duals": {k: v for k, v in zip(self.program.row_names, self.rows, strict=True) if v},
            "reduced_costs": {str(k): v for k, v in zip(self.program.names, self.reduced, strict=True) if v},
        }


@dataclass(frozen=True)
class Optimal:
    """An optimal vertex, and duals whose value is its cost."""

    x: Sequence[Q]
    duals: Duals

    def proof(self) -> dict[str, Any]:
        """The proof as a certificate holds it."""
        return self.duals.written("bound")


@dataclass(frozen=True)
class Infeasible:
    """Farkas's proof: with all costs zero, duals of positive value."""

    duals: Duals

    def proof(self) -> dict[str, Any]:
        """The proof as a certificate holds it."""
        return self.duals.written("infeasible")


@dataclass(frozen=True)
class Unbounded:
    """A feasible point, and a ray from it that stays feasible while the cost falls."""

    x: Sequence[Q]
    ray: Sequence[Q]


Answer: TypeAlias = Optimal | Infeasible | Unbounded
