"""What a problem must supply: its fields, and a plan for rounding one fractional point."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from exact_round import lp
from exact_round.errors import InvariantError
from exact_round.model.fields import Data, Optional, Reader
from exact_round.model.promises import Promise
from exact_round.rational import Number, Q, Vector, dot, public
from exact_round.walk.cycles import Network
from exact_round.walk.move import Process

Rounded: TypeAlias = Sequence[Number]


@dataclass(frozen=True)
class Guarantee:
    """A promise, where the paper makes it, and whether it was kept. One that fails has a `witness`."""

    name: str
    source: str
    statement: str
    holds: bool
    witness: Mapping[str, Any] | None = None


def verdict(name: str, source: str, statement: str, breaches: Iterable[Data]) -> Guarantee:
    """The guarantee holds if there is no breach; otherwise the first is its witness."""
    witness = next(iter(breaches), None)
    return Guarantee(name, source, statement, witness is None, public(witness))


def at_most(name: str, source: str, statement: str, value: Number, limit: Number) -> Guarantee:
    """The guarantee that one number does not pass another."""
    return verdict(name, source, statement, [] if value <= limit else [{"value": value, "at_most": limit}])


def at_least(name: str, source: str, statement: str, value: Number, limit: Number) -> Guarantee:
    """The guarantee that one number reaches another."""
    return verdict(name, source, statement, [] if value >= limit else [{"value": value, "at_least": limit}])


@dataclass(frozen=True)
class CostLimit:
    """A limit on cost: a derandomised run keeps it, and a sampled run keeps it in expectation."""

    name: str
    source: str
    wording: str
    """Completes "the cost is ..."."""
    limit: Number

    def of_one(self, cost: Number) -> Guarantee:
        """The verdict on a derandomised outcome."""
        return at_most(self.name, self.source, f"the cost is {self.wording}", cost, self.limit)

    def of_mean(self, cost: Number) -> Guarantee:
        """The verdict on a distribution's expected cost."""
        return at_most(f"mean-{self.name}", self.source, f"the expected cost is {self.wording}", cost, self.limit)


def cost_kept(source: str, costs: Vector, x: Vector) -> list[CostLimit]:
    """The limit of an unbiased walk."""
    return [CostLimit("cost", source, "at most the fractional cost", dot(costs, x))]


def span(low: Number | None, high: Number | None, strict: bool = False) -> Data:
    """A guaranteed range, as a cell of a result's table. It follows the cell that it bounds."""
    return {
        "low": None if low is None else Q(low),
        "high": None if high is None else Q(high),
        "strict": strict,
    }


def inside(value: Number, cell: Data) -> bool:
    """Whether `value` is in a range made by `span`."""
    for low, high in ((cell["low"], value), (value, cell["high"])):
        if low is not None and high is not None and (low >= high if cell["strict"] else low > high):
            return False
    return True


def integers(point: Vector) -> list[int]:
    """The end of a walk that leaves nothing fractional."""
    rounded = [int(value) if value else 0 for value in point]
    if any(value != whole for value, whole in zip(point, rounded, strict=True) if value):
        raise InvariantError("integrality", "the walk ended at a fractional point")
    return rounded


@dataclass(frozen=True)
class Options:
    """The choices that decide which fractional point is rounded, and how."""

    method: str
    objective: str | None = None
    seed: int | None = None
    derandomized: bool = False
    """Whether only the derandomised outcome is wanted. Otherwise the point must suit a sampled run too."""


@dataclass(frozen=True)
class Plan:
    """A fractional point and all that is needed to round it and judge the outcome."""

    fractional: Sequence[Q]
    start: Callable[[], Process]
    judge: Callable[[Rounded], list[Guarantee]]
    """The guarantees that hold with probability one."""
    describe: Callable[[Rounded], Data]
    """Figures and tables (lists of rows) about an outcome."""
    promises: Callable[[], Sequence[Promise]]
    """What is promised of the distribution."""
    finish: Callable[[Vector], Rounded] = integers
    """The outcome, from the point where the walk ended. It makes no random choice."""
    direct: bool = True
    """Whether the walk's end is the outcome, so that the promises can be tested on anyone's outcomes."""
    explain: Callable[[Vector], Data] = lambda end: {}
    """Figures about the point where the walk ended."""
    costs: Vector | None = None
    price: Callable[[Vector], Q] | None = None
    """The cost of a point, where that is more than the sum of its edges' `costs`."""
    cost_limits: Sequence[CostLimit] = ()
    """Every claim about cost. Both `judge_cost` and the audit's checks of the expected cost come from these."""
    network: Callable[[], Network] | None = None
    """A graph whose every dependent rounding keeps the guarantees. Lotteries are built on it."""
    lp_value: Q | None = None
    bound: Q | None = None
    proof: Callable[[], Data | None] | None = None
    cost_lp: lp.Optimal | None = None
    """The LP behind `lp_value`."""
    notes: Sequence[str] = ()
    not_applicable: Mapping[str, str] = field(default_factory=dict)

    def cost(self, point: Vector) -> Q:
        """What a point costs."""
        if self.price:
            return self.price(point)
        return dot(self.costs, point) if self.costs else Q(0)

    @property
    def judge_cost(self) -> Callable[[Rounded], list[Guarantee]] | None:
        """The guarantees that derandomising adds; None if there are none."""
        if not self.cost_limits:
            return None
        return lambda rounded: [limit.of_one(self.cost(rounded)) for limit in self.cost_limits]


@dataclass(frozen=True)
class Problem:
    """One problem of the paper. `methods` has the default first."""

    name: str
    fields: Mapping[str, Reader | Optional]
    plan: Callable[[Data, Options], Plan]
    ends: tuple[str, ...] = ("machine", "job")
    """The fields that name an edge."""
    methods: tuple[str, ...] = ("walk",)
    objectives: tuple[str, ...] = ()
    derandomizes: bool = False
    """Whether a run with no seed is derandomised, not given a fresh seed."""
    warnings: Callable[[Data], Iterable[str]] = lambda data: ()
