"""What a problem brings. Everything else about it is derived from this."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from exact_round.model.fields import Fields
from exact_round.model.graph import Side
from exact_round.model.integral import Integral
from exact_round.model.judging import Judging
from exact_round.model.prepared import Options, Prepared
from exact_round.model.record import BUDGET, Nouns, Record
from exact_round.paper.system import Bounds
from exact_round.rational import Q


@dataclass(frozen=True)
class Constraint:
    """A row that a given point must keep, named as a message would name it."""

    name: str
    coefficients: Mapping[int, Q]
    bounds: Bounds
    sticky: bool = False
    """Whether a point that is nearly on a bound is meant to be on it."""


@dataclass(frozen=True)
class Snapping:
    """What `--snap` must keep, beyond each value's floor and ceiling."""

    rows: Callable[[Record], Iterable[Constraint]] = lambda record: ()
    sides: Callable[[Record], Sequence[Side]] | None = None
    """The nodes whose degrees stay between two integers, if they are not those at the edges' ends."""
    box: Callable[[Record, int, Q], Bounds] | None = None
    """The bounds of an entry with this value, in place of its floor and ceiling."""


@dataclass(frozen=True)
class Problem:
    """One problem of the paper. `methods` has the default first."""

    name: str
    fields: Fields
    round_from: Callable[..., Prepared]
    """From a record, the options, and what `relax` gave. That is left out where the instance has its own x."""
    ends: tuple[str, ...] = ("machine", "job")
    """The fields that name an edge."""
    methods: tuple[str, ...] = ("walk",)
    objectives: tuple[str, ...] = ()
    derandomizes: bool = False
    """Whether a run with no seed is derandomised, not given a fresh seed."""
    relax: Callable[[Record, Options], Any] | None = None
    """Solve the LP. None if the problem has none."""
    restore: Callable[[Record, Options, Any], Any] | None = None
    """What `relax` gave for an announced plan, checked against the plan's `StoredProofs`, with no LP solved."""
    warnings: Callable[[Record, Nouns], Iterable[str]] = lambda record, nouns: ()
    residues: Callable[[Record, Nouns], Iterable[str]] = lambda record, nouns: ()
    """Warnings of degrees that are nearly whole, which a Python caller gets unasked."""
    snapping: Snapping = Snapping()
    judging: Judging = field(default_factory=Judging)
    integral: Callable[[Record, Options], Integral] | None = None
    """The problem with nothing relaxed, if it can have an improved answer."""
    shortage: Callable[[Record, Sequence[str], Nouns], str] = lambda record, conflict, nouns: ""
    """Why an instance is infeasible, as a count, from the rows of the proof."""
    bound_name: str = "T (no schedule is shorter)"
    """What a report calls a result's `bound`."""
    has_overview: bool = False
    """Whether its report leads with conflicts, the worst-served jobs, loads and the score."""
    is_integral: bool = True
    """Whether every entry of an outcome is whole."""
    takes_drop_rule: bool = False
    has_all_moves: bool = False
    """Whether every cycle and maximal path of its network is a legal move, which an audit can then check."""

    def prepare(self, record: Record, options: Options, stored: object = None) -> Prepared:
        """Round from the instance's own x, or else from the `stored` solution, or else from the LP's."""
        if record.point is not None or self.relax is None or self.restore is None:
            return self.round_from(record, options)
        solution = self.relax(record, options) if stored is None else self.restore(record, options, stored)
        return self.round_from(record, options, solution)


def budget_row(record: Record) -> Iterator[Constraint]:
    if record[BUDGET] is not None:
        yield Constraint("the budget", dict(enumerate(record.edges.numbers("cost"))), (None, record[BUDGET]))
