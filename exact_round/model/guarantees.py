"""What holds of every outcome, and the verdict on whether it did."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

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


GIVEN_T = ", where T is the given point's"


def makespan_kept(source: str, factor: str, is_least: bool, makespan: Number, limit: Number) -> Guarantee:
    """The bound on the makespan. Unless T `is_least`, it says nothing of the optimum, and the line says so."""
    return at_most("makespan", source, f"the makespan is at most {factor}{GIVEN_T * (not is_least)}", makespan, limit)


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
