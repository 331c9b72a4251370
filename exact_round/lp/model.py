"""A sparse linear program with bounds, a basis for it, and the three kinds of answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from exact_round.rational import ONE, ZERO, Q

Entries: TypeAlias = Sequence[tuple[int, Q]]


@dataclass
class Program:
    """Minimise cost·x with every column and every row between its bounds. None is no bound."""

    row_names: list[str] = field(default_factory=list)
    row_lower: list[Q | None] = field(default_factory=list)
    row_upper: list[Q | None] = field(default_factory=list)
    names: list[str | int] = field(default_factory=list)
    entries: list[Entries] = field(default_factory=list)
    cost: list[Q] = field(default_factory=list)
    lower: list[Q | None] = field(default_factory=list)
    upper: list[Q | None] = field(default_factory=list)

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

    def add_unit_columns(
        self, names: Sequence[int], entries: Sequence[Entries], costs: Sequence[Q], tops: Sequence[Q]
    ) -> None:
        """Add many variables at once, each from 0 to its top."""
        self.names += names
        self.entries += entries
        self.cost += costs
        self.lower += [ZERO] * len(names)
        self.upper += tops

    def activity(self, x: Sequence[Q]) -> list[Q]:
        """The value of every row at `x`."""
        rows = [ZERO] * len(self.row_names)
        for value, entries in zip(x, self.entries, strict=True):
            if value:
                for row, coefficient in entries:
                    rows[row] += coefficient * value
        return rows


@dataclass
class Basis:
    """Variables are numbered columns first, then rows. One that is not basic rests on a bound."""

    basic: set[int]
    at_upper: set[int]


@dataclass(frozen=True)
class Duals:
    """Multipliers of the rows, which claim that every feasible point has cost·x ≥ `value`."""

    program: Program
    cost: Sequence[Q]
    rows: Sequence[Q]
    value: Q

    @cached_property
    def reduced(self) -> list[Q]:
        """The reduced costs: `cost` minus the rows weighted by their multipliers."""
        reduced, duals = [], self.rows
        for value, entries in zip(self.cost, self.program.entries, strict=True):
            for row, coefficient in entries:
                if dual := duals[row]:
                    value -= dual if coefficient is ONE else dual * coefficient
            reduced.append(value)
        return reduced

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
