"""A `Distribution` that answers from a diagram."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from exact_round.audit.diagrams.correlation import failing_one_step, is_indicator, search
from exact_round.audit.diagrams.diagram import Linear
from exact_round.audit.diagrams.moments import Moments
from exact_round.audit.distribution import (
    NOT_INDICATORS,
    Distribution,
    Outcome,
    Quantity,
    Table,
    correlation_verdict,
    form_of,
    public_histogram,
    several,
    symmetric,
    tabulate,
)
from exact_round.errors import InputError, LimitError
from exact_round.model.guarantees import Guarantee
from exact_round.rational import ZERO, fraction, rational
from exact_round.walk.enumerator import PASTS_PER_STATE, Budget

MAX_SUMS = 20_000_000
"""A query follows at most so many pairs of a state and a partial sum."""


class DiagramDistribution(Distribution):
    """Linear quantities are answered from the diagram. All else needs `outcomes`, which may be too many to have."""

    def __init__(self, moments: Moments, outcomes: Table | None) -> None:
        self._moments, self._diagram, self._outcomes = moments, moments.diagram, outcomes

    @property
    def _table(self) -> Table:  # type: ignore[override]
        if self._outcomes is None:
            raise LimitError(
                "the outcomes are too many to list, so they cannot be counted, compared or passed to a function. "
                "Ask about an index, several indices or a dict of weights, or audit with a larger max_states"
            )
        return self._outcomes

    @property
    def listed(self) -> bool:
        return self._outcomes is not None

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        return self is other or super().__eq__(other)

    def __repr__(self) -> str:
        return (
            super().__repr__() if self.listed else f"<Distribution on a diagram of {len(self._diagram.nodes):,} states>"
        )

    def probability(self, event: Sequence[Any] | Callable[[Outcome], bool]) -> Fraction:
        if callable(event) or self.listed:
            return super().probability(event)
        return fraction(self._diagram.probability([rational(value) for value in several(event)]))

    def marginals(self) -> list[Fraction]:
        return [fraction(value) for value in self._diagram.mean]

    def expectation(self, quantity: Quantity) -> Fraction:
        if callable(quantity):
            return super().expectation(quantity)
        return fraction(self._diagram.expectation(self._linear(quantity)))

    def covariance(self, first: Quantity, second: Quantity) -> Fraction:
        if callable(first) or callable(second):
            return super().covariance(first, second)
        return fraction(self._moments.covariances([self._linear(first), self._linear(second)]).get((0, 1), ZERO))

    def covariance_matrix(self, quantities: Iterable[Quantity] | None = None) -> list[list[Fraction]]:
        chosen = list(range(len(self._diagram.base)) if quantities is None else several(quantities))
        if any(map(callable, chosen)):
            return super().covariance_matrix(chosen)
        return symmetric(self._moments.covariances([self._linear(each) for each in chosen]), len(chosen))

    def histogram(self, quantity: Quantity) -> dict[int | Fraction, Fraction]:
        if callable(quantity) or self.listed:
            return super().histogram(quantity)
        linear = self._linear(quantity)
        with _limited() as budget:
            sums = self._diagram.histogram(linear, budget)
        return public_histogram(tabulate(([linear.at(raised)], chance) for raised, chance in sums.items()))

    def tail(self, quantity: Quantity, *, at_least: Any = None, at_most: Any = None) -> Fraction:
        if callable(quantity) or self.listed:
            return super().tail(quantity, at_least=at_least, at_most=at_most)
        low, high = (None if bound is None else rational(bound) for bound in (at_least, at_most))
        with _limited() as budget:
            return fraction(self._diagram.between(self._linear(quantity), low, high, budget))

    def negative_correlation(self, quantities: Iterable[Quantity], *, max_states: int = 200_000) -> Guarantee:
        # An iterator of indices may have to be read twice.
        quantities = [list(each) if isinstance(each, Iterator) else each for each in several(quantities)]
        group = [self._linear(each) for each in quantities if not callable(each)]
        whole = len(group) == len(quantities) and all(function.scale == 1 for function in group)
        if whole and not all(is_indicator(self._diagram, function) for function in group):
            raise InputError(NOT_INDICATORS)
        if whole and not failing_one_step(self._moments, [group]):
            return correlation_verdict(None, quantities)
        if whole and not self.listed:
            return correlation_verdict(search(self._moments, group, Budget(max_states)), quantities)
        if any(end not in (0, 1) for function in group for end in self._diagram.span(function)):
            raise InputError(NOT_INDICATORS)
        return super().negative_correlation(quantities, max_states=max_states)

    def _varying(self) -> list[int]:
        return self._diagram.varying()

    def _linear(self, quantity: Any) -> Linear:
        return self._diagram.linear(form_of(quantity, len(self._diagram.base)))


@contextmanager
def _limited() -> Iterator[Budget]:
    try:
        yield Budget(MAX_SUMS // PASTS_PER_STATE)
    except LimitError:
        raise LimitError("the quantity takes too many values to follow them all; give it fewer weights") from None
