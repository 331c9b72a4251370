"""Test the untouched code, on its real generators, against the distribution that its paths gave."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from heapq import nlargest

from exact_round.model.guarantees import verdict
from exact_round.oracle.loss import Loss
from exact_round.oracle.selection import COIN
from exact_round.oracle.statistical.bounds import share, too_many
from exact_round.oracle.statistical.rounds import CHASE
from exact_round.oracle.subject.question import Outcome
from exact_round.oracle.subject.streams import Tally, next_end
from exact_round.oracle.verdicts import Standing, Verdict, verdicts
from exact_round.rational import Q, approximate, rational

LONG_ROUND = 10_000
OUTCOMES = 64
"""The likeliest outcomes are each tested, and so is each value of each entry."""
SUSPICIOUS = Q(1, 200)
ROUNDING = Q(1, 10**9)
ADVICE = "look for a seed, or for state that it keeps between calls"
_COIN = COIN, "the interface", "its real coin keeps the chances that it is given, as far as the samples show"


def contradiction(
    table: Mapping[Outcome, Fraction], tally: Tally, more: Callable[[int, int], list[Outcome]], count: int, level: Q
) -> Loss | None:
    """Add samples to `tally` up to `count`, and more while they look odd. `level` bounds a false contradiction."""
    likeliest = set(nlargest(OUTCOMES, table, key=table.__getitem__))
    chances = _events({outcome: rational(p) for outcome, p in table.items()}, likeliest)
    limit = CHASE * min(count, LONG_ROUND)
    for look in range(CHASE):
        tally.update(more(tally.total(), count))
        if stray := next((outcome for outcome in tally if outcome not in table), None):
            shown = ", ".join(map(str, stray[:20]))
            return Loss(f"on its real generators it gave [{shown}], which none of its paths gives", ADVICE, "", True)
        trials, counts = tally.total(), _events({outcome: Q(times) for outcome, times in tally.items()}, likeliest)
        tests = [(event, int(counts.get(event, 0)), chance) for event, chance in chances.items() if chance < 1]
        odd = [test for test in tests if _is_odd(*test[1:], trials, SUSPICIOUS / (2 * len(tests)))]
        for event, seen, chance in odd:
            if _is_odd(seen, chance, trials, level * share(look) / (2 * len(tests))):
                what = f"entry {event[1]} was {event[2]}" if event[0] else f"[{', '.join(map(str, event[1:21]))}] came"
                cause = f"{what} in {seen:,} of {trials:,} real samples, though its paths give that a probability of"
                return Loss(f"{cause} {approximate(chance, 3)}", ADVICE, "", True)
        if not odd:
            return None
        if count >= limit:
            break
        count = next_end(count)
    return Loss(f"{tally.total():,} real samples stayed too odd to confirm what its paths give", ADVICE)


def coin_verdict(
    table: Mapping[Outcome, Fraction], tally: Tally, more: Callable[[int, int], list[Outcome]], level: Q
) -> Verdict | Loss:
    """A program's scripted runs are real ones, so if its samples contradict them, its own coin is at fault."""
    loss = contradiction(table, tally, more, tally.total(), level)
    if loss and not loss.unfaithful:
        return loss
    return verdicts([verdict(*_COIN, [{"cause": loss.cause}] if loss else [])], Standing.SAMPLED)[0]


def _events(weights: Mapping[Outcome, Q], whole: set[Outcome]) -> dict[tuple[object, ...], Q]:
    events: dict[tuple[object, ...], Q] = {}
    for outcome, weight in weights.items():
        own: list[tuple[object, ...]] = [(True, *pair) for pair in enumerate(outcome)]
        for event in [(False, *outcome), *own] if outcome in whole else own:
            events[event] = events[event] + weight if event in events else weight
    return events


def _is_odd(seen: int, chance: Q, trials: int, level: Q) -> bool:
    return too_many(seen, trials, chance + ROUNDING, level) or too_many(
        trials - seen, trials, 1 - chance + ROUNDING, level
    )
