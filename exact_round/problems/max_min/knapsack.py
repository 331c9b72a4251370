"""The pricing problem: the cheapest set of items whose values reach a target. All in integers, and exact."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from exact_round.errors import LimitError

MAX_TABLE = 50_000_000
MAX_FRONTIER = 500_000


def cheapest_cover(values: Sequence[int], prices: Sequence[int], target: int) -> list[int] | None:
    """The items of a cheapest cover, none of them spare; None if all together fall short. Values are positive."""
    if sum(values) < target:
        return None
    # A table over the target is far quicker, unless the values are so fine that few sums occur.
    fits = target * len(values) <= MAX_TABLE and target < 2 ** len(values)
    chosen = _by_table(values, prices, target) if fits else _by_frontier(values, prices, target)
    surplus = sum(values[item] for item in chosen) - target
    kept = []
    for item in sorted(chosen):
        if values[item] <= surplus:
            surplus -= values[item]
        else:
            kept.append(item)
    return kept


def _by_table(values: Sequence[int], prices: Sequence[int], target: int) -> list[int]:
    """least[t] is the lowest price of a value of at least t."""
    never = sum(prices) + 1
    least: Any = np.full(target + 1, never, dtype=np.int64 if never < 2**61 else object)
    least[0] = 0
    took = []
    for value, price in zip(values, prices, strict=True):
        offer = np.full_like(least, price)
        if value <= target:
            offer[value:] += least[: target + 1 - value]
        took.append(offer < least)
        least = np.minimum(least, offer)
    chosen = []
    for item in reversed(range(len(values))):
        if took[item][target]:
            chosen.append(item)
            target = max(target - values[item], 0)
    return chosen


def _by_frontier(values: Sequence[int], prices: Sequence[int], target: int) -> list[int]:
    """Keep only the sets that no other beats in both price and shortfall, as (price, shortfall, bit mask)."""
    frontier = [(0, target, 0)]
    for item, (value, price) in enumerate(zip(values, prices, strict=True)):
        grown = [(cost + price, max(short - value, 0), mask | 1 << item) for cost, short, mask in frontier]
        merged, frontier = sorted(frontier + grown), []
        for entry in merged:
            if not frontier or entry[1] < frontier[-1][1]:
                frontier.append(entry)
        if len(frontier) > MAX_FRONTIER:
            raise LimitError(
                f"the knapsack pricing passed its limit of {MAX_FRONTIER:,} sets; round the values to fewer "
                "digits, or use --method additive"
            )
    return [item for item in range(len(values)) if frontier[-1][2] >> item & 1]
