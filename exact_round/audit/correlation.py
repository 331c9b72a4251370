"""Definition 1.1, for all subsets and both values of b.

Indicators are taken one at a time, and each is either left out (summed over) or required to equal b.
A subset that no outcome satisfies has probability 0, as have all its supersets, so the search skips them.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exact_round.errors import LimitError
from exact_round.model.fields import Data
from exact_round.rational import ONE, ZERO, Q, total
from exact_round.walk.enumerator import Budget


class Unsettled(LimitError):
    """A diagram can neither establish nor refute a claim about a group. Its other verdicts stand."""


class Failure(NamedTuple):
    """Indicators that all equal b more often than independent ones would."""

    subset: tuple[int, ...]
    b: int
    joint: Q
    product: Q

    def witness(self, names: Sequence[object]) -> Data:
        return self._asdict() | {"subset": [names[i] for i in self.subset]}


class SubsetSearch:
    """Seeks subsets whose joint probability passes their product by more than `tolerance`.

    `largest` is the greatest excess so far. Once a subset fails only smaller ones are tried, unless `thorough`.
    """

    def __init__(self, budget: Budget, tolerance: Q = ZERO, thorough: bool = False) -> None:
        self.budget, self.tolerance, self._thorough = budget, tolerance, thorough
        self.largest = ZERO
        self._passed: list[tuple[int, Mapping[int, Q]]] = []

    def failure(self, masks: Mapping[int, Q], size: int) -> Failure | None:
        """A smallest failing subset of `size` indicators, from their distribution as bit masks."""
        # A star's edges and its leaves are two groups with one distribution.
        if (size, masks) in self._passed:
            return None
        ones = [total(chance for mask, chance in masks.items() if mask >> bit & 1) for bit in range(size)]
        failure, full = None, (1 << size) - 1
        for b, flip in (1, 0), (0, full):
            table = {mask ^ flip: chance for mask, chance in masks.items()}
            # If at most one indicator ever differs from b, the joint is 1 − Σq, never above Π(1 − q).
            if any((full ^ mask).bit_count() > 1 for mask in table):
                failure = self._smaller(failure, table, [p if b else 1 - p for p in ones], b)
        if not failure:
            self._passed.append((size, masks))
        return failure

    def _smaller(self, failure: Failure | None, start: dict[int, Q], chances: Sequence[Q], b: int) -> Failure | None:
        stack: list[tuple[dict[int, Q], int, Q, tuple[int, ...]]] = [(start, 0, ONE, ())]
        while stack:
            table, first, product, subset = stack.pop()
            is_smaller = not failure or len(subset) < len(failure.subset)
            if not is_smaller and not self._thorough:
                continue
            self.budget.spend(pasts=1)
            for bit in range(first, len(chances)):
                required = {mask >> 1: chance for mask, chance in table.items() if mask & 1}
                table = {mask >> 1: chance for mask, chance in table.items() if not mask & 1}
                if required:
                    stack.append((required, bit + 1, product * chances[bit], (*subset, bit)))
                    for mask, chance in required.items():
                        table[mask] = table[mask] + chance if mask in table else chance
            if (joint := table[0]) > product:
                self.largest = max(self.largest, joint - product)
                if is_smaller and joint - product > self.tolerance:
                    failure = Failure(subset, b, joint, product)
        return failure
