"""Definition 1.1, for all subsets and both values of b.

Indicators are taken one at a time, and each is either left out (summed over) or required to equal b.
A subset that no outcome satisfies has probability 0, as have all its supersets, so the search skips them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from exact_round.errors import LimitError
from exact_round.model.fields import Data
from exact_round.rational import ONE, ZERO, Q, total
from exact_round.walk.enumerator import Budget


class Unsettled(LimitError):
    """A diagram can neither establish nor refute a claim about a group. Its other verdicts stand."""


@dataclass(frozen=True)
class Failure:
    """Indicators that all equal b more often than independent ones would."""

    subset: tuple[int, ...]
    b: int
    joint: Q
    product: Q

    def witness(self, names: Sequence[object]) -> Data:
        """The subset by name, and both numbers."""
        return {
            "subset": [names[i] for i in self.subset],
            "b": self.b,
            "joint": self.joint,
            "product": self.product,
        }


class Search:
    """One distribution over bit masks. Afterwards `largest` is the greatest excess of joint over product.

    Excesses up to `tolerance` are no failures. Once one fails, only smaller subsets are tried, unless
    `thorough`.
    """

    def __init__(
        self, masks: Mapping[int, Q], size: int, budget: Budget, tolerance: Q = ZERO, thorough: bool = False
    ) -> None:
        self.failure: Failure | None = None
        self.largest = ZERO
        self._budget, self._tolerance, self._thorough = budget, tolerance, thorough
        ones = [total(chance for mask, chance in masks.items() if mask >> bit & 1) for bit in range(size)]
        full = (1 << size) - 1
        for b, flip in (1, 0), (0, full):
            table = {mask ^ flip: chance for mask, chance in masks.items()}
            # If at most one indicator ever differs from b, the joint is 1 − Σq, never above Π(1 − q).
            if any((full ^ mask).bit_count() > 1 for mask in table):
                self._run(table, [p if b else 1 - p for p in ones], b)

    def _run(self, start: dict[int, Q], chances: Sequence[Q], b: int) -> None:
        stack: list[tuple[dict[int, Q], int, Q, tuple[int, ...]]] = [(start, 0, ONE, ())]
        while stack:
            table, first, product, subset = stack.pop()
            if self.failure and not self._thorough and len(subset) >= len(self.failure.subset):
                continue
            self._budget.spend(pasts=1)
            for bit in range(first, len(chances)):
                required = {mask >> 1: chance for mask, chance in table.items() if mask & 1}
                table = {mask >> 1: chance for mask, chance in table.items() if not mask & 1}
                if required:
                    stack.append((required, bit + 1, product * chances[bit], (*subset, bit)))
                    for mask, chance in required.items():
                        table[mask] = table[mask] + chance if mask in table else chance
            if table[0] > product:
                self.largest = max(self.largest, table[0] - product)
                smaller = self.failure is None or len(subset) < len(self.failure.subset)
                if smaller and table[0] - product > self._tolerance:
                    self.failure = Failure(subset, b, table[0], product)
