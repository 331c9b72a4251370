"""Test the untouched code, on its real generators, against the distribution that its paths gave."""

from collections import Counter
from collections.abc import Callable, Container, Mapping, Sequence
from fractions import Fraction
from heapq import nlargest
from typing import Any

from exact_round.model.guarantees import verdict
from exact_round.oracle.exact.replays import GRID
from exact_round.oracle.loss import Loss
from exact_round.oracle.selection import COIN
from exact_round.oracle.statistical.bounds import share, too_many
from exact_round.oracle.statistical.rounds import CHASE
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.subject.streams import Tally, next_end
from exact_round.oracle.verdicts import Standing, Verdict, verdicts
from exact_round.rational import Q, approximate, floor, rational

LONG_ROUND = 10_000
OUTCOMES = 64
"""The likeliest outcomes are each tested, and so is each value of each entry."""
SUSPICIOUS = Q(1, 200)
ROUNDING = Q(1, 10**9)
ADVICE = "look for a seed, or for state that it keeps between calls"
_COIN = COIN, "the interface", "its real coin keeps the chances that it is given, as far as the samples show"

Draw = Callable[[int, int], list[Outcome]]
"""The real samples from one number up to another."""
Events = dict[tuple[Any, ...], Q]
"""Weights of whole outcomes, as (False, outcome), and of an entry's values, as (True, entry, value)."""


def contradiction(table: Mapping[Outcome, Fraction], tally: Tally, more: Draw, count: int, level: Q) -> Loss | None:
    """Add samples to `tally` up to `count`, and more while they look odd. `level` bounds a false contradiction."""
    likeliest = set(nlargest(OUTCOMES, table, key=table.__getitem__))
    chances = _events({outcome: rational(p) for outcome, p in table.items()}, likeliest)
    return _against(chances, table.__contains__, tally, more, count, level)


def contradiction_of_means(means: Sequence[Q], more: Draw, count: int, level: Q) -> Loss | None:
    """The same, where all that is known of each entry is its mean, and that it is the floor or the ceiling of that."""
    chances: Events = {}
    for entry, mean in enumerate(means):
        share = Q(floor((mean - floor(mean)) * GRID), GRID)
        chances |= {(True, entry, floor(mean) + 1): share, (True, entry, floor(mean)): 1 - share}
    return _against(chances, lambda outcome: True, Counter(), more, count, level)


def _against(
    chances: Events, is_possible: Callable[[Outcome], bool], tally: Tally, more: Draw, count: int, level: Q
) -> Loss | None:
    likeliest, limit = {event[1] for event in chances if not event[0]}, CHASE * min(count, LONG_ROUND)
    for look in range(CHASE):
        tally.update(more(tally.total(), count))
        if stray := next((outcome for outcome in tally if not is_possible(outcome)), None):
            shown = ", ".join(map(str, stray[:20]))
            return Loss(f"on its real generators it gave [{shown}], which none of its paths gives", ADVICE, "", True)
        trials, counts = tally.total(), _events({outcome: Q(times) for outcome, times in tally.items()}, likeliest)
        tests = [(event, int(counts.get(event, 0)), chance) for event, chance in chances.items() if chance < 1]
        odd = [test for test in tests if _is_odd(*test[1:], trials, SUSPICIOUS / (2 * len(tests)))]
        for event, seen, chance in odd:
            if _is_odd(seen, chance, trials, level * share(look) / (2 * len(tests))):
                what = (
                    f"entry {event[1]} was {event[2]}" if event[0] else f"[{', '.join(map(str, event[1][:20]))}] came"
                )
                cause = f"{what} in {seen:,} of {trials:,} real samples, though its paths give that a probability of"
                return Loss(f"{cause} {approximate(chance, 3)}", ADVICE, "", True)
        if not odd:
            return None
        if count >= limit:
            break
        count = next_end(count)
    return Loss(f"{tally.total():,} real samples stayed too odd to confirm what its paths give", ADVICE)


def coin_verdict(table: Mapping[Outcome, Fraction], tally: Tally, more: Draw, level: Q) -> Verdict | Loss:
    """A program's scripted runs are real ones, so if its samples contradict them, its own coin is at fault."""
    loss = contradiction(table, tally, more, tally.total(), level)
    if loss and not loss.unfaithful:
        return loss
    return verdicts([verdict(*_COIN, [{"cause": loss.cause}] if loss else [])], Standing.SAMPLED)[0]


def _events(weights: Mapping[Outcome, Q], whole: Container[object]) -> Events:
    events: Events = {}
    for outcome, weight in weights.items():
        own: list[tuple[object, ...]] = [(True, *pair) for pair in enumerate(outcome)]
        for event in [(False, outcome), *own] if outcome in whole else own:
            events[event] = events[event] + weight if event in events else weight
    return events


def _is_odd(seen: int, chance: Q, trials: int, level: Q) -> bool:
    return too_many(seen, trials, chance + ROUNDING, level) or too_many(
        trials - seen, trials, 1 - chance + ROUNDING, level
    )
