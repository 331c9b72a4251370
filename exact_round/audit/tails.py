"""Exact tail probabilities beside the Chernoff-Hoeffding bounds of Theorem 1.2."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Literal, TypedDict

from flint import arb

from exact_round.enclosures import Real, enclosures, not_above
from exact_round.rational import ZERO, Q, total


class TailRow(TypedDict):
    """One tail of a count. Its bound is irrational, and lies between `bound_low` and `bound_high`."""

    sum_of: str
    mean: Q
    tail: Literal["≤", "≥"]
    threshold: int
    probability: Q
    bound_low: Q
    bound_high: Q
    holds: bool


def chernoff(mean: Q, threshold: int) -> Real:
    """Theorem 1.2 with μ = `mean` > 0: part (i) for a threshold below it, part (ii) for one above."""
    if threshold < mean:
        return lambda: arb(-((mean - threshold) ** 2) / (2 * mean)).exp()
    return lambda: (arb(threshold - mean) - threshold * arb(threshold / mean).log()).exp()


@lru_cache(maxsize=4096)
def _enclosed(top: int, bottom: int, threshold: int) -> tuple[Q, Q]:
    return next(enclosures(chernoff(Q(top, bottom), threshold)))


def tails(label: str, counts: Mapping[int, Q], most: int) -> Iterator[TailRow]:
    """A row for each tail of a count from 0 to `most`, from the probability of each of its values."""
    chances = [counts.get(count, ZERO) for count in range(most + 1)]
    mean = total(count * chance for count, chance in enumerate(chances))
    for threshold in range(len(chances)):
        if mean and threshold != mean:
            below = threshold < mean
            exact = total(chances[: threshold + 1] if below else chances[threshold:])
            low, high = _enclosed(int(mean.p), int(mean.q), threshold)
            yield {
                "sum_of": label,
                "mean": mean,
                "tail": "≤" if below else "≥",
                "threshold": threshold,
                "probability": exact,
                "bound_low": low,
                "bound_high": high,
                "holds": exact <= low or not_above(exact, chernoff(mean, threshold)),
            }
