"""The families `subset` and `shuffle`, in which all outcomes are equally likely.

A subset's member is the vector of n entries k/n. A shuffle's is the matrix of entries 1/n, with a row for each place.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, islice, permutations
from math import comb, factorial, isqrt

from exact_round.audit.law import InnerOutcome
from exact_round.catalog.examples import Plain
from exact_round.errors import InputError
from exact_round.model.fields import Data, count, within
from exact_round.model.guarantees import Rounded
from exact_round.model.prepared import Claim, Claims, Prepared
from exact_round.model.promises import Correlation, Indicator, Marginals, Promise
from exact_round.oracle.inputs.family import WholeFamily
from exact_round.oracle.own_promises import Reference
from exact_round.rational import ZERO, Q
from exact_round.run.instance import Instance, record_of

PAIRS, SOURCE = "pairs", "the family"
MOST_LISTED = 300_000
"""Outcomes are listed while they have no more entries than this in all: the shuffles of 7, or the halves of 16."""
MOST_ENTRIES = 100_000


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


class EquallyLikely(WholeFamily):
    """`vector` tells subsets from shuffles. A shuffle's k is n."""

    def data(self, plain: Plain) -> Data:
        n, *k = (within(name, count, each) for name, each in zip(self.parameters, plain, strict=False))
        most = MOST_ENTRIES if self.vector else isqrt(MOST_ENTRIES)
        if not 1 <= n <= most or max(k, default=0) > n:
            raise InputError(f"n is from 1 to {most:,}" + (", and k from 0 to n" if self.vector else ""))
        return super().data([[Fraction(k[0], n)] * n] if self.vector else [[Fraction(1, n)] * n] * n)

    def arguments(self, checked: Instance) -> tuple[int, int]:
        rows = self.rows(checked)
        return len(rows[0]), round(sum(rows[0])) if self.vector else len(rows)

    def _arranged(self, checked: Instance) -> Data:
        data = super()._arranged(checked)
        rows = self.plain(data)
        if rows != self.plain(self.data((len(rows[0]), round(sum(rows[0]))))):
            raise self._refusal(f"every x must be {'k/n' if self.vector else '1/n, in a square'}")
        return data

    def labels(self, checked: Instance) -> list[str]:
        items = [f"position {item}" for item in range(self.shape(checked)[-1])]
        return items if self.vector else [f"{item} in place {place}" for place in range(len(items)) for item in items]

    def simpler(self, checked: Instance) -> Iterator[Data]:
        """With a smaller n, and with a smaller k."""
        n, k = self.arguments(checked)
        for size in sorted({n // 2, 3 * n // 4, n - 1, n} - {0}):
            counts = dict.fromkeys([k * size // n, 1, k // 2, k - 1, k]) if self.vector else [size]
            yield from (self.data((size, fewer)) for fewer in counts if 0 <= fewer <= size)

    def valid_outcomes(self, checked: Instance) -> Iterator[InnerOutcome]:
        """In ascending order."""
        n, k = self.arguments(checked)
        if self.vector:
            return (tuple(int(i in chosen) for i in range(n)) for chosen in map(set, combinations(range(n), k)))
        return (tuple(int(i == own) for own in order for i in range(n)) for order in permutations(range(n)))

    def held_to(self, checked: Instance, prepared: Prepared) -> Prepared:
        """Where the outcomes are too many to list, samples can still show each entry's chance and each pair's."""
        n, k = self.arguments(checked)

        def breaches(rounded: Rounded) -> Iterator[Data]:
            times = [sum(rounded[item::n]) for item in range(n)]
            yield from ({"position": item, "times": each} for item, each in enumerate(times) if each > 1)
            if sum(times) != k:
                yield {"positions": sum(times), "wanted": k}

        distinct = Claim("distinct", SOURCE, f"it gives {self.parameters[-1]} different positions", breaches)
        where = "chosen" if self.vector else "in each place"
        promises: list[Promise] = [Marginals(SOURCE, prepared.fractional, f"all positions are equally often {where}")]
        if not self.is_listed(checked):
            promises.append(self._pairs(n, k))
        return replace(prepared, claims=Claims(lambda rounded: [distinct.judge(rounded)], lambda: promises))

    def references(self, checked: Instance) -> Sequence[Reference]:
        """The whole distribution. If it cannot be listed, the outcome in ascending order stands for the list."""
        listed = islice(self.valid_outcomes(checked), None if self.is_listed(checked) else 1)
        table = _Even(listed, self._chance(checked))
        what, shown = ("subsets", "repeats") if self.vector else ("orders", "parity and repeats")
        statement = f"all {what} are equally likely; where they are many, samples test only their {shown}"
        return [Equal(table, ZERO, "uniform", SOURCE, statement, 0 if self.vector else self.shape(checked)[0])]

    def is_listed(self, checked: Instance) -> bool:
        """Whether its outcomes are few enough to list, so that samples of each can be counted."""
        return bool(record_of(checked).size <= MOST_LISTED * self._chance(checked))

    def _chance(self, checked: Instance) -> Q:
        n, k = self.arguments(checked)
        return Q(1, comb(n, k) if self.vector else factorial(n))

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
