"""A sparse linear program with bounds, a basis for it, and the three kinds of answer."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import mul, sub
from typing import TYPE_CHECKING, Any, TypeAlias

from exact_round.lp.block import Block, Entries, Lazy
from exact_round.rational import ONE, ZERO, Q, common_denominator, seem_long, total

if TYPE_CHECKING:
    from exact_round.lp.exact.pricing import Arrays

# From this many columns, a block is kept as it is and priced in bulk.
BULK = 1_000
# What a brief proof has in place of its reduced costs.
DERIVED = "derived"


@dataclass
class LinearProgram:
    """Minimise cost·x with every column and every row between its bounds. None is no bound."""

    row_names: list[str] = field(default_factory=list)
    row_lower: list[Q | None] = field(default_factory=list)
    row_upper: list[Q | None] = field(default_factory=list)
    names: list[str | int] | Lazy[str | int] = field(default_factory=list)
    entries: list[Entries] | Lazy[Entries] = field(default_factory=list)
    cost: list[Q] | Lazy[Q] = field(default_factory=list)
    lower: list[Q | None] = field(default_factory=list)
    upper: list[Q | None] = field(default_factory=list)
    block: Block | None = None
    idle_rows: int = 0
    """How many rows are expected to stay slack. Only the choice of a method depends on it."""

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
        self.lower, self.upper = (
            list[Q | None](side if items == range(len(side)) else map(side.__getitem__, items))
            for side in (block.lower, block.upper)
        )

    @property
    def busy_rows(self) -> int:
        """How many rows are not idle."""
        return len(self.row_names) - self.idle_rows

    @property
    def is_matching(self) -> bool:
        """Whether it is one block whose entries are all 1."""
        return self.block is not None and not self.loose and all(band.values is None for band in self.block.bands)

    @cached_property
    def arrays(self) -> "Arrays":
        """The block in floats. NumPy is slow to import, so a program with no block never asks."""
        from exact_round.lp.exact.pricing import Arrays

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
        if (row := variable - len(self.lower)) < 0:
            return self.lower[variable], self.upper[variable]
        return self.row_lower[row], self.row_upper[row]

    def without_cost(self) -> "LinearProgram":
        """A copy in which every column is free of charge."""
        twin = LinearProgram(self.row_names, self.row_lower, self.row_upper, idle_rows=self.idle_rows)
        if self.block:
            twin.add_block(replace(self.block, cost=[ZERO] * len(self.block.cost)))
        for c in self.loose:
            twin.add_column(self.names[c], self.entries[c], ZERO, self.lower[c], self.upper[c])
        return twin

    def activity(self, x: Mapping[int, Q]) -> list[Q]:
        """The value of every row, where the columns have these values or else 0."""
        # The last list takes the terms of `NO_ROW`.
        terms: list[list[Q]] = [[] for _ in range(len(self.row_names) + 1)]
        held, loose = self._parted(column for column, value in x.items() if value)
        values = [x[column] for column in held]
        for rows, coefficients in self._bands(held):
            for row, term in zip(rows, map(mul, values, coefficients) if coefficients else values, strict=True):
                terms[row].append(term)
        for column in loose:
            for row, coefficient in self.entries[column]:
                terms[row].append(x[column] if coefficient is ONE else coefficient * x[column])
        return [total(each) if each else ZERO for each in terms[:-1]]

    def reduced_costs(self, cost: Mapping[int, Q], duals: Sequence[Q]) -> dict[int, Q]:
        """For each column in `cost`, that cost minus its entries weighted by their rows' duals."""
        held, loose = self._parted(cost)
        values, prices = [cost[column] for column in held], [*duals, ZERO]
        for rows, coefficients in self._bands(held):
            terms = map(prices.__getitem__, rows)
            values = list(map(sub, values, map(mul, terms, coefficients) if coefficients else terms))
        reduced = dict(zip(held, values, strict=True))
        for column in loose:
            value = cost[column]
            for row, coefficient in self.entries[column]:
                if dual := duals[row]:
                    value -= dual if coefficient is ONE else dual * coefficient
            reduced[column] = value
        return reduced

    def _parted(self, columns: Iterable[int]) -> tuple[list[int], list[int]]:
        """Those that are in the block, and the others."""
        columns, first = list(columns), self.loose.start
        return [c for c in columns if c < first], [c for c in columns if c >= first]

    def _bands(self, held: Sequence[int]) -> Iterable[tuple[list[int], list[Q] | None]]:
        """`Block.terms`, by column."""
        return self.block.terms(list(map(self.block.items.__getitem__, held))) if self.block else ()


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

    def reduced_at(self, columns: Iterable[int]) -> dict[int, Q]:
        """The reduced costs of these columns."""
        return self.program.reduced_costs({column: self.cost[column] for column in columns}, self.rows)

    @cached_property
    def reduced(self) -> list[Q]:
        """Every reduced cost."""
        return list(self.reduced_at(range(len(self.cost))).values())

    @cached_property
    def leaning(self) -> dict[int, Q]:
        """The nonzero reduced costs. A positive one may be left out if its column's lower bound is 0."""
        program, columns = self.program, []
        if program.block:
            columns = program.arrays.open_columns(self.rows, None if self.cost is program.cost else self.cost)
        columns += program.loose
        if not seem_long(list(filter(None, self.rows))):
            return {column: value for column, value in self.reduced_at(columns).items() if value}
        # Whole duals are far quicker to add, and only what is kept needs to be divided again.
        scale = Q(common_denominator(self.rows))
        scaled = program.reduced_costs({c: self.cost[c] * scale for c in columns}, [y * scale for y in self.rows])
        return {c: value / scale for c, value in scaled.items() if value and (value < 0 or program.lower[c] != 0)}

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
        """The proof as a certificate holds it."""
        return self.duals.written("bound", brief)


@dataclass(frozen=True)
class Infeasible:
    """Farkas's proof: with all costs zero, duals of positive value."""

    duals: Duals

    def proof(self, brief: bool = False) -> dict[str, Any]:
        """The proof as a certificate holds it."""
        return self.duals.written("infeasible", brief)


@dataclass(frozen=True)
class Unbounded:
    """A feasible point, and a ray from it that stays feasible while the cost falls."""

    x: Sequence[Q]
    ray: Sequence[Q]


Answer: TypeAlias = Optimal | Infeasible | Unbounded
