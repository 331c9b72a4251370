"""What one instance's samples say of its marginals and correlations.

Each test is of a count that, for a correct sampler, is binomial with a known probability or a smaller one. A look's
false-alarm probability is split evenly among the tails that it might test.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod
from typing import Any

import numpy as np

from exact_round.audit.distribution import Table
from exact_round.model.fields import Data
from exact_round.model.promises import Correlation, Indicator, Marginals
from exact_round.oracle.case import Case
from exact_round.oracle.statistical import bounds
from exact_round.rational import ONE, ZERO, Q, ceil, floor, total

ALL_SUBSETS_UP_TO = 8
PAIR_WINDOW = 64


def subsets(size: int) -> Iterator[tuple[int, ...]]:
    """All subsets of a small group; of a larger one, the pairs that are not far apart."""
    if size <= ALL_SUBSETS_UP_TO:
        for length in range(2, size + 1):
            yield from combinations(range(size), length)
    else:
        yield from ((i, j) for i in range(size) for j in range(i + 1, min(size, i + PAIR_WINDOW)))


def tails(case: Case, promise: Marginals | Correlation) -> int:
    """How many tails a look at this promise can test."""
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
        self._case, self._level = case, level
        self._times = np.array([int(times) for times in counts.values()], dtype=np.int64)
        self._values: Any = np.array(list(counts), dtype=object).reshape(len(counts), -1)
        self.sums: list[Q] = [Q(value) for value in self._times.astype(object) @ self._values]
        self._columns = list(self._scaled()) if any(isinstance(p, Marginals) for p in case.promises) else []
        self._excesses: dict[str, list[tuple[str, Sequence[Indicator], int, int, list[int]]]] = {}

    def breaches(self, promise: Marginals | Correlation) -> list[Data]:
        """What the samples establish against a promise, the largest first."""
        found: list[Data]
        if isinstance(promise, Correlation):
            return sorted(self._correlated(promise), key=lambda w: (len(w["subset"]), w["product"] - w["sample_joint"]))
        found = [
            {"edge": c.edge, "sample_mean": self.sums[c.edge] / self.trials, "x": Q(promise.expected[c.edge])}
            for c in self._columns
            if self._is_off(c, self._level)
        ]
        return [w | {"samples": self.trials} for w in sorted(found, key=lambda w: -abs(w["sample_mean"] - w["x"]))]

    def suspects(self, promise: Marginals | Correlation, chance: Q) -> bool:
        """Whether the samples are as odd as a correct sampler's are with about this chance. That decides nothing."""
        if isinstance(promise, Marginals):
            return any(self._is_off(column, chance / (2 * len(self._columns))) for column in self._columns)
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
        for edge, x in enumerate(case.plan.fractional):
            values, slack = set(self._values[:, edge]), ZERO
            wide = case.ranges[edge]
            low, high = wide if case.checked.problem == "polytope" else (Q(floor(x)), Q(ceil(x)))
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
                for b in (1, 0) if len(group) > 1 else ():
                    hits: Any = np.array(rows, dtype=bool) == bool(b)
                    each = (hits @ self._times).tolist()
                    for subset in subsets(len(group)):
                        joint, ones = int(hits[list(subset)].all(axis=0) @ self._times), [each[m] for m in subset]
                        if joint * self.trials ** (len(subset) - 1) > prod(ones):
                            found.append((label, [group[m] for m in subset], b, joint, ones))
        return self._excesses[promise.name]
