"""A finite distribution over vectors, with exact answers."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any, Self, TypeAlias

from flint import fmpq_mat

from exact_round.audit.correlation import Failure, Search
from exact_round.errors import InputError
from exact_round.model.fields import list_of, non_negative, number, within
from exact_round.model.guarantees import Guarantee, verdict
from exact_round.rational import ZERO, Number, Q, Vector, fraction, rational, readable, total
from exact_round.walk.enumerator import Budget

Outcome: TypeAlias = tuple[int | Fraction, ...]
Key: TypeAlias = tuple[Number, ...]
Table: TypeAlias = dict[Key, Q]
"""The inner form: whole entries are `int`, which hashes quickly."""

Quantity: TypeAlias = int | Iterable[int] | Mapping[int, Any] | Callable[[Outcome], Any]

NOT_INDICATORS = "Definition 1.1 is about quantities that are 0 or 1"


def whole_or_rational(values: Iterable[Number]) -> Key:
    """A vector as a key of a `Table`."""
    return tuple([v if type(v) is int else 0 if not v else int(v) if v.denominator == 1 else v for v in values])


def tabulate(ends: Iterable[tuple[Vector, Q]]) -> Table:
    """Add up the probabilities of equal vectors."""
    table: Table = {}
    for vector, chance in ends:
        key = whole_or_rational(vector)
        table[key] = table[key] + chance if key in table else chance
    return table


def mean(table: Table) -> list[Q]:
    """The mean vector. Halves are summed apart, which keeps most additions on short numbers."""
    rows = list(table.items())

    def summed(part: Sequence[tuple[Vector, Q]]) -> list[Q]:
        if len(part) > 64:
            halves = summed(part[: len(part) // 2]), summed(part[len(part) // 2 :])
            return [a + b for a, b in zip(*halves, strict=True)]
        sums = [ZERO] * len(rows[0][0])
        for vector, chance in part:
            for index, value in enumerate(vector):
                if value:
                    sums[index] += chance if value == 1 else chance * value
        return sums

    return summed(rows) if rows else []


class Distribution:
    """Outcomes with exact probabilities, from a dict or from (outcome, probability) pairs.

    Equal outcomes are merged. Raises `InputError` unless the probabilities sum to exactly 1.

    Where a method takes a quantity, give an index, several indices (their sum), a dict from index to
    weight, or a function of the outcome.

    An audit's outcomes may be too many to list. Then `listed` is false, and `len`, iteration, comparison
    and functions of the outcome raise `LimitError`. Every other query is still answered exactly.

    >>> footnote = Distribution({(1, 0, 0, 1): "1/2", (0, 1, 1, 0): "1/2"})
    >>> footnote.covariance(0, 3), footnote.tail([0, 3], at_least=2)
    (Fraction(1, 4), Fraction(1, 2))
    >>> footnote.negative_correlation([0, 1]).holds, footnote.negative_correlation([0, 3]).holds
    (True, False)
    """

    def __init__(self, outcomes: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> None:
        pairs = list(outcomes.items() if isinstance(outcomes, Mapping) else outcomes)
        read = within("outcomes", list_of(_pair), pairs)
        if len({len(vector) for vector, _ in read}) > 1:
            raise InputError("the outcomes differ in length")
        self._table = tabulate((vector, chance) for vector, chance in read if chance)
        if (mass := total(self._table.values())) != 1:
            raise InputError(f"the probabilities sum to {readable(mass)}, which is {readable(abs(mass - 1))} from 1")

    @classmethod
    def from_samples(cls, samples: Iterable[Iterable[Any]]) -> Self:
        """The distribution that gives each entry of a list of outcomes the same probability."""
        counts = Counter(tuple(sample) for sample in samples)
        size = counts.total()
        return cls({sample: Fraction(times, size) for sample, times in counts.items()})

    @classmethod
    def _of(cls, table: Table) -> Self:
        distribution = cls.__new__(cls)
        distribution._table = table
        return distribution

    @property
    def listed(self) -> bool:
        """Whether the outcomes can be counted and iterated over."""
        return True

    def __len__(self) -> int:
        return len(self._table)

    def __iter__(self) -> Iterator[tuple[Outcome, Fraction]]:
        """Each outcome with its probability."""
        return ((public_outcome(vector), fraction(chance)) for vector, chance in self._table.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Distribution) and self._table == other._table

    def __repr__(self) -> str:
        return f"<Distribution of {len(self):,} outcomes>"

    def probability(self, event: Sequence[Any] | Callable[[Outcome], bool]) -> Fraction:
        """The probability of one outcome, or of those that pass a test."""
        if callable(event):
            return fraction(total(chance for vector, chance in self._table.items() if event(public_outcome(vector))))
        return fraction(self._table.get(whole_or_rational(map(rational, several(event))), ZERO))

    def marginals(self) -> list[Fraction]:
        """The mean of every entry."""
        return [fraction(value) for value in mean(self._table)]

    def expectation(self, quantity: Quantity) -> Fraction:
        """The mean of a quantity."""
        return fraction(self._mean(self._values(quantity)))

    def covariance(self, first: Quantity, second: Quantity) -> Fraction:
        """The covariance of two quantities."""
        left, right = self._values(first), self._values(second)
        products = [a * b for a, b in zip(left, right, strict=True)]
        return fraction(self._mean(products) - self._mean(left) * self._mean(right))

    def covariance_matrix(self, quantities: Iterable[Quantity] | None = None) -> list[list[Fraction]]:
        """The covariance of every two quantities, by default the entries, with the variances on the diagonal."""
        columns = list(zip(*self._table, strict=True) if quantities is None else map(self._values, several(quantities)))
        varying = [number for number, column in enumerate(columns) if any(value != column[0] for value in column)]
        # Outcomes that agree on the quantities are one row of a product of matrices.
        rows = tabulate(zip(zip(*(columns[n] for n in varying), strict=True), self._table.values(), strict=False))
        means, products = mean(rows), _second_moments(rows)
        pairs = combinations_with_replacement(range(len(varying)), 2)
        triangle = {(varying[i], varying[j]): products[i, j] - means[i] * means[j] for i, j in pairs}
        return symmetric(triangle, len(columns))

    def histogram(self, quantity: Quantity) -> dict[int | Fraction, Fraction]:
        """The probability of each value that a quantity takes, from the least value to the greatest."""
        values = ([value] for value in self._values(quantity))
        return public_histogram(tabulate(zip(values, self._table.values(), strict=True)))

    def tail(self, quantity: Quantity, *, at_least: Any = None, at_most: Any = None) -> Fraction:
        """The probability that a quantity is at least one number, at most another, or both."""
        low, high = (None if bound is None else rational(bound) for bound in (at_least, at_most))
        hits = [int((low is None or v >= low) and (high is None or v <= high)) for v in self._values(quantity)]
        return fraction(self._mean(hits))

    def negative_correlation(self, quantities: Iterable[Quantity], *, max_states: int = 200_000) -> Guarantee:
        """Definition 1.1 for 0/1 quantities: all subsets, with b = 0 and b = 1.

        The witness of a failure gives a smallest subset, with the joint probability and the product.
        """
        quantities = several(quantities)
        columns = [self._values(quantity) for quantity in quantities]
        masks: dict[int, Q] = {}
        for row, chance in enumerate(self._table.values()):
            if any(column[row] not in (0, 1) for column in columns):
                raise InputError(NOT_INDICATORS)
            mask = sum(int(column[row]) << bit for bit, column in enumerate(columns))
            masks[mask] = masks.get(mask, ZERO) + chance
        failure = Search(masks, len(columns), Budget(max_states)).failure
        return correlation_verdict(failure, quantities)

    def _varying(self) -> list[int]:
        """The entries that are not the same in every outcome."""
        return [n for n, column in enumerate(zip(*self._table, strict=True)) if any(v != column[0] for v in column)]

    def _mean(self, values: Iterable[Number]) -> Q:
        return total(chance * value for value, chance in zip(values, self._table.values(), strict=True) if value)

    def _values(self, quantity: Quantity) -> list[Number]:
        if callable(quantity):
            answers = (quantity(public_outcome(vector)) for vector in self._table)
            return [int(answer) if isinstance(answer, int) else rational(answer) for answer in answers]
        weights = form_of(quantity, len(next(iter(self._table)))).items()
        return [sum([weight * vector[index] for index, weight in weights]) for vector in self._table]


def several(values: Any) -> list[Any]:
    """An outcome's entries, or several quantities."""
    if not isinstance(values, Iterable):
        raise InputError(f"expected a list, found {values!r}")
    return list(values)


def form_of(quantity: int | Iterable[int] | Mapping[int, Any], size: int) -> dict[int, Number]:
    """A linear quantity as a weight for each index that it names."""
    weights: list[tuple[Any, Number]]
    if hasattr(quantity, "to_dict"):
        raise InputError("a series may hold indices or weights; give list(series) or series.to_dict()")
    if isinstance(quantity, Mapping):
        weights = [(index, rational(weight)) for index, weight in quantity.items()]
    else:
        weights = [(index, 1) for index in (quantity if isinstance(quantity, Iterable) else [quantity])]
    form: dict[int, Number] = {}
    for index, weight in weights:
        if type(index).__name__ in ("bool", "bool_"):
            raise InputError("true and false are no indices; for a mask, give the places where it is true")
        if index not in range(size):
            raise InputError(f"there is no index {index!r}: outcomes have {size} entries")
        form[int(index)] = form.get(int(index), 0) + weight
    return form


def _second_moments(table: Table) -> fmpq_mat:
    """The mean of the product of each two entries. Short blocks keep the common denominators short."""
    rows = list(table.items())
    if len(rows) > 256:
        return _second_moments(dict(rows[: len(rows) // 2])) + _second_moments(dict(rows[len(rows) // 2 :]))
    weighted = fmpq_mat([[chance * value if value else 0 for value in vector] for vector, chance in rows])
    return fmpq_mat([list(vector) for vector in table]).transpose() * weighted


def symmetric(triangle: Mapping[tuple[int, int], Q], size: int) -> list[list[Fraction]]:
    """The public matrix with this upper triangle, and 0 wherever that has no entry."""
    matrix = [[Fraction(0)] * size for _ in range(size)]
    for (i, j), value in triangle.items():
        matrix[i][j] = matrix[j][i] = fraction(value)
    return matrix


def public_histogram(table: Table) -> dict[int | Fraction, Fraction]:
    """A table of single values, in their order."""
    return {public_outcome(value)[0]: fraction(table[value]) for value in sorted(table)}


def correlation_verdict(failure: Failure | None, quantities: Sequence[object]) -> Guarantee:
    """What `negative_correlation` returns."""
    breaches = [failure.witness(quantities)] if failure else []
    return verdict("correlation", "Definition 1.1", "the quantities are negatively correlated", breaches)


def _pair(entry: Any) -> tuple[list[Q], Q]:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        raise InputError("expected (outcome, probability); for a plain list of outcomes use from_samples")
    return list_of(number)(entry[0]), non_negative(entry[1])


def public_outcome(vector: Vector) -> Outcome:
    """A vector with `Fraction` for whatever is not an `int`."""
    return tuple([value if isinstance(value, int) else fraction(value) for value in vector])
