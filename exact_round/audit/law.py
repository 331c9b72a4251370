"""The exact answers that a public `Distribution` and a `Judge` are both made from, and their plain form on a list."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple, Protocol, TypeAlias

from flint import fmpq_mat

from exact_round.audit.correlation import Failure, Search
from exact_round.model.prepared import Form
from exact_round.rational import ZERO, Number, Q, Vector, total
from exact_round.walk.enumerator import Budget

InnerOutcome: TypeAlias = tuple[Number, ...]
Table: TypeAlias = dict[InnerOutcome, Q]
"""Outcomes with their probabilities. Whole entries are `int`, which hashes quickly."""


class Affine(NamedTuple):
    """A weighted sum of an outcome's entries, plus a constant."""

    weights: Form
    constant: int = 0


class Group(Protocol):
    """Functions of the outcome that are meant to be 0 or 1."""

    @property
    def binary(self) -> bool:
        """Whether they are."""

    @property
    def by_one_step(self) -> bool:
        """Whether the one-step inequality shows them negatively correlated, so that `failure` need not search."""

    def counts(self, size: int) -> list[Q]:
        """The probability of each number of ones among the first `size` of them."""

    def failure(self, budget: Budget) -> Failure | None:
        """A smallest subset that is not negatively correlated, if any is. Raises `LimitError` past the budget."""


class Law(Protocol):
    """A distribution on vectors, however it is stored."""

    @property
    def mean(self) -> list[Q]:
        """The mean of every entry."""

    def varying(self) -> list[int]:
        """The entries that are not the same in every outcome."""

    def chance(self, fixed: Mapping[int, Number]) -> Q:
        """The probability that these entries have these values."""

    def given(self, fixed: Mapping[int, Number]) -> "Law":
        """The conditional law, given such an event of positive probability."""

    def joint(self, forms: Sequence[Form]) -> Table:
        """The distribution of these functions' values."""

    def between(self, form: Form, low: Q | None, high: Q | None) -> Q:
        """The probability that a function is within the bounds."""

    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        """The upper triangle of the functions' covariance matrix. A pair that is left out has covariance 0."""

    def groups(self, groups: Sequence[Sequence[Affine]]) -> Iterable[Group]:
        """Each list of indicators, ready for questions."""


def whole_or_rational(values: Iterable[Number]) -> InnerOutcome:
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


class ListedLaw:
    """A `Law` on a list of outcomes.

    With a `tolerance`, a joint probability may pass its product by that much. Every subset is then tried, so that
    `excess` is the largest there is.
    """

    def __init__(self, table: Table, tolerance: Q | None = None) -> None:
        self.table, self._tolerance = table, tolerance
        self._searches: list[tuple[dict[int, Q], int, Search]] = []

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
        columns = [self.values(Affine(form)) for form in forms]
        return tabulate((values, chance) for chance, *values in zip(self.table.values(), *columns, strict=True))

    def between(self, form: Form, low: Q | None, high: Q | None) -> Q:
        values = self.joint([form]).items()
        return total(chance for (v,), chance in values if (low is None or v >= low) and (high is None or v <= high))

    def covariances(self, forms: Sequence[Form]) -> dict[tuple[int, int], Q]:
        moving = set(self.varying())
        varying = [number for number, form in enumerate(forms) if not moving.isdisjoint(form)]
        rows = self.joint([forms[number] for number in varying])
        means, products = mean(rows), _second_moments(rows)
        pairs = combinations_with_replacement(range(len(varying)), 2)
        return {(varying[i], varying[j]): products[i, j] - means[i] * means[j] for i, j in pairs}

    def groups(self, groups: Sequence[Sequence[Affine]]) -> Iterable[Group]:
        return (_ListedGroup(self, [self.values(function) for function in group]) for group in groups)

    @property
    def excess(self) -> Q:
        """The most by which a joint probability passed its product, in the searches so far."""
        return max((search.largest for _, _, search in self._searches), default=ZERO)

    def search(self, masks: dict[int, Q], size: int, budget: Budget) -> Search:
        """The search of these indicators. Equal ones, such as a star's edges and its leaves, are searched once."""
        for earlier, earlier_size, search in self._searches:
            if (earlier_size, earlier) == (size, masks):
                return search
        search = Search(masks, size, budget, self._tolerance or ZERO, thorough=self._tolerance is not None)
        self._searches.append((masks, size, search))
        return search

    def _where(self, fixed: Mapping[int, Number]) -> Table:
        return {key: p for key, p in self.table.items() if all(key[entry] == v for entry, v in fixed.items())}

    def values(self, function: Affine) -> list[Number]:
        """A function's value on each outcome."""
        values: list[Number] = [function.constant] * len(self.table)
        for entry, weight in function.weights.items():
            values = [value + weight * key[entry] for value, key in zip(values, self.table, strict=True)]
        return values


def normalized(part: Table) -> ListedLaw:
    """The law on some outcomes, in their own proportions."""
    mass = total(part.values())
    return ListedLaw({key: chance / mass for key, chance in part.items()})


class _ListedGroup:
    """The indicators' joint distribution, by bit mask. Other values than 0 and 1 are clipped."""

    by_one_step = False

    def __init__(self, law: ListedLaw, columns: Sequence[Sequence[Number]]) -> None:
        self._law, self._columns = law, columns
        keys = [0] * len(law.table)
        for bit, values in enumerate(columns):
            keys = [key | 1 << bit if value >= 1 else key for key, value in zip(keys, values, strict=True)]
        self._masks: dict[int, Q] = {}
        for key, chance in zip(keys, law.table.values(), strict=True):
            self._masks[key] = self._masks[key] + chance if key in self._masks else chance

    @property
    def binary(self) -> bool:
        return all(value in (0, 1) for column in self._columns for value in column)

    def counts(self, size: int) -> list[Q]:
        chances = [ZERO] * (size + 1)
        for mask, chance in self._masks.items():
            chances[(mask & ((1 << size) - 1)).bit_count()] += chance
        return chances

    def failure(self, budget: Budget) -> Failure | None:
        return self._law.search(self._masks, len(self._columns), budget).failure


def _second_moments(table: Table) -> fmpq_mat:
    """The mean of the product of each two entries. Short blocks keep the common denominators short."""
    rows = list(table.items())
    if len(rows) > 256:
        return _second_moments(dict(rows[: len(rows) // 2])) + _second_moments(dict(rows[len(rows) // 2 :]))
    weighted = fmpq_mat([[chance * value if value else 0 for value in vector] for vector, chance in rows])
    return fmpq_mat([list(vector) for vector in table]).transpose() * weighted
