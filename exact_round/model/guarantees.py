"""What holds of every outcome, and the verdict on whether it did."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, TypeAlias, TypedDict, cast

from exact_round.errors import InvariantError
from exact_round.model.fields import Data
from exact_round.rational import Number, Q, Vector, dot, public

Rounded: TypeAlias = Sequence[Number]


@dataclass(frozen=True)
class Guarantee:
    """A promise, where the paper makes it, and whether it was kept. One that fails has a `witness`."""

    name: str
    source: str
    statement: str
    holds: bool
    witness: Mapping[str, Any] | None = None


Fault: TypeAlias = Literal["hang", "crash", "refused", "malformed", "moved"]


class Witness(TypedDict, total=False):
    """The parts of a witness that our own code sets or acts on. Any other part is a figure that is only shown."""

    cause: str
    edge: int
    name: str
    """The edge's."""
    iteration: int
    slight: object
    among: str
    b: int
    outcome: list[int | Fraction]
    probability: Fraction
    probability_at_most: Fraction
    total_frequency: Fraction
    finding: Fault
    """How the code under test gave no outcome. The parts below say where, and what it was handed and gave back."""
    at: str
    rng: str
    seed: int
    samples: int
    draws: object
    coins: object
    returned: str
    reply: str
    printed: str
    stderr: str


def witness_of(guarantee: Guarantee) -> Witness:
    """Empty if it holds."""
    return cast(Witness, guarantee.witness or {})


def with_parts(guarantee: Guarantee, parts: Mapping[str, object]) -> Guarantee:
    """The same, with more in its witness if it fails."""
    return guarantee if guarantee.holds else replace(guarantee, witness={**witness_of(guarantee), **parts})


def verdict(name: str, source: str, statement: str, breaches: Iterable[Mapping[str, object]]) -> Guarantee:
    """The guarantee holds if there is no breach; otherwise the first is its witness."""
    witness = next(iter(breaches), None)
    return Guarantee(name, source, statement, witness is None, public(witness))


def require_all(guarantees: Iterable[Guarantee], when: str = "") -> None:
    """Our own outcomes keep every guarantee, or else this program or the paper is wrong."""
    for each in guarantees:
        if not each.holds:
            raise InvariantError(each.source, f"{when}not true that {each.statement}: {each.witness}")


def above(value: Number, limit: Number) -> list[Data]:
    """A breach if the value is above the limit."""
    return [] if value <= limit else [{"value": value, "at_most": limit}]


def below(value: Number, limit: Number) -> list[Data]:
    """A breach if the value is below the limit."""
    return [] if value >= limit else [{"value": value, "at_least": limit}]


def at_most(name: str, source: str, statement: str, value: Number, limit: Number) -> Guarantee:
    """The guarantee that one number does not pass another."""
    return verdict(name, source, statement, above(value, limit))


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
    """An unbiased walk keeps the fractional cost."""
    return [CostLimit("cost", source, "at most the fractional cost", dot(costs, x))]


class Interval(TypedDict):
    """A range of values. In a result's table it follows the cell that it bounds. None is no bound."""

    low: Q | None
    high: Q | None
    strict: bool


def span(low: Number | None, high: Number | None, strict: bool = False) -> Interval:
    return {"low": None if low is None else Q(low), "high": None if high is None else Q(high), "strict": strict}


def inside(value: Number, interval: Interval) -> bool:
    low, high = interval["low"], interval["high"]
    if interval["strict"]:
        return (low is None or low < value) and (high is None or value < high)
    return (low is None or low <= value) and (high is None or value <= high)
