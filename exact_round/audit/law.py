"""What a distribution must answer, however it is stored; and the answers of a list of outcomes."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeAlias, TypeVar

from flint import fmpq_mat

from exact_round.audit.correlation import Failure, SubsetSearch
from exact_round.errors import InputError
from exact_round.model.guarantees import inside, span
from exact_round.model.prepared import Form
from exact_round.rational import ZERO, Number, Q, Vector, total
from exact_round.walk.enumerator import Budget

InnerOutcome: TypeAlias = tuple[Number, ...]
Table: TypeAlias = dict[InnerOutcome, Q]
"""Outcomes with their probabilities. Whole entries are `int`, which hashes quickly."""
_Key = TypeVar("_Key")


class Member(NamedTuple):
    """One indicator of a group: a weighted sum of entries, less `floor`."""

    weights: Form
    floor: int = 0


class Law(ABC):
    """A distribution on vectors."""

    @property
    @abstractmethod
    def mean(self) -> list[Q]:
        """The mean of every entry."""

    @abstractmethod
    def varying(self) -> list[int]:
        """The entries that are not the same in every outcome."""

    @abstractmethod
    def chance(self, fixed: Mapping[int, Number]) -> Q:
        """The probability that these entries have these values."""

    @abstractmethod
    def given(self, fixed: Mapping[int, Number]) -> "Law":
        """The conditional law, given such an event of positive probability."""

    @abstractmethod
    def joint(self, forms: Sequence[Form]) -> Table:
        """The distribution of these functions' values."""

    @abstractmethod
    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        """The upper triangle of the functions' covariance matrix. A pair that is left out has covariance 0."""

    @abstractmethod
    def counts(self, group: Sequence[Member], size: int) -> Mapping[int, Q]:
        """The probability of each number of ones among the first `size` members."""

    @abstractmethod
    def search(self, group: Sequence[Member], search: SubsetSearch) -> Failure | None:
        """A smallest subset that is not negatively correlated, if any is. Raises `LimitError` past the budget."""

    def between(self, form: Form, low: Q | None, high: Q | None) -> Q:
        """The probability that a function is within the bounds. None is no bound."""
        allowed = span(low, high)
        return total(chance for (value,), chance in self.joint([form]).items() if inside(value, allowed))

    def to_search(self, groups: Sequence[Sequence[Member]]) -> Collection[int]:
        """The numbers of the groups that need a search. Any other is negatively correlated, if it `is_binary`."""
        return range(len(groups))

    def is_binary(self, group: Sequence[Member]) -> bool:
        return all(self.joint([weights]).keys() <= {(floor,), (floor + 1,)} for weights, floor in group)

    def failure(self, group: Sequence[Member], budget: Budget) -> Failure | None:
        """As `search`, but it checks that the group `is_binary`, and searches only if the group needs it."""
        if not self.is_binary(group):
            raise InputError("Definition 1.1 is about quantities that are 0 or 1")
        return self.search(group, SubsetSearch(budget)) if self.to_search([group]) else None


def summed(pairs: Iterable[tuple[_Key, Q]]) -> dict[_Key, Q]:
    """The sum of the numbers that come with each key."""
    sums: dict[_Key, Q] = {}
    for key, number in pairs:
        sums[key] = sums[key] + number if key in sums else number
    return sums


def whole_or_rational(values: Iterable[Number]) -> InnerOutcome:
    """A vector as a key of a `Table`."""
    return tuple([v if type(v) is int or v.denominator != 1 else int(v) for v in values])


def tabulate(ends: Iterable[tuple[Vector, Q]]) -> Table:
    return summed((whole_or_rational(vector), chance) for vector, chance in ends)


def mean(table: Table) -> list[Q]:
    return _weighted_sum(list(table.items())) if table else []


def _weighted_sum(rows: Sequence[tuple[Vector, Q]]) -> list[Q]:
    """Halves are summed apart, which keeps most additions on short numbers."""
    if len(rows) > 64:
        halves = _weighted_sum(rows[: len(rows) // 2]), _weighted_sum(rows[len(rows) // 2 :])
        return [a + b for a, b in zip(*halves, strict=True)]
    sums = [ZERO] * len(rows[0][0])
    for vector, chance in rows:
        for index, value in enumerate(vector):
            if value:
                sums[index] += chance if value == 1 else chance * value
    return sums


def _second_moments(table: Table) -> fmpq_mat:
    """The mean of the product of each two entries. Short blocks keep the common denominators short."""
    rows = list(table.items())
    if len(rows) > 256:
        return _second_moments(dict(rows[: len(rows) // 2])) + _second_moments(dict(rows[len(rows) // 2 :]))
    weighted = fmpq_mat([[chance * value if value else 0 for value in vector] for vector, chance in rows])
    return fmpq_mat([list(vector) for vector in table]).transpose() * weighted


class ListedLaw(Law):
    """A list of outcomes. A member above 1 counts as 1, and any other that is not 1 counts as 0."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._masks: dict[object, dict[int, Q]] = {}

    @cached_property
    def mean(self) -> list[Q]:
        return mean(self.table)

    def varying(self) -> list[int]:
        return [n for n, column in enumerate(zip(*self.table, strict=True)) if any(v != column[0] for v in column)]

    def chance(self, fixed: Mapping[int, Number]) -> Q:
        if len(fixed) == len(next(iter(self.table))):
            return self.table.get(whole_or_rational(fixed[entry] for entry in range(len(fixed))), ZERO)
        return total(self._where(fixed).values())

    def given(self, fixed: Mapping[int, Number]) -> "ListedLaw":
        return normalized(self._where(fixed))

    def joint(self, forms: Sequence[Form]) -> Table:
        columns = map(self.values, forms)
        return tabulate((values, chance) for chance, *values in zip(self.table.values(), *columns, strict=True))

    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        rows = self.joint(forms)
        means, products = mean(rows), _second_moments(rows)
        pairs = combinations_with_replacement(range(len(forms)), 2)
        return {(i, j): products[i, j] - means[i] * means[j] for i, j in pairs}

    def is_binary(self, group: Sequence[Member]) -> bool:
        return all(value in (floor, floor + 1) for weights, floor in group for value in self.values(weights))

    def counts(self, group: Sequence[Member], size: int) -> Mapping[int, Q]:
        first = (1 << size) - 1
        return summed(((mask & first).bit_count(), chance) for mask, chance in self._as_masks(group).items())

    def search(self, group: Sequence[Member], search: SubsetSearch) -> Failure | None:
        return search.failure(self._as_masks(group), len(group))

    def values(self, form: Form) -> list[Number]:
        """A function's value on each outcome."""
        values: list[Number] = [0] * len(self.table)
        for entry, weight in form.items():
            values = [value + weight * key[entry] for value, key in zip(values, self.table, strict=True)]
        return values

    def _as_masks(self, group: Sequence[Member]) -> dict[int, Q]:
        """The group's joint distribution, with bit j for member j. It is kept, as a group gets several questions."""
        key = tuple((floor, *weights.items()) for weights, floor in group)
        if key not in self._masks:
            masks = [0] * len(self.table)
            for place, (weights, floor) in enumerate(group):
                bit, ceiling, values = 1 << place, floor + 1, self.values(weights)
                masks = [mask | bit if value >= ceiling else mask for mask, value in zip(masks, values, strict=True)]
            self._masks[key] = summed(zip(masks, self.table.values(), strict=True))
        return self._masks[key]

    def _where(self, fixed: Mapping[int, Number]) -> Table:
        return {key: p for key, p in self.table.items() if all(key[entry] == v for entry, v in fixed.items())}


def normalized(part: Table) -> ListedLaw:
    """The law on some outcomes, in their own proportions."""
    mass = total(part.values())
    return ListedLaw({key: chance / mass for key, chance in part.items()})
