"""The families `subset` and `shuffle`, in which all outcomes are equally likely.

A subset's member is the vector of n entries k/n. A shuffle's is the matrix of entries 1/n, with a row for each place.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, islice, permutations
from math import comb, factorial, isqrt
from typing import Any

from exact_round.audit.law import InnerOutcome
from exact_round.catalog.arrays import Array, HardCases
from exact_round.catalog.generators import Pick
from exact_round.catalog.styles import Style
from exact_round.errors import InputError
from exact_round.model.fields import Data, count, within
from exact_round.model.guarantees import Guarantee, Rounded, verdict
from exact_round.model.prepared import Claims, Prepared
from exact_round.model.promises import Correlation, Indicator, Marginals, Promise
from exact_round.oracle.inputs.family import WholeFamily
from exact_round.oracle.own_promises import Reference
from exact_round.rational import ZERO, Q
from exact_round.run.instance import Instance, record_of

UNIFORM, PAIRS, SOURCE = "uniform", "pairs", "the family"
MOST_LISTED = 300_000
"""Outcomes are listed while they have no more entries than this in all: the shuffles of 7, or the halves of 16."""
MOST_ENTRIES = 100_000


def _array(n: int, k: int | None = None) -> Array:
    return [[Fraction(1, n)] * n] * n if k is None else [[Fraction(k, n)] * n]


class _Even(dict[InnerOutcome, Q]):
    """Some outcomes. Those that it does not list have the same chance."""

    def __init__(self, listed: Iterable[InnerOutcome], chance: Q) -> None:
        super().__init__(dict.fromkeys(listed, chance))
        self._chance = chance

    def get(self, key: InnerOutcome, default: object = None) -> Q:
        return self._chance


@dataclass(frozen=True)
class Equal(Reference):
    """All outcomes are equally likely. For a shuffle, `places` is its n."""

    places: int = 0


class Uniform(WholeFamily):
    """`vector` tells subsets from shuffles."""

    def arguments(self, rows: Array) -> list[Any]:
        """n, and for a subset k."""
        return [len(rows[0]), round(sum(rows[0]))] if self.vector else [len(rows[0])]

    def of_arguments(self, *arguments: Any) -> Array:
        """Raises `InputError` if they are out of range."""
        n, *rest = (within(name, count, each) for name, each in zip(self.parameters, arguments, strict=True))
        most = MOST_ENTRIES if self.vector else isqrt(MOST_ENTRIES)
        if not 1 <= n <= most or max(rest, default=0) > n:
            raise InputError(f"n is from 1 to {most:,}" + (", and k from 0 to n" if self.vector else ""))
        return _array(n, *rest)

    def member(self, checked: Instance) -> Instance:
        """Raises `InputError` unless it is the array of some arguments."""
        rows = self.rows(checked := super().member(checked))
        if rows != self.of_arguments(*self.arguments(rows)):
            cause = f"every x must be {'k/n' if self.vector else '1/n, in a square'}"
            raise InputError(f"this is not in the family {self.name}: {cause}", source=checked.source)
        return checked

    def labels(self, checked: Instance) -> list[str]:
        """What each entry stands for."""
        items = [f"position {item}" for item in range(self.shape(checked)[-1])]
        return items if self.vector else [f"{item} in place {place}" for place in range(len(items)) for item in items]

    def simpler(self, checked: Instance) -> Iterator[Data]:
        """With a smaller n, and with a smaller k."""
        n, *rest = self.arguments(self.rows(checked))
        for size in sorted({n // 2, 3 * n // 4, n - 1, n} - {0}):
            counts = dict.fromkeys([rest[0] * size // n, 1, rest[0] // 2, rest[0] - 1, rest[0]]) if rest else [None]
            yield from (self.data(_array(size, k)) for k in counts if k is None or 0 <= k <= size)

    def valid_outcomes(self, checked: Instance) -> Iterator[InnerOutcome]:
        """In ascending order."""
        n, *rest = self.arguments(self.rows(checked))
        if rest:
            return (tuple(int(i in chosen) for i in range(n)) for chosen in map(set, combinations(range(n), *rest)))
        return (tuple(int(i == own) for own in order for i in range(n)) for order in permutations(range(n)))

    def held_to(self, checked: Instance, prepared: Prepared) -> Prepared:
        """Where the outcomes are too many to list, samples can still show each entry's chance and each pair's."""
        n, *rest = self.arguments(self.rows(checked))
        wanted = rest[0] if rest else n

        def judge(rounded: Rounded) -> list[Guarantee]:
            times = [sum(rounded[item::n]) for item in range(n)]
            breaches: list[Data] = [{"position": item, "times": each} for item, each in enumerate(times) if each > 1]
            breaches += [{"positions": sum(times), "wanted": wanted}] if sum(times) != wanted else []
            return [verdict("distinct", SOURCE, f"it gives {self.parameters[-1]} different positions", breaches)]

        where = "chosen" if self.vector else "in each place"
        promises: list[Promise] = [Marginals(SOURCE, prepared.fractional, f"all positions are equally often {where}")]
        promises += [] if self.is_listed(checked) else [self._pairs(n, wanted)]
        return replace(prepared, claims=Claims(judge, lambda: promises))

    def references(self, checked: Instance) -> Sequence[Reference]:
        """The whole distribution. If it cannot be listed, the outcome in ascending order stands for the list."""
        listed = islice(self.valid_outcomes(checked), None if self.is_listed(checked) else 1)
        table = _Even(listed, self._chance(checked))
        what, shown = ("subsets", "repeats") if self.vector else ("orders", "parity and repeats")
        statement = f"all {what} are equally likely; where they are many, samples test only their {shown}"
        return [Equal(table, ZERO, UNIFORM, SOURCE, statement, 0 if self.vector else self.shape(checked)[0])]

    def is_listed(self, checked: Instance) -> bool:
        """Whether its outcomes are few enough to list, so that samples of each can be counted."""
        return bool(record_of(checked).size <= MOST_LISTED * self._chance(checked))

    def _chance(self, checked: Instance) -> Q:
        n, *rest = self.arguments(self.rows(checked))
        return Q(1, comb(n, *rest) if rest else factorial(n))

    def _pairs(self, n: int, k: int) -> Correlation:
        """The members of a uniform subset are negatively correlated, and the first half of a shuffle is one."""
        if self.vector:
            groups = {"the chosen": [Indicator(f"position {i}", [i], 0, Q(k, n)) for i in range(n)]}
        else:
            half, share = range(n // 2), Q(n // 2, n)
            early = [Indicator(f"position {i}", [p * n + i for p in half], 0, share) for i in range(n)]
            low = [Indicator(f"place {p}", [p * n + i for i in half], 0, share) for p in range(n)]
            groups = {"those in the first half of the places": early, "those that hold the lower half": low}
        return Correlation(PAIRS, SOURCE, "no two positions keep together more often than by chance", groups)


def _cases(*cases: tuple[str, str, tuple[int, ...]]) -> HardCases:
    return [(name, why, _array(*arguments)) for name, why, arguments in cases]


def _subset(pick: Pick, most: int) -> Array:
    """Code that shuffles all n has n! paths."""
    return _array(n := pick(2, max(min(most, 6), 2)), pick(1, n - 1))


def _large_subset(pick: Pick, size: int, style: Style) -> Array:
    """Code often takes another way for a k that is small or large beside n."""
    return _array(size, style.numerator(pick, 1, size // 8 if style.has_hub else size - 1))


def _shuffle(pick: Pick, most: int) -> Array:
    return _array(pick(2, 4))


def _large_shuffle(pick: Pick, size: int, style: Style) -> Array:
    return _array(pick(isqrt(size), isqrt(size)))


_SUBSETS = _cases(
    ("one-of-two", "a single coin", (2, 1)),
    ("one-of-three", "a chance that no float holds", (3, 1)),
    ("two-of-three", "all but one are chosen", (3, 2)),
    ("two-of-four", "the least size at which right chances of inclusion are not enough", (4, 2)),
    ("three-of-six", "half are chosen", (6, 3)),
    ("none", "k is 0", (3, 0)),
    ("all", "k is n", (3, 3)),
    ("one-of-one", "there is nothing to choose", (1, 1)),
)
_SHUFFLES = _cases(
    ("two", "a single coin", (2,)),
    ("three", "swapping each with any of the n is uneven", (3,)),
    ("four", "even orders alone give each pair of places its right chances", (4,)),
    ("five", "120 orders", (5,)),
    ("one", "there is nothing to shuffle", (1,)),
)
SUBSET = Uniform("subset", True, _SUBSETS, _subset, _large_subset, ("n", "k"), 1)
SHUFFLE = Uniform("shuffle", False, _SHUFFLES, _shuffle, _large_shuffle, ("n",), 0)
