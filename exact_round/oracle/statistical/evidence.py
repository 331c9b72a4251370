"""Promises tested on samples, by exact binomial tails.

Each test is of a count that, for a correct sampler, is binomial with a known probability (or a smaller
one). The false-alarm probability is split evenly among the tails, and a test fails only when Arb shows its
tail to be within that share. So the total is a true bound, with no normal approximation.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod

from flint import arb, ctx

from exact_round import lp
from exact_round.enclosures import round_up
from exact_round.errors import InputError
from exact_round.oracle.subject.program import Samples
from exact_round.problems.base import Guarantee, verdict
from exact_round.problems.fields import Data
from exact_round.problems.polytope import rows_of
from exact_round.problems.promises import Correlation, Indicator, Marginals, Promise
from exact_round.rational import ONE, ZERO, Q, ceil, floor, total
from exact_round.walk.coin import Coin

ALL_SUBSETS_UP_TO = 8
PAIR_WINDOW = 64


def too_many(count: int, trials: int, chance: Q, level: Q) -> bool:
    """Whether Pr[Binomial(trials, chance) ≥ count] is certainly at most `level`."""
    if count <= trials * chance:
        return False
    if chance <= 0:
        return True
    with ctx.workprec(128):
        odds = arb(chance / (1 - chance))
        choose = arb(trials + 1).lgamma() - arb(count + 1).lgamma() - arb(trials - count + 1).lgamma()
        term = (choose + count * odds.log() + trials * arb(1 - chance).log()).exp()
        tail, limit = term, arb(level)
        for taken in range(count, trials):
            if not tail <= limit:
                return False
            # Past the mean the terms fall, so the rest is at most their number times this one.
            if tail + term * (trials - taken) <= limit:
                return True
            term *= odds * (trials - taken) / (taken + 1)
            tail += term
        return bool(tail <= limit)


def detectable_bias(trials: int, level: Q) -> Q:
    """A bias in one probability that is caught at least 99 times in 100, by Hoeffding's inequality on both sides."""
    return round_up(lambda: ((-arb(level).log()).sqrt() + arb(100).log().sqrt()) / arb(2 * trials).sqrt())


def coordinate_ranges(data: Data) -> list[tuple[Q, Q]]:
    """The least and greatest value of each variable of a polytope."""
    rows, size = rows_of(data), len(data["x"])

    def extreme(variable: int, sign: Q) -> Q:
        program = lp.Program()
        for row in rows:
            program.add_row(row.name, *row.bounds)
        for column in range(size):
            entries = [(n, row.coefficients[column]) for n, row in enumerate(rows) if column in row.coefficients]
            program.add_column(column, entries, sign if column == variable else ZERO, *data.get("bounds", (None, None)))
        answer = lp.solve(program)
        if not isinstance(answer, lp.Optimal):
            raise InputError(f"x[{variable}] is unbounded, so no number of samples can test its mean")
        return answer.x[variable]

    return [(extreme(variable, ONE), extreme(variable, -ONE)) for variable in range(size)]


def subsets(size: int) -> Iterator[tuple[int, ...]]:
    """All subsets of a small group; of a larger one, the pairs that are not far apart."""
    if size <= ALL_SUBSETS_UP_TO:
        for length in range(2, size + 1):
            yield from combinations(range(size), length)
    else:
        yield from ((i, j) for i in range(size) for j in range(i + 1, min(size, i + PAIR_WINDOW)))


@dataclass
class Statistics:
    """Tests on one instance's samples. Together they raise a false alarm with probability at most `false_alarm`."""

    samples: Samples
    promises: Sequence[Promise]
    false_alarm: Q
    tolerance: Q
    seed: int
    ranges: Sequence[tuple[Q, Q]] | None = None
    """Each entry's range, where that is not its floor and ceiling."""

    def __post_init__(self) -> None:
        tails = sum(2 * len(promise.expected) for promise in self.promises if isinstance(promise, Marginals))
        for promise in self.promises:
            if isinstance(promise, Correlation):
                tails += sum(2 for group in promise.groups.values() for _ in subsets(len(group)))
        self._level = self.false_alarm / max(tails, 1)

    def guarantees(self) -> list[Guarantee]:
        """A verdict on each promise of marginals or of correlation. Promises of means follow from the marginals."""
        found = []
        for promise in self.promises:
            if isinstance(promise, Marginals | Correlation):
                breaches = self._marginals(promise) if isinstance(promise, Marginals) else self._correlation(promise)
                statement = f"{promise.statement}, as far as the samples show"
                found.append(verdict(promise.name, promise.source, statement, breaches))
        return found

    def detectable(self) -> Q:
        """The smallest error in a marginal that this many samples are sure to catch 99 times in 100."""
        width = max((high - low for low, high in self.ranges or ()), default=ONE)
        return detectable_bias(len(self.samples), self._level) * width + self.tolerance

    def _marginals(self, promise: Marginals) -> Iterator[Data]:
        trials, coin = len(self.samples), Coin(self.seed, "threshold")
        for edge, expected in enumerate(promise.expected):
            low, high = self.ranges[edge] if self.ranges else (Q(floor(expected)), Q(ceil(expected)))
            if low == high:
                continue
            # A value between the ends becomes a coin with that mean, which keeps the count binomial.
            values = Counter(sample[edge] for sample in self.samples)
            count = 0
            for value, times in values.items():
                share = (value - low) / (high - low)
                count += times if share >= 1 else 0 if share <= 0 else sum(coin.flip(share) for _ in range(times))
            chance, slack = (expected - low) / (high - low), self.tolerance / (high - low)
            if too_many(count, trials, chance + slack, self._level) or too_many(
                trials - count, trials, 1 - chance + slack, self._level
            ):
                mean = total(value * times for value, times in values.items()) / trials
                yield {"edge": edge, "sample_mean": mean, "x": Q(expected), "samples": trials}

    def _correlation(self, promise: Correlation) -> Iterator[Data]:
        trials = len(self.samples)
        for label, group in promise.groups.items():
            ones = [self._column(indicator) for indicator in group] if len(group) > 1 else []
            for subset in subsets(len(group)):
                for b in (1, 0):
                    together = (1 << trials) - 1
                    for member in subset:
                        together &= ones[member] if b else ~ones[member]
                    product = prod((group[m].mean if b else 1 - group[m].mean for m in subset), start=ONE)
                    if too_many(
                        together.bit_count(), trials, product + (1 + len(subset)) * self.tolerance, self._level
                    ):
                        names, joint = [group[member].name for member in subset], Q(together.bit_count(), trials)
                        yield {
                            "among": label,
                            "subset": names,
                            "b": b,
                            "sample_joint": joint,
                            "product": product,
                            "samples": trials,
                        }

    def _column(self, indicator: Indicator) -> int:
        """Bit k is set if the indicator is 1 in sample k."""
        return int("".join("1" if indicator.at(sample) >= 1 else "0" for sample in self.samples), 2)
