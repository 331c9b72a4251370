"""The instances that a problem brings for sweeps and for the oracle. Every one is valid by construction."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from exact_round.model.fields import Data
from exact_round.model.generators import Pick, Weighted
from exact_round.model.hard_graphs import HARD_GRAPHS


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
    extras: Sequence[Extra] = ()
    hard_graphs: Sequence[tuple[str, str, Weighted]] = HARD_GRAPHS
    """The name, the point and the graph of each hard case."""


def by_method(method: str, *cases: str) -> list[str]:
    """Cases as one of several methods reaches them."""
    return [f"{method}: {case}" for case in cases]
