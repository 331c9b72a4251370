"""One fractional point, prepared for rounding: its walk, and what is claimed of the outcome."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeAlias

from exact_round import lp
from exact_round.errors import InvariantError
from exact_round.model.fields import Data
from exact_round.model.guarantees import CostLimit, Guarantee, Rounded, verdict
from exact_round.model.promises import Correlation, Promise
from exact_round.paper.system import Coin, Watch
from exact_round.rational import Number, Q, Vector, dot
from exact_round.vectors import support
from exact_round.walk.cycles import Network
from exact_round.walk.move import Process, Route

Form: TypeAlias = Mapping[int, Number]
"""A linear function of a point: a weight for some of its entries."""


def integers(point: Vector) -> list[int]:
    """The end of a walk that leaves nothing fractional."""
    rounded = [0] * len(point)
    for place in support(point):
        rounded[place] = int(point[place])
        if rounded[place] != point[place]:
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
    dependent: bool = False
    """Whether a `matching` with no times is a dependent rounding, and so promises P3.

    Our own draws ask for that. Theorem 2.2 does not, so other people's code is judged without it.
    """


@dataclass(frozen=True)
class Rounding:
    """For the drivers: how to walk, and how the walk's end becomes an outcome."""

    start: Callable[[], Process]
    finish: Callable[[Vector], Rounded] = integers
    """The outcome, from the point where the walk ended. It makes no random choice."""
    direct: bool = True
    """Whether the walk's end is the outcome, so that the promises can be tested on anyone's outcomes."""
    network: Callable[[], Network] | None = None
    """A graph whose every dependent rounding keeps the guarantees. Lotteries are built on it."""
    plain: Callable[[Coin, Watch], Vector] | None = None
    """The same algorithm as its loop in `exact_round.paper`, if the paper has it."""
    certified: Callable[[Route], Route] = lambda path: path
    """A run's moves as its certificate lists them."""


@dataclass(frozen=True)
class Claim:
    """A guarantee, before any outcome is known."""

    name: str
    source: str
    statement: str
    breaches: Callable[[Rounded], Iterable[Data]]
    rows: Callable[[], Sequence[Form]] = tuple
    """The linear functions that it bounds, apart from single entries. See `Claims.rows`."""

    def judge(self, rounded: Rounded) -> Guarantee:
        return verdict(self.name, self.source, self.statement, self.breaches(rounded))


@dataclass(frozen=True)
class Claims:
    """For whoever judges: all that is claimed of an outcome and of the distribution."""

    judge: Callable[[Rounded], list[Guarantee]]
    """The guarantees that hold with probability one."""
    promises: Callable[[], Sequence[Promise]]
    """What is promised of the distribution."""
    cost_limits: Sequence[CostLimit] = ()
    """Every claim about cost. Both `judge_cost` and the audit's checks of the expected cost come from these."""
    not_applicable: Mapping[str, str] = field(default_factory=dict)
    rows: Callable[[], Mapping[str, Sequence[Form]]] | None = None
    """For each guarantee that only bounds single entries and linear functions, those functions.

    Such a guarantee holds of every outcome if it holds where each is least and where each is greatest. If all are
    named, an audit need not list the outcomes. Give this only for one walk that ends on the outcome.
    """
    unpromised: Callable[[], Sequence[Correlation]] = tuple
    """The promises that groups have taken away. An audit reports on them, and fails nothing by them."""
    demands: int = 0
    short: Callable[[Rounded], int] = lambda rounded: 0
    """How many of its `demands` an outcome leaves short, as the guarantees allow it to."""
    judge_near: Callable[[Rounded, Q], list[Guarantee]] | None = None
    """Like `judge`, but it allows a tolerance for float error. Only outcomes that need not be whole have it."""

    step: int = 1
    """Each entry ends at the multiple of this just below or just above its x."""
    ranges: Callable[[Q], list[tuple[Q, Q]]] | None = None
    """Gives each entry's least and greatest value, within a tolerance, if it need not end beside its x."""

    @classmethod
    def of(cls, claims: Sequence[Claim], promises: Callable[[], Sequence[Promise]], linear: bool, **more: Any) -> Self:
        """With `linear`, an audit may judge these claims by their `rows`."""

        def rows() -> dict[str, Sequence[Form]]:
            return {claim.name: claim.rows() for claim in claims}

        def judge(rounded: Rounded) -> list[Guarantee]:
            return [claim.judge(rounded) for claim in claims]

        return cls(judge, promises, rows=rows if linear else None, **more)

    def judge_within(self, rounded: Rounded, tolerance: Q) -> list[Guarantee]:
        """`judge`, with the tolerance where one applies."""
        return self.judge_near(rounded, tolerance) if self.judge_near and tolerance else self.judge(rounded)


@dataclass(frozen=True)
class Wording:
    """For the reports: what to say of an outcome."""

    describe: Callable[[Rounded], Data]
    """Figures and tables (lists of rows) about an outcome."""
    explain: Callable[[Vector], Data] = lambda end: {}
    """Figures about the point where the walk ended."""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Optimum:
    """For results and certificates: what the LP established. An instance that gives x has none of it."""

    lp_value: Q | None = None
    bound: Q | None = None
    proof: Callable[[], Data | None] | None = None
    cost_lp: lp.Optimal | None = None
    """The LP behind `lp_value`."""


@dataclass(frozen=True)
class Prepared:
    """A fractional point and all that is needed to round it and judge the outcome."""

    fractional: Sequence[Q]
    rounding: Rounding
    claims: Claims
    wording: Wording
    optimum: Optimum = Optimum()
    costs: Vector | None = None
    price: Callable[[Vector], Q] | None = None
    """The cost of a point, where that is more than the sum of its edges' `costs`."""
    redraw: "Callable[[int], Prepared] | None" = None
    """If `fractional` itself depends on the seed, this prepares it for another seed, from the same LP solution."""

    def cost(self, point: Vector) -> Q:
        if self.price:
            return self.price(point)
        return dot(self.costs, point) if self.costs else Q(0)

    @property
    def judge_cost(self) -> Callable[[Rounded], list[Guarantee]] | None:
        """The guarantees that derandomising adds; None if there are none."""
        if not self.claims.cost_limits:
            return None
        return lambda rounded: [limit.of_one(self.cost(rounded)) for limit in self.claims.cost_limits]
