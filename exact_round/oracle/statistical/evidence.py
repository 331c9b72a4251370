"""What one instance's samples say of its marginals and correlations.

Each test is of a count that, for a correct sampler, is binomial with a known probability or a smaller one. A look's
false-alarm probability is split evenly among the tails that it might test.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations
from math import comb, prod
from typing import Any, TypeAlias

import numpy as np

from exact_round.audit.law import Table
from exact_round.model.fields import Data
from exact_round.model.promises import Correlation, Indicator, Marginals, Means
from exact_round.oracle.case import Case
from exact_round.oracle.inputs.uniform import Equal
from exact_round.oracle.own_promises import Reference
from exact_round.oracle.statistical import bounds
from exact_round.oracle.subject.question import order_of
from exact_round.rational import ONE, ZERO, Q, total

ALL_SUBSETS_UP_TO = 8
PAIR_WINDOW = 64
MOST_REPEATS = 200
"""More repeats count as this many, which keeps their bound short."""
SAME_SEED = Q(1, 2**30)
"""Two samples of correct code may be equal with this chance, by having one seed."""

Testable: TypeAlias = Marginals | Correlation | Means | Reference


def subsets(size: int) -> Iterator[tuple[int, ...]]:
    """All subsets of a small group; of a larger one, the pairs that are not far apart."""
    if size <= ALL_SUBSETS_UP_TO:
        for length in range(2, size + 1):
            yield from combinations(range(size), length)
    else:
        yield from ((i, j) for i in range(size) for j in range(i + 1, min(size, i + PAIR_WINDOW)))


def testable(case: Case) -> list[Testable]:
    """The promises that samples are tested for. Beside the marginals, a mean of several entries adds nothing."""
    kinds = Marginals | Correlation | Reference
    return [p for p in case.promises if isinstance(p, kinds) or (isinstance(p, Means) and not case.has_marginals)]


def tails(case: Case, promise: Testable) -> int:
    """How many tails a look at this promise can test."""
    if isinstance(promise, Equal):
        # Two are for the parity, and one for repeats.
        return 2 * len(promise.table) + 3
    if isinstance(promise, Means | Reference):
        return 2 * max(len(promise.rows if isinstance(promise, Means) else promise.table), 1)
    if isinstance(promise, Marginals):
        # Where an entry may leave its floor and ceiling, it has a test for each range, and one for never being seen to.
        return max(len(promise.expected), 1) * (2 if case.stays_near else 5)
    groups = [group for group in promise.groups.values() if len(group) > 1]
    return max(sum(2 * len(group) + sum(4 for _ in subsets(len(group))) for group in groups), 1)


@dataclass(frozen=True)
class _Column:
    """One entry's samples, scaled from its range to the unit interval."""

    edge: int
    total: Q
    mean: Q
    width: Q
    binary: bool
    slack: Q
    """What values outside the range, too rare to have been seen, may add to the true mean."""

    def sides(self, trials: int) -> tuple[tuple[Q, Q], tuple[Q, Q]]:
        return (self.total, self.mean), (trials - self.total, 1 - self.mean)


class Evidence:
    """`counts` has each outcome's number of samples, and `level` is the false-alarm probability of each tail."""

    def __init__(self, case: Case, counts: Table, level: Q) -> None:
        self.trials = int(total(counts.values()))
        self.untestable: str | None = None
        """Why the marginals have no verdict."""
        self._case, self._level, self._counts = case, level, counts
        self._times = np.array([int(times) for times in counts.values()], dtype=np.int64)
        self._values: Any = np.array(list(counts), dtype=object).reshape(len(counts), -1)
        self.sums: list[Q] = [Q(value) for value in self._times.astype(object) @ self._values]
        self._columns = list(self._scaled()) if any(isinstance(p, Marginals) for p in case.promises) else []
        self._excesses: dict[str, list[tuple[str, Sequence[Indicator], int, int, list[int]]]] = {}

    def breaches(self, promise: Testable) -> list[Data]:
        """What the samples establish against a promise, the largest first."""
        found: list[Data]
        if isinstance(promise, Means | Reference):
            return self._off(promise, self._level)
        if isinstance(promise, Correlation):
            return sorted(self._correlated(promise), key=lambda w: (len(w["subset"]), w["product"] - w["sample_joint"]))
        word = self._case.mean_word
        found = [
            {"edge": c.edge, "sample_mean": self.sums[c.edge] / self.trials, word: Q(promise.expected[c.edge])}
            for c in self._columns
            if self._is_off(c, self._level)
        ]
        return [w | {"samples": self.trials} for w in sorted(found, key=lambda w: -abs(w["sample_mean"] - w[word]))]

    def suspects(self, promise: Testable, chance: Q) -> bool:
        """Whether the samples are as odd as a correct sampler's are with about this chance. That decides nothing."""
        if isinstance(promise, Marginals):
            return any(self._is_off(column, chance / (2 * len(self._columns))) for column in self._columns)
        if isinstance(promise, Means | Reference):
            return bool(self._off(promise, chance / tails(self._case, promise)))
        level = 2 * chance / tails(self._case, promise)
        return any(self._exceeds(joint, self._frequencies(ones), level) for *_, joint, ones in self._above(promise))

    def ruled_out(self, at_least: Q = ZERO) -> Q | None:
        """With 99% confidence, no marginal is off by more than this. It is `at_least` if that will do."""
        if self.untestable or not any(isinstance(p, Marginals) for p in self._case.promises):
            return None
        bias = at_least
        for column in self._columns:

            def enough(bias: Q, column: _Column = column) -> bool:
                room = (bias - column.slack) / column.width
                return room > 0 and all(bounds.rules_out(s, self.trials, m, room) for s, m in column.sides(self.trials))

            bias = bias if enough(bias) else bounds.least_short(enough)
        return bias

    def detectable(self) -> Q:
        """An error in a marginal that this look alone catches at least 99 times in 100."""
        bias = bounds.detectable_bias(self.trials, self._level)
        return max((bias * c.width + c.slack for c in self._columns), default=bias) + self._case.tolerance

    def _scaled(self) -> Iterator[_Column]:
        case = self._case
        for edge, x in enumerate(case.means):
            values, slack = set(self._values[:, edge]), ZERO
            (low, high), wide = case.narrow[edge], case.ranges[edge]
            if not low <= min(values) <= max(values) <= high:
                low, high = wide
            elif not case.stays_near:
                slack = bounds.unseen(self.trials, self._level) * (wide[1] - wide[0])
            if not low <= min(values) <= max(values) <= high:
                self.untestable = f"{case.labels[edge]} left the range from {low} to {high}, so samples cannot test it"
            elif low != high:
                width, binary = high - low, all(value in (low, high) for value in values)
                yield _Column(
                    edge, (self.sums[edge] - low * self.trials) / width, (x - low) / width, width, binary, slack
                )

    def _off(self, promise: Means | Reference, level: Q) -> list[Data]:
        found = self._means_off(promise, level) if isinstance(promise, Means) else self._shares_off(promise, level)
        if isinstance(promise, Equal):
            found = chain(found, self._parity_off(promise.places, level), self._repeated(promise, level))
        return [witness | {"samples": self.trials} for witness in found]

    def _parity_off(self, places: int, level: Q) -> Iterator[Data]:
        """Half of all orders have an odd number of inversions."""
        if places < 2:
            return
        orders = self._values.astype(bool).reshape(-1, places, places).argmax(axis=2)
        inversions = np.triu(orders[:, :, None] > orders[:, None, :]).sum(axis=(1, 2))
        odd, half = int(inversions % 2 @ self._times), Q(1, 2)
        if bounds.too_many(max(odd, self.trials - odd), self.trials, half + self._case.tolerance, level):
            yield {"share_of_odd_permutations": Q(odd, self.trials), "reference": half}

    def _repeated(self, promise: Equal, level: Q) -> Iterator[Data]:
        """If no outcome's chance is above p, then any c samples are all equal with a chance of at most p^(c−1)."""
        key, chance = max(self._counts, key=self._counts.__getitem__), next(iter(promise.table.values()))
        seen = int(self._counts[key])
        times = min(seen, MOST_REPEATS)
        if comb(self.trials, times) * (chance + self._case.tolerance + SAME_SEED) ** (times - 1) < level:
            yield {"furthest_off": key, "frequency": Q(seen, self.trials), "reference": chance}

    def _shares_off(self, reference: Reference, level: Q) -> Iterator[Data]:
        """Each outcome's count is binomial. The one that is furthest off comes first."""
        trials, slack = self.trials, self._case.tolerance
        shares = ((int(self._counts.get(key, 0)), chance, key) for key, chance in reference.table.items())
        for seen, chance, key in sorted(shares, key=lambda each: -abs(each[0] - each[1] * trials)):
            sides = (seen, chance + slack), (trials - seen, 1 - chance + slack)
            if any(bounds.too_many(count, trials, most, level) for count, most in sides):
                yield {"furthest_off": key, **order_of(key), "frequency": Q(seen, trials), "reference": chance}

    def _means_off(self, promise: Means, level: Q) -> Iterator[Data]:
        """Hoeffding's bound, on the range that the hard guarantees leave to each sum."""
        case, trials = self._case, self.trials
        if not case.stays_near or any(
            not low <= min(column) <= max(column) <= high
            for column, (low, high) in zip(map(set, self._values.T), case.narrow, strict=True)
        ):
            self.untestable = "its entries are not held to their floors and ceilings, so samples cannot test a mean"
            return
        for label, weights, allowed in promise.rows:
            ends = [sorted(weight * end for end in case.narrow[entry]) for entry, weight in weights.items()]
            least, most = total(pair[0] for pair in ends), total(pair[1] for pair in ends)
            found = total(weight * self.sums[entry] for entry, weight in weights.items())
            slack = case.tolerance * total(abs(Q(weight)) for weight in weights.values())
            sides = [(found - trials * least, allowed["high"] - least)] if allowed["high"] is not None else []
            sides += [(trials * most - found, most - allowed["low"])] if allowed["low"] is not None else []
            width = most - least
            if width and any(bounds.too_much(t / width, trials, (m + slack) / width, level) for t, m in sides):
                yield {"of": label, "sample_mean": found / trials, "promised": allowed}

    def _is_off(self, column: _Column, level: Q) -> bool:
        slack = (self._case.tolerance + column.slack) / column.width
        return any(
            bounds.too_many(int(found), self.trials, mean + slack, level)
            if column.binary
            else bounds.too_much(found, self.trials, mean + slack, level)
            for found, mean in column.sides(self.trials)
        )

    def _correlated(self, promise: Correlation) -> Iterator[Data]:
        """A joint count is held against the sampler's own marginals, so that wrong marginals alone do not fail it.

        Those are known only within a margin. One that also promises its marginals gets the sharper test against x.
        """
        sharper = bool(self._columns) and self._case.stays_near
        for label, members, b, joint, ones in self._above(promise):
            seen = self._frequencies(ones)
            if not self._exceeds(joint, seen, self._level):
                continue
            promised = [member.mean if b else 1 - member.mean for member in members]
            most = [min(share + bounds.margin(self.trials, self._level), ONE) for share in seen]
            if self._exceeds(joint, most, self._level) or (sharper and self._exceeds(joint, promised, self._level)):
                yield {
                    "among": label,
                    "subset": [member.name for member in members],
                    "b": b,
                    "sample_joint": Q(joint, self.trials),
                    "product": prod(seen, start=ONE),
                    "samples": self.trials,
                }

    def _frequencies(self, counts: Sequence[int]) -> list[Q]:
        return [Q(count, self.trials) for count in counts]

    def _exceeds(self, joint: int, chances: Sequence[Q], level: Q) -> bool:
        product = prod(chances, start=ONE) + (1 + len(chances)) * self._case.tolerance
        return bounds.too_many(joint, self.trials, product, level)

    def _above(self, promise: Correlation) -> list[tuple[str, Sequence[Indicator], int, int, list[int]]]:
        """The subsets that all equal b more often than their frequencies' product: the joint count, and each one's."""
        if promise.name not in self._excesses:
            found = self._excesses[promise.name] = []
            for label, group in promise.groups.items():
                rows = [self._values[:, list(member.entries)].sum(axis=1) - member.floor >= 1 for member in group]
                if len(group) > 1:
                    for b in (1, 0):
                        hits: Any = np.array(rows, dtype=bool) == bool(b)
                        each = (hits @ self._times).tolist()
                        for subset, joint in self._joint_counts(hits, each):
                            ones = [each[member] for member in subset]
                            if joint * self.trials ** (len(subset) - 1) > prod(ones):
                                found.append((label, [group[member] for member in subset], b, joint, ones))
        return self._excesses[promise.name]

    def _joint_counts(self, hits: Any, each: Sequence[int]) -> Iterator[tuple[tuple[int, ...], int]]:
        """How often each subset hits together. Of a large group's pairs, those within two deviations are left out."""
        size, trials = len(hits), self.trials
        if size <= ALL_SUBSETS_UP_TO:
            yield from ((subset, int(hits[list(subset)].all(axis=0) @ self._times)) for subset in subsets(size))
            return
        for first in range(size):
            later = hits[first + 1 : first + PAIR_WINDOW, hits[first]] @ self._times[hits[first]]
            for second, joint in enumerate(later.tolist(), first + 1):
                apart = each[first] * each[second]
                if (excess := joint * trials - apart) > 0 and excess**2 * trials >= 4 * apart * (trials**2 - apart):
                    yield (first, second), joint
