"""The instances that a problem brings for sweeps and for the oracle. Every one is valid by construction."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from exact_round.catalog.extensions import Extension
from exact_round.catalog.generators import Pick, Weighted
from exact_round.catalog.styles import DENSE, Style
from exact_round.model.fields import Data

HardCase: TypeAlias = tuple[str, str, Data]
"""A name, what the case tests, and the fields of its instance."""


@dataclass(frozen=True)
class Grid:
    """What is covered, in words, and the instances to a number of edges and a denominator."""

    statement: str
    instances: Callable[[int, int], Iterator[Data]]


@dataclass(frozen=True)
class Extra:
    """Fixed instances that a sweep adds to its grid, to reach the cases that small ones cannot."""

    statement: str
    instances: Callable[[], Iterator[Data]]


@dataclass(frozen=True)
class Examples:
    """A problem's grid, generator and hard cases."""

    grid: Grid
    cases: Mapping[str, Sequence[str]]
    """The claims that its sweep is about, each with the cases that must be reached before anything is said of it.

    The names are those given to `walk.cases.reach`. Where a problem has several methods, see `by_method`.
    """
    dress: Callable[[Weighted, Pick], Data]
    """The fields of an instance on a weighted graph. Left nodes become jobs, goods or sinks."""
    mixed: Callable[[Pick, int, Style], Data]
    """The fields of an instance with nearly this many edges, and no more, in which some rows are tight and some slack.

    It stays feasible without its x.
    """
    extras: Sequence[Extra] = ()
    hard_cases: Sequence[HardCase] = ()
    """Those that are its own. Every problem also dresses the `HARD_GRAPHS`."""
    near_misses: Sequence[str] = ()
    """The names given to `reach` where a rule only just fails to apply. The hard cases reach them; a sweep need not."""
    dressing: str = ""
    """What `dress` makes of a graph, in words, if the graph's own description no longer fits."""
    small: int = 0
    """The most edges of a `mixed` instance whose paths are few. With 0, small instances are all dressed graphs."""
    long_style: Style | None = DENSE
    """The style in which a long walk is cheap to state and to round, if any. Few rows keep elimination quick."""
    extensions: Sequence[Extension] = ()
    own_lp_families: Sequence[str] = ()
    """The families whose hard cases are also for code that solves this problem's LP itself."""


def by_method(method: str, *cases: str) -> list[str]:
    """Cases as one of several methods reaches them."""
    return [f"{method}: {case}" for case in cases]


def cells(table: str) -> Iterator[tuple[int, int, Fraction, Fraction]]:
    """The row, column, x and weight of each edge of a table such as `.3@10 .7@1; .7@2 -`, column by column.

    Semicolons end rows, a cell is `x@weight`, and `-` is no edge.
    """
    rows = [row.split() for row in table.split(";")]
    for column in range(max(map(len, rows))):
        for number, row in enumerate(rows):
            if column < len(row) and row[column] != "-":
                x, weight = row[column].split("@")
                yield number, column, Fraction(x), Fraction(weight)


def shop_table(table: str) -> list[Data]:
    """The edges of a table with a row for each machine, a column for each job, and times for weights."""
    return [
        {"machine": f"m{i}", "job": f"j{j}", "time": time, "cost": (3 * i + 2 * j + i * j) % 5, "x": x}
        for i, j, x, time in cells(table)
    ]
