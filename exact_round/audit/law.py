"""What a distribution must answer, however it is stored; and the answers of a list of outcomes."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeAlias, TypeVar

from flint import fmpq_mat

from exact_round.audit.correlation import Failure, SubsetSearch
from exact_round.errors import InputError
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
        """The upper triangle of the functions' covariance matrix."""

    @abstractmethod
    def counts(self, group: Sequence[Member]) -> Mapping[int, Q]:
        """The probability of each number of ones."""

    @abstractmethod
    def search(self, group: Sequence[Member], search: SubsetSearch) -> Failure | None:
        """A smallest subset that is not negatively correlated, if any is. Raises `LimitError` past the budget."""

    def to_search(self, groups: Sequence[Sequence[Member]]) -> Collection[int]:
        """The numbers of the groups that need a search. Any other is negatively correlated, if it `is_binary`."""
        return range(len(groups))

    def is_binary(self, group: Sequence[Member]) -> bool:
        return all(self.joint([weights]).keys() <= {(floor,), (floor + 1,)} for weights, floor in group)

    def failure(self, group: Sequence[Member], budget: Budget) -> Failure | None:
        """As `search`, which it spares if it can."""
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
    """A list of outcomes. A member that is not 0 or 1 counts as 1 if it is more, and otherwise as 0."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._known: dict[object, list[bool]] = {}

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

    def counts(self, group: Sequence[Member]) -> Mapping[int, Q]:
        return summed(zip(map(sum, zip(*map(self._ones, group), strict=True)), self.table.values(), strict=True))

    def search(self, group: Sequence[Member], search: SubsetSearch) -> Failure | None:
        masks = [0] * len(self.table)
        for bit, member in enumerate(group):
            masks = [mask | one << bit for mask, one in zip(masks, self._ones(member), strict=True)]
        return search.failure(summed(zip(masks, self.table.values(), strict=True)), len(group))

    def values(self, form: Form) -> list[Number]:
        """A function's value on each outcome."""
        values: list[Number] = [0] * len(self.table)
        for entry, weight in form.items():
            values = [value + weight * key[entry] for value, key in zip(values, self.table, strict=True)]
        return values

    def _ones(self, member: Member) -> list[bool]:
        if (key := (member.floor, *member.weights.items())) not in self._known:
            self._known[key] = [value >= member.floor + 1 for value in self.values(member.weights)]
        return self._known[key]

    def _where(self, fixed: Mapping[int, Number]) -> Table:
        return {key: p for key, p in self.table.items() if all(key[entry] == v for entry, v in fixed.items())}


def normalized(part: Table) -> ListedLaw:
    """The law on some outcomes, in their own proportions."""
    mass = total(part.values())
    return ListedLaw({key: chance / mass for key, chance in part.items()})
