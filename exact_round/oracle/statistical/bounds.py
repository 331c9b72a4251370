"""The inequalities behind every statement about samples. Arb decides each; none is a normal approximation."""

from bisect import bisect_left
from collections.abc import Callable

from flint import arb, ctx

from exact_round.enclosures import round_up
from exact_round.rational import ONE, Q

MISS = Q(1, 100)
"""The chance, at most, that a true bias is ruled out."""

_PRECISION = 128
_LADDER = range(-12 * 90, 30 * 90)


def share(look: int) -> Q:
    """The part of a false-alarm probability that look number 0, 1, ... may spend. The parts sum to 1."""
    return Q(1, (look + 1) * (look + 2))


def too_many(count: int, trials: int, chance: Q, level: Q) -> bool:
    """Whether Pr[Binomial(trials, chance) ≥ count] is certainly at most `level`."""
    if count <= trials * chance:
        return False
    if chance <= 0:
        return True
    with ctx.workprec(_PRECISION):
        odds = arb(chance / (1 - chance))
        choose = arb(trials + 1).lgamma() - arb(count + 1).lgamma() - arb(trials - count + 1).lgamma()
        term = (choose + count * odds.log() + trials * arb(1 - chance).log()).exp()
        tail, limit = term, arb(level)
        for taken in range(count, trials):
            if not tail <= limit:
                return False
            # Past the mean the ratio of one term to the last is below 1 and falls, so a geometric sum bounds the rest.
            ratio = odds * (trials - taken) / (taken + 1)
            if tail + term * ratio / (1 - ratio) <= limit:
                return True
            term *= ratio
            tail += term
        return bool(tail <= limit)


def is_off(count: int, trials: int, chance: Q, slack: Q, level: Q) -> bool:
    """Whether the successes or the failures are `too_many` for every chance within `slack` of this one."""
    return too_many(count, trials, chance + slack, level) or too_many(trials - count, trials, 1 - chance + slack, level)


def _log_ratio(total: Q, trials: int, first: Q, second: Q) -> arb:
    """The log of the likelihood of `total` successes under the chance `first`, over that under `second`."""
    parts = (total, first, second), (trials - total, 1 - first, 1 - second)
    return sum((arb(times) * arb(a / b).log() for times, a, b in parts if times), arb(0))


def too_much(total: Q, trials: int, mean: Q, level: Q) -> bool:
    """`too_many` for independent values anywhere from 0 to 1, by Theorem 1 of Hoeffding (1963)."""
    if total <= trials * mean:
        return False
    with ctx.workprec(_PRECISION):
        return mean <= 0 or bool(_log_ratio(total, trials, total / trials, mean) >= -arb(level).log())


def rules_out(total: Q, trials: int, mean: Q, bias: Q) -> bool:
    """Whether values from 0 to 1 with this total rule out every true mean above `mean` + `bias`.

    Under a true mean m, the likelihood ratio of `mean` to m is a supermartingale, so by Ville's inequality it ever
    reaches 1/MISS with probability at most MISS, however the sampling is stopped. Its log is convex in m and 0 at
    `mean`, so once it rules out one m it rules out all beyond.
    """
    if mean + bias >= 1:
        return True
    if mean <= 0 < total:
        return False
    with ctx.workprec(_PRECISION):
        return bool(_log_ratio(total, trials, mean, mean + bias) >= -arb(MISS).log())


def least_short(enough: Callable[[Q], bool]) -> Q:
    """The least number of two significant digits that is `enough`."""

    def rung(number: int) -> Q:
        return (10 + number % 90) * Q(10) ** (number // 90)

    return rung(_LADDER.start + bisect_left(_LADDER, True, key=lambda number: enough(rung(number))))


def margin(trials: int, level: Q) -> Q:
    """A probability exceeds its frequency by more than this with chance at most `level`, by Hoeffding's inequality."""
    return round_up(lambda: (-arb(level).log() / (2 * trials)).sqrt())


def detectable_bias(trials: int, level: Q) -> Q:
    """A bias in one probability that is caught at least 99 times in 100, by Hoeffding's inequality on both sides."""
    return margin(trials, level) + margin(trials, MISS)


def unseen(trials: int, level: Q) -> Q:
    """An event likelier than this is missed by all the trials with chance at most `level`."""
    return min(round_up(lambda: -arb(level).log() / trials), ONE)
