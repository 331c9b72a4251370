"""Test the untouched code, on its real generators, against the distribution that its paths gave."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Mapping, Sequence
from fractions import Fraction
from heapq import nlargest
from itertools import starmap
from typing import Any, NamedTuple, TypeAlias

from exact_round.model.guarantees import verdict
from exact_round.oracle.exact.replays import GRID
from exact_round.oracle.loss import Loss
from exact_round.oracle.selection import COIN
from exact_round.oracle.statistical.bounds import is_off, share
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

Sampled: TypeAlias = Callable[[int, int], list[Outcome]]
"""The real samples from one number up to another."""


class _Event(NamedTuple):
    """An entry has this value; or with no entry, the whole outcome does."""

    entry: int | None
    value: Any

    def __str__(self) -> str:
        return f"{_shown(self.value)} came" if self.entry is None else f"entry {self.entry} was {self.value}"


def contradiction(table: Mapping[Outcome, Fraction], tally: Tally, more: Sampled, count: int, level: Q) -> Loss | None:
    """Why real samples do not fit the table, if they do not. `level` bounds the chance of a false contradiction.

    Samples are added to `tally` up to `count`, and then for as long as they look odd.
    """
    chances = _events(table, set(nlargest(OUTCOMES, table, key=table.__getitem__)))
    return _against(chances, table, tally, more, count, level)


def contradiction_of_means(means: Sequence[Q], more: Sampled, count: int, level: Q) -> Loss | None:
    """The same, where all that is known of each entry is its mean, and that it is the floor or the ceiling of that."""
    chances: dict[_Event, Q] = {}
    for entry, mean in enumerate(means):
        up = Q(floor((mean - floor(mean)) * GRID), GRID)
        chances |= {_Event(entry, floor(mean) + 1): up, _Event(entry, floor(mean)): 1 - up}
    return _against(chances, None, Counter(), more, count, level)


def _against(
    chances: dict[_Event, Q], possible: Container[Outcome] | None, tally: Tally, more: Sampled, count: int, level: Q
) -> Loss | None:
    likeliest = {event.value for event in chances if event.entry is None}
    limit = CHASE * min(count, LONG_ROUND)
    tests = {event: chance for event, chance in chances.items() if chance < 1}
    for look in range(CHASE):
        tally.update(more(tally.total(), count))
        for outcome in tally:
            if possible is not None and outcome not in possible:
                cause = f"on its real generators it gave {_shown(outcome)}, which none of its paths gives"
                return Loss(cause, ADVICE, unfaithful=True)
        trials, counts = tally.total(), _events(tally, likeliest)
        is_odd = False
        for event, chance in tests.items():
            seen = int(counts[event])
            if not is_off(seen, trials, chance, ROUNDING, SUSPICIOUS / (2 * len(tests))):
                continue
            is_odd = True
            if is_off(seen, trials, chance, ROUNDING, level * share(look) / (2 * len(tests))):
                cause = f"{event} in {seen:,} of {trials:,} real samples, though its paths give that a probability of"
                return Loss(f"{cause} {approximate(chance, 3)}", ADVICE, unfaithful=True)
        if not is_odd:
            return None
        if count >= limit:
            break
        count = next_end(count)
    return Loss(f"{tally.total():,} real samples stayed too odd to confirm what its paths give", ADVICE)


def coin_verdict(table: Mapping[Outcome, Fraction], tally: Tally, more: Sampled, level: Q) -> Verdict | Loss:
    """A program's scripted runs are real ones, so if its samples contradict them, its own coin is at fault."""
    loss = contradiction(table, tally, more, tally.total(), level)
    if loss and not loss.unfaithful:
        return loss
    return verdicts([verdict(*_COIN, [{"cause": loss.cause}] if loss else [])], Standing.SAMPLED)[0]


def _events(weights: Mapping[Outcome, Fraction | int], whole: Container[object]) -> dict[_Event, Q]:
    """The total weight of each entry's values, and of those outcomes that count as a `whole`."""
    events = defaultdict[_Event, Q](Q)
    for outcome, weight in zip(weights, map(rational, weights.values()), strict=True):
        if outcome in whole:
            events[_Event(None, outcome)] = weight
        for event in starmap(_Event, enumerate(outcome)):
            events[event] += weight
    return events


def _shown(outcome: Outcome) -> str:
    return f"[{', '.join(map(str, outcome[:20]))}]"
