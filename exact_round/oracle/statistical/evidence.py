"""What one instance's samples say of its marginals and correlations.

Each test is of a count that, for a correct sampler, is binomial with a known probability or a smaller one. A look's
false-alarm probability is split evenly among the tails that it might test.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb, prod
from typing import Any, NamedTuple, TypeAlias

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

ALL_SUBSETS_UP_TO, PAIR_WINDOW = 8, 64
"""Every subset of so small a group is tested. Of a larger one, the pairs that lie within the window."""
MOST_REPEATS = 200
"""More repeats count as this many, which keeps their bound short."""
SAME_SEED = Q(1, 2**30)
"""Two samples of correct code may be equal with this chance, by having one seed."""

Testable: TypeAlias = Marginals | Correlation | Means | Reference


def tails(case: Case, promise: Testable) -> int:
    """How many tails a look at this promise can test."""
    match promise:
        case Marginals():
            # An entry that may leave its floor and ceiling has a test for each range, and one for never being seen to.
            count = len(promise.expected) * (2 if case.stays_near else 5)
        case Means():
            count = 2 * len(promise.rows)
        case Equal():
            # Two are for the parity, and one for repeats.
            count = 2 * len(promise.table) + 3
        case Reference():
            count = 2 * len(promise.table)
        case Correlation():
            count = sum(2 * size + 4 * _subsets(size) for size in map(len, promise.groups.values()) if size > 1)
    return max(count, 1)


def _subsets(size: int) -> int:
    if size <= ALL_SUBSETS_UP_TO:
        return (1 << size) - size - 1
    return sum(min(later, PAIR_WINDOW - 1) for later in range(size))


class _Column(NamedTuple):
    """One entry's samples, scaled from its range to the unit interval."""

    edge: int
    total: Q
    mean: Q
    width: Q
    binary: bool
    slack: Q
    """What values outside the range, too rare to have been seen, may add to the true mean."""

    def sides(self, trials: int) -> list[tuple[Q, Q]]:
        """The total and the promised mean: of the values, and of 1 minus each."""
        return [(self.total, self.mean), (trials - self.total, 1 - self.mean)]


class _Excess(NamedTuple):
    """Members of a group that all equal `b` in `joint` samples: more than the product of their `frequencies` gives."""

    among: str
    members: Sequence[Indicator]
    b: int
    joint: int
    frequencies: list[Q]


class Evidence:
    """`counts` has each outcome's number of samples, and `level` is the false-alarm probability of each tail."""

    def __init__(self, case: Case, counts: Table, level: Q) -> None:
        self.trials = int(total(counts.values()))
        self.untestable: str | None = None
        """Why the means have no verdict."""
        self._case, self._level, self._counts = case, level, counts
        self._times = np.array([int(times) for times in counts.values()], dtype=np.int64)
        self._values: Any = np.array(list(counts), dtype=object).reshape(len(counts), -1)
        self.sums = [Q(value) for value in self._times.astype(object) @ self._values]
        self._has_marginals = any(isinstance(promise, Marginals) for promise in case.promises)
        self._columns = list(self._scaled()) if self._has_marginals else []
        self._excesses = {each.name: list(self._above(each)) for each in case.promises if isinstance(each, Correlation)}

    def breaches(self, promise: Testable) -> list[Data]:
        """What the samples establish against a promise, the plainest first."""
        return [witness | {"samples": self.trials} for witness in self._against(promise, self._level)]

    def suspects(self, promise: Testable, chance: Q) -> bool:
        """Whether the samples are as odd as a correct sampler's are with about this chance. That decides nothing."""
        count = 2 * len(self._columns) if isinstance(promise, Marginals) else tails(self._case, promise)
        level = chance / max(count, 1)
        if isinstance(promise, Correlation):
            return any(self._exceeds(each, each.frequencies, 2 * level) for each in self._excesses[promise.name])
        return any(self._against(promise, level))

    def ruled_out(self, bias: Q = ZERO) -> Q | None:
        """With 99% confidence, no marginal is off by more than this. It is `bias` if that will do."""
        if self.untestable or not self._has_marginals:
            return None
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

    def _against(self, promise: Testable, level: Q) -> Iterator[Data]:
        match promise:
            case Marginals():
                yield from self._marginals_off(promise, level)
            case Means():
                yield from self._means_off(promise, level)
            case Correlation():
                yield from self._correlated(promise, level)
            case Reference():
                yield from self._shares_off(promise, level)
        if isinstance(promise, Equal):
            yield from self._uneven(promise, level)

    def _is_within(self, edge: int, low: Q, high: Q) -> bool:
        return all(low <= value <= high for value in set(self._values[:, edge]))

    def _scaled(self) -> Iterator[_Column]:
        case = self._case
        for edge, x in enumerate(case.means):
            (low, high), (least, most) = case.narrow[edge], case.ranges[edge]
            slack = ZERO
            if not self._is_within(edge, low, high):
                low, high = least, most
                if not self._is_within(edge, low, high):
                    self.untestable = (
                        f"{case.labels[edge]} left the range from {low} to {high}, so samples cannot test it"
                    )
                    continue
            elif not case.stays_near:
                slack = bounds.unseen(self.trials, self._level) * (most - least)
            if width := high - low:
                binary = all(value in (low, high) for value in set(self._values[:, edge]))
                found = self.sums[edge] - low * self.trials
                yield _Column(edge, found / width, (x - low) / width, width, binary, slack)

    def _marginals_off(self, promise: Marginals, level: Q) -> list[Data]:
        word, trials = self._case.mean_word, self.trials
        found: list[Data] = []
        for each in self._columns:
            slack = (self._case.tolerance + each.slack) / each.width
            if each.binary:
                is_off = bounds.is_off(int(each.total), trials, each.mean, slack, level)
            else:
                is_off = any(bounds.too_much(s, trials, m + slack, level) for s, m in each.sides(trials))
            if is_off:
                mean, x = self.sums[each.edge] / trials, Q(promise.expected[each.edge])
                found.append({"edge": each.edge, "sample_mean": mean, word: x})
        return sorted(found, key=lambda witness: -abs(witness["sample_mean"] - witness[word]))

    def _means_off(self, promise: Means, level: Q) -> Iterator[Data]:
        """Hoeffding's bound, on the range that the hard guarantees leave to each sum."""
        case, trials = self._case, self.trials
        if not case.stays_near or not all(self._is_within(edge, *ends) for edge, ends in enumerate(case.narrow)):
            self.untestable = "its entries are not held to their floors and ceilings, so samples cannot test a mean"
            return
        for label, weights, allowed in promise.rows:
            ends = [[weight * end for end in case.narrow[entry]] for entry, weight in weights.items()]
            least, most = total(map(min, ends)), total(map(max, ends))
            found = total(weight * self.sums[entry] for entry, weight in weights.items())
            slack = case.tolerance * total(abs(Q(weight)) for weight in weights.values())
            sides = [(found - trials * least, allowed["high"] - least)] if allowed["high"] is not None else []
            sides += [(trials * most - found, most - allowed["low"])] if allowed["low"] is not None else []
            width = most - least
            if width and any(bounds.too_much(s / width, trials, (m + slack) / width, level) for s, m in sides):
                yield {"of": label, "sample_mean": found / trials, "promised": allowed}

    def _shares_off(self, reference: Reference, level: Q) -> Iterator[Data]:
        trials, table = self.trials, reference.table
        for key in sorted(table, key=lambda key: -abs(self._counts.get(key, ZERO) - table[key] * trials)):
            seen = int(self._counts.get(key, 0))
            if bounds.is_off(seen, trials, table[key], self._case.tolerance, level):
                yield {"furthest_off": key, **order_of(key), "frequency": Q(seen, trials), "reference": table[key]}

    def _uneven(self, promise: Equal, level: Q) -> Iterator[Data]:
        trials, tolerance, places = self.trials, self._case.tolerance, promise.places
        if places > 1:
            # Half of all orders have an odd number of inversions.
            orders = self._values.astype(bool).reshape(-1, places, places).argmax(axis=2)
            inversions = np.triu(orders[:, :, None] > orders[:, None, :]).sum(axis=(1, 2))
            odd = int(inversions % 2 @ self._times)
            if bounds.is_off(odd, trials, Q(1, 2), tolerance, level):
                yield {"share_of_odd_permutations": Q(odd, trials), "reference": Q(1, 2)}
        # If no outcome's chance is above p, then any c samples are all equal with a chance of at most p^(c−1).
        key = max(self._counts, key=self._counts.__getitem__)
        chance = next(iter(promise.table.values()))
        times = min(int(self._counts[key]), MOST_REPEATS)
        if comb(trials, times) * (chance + tolerance + SAME_SEED) ** (times - 1) < level:
            yield {"furthest_off": key, "frequency": self._counts[key] / trials, "reference": chance}

    def _correlated(self, promise: Correlation, level: Q) -> list[Data]:
        """A joint count is held against the sampler's own marginals, so that wrong marginals alone do not fail it.

        Those are known only within a margin. One that also promises its marginals gets the sharper test against x.
        """
        sharper = bool(self._columns) and self._case.stays_near
        found: list[Data] = []
        for each in self._excesses[promise.name]:
            if self._exceeds(each, each.frequencies, level):
                promised = [member.mean if each.b else 1 - member.mean for member in each.members]
                most = [min(share + bounds.margin(self.trials, level), ONE) for share in each.frequencies]
                if self._exceeds(each, most, level) or (sharper and self._exceeds(each, promised, level)):
                    subset = {"among": each.among, "subset": [member.name for member in each.members], "b": each.b}
                    found.append(
                        subset | {"sample_joint": Q(each.joint, self.trials), "product": prod(each.frequencies)}
                    )
        return sorted(found, key=lambda w: (len(w["subset"]), w["product"] - w["sample_joint"]))

    def _exceeds(self, excess: _Excess, chances: Sequence[Q], level: Q) -> bool:
        product = prod(chances, start=ONE) + (1 + len(chances)) * self._case.tolerance
        return bounds.too_many(excess.joint, self.trials, product, level)

    def _above(self, promise: Correlation) -> Iterator[_Excess]:
        for label, group in promise.groups.items():
            if len(group) < 2:
                continue
            rows = [self._values[:, list(member.entries)].sum(axis=1) - member.floor >= 1 for member in group]
            ups = np.array(rows, dtype=bool)
            for b, hits in (1, ups), (0, ~ups):
                counts = (hits @ self._times).tolist()
                for subset, joint in self._joint_counts(hits, counts):
                    if joint * self.trials ** (len(subset) - 1) > prod(counts[k] for k in subset):
                        frequencies = [Q(counts[k], self.trials) for k in subset]
                        yield _Excess(label, [group[k] for k in subset], b, joint, frequencies)

    def _joint_counts(self, hits: Any, counts: Sequence[int]) -> Iterator[tuple[Sequence[int], int]]:
        """How often each subset hits together. Of a large group's pairs, those within two deviations are left out."""
        size, trials = len(hits), self.trials
        if size <= ALL_SUBSETS_UP_TO:
            for length in range(2, size + 1):
                for subset in combinations(range(size), length):
                    yield subset, int(hits[list(subset)].all(axis=0) @ self._times)
            return
        for first in range(size):
            later = hits[first + 1 : first + PAIR_WINDOW, hits[first]] @ self._times[hits[first]]
            for second, joint in enumerate(later.tolist(), first + 1):
                apart = counts[first] * counts[second]
                if (excess := joint * trials - apart) > 0 and excess**2 * trials >= 4 * apart * (trials**2 - apart):
                    yield (first, second), joint
