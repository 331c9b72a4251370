"""The instances that a problem or a family brings for sweeps and for the oracle. Each is valid by construction."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from exact_round.catalog import shrinking
from exact_round.catalog.generators import Matrix, Pick, Weighted
from exact_round.catalog.styles import DENSE, Style
from exact_round.model.fields import Data
from exact_round.run.instance import Instance

HardCases: TypeAlias = Sequence[tuple[str, str, Data]]
"""A table with the name of each hard case, what it tests, and its fields."""
Plain: TypeAlias = Sequence[Any]
"""A family's instance in its plain form: a `Matrix`, or a whole program's arguments."""


class HardCase(NamedTuple):
    """An instance on which code often breaks. `why` says what it tests."""

    name: str
    why: str
    instance: Instance


class Branches(NamedTuple):
    """The cases in the proof of one claim, by the names that a walk gives to `walk.cases.reach`."""

    claim: str
    cases: Sequence[str]
    """A sweep counts for the claim only if it reaches them all."""
    near_misses: Sequence[str] = ()
    """Where a rule only just fails to apply. The hard cases reach these too; a sweep need not."""
    method: str | None = None
    """The one whose walk has them, if the problem has several."""


@dataclass(frozen=True)
class Grid:
    """What a sweep covers, in words, and the instances to a number of edges and a denominator."""

    statement: str
    instances: Callable[[int, int], Iterator[Data]]


@dataclass(frozen=True)
class Extra:
    """Fixed instances that a sweep adds to its grid, to reach the cases that small ones cannot."""

    statement: str
    instances: Callable[[], Iterator[Data]]


@dataclass(frozen=True)
class Extension:
    """A kind of instance that code may not be meant for. If it rounds all the `simplest`, it gets the `hard` ones."""

    name: str
    simplest: Sequence[Data]
    hard: Sequence[Data]


@dataclass(frozen=True)
class Examples:
    """A problem's grid, generators and hard cases."""

    grid: Grid
    branches: Sequence[Branches]
    on_graph: Callable[[Weighted, Pick], Data]
    """An instance on a given graph, such as each of the `HARD_GRAPHS`."""
    mixed: Callable[[Pick, int, Style], Data]
    """An instance with nearly this many edges, and no more, in which some rows are tight. It is feasible without x."""
    extras: Sequence[Extra] = ()
    hard_cases: HardCases = ()
    graph_as: str = ""
    """What `on_graph` makes of a graph, in words, if the graph's own description no longer fits."""
    small: int = 0
    """The most edges of a `mixed` instance whose paths are few. With 0, small instances all come from `on_graph`."""
    long_style: Style | None = DENSE
    """The style in which a long walk is cheap to state and to round, if any. Few rows keep elimination quick."""
    extensions: Sequence[Extension] = ()
    has_weights_above_1: bool = False
    for_method: Callable[[Data, str | None], Data] = lambda data, method: data
    """One of our instances, as this method can take it."""
    for_own_lp: Callable[[Instance, int, bool], Instance] = lambda checked, turn, large: checked
    """One of our instances, made feasible without its point, for code that solves the LP itself. The other arguments
    are its number in the test, and whether it is large."""
    own_lp_families: Sequence[str] = ()
    """The families whose hard cases such code gets too."""
    simpler: Callable[[Instance], Iterable[Data]] = shrinking.simpler

    @property
    def cases(self) -> dict[str, list[str]]:
        """Those of each claim, as a sweep names them."""
        found: dict[str, list[str]] = {}
        for each in self.branches:
            named = [f"{each.method}: {case}" if each.method else case for case in each.cases]
            found.setdefault(each.claim, []).extend(named)
        return found


@dataclass(frozen=True)
class FamilyExamples:
    """A family's hard cases and generators."""

    hard_cases: Sequence[tuple[str, str, Plain]]
    small: Callable[[Pick, int], Plain]
    """With up to about this many entries, and few enough paths to follow."""
    large: Callable[[Pick, int, Style], Plain]
    """With nearly this many entries, and no more."""
    mend: Callable[[Matrix], Matrix] = lambda rows: rows
    """It brings a matrix that shrinking has changed back into the family, if it can."""
